"""Reading a variable of a NetCDF file as a raster, by its own coordinates.

GDAL takes the last two dimensions for y and x whatever they are, and wants attributes on them that xarray leaves out.
"""

from __future__ import annotations

import datetime
import math
from contextlib import ExitStack, suppress
from typing import TYPE_CHECKING, Any

import numpy as np
import rasterio
from rasterio.io import DatasetReader
from rasterio.transform import Affine
from rasterio.windows import Window

from geohyacinth.common import InputError
from geohyacinth.common.netcdf_axes import find_axis, is_axis, stated_crs
from geohyacinth.scenario.sections.base import Layer

if TYPE_CHECKING:
    import xarray as xr


def _edge_and_step(axis: xr.DataArray, label: str) -> tuple[float, float]:
    """Give where the first pixel along an axis begins, and the size of a pixel, in metres or degrees."""
    centres = axis.to_numpy().astype(float) * axis.attrs.get("scale_factor", 1) + axis.attrs.get("add_offset", 0)
    centres *= 1000 if str(axis.attrs.get("units")).lower() == "km" else 1
    step = (centres[-1] - centres[0]) / (len(centres) - 1)
    if not np.abs(centres - centres[0] - step * np.arange(len(centres))).max() < abs(step) / 2:
        raise InputError(f"The steps of {axis.name} in {label} are uneven. Save it as a GeoTIFF with even pixels.")
    shift = 360 if is_axis(axis, "longitude") and centres.min() > 180 else 0
    return centres[0] - step / 2 - shift, step


def _crs(data: xr.Dataset, variable: xr.DataArray, x: xr.DataArray) -> rasterio.CRS | None:
    crs = stated_crs(data, variable) if "grid_mapping" in variable.attrs else None
    if crs is not None:
        return rasterio.CRS.from_wkt(crs.to_wkt())
    return rasterio.CRS.from_epsg(4326) if is_axis(x, "longitude") else None


class NetcdfRaster:
    """What the readers use of a rasterio dataset. The bands run through all dimensions but x and y.

    ``described`` is the variable as GDAL opened it, which knows its type, no-data value, scale and coordinate system.
    """

    def __init__(self, described: DatasetReader, data: xr.Dataset, name: str, x: Any, y: Any, label: str) -> None:
        variable = data[name].transpose(..., *y.dims, *x.dims)
        self._variable = variable
        self._type = np.dtype(described.dtypes[0])
        self._label = label
        *self._others, self.height, self.width = variable.shape
        self.count = math.prod(self._others)
        self.nodata = described.nodata
        self.scales = described.scales[:1] * self.count
        self.offsets = described.offsets[:1] * self.count
        left, across = _edge_and_step(x, label)
        top, down = _edge_and_step(y, label)
        self.transform = Affine(across, 0, left, 0, down, top)
        self.crs = described.crs or _crs(data, variable, x)
        steps = [axis for axis in variable.coords.values() if axis.ndim == 1 and axis.size == self.count]
        self._steps = [axis for axis in steps if axis.dims[0] in variable.dims[:-2]]
        names = (axis.to_numpy().astype(str).tolist() for axis in self._steps if axis.dtype.kind in "USO")
        self.descriptions = next(names, [""] * self.count)

    def read(self, band: int, *, window: Window, out_shape: tuple[int, int], masked: bool) -> np.ma.MaskedArray:
        """Read a window of a band, sampled to ``out_shape``, as rasterio does. Bands are counted from 1."""
        spans = zip(window.toranges(), out_shape, strict=True)
        picks = [(start + (np.arange(size) + 0.5) * (stop - start) / size).astype(int) for (start, stop), size in spans]
        whole = out_shape == (window.height, window.width)
        place = (*np.unravel_index(band - 1, self._others), *(window.toslices() if whole else picks))
        try:
            values = self._variable.variable[place].to_numpy().astype(self._type)
        except RuntimeError:
            raise InputError(f"{self._label} is damaged. Get a fresh copy.") from None
        attributes = self._variable.attrs
        marks = np.hstack([[] if self.nodata is None else self.nodata, attributes.get("missing_value", [])])
        lacking = np.isin(values, marks.astype(self._type) if self._type.kind == "f" else marks)
        limits = attributes.get("valid_range", ())
        limits = limits if np.size(limits) == 2 else (attributes.get("valid_min"), attributes.get("valid_max"))
        for limit, beyond in zip(limits, (np.less, np.greater), strict=True):
            if limit is not None and np.asarray(limit).dtype.kind in ("iuf" if self._type.kind == "f" else "iu"):
                lacking |= beyond(values, np.asarray(limit).astype(self._type))
        return np.ma.masked_array(values, lacking & masked)

    def dates(self) -> list[datetime.date]:
        """Give the date of each band; none unless the bands are the steps of a time axis."""
        from geohyacinth.common.netcdf import decoded_times

        for axis in self._steps:
            times = decoded_times(axis.variable)
            if times is not None:
                with suppress(ValueError):  # a model's calendar may have a 30 February
                    return [datetime.date.fromisoformat(str(time)[:10]) for time in times]
        return []


def by_its_axes(raster: DatasetReader, source: Layer, stack: ExitStack) -> NetcdfRaster | None:
    """Open a variable by its own coordinates. The result is None if it has no x and y axes."""
    from geohyacinth.common.netcdf import open_dataset

    name = raster.tags(1).get("NETCDF_VARNAME", "")
    # A variable in a group shows its path in GDAL's name for it, or else in those of its attributes.
    paths = [raster.name.rpartition(":")[2]] if raster.name.lower().startswith("netcdf:") else []
    paths += [key.partition("#")[0] for key in raster.tags()]
    group = next((path.rpartition("/")[0] for path in paths if path.rpartition("/")[2] == name), "")
    data = stack.enter_context(open_dataset(source.path, group or None, decode_cf=False))
    if name not in data.variables:
        return None
    x = find_axis(data, data[name], "x", "longitude", straight=True)
    y = find_axis(data, data[name], "y", "latitude", straight=True)
    if x is None or y is None or x.dims == y.dims:
        return None
    return NetcdfRaster(raster, data, name, x, y, source.label)
