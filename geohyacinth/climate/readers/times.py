"""When each row of a weather table was measured, from one column or from several."""

import re

import numpy as np
import pandas as pd

from geohyacinth.climate.readers.preamble import utc_offset_s
from geohyacinth.common import InputError
from geohyacinth.common.dates import month_number, read_date, split_clock
from geohyacinth.scenario.sections.climate import RecordSection, TimeColumns
from geohyacinth.tables import Column, ColumnSpec, Table
from geohyacinth.tables.date_columns import DAY, MONTH, YEAR, holds_months, join_date, read_months, read_whole

TYPICAL_YEAR = 2000
"""Stands for the year of a table that has none. It is a leap year, so that every day fits."""

_DATES = (
    *("date", "date time", "local date", "date time local", "timestamp", "valid time", "datum", "fecha", "data"),
    *("yyyymmdd", "yearmoda", "observation date", "obs date", "date utc", "datetime utc", "year month", "period"),
)
_DAY_OF_YEAR = ColumnSpec("days of the year", ("doy", "day of year", "yday", "julian day"))
_CLOCKS = ("time", "hour", "hr", "hh", "time utc", "local time", "tyd", "uhrzeit", "heure", "hora")


def wanted_times(section: RecordSection) -> list[ColumnSpec]:
    named = section.columns or TimeColumns()
    date = ColumnSpec("dates", _DATES, named.date, section.key("columns.date"))
    clock = ColumnSpec("times", _CLOCKS, named.time, section.key("columns.time"))
    return [date, YEAR, MONTH, DAY, _DAY_OF_YEAR, clock]


def _are_dates(column: Column) -> bool:
    return "unix" in column.heading.lower() or any(map(read_date, column.text()[:50]))


def _seconds(column: Column) -> np.ndarray:
    """Times of day, written as 14:30, 14 or 1430."""
    texts = column.text()
    if any(":" in text for text in texts):
        clocks = {text: split_clock(text.lower())[1] if text else 0 for text in set(texts)}
        if wrong := [row for row, text in enumerate(texts) if clocks[text] is None]:
            raise column.fault(wrong[0], "is not a time. Write it like 14:30.")
        return np.array([clocks[text] for text in texts])
    hours = np.nan_to_num(column.numbers())
    if hours.max() > 24:
        hours = hours // 100 + hours % 100 / 60
    if (impossible := (hours < 0) | (hours > 24)).any():
        raise column.fault(int(impossible.argmax()), "is not a time. Write it like 14:30.")
    return np.asarray((hours * 3600).round().astype(int))


def _from_dates(column: Column, section: RecordSection) -> np.ndarray:
    if "unix" in column.heading.lower():
        dates = np.asarray(
            pd.to_datetime(column.numbers() + utc_offset_s(column.table), unit="s", errors="coerce").as_unit("s")
        )
    else:
        dates = column.dates(section.date_order, key=section.key("date_order"), months=True)
    if (blank := np.isnat(dates)).any():
        raise InputError(f"There is no date in {column.place(int(blank.argmax()))}. Fill it in, or remove that row.")
    return dates


def read_times(table: Table, section: RecordSection) -> tuple[np.ndarray, bool]:
    """datetime64 for each row, and whether the years are real."""
    wanted = wanted_times(section)
    date, year, month, day, day_of_year, clock = (table.find(column) for column in wanted)
    if date is None:
        first = table.column(0)
        unnamed = first if re.fullmatch(r"(unnamed.*)?", first.heading, re.I) else None
        dated = (column for column in (clock, day, month, unnamed) if column and _are_dates(column))
        date = next(dated, None) or month or (None if year else unnamed)
    if date is not None and holds_months(date):
        if date is month or wanted[0].named or any(map(month_number, date.text())):
            date, month = None, date
        else:
            date, day = None, day or date  # Year, Month, Date
    if date is not None:
        times = _from_dates(date, section)
    elif month or (year and (day_of_year or day)):
        years = read_whole(year, 1700, 2300) if year else np.full(len(table.rows), TYPICAL_YEAR)
        through_year = year and day_of_year and not (month and day)
        months = None if through_year or month is None else read_months(month)
        times = join_date(years, months, day_of_year if through_year else day)
    else:
        raise InputError(
            f"{table.label} has no column of dates or months; its columns are: {table.listing()}. "
            f'If one of them is, head it "date", or name it with {wanted[0].key}.'
        )
    if clock and clock.heading != (date and date.heading) and (times == times.astype("datetime64[D]")).all():
        times = times + _seconds(clock)
    return times, bool(date or year)
