"""The parameters that say where the water is, and where insects can be released."""

from __future__ import annotations

from typing import Any

from .. import compat
from .base import Algorithm
from .inputs import Inputs
from .parameters import number, shapes, whole

FIELDS = {
    "waterbody.path": "WATER",
    "waterbody.width": "WIDTH",
    "waterbody.clip": "CLIP",
    "releases.count": "COUNT",
    "releases.spacing": "SPACING",
    "releases.access": "ACCESS",
    "releases.access_distance": "ACCESS_DISTANCE",
    "releases.exclude": "EXCLUDE",
}


def add_water(algorithm: Algorithm) -> None:
    """Add the outline, with a river's width and the part to study."""
    algorithm.add(
        shapes("WATER", "Dam or river", compat.POLYGONS, compat.LINES, optional=False),
        "The outline of the water, in any coordinate system. To use one dam of many, select it first and tick "
        "Selected features only. Lines are river centrelines, and need a width.",
    )
    algorithm.add(number("WIDTH", "Width of river centrelines (m)", None, 0.1), "Only for lines.", advanced=True)
    algorithm.add(
        shapes("CLIP", "Study only the part inside", compat.POLYGONS),
        "A bay or a reach, say. The edges that this cuts are not shore.",
        advanced=True,
    )


def add_placing(algorithm: Algorithm, advanced_access: bool = False) -> None:
    """Add the number of points and the shore that they may use. With ``advanced_access``, the roads are advanced."""
    algorithm.add(
        whole("COUNT", "Number of release points", 20, 1),
        "Spread evenly along the accessible shore. The default is illustrative.",
    )
    algorithm.add(number("SPACING", "Or one point every (m)", None, 0.1), "Used in place of the number of points.")
    algorithm.add(
        shapes("ACCESS", "Roads, paths or slipways", compat.ANY_SHAPES),
        "The shore near these is accessible. Without them, all the outer shore is, but no island.",
        advanced_access,
    )
    algorithm.add(
        number("ACCESS_DISTANCE", "Farthest walk from them to the shore (m)", 50, 0),
        "Also how far from the water a given release point may lie.",
        advanced_access,
    )
    algorithm.add(
        shapes("EXCLUDE", "Shore that cannot be used", compat.ANY_SHAPES),
        "Reed beds or private land, say.",
        advanced=True,
    )


def waterbody(inputs: Inputs) -> dict[str, Any]:
    """Return the keys of ``[waterbody]``."""
    return {"path": inputs.layer("WATER"), "width": inputs.read("Double", "WIDTH"), "clip": inputs.layer("CLIP")}


def placing(inputs: Inputs) -> dict[str, Any]:
    """Return the keys of ``[[releases]]`` that spread its points along the shore."""
    spacing = inputs.read("Double", "SPACING")
    return {
        "spacing": spacing,
        "count": inputs.read("Int", "COUNT") if spacing is None else None,
        "access": inputs.layer("ACCESS"),
        "access_distance": inputs.read("Double", "ACCESS_DISTANCE"),
        "exclude": inputs.layer("EXCLUDE"),
    }
