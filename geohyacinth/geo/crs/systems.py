"""Choosing the coordinate system that the model runs in."""

import math
import re
from functools import lru_cache
from typing import Any

import numpy as np
import shapely
from pyproj import CRS, Geod, Transformer
from pyproj.exceptions import CRSError

from geohyacinth.common import InputError, Warn
from geohyacinth.common.limits import MAX_SPAN_M
from geohyacinth.scenario.sections.base import Layer

GLOBE = Geod(ellps="WGS84")
_DEGREES = CRS.from_epsg(4326)
_LO_ZONE = re.compile(r"\s*lo\s*(1[579]|2[13579]|3[13])\s*", re.IGNORECASE)
_AREA_TOLERANCE = 0.003


def parse_crs(text: Any) -> CRS:
    """Read a system from an EPSG code, WKT, a PROJ string, a ``CRS``, or a Lo zone as surveyors name it: "Lo19".

    Raises:
        InputError: If it is unknown, or is not a system for maps.
    """
    zone = _LO_ZONE.fullmatch(text) if isinstance(text, str) else None
    if zone:
        text = 2046 + (int(zone[1]) - 15) // 2  # EPSG numbers the odd meridians from Lo15 on
    try:
        crs = CRS.from_user_input(text)
    except CRSError:
        raise InputError(f'crs = {text!r:.80} is not a known coordinate system. Write it like "EPSG:32734".') from None
    if not (crs.is_projected or crs.is_geographic):
        raise InputError(f'crs = {text!r:.80} ({crs.name}) is not a system for maps. Give one like "EPSG:32734".')
    return crs.to_2d() if len(crs.axis_info) > 2 else crs


@lru_cache(maxsize=32)
def _transformer(source: CRS, target: CRS) -> Transformer:
    return Transformer.from_crs(source, target, always_xy=True)


def reproject(geometry: Any, source: CRS, target: CRS) -> Any:
    """Move a shapely geometry, or an array of them, from the ``source`` system into the ``target``."""
    if source == target:
        return geometry
    return shapely.transform(geometry, _transformer(source, target).transform, interleaved=False)


def transform_xy(x: Any, y: Any, source: CRS, target: CRS) -> tuple[Any, Any]:
    """Move coordinates from the ``source`` system into the ``target``. In degrees, x is the longitude."""
    return _transformer(source, target).transform(x, y)


def to_degrees(x: Any, y: Any, crs: CRS) -> tuple[Any, Any]:
    """Return the longitude and latitude, on WGS 84, of coordinates in ``crs``."""
    return transform_xy(x, y, crs, _DEGREES)


def _area_error(crs: CRS, x: float, y: float) -> float:
    """Return the share by which a hectare on the map at this place differs from its area on the ground."""
    side = 100
    corners = to_degrees(x + side * np.array([0, 1, 1, 0]), y + side * np.array([0, 0, 1, 1]), crs)
    return abs(side**2 / max(abs(GLOBE.polygon_area_perimeter(*corners)[0]), 1e-9) - 1)


def _fault(crs: CRS, x: float, y: float) -> str | None:
    """Say why the model cannot run in this coordinate system at this place. Return None if it can."""
    if not crs.is_projected:
        return "is in degrees"
    if not math.isclose(crs.axis_info[0].unit_conversion_factor, 1):
        return f"has the {crs.axis_info[0].unit_name} as its unit"
    if {axis.direction for axis in crs.axis_info[:2]} != {"east", "north"}:
        return "has axes that do not point east and north"
    error = _area_error(crs, x, y)
    return None if error <= _AREA_TOLERANCE else f"is {error:.1%} out in area here"


def working_crs(crs: CRS, bounds: np.ndarray, source: Layer, warn: Warn) -> CRS:
    """Choose the system to run in: the data's own if it is in metres and true to area, or else the local UTM zone.

    Args:
        crs: The data's own system.
        bounds: The west, south, east and north edges of the water, in that system.
        source: The input's keys in the scenario, for the messages.
        warn: Is told of a change of system.

    Raises:
        InputError: If the water spreads too far for one map.
    """
    label = source.label
    x = (bounds[0] + bounds[2]) / 2
    y = (bounds[1] + bounds[3]) / 2
    xs = bounds[[0, 2, 2, 0]]
    ys = bounds[[1, 3, 1, 3]]
    longitudes, latitudes = to_degrees(xs, ys, crs)
    longitude, latitude = to_degrees(x, y, crs)
    span_m = 2 * GLOBE.inv(np.full(4, longitude), np.full(4, latitude), longitudes, latitudes)[2].max()
    if not span_m <= MAX_SPAN_M:
        raise InputError(
            f"The water in {label} spreads over more than {MAX_SPAN_M / 1e3:,.0f} km, the limit for one map. "
            f"Pick a part of it with name, where or clip under [{source.heading}]."
        )
    chosen = crs
    fault = _fault(crs, x, y)
    if fault:
        utm_zone = int((longitude + 180) % 360 // 6) + 1
        chosen = CRS.from_epsg((32600 if latitude >= 0 else 32700) + utm_zone)
        warn(
            "reprojected",
            f"The coordinate system of {label} ({crs.name}) {fault}, so the model and its results use {chosen.name}.",
        )
    corners = zip(*transform_xy(xs, ys, crs, chosen), strict=True)
    error = max(_area_error(chosen, *corner) for corner in corners) if span_m > 1e5 else 0
    if error > _AREA_TOLERANCE:
        warn(
            "approximate",
            f"The water spreads over {span_m / 1e3:,.0f} km, so at its far ends areas are up to {error:.1%} out.",
        )
    return chosen


def north_bearing(crs: CRS, x: float, y: float) -> float:
    """Return the angle from the top of the map to true north at a place, in degrees clockwise.

    It can be far from 0: some South African grids have south at the top.
    """
    if crs.geodetic_crs is None:
        return 0.0
    to_degrees = Transformer.from_crs(crs, crs.geodetic_crs, always_xy=True)
    longitude, latitude = to_degrees.transform(x, y)
    east, north = to_degrees.transform(longitude, latitude + 1e-4, direction="INVERSE")
    return math.degrees(math.atan2(east - x, north - y))
