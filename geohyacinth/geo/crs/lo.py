"""South Africa's Lo systems, whose axes point west and south.

GIS programs have spelt them three ways: south-orientated (EPSG:2046 to 2055), with a scale of −1 (Esri, which PROJ
rejects), and as plain transverse Mercator with negative coordinates. Files often have the label of one and the
numbers of another. All lie south of the equator, so the sign of y tells which is meant.
"""

import re

from pyproj import CRS

from geohyacinth.common import Warn

_WEST_SOUTH = ("Transverse Mercator (South Orientated)", 9808), ("west", "south")
_EAST_NORTH = ("Transverse Mercator", 9807), ("east", "north")
_LATITUDE = "8801"
_SCALE = "8805"
_EASTING = "8806"
_NORTHING = "8807"
"""EPSG's codes for the parameters."""
_NAMED_LO = re.compile(r"(?<![a-z])(lo|wg)[ _]?\d\d(?!\d)|hartebeesthoek|^cape\b", re.IGNORECASE)
_SOUTHINGS = (1.8e6, 4e6)
"""The metres south of the equator at which Lo systems are used: from northern Botswana to Cape Agulhas."""


def _turned(projected: CRS, *, west_south: bool) -> CRS:
    """Return the same projection with a scale of 1, and axes that point west and south, or else east and north."""
    crs = {key: value for key, value in projected.to_json_dict().items() if key not in ("id", "ids")}
    crs["name"] = re.sub(r"[ _]?\(E-N\)", "", projected.name) + ("" if west_south else " (E-N)")
    conversion = crs["conversion"]
    (method, code), axes = _WEST_SOUTH if west_south else _EAST_NORTH
    conversion.pop("id", None)
    conversion["method"] = {"name": method, "id": {"authority": "EPSG", "code": code}}
    for parameter in conversion["parameters"]:
        if parameter["name"].startswith("Scale"):
            parameter["value"] = 1
    for axis, direction in zip(crs["coordinate_system"]["axis"], axes, strict=True):
        axis |= {"name": f"{direction.title()}ing", "abbreviation": direction[0].upper(), "direction": direction}
    return CRS.from_json_dict(crs)


def oriented(crs: CRS, y: float, label: str, warn: Warn) -> CRS:
    """Turn a Lo system's axes the way that the data's coordinates need. Any other system is returned as it is.

    Args:
        crs: The system that the data is labelled with.
        y: A y coordinate of the data, whose sign tells which way the axes point.
        label: The file's name, for the warning.
        warn: Is told if the coordinates contradict the label.
    """
    projected = crs.source_crs if crs.is_bound else crs
    operation = projected.coordinate_operation if projected else None
    if projected is None or operation is None or not operation.method_name.startswith("Transverse Mercator"):
        return crs
    values = {parameter.code: float(parameter.value) for parameter in operation.params}
    if any(values.get(code) for code in (_LATITUDE, _EASTING, _NORTHING)) or abs(values.get(_SCALE, 0)) != 1:
        return crs
    mirrored = values[_SCALE] < 0
    west_south = mirrored or "South" in operation.method_name
    is_lo = west_south or _NAMED_LO.search(f"{projected.name} {projected.datum.name if projected.datum else ''}")
    if is_lo and _SOUTHINGS[0] < abs(y) < _SOUTHINGS[1] and (y > 0) != west_south:
        warn(
            "repaired",
            f"The coordinates in {label} have the opposite signs to those of {crs.name}, which would put them north "
            f"of the equator. They were read as metres {'west and south' if y > 0 else 'east and north'}.",
        )
        return _turned(projected, west_south=y > 0)
    return _turned(projected, west_south=True) if mirrored else crs
