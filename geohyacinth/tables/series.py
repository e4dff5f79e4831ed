"""The one reader of dated quantities: weather, wind, discharge and surveys."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from geohyacinth.common import InputError, Warn, counted, listing
from geohyacinth.common.compass import compass_degrees
from geohyacinth.common.dates import month_number
from geohyacinth.common.table_keys import TableKeys
from geohyacinth.common.units import ANGLE, AREA, SPEED, unit_named
from geohyacinth.tables.date_parts import with_parts_named
from geohyacinth.tables.delimited import is_value
from geohyacinth.tables.meanings import meaning_of
from geohyacinth.tables.measuring import Measured, Written, measure
from geohyacinth.tables.names import ColumnSpec
from geohyacinth.tables.places import check_one_place
from geohyacinth.tables.preamble import lines_about_all, stated_gap_codes
from geohyacinth.tables.quantities import LOOSE, QUANTITIES, Quantity, best_fit
from geohyacinth.tables.reader import SpecialFormat, read_table
from geohyacinth.tables.stated_units import Stated, stated_unit, unit_from_key, without_units_in_cells
from geohyacinth.tables.table import Cell, Column, Table, as_text, unless_needed
from geohyacinth.tables.times import DATES, Times, date_spec, require_times, time_specs

_VALUES = ColumnSpec("values", ("value", "values", "valor", "valeur", "wert", "waarde", "result"))
_PARAMETERS = ColumnSpec(
    "parameters", ("parameter", "parameter name", "parameter code", "variable", "element", "measure")
)
_NO_DIRECTION = re.compile(r"calm[ae]?|c|vrb|var|variable", re.I)
_VARIABLE_CODE = 990
"""Weather services write this for a wind of no one direction, or 99 in tens of degrees."""
_LARGEST_WEATHER = 999


@dataclass(frozen=True)
class Series:
    """The rows of one place that hold any value."""

    times: Times
    measured: Mapping[str, Measured]
    """By the keys of their quantities, with a value for each of the times."""
    has_no_direction: np.ndarray
    """For each of the times, whether the column of directions says that the wind was calm or variable."""

    def frame(self) -> pd.DataFrame:
        """Give the values by time, with a column for each quantity."""
        return pd.DataFrame(
            {key: one.values for key, one in self.measured.items()}, pd.DatetimeIndex(self.times.moments)
        )


def _with_values_named(table: Table, quantities: Sequence[str], warn: Warn) -> Table:
    """Give a column that is only headed "Value" to the quantity that a column of parameters, or the title, names."""
    if any(table.keys.named(key) for key in quantities) or any(best_fit(one, quantities) for one in table.headings):
        return table
    values = table.find(_VALUES)
    if values is None:
        return table
    parameters = table.find(_PARAMETERS)
    names = sorted(set(parameters.text()) - {""}) if parameters else lines_about_all(table)
    if parameters and len(names) > 1:
        raise InputError(
            f'{table.label} holds several things under "{parameters.heading}": {listing(names, 8)}. Pick one with '
            f"{table.keys.key('where')}, such as: \"{parameters.heading}\" = '{names[0]:.60}'."
        )
    # In a line such as "Parameter name: Discharge", only what follows the label counts.
    fits = {name: best_fit(re.sub(r"^[^:=]{0,40}[:=]", "", name), quantities) for name in names}
    told = {}
    for name, fit in fits.items():
        # A line that is only partly understood may be the name of a station, unless the unit bears it out.
        if fit is not None and (fit[0] < LOOSE or stated_unit(values, [], QUANTITIES[fit[1]]).unit):
            told[fit[1]] = name
    if len(told) != 1:
        return table
    key, name = told.popitem()
    warn(
        "assumed",
        f'"{values.heading}" in {table.label} is taken for the {QUANTITIES[key].what}, because the file says '
        f'"{" ".join(name.strip("# ").split()):.80}". If it holds something else, get the right file.',
    )
    keys = replace(table.keys, columns={**table.keys.columns, key: values.heading})
    return replace(table, keys=keys, preamble=[*table.preamble, [name]])


def open_series(
    source: Path | pd.DataFrame,
    quantities: Sequence[str],
    keys: TableKeys,
    warn: Warn,
    *,
    dates: Sequence[str] = DATES,
    also: Sequence[ColumnSpec] = (),
    special: SpecialFormat | None = None,
) -> Table:
    """Open a table of dated quantities.

    Args:
        source: The file, or a DataFrame.
        quantities: The keys of those that it may hold.
        keys: What the user has said about it.
        warn: Is told of whatever is left out.
        dates: The usual headings of its dates.
        also: Further columns by which its row of headings may be known.
        special: Reads a format that is not delimited.
    """
    wanted = [*time_specs(keys, dates), *(QUANTITIES[key].column_spec(keys) for key in quantities), _VALUES, *also]
    table = with_parts_named(read_table(source, wanted, warn, keys, special=special))
    return _with_values_named(table, quantities, warn)


def find_column(table: Table, key: str) -> Column | None:
    """Find the column of a quantity, unless the user has switched it off."""
    return None if table.keys.columns.get(key) is False else table.find(QUANTITIES[key].column_spec(table.keys))


def _say_what_is_not_understood(column: Column, quantity: Quantity, warn: Warn) -> None:
    keys = column.table.keys
    words = [] if keys.named(quantity.key) else quantity.not_understood(meaning_of(column.heading))
    if words:
        warn(
            "assumed",
            f'"{column.heading:.80}" in {column.table.label} is taken for the {quantity.what}, though '
            f'"{" ".join(words):.60}" in it is not understood. Name the right column with '
            f"{keys.key(f'columns.{quantity.key}')}, which also ends this warning.",
        )


def _wind_in_figures(column: Column, quantity: Quantity, code: float) -> tuple[Column, np.ndarray, np.ndarray]:
    """Take the words out of a column of winds.

    Returns:
        The column without them; whether each row is calm or variable; and the degrees of each point of the compass.
    """
    texts = {cell for cell in column.cells if isinstance(cell, str) and not cell[:1].isdigit()}
    undirected = {text for text in texts if _NO_DIRECTION.fullmatch(text)}
    if quantity.dimensions == (SPEED,):
        cells: list[Cell] = [0.0 if cell in undirected else cell for cell in column.cells]
        return replace(column, cells=cells), np.zeros(len(cells), bool), np.full(len(cells), np.nan)
    points: dict[Cell, float | None] = {text: compass_degrees(text) for text in texts}
    codes = {cell for cell in set(column.cells) if re.fullmatch(rf"0?{code:g}([.,]0*)?", as_text(cell))}
    is_undirected = np.array([cell in undirected or cell in codes for cell in column.cells], bool)
    degrees = np.array([points.get(cell) for cell in column.cells], float)
    cells = [None if gone else cell for cell, gone in zip(column.cells, is_undirected | (degrees >= 0), strict=True)]
    return replace(column, cells=cells), is_undirected, degrees


def _failed_checks(column: Column) -> np.ndarray:
    """Tell which values GHCN has flagged. Its attributes are a measurement flag, a quality flag and a source."""
    flags = column.table.find(ColumnSpec("flags", (f"{column.heading} attributes",)))
    if flags is None:
        return np.zeros(len(column.cells), bool)
    return np.array([bool(re.match(r"[^,]*,[A-Z],", text)) for text in flags.text()], bool)


def _is_ghcn(table: Table) -> bool:
    codes = table.column(table.headings.index("STATION")).text() if "STATION" in table.headings else [""]
    return bool(re.fullmatch(r"(GHCND:)?[A-Z]{2}[\w-]{9}", codes[0])) and "TMAX" in table.headings


def _numbers(
    column: Column, quantity: Quantity, largest_area_m2: float, warn: Warn, *, strict: bool
) -> tuple[Written, np.ndarray]:
    """Read a column's numbers and its stated unit. Return them with the rows in which a wind has no direction."""
    table = column.table
    column, in_cells = without_units_in_cells(column.without_gaps(), quantity)
    stated = stated_unit(column, in_cells, quantity)
    unit = unit_from_key(quantity, table.keys) or stated.unit
    is_undirected = np.zeros(len(column.cells), bool)
    degrees = np.full(len(column.cells), np.nan)
    if quantity.dimensions in ((SPEED,), (ANGLE,)):
        column, is_undirected, degrees = _wind_in_figures(
            column, quantity, _VARIABLE_CODE / (unit.scale if unit else 1)
        )
    limit = _LARGEST_WEATHER if quantity.height_m is not None else quantity.possible[1]
    if unit is not None and quantity.height_m is None:
        limit = (largest_area_m2 if unit.dimension == AREA else limit) / unit.scale
    values = column.numbers(limit=limit) if strict else column.measurements(warn, limit=limit)
    values[_failed_checks(column)] = np.nan
    if np.isfinite(degrees).any():
        stated = stated if unit else Stated(unit_named("degrees"))
        values = np.where(np.isfinite(degrees), degrees / (unit.scale if unit else 1), values)
    codes = stated_gap_codes(table)
    return Written(quantity, column.heading, values, stated, column.place, codes, _is_ghcn(table)), is_undirected


