"""Moments that are spread over several columns: a year, a month, a day, and a time of day."""

import re
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from geohyacinth.common.dates import month_number, read_date, split_clock
from geohyacinth.common.text import compact, plain
from geohyacinth.tables.names import ColumnSpec
from geohyacinth.tables.numbered_dates import since_1970, year_and_day
from geohyacinth.tables.numbers import is_blank, possible_numbers
from geohyacinth.tables.table import Column, Table, as_text

TYPICAL_YEAR = 2000
"""Stands for the year of a table that has none. It is a leap year, so that every day fits."""

YEAR = ColumnSpec("years", ("year", "yr", "yyyy", "yy", "jaar", "jahr", "annee", "ano", "anno"))
MONTH = ColumnSpec(
    "months", ("month", "months", "mo", "mon", "maand", "monat", "mois", "mes", "mese", "month name", "mm")
)
DAY = ColumnSpec("days", ("day", "dy", "dd", "day of month", "dag", "tag", "jour", "dia", "giorno"))
DAY_OF_YEAR = ColumnSpec("days of the year", ("doy", "day of year", "yday", "julian day"))
CLOCKS = ("time", "hour", "hr", "hh", "hh:mm", "tyd", "uhrzeit", "heure", "hora")
_MINUTE = ColumnSpec("minutes", ("minute", "minutes", "minuto"))

_ONE_TO_99 = re.compile(r"[0-9]{1,2}(\.0*)?")
_ZONE = re.compile(r" ?(utc|gmt|z|h|hrs?)$")
_SAMPLE_ROWS = 60
_DATE_HEADING = re.compile(r"dat[aeu]|time|fecha|epoch|unix|millis|^(dt|ts|t)$", re.I)
_LIKE_A_DATE = re.compile(r"\d[-/.]\d\d?[-/.]\d|^\d{4}[-/]\d\d?$|^\d\d?[-/]\d{4}$|^\d{8}|[^\W\d]{3}|年")
"""Angles such as 25 12 30, and numbers such as 45000 and 2026.5, would parse as dates too."""


class Parts(NamedTuple):
    """The columns that hold the parts of a date, where there are any."""

    year: Column | None = None
    month: Column | None = None
    day: Column | None = None
    day_of_year: Column | None = None

    @property
    def give_days(self) -> bool:
        """Whether they tell the day within a year."""
        return bool(self.day_of_year or (self.month and self.day))


