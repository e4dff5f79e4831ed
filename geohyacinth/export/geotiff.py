"""Writing one map as a cloud-optimised GeoTIFF."""

import zlib
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import rasterio
import rasterio.shutil
import xarray as xr
from pyproj import CRS
from rasterio._err import CPLE_BaseError
from rasterio.errors import RasterioIOError
from rasterio.transform import Affine
from rasterio.windows import Window

from geohyacinth.common import replacing
from geohyacinth.common.files import no_room_for
from geohyacinth.plotting.map_views import bands, edges_of
from geohyacinth.storage.output_grid import NO_DATA

_BLOCK = 512
_CACHE_BYTES = 128 * 2**20


def _write_plain(values: xr.DataArray, cell_size: float, crs: CRS, path: Path) -> int:
    """Write a map band by band into a tiled GeoTIFF. Return the checksum of its values."""
    height, width = values.shape
    west, _, _, north = edges_of(values, cell_size)
    grid = {"width": width, "height": height, "crs": crs, "transform": Affine(cell_size, 0, west, 0, -cell_size, north)}
    layout = {"tiled": True, "blockxsize": _BLOCK, "blockysize": _BLOCK, "sparse_ok": True}
    checksum = 0
    with rasterio.open(path, "w", "GTiff", count=1, dtype="float32", nodata=NO_DATA, **grid, **layout) as plain:
        for rows in bands(height, width, _BLOCK):
            band = np.nan_to_num(values[rows].to_numpy(), nan=NO_DATA).astype(np.float32, order="C")
            plain.write(band, 1, window=Window.from_slices(rows, (0, width)))
            checksum = zlib.crc32(band.data, checksum)
        plain.descriptions = (values.attrs["long_name"],)
        plain.units = (values.attrs["units"],)
        if "time" in values.coords:
            plain.update_tags(date=str(values["time"].to_numpy())[:10])
    return checksum


def _checksum(path: Path) -> int:
    checksum = 0
    with rasterio.open(path) as raster:
        for rows in bands(raster.height, raster.width, _BLOCK):
            checksum = zlib.crc32(raster.read(1, window=Window.from_slices(rows, (0, raster.width))), checksum)
    return checksum


def write_geotiff(values: xr.DataArray, cell_size: float, crs: CRS, path: Path) -> None:
    """Write one map. GDAL makes that layout only by copying, so the map goes into a plain file first.

    Args:
        values: The map, with its ``long_name`` and ``units``.
        cell_size: The side of its cells, in metres.
        crs: Its coordinate system.
        path: The file, which is replaced only by one that is whole.

    Raises:
        OSError: If the disk is full. GDAL can keep quiet about that, so the file is read back.
    """
    # DEFLATE is the compression that every GIS reads.
    options = {"compress": "deflate", "level": 1, "predictor": "yes", "resampling": "average"}
    with TemporaryDirectory() as folder, rasterio.Env(GDAL_CACHEMAX=_CACHE_BYTES), replacing(path) as temporary:
        source = Path(folder) / "plain.tif"
        try:
            checksum = _write_plain(values, cell_size, crs, source)
            rasterio.shutil.copy(source, temporary, driver="COG", **options)
            is_whole = _checksum(temporary) == checksum
        except (RasterioIOError, CPLE_BaseError):
            is_whole = False
        if not is_whole:
            raise no_room_for(path)
