"""Opening a table of weather or wind, and parting it by station."""

import re
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

import numpy as np
import pandas as pd

from geohyacinth.climate.readers.noaa import noaa_table, with_noaa_conventions
from geohyacinth.climate.readers.readings import Place
from geohyacinth.climate.readers.wide_tables import ACROSS, time_running_down
from geohyacinth.common import InputError, Warn
from geohyacinth.common.text import compact
from geohyacinth.scenario.sections.climate import RecordSection
from geohyacinth.tables import Column, ColumnSpec, Table
from geohyacinth.tables.headings import is_wanted
from geohyacinth.tables.numbers import possible_numbers
from geohyacinth.tables.places import STATIONS, only_seem_names, spelt_alike
from geohyacinth.tables.preamble import facts_above, number_in, title_of
from geohyacinth.tables.series import open_series
from geohyacinth.tables.where import names_column

_CODED = (*STATIONS, "stations", "location", "site")
_CODE = ColumnSpec("stations", (*(f"{a} {b}" for b in ("id", "number", "no", "code") for a in _CODED), *STATIONS))
_NAME = ColumnSpec("places", ("station name", "name", "location", "city", "site", "place", "town", "dam", "lake"))
_LONGITUDE = ColumnSpec("longitudes", ("longitude", "lon"))
_LATITUDE = ColumnSpec("latitudes", ("latitude", "lat"))
_ELEVATION = ColumnSpec("elevations", ("elevation", "altitude", "elev", "elevation m", "altitude m", "elevation ft"))
_NUMBER = r"([-−]?\d+(?:[.,]\d+)?)"
_HEIGHT = re.compile(r"(?:elevation|altitude)(?:.*=|[\s:]+)\s*([-−]?\d[\d., ]*?)\s*(m|meters|metres|ft|feet)\b", re.I)
_GPS_WANDERS_DEGREES = 0.001
_FEET = re.compile(r"(?<![a-z])(ft|feet)\b", re.I)
_FOOT_M = 0.3048


def _place(names: tuple[str, ...], east: float | None, north: float | None, height_m: float | None) -> Place:
    """Make a place, less a position or a height that cannot be."""
    position = None
    if east is not None and north is not None and abs(east) <= 360 and abs(north) <= 90:
        position = (east, north)
    return Place(names, position, height_m if height_m is not None and -450 <= height_m <= 6000 else None)


def _angle_in(title: str, name: str, negative_side: str) -> float | None:
    angle = re.search(rf"{name}[\s:=]+{_NUMBER}(?:\s*°?\s*([NSEW])\b|(?!\s*[°\d.,]))", title, re.I)
    degrees = number_in(angle[1]) if angle else None
    return -abs(degrees) if angle and degrees and (angle[2] or "").upper() == negative_side else degrees


def _height_in(title: str) -> float | None:
    height = _HEIGHT.search(title)
    # Nobody gives a height to the millimetre, so 1,162 m is over a kilometre.
    sizes = [size for size in possible_numbers(height[1]).values() if size <= 20_000] if height else []
    return max(sizes) * (_FOOT_M if _FEET.match(height[2]) else 1) if height and sizes else None


def _place_in_title(table: Table, names: tuple[str, ...]) -> Place:
    for facts in facts_above(table):
        if "locationid" not in facts or names[:1] == (facts["locationid"],):
            return _place(names, *(number_in(facts.get(key, "")) for key in ("longitude", "latitude", "elevation")))
    title = title_of(table)
    return _place(names, _angle_in(title, "longitude", "W"), _angle_in(title, "latitude", "S"), _height_in(title))


def _find(table: Table, wanted: ColumnSpec) -> Column | None:
    """Find a column that a run can do without, so that two under one heading are no error."""
    with suppress(InputError):
        return table.find(wanted)
    return None


def _last_number(table: Table, wanted: ColumnSpec) -> float | None:
    column = _find(table, wanted)
    if column is None:
        return None
    value = next((number for number in map(number_in, reversed(column.text())) if number is not None), None)
    return value * _FOOT_M if value and _FEET.search(column.heading) else value


def _naming(table: Table) -> list[list[str]]:
    """Give the cells of the columns that hold a station's code and its name."""
    columns = [column for column in (_find(table, _CODE), _find(table, _NAME)) if column]
    columns = [column for column in columns if not only_seem_names(set(column.text()) - {""})]
    # Without a station's code beside it, Name may be that of whoever read the thermometer.
    return [spelt_alike(column.text()) for column in columns if len(columns) == 2 or compact(column.heading) != "name"]


def _are_joined(table: Table) -> bool:
    """Tell whether the user has listed stations in ``where``, which says that they are one place."""
    where = table.keys.where or ""
    headings = [heading for heading in table.headings if is_wanted(heading, (_CODE, _NAME))]
    return any(names_column(where, heading) for heading in headings) and bool(re.search(r"\bIN\b", where, re.I))


def _locating(table: Table) -> list[list[str]]:
    """Give the cells of the longitudes and latitudes, unless they differ no more than a GPS wanders."""
    columns = [column.text() for column in (table.find(_LONGITUDE), table.find(_LATITUDE)) if column]
    spans = [np.ptp([*filter(None, map(number_in, set(texts)))] or [0, 1]) for texts in columns]
    return columns if any(span >= _GPS_WANDERS_DEGREES for span in spans) else []


def by_place(table: Table) -> list[tuple[Place, Table]]:
    """Part a table's rows by station, or else by position."""
    naming = _naming(table)
    locating = _locating(table)
    telling = [] if not locating and _are_joined(table) else naming[:1] or locating
    groups: dict[tuple[str, ...], list[int]] = {}
    key: tuple[str, ...] = ()
    for row in range(len(table.rows)):
        # A station keeps its code when it is moved, and people write a name on its first row only.
        own = tuple(texts[row] for texts in telling)
        key = own if any(own) else key
        groups.setdefault(key, []).append(row)
    places = []
    for rows in groups.values():
        part = table.only(np.array(rows)) if len(groups) > 1 else table
        names = tuple(dict.fromkeys(texts[rows[0]] for texts in naming if texts[rows[0]]))
        above = _place_in_title(table, names)
        own_place = _place(names, *(_last_number(part, wanted) for wanted in (_LONGITUDE, _LATITUDE, _ELEVATION)))
        height_m = above.elevation_m if own_place.elevation_m is None else own_place.elevation_m
        places.append((Place(names, own_place.position or above.position, height_m), part))
    return places


def settled_headings(table: Table) -> list[str]:
    """List the columns that may change although the place does not: a station with a code may be moved or renamed."""
    if _find(table, _CODE):
        return [name for name in table.headings if is_wanted(name, (_CODE, _NAME, _LONGITUDE, _LATITUDE, _ELEVATION))]
    return []


def places_in(
    source: Path | pd.DataFrame, section: RecordSection, quantities: Sequence[str], warn: Warn
) -> list[tuple[Place, Table]]:
    """Open a table, and give the rows of each place in it, with time running down."""
    table = open_series(source, quantities, section.table_keys(), warn, also=ACROSS, special=noaa_table)
    return by_place(time_running_down(with_noaa_conventions(table), [_CODE, _LONGITUDE, _LATITUDE]))
