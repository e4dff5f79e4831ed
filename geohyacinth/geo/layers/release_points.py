"""Release points from a file, with the dates and numbers of a release log where it has them."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

import geopandas
import numpy as np
import pandas as pd
import shapely
from pyproj import CRS

from geohyacinth.common import InputError, Warn, counted
from geohyacinth.common.text import plain
from geohyacinth.geo.read.point_table import is_table, named_columns, read_places
from geohyacinth.geo.read.vectors import read_features, valid_shapes
from geohyacinth.scenario.sections.points import PointsLayer
from geohyacinth.scenario.sections.site import TimeSection
from geohyacinth.tables import Column, ColumnSpec, Table
from geohyacinth.tables.agent_names import agent_column
from geohyacinth.tables.times import columns_of_dates, find_times

_MAX_ADULTS = 1e9


def _with_shortened(*names: str) -> tuple[str, ...]:
    """A shapefile cuts the name of a column to ten letters."""
    return (*names, *(name[:10] for name in names))


_DATES = _with_shortened(
    *("release date", "date released", "date of release", "released on", "rel date"),
    *("date", "datum", "fecha", "date time", "event date", "visit date"),
)
_ADULTS = _with_shortened(
    *("adults", "adults released", "number of adults", "no of adults", "n adults", "num adults", "no adults"),
    *("adult weevils", "weevils", "weevils released", "number of weevils", "no of weevils", "n weevils"),
    *("insects", "insects released", "number of insects", "no of insects", "agents", "agents released"),
    *("number released", "no released", "n released", "quantity released", "individual count", "individuals"),
    *("quantity", "qty", "count", "amount", "number", "aantal"),
)
_LIKE_A_DATE = re.compile(r"date(?!d)|datum|\b(day|when|time|timestamp|month|year)\b")
_LIKE_A_NUMBER = re.compile(r"adult|weevil|insect|beetle|agent|released")


@dataclass(frozen=True)
class GivenPoints:
    """The release points of a file, with any dates and numbers that it gives."""

    xy: np.ndarray
    """(n, 2) places in the water's coordinate system."""
    row: np.ndarray
    """Each point's row in ``table``."""
    table: Table
    """The columns of the source."""
    dates: np.ndarray | None
    """Each point's date as datetime64[D], if the source gives dates."""
    adults: np.ndarray | None
    """The adults released at each point, if the source gives them."""
    agents: list[str] | None = None
    """What a column of agents, if there is one, says of each point."""

    def place(self, point: int) -> str:
        """Say where a point stands in its file, for a message."""
        return self.table.place(int(self.row[point]))


def _warn_of_unused(table: Table, wanted: ColumnSpec, like: re.Pattern[str], warn: Warn, also: Sequence[str]) -> None:
    """Name the filled columns whose headings are ``like`` those wanted, or in ``also``."""
    for index, heading in enumerate(table.headings):
        if (like.search(plain(heading)) or heading in also) and not table.column(index).blanks().all():
            warn(
                "unused", f'"{heading}" in {table.label} is not used. If it holds the {wanted.what}, set {wanted.key}.'
            )


def _refuse_blanks(blank: np.ndarray, column: str, table: Table) -> None:
    if blank.any():
        raise InputError(
            f"{column} is empty in {table.place(int(blank.argmax()))}. Fill it in, or remove that release."
        )


def _adults(column: Column, warn: Warn) -> np.ndarray:
    adults = column.numbers(limit=_MAX_ADULTS, counts=True)
    wrong = (adults < 0) | (adults > _MAX_ADULTS)
    if wrong.any():
        raise column.fault(int(wrong.argmax()), "is not a possible number of adults. Correct it.")
    parts = adults % 1 != 0
    if parts.any():
        row = int(parts.argmax())
        warn(
            "suspect",
            f"The adults in {column.place(row)} were read as {adults[row]:g}. Write thousands without a separator.",
        )
    return adults


def _falls_in(column: Column, run: TimeSection) -> bool:
    with suppress(InputError):
        day = (column.dates().astype("datetime64[D]") - np.datetime64(run.start)).astype(int)
        return bool(((day >= 0) & (day < run.days)).any())
    return False