def _warn_of_titles(table: Table, is_unused: np.ndarray, warn: Warn) -> None:
    """Name a line of words amid the rows, which may start another place's. Pasted files repeat their own titles."""
    above = {cell for row in table.preamble for cell in row} | {""}
    for row in np.flatnonzero(is_unused[:-1]).tolist():
        cells = [as_text(cell) for cell in table.rows[row]]
        is_words = any(map(str.isalpha, cells[0])) and not any(map(is_value, cells)) and not month_number(cells[0])
        if is_words and not set(cells) <= above:
            warn(
                "suspect",
                f'In {table.place(row)}, "{cells[0]:.60}" stands among the readings. If another place starts there, '
                "give each place a file of its own.",
            )
            return


def _leave_out_undated(column: Column, rows: np.ndarray, times: Times, warn: Warn, *, strict: bool) -> np.ndarray:
    """Tell which of these rows have a date. A few without one are left out of a record, with a warning."""
    is_undated = np.isnat(times.moments)
    if is_undated.any():
        row = int(rows[is_undated.argmax()])
        count = counted(is_undated.sum(), "such row")
        is_meant = bool(column.table.keys.missing)
        if is_undated.all() or (not is_meant and (strict or is_undated.mean() > 0.5)):
            where = column.table.keys.key("where")
            repair = f"Add it, or leave such rows out with {where}: {times.source} IS NOT NULL."
            raise column.fault(row, f"has no date ({count}). {repair}")
        warn("left-out", str(column.fault(row, f"has no date, and is left out ({count}).")))
    return np.asarray(~is_undated)


