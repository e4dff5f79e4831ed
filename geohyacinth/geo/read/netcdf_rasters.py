"""Placing a variable of a NetCDF file on the map by its own coordinates.

GDAL takes the last two dimensions for y and x whatever they are, and wants attributes on them that xarray leaves out.
"""

import datetime
from contextlib import suppress
from typing import Any

import numpy as np
import rasterio
from rasterio.errors import RasterioError
from rasterio.io import DatasetReader
from rasterio.transform import Affine

from geohyacinth.common import InputError
from geohyacinth.scenario.sections.base import Layer

_AS_STORED = {"GDAL_NETCDF_IGNORE_XY_AXIS_NAME_CHECKS": "YES", "GDAL_NETCDF_BOTTOMUP": "NO"}
_LONGITUDE = {"lon", "long", "longitude", "degrees_east"}
_X = {"x", "easting", "projection_x_coordinate", *_LONGITUDE}
_Y = {"y", "northing", "projection_y_coordinate", "lat", "latitude", "degrees_north"}


class PlacedRaster:
    """A dataset with another transform and coordinate system than GDAL gave it."""

    def __init__(self, raster: DatasetReader, transform: Affine, crs: rasterio.CRS | None) -> None:
        self._raster, self.transform, self.crs = raster, transform, crs

    def __getattr__(self, name: str) -> Any:
        return getattr(self._raster, name)


def _words(raster: DatasetReader, axis: str) -> set[str]:
    """Its name, and the attributes that can say which axis it is."""
    tags = raster.tags()
    return {axis.lower(), *(tags.get(f"{axis}#{key}", "").lower() for key in ("axis", "standard_name", "units"))}


def _axis(raster: DatasetReader, source: Layer, known: set[str]) -> tuple[str, np.ndarray] | None:
    """The name and the values of the x or the y axis."""
    described = sorted({key.partition("#")[0] for key in raster.tags() if "#" in key})
    for name in (*described, *sorted(known)):
        if _words(raster, name) & known:
            with suppress(RasterioError), DatasetReader(f'NETCDF:"{source.path}":{name}', driver="netCDF") as axis:
                if axis.height == 1 < axis.width:
                    return name, axis.read(1)[0].astype(float) * axis.scales[0] + axis.offsets[0]
    return None


def _edge_and_step(raster: DatasetReader, name: str, centres: np.ndarray, label: str) -> tuple[float, float]:
    centres = centres * (1000 if "km" in _words(raster, name) else 1)
    step = (centres[-1] - centres[0]) / (len(centres) - 1)
    if not np.abs(centres - centres[0] - step * np.arange(len(centres))).max() < abs(step) / 2:
        raise InputError(f"The steps of {name} in {label} are uneven. Save it as a GeoTIFF with even pixels.")
    return centres[0] - step / 2 - (360 if _words(raster, name) & _LONGITUDE and centres.min() > 180 else 0), step


def placed_by_axes(raster: DatasetReader, source: Layer) -> PlacedRaster | None:
    """The variable opened anew, for the caller to close; None if it has no x and y axes."""
    x, y = _axis(raster, source, _X), _axis(raster, source, _Y)
    if x is None or y is None:
        return None
    (x_name, xs), (y_name, ys) = x, y
    if {f"NETCDF_DIM_{x_name}", f"NETCDF_DIM_{y_name}"} & raster.tags(1).keys():
        raise InputError(
            f"In {source.label}, another dimension comes after {x_name} or {y_name}. Save it with those two last; "
            f'in xarray, with transpose(..., "{y_name}", "{x_name}").'
        )
    if sorted(raster.shape) != sorted((len(xs), len(ys))):
        return None
    (left, across), (top, down) = _edge_and_step(raster, *x, source.label), _edge_and_step(raster, *y, source.label)
    with rasterio.Env(**_AS_STORED):
        stored = DatasetReader(raster.name, driver="netCDF")
    if stored.width == stored.height:  # GDAL's own transform shows which axis it found along the rows
        middle = (stored.transform @ (stored.width / 2, 0))[0]
        is_swapped = abs(middle - ys.mean()) < min(abs(middle - xs.mean()), np.ptp(ys) / len(ys))
    else:
        is_swapped = stored.width != len(xs)
    transform = Affine(0, across, left, down, 0, top) if is_swapped else Affine(across, 0, left, 0, down, top)
    degrees = rasterio.CRS.from_epsg(4326) if _words(raster, x_name) & _LONGITUDE else None
    return PlacedRaster(stored, transform, raster.crs or stored.crs or degrees)


def band_dates(raster: DatasetReader) -> list[datetime.date]:
    """The date of each band; none unless the bands are the steps of a time axis."""
    tags = raster.tags()
    name = tags.get("NETCDF_DIM_EXTRA", "").strip("{}")
    if " since " not in tags.get(f"{name}#units", ""):
        return []
    import xarray as xr

    steps = [float(raster.tags(band)[f"NETCDF_DIM_{name}"]) for band in raster.indexes]
    attributes = {"units": tags[f"{name}#units"], "calendar": tags.get(f"{name}#calendar", "standard")}
    try:
        times = xr.decode_cf(xr.Dataset({"times": ("band", steps, attributes)}))["times"].to_numpy()
        return [datetime.date.fromisoformat(str(time)[:10]) for time in times]
    except (ValueError, OverflowError):
        return []
