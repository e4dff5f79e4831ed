"""Opening a raster that lies on this computer, and finding its place on the map."""

import os
import re
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from pathlib import Path
from xml.etree import ElementTree

import pyogrio
import rasterio
from pyogrio.errors import DataSourceError
from pyproj import CRS
from rasterio.errors import NotGeoreferencedWarning, RasterioError
from rasterio.io import DatasetReader

from geohyacinth.common import InputError, Warn, check_input, listing, with_side_files
from geohyacinth.common.files import SIDE_FILES
from geohyacinth.geo.crs.placement import settle_crs
from geohyacinth.geo.read.netcdf_rasters import by_its_axes
from geohyacinth.geo.read.offline import GDAL_OFFLINE, companions, head_of, is_raster_service, offline_vectors
from geohyacinth.scenario.sections.base import Layer
from geohyacinth.tables import SUFFIXES

_SUFFIXES = {".tif", ".tiff", ".gtiff", ".vrt", ".img", ".asc", ".jp2", ".nc", ".nc4", ".png", ".jpg", ".grd", ".bil"}
_SUFFIXES |= {".sdat", ".rst"}
"""Files with these names are rasters, even if damaged. Any other is one if GDAL can open it as one."""
_SHAPES_OR_TEXT = {".shp", ".geojson", ".json", ".kml", ".kmz", ".gml", ".gpx", ".gdb", ".zip", ".xml", *SUFFIXES}
_SERVICES = {"WMS", "WMTS", "WCS", "HTTP", "OGCAPI", "EEDA", "EEDAI", "DAAS", "PLMOSAIC", "NGW", "PostGISRaster"}
_SERVICES |= {"STACIT", "STACTA", "GTI", "GDALG", "KMLSUPEROVERLAY", "MRF", "DERIVED", "MEM", "GeoRaster", "TileDB"}
"""These drivers' files stand for data kept elsewhere. A VRT may do so too, and so its sources are checked."""
_DEEPEST_MOSAIC = 4


@cache
def _drivers() -> list[str]:
    with rasterio.Env() as gdal:
        return [name for name in gdal.drivers() if name not in _SERVICES]


@contextmanager
def _gdal() -> Iterator[None]:
    with warnings.catch_warnings(), rasterio.Env(**GDAL_OFFLINE):
        warnings.simplefilter("ignore", NotGeoreferencedWarning)
        yield


def opens_as_raster(path: Path) -> bool:
    """Tell whether GDAL can open a file as a raster, without drawing on anything outside this computer."""
    drivers = [name for name in _drivers() if name != "VRT"]  # opening one can already fetch its sources
    with suppress(RasterioError, OSError, UnicodeError, InputError, ElementTree.ParseError), _gdal():
        _check_sources(path, path.name, set())
        with DatasetReader(path, driver=drivers) as raster:
            return bool(raster.count or raster.subdatasets)
    return False


def is_raster_folder(path: Path) -> bool:
    """Whether this folder is one raster, as an ArcInfo grid or a Zarr store is."""
    return path.suffix.lower() == ".zarr" or (path / "hdr.adf").is_file()


def _is_raster_file(path: Path) -> bool:
    suffix = path.suffix.lower()
    if suffix == ".txt":  # ArcGIS gives that name to its ASCII grids
        with suppress(OSError), path.open("rb") as file:
            return file.read(5).lower() == b"ncols"
    if suffix in _SUFFIXES:
        return True
    never_rasters = _SHAPES_OR_TEXT | (SIDE_FILES - {".map"})
    return suffix not in never_rasters and path.is_file() and opens_as_raster(path)


def rasters_in(folder: Path) -> list[Path]:
    """List the rasters in a folder, at any depth. A picture without a world file is a preview, and is left out."""
    files = [file for file in sorted(folder.rglob("*")) if not file.name.startswith(".") and _is_raster_file(file)]
    previews = {".png", ".jpg", ".jpeg"}
    return [file for file in files if file.suffix.lower() not in previews or len(with_side_files([file])) > 1]


def is_raster(source: Layer) -> bool:
    """Tell whether a source is a raster or a folder of them.

    A source that holds shapes as well counts as shapes, unless its ``layer`` names something else.
    """
    path = source.path
    if not isinstance(path, Path):
        return False
    if os.path.isdir(path):  # noqa: PTH112 (never raises)
        has_shapes = path.suffix.lower() == ".gdb" or any(path.glob("*.[sS][hH][pP]"))
        return is_raster_folder(path) or (not has_shapes and bool(rasters_in(path)))
    if path.suffix.lower() == ".gpkg" and opens_as_raster(path):
        with offline_vectors(), suppress(DataSourceError):
            shapes = [name for name, kind in pyogrio.list_layers(path) if kind]
            return not shapes or source.layer not in (None, "*", *shapes)
    return _is_raster_file(path)


