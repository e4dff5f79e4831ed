"""The one finder of dates: when each row of a table was measured, from one column or from several."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from geohyacinth.common import InputError, Warn, listing
from geohyacinth.common.dates import month_number, read_date
from geohyacinth.common.table_keys import TableKeys
from geohyacinth.tables.date_parts import (
    CLOCKS,
    DAY,
    DAY_OF_YEAR,
    MONTH,
    TYPICAL_YEAR,
    YEAR,
    Parts,
    find_parts,
    holds_dates,
    holds_months,
    join_parts,
    sample_of,
    with_clock,
)
from geohyacinth.tables.names import ColumnSpec
from geohyacinth.tables.numbered_dates import since_1970
from geohyacinth.tables.numbers import possible_numbers
from geohyacinth.tables.preamble import utc_offset_s
from geohyacinth.tables.table import Column, Table

DATES = ("date", "local date", "date time", "valid time", "timestamp", "datum", "fecha", "data", "valid", "yyyy-mm-dd")
"""The usual headings. They serve only to find the row of headings, and to choose among several columns of dates."""
_DAY_AND_MONTH = re.compile(r"(\d\d?|[^\W\d]{3,})[-/. ]+(\d\d?|[^\W\d]{3,})\.?")
_STRAY_SHARE = 0.1
"""Two columns that differ in no more than this share of their rows tell the same days, but for slips."""


@dataclass(frozen=True)
class Times:
    """When the rows of a table were measured."""

    moments: np.ndarray
    """datetime64[s] for each row, with NaT where the date is blank."""
    source: str
    """The columns that gave them, for messages."""
    has_years: bool = True
    """False for the days or months of a typical year."""
    has_days: bool = True
    """False if each row stands for a month."""


def date_spec(keys: TableKeys, usual: Sequence[str] = DATES) -> ColumnSpec:
    """Describe the column of dates, given its usual headings."""
    return ColumnSpec("dates", usual, keys.named("date"), keys.key("columns.date"))


def _clock_spec(keys: TableKeys) -> ColumnSpec:
    return ColumnSpec("times", CLOCKS, keys.named("time"), keys.key("columns.time"))


def time_specs(keys: TableKeys, usual: Sequence[str] = DATES) -> list[ColumnSpec]:
    """Describe all the columns that may tell the time, so that the row of headings is known by them."""
    return [date_spec(keys, usual), YEAR, MONTH, DAY, DAY_OF_YEAR, _clock_spec(keys)]


def columns_of_dates(table: Table) -> list[Column]:
    """Find the columns whose cells are dates, whatever their headings."""
    return [column for column in table.columns() if holds_dates(column)]


def _share_of_other_days(column: Column, other: Column) -> float:
    """Give the share of rows in which two columns lie a day or more apart. Another time zone does not count."""
    with suppress(InputError):
        apart = np.abs(column.dates(months=True) - other.dates(months=True))
        known = apart[~np.isnat(apart)]
        return float((known >= np.timedelta64(1, "D")).mean()) if len(known) else 1
    return float(column.cells != other.cells)


def _holds_fractions(column: Column) -> bool:
    return any(value % 1 for text in sample_of(column) for value in possible_numbers(text).values())


def find_date_column(table: Table, wanted: ColumnSpec, warn: Warn) -> Column | None:
    """Find the column that the user named; else one with a usual heading; else the one that holds dates.

    Any other column of dates is named in a warning, unless it is mostly blank and so cannot date the rows.

    Raises:
        InputError: If two columns tell other days, and nothing tells which to take.
    """
    headed = table.find(wanted)
    if wanted.named is not None:
        return headed
    held = columns_of_dates(table)
    if not held:
        return headed  # reading it says what is wrong with it
    filled = [int((~column.blanks()).sum()) for column in held] if len(held) > 1 else [1]
    held = [column for column, count in zip(held, filled, strict=True) if 2 * count > max(filled)]
    by_heading = headed if headed and holds_dates(headed, expected=True) else None
    # Of two spellings of the same days, the one that tells more rows apart has the hours.
    chosen = by_heading or max(held, key=lambda column: len(set(column.cells)))
    if headed and not (by_heading or chosen.heading) and _holds_fractions(headed):
        raise InputError(
            f'The headings of {table.label} do not line up with its rows: the dates are not under "{headed.heading}". '
            f"Put one heading over each column, or give {table.keys.key('columns')} by their numbers, from 1."
        )
    shares = {other.heading: _share_of_other_days(chosen, other) for other in held if other.cells != chosen.cells}
    others = [heading for heading, share in shares.items() if share]
    if others:
        names = listing([f'"{heading:.40}"' for heading in others], 6)
        repair = f"name it with {wanted.key}"
        if by_heading is None and max(shares.values()) > _STRAY_SHARE:
            raise InputError(
                f'In {table.label}, "{chosen.heading:.40}" holds dates, and so does {names}. Choose one, and {repair}.'
            )
        warn(
            "unused",
            f'The {wanted.what} of {table.label} are taken from "{chosen.heading:.40}", not from {names}. '
            f"To use another column, {repair}.",
        )
    return chosen


def _in_typical_year(column: Column) -> Column | None:
    """Give a year to days that have none, such as 01-31 or 31 Jan. Jan-20 and Feb-20 are months instead."""
    pairs = [_DAY_AND_MONTH.fullmatch(text) for text in column.text()[:400]]
    if len(pairs) < 28 or not all(pairs):
        return None
    sides = np.array([pair.groups() for pair in pairs if pair])
    counting = int((sides[1:] != sides[:-1]).sum(axis=0).argmax())
    if set(np.char.lstrip(sides[:, counting], "0")) < set(map(str, range(1, 14))) or month_number(sides[0, counting]):
        return None
    spelling = rf"{TYPICAL_YEAR}-\1-\2" if counting else rf"{TYPICAL_YEAR}-\2-\1"
    return replace(column, cells=[_DAY_AND_MONTH.sub(spelling, text) for text in column.text()])


def _from_column(column: Column, *, whole_dates: bool) -> Times:
    column = column.without_gaps()
    typical = None if whole_dates else _in_typical_year(column)
    moments = (typical or column).dates(months=not whole_dates)
    sample = sample_of(typical or column)
    if since_1970(sample) is not None:
        moments = moments + int(utc_offset_s(column.table))
    written = [date for date in map(read_date, sample) if date is not None]
    has_days = not written or any(date.has_day for date in written)
    return Times(moments, f'"{column.heading}"', typical is None, has_days)


def _from_parts(table: Table, parts: Parts) -> Times:
    names = [name.replace("_", " ") for name, column in zip(parts._fields, parts, strict=True) if column]
    source = " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))
    return Times(join_parts(table, parts), source, bool(parts.year), parts.give_days)


def _headed_column(table: Table, wanted: ColumnSpec) -> Column | None:
    """Find the filled column that is headed as the dates, or the first if it has no heading and may label the rows."""
    headed = table.find(wanted)
    if headed is not None:
        return None if headed.blanks().all() else headed
    if not table.headings or not re.fullmatch(r"(unnamed.*)?", table.headings[0], re.I):
        return None
    first = table.column(0)
    has_parts = table.find(YEAR) or table.find(MONTH)
    return first if month_number(first.text()[0]) or (holds_dates(first) and not has_parts) else None


def _warn_if_parts_differ(table: Table, times: Times, warn: Warn) -> None:
    with suppress(InputError):
        parts = find_parts(table, None)
        if parts.year and parts.give_days:
            apart = np.abs(times.moments - join_parts(table, parts))
            if (apart > np.timedelta64(1, "D")).any() or (apart == np.timedelta64(1, "D")).mean() > 0.5:
                warn(
                    "unused",
                    f"The dates of {table.label} are taken from {times.source}, "
                    "not from its year, month and day, which differ.",
                )


def _days_as_numbers(table: Table) -> Column | None:
    """Find dates such as 46000 or 202612. They look like any number, but time usually comes first."""
    columns = (table.find(_clock_spec(table.keys)), table.column(0))
    return next((column for column in columns if column and holds_dates(column, expected=True)), None)


def _by_parts(table: Table, parts: Parts, wanted: ColumnSpec, warn: Warn, *, whole_dates: bool) -> Times | None:
    """Date the rows by their parts, unless a column of whole dates serves better."""
    held = columns_of_dates(table)
    has_dates = bool(parts.year) and parts.give_days
    if whole_dates and not has_dates:
        return None
    rows_told_apart = len(set(zip(*(part.cells for part in parts if part), strict=True)))
    by_month = parts.month is not None and rows_told_apart == len(table.rows)
    has_some = bool(parts.month or parts.day_of_year or (parts.year and parts.day))
    if not (has_dates or by_month or (has_some and not held)):
        return None
    try:
        times = _from_parts(table, parts)
    except InputError:
        if held:
            return None
        raise
    if not whole_dates:
        times = replace(times, moments=with_clock(table, times.moments, _clock_spec(table.keys)))
        if held and len(np.unique(times.moments)) <= 0.9 * len(times.moments):
            return None  # the other column may have the hours
    for column in held:
        warn(
            "unused",
            f'The dates under "{column.heading:.40}" in {table.label} are not used, because it has columns '
            f"for their parts. To use them, name that column with {wanted.key}.",
        )
    return times


def find_times(
    table: Table, wanted: ColumnSpec, warn: Warn, *, whole_dates: bool = False, by_content: bool = True
) -> Times | None:
    """Find when each row was measured.

    A named or headed column comes first; then a year, a month and a day; then any column that holds dates.

    Args:
        table: The rows to date.
        wanted: The column of dates.
        warn: Is told of other dates that are not used.
        whole_dates: Whether each row is an event on a day of a real year. Otherwise the rows are a record: they may
            stand for months or for a typical year, and a column of times of day is added to the dates.
        by_content: Whether a column may be taken for its dates alone.

    Returns:
        The times, or None if the table has none.

    Raises:
        InputError: If the dates cannot be read, or two columns could hold them.
    """
    headed = _headed_column(table, wanted)
    is_part = headed is not None and holds_months(headed)
    if headed is None or is_part or not (wanted.named or holds_dates(headed, expected=True)):
        times = _by_parts(table, find_parts(table, headed), wanted, warn, whole_dates=whole_dates)
        if times is not None:
            return times
    column = find_date_column(table, wanted, warn) if headed or by_content else None
    column = column or headed or (None if whole_dates else _days_as_numbers(table))
    if column is None or column.blanks().all():
        return None
    times = _from_column(column, whole_dates=whole_dates)
    if wanted.named is None and times.has_years:
        _warn_if_parts_differ(table, times, warn)
    if whole_dates:
        return times
    return replace(times, moments=with_clock(table, times.moments, _clock_spec(table.keys)))


def require_times(table: Table, wanted: ColumnSpec, warn: Warn, *, whole_dates: bool = False) -> Times:
    """Find the times of a table's rows as ``find_times`` does, and refuse a table that has none."""
    times = find_times(table, wanted, warn, whole_dates=whole_dates)
    if times is None:
        raise InputError(
            f"{table.label} has no column of dates{'' if whole_dates else ' or months'}; its columns are: "
            f"{table.listing()}. Write the dates like 2026-12-31, or name their column with {wanted.key}."
        )
    return times
