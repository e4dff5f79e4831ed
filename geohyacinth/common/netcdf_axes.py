"""The one finder of the axes of a NetCDF variable, by the CF conventions and else by their usual names."""

from __future__ import annotations

from contextlib import suppress
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

if TYPE_CHECKING:
    import xarray as xr
    from pyproj import CRS

Axis = Literal["longitude", "latitude", "x", "y"]
_MARKS: dict[Axis, set[str]] = {
    "longitude": {"longitude", "lon", "long", "degrees_east", "degree_east", "nav_lon", "lon_rho", "lonc"},
    "latitude": {"latitude", "lat", "degrees_north", "degree_north", "nav_lat", "lat_rho", "latc"},
    "x": {"x", "easting", "projection_x_coordinate", "grid_longitude", "rlon", "xc"},
    "y": {"y", "northing", "projection_y_coordinate", "grid_latitude", "rlat", "yc"},
}
"""A variable is that axis if its name, its standard name, its units or its attribute ``axis`` is one of these."""
_UPWARD = ("height", "altitude", "sigma", "_s_coordinate")


def is_axis(candidate: xr.DataArray, axis: Axis) -> bool:
    """Tell whether a variable is marked as an axis. The longitudes of a rotated pole are an x."""
    marks = {
        str(mark).lower() for mark in (candidate.name, *map(candidate.attrs.get, ("axis", "standard_name", "units")))
    }
    is_rotated = axis in ("longitude", "latitude") and not marks.isdisjoint({"grid_longitude", "grid_latitude"})
    return not marks.isdisjoint(_MARKS[axis]) and not is_rotated


def find_axis(data: xr.Dataset, variable: xr.DataArray, *axes: Axis, straight: bool = False) -> xr.DataArray | None:
    """Find the coordinates of a variable along an axis.

    Args:
        data: The file.
        variable: One of its variables.
        axes: The kinds of axis that will do.
        straight: Whether the coordinates must run along one dimension, as those of a raster do.
    """
    own_first = sorted(data.variables, key=lambda name: (name not in variable.dims, name not in variable.coords))
    for name in own_first:
        candidate = data[name]
        fits = set(candidate.dims) <= set(variable.dims) and candidate.dtype.kind in "fiu"
        if straight and (candidate.ndim != 1 or candidate.size < 2):
            continue
        if fits and any(is_axis(candidate, axis) for axis in axes):
            return candidate
    return None


def coordinate_named(data: xr.Dataset, standard_name: str, *names: str) -> xr.DataArray | None:
    """Find a variable by its standard name, or by one of its usual names."""
    for name, variable in data.variables.items():
        if str(name).lower() in (standard_name, *names) or variable.attrs.get("standard_name") == standard_name:
            return data[name]
    return None


def time_dimensions(data: xr.Dataset, variable: xr.DataArray) -> list[str]:
    """List the dimensions of a variable along which time runs, in a file whose times are not decoded."""
    counting = {
        one.dims[0] for one in data.variables.values() if one.ndim == 1 and " since " in str(one.attrs.get("units"))
    }
    return [str(name) for name in variable.dims if name in counting or "time" in str(name).lower()]


def heights_along(data: xr.Dataset, variable: xr.DataArray, dimension: str) -> xr.DataArray | None:
    """Give numbers that grow upwards along a vertical dimension, or None if the file does not say which way is up."""
    along = [data[name] for name, one in data.variables.items() if dimension in one.dims and one.dtype.kind in "fiu"]
    for axis in sorted(along, key=lambda axis: (axis.name != dimension, axis.ndim)):
        names = f"{axis.attrs.get('standard_name', '')} {axis.name}".lower()
        positive = str(axis.attrs.get("positive", "")).lower()
        if not set(axis.dims) <= set(variable.dims) or "velocity" in names:
            continue
        if positive == "up" or (not positive and any(word in names for word in _UPWARD)):
            return axis.astype(float)
        if "depth" in names:  # some files count depths as negative
            return -abs(axis.astype(float))
        if positive == "down":
            return -axis.astype(float)
    return None


def grid_turn_degrees(data: xr.Dataset, variable: xr.DataArray) -> xr.DataArray | None:
    """Work out, from a grid's longitudes and latitudes, the angle anticlockwise from east to its x axis at each cell.

    The result is None unless they are given for each cell of two dimensions.
    """
    east = find_axis(data, variable, "longitude")
    north = find_axis(data, variable, "latitude")
    if east is None or north is None or east.ndim != 2 or east.dims != north.dims:
        return None
    x = find_axis(data, variable, "x", straight=True)
    named = [name for name in east.dims if str(name).lower() in ("x", "i", "xi", "xi_rho", "ni", "nx")]
    dimension = x.dims[0] if x is not None else (named or east.dims)[-1]
    if east.sizes.get(dimension, 0) < 2:
        return None
    along = east.get_axis_num(dimension)
    longitudes = np.unwrap(east.to_numpy(), period=360, axis=along)
    eastward = np.gradient(longitudes, axis=along) * np.cos(np.radians(north.to_numpy()))
    step = eastward + 1j * np.gradient(north.to_numpy(), axis=along)
    if x is not None and x[-1] < x[0]:
        step = -step
    return east.copy(data=np.angle(step, deg=True))


def stated_crs(data: xr.Dataset, variable: xr.DataArray) -> CRS | None:
    """Read a variable's coordinate system: by the CF conventions, or else by an EPSG code, as Delft3D gives it."""
    from pyproj import CRS
    from pyproj.exceptions import CRSError

    name = variable.attrs.get("grid_mapping")
    mappings: list[dict[str, Any]] = [data[name].attrs] if name in data.variables else []
    mappings = mappings or [one.attrs for one in data.variables.values() if "grid_mapping_name" in one.attrs]
    if not mappings:
        return None
    with suppress(CRSError, KeyError):
        return CRS.from_cf(mappings[0])
    for key in ("epsg", "EPSG_code", "epsg_code"):
        with suppress(CRSError):
            return CRS.from_epsg(str(mappings[0].get(key, "")).upper().removeprefix("EPSG:"))
    return None
