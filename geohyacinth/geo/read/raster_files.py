"""Opening a raster that lies on this computer, and finding its place on the map."""

import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from xml.etree import ElementTree

import rasterio
from pyproj import CRS
from rasterio.errors import NotGeoreferencedWarning, RasterioError
from rasterio.io import DatasetReader

from geohyacinth.common import InputError, Warn, check_input, listing
from geohyacinth.geo.crs.placement import settle_crs
from geohyacinth.geo.read.offline import GDAL_OFFLINE
from geohyacinth.scenario.sections.base import Layer

_SUFFIXES = {".tif", ".tiff", ".gtiff", ".vrt", ".img", ".asc", ".jp2", ".nc", ".png", ".jpg", ".grd", ".bil", ".sdat"}
_DRIVERS = ["GTiff", "VRT", "HFA", "AAIGrid", "JP2OpenJPEG", "netCDF", "PNG", "JPEG", "GSAG", "GSBG", "GS7BG"]
_DRIVERS += ["RRASTER", "EHdr", "SAGA"]
"""Formats that hold their own pixels, and VRT, whose sources are checked. Others can stand for a web service."""
_DEEPEST_MOSAIC = 4


def is_raster(source: Layer) -> bool:
    return isinstance(source.path, Path) and source.path.suffix.lower() in _SUFFIXES


def _check_mosaic(path: Path, label: str, depth: int = 0) -> None:
    """Every source of a virtual raster must be a raster on this computer. GDAL would read a lost one as no-data."""
    with path.open("rb") as file:
        if b"<VRTDataset" not in file.read(4096):
            return
    for element in ElementTree.parse(path).iter():
        text = (element.text or "").strip()
        if element.tag != "SRS" and re.search(r"://|/vsi", text):
            raise InputError(f"{label} draws on data that is not a file on this computer. Save it as a GeoTIFF.")
        if element.tag.lower() in ("sourcefilename", "sourcedataset"):
            part = path.parent / text if element.get("relativeToVRT") == "1" else Path(text)
            if depth == _DEEPEST_MOSAIC or not part.is_file():
                raise InputError(f"{label} draws on {text}, which cannot be found. Restore it, or use a GeoTIFF.")
            _check_mosaic(part, label, depth + 1)
            DatasetReader(part, driver=_DRIVERS).close()


def _variable(raster: DatasetReader, source: Layer) -> str:
    """GDAL's name for one variable of a NetCDF file that has several."""
    names = {name.rpartition(":")[2].lstrip("/"): name for name in raster.subdatasets}
    if source.layer not in names:
        raise InputError(
            f"{source.label} has the variables {listing(names)}. "
            f"To pick one, {source.how_to_set('layer', next(iter(names), '…'))}."
        )
    return f'NETCDF:"{source.path}":{source.layer}'


@contextmanager
def open_raster(source: Layer) -> Iterator[DatasetReader]:
    """Errors in reading its pixels, within the block, also become ours."""
    check_input(source.path)
    if source.where is not None:
        raise InputError(f"where picks shapes, but {source.label} is a raster. Remove where.")
    try:
        with warnings.catch_warnings(), rasterio.Env(**GDAL_OFFLINE):
            warnings.simplefilter("ignore", NotGeoreferencedWarning)
            _check_mosaic(source.path, source.label)
            with DatasetReader(source.path, driver=_DRIVERS) as raster:
                if raster.count:
                    yield raster
                else:
                    with DatasetReader(_variable(raster, source), driver="netCDF") as variable:
                        yield variable
    except (RasterioError, ElementTree.ParseError):
        raise InputError(
            f"{source.label} is damaged, or is not a raster. Get a fresh copy, or save it again as a GeoTIFF."
        ) from None
    except OSError as error:
        raise InputError(f"Cannot read {source.path}: {error.strerror}. Copy it to a folder of your own.") from None


def raster_crs(raster: DatasetReader, source: Layer, warn: Warn) -> CRS:
    if raster.transform.is_identity or raster.transform.is_degenerate:
        raise InputError(
            f"{source.label} has no place on the map. Georeference it in QGIS, or warp it if it has control points."
        )
    x, y = raster.transform @ (0, 0)
    far_x, far_y = raster.transform @ (raster.width, raster.height)
    own = CRS.from_wkt(raster.crs.to_wkt()) if raster.crs else None
    return settle_crs(own, source, (min(x, far_x), min(y, far_y), max(x, far_x), max(y, far_y)), warn)
