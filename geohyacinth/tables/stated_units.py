"""Finding the unit of a column wherever its table states one."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from geohyacinth.common import InputError
from geohyacinth.common.table_keys import TableKeys
from geohyacinth.common.units import (
    DISCHARGE,
    SPEED,
    TEMPERATURE,
    Unit,
    choices_of,
    mentions_in,
    number_of,
    parse_unit,
    tokens_in,
)
from geohyacinth.tables.meanings import meaning_of
from geohyacinth.tables.names import ColumnSpec
from geohyacinth.tables.numbers import number_and_unit
from geohyacinth.tables.preamble import legend_of, lines_about_all
from geohyacinth.tables.quantities import Quantity
from geohyacinth.tables.table import Cell, Column

_UNITS = ("unit", "units", "unit of measure", "uom", "eenheid", "einheit", "unite", "unidad", "unidade")
_IN_TITLES = (TEMPERATURE, SPEED, DISCHARGE)
"""A title's degrees, areas and percentages tell of the place, not of the columns."""


class Stated(NamedTuple):
    """What a file says of a unit."""

    unit: Unit | None = None
    unread: str = ""
    """Text that stands where a unit would, and is not understood."""


def unit_from_key(quantity: Quantity, keys: TableKeys) -> Unit | None:
    """Give the unit that the user set for a quantity, if any."""
    text = keys.units if isinstance(keys.units, str) else (keys.units or {}).get(quantity.key)
    return parse_unit(text, *quantity.dimensions) if text and quantity.dimensions else None


def how_to_set_unit(quantity: Quantity, keys: TableKeys) -> str:
    """Make the sentence that tells the user how to give a quantity's unit."""
    is_chief = quantity.dimensions[0] in _IN_TITLES or quantity.key == "cover"
    key = keys.key(
        "units" if is_chief and not (keys.units and isinstance(keys.units, dict)) else f"units.{quantity.key}"
    )
    return f"Set {key} to its unit, such as {choices_of(*quantity.dimensions)}."


def _only(units: Iterable[Unit]) -> list[Unit]:
    """Drop the units that are another's second spelling."""
    distinct: list[Unit] = []
    for unit in units:
        if not any(unit.is_same(other) for other in distinct):
            distinct.append(unit)
    return distinct


def unit_in_heading(heading: str, quantity: Quantity) -> Stated:
    """Read the unit that a heading, or a band's name, gives for a quantity."""
    meaning = meaning_of(heading)
    units = _only(quantity.units_in(meaning))
    if quantity.has_other_unit(meaning) or len(units) > 1:
        return Stated(None, heading)
    return Stated(units[0] if units else None)


def _units_in_prose(text: str, quantity: Quantity) -> list[Unit]:
    """Find the units that a sentence names, less single letters and those of a figure such as "25 °C"."""
    tokens = tokens_in(text[:1000])
    found = []
    for start, stop, unit in mentions_in(tokens):
        before = tokens[start - 1] if start else ""
        is_short = stop - start == 1 and len(tokens[start]) < 3 and before != "(" and len(tokens) > 1
        is_rain = "mm" in tokens[start:stop]
        if unit and unit.dimension in quantity.dimensions and not (is_short or is_rain) and number_of(before) is None:
            found.append(unit)
    return _only(found)


def without_units_in_cells(column: Column, quantity: Quantity) -> tuple[Column, list[Unit]]:
    """Take the units off cells such as "12 km/h". Return the column of bare numbers, and those units."""
    bare: dict[Cell, Cell] = {}
    units = []
    for cell in set(column.cells):
        number, text = number_and_unit(cell) if isinstance(cell, str) else ("", "")
        unit = parse_unit(text, *quantity.dimensions) if text and quantity.dimensions else None
        if unit is not None:
            bare[cell] = number
            units.append(unit)
    if not bare:
        return column, []
    return replace(column, cells=[bare.get(cell, cell) for cell in column.cells]), _only(units)


def _beside(column: Column) -> set[str]:
    """Give what a column of units says in the rows that this column fills."""
    names = [f"{column.heading} {word}" for word in _UNITS] + list(_UNITS)
    with suppress(InputError):
        units = column.table.find(ColumnSpec("units", names))
        if units is not None:
            return set(np.array(units.text())[~column.blanks() & ~units.blanks()].tolist())
    return set()


def _refuse_mixture(units: list[Unit], column: Column) -> None:
    if len(units) > 1:
        raise InputError(
            f'"{column.heading}" in {column.table.label} mixes units ({units[0].name} and {units[1].name}). '
            f"Convert it all to one, or keep the rows of one with {column.table.keys.key('where')}."
        )


def stated_unit(column: Column, in_cells: list[Unit], quantity: Quantity) -> Stated:
    """Find a column's unit in the first place that states one.

    The places are its cells, its heading, its file's format, a column of units, its own line in a legend, and the
    other lines above the table. Another column's heading is never one of them.

    Args:
        column: The column.
        in_cells: The units that were taken off its cells.
        quantity: What it holds.

    Raises:
        InputError: If its rows are in different units.
    """
    table = column.table
    _refuse_mixture(in_cells, column)
    in_heading = unit_in_heading(column.heading, quantity)
    if in_cells:
        if in_heading.unit is not None and in_heading.unit.dimension != in_cells[0].dimension:
            return Stated(None, column.heading)
        return Stated(in_cells[0])
    if in_heading != Stated() or not quantity.dimensions:
        return in_heading
    if column.heading in table.format_units:
        return Stated(parse_unit(table.format_units[column.heading], *quantity.dimensions))
    texts = _beside(column)
    beside = _only(unit for text in texts for unit in quantity.units_in(meaning_of(f"({text})")))
    _refuse_mixture(beside, column)
    own_line = _units_in_prose(legend_of(column), quantity)
    title = []
    if quantity.dimensions[0] in _IN_TITLES:
        title = _only(unit for line in lines_about_all(table) for unit in _units_in_prose(line, quantity))
    for units in (beside, own_line, title):
        if len(units) == 1:
            return Stated(units[0])
    # A column of units may be meant for the other columns, which matters only where the values cannot tell.
    return Stated(None, min(texts, default="") if quantity.dimensions == (DISCHARGE,) else "")
