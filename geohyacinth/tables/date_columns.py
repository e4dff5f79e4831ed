"""Dates that a table spreads over several columns: year, month and day."""

import re

import numpy as np

from geohyacinth.common.dates import month_number
from geohyacinth.tables.names import ColumnSpec
from geohyacinth.tables.table import Column, Table

_ONE_TO_99 = re.compile(r"[0-9]{1,2}(\.0*)?")
YEAR = ColumnSpec("years", ("year", "yr", "yyyy", "jaar", "jahr", "annee", "ano", "anno"))
MONTH = ColumnSpec(
    "months", ("month", "months", "mo", "mon", "maand", "monat", "mois", "mes", "mese", "month name", "mm")
)
DAY = ColumnSpec("days", ("day", "dy", "dd", "day of month", "dag", "tag", "jour", "dia", "giorno"))


def read_whole(column: Column, lowest: int, highest: int) -> np.ndarray:
    values = column.numbers()
    if (wrong := ~((values >= lowest) & (values <= highest) & (values % 1 == 0))).any():
        raise column.fault(int(wrong.argmax()), f"is not a whole number from {lowest} to {highest}. Correct it.")
    return values.astype(int)


def holds_months(column: Column) -> bool:
    months = [bool(month_number(text) or _ONE_TO_99.fullmatch(text)) for text in column.text()[:50]]
    return 2 * sum(months) > len(months)


def read_months(column: Column) -> np.ndarray:
    texts = column.text()
    numbers = {
        text: month_number(text) or (int(text[:2].rstrip(".")) if _ONE_TO_99.fullmatch(text) else 0)
        for text in set(texts)
    }
    if wrong := [row for row, text in enumerate(texts) if not 1 <= numbers[text] <= 12]:
        raise column.fault(wrong[0], "is not a month. Write its name, or a number from 1 to 12.")
    return np.array([numbers[text] for text in texts])


def join_date(years: np.ndarray, months: np.ndarray | None, day: Column | None) -> np.ndarray:
    """Without months, ``day`` counts through the year."""
    periods = (years - 1970).astype("datetime64[Y]")
    if months is not None:
        periods = periods.astype("datetime64[M]") + (months - 1)
    if day is None:
        return periods.astype("datetime64[s]")
    dates = periods.astype("datetime64[D]") + (read_whole(day, 1, 366) - 1)
    if (wrong := dates.astype(periods.dtype) != periods).any():
        raise day.fault(int(wrong.argmax()), f"is not a day of {periods[wrong.argmax()]}. Correct it.")
    return np.asarray(dates.astype("datetime64[s]"))


def dates_in_three_columns(table: Table) -> np.ndarray | None:
    """The dates of a table that has a year, a month and a day column."""
    year, month, day = map(table.find, (YEAR, MONTH, DAY))
    return join_date(read_whole(year, 1700, 2300), read_months(month), day) if year and month and day else None
