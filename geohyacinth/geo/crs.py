"""Choosing the coordinate system that the model runs in."""

import math
from functools import lru_cache
from typing import Any

import numpy as np
import shapely
from pyproj import CRS, Transformer
from pyproj.exceptions import CRSError

from .._errors import InputError, Warn

_AREA_TOLERANCE = 0.003


def parse_crs(text: Any) -> CRS:
    try:
        return CRS.from_user_input(text)
    except CRSError:
        raise InputError(f'crs = {text!r} is not a known coordinate system. Write it like "EPSG:32734".') from None


@lru_cache(maxsize=32)
def _transformer(source: CRS, target: CRS) -> Transformer:
    return Transformer.from_crs(source, target, always_xy=True)


def reproject(geometry: Any, source: CRS, target: CRS) -> Any:
    """A shapely geometry, or an array of them, in another coordinate system."""
    if source == target:
        return geometry
    return shapely.transform(geometry, _transformer(source, target).transform, interleaved=False)


def to_degrees(x: Any, y: Any, crs: CRS) -> tuple[Any, Any]:
    """Longitude and latitude."""
    return _transformer(crs, CRS.from_epsg(4326)).transform(x, y)


def _fault(crs: CRS, x: float, y: float) -> str | None:
    """Why the model cannot run in this coordinate system at this place, if it cannot."""
    if not crs.is_projected:
        return "is in degrees"
    if not math.isclose(crs.axis_info[0].unit_conversion_factor, 1):
        return f"has {crs.axis_info[0].unit_name} as its unit"
    if {axis.direction for axis in crs.axis_info[:2]} != {"east", "north"}:
        return "has axes that do not point east and north"
    side = 100
    corners = to_degrees(x + side * np.array([0, 1, 1, 0]), y + side * np.array([0, 0, 1, 1]), crs)
    error = side**2 / abs(CRS.from_epsg(4326).get_geod().polygon_area_perimeter(*corners)[0]) - 1  # type: ignore[union-attr]
    return None if abs(error) <= _AREA_TOLERANCE else f"is {abs(error):.1%} out in area here"


def working_crs(crs: CRS, bounds: np.ndarray, label: str, warn: Warn) -> CRS:
    """The data's own system if it is in metres and true to area at the site; else the local UTM zone."""
    crs = crs.to_2d()
    x, y = (bounds[0] + bounds[2]) / 2, (bounds[1] + bounds[3]) / 2
    longitude, latitude = to_degrees(x, y, crs)
    if not (abs(latitude) <= 90 and abs(longitude) <= 360):
        raise InputError(
            f"The coordinates in {label} (near {x:.0f}, {y:.0f}) are not on Earth in its coordinate system, "
            f"{crs.name}. Give the right one with crs under [waterbody]."
        )
    if (fault := _fault(crs, x, y)) is None:
        return crs
    utm = CRS.from_epsg((32600 if latitude >= 0 else 32700) + int((longitude + 180) % 360 // 6) + 1)
    warn(f"The coordinate system of {label} ({crs.name}) {fault}, so the model and its results use {utm.name}.")
    return utm
