"""Weather tables as they are laid out: months across, several places in one, and facts above the headings."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from geohyacinth.climate.readers.noaa import noaa_table
from geohyacinth.climate.readers.preamble import facts_above, number_in, title_of
from geohyacinth.climate.readers.readings import Place
from geohyacinth.climate.readers.times import wanted_times
from geohyacinth.common import Warn
from geohyacinth.common.dates import month_number
from geohyacinth.common.text import compact
from geohyacinth.scenario.sections.climate import RecordSection
from geohyacinth.tables import ColumnSpec, Table, read_table
from geohyacinth.tables.date_columns import YEAR
from geohyacinth.tables.numbers import readings
from geohyacinth.tables.table import Cell, as_text

MONTHS_ACROSS = [
    ColumnSpec("months", lambda heading, month=month: 0 if month_number(heading) == month else None)  # type: ignore[misc]
    for month in range(1, 13)
]
_CODE = ColumnSpec("stations", ("location id", "station id", "stn id", "station number", "station", "stn", "site id"))
_NAME = ColumnSpec("places", ("station name", "name", "location", "city", "site", "place", "town"))
_LONGITUDE, _LATITUDE = ColumnSpec("longitudes", ("longitude", "lon")), ColumnSpec("latitudes", ("latitude", "lat"))
_ELEVATION = ColumnSpec("elevations", ("elevation", "altitude", "elev", "elevation m", "altitude m", "elevation ft"))
_NUMBER = r"([-−]?\d+(?:[.,]\d+)?)"
_FEET = re.compile(r"(?<![a-z])(ft|feet)\b", re.I)


def months_down(table: Table) -> Table:
    """A table with a column for each month, turned to have a row for each. Any other is returned as it is."""
    months = {i: month for i, heading in enumerate(table.headings) if (month := month_number(heading))}
    if len(set(months.values())) < 6:
        return table
    keys = [column for wanted in (YEAR, _CODE, _LONGITUDE, _LATITUDE) if (column := table.find(wanted))]
    # The Year to the right of December is the year's mean.
    keys = [column for column in keys if table.headings.index(column.heading) < min(months)]
    naming = [i for i in range(min(months)) if table.headings[i] not in [column.heading for column in keys]]
    names = [" ".join(as_text(row[i]) for i in naming).strip() or "values" for row in table.rows]
    turned: dict[tuple[Cell, ...], dict[str, Cell]] = {}
    numbers: dict[tuple[Cell, ...], int] = {}
    for number, row in enumerate(table.rows):
        for i, month in months.items():
            key = (float(month), *(column.cells[number] for column in keys))
            while names[number] in turned.get(key, {}):
                names[number] += " "  # keep a repeated name distinct, so that it is refused as ambiguous
            turned.setdefault(key, {})[names[number]] = row[i]
            numbers.setdefault(key, table.row_numbers[number])
    distinct = list(dict.fromkeys(names))
    return replace(
        table,
        headings=["month", *(column.heading for column in keys), *distinct],
        rows=[[*key, *map(values.get, distinct)] for key, values in turned.items()],
        row_numbers=list(numbers.values()),
        row_word=f"the {table.row_word}s from",
    )


def _place(names: tuple[str, ...], east: float | None, north: float | None, height_m: float | None) -> Place:
    known = east is not None and north is not None and abs(east) <= 360 and abs(north) <= 90
    position = (east, north) if known else None
    return Place(names, position, height_m if height_m is not None and -450 <= height_m <= 6000 else None)  # type: ignore[arg-type]


def _place_in_title(table: Table, names: tuple[str, ...]) -> Place:
    for facts in facts_above(table):
        if "locationid" not in facts or names[:1] == (facts["locationid"],):
            return _place(names, *(number_in(facts.get(key, "")) for key in ("longitude", "latitude", "elevation")))
    title, angles = title_of(table), []
    for name, negative in (("longitude", "W"), ("latitude", "S")):
        angle = re.search(rf"{name}[\s:=]+{_NUMBER}(?:\s*°?\s*([NSEW])\b|(?!\s*[°\d.,]))", title, re.I)
        degrees = number_in(angle[1]) if angle else None
        angles.append(-abs(degrees) if angle and degrees and (angle[2] or "").upper() == negative else degrees)
    height_m = None
    if height := re.search(
        r"(?:elevation|altitude)(?:.*=|[\s:]+)\s*([-−]?\d[\d., ]*?)\s*(m|meters|metres|ft|feet)\b", title, re.I
    ):
        # Nobody gives a height to the millimetre, so 1,162 m is over a kilometre.
        sizes = [size for size in readings(height[1]).values() if size <= 20_000]
        height_m = max(sizes) * (0.3048 if _FEET.match(height[2]) else 1) if sizes else None
    return _place(names, angles[0], angles[1], height_m)


def _last_number(table: Table, wanted: ColumnSpec) -> float | None:
    if (column := table.find(wanted)) is None:
        return None
    value = next((number for text in reversed(column.text()) if (number := number_in(text)) is not None), None)
    return value * 0.3048 if value and _FEET.search(column.heading) else value


def by_place(table: Table) -> list[tuple[Place, Table]]:
    """The rows of each place in the table."""
    columns = [column for wanted in (_CODE, _NAME) if (column := table.find(wanted))]
    # Without a station's code beside it, Name may be that of whoever read the thermometer.
    naming = [column.text() for column in columns if len(columns) == 2 or compact(column.heading) != "name"]
    locating = [column.text() for wanted in (_LONGITUDE, _LATITUDE) if (column := table.find(wanted))]
    groups: dict[tuple[str, ...], list[int]] = {}
    key: tuple[str, ...] = ()
    for row in range(len(table.rows)):
        # A station keeps its code when it is moved, and people write a name on its first row only.
        own = tuple(texts[row] for texts in naming[:1] or locating)
        groups.setdefault(key := own if any(own) else key, []).append(row)
    places = []
    for rows in groups.values():
        part = table.only(np.array(rows)) if len(groups) > 1 else table
        names = tuple(dict.fromkeys(texts[rows[0]] for texts in naming if texts[rows[0]]))
        above = _place_in_title(table, names)
        own_place = _place(names, *(_last_number(part, wanted) for wanted in (_LONGITUDE, _LATITUDE, _ELEVATION)))
        height_m = above.elevation_m if own_place.elevation_m is None else own_place.elevation_m
        places.append((Place(names, own_place.position or above.position, height_m), part))
    return places


def places_in(
    source: Path | pd.DataFrame, section: RecordSection, wanted: list[ColumnSpec], warn: Warn
) -> list[tuple[Place, Table]]:
    """The rows of each place in a file, with time running down."""
    wanted = [*wanted_times(section), *wanted, *MONTHS_ACROSS]
    table = read_table(source, wanted, warn, sheet=section.sheet, sheet_key=section.key("sheet"), special=noaa_table)
    return by_place(months_down(table.where(section.where)))