def _check_sources(path: Path, label: str, seen: set[Path], depth: int = 0) -> None:
    """Refuse a raster that draws on anything but files on this computer. GDAL reads a lost source as no-data.

    ``seen`` holds the files that have been checked, and ``depth`` counts the mosaics that lead to this one.
    """
    elsewhere = InputError(f"{label} draws on data that is not a file on this computer. Save it as a GeoTIFF.")
    head = head_of(path) if path.is_file() else b""
    if seen and is_raster_service(head):
        raise elsewhere
    seen.add(path.resolve())
    elements = ElementTree.parse(path).iter() if b"<VRTDataset" in head[:4096] else ()
    for element in elements:
        text = (element.text or "").strip()
        if element.tag != "SRS" and re.search(r"://|/vsi", text):
            raise elsewhere
        if element.tag.lower() in ("sourcefilename", "sourcedataset"):
            part = path.parent / text if element.get("relativeToVRT") == "1" else Path(text)
            if depth == _DEEPEST_MOSAIC or not part.is_file():
                raise InputError(f"{label} draws on {text}, which cannot be found. Restore it, or use a GeoTIFF.")
            _check_sources(part, label, seen, depth + 1)
            DatasetReader(part, driver=_drivers()).close()
    for file in companions(path, head):
        if file.resolve() not in seen:
            _check_sources(file, label, seen)


def _parts(raster: DatasetReader) -> dict[str, str]:
    return {name.rpartition(":")[2].lstrip("/"): name for name in raster.subdatasets}


def variables_in(path: Path) -> list[str]:
    """List the variables of a NetCDF file that has several rasters. Any other file gives none."""
    with suppress(RasterioError, OSError), _gdal(), DatasetReader(path, driver="netCDF") as raster:
        return list(_parts(raster))
    return []


def _part(raster: DatasetReader, source: Layer) -> str:
    """Return GDAL's name for the raster that ``layer`` picks from a file that has several."""
    names = _parts(raster)
    if source.layer not in names:
        raise InputError(
            f"{source.label} has the variables {listing(names)}. "
            f"To pick one, {source.how_to_set('layer', next(iter(names), '…'))}."
        )
    return str(names[source.layer])


def _opened(source: Layer, stack: ExitStack) -> DatasetReader:
    _check_sources(source.path, source.label, set())
    raster = stack.enter_context(DatasetReader(source.path, driver=_drivers()))
    if not raster.count:
        raster = stack.enter_context(DatasetReader(_part(raster, source), driver=_drivers()))
    if raster.driver == "netCDF":
        return by_its_axes(raster, source, stack) or raster
    return raster


@contextmanager
def open_raster(source: Layer) -> Iterator[DatasetReader]:
    """Open a raster for a ``with`` block. Errors in opening it, or in reading it there, become InputErrors."""
    check_input(source.path)
    if source.where is not None:
        raise InputError(f"where picks shapes, but {source.label} is a raster. Remove where.")
    try:
        with _gdal(), ExitStack() as stack:
            yield _opened(source, stack)
    except (RasterioError, ElementTree.ParseError):
        raise InputError(
            f"{source.label} is damaged, or is not a raster. Get a fresh copy, or save it again as a GeoTIFF."
        ) from None
    except OSError as error:
        raise InputError(f"Cannot read {source.path}: {error.strerror}. Copy it to a folder of your own.") from None


def raster_crs(raster: DatasetReader, source: Layer, warn: Warn) -> CRS:
    """Return a raster's coordinate system, from the file or the ``crs`` key. One without a place is refused."""
    if raster.transform.is_identity or raster.transform.is_degenerate:
        raise InputError(
            f"{source.label} has no place on the map. Georeference it in QGIS, or warp it if it has control points."
        )
    x, y = raster.transform @ (0, 0)
    far_x, far_y = raster.transform @ (raster.width, raster.height)
    own = CRS.from_wkt(raster.crs.to_wkt()) if raster.crs else None
    return settle_crs(own, source, (min(x, far_x), min(y, far_y), max(x, far_x), max(y, far_y)), warn)
