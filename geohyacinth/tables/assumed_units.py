"""What is done about a column whose unit neither the file nor the user states.

A unit is taken in silence only where the values leave no doubt. Otherwise it is assumed with a warning, or asked for.
Every test looks at the bulk of the values, so that none hangs on one reading.
"""

from dataclasses import dataclass

import numpy as np

from geohyacinth.common import InputError, Warn
from geohyacinth.common.table_keys import TableKeys
from geohyacinth.common.units import ANGLE, DISCHARGE, SHARE, TEMPERATURE, Unit, unit_named
from geohyacinth.tables.quantities import Quantity
from geohyacinth.tables.stated_units import how_to_set_unit

_BELOW_MAXIMUM = {"maximum": 0, "mean": 5, "minimum": 10, "dew_point": 12}
"""The °C by which each temperature usually lies under the day's maximum. These are rules of thumb."""
_FEWEST_TO_DOUBT_DEGREES = 4


@dataclass(frozen=True)
class Unstated:
    """The numbers of a column without a unit."""

    quantity: Quantity
    heading: str
    values: np.ndarray
    """NaN at the gaps."""
    label: str
    keys: TableKeys
    is_ghcn: bool = False
    """Such a file is in tenths of a °C, whole °F or °C with a decimal, and does not say which."""

    @property
    def known(self) -> np.ndarray:
        """The values without the gaps."""
        return np.asarray(self.values[np.isfinite(self.values)])

    def refusal(self, doubt: str) -> InputError:
        """Make the error that asks for the unit. ``doubt`` ends a sentence that begins "The unit of the column"."""
        return InputError(
            f'The unit of "{self.heading}" in {self.label} {doubt}. {how_to_set_unit(self.quantity, self.keys)}'
        )

    def taken_as(self, name: str, warn: Warn) -> Unit:
        """Warn that the column is read in the unit with this name, and return that unit."""
        warn(
            "assumed",
            f'{self.label} names no unit for "{self.heading}", which was read as {name}. That may be wrong. '
            f"{how_to_set_unit(self.quantity, self.keys)}",
        )
        return unit_named(name)


def _temperature(column: Unstated, warn: Warn) -> Unit:
    """Take the one unit in which these temperatures are possible."""
    values = column.known[~np.isin(column.known.round(2), (99, 99.9, 99.99, 88.8))]
    if not len(values):
        return unit_named("°C")
    low, middle, high = np.percentile(values, [10, 50, 90], method="nearest")
    are_whole = (values % 1 == 0).all()
    if middle <= 46 and high <= 52:
        if not (column.is_ghcn and are_whole and len(values) > 3):
            return unit_named("°C")
    elif high <= 130:
        return column.taken_as("°F", warn)
    elif are_whole and column.is_ghcn:
        return column.taken_as("tenths of a °C", warn)
    elif not are_whole and low > 220 and high < 330:  # a whole 300 is 30 °C in tenths, and 27 °C in kelvin
        return column.taken_as("kelvin", warn)
    raise column.refusal(f"cannot be told from its values, {low:g} to {high:g}")


def temperature_beside(column: Unstated, other: Quantity, other_celsius: np.ndarray, warn: Warn) -> Unit:
    """Take the unit in which a temperature lies most nearly where it should, beside another that is known in °C.

    This serves a table in which that other temperature is not written in °C, so that nothing can be taken for granted.
    """
    if column.quantity.key not in _BELOW_MAXIMUM or other.key not in _BELOW_MAXIMUM:
        raise column.refusal("is not stated")
    expected = other_celsius + _BELOW_MAXIMUM[other.key] - _BELOW_MAXIMUM[column.quantity.key]
    both = np.isfinite(expected) & np.isfinite(column.values)
    if not both.any():
        return _temperature(column, warn)
    are_whole = (column.known % 1 == 0).all()
    names = [name for name in TEMPERATURE.usual if are_whole or unit_named(name).multiplier == 1]

    def miss(name: str) -> float:
        unit = unit_named(name)
        return float(np.abs(column.values * unit.scale + unit.offset - expected)[both].mean())

    return column.taken_as(min(names, key=miss), warn)


def _angle(column: Unstated, warn: Warn) -> Unit:
    """Take degrees, unless hardly any direction is over 36, as with tens of degrees, sectors and radians."""
    directions = column.known[(column.known != 0) & (column.known != 99) & (column.known <= 360)]
    if not len(directions) or (directions > 36).mean() > 0.05:
        return unit_named("degrees")
    if len(np.unique(directions[directions % 10 != 0])) >= _FEWEST_TO_DOUBT_DEGREES:
        raise column.refusal("cannot be told: hardly any direction is over 36, so they may be tens, sectors or radians")
    return column.taken_as("degrees", warn)


def _share(column: Unstated, warn: Warn) -> Unit:
    """Tell per cent from a share. No air is as dry as 1%, but a water may have so little weed."""
    values = column.known[column.known > 0]
    could_be_shares = bool(len(values)) and np.percentile(values, 90, method="higher") <= 1
    if column.quantity.dimensions == (SHARE,):
        return unit_named("share" if len(values) and np.median(values) <= 1.5 else "%")
    if could_be_shares:
        raise column.refusal("cannot be told: hardly any value is above 1, so they may be shares, not percent")
    return column.taken_as("%", warn)


def assumed_unit(column: Unstated, warn: Warn) -> Unit:
    """Decide the unit of a column by its own values.

    Raises:
        InputError: If they do not decide it, and no unit is usual enough to assume.
    """
    dimension = column.quantity.dimensions[0]
    if dimension == TEMPERATURE:
        return _temperature(column, warn)
    if dimension == ANGLE:
        return _angle(column, warn)
    if dimension == SHARE:
        return _share(column, warn)
    if dimension == DISCHARGE:
        return column.taken_as("m³/s", warn)
    raise column.refusal("is not stated")
