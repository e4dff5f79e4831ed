"""Places from a table: longitude and latitude, x and y, or shapes written as WKT or GeoJSON."""

import re
from contextlib import suppress
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

import geopandas
import numpy as np
import pandas as pd
import shapely
from pyproj import CRS

from geohyacinth.common import InputError, Warn
from geohyacinth.common.limits import MAX_VERTICES
from geohyacinth.common.table_keys import TableKeys
from geohyacinth.geo.crs.systems import parse_crs
from geohyacinth.geo.read.coordinates import read_coordinates, split_pairs
from geohyacinth.scenario.sections.base import Layer
from geohyacinth.scenario.sections.points import PointColumns, PointsLayer
from geohyacinth.tables import SUFFIXES, Column, ColumnSpec, Table, read_table
from geohyacinth.tables.numbers import is_blank

_DEGREES = CRS.from_epsg(4326)


def _variants(*names: str) -> tuple[str, ...]:
    forms = ("{}", "decimal {}", "gps {}", "{} dd", "{} deg", "{} degrees", "{} dms", "{} wgs84", "site {}")
    return tuple(form.format(name) for form in forms for name in names)


_LONGITUDE = _variants("longitude", "lon", "long", "lng", "longitud", "lengtegraad", "longitude e", "lon e", "long e")
_LONGITUDE += ("longitude w", "lon w", "long w")
_LATITUDE = _variants("latitude", "lat", "latitud", "breedtegraad", "latitude s", "lat s", "latitude n", "lat n")
_AXIS_FORMS = ["{0}", "{1}ing", "{1}", "{0} coord", "{0} coordinate", "coord {0}", "point {0}", "utm {0}", "utm {1:.1}"]
_AXIS_FORMS += ["{0} utm", "{0} m", "utm {1}ing", "{1}ing m", "{1}ings"]
_X, _Y = ([form.format(*names) for form in _AXIS_FORMS] for names in (("x", "east"), ("y", "north")))
_SHAPES = ColumnSpec("shapes", ("wkt", "wkt geom", "geometry", "geom", "the geom", "geo", "geojson"))
_SHAPE = re.compile(
    r'(?i)(SRID=\d+;)?(multi)?(point|linestring|polygon)[ zm]*\(|\{.*"coordinates"|0[01]0[0-7][0-9a-f]{38}'
)
_PAIRS = _variants("lat lon", "lat long", "lat lng", "latitude longitude", "lon lat", "long lat", "longitude latitude")
_PAIR = ColumnSpec("coordinates", (*_PAIRS, *_variants("coordinates", "coords", "gps", "position", "location")))


class Places(NamedTuple):
    """A table, and the places that its rows give."""

    table: Table
    shapes: geopandas.GeoSeries
    """A shape for each row."""
    columns: str
    """The headings that the shapes were taken from."""


def is_table(data: Any) -> bool:
    """Tell whether this is a file of rows, or a DataFrame without shapes."""
    if isinstance(data, Path):
        return data.suffix.lower() in SUFFIXES
    return isinstance(data, pd.DataFrame) and not isinstance(data, geopandas.GeoDataFrame)


def named_columns(source: Layer) -> PointColumns:
    """Give the columns that the user named, of which a plain layer has none."""
    return getattr(source, "columns", None) or PointColumns()


def table_keys_of(source: Layer) -> TableKeys:
    """Gather the keys that say how to read a layer as a table."""
    return source.table_keys() if isinstance(source, PointsLayer) else TableKeys(where=source.where, layer=source.layer)


def _crs_of(xy: np.ndarray, table: Table, source: Layer, water_crs: CRS | None, by_name: bool, warn: Warn) -> CRS:
    given = None if source.crs is None else parse_crs(source.crs)
    with_crs = source.how_to_set("crs", "EPSG:32734")
    outside = (np.abs(xy) > (360, 90)).any(axis=1)
    if given is not None and not given.is_geographic:
        if by_name and not outside.any():
            raise InputError(f"{table.label} is in degrees, which {given.name} is not. Remove its crs.")
        return given
    if not outside.any():
        return given or _DEGREES
    if by_name or given is not None or not outside.all():
        row = int(outside.argmax())
        raise InputError(
            f"In {table.place(row)}, {xy[row, 0]:.10g} and {xy[row, 1]:.10g} are not a longitude and a latitude. "
            f"Check that they are not swapped; for metres, {with_crs}."
        )
    if water_crs is None:
        raise InputError(f"{table.label} has no coordinate system. Find out which it is, and {with_crs}.")
    warn(
        "assumed",
        f"The coordinates in {table.label} are taken to be in {water_crs.name}, like the model's. "
        f"If they are in another system, {with_crs}.",
    )
    return water_crs


def _shape(text: str) -> shapely.Geometry | None:
    """Read a shape from WKT, GeoJSON or hexadecimal WKB."""
    if text.startswith("{"):
        read = shapely.from_geojson
    elif text.isalnum():
        read = shapely.from_wkb
    else:
        read = shapely.from_wkt
    return read(re.sub(r"(?i)^SRID=\d+;", "", text), on_invalid="ignore")


