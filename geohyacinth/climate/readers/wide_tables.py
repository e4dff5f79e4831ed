"""Tables with a column for each month, or for each day of the month, turned so that time runs down."""

import calendar
import re
from dataclasses import replace

from geohyacinth.common.dates import month_number
from geohyacinth.tables import Column, ColumnSpec, Table
from geohyacinth.tables.date_parts import DAY, MONTH, YEAR
from geohyacinth.tables.preamble import title_of
from geohyacinth.tables.quantities import WEATHER, best_fit
from geohyacinth.tables.table import Cell, as_text

_YEAR = re.compile(r"(?<![\d.])(?:19|20)\d\d(?!\.?\d| ?m\b)")


def _day_number(heading: str) -> int | None:
    found = re.fullmatch(r"(?:d|day|dia|dag|value)?[ _]?(\d\d?)", heading, re.I)
    return int(found[1]) if found and 1 <= int(found[1]) <= 31 else None


ACROSS = [
    ColumnSpec("months", lambda heading, month=month: 0 if month_number(heading) == month else None)  # type: ignore[misc]
    for month in range(1, 13)
]
"""What a row of headings may be recognised by."""


def _axis(table: Table) -> tuple[str, dict[int, int]] | None:
    """Find what runs across, and the month or day of each such column."""
    for name, number_of, fewest in (("month", month_number, 6), ("day", _day_number, 28)):
        numbers = {i: number for i, number in enumerate(map(number_of, table.headings)) if number}
        if len(set(numbers.values())) >= fewest:
            return name, numbers
    return None


def _counts_days(column: Column) -> bool:
    texts = set(column.text())
    return len(texts) >= 28 and all(text.isdigit() and 1 <= int(text) <= 31 for text in texts)


def _exists(parts: dict[str, Cell]) -> bool:
    """Tell whether a date exists. Such a table has cells for 30 February too, often filled with a code."""
    year, month, day = (as_text(parts.get(name)) for name in ("year", "month", "day"))
    month_of_year = int(month) if month.isdigit() else month_number(month) or 0
    if not (day.isdigit() and int(day) <= 31 and 1 <= month_of_year <= 12):
        return True  # what is wrong with it is said when it is read
    return int(day) <= calendar.monthrange(int(year) if year.isdigit() else 2000, month_of_year)[1]


def _title_tells(title: str) -> tuple[str | None, str | None]:
    """Find the line that names a temperature, without its year; and the year, if there is just one."""
    years = set(_YEAR.findall(title))
    lines = (_YEAR.sub("", line).strip(" ,-") for line in title.split("\n"))
    return next((line for line in lines if best_fit(line, WEATHER)), None), years.pop() if len(years) == 1 else None


def time_running_down(table: Table, place_columns: list[ColumnSpec]) -> Table:
    """Turn a table with its months or days across. Any other table is returned as it is.

    The columns left of the months or days give the rest of the date, the place, and the name of each row's quantity.
    Where they give no name, or a table of days has no year, the title may.
    """
    axis = None if table.keys.heading_row == 0 else _axis(table)
    if axis is None:
        return table
    across, numbers = axis
    # The Year to the right of December is the year's mean.
    left = replace(table, headings=table.headings[: min(numbers)])
    parts = {"year": YEAR, "day": DAY} if across == "month" else {"year": YEAR, "month": MONTH}
    keys = {name: column for name, column in zip(parts, map(left.find, parts.values()), strict=True) if column}
    columns = list(left.columns())
    days = next(filter(_counts_days, columns), None)
    if across == "month" and days:
        keys["day"] = days
    keys |= {column.heading: column for column in map(left.find, place_columns) if column}
    naming = [column.text() for column in columns if column.heading not in [key.heading for key in keys.values()]]

    in_title, year = _title_tells(title_of(table))
    takes_year = "day" in (across, *keys) and "year" not in keys and year is not None

    turned: dict[tuple[Cell, ...], dict[str, Cell]] = {}
    row_numbers: dict[tuple[Cell, ...], int] = {}
    names: dict[str, None] = {}
    for index, row in enumerate(table.rows):
        if takes_year and not as_text(row[0]).isdigit():
            quantity, later = _title_tells(" ".join(map(as_text, row)))
            if later:  # a block for each year, under its own title
                in_title = quantity or in_title
                year = later
                continue
        of_title: dict[str, Cell] = {"year": year} if takes_year else {}
        name = " ".join(texts[index] for texts in naming).strip() or in_title or "values"
        for i, number in numbers.items():
            when = {across: float(number)} | of_title | {key: column.cells[index] for key, column in keys.items()}
            if _exists(when):
                values = turned.setdefault(tuple(when.values()), {})
                while name in values:
                    name += " "  # keep a repeated name distinct, so that it is refused as ambiguous
                values[name] = row[i]
                names[name] = None
                row_numbers.setdefault(tuple(when.values()), table.row_numbers[index])
    return replace(
        table,
        headings=[across, *["year"] * takes_year, *keys, *names],
        rows=[[*when, *map(values.get, names)] for when, values in turned.items()],
        row_numbers=list(row_numbers.values()),
        row_word=f"the {table.row_word}s from",
    )