def sample_of(column: Column) -> list[str]:
    """Take filled cells from all along a column."""
    step = max(1, len(column.cells) // _SAMPLE_ROWS)
    spread = [as_text(cell) for cell in column.cells[::step] if not is_blank(cell)]
    return spread or [as_text(cell) for cell in dict.fromkeys(column.cells) if not is_blank(cell)][:_SAMPLE_ROWS]


def holds_dates(column: Column, *, expected: bool = False) -> bool:
    """Tell whether most cells are dates. Numbers that may be counts or codes pass only if dates are ``expected``."""
    texts = sample_of(column)
    expected = expected or bool(_DATE_HEADING.search(column.heading))
    moments = since_1970(texts)
    if moments is not None:
        return expected or bool((moments.astype(int) % 60 == 0).all())
    if expected and year_and_day(texts) is not None:
        return True
    dates = [text for text in texts if (expected or _LIKE_A_DATE.search(text)) and read_date(text)]
    all_numbers = all(map(possible_numbers, texts))
    return len(dates) > len(texts) * (0.9 if all_numbers and not expected else 0.5)


def holds_months(column: Column) -> bool:
    """Tell whether most cells are names of months, or numbers of two digits at most."""
    months = [bool(month_number(text) or _ONE_TO_99.fullmatch(text)) for text in column.text()[:50]]
    return 2 * sum(months) > len(months)


def _whole_numbers(column: Column, lowest: int, highest: int) -> np.ndarray:
    values = column.numbers()
    wrong = ~((values >= lowest) & (values <= highest) & (values % 1 == 0))
    if wrong.any():
        raise column.fault(int(wrong.argmax()), f"is not a whole number from {lowest} to {highest}. {_repair(column)}")
    return values.astype(int)


def _repair(column: Column) -> str:
    return f"Correct it, or leave its row out with {column.table.keys.key('where')}."


def _years(column: Column) -> np.ndarray:
    """Read years. Under the heading YY they may have two digits, and then run from 1950 to 2049."""
    if compact(column.heading) == "yy" and all(len(text) <= 2 for text in column.text()):
        years = _whole_numbers(column, 0, 99)
        return np.asarray(years + np.where(years < 50, 2000, 1900))
    return _whole_numbers(column, 1700, 2300)


def _months(column: Column) -> np.ndarray:
    texts = column.text()
    numbers = {
        text: month_number(text) or (int(text[:2].rstrip(".")) if _ONE_TO_99.fullmatch(text) else 0)
        for text in set(texts)
    }
    wrong = [row for row, text in enumerate(texts) if not 1 <= numbers[text] <= 12]
    if wrong:
        raise column.fault(wrong[0], f"is not a month, by name or from 1 to 12. {_repair(column)}")
    return np.array([numbers[text] for text in texts])


def with_parts_named(table: Table) -> Table:
    """Spell out the headings that only their neighbours explain.

    After the hours, "mm" is the minute and not the month. After the months, "DD" is the day and not a direction.
    """
    hours = ColumnSpec("hours", ("hour", "hr", "hh"))
    minutes = ColumnSpec("minutes", ("mm", "mn", "mi", "min"))
    headings = list(table.headings)
    for index in range(1, len(headings)):
        for before, own, name in ((hours, minutes, "minute"), (MONTH, ColumnSpec("days", ("dd",)), "day")):
            fits = before.rank(headings[index - 1]) is not None and own.rank(headings[index]) is not None
            if not fits:
                continue
            is_named = headings[index] in table.keys.columns.values()
            if not is_named and all(re.fullmatch("[0-5]?[0-9]", text) for text in sample_of(table.column(index))):
                headings[index] = name
    return replace(table, headings=headings)


def find_parts(table: Table, date: Column | None) -> Parts:
    """Find the parts of a date. The column that is headed as the ``date`` may hold just the months or the days."""
    columns = [table.find(wanted) for wanted in (YEAR, MONTH, DAY, DAY_OF_YEAR)]
    parts = Parts(*(None if one is None or holds_dates(one) or one.blanks().all() else one for one in columns))
    if date is None or not holds_months(date):
        return parts
    if parts.month is None or parts.month.cells == date.cells:
        return parts._replace(month=date)
    return parts._replace(day=parts.day or date)


def join_parts(table: Table, parts: Parts) -> np.ndarray:
    """Give each row's date as datetime64[s]: in the typical year if it has no year, and the 1st if it has no day."""
    years = _years(parts.year) if parts.year else np.full(len(table.rows), TYPICAL_YEAR)
    counts_through_year = parts.day_of_year is not None and not (parts.month and parts.day)
    periods = (years - 1970).astype("datetime64[Y]")
    if parts.month is not None and not counts_through_year:
        periods = periods.astype("datetime64[M]") + (_months(parts.month) - 1)
    day = parts.day_of_year if counts_through_year else parts.day
    if day is None:
        return np.asarray(periods.astype("datetime64[s]"))
    dates = periods.astype("datetime64[D]") + (_whole_numbers(day, 1, 366) - 1)
    wrong = dates.astype(periods.dtype) != periods
    if wrong.any():
        raise day.fault(int(wrong.argmax()), f"is not a day of {periods[wrong.argmax()]}. {_repair(day)}")
    return np.asarray(dates.astype("datetime64[s]"))


def _holds_clocks(column: Column) -> bool:
    """Tell whether a column holds 14:30, 1400 UTC or 0900; or whole hours from midnight to the evening."""
    texts = {plain(text) for text in column.text()[:500] if text}
    if all(text.isdecimal() and int(text) <= 24 for text in texts):
        return len(texts) >= 4 and min(map(int, texts)) == 0 and max(map(int, texts)) >= 18
    packed = all(re.fullmatch(r"([01]\d|2[0-4])([0-5]\d){1,2}", _ZONE.sub("", text)) for text in texts)
    return len(texts) > 1 and ((packed and min(texts) < "1") or all(not split_clock(text)[0] for text in texts))


def _seconds(column: Column) -> np.ndarray:
    """Read times of day that are written as 14:30, 2:30 p, 14, 1430 UTC or 143000."""
    texts = [_ZONE.sub("", text.lower()) if re.search(r"\w", text) else "" for text in column.text()]
    fault = f"is not a time. Write it like 14:30, or name another column with {column.table.keys.key('columns.time')}."
    if any(re.search("[:ahp]", text) for text in set(texts)):
        spelt = {text: re.sub(r"^(\d\d?) ?(?=[ap])", r"\1:00 ", text) for text in set(texts)}
        clocks = {text: split_clock(spelling)[1] if text else 0 for text, spelling in spelt.items()}
        wrong = [row for row, text in enumerate(texts) if clocks[text] is None]
        if wrong:
            raise column.fault(wrong[0], fault)
        return np.array([clocks[text] for text in texts])
    hours = np.nan_to_num(replace(column, cells=texts).numbers())
    usual = np.percentile(hours, 90, method="higher")
    if usual > 2400:
        hours = hours // 10_000 + hours // 100 % 100 / 60 + hours % 100 / 3600
    elif usual > 24:
        hours = hours // 100 + hours % 100 / 60
    impossible = (hours < 0) | (hours > 24)
    if impossible.any():
        raise column.fault(int(impossible.argmax()), fault)
    return np.asarray((hours * 3600).round().astype(int))


def with_clock(table: Table, days: np.ndarray, wanted: ColumnSpec) -> np.ndarray:
    """Add the times of day to the dates. They matter only where a date has several rows."""
    known = days[~np.isnat(days)]
    if len(np.unique(known)) == len(known) or (known != known.astype("datetime64[D]")).any():
        return days
    clock = table.find(wanted)
    if clock is None or (wanted.named is None and holds_dates(clock) and not _holds_clocks(clock)):
        clocks = filter(_holds_clocks, table.columns())
        clock = max(clocks, key=lambda column: len(set(zip(days.tolist(), column.cells, strict=True))), default=None)
    if clock is None:
        return days
    minute = table.find(_MINUTE)
    return np.asarray(days + _seconds(clock) + (60 * _whole_numbers(minute, 0, 59) if minute else 0))
