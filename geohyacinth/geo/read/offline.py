"""Keeping GDAL off the network. Several formats can name other data, which GDAL would fetch unasked."""

import mmap
import re
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import pyogrio

from geohyacinth.common import InputError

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
_LINKED_CRS = re.compile(rb'"(?:crs|CRS)"\s*:\s*\{[^{}]*(?:\{[^{}]*\}[^{}]*)?"(?i:type)"\s*:\s*"(?i:link|url)')
_ONE_READER = threading.RLock()
"""pyogrio's settings hold for the whole process."""


def refuse_pointers(path: Path, label: str) -> None:
    """Refuse a vector file that would send GDAL somewhere else for its shapes or its coordinate system."""
    with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as content:
        if _POINTERS.search(head := content[:65536]):
            raise InputError(f"{label} only points to data kept elsewhere. Save that data as a GeoPackage and use it.")
        if b"{" in head[:1024] and _LINKED_CRS.search(content):
            raise InputError(
                f"{label} gives its coordinate system as a link, which is not followed. "
                "Remove its crs member, and give crs in the scenario."
            )


@contextmanager
def offline_vectors() -> Iterator[None]:
    with _ONE_READER:
        before = {name: pyogrio.get_gdal_config_option(name) for name in _VECTOR_OPTIONS}
        pyogrio.set_gdal_config_options(_VECTOR_OPTIONS)
        try:
            yield
        finally:
            pyogrio.set_gdal_config_options(before)