def _shapes(column: Column) -> np.ndarray:
    shapes = np.array([None if is_blank(text) else _shape(text) for text in column.text()], object)
    wrong = shapely.is_missing(shapes) & ~column.blanks()
    if wrong.any():
        raise column.fault(int(wrong.argmax()), "is not a shape in WKT or GeoJSON. Export the layer again.")
    return shapes


def _column_of_shapes(table: Table) -> Column | None:
    """Find the column of shapes by what it holds, or else by its usual heading."""
    held = [column for column in table.columns() if any(_SHAPE.match(str(cell)) for cell in column.cells[:20])]
    return held[0] if len(held) == 1 else table.find(_SHAPES)


def _refuse_if_too_long(source: Layer) -> None:
    """Counting lines takes a moment, where parsing them takes minutes."""
    if isinstance(source.path, Path) and source.path.suffix.lower() in (".csv", ".tsv", ".txt"):
        with suppress(OSError), source.path.open("rb") as file:  # the reader says what is wrong with it
            chunks = islice(iter(lambda: file.read(2**20), b""), 256)
            lines = sum(max(map(chunk.count, (b"\n", b"\r"))) for chunk in chunks)
            if lines > MAX_VERTICES + 1:
                raise InputError(
                    f"{source.label} has {lines:,} lines or more; the limit is {MAX_VERTICES:,} places or releases. "
                    "Keep only the rows that you need."
                )


def read_places(source: Layer, also: list[ColumnSpec], warn: Warn, water_crs: CRS | None) -> Places:
    """Read the places of the rows that ``where`` picks.

    Args:
        source: The table and its keys.
        also: The other columns that the caller wants.
        warn: Is told of every assumption.
        water_crs: The system that x and y are taken to be in, if they are no degrees and ``crs`` is not given.
    """
    _refuse_if_too_long(source)
    named = named_columns(source)
    given = None if source.crs is None else parse_crs(source.crs)
    pairs = [
        (
            ColumnSpec("longitudes", _LONGITUDE, None, "columns.x"),
            ColumnSpec("latitudes", _LATITUDE, None, "columns.y"),
        ),
        (ColumnSpec("x coordinates", _X, named.x, "columns.x"), ColumnSpec("y coordinates", _Y, named.y, "columns.y")),
    ]
    wanted = [*pairs[0], *pairs[1], _SHAPES, _PAIR, *also]
    table = read_table(source.path, wanted, warn, table_keys_of(source))
    for pair in pairs[::-1] if named.x or (given is not None and given.is_projected) else pairs:
        x = table.find(pair[0])
        y = x and table.find(pair[1])
        if x and y:
            break
    else:
        column = _column_of_shapes(table)
        if column:
            shapes = _shapes(column)
            crs = _crs_of(np.nan_to_num(shapely.bounds(shapes)[:, :2]), table, source, water_crs, False, warn)
            return Places(table, geopandas.GeoSeries(shapes, crs=crs), f'"{column.heading}"')
        both = table.find(_PAIR)
        if both is None or not any(re.search(r"\d", text) for text in both.text()):
            raise InputError(
                f"{table.label} has no columns of longitude and latitude, or of x and y; its columns are: "
                f'{table.listing()}. Rename them, or write {{ path = "{table.label}", columns.x = "…", '
                'columns.y = "…" }.'
            )
        x = both
        y = both
    is_pair = x.heading == y.heading
    taken = f'"{x.heading}"' if is_pair else f'"{x.heading}" and "{y.heading}"'
    if is_pair:
        x, y = split_pairs(x)

    by_name = is_pair or pairs[0][0].rank(x.heading) is not None
    # 284,010 may be metres, and 18,456 degrees; written in degrees, no cell has four digits in a row before its mark.
    degrees = (given is None or given.is_geographic) and (
        by_name or not any(re.match(r"\W*(\d{4}|\d{1,3}\W\d{3}\W\d)", text) for text in x.text() + y.text())
    )
    xy = np.stack([read_coordinates(x, "EW", degrees=degrees), read_coordinates(y, "NS", degrees=degrees)], axis=1)
    blank = np.isnan(xy).any(axis=1)
    if blank.any():
        raise InputError(f"There are no coordinates in {table.place(int(blank.argmax()))}. Fill them in, or remove it.")
    crs = _crs_of(xy, table, source, water_crs, by_name, warn)
    if [axis.direction for axis in crs.axis_info[:2]] == ["west", "south"] and (abs(xy[:, 0]) > 1e6).all():
        xy = xy[:, ::-1]  # South African surveyors call the southing X, and no westing is as large
    return Places(table, geopandas.GeoSeries(shapely.points(xy), crs=crs), taken)


def table_features(source: Layer, warn: Warn, water_crs: CRS | None = None) -> tuple[geopandas.GeoDataFrame, str]:
    """Read a table's rows as features, and say which columns gave their shapes. See ``read_places``."""
    table, shapes, taken = read_places(source, [], warn, water_crs)
    names = {name: index for index, name in enumerate(table.headings) if name and name != "geometry"}
    cells = {name: table.column(index).comparable() for name, index in names.items()}
    return geopandas.GeoDataFrame(cells, geometry=shapes), f" from {taken}"
