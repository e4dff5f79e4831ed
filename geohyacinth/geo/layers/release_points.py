"""Release points from a file, with the dates and numbers of a release log where it has them."""

import re
from dataclasses import dataclass

import geopandas
import numpy as np
import pandas as pd
import shapely
from pyproj import CRS

from geohyacinth.common import InputError, Warn
from geohyacinth.common.text import plain
from geohyacinth.geo.read.point_table import as_features, is_table, named_columns, read_places
from geohyacinth.geo.read.selection import rows_where
from geohyacinth.geo.read.vectors import read_features, valid_shapes
from geohyacinth.scenario.sections.control import PointsLayer
from geohyacinth.tables import Column, ColumnSpec, Table
from geohyacinth.tables.date_columns import dates_in_three_columns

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
    xy: np.ndarray
    """(n, 2) in the water's coordinate system."""
    row: np.ndarray
    table: Table
    """Each point's row in the table of the source's columns."""
    dates: np.ndarray | None
    """datetime64[D], one per point."""
    adults: np.ndarray | None

    def place(self, point: int) -> str:
        return self.table.place(int(self.row[point]))


def _filled_column(table: Table, wanted: ColumnSpec, like: re.Pattern[str], warn: Warn) -> Column | None:
    column = table.find(wanted)
    if column is None or column.blanks().all():
        for index, heading in enumerate(table.headings):
            if like.search(plain(heading)) and not table.column(index).blanks().all():
                warn(
                    "unused",
                    f'"{heading}" in {table.label} is not used. If it holds the {wanted.what}, set {wanted.key}.',
                )
        return None
    if (blank := column.blanks()).any():
        place = column.place(int(blank.argmax()))
        raise InputError(f'"{column.heading}" is empty in {place}. Fill it in, or remove that release.')
    return column


def _adults(column: Column, warn: Warn) -> np.ndarray:
    adults = column.numbers(limit=_MAX_ADULTS, counts=True)
    if (wrong := (adults < 0) | (adults > _MAX_ADULTS)).any():
        raise column.fault(int(wrong.argmax()), "is not a possible number of adults. Correct it.")
    if (parts := adults % 1 != 0).any():
        row = int(parts.argmax())
        warn(
            "suspect",
            f"The adults in {column.place(row)} were read as {adults[row]:g}. Write thousands without a separator.",
        )
    return adults


def read_points(source: PointsLayer, crs: CRS, warn: Warn, *, adults_known: bool = False) -> GivenPoints:
    """With ``adults_known``, a column with a vague name, such as "number", is not taken for the adults."""
    named = named_columns(source)
    when = ColumnSpec("dates", _DATES, named.date or None, "points.columns.date")
    how_many = ColumnSpec("numbers of adults", _ADULTS, named.adults or None, "points.columns.adults")
    if is_table(source.path):
        table, places = read_places(source, [when, how_many], warn, crs)
        if source.where is not None:
            chosen = np.flatnonzero(rows_where(as_features(table, places), source.where, table.label))
            if not len(chosen):
                raise InputError(f"No row of {table.label} meets where = {source.where!r}. Correct the condition.")
            table, places = table.only(chosen), places.iloc[chosen]
        if (blank := places.isna().to_numpy()).any():
            raise InputError(f"There is no shape in {table.place(int(blank.argmax()))}. Fill it in, or remove it.")
        features = geopandas.GeoDataFrame(geometry=places)
    else:
        features = read_features(source, warn, "Point", crs)
        table = Table.from_frame(pd.DataFrame(features.drop(columns=features.geometry.name)), source.label, "feature")
    shapes = valid_shapes(features, crs, source.label, warn)
    if (shapely.get_dimensions(shapes) > 0).any():
        raise InputError(f"{source.label} holds lines or polygons. Give points, or use it as access.")
    xy, row = shapely.get_coordinates(shapes, return_index=True)

    dates = adults = None
    if named.date is None and table.find(when) is None and (parts := dates_in_three_columns(table)) is not None:
        dates = parts.astype("datetime64[D]")[row]
    elif named.date is not False and (column := _filled_column(table, when, _LIKE_A_DATE, warn)):
        dates = column.dates(source.date_order, key="points.date_order").astype("datetime64[D]")[row]
    if named.adults is not False and (column := _filled_column(table, how_many, _LIKE_A_NUMBER, warn)):
        if named.adults or _LIKE_A_NUMBER.search(plain(column.heading)):
            adults = _adults(column, warn)[row]
        elif adults_known:
            warn(
                "unused",
                f'"{column.heading}" in {table.label} is not used. If it holds the adults, set {how_many.key}.',
            )
        else:
            adults = _adults(column, warn)[row]
            warn("assumed", f'The numbers of adults are taken from "{column.heading}" in {table.label}.')
    return GivenPoints(xy, row, table, dates, adults)