def read_series(
    columns: Mapping[str, Column],
    needed: Collection[str],
    warn: Warn,
    *,
    dates: Sequence[str] = DATES,
    surveys: bool = False,
    settled: Collection[str] = (),
    largest_area_m2: float = np.inf,
) -> Series | None:
    """Read some columns of one table: their numbers, units, gaps and times.

    Args:
        columns: By the keys of their quantities, with the chief first.
        needed: The keys of those in which a fault stops the run. Any other is left out with a warning.
        warn: Is told of every assumption.
        dates: The usual headings of the dates.
        surveys: Whether the rows are a few visits, each of which must be whole and sound. Otherwise they are a record,
            in which a few faulty values are gaps.
        settled: Headings that are known not to tell places apart.
        largest_area_m2: Serves to settle what 1,234 means in a column of areas.

    Returns:
        The rows that hold any value, or None if there is none.

    Raises:
        InputError: If a needed column or the dates cannot be read, or the table holds several places.
    """
    found: dict[str, Written] = {}
    has_no_direction = np.zeros(1, bool)
    for key, column in columns.items():
        quantity = QUANTITIES[key]
        with unless_needed(quantity.what, warn, needed=key in needed or bool(column.table.keys.named(key))):
            written, is_undirected = _numbers(column, quantity, largest_area_m2, warn, strict=surveys)
            if np.isfinite(written.values).any() or is_undirected.any():
                found[key] = written
                has_no_direction = has_no_direction | is_undirected
                _say_what_is_not_understood(column, quantity, warn)
    if not found:
        return None
    chief = columns[next(iter(found))]
    table = chief.table
    is_used = np.isfinite([one.values for one in found.values()]).any(axis=0) | has_no_direction
    rows = np.flatnonzero(is_used)
    times = require_times(table.only(rows), date_spec(table.keys, dates), warn, whole_dates=surveys)
    is_dated = _leave_out_undated(chief, rows, times, warn, strict=surveys)
    rows = rows[is_dated]
    times = replace(times, moments=times.moments[is_dated])

    of_rows = np.full(len(table.rows), np.datetime64("NaT"), "datetime64[s]")
    of_rows[rows] = times.moments.astype("datetime64[D]") if surveys else times.moments
    known = [*settled, times.source.strip('"'), *(column.heading for column in columns.values())]
    check_one_place(table, of_rows, known, warn, None if surveys else next(iter(found.values())).values)
    _warn_of_titles(table, ~is_used, warn)

    def when(index: int) -> str:
        return f"on {times.moments[index].astype('datetime64[D]')}, in {table.place(int(rows[index]))}"

    kept = [replace(one, values=one.values[rows], when=when) for one in found.values()]
    measured = measure(kept, needed, table.label, table.keys, warn, strict=surveys)
    return Series(times, measured, np.broadcast_to(has_no_direction, is_used.shape)[rows])
