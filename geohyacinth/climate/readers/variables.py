"""What the name and the attributes of a NetCDF variable, or of a raster's band, say about it."""

import re
from collections.abc import Collection, Mapping
from typing import Any

from geohyacinth.common.units import parse_unit
from geohyacinth.tables.meanings import meaning_of
from geohyacinth.tables.quantities import LOOSE, QUANTITIES, Quantity, best_fit
from geohyacinth.tables.stated_units import Stated

_BY_STANDARD_NAME = 40
"""The rank of a variable that only its standard name makes known: after the usual names, before other heights."""
_NO_UNIT = ("", "1", "-", "none", "unknown")


def fit_of_variable(name: str, attributes: Mapping[str, Any], among: Collection[str]) -> tuple[int, str] | None:
    """Tell which of some quantities a variable holds. Its CF standard name overrules its own.

    Returns:
        The rank, lower being surer, and the quantity's key; or None if it holds none of them.
    """
    standard_name = re.sub("^surface_(?=(east|north)ward)", "", str(attributes.get("standard_name", "")))
    stated = [key for key in among if standard_name in QUANTITIES[key].standard_names]
    by_name = best_fit(name, stated or among)
    if by_name is not None and by_name[0] >= LOOSE:
        by_name = None
    if stated:
        # The air's maximum, mean and minimum share one standard name.
        return by_name or (_BY_STANDARD_NAME, "mean" if "mean" in stated else stated[0])
    if by_name is not None and not QUANTITIES[by_name[1]].admits(meaning_of(standard_name).ideas):
        return None
    return by_name


def stated_unit_of(text: object, quantity: Quantity) -> Stated:
    """Read the attribute ``units`` of a variable or a band."""
    text = "" if text is None else str(text).strip()
    unit = parse_unit(text, *quantity.dimensions)
    if unit is not None or text.lower() in _NO_UNIT:
        return Stated(unit)
    return Stated(None, text)


def runs_along_grid(name: str, attributes: Mapping[str, Any]) -> bool | None:
    """Tell whether a component runs along its grid's own axis, and not to the east or the north.

    The result is None if neither its standard name, its long name nor its name says.
    """
    for text in (attributes.get("standard_name"), attributes.get("long_name"), name):
        ideas = meaning_of(str(text or "")).ideas
        if ideas & {"x", "y", "east", "north"}:
            return ideas.isdisjoint({"east", "north"})
    return None
