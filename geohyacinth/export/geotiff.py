"""Writing one map as a cloud-optimised GeoTIFF."""

from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import rasterio
import rasterio.shutil
import xarray as xr
from pyproj import CRS
from rasterio.transform import Affine
from rasterio.windows import Window

from geohyacinth.common import replacing
from geohyacinth.plotting.map_views import bands, edges_of
from geohyacinth.storage.output_grid import NO_DATA

_BLOCK = 512
_CACHE_BYTES = 128 * 2**20


def write_geotiff(values: xr.DataArray, cell_size: float, crs: CRS, path: Path) -> None:
    """GDAL makes that layout only by copying, so the map goes band by band into a plain file first."""
    (height, width), (west, _, _, north) = values.shape, edges_of(values, cell_size)
    grid = {"width": width, "height": height, "crs": crs, "transform": Affine(cell_size, 0, west, 0, -cell_size, north)}
    layout = {"tiled": True, "blockxsize": _BLOCK, "blockysize": _BLOCK, "sparse_ok": True}
    with TemporaryDirectory() as folder, rasterio.Env(GDAL_CACHEMAX=_CACHE_BYTES), replacing(path) as temporary:
        source = Path(folder) / "plain.tif"
        with rasterio.open(source, "w", "GTiff", count=1, dtype="float32", nodata=NO_DATA, **grid, **layout) as plain:
            for rows in bands(height, width, _BLOCK):
                band = np.nan_to_num(values[rows].to_numpy(), nan=NO_DATA)
                plain.write(band, 1, window=Window.from_slices(rows, (0, width)))
            plain.descriptions, plain.units = (values.attrs["long_name"],), (values.attrs["units"],)
            if "time" in values.coords:
                plain.update_tags(date=str(values["time"].to_numpy())[:10])
        # DEFLATE is the compression that every GIS reads.
        options = {"compress": "deflate", "level": 1, "predictor": "yes", "resampling": "average"}
        rasterio.shutil.copy(source, temporary, driver="COG", **options)
