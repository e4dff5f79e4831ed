"""From the numbers of a column or a variable to values in a standard unit, with NaN at the gaps."""

import re
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from geohyacinth.common import InputError, Warn, counted
from geohyacinth.common.table_keys import TableKeys
from geohyacinth.common.units import ANGLE, AREA, TEMPERATURE, Unit, unit_named
from geohyacinth.tables.assumed_units import Unstated, assumed_unit, temperature_beside
from geohyacinth.tables.quantities import Quantity
from geohyacinth.tables.stated_units import Stated, how_to_set_unit, unit_from_key
from geohyacinth.tables.table import unless_needed

_USUAL_CODE = re.compile(r"-?(9{2,}(\.9+)?|9{3,}0+|8{3,}(\.8+)?|88\.8|7{3,}(\.7+)?|3276[678]|65535)")
"""The forms of the codes for a gap. Such a number is a gap if the quantity cannot have it."""
_NEVER_A_READING = 1e9
_BEYOND_WEATHER = 888
"""No temperature, humidity or wind is written as so large a number, in any unit but a fraction of one."""
_FAR_BEYOND = 20
"""A row of nines is a code, though the quantity could have it, if it is so many times the other values."""
_MOST_IMPOSSIBLE = 0.1


@dataclass(frozen=True)
class Written:
    """One quantity's numbers, as a file has them."""

    quantity: Quantity
    heading: str
    values: np.ndarray
    """NaN where blank."""
    stated: Stated
    when: Callable[[int], str]
    """Says where a value is, given its index: "on 2026-12-01"."""
    gap_codes: Sequence[float] = ()
    """Those that the file declares."""
    is_ghcn: bool = False


@dataclass(frozen=True)
class Measured:
    """One quantity's values in the standard unit of their dimension."""

    quantity: Quantity
    heading: str
    values: np.ndarray
    """NaN at the gaps."""
    unit: Unit | None
    """The unit that they were written in; None for a count."""
    is_assumed: bool = False

    @property
    def account(self) -> str:
        """Its heading and its unit, for the line that says what was read."""
        if self.unit is None:
            return f'"{self.heading}"'
        return f'"{self.heading}" ({self.unit.name}{", assumed" if self.is_assumed else ""})'


def _in_standard_unit(values: np.ndarray, unit: Unit | None, quantity: Quantity) -> np.ndarray:
    if unit is None or (unit.scale, unit.offset) == (1, 0):
        return values
    offset = 0 if quantity.key == "range" else unit.offset
    # Rounding takes off the dust of the conversion, so that 309 tenths are 30.9.
    return np.asarray((values * unit.scale + offset).round(11))


def _are_impossible(values: np.ndarray, unit: Unit | None, quantity: Quantity) -> np.ndarray:
    # An area is held to the size of its water, which only the caller knows.
    least, most = (0, np.inf) if unit and unit.dimension == AREA else quantity.possible
    return np.asarray((values < least) | (values > most))


def _without_codes(written: Written, unit: Unit | None) -> np.ndarray:
    """Put NaN for the codes that are gaps in this unit. With no unit, do so for those that are gaps in any."""
    quantity = written.quantity
    values = written.values
    is_fraction = unit is not None and unit.multiplier < 1
    codes = [*written.gap_codes, *(() if is_fraction else quantity.gap_codes)]
    is_gap = np.isin(values.round(2), codes) | (np.abs(values) >= _NEVER_A_READING)
    if quantity.height_m is not None:
        is_gap |= np.abs(values) >= _BEYOND_WEATHER
    candidates = np.unique(values[(np.abs(values) >= 77) & ~is_gap].round(3))
    looks_like_code = np.isin(values.round(3), [one for one in candidates if _USUAL_CODE.fullmatch(f"{one:.12g}")])
    is_gap |= looks_like_code & (values < -99.99)
    if unit is not None or not quantity.dimensions:
        is_gap |= looks_like_code & _are_impossible(_in_standard_unit(values, unit, quantity), unit, quantity)
    return np.where(is_gap, np.nan, values)


def _without_far_nines(written: Written, values: np.ndarray, label: str, warn: Warn) -> np.ndarray:
    """Put NaN for a number such as 9999 that is possible, but lies far beyond all the others."""
    nines = [one for one in np.unique(values[values >= 999]) if re.fullmatch(r"9+(\.9+)?", f"{one:.12g}")]
    is_nines = np.isin(values, nines)
    others = values[np.isfinite(values) & ~is_nines]
    if not nines or not len(others):
        return values
    is_code = is_nines & (values > _FAR_BEYOND * np.percentile(others, 99))
    if is_code.any():
        warn(
            "left-out",
            f'{values[is_code][0]:.12g} under "{written.heading}" in {label} is taken for the code of a gap '
            f"({counted(is_code.sum(), 'such value')}).",
        )
    return np.where(is_code, np.nan, values)