def _dates(table: Table, when: ColumnSpec, run: TimeSection | None, warn: Warn) -> tuple[np.ndarray, str] | None:
    """Read the date of each row, and say which columns gave it."""
    headed = table.find(when)
    held = columns_of_dates(table)
    # Points also carry the day on which they were surveyed or drawn, which is no release.
    in_run = run is not None and any(_falls_in(one, run) for one in held)
    if headed is not None and headed.blanks().all():
        found = None
    else:
        found = find_times(table, when, warn, whole_dates=True, by_content=in_run)
    if found is None:
        _warn_of_unused(table, when, _LIKE_A_DATE, warn, [one.heading for one in held])
        return None
    dates = found.moments
    source = found.source
    if headed is None and source.startswith('"'):
        warn("assumed", f"The dates of the releases are taken from {source} in {table.label}.")
    _refuse_blanks(np.isnat(dates), source, table)
    return dates.astype("datetime64[D]"), source


def _numbers(table: Table, how_many: ColumnSpec, warn: Warn, *, adults_known: bool) -> tuple[np.ndarray, str] | None:
    """Read the adults of each row, and give their heading."""

    def is_sure(heading: str) -> bool:
        return bool(how_many.named or _LIKE_A_NUMBER.search(plain(heading)))

    fitting = [heading for heading in table.headings if how_many.rank(heading) is not None]
    column = None if adults_known and fitting and not any(map(is_sure, fitting)) else table.find(how_many)
    if column is None or column.blanks().all() or (adults_known and not is_sure(column.heading)):
        _warn_of_unused(table, how_many, _LIKE_A_NUMBER, warn, fitting)
        return None
    _refuse_blanks(column.without_gaps().blanks(), f'"{column.heading}"', table)
    if not is_sure(column.heading):
        warn("assumed", f'The numbers of adults are taken from "{column.heading}" in {table.label}.')
    return _adults(column, warn), column.heading


def read_points(
    source: PointsLayer, crs: CRS, warn: Warn, *, adults_known: bool = False, undated_run: TimeSection | None = None
) -> GivenPoints:
    """Read release points, with their dates and numbers if they have any.

    Args:
        source: The file and its keys.
        crs: The water's coordinate system.
        warn: Is told of every assumption.
        adults_known: Whether the scenario gives the adults, so that a column such as "number" is not taken for them.
        undated_run: The run, if the scenario gives these releases no dates. Any column of dates in it then serves.
    """
    named = named_columns(source)
    when = ColumnSpec("dates", _DATES, named.date or None, "points.columns.date")
    how_many = ColumnSpec("numbers of adults", _ADULTS, named.adults or None, "points.columns.adults")
    if is_table(source.path):
        table, places, columns = read_places(source, [when, how_many], warn, crs)
        taken = [f"places from {columns}, in {places.crs.name}"]
        blank = places.isna().to_numpy()
        if blank.any():
            raise InputError(f"There is no shape in {table.place(int(blank.argmax()))}. Fill it in, or remove it.")
        features = geopandas.GeoDataFrame(geometry=places)
    else:
        features = read_features(source, warn, "Point", crs)
        taken = []
        attributes = pd.DataFrame(features.drop(columns=features.geometry.name))
        table = Table.from_frame(attributes, source.label, "feature", source.table_keys())
    shapes = valid_shapes(features, crs, source.label, warn)
    if (shapely.get_dimensions(shapes) > 0).any():
        raise InputError(f"{source.label} holds lines or polygons. Give points, or use it as access.")
    xy, row = shapely.get_coordinates(shapes, return_index=True)

    dates = None
    adults = None
    found = None if named.date is False else _dates(table, when, undated_run, warn)
    if found:
        dates = found[0][row]
        taken.append(f"dates from {found[1]}, {dates.min()} to {dates.max()}")
    found = None if named.adults is False else _numbers(table, how_many, warn, adults_known=adults_known)
    if found:
        adults = found[0][row]
        taken.append(f'adults from "{found[1]}", {adults.min():,.0f} to {adults.max():,.0f} each')
    if taken:
        warn(
            "read",
            f"{source.label}: {counted(len(xy), 'release' if dates is not None else 'point')}; {'; '.join(taken)}.",
        )
    column = None if named.agent is False else agent_column(table, named.agent or None, "points.columns.agent")
    agents = None if column is None else np.array(column.text())[row].tolist()
    return GivenPoints(xy, row, table, dates, adults, agents)
