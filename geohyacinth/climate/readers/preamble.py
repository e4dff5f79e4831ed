"""What the lines above a weather table's headings say about it."""

import re

from geohyacinth.common.text import compact
from geohyacinth.tables import Column, Table
from geohyacinth.tables.numbers import readings


def title_of(table: Table) -> str:
    return "\n".join(" ".join(row) for row in table.preamble[:100])


def number_in(text: str) -> float | None:
    return min(readings(text).values(), key=abs, default=None)


def facts_above(table: Table) -> list[dict[str, str]]:
    """The small table of places that Open-Meteo puts first: one dict for each place."""
    rows = [row for row in table.preamble[:1000] if any(row)]
    for start, row in enumerate(rows):
        if {"latitude", "longitude"} <= set(names := [compact(cell) for cell in row]):
            facts = []
            for values in rows[start + 1 :]:
                if number_in(values[0]) is None:
                    break
                facts.append(dict(zip(names, values, strict=False)))
            return facts
    return []


def utc_offset_s(table: Table) -> float:
    offsets = (number_in(facts.get("utcoffsetseconds", "")) for facts in facts_above(table))
    return next(offsets, None) or 0


def legend_of(column: Column) -> str:
    """What follows the heading on a line of its own, as in "TX = Maximum temperature (in 0.1 degrees Celsius)"."""
    line = re.search(rf"^[\W\d]*{re.escape(column.heading)}[ :=]+(.*)", title_of(column.table), re.M)
    return line[1] if line else ""
