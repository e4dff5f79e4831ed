"""Keeping GDAL off the network. Several formats can name other data, which GDAL would fetch unasked."""

import mmap
import os
import re
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import pyogrio

from geohyacinth.common import InputError, is_address

GDAL_OFFLINE = {
    "CPL_VSIL_CURL_ALLOWED_FILENAME": "none",
    # curl rejects a proxy without a host before it connects to anything.
    "GDAL_HTTP_PROXY": "offline://",
    "GDAL_HTTPS_PROXY": "offline://",
    "GML_DOWNLOAD_SCHEMA": "NO",
    "GML_DOWNLOAD_WFS_SCHEMA": "NO",
}
_VECTOR_OPTIONS = GDAL_OFFLINE | {
    "OGR_GEOJSON_DATE_AS_STRING": "YES",  # GDAL would read 13/12/26 as a day in 2013
    "OSM_USE_CUSTOM_INDEXING": "NO",  # that index needs nodes in the order of their numbers
}
_POINTERS = re.compile(rb"<OGRVRTDataSource|<OGRWFSDataSource|WFS_Capabilities|gdal_streamed_alg", re.IGNORECASE)
_RASTER_POINTERS = re.compile(
    rb"<(GDAL_WM|WCS_GDAL|GDALTileIndex|MRF_META|TileMap|WMS_Tile|(WMS_|WMT_MS_|wmts:)?Capabilities)|stac_version|gdal_streamed",
    re.IGNORECASE,
)
_LINKED_CRS = re.compile(rb'"(?:crs|CRS)"\s*:\s*\{[^{}]*(?:\{[^{}]*\}[^{}]*)?"(?i:type)"\s*:\s*"(?i:link|url)')
_ONE_READER = threading.RLock()
"""Only one thread reads at a time, because pyogrio's settings hold for the whole process."""


def refuse_pointers(path: Path, label: str) -> None:
    """Refuse a vector file that would send GDAL somewhere else for its shapes or its coordinate system."""
    with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as content:
        head = content[:65536]
        if _POINTERS.search(head):
            raise InputError(f"{label} only points to data kept elsewhere. Save that data as a GeoPackage and use it.")
        if b"{" in head[:1024] and _LINKED_CRS.search(content):
            raise InputError(
                f"{label} gives its coordinate system as a link, which is not followed. "
                "Remove its crs member, and give crs in the scenario."
            )


def head_of(path: Path) -> bytes:
    """Return the start of a file of text. A binary file gives no bytes."""
    with path.open("rb") as file:
        start = file.read(256)
        return b"" if b"\0" in start else start + file.read(2**18)


def is_raster_service(head: bytes) -> bool:
    """Tell from a file's start whether it describes a web service or an index of rasters that are kept elsewhere."""
    return bool(_RASTER_POINTERS.search(head[:4096]))


def companions(path: Path, head: bytes) -> list[Path]:
    """List a raster's mask and overviews, and the files that its ``head`` names. GDAL opens those with any driver."""
    words = {word.strip() for word in re.split(r"""["'<>=;\0\r\n]""", head.decode(errors="replace"))}
    names = [word for word in words if len(word) < 260 and re.search(r"\.[A-Za-z]", word)]
    names = [name for name in names if not (is_address(name) or name.startswith(("//", "\\\\")))]
    names += [path.name + suffix for suffix in (".msk", ".ovr", ".MSK", ".OVR", ".aux.xml")]
    files = [path.parent / name for name in names]
    return [file for file in files if os.path.isfile(file)]  # noqa: PTH113 (never raises)


@contextmanager
def offline_vectors() -> Iterator[None]:
    """Keep pyogrio's GDAL off the network within the block, and restore its settings afterwards."""
    with _ONE_READER:
        before = {name: pyogrio.get_gdal_config_option(name) for name in _VECTOR_OPTIONS}
        pyogrio.set_gdal_config_options(_VECTOR_OPTIONS)
        try:
            yield
        finally:
            pyogrio.set_gdal_config_options(before)
