"""Which coordinate system an input is in, and whether its coordinates bear that out."""

import math
from collections.abc import Sequence
from pathlib import Path

from pyproj import CRS
from pyproj.exceptions import ProjError

from geohyacinth.common import InputError, Warn, ignore_warning, place_text
from geohyacinth.geo.crs.lo import oriented
from geohyacinth.geo.crs.systems import GLOBE, parse_crs, to_degrees
from geohyacinth.scenario.sections.base import Layer

Bounds = Sequence[float]
_FAR_DEGREES = 15
"""People use a system a zone or two beyond its own, but not further."""
_SAME_PLACE_M = 5
"""Allows for the step between WGS 84 and a national datum that is meant to equal it."""


def _middle(bounds: Bounds) -> tuple[float, float]:
    return (bounds[0] + bounds[2]) / 2, (bounds[1] + bounds[3]) / 2


def _could_be_degrees(bounds: Bounds) -> bool:
    return max(abs(bounds[0]), abs(bounds[2])) <= 360 and max(abs(bounds[1]), abs(bounds[3])) <= 90


def is_tiny_in_degrees(crs: CRS, bounds: Bounds) -> bool:
    """Say whether an area that is labelled as metres or feet would make sense only in degrees."""
    return crs.is_projected and _could_be_degrees(bounds) and 0 < max(bounds[2] - bounds[0], bounds[3] - bounds[1]) < 1


def _place(crs: CRS, x: float, y: float) -> tuple[float, float] | None:
    """Return the longitude and latitude of a point, or None if it is not on Earth."""
    try:
        longitude, latitude = to_degrees(x, y, crs)
    except ProjError:
        return None
    return (longitude, latitude) if abs(latitude) <= 90 and abs(longitude) <= 360 else None


def _at_home(crs: CRS, x: float, y: float, margin: float = _FAR_DEGREES) -> bool:
    """Say whether a point is on Earth, and within ``margin`` degrees of the area that its system is made for."""
    place = _place(crs, x, y)
    area = crs.area_of_use
    if place is None or area is None:
        return place is not None
    width = area.east - area.west + (360 if area.east < area.west else 0)
    # Landsat keeps the south in northern UTM zones.
    in_latitude = area.south - margin <= place[1] <= area.north + margin or (crs.utm_zone and abs(place[1]) < 80)
    return bool(in_latitude and (place[0] - area.west + margin) % 360 <= width + 2 * margin)


def _on_earth(crs: CRS | None) -> CRS | None:
    """Return a system in two dimensions, or None for the placeholders in GeoPackage and CAD files that have none."""
    if crs is None or not (crs.is_projected or crs.is_geographic) or crs.name.lower().startswith("undefined"):
        return None
    return crs.to_2d() if len(crs.axis_info) > 2 else crs


def _has_none(source: Layer, bounds: Bounds) -> InputError:
    is_shapefile = isinstance(source.path, Path) and source.path.suffix.lower() == ".shp"
    why = f" ({source.path.stem}.prj is missing or unreadable)" if is_shapefile else ""
    if _could_be_degrees(bounds):
        advice = f"Its coordinates look like degrees; if so, {source.how_to_set('crs', 'EPSG:4326')}."
    else:
        x, y = _middle(bounds)
        advice = (
            f"Its coordinates (near {x:.0f}, {y:.0f}) are not degrees but metres or feet. Ask its maker which "
            f"system they are in; for UTM zone 34S, say, {source.how_to_set('crs', 'EPSG:32734')}."
        )
    return InputError(f"{source.label} has no coordinate system{why}. {advice}")


def _check_agreement(own: CRS, given: CRS, source: Layer, bounds: Bounds, warn: Warn) -> None:
    """Refuse a ``given`` system that contradicts the file's ``own``, unless the file's own is plainly wrong."""
    x, y = _middle(bounds)
    here = _place(own, x, y)
    there = _place(given, x, y)
    if here and there and GLOBE.inv(*here, *there)[2] <= _SAME_PLACE_M:
        return
    if here and _at_home(own, x, y) and not is_tiny_in_degrees(own, bounds):
        raise InputError(
            f"{source.label} has its own coordinate system, {own.name}, which puts it at {place_text(*here, 3)}; "
            f"crs = {given.name} contradicts that. Remove crs: it is for data that has none, and does not reproject. "
            "If the file's own system is wrong, mend it with Assign Projection in QGIS."
        )
    warn(
        "repaired", f"The coordinates in {source.label} do not fit its own system, {own.name}, so {given.name} is used."
    )


def _check_fit(crs: CRS, source: Layer, bounds: Bounds, warn: Warn) -> None:
    """Refuse coordinates that cannot be in this system, and warn of those that lie far from where it is used."""
    x, y = _middle(bounds)
    if _at_home(crs, x, y) and (crs.is_projected or _could_be_degrees(bounds) or _place(crs, *bounds[2:])):
        return
    if (crs.is_geographic or crs.area_of_use) and _at_home(crs, y, x, margin=1) and not _at_home(crs, x, y):
        raise InputError(
            f"The coordinates in {source.label} (near {x:.6g}, {y:.6g}) fit {crs.name} only with x and y swapped. "
            "Mend the file with Swap X and Y Coordinates in QGIS."
        )
    if crs.is_geographic and not _could_be_degrees(bounds):
        geojson = isinstance(source.path, Path) and source.path.suffix.lower().endswith("json") and source.crs is None
        claim = "GeoJSON without a crs member is in degrees" if geojson else f"{crs.name} is in degrees"
        raise InputError(
            f"The coordinates in {source.label} reach {max(map(abs, bounds)):,.0f}, but {claim}. Ask its maker which "
            f"system they are in; for UTM zone 34S, say, {source.how_to_set('crs', 'EPSG:32734')}."
        )
    place = _place(crs, x, y)
    if place is None:
        raise InputError(
            f"The coordinates in {source.label} (near {x:.0f}, {y:.0f}) are not on Earth in {crs.name}. "
            f"Find the right system and {source.how_to_set('crs', 'EPSG:…')}."
        )
    warn(
        "suspect",
        f"{source.label} lies at {place_text(*place, 3)}, far from where {crs.name} is used. Check that it is right.",
    )


def settle_crs(own: CRS | None, source: Layer, bounds: Bounds, warn: Warn) -> CRS:
    """Decide which coordinate system an input is in.

    Args:
        own: The system that the file states, if any.
        source: The input's keys in the scenario, which may give a ``crs``.
        bounds: The west, south, east and north edges of its data.
        warn: Is told of a system that was corrected or is doubtful.

    Raises:
        InputError: If there is no system, the two contradict each other, or the coordinates do not fit.
    """
    if not all(map(math.isfinite, bounds)):
        raise InputError(f"{source.label} has coordinates that are not numbers. Remove those shapes in QGIS.")
    y = _middle(bounds)[1]
    own = _on_earth(own)
    if own:
        own = oriented(own, y, source.label, warn if source.crs is None else ignore_warning)
    if source.crs is not None:
        crs = oriented(parse_crs(source.crs), y, source.label, warn)
        if own:
            _check_agreement(own, crs, source, bounds, warn)
    elif own:
        crs = own
    else:
        raise _has_none(source, bounds)
    _check_fit(crs, source, bounds, warn)
    return crs