def _without_impossible(
    written: Written, values: np.ndarray, unit: Unit | None, label: str, keys: TableKeys, warn: Warn, *, strict: bool
) -> np.ndarray:
    """Put NaN for a few values that cannot be. Refuse many, or with ``strict`` any."""
    quantity = written.quantity
    wrong = _are_impossible(values, unit, quantity)
    if not wrong.any():
        return values
    index = int(wrong.argmax())
    first = f"{written.values[index]:g}{f' {unit.name}' if unit else ''}"
    if strict or wrong.sum() > max(1, _MOST_IMPOSSIBLE * np.isfinite(values).sum()):
        repair = f"{how_to_set_unit(quantity, keys)} " if quantity.dimensions else ""
        raise InputError(
            f"{wrong.sum():,} of the {quantity.what} in {label} are impossible, such as {first}. {repair}"
            f'That value stands under "{written.heading}" {written.when(index)}. If it marks a gap, list it in '
            f"{keys.key('missing')}; or name another column with {keys.key(f'columns.{quantity.key}')}."
        )
    warn(
        "left-out",
        f"{wrong.sum():,} of the {quantity.what} in {label} cannot be right, and count as missing. "
        f"The first is {first}, {written.when(index)}.",
    )
    return np.where(wrong, np.nan, values)


def _assume(
    written: Written, done: Collection[Measured], is_first: bool, label: str, keys: TableKeys, warn: Warn
) -> Unit:
    """Decide a unit that is not stated. ``done`` are the other columns that have been read."""
    quantity = written.quantity
    column = Unstated(quantity, written.heading, _without_codes(written, None), label, keys, written.is_ghcn)
    if written.stated.unread:
        quoted = "" if written.stated.unread == written.heading else f', "{written.stated.unread:.40}",'
        raise column.refusal(f"{quoted} is not known".strip())
    temperatures = [one for one in done if one.unit and one.unit.dimension == TEMPERATURE]
    if quantity.dimensions == (TEMPERATURE,) and temperatures:
        other = temperatures[0]
        if other.unit is not None and other.unit.name != "°C":
            return temperature_beside(column, other.quantity, other.values, warn)
        if not is_first:
            return unit_named("°C")  # it is checked against the maxima later
    return assumed_unit(column, warn)


def _warn_of_small_angles(measured: Measured, label: str, keys: TableKeys, warn: Warn) -> None:
    """Doubt a heading that says degrees over many directions of which none is over 36."""
    known = np.unique(measured.values[np.isfinite(measured.values)])
    if len(known) > 20 and known.max() <= 36:
        warn(
            "suspect",
            f'No direction under "{measured.heading}" in {label} is over 36°, so its unit may be wrong. '
            f"{how_to_set_unit(measured.quantity, keys)}",
        )


def measure(
    columns: Sequence[Written],
    needed: Collection[str],
    label: str,
    keys: TableKeys,
    warn: Warn,
    *,
    strict: bool = False,
) -> Mapping[str, Measured]:
    """Convert the numbers of one place in one file.

    Args:
        columns: What the file has, with the chief quantity first.
        needed: The keys of the quantities in which a fault stops the run. Any other is left out with a warning,
            unless the user named its column.
        label: What messages call the file.
        keys: What the user has said about it.
        warn: Is told of every assumption.
        strict: Whether one impossible value is a fault, as it is among a few surveys. In a record it is a gap.

    Returns:
        The values by the keys of their quantities, in the order of ``columns``.

    Raises:
        InputError: If a needed quantity has no unit that can be told, or impossible values.
    """
    given = {one.quantity.key: unit_from_key(one.quantity, keys) for one in columns}
    units = {one.quantity.key: given[one.quantity.key] or one.stated.unit for one in columns}
    done: dict[str, Measured] = {}
    # Columns with a unit go first, so that the others can be held against their values.
    for written in sorted(columns, key=lambda one: units[one.quantity.key] is None):
        quantity = written.quantity
        with unless_needed(quantity.what, warn, needed=quantity.key in needed or bool(keys.named(quantity.key))):
            unit = units[quantity.key]
            is_assumed = unit is None and bool(quantity.dimensions or written.stated.unread)
            if is_assumed and not quantity.dimensions:
                raise InputError(f'"{written.heading}" in {label} is not a plain count of {quantity.what}.')
            if is_assumed:
                unit = _assume(written, done.values(), written is columns[0], label, keys, warn)
            values = _without_far_nines(written, _without_codes(written, unit), label, warn)
            values = _in_standard_unit(values, unit, quantity)
            values = _without_impossible(written, values, unit, label, keys, warn, strict=strict)
            done[quantity.key] = Measured(quantity, written.heading, values, unit, is_assumed)
            if quantity.dimensions == (ANGLE,) and not (is_assumed or given[quantity.key]):
                _warn_of_small_angles(done[quantity.key], label, keys, warn)
    return {one.quantity.key: done[one.quantity.key] for one in columns if one.quantity.key in done}
