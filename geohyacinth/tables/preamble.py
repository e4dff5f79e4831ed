"""What the lines above a table's headings say about it."""

import re

from geohyacinth.common.text import compact
from geohyacinth.tables.numbers import possible_numbers
from geohyacinth.tables.table import Column, Table

_MOST_LINES = 100
_GAP_CODE = re.compile(r"\b(?:missing|no ?data|fill ?value)\b[^\n]*?(?<![\w.,-])(-\d+(?:[.,]\d+)?)(?![\w/-])", re.I)


def title_of(table: Table) -> str:
    """Give the lines above the headings as one text."""
    return "\n".join(" ".join(row) for row in table.preamble[:_MOST_LINES])


def number_in(text: str) -> float | None:
    """Read a number, taking any lone mark in it for the decimal mark. The result is None for other text."""
    return min(possible_numbers(text).values(), key=abs, default=None)


def facts_above(table: Table) -> list[dict[str, str]]:
    """Read the small table of places that Open-Meteo puts first, as one dict for each place."""
    rows = [row for row in table.preamble[:1000] if any(row)]
    for start, row in enumerate(rows):
        names = [compact(cell) for cell in row]
        if {"latitude", "longitude"} <= set(names):
            facts = []
            for values in rows[start + 1 :]:
                if number_in(values[0]) is None:
                    break
                facts.append(dict(zip(names, values, strict=False)))
            return facts
    return []


def utc_offset_s(table: Table) -> float:
    """Give the seconds by which the table's own clock is ahead of UTC, or 0 if it does not say."""
    offsets = (number_in(facts.get("utcoffsetseconds", "")) for facts in facts_above(table))
    return next(offsets, None) or 0


def _legend_pattern(heading: str) -> re.Pattern[str]:
    return re.compile(rf"^[\W\d]*{re.escape(heading)}[ :=]+(.*)", re.M)


def legend_of(column: Column) -> str:
    """Give what follows the heading on a line of its own, as in "TX = Maximum temperature (in 0.1 °C)"."""
    line = _legend_pattern(column.heading).search(title_of(column.table)) if column.heading else None
    return line[1] if line else ""


def lines_about_all(table: Table) -> list[str]:
    """Give the lines above the headings, less those that explain one column."""
    legends = [_legend_pattern(heading) for heading in table.headings[:200] if heading]
    return [line for line in title_of(table).split("\n") if not any(legend.match(line) for legend in legends)]


def stated_gap_codes(table: Table) -> list[float]:
    """Find the negative numbers that the lines above declare, as in "missing values are indicated by -999.000"."""
    codes = map(number_in, _GAP_CODE.findall(title_of(table)))
    return [code for code in codes if code is not None]
