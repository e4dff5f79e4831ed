"""Places from a table: longitude and latitude, x and y, or shapes written as WKT."""

import re
from pathlib import Path
from typing import Any

import geopandas
import numpy as np
import pandas as pd
import shapely
from pyproj import CRS

from geohyacinth.common import InputError, Warn
from geohyacinth.geo.crs.systems import parse_crs
from geohyacinth.scenario.sections.base import Layer
from geohyacinth.scenario.sections.control import PointColumns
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
_WKT = ColumnSpec("shapes", ("wkt", "wkt geom", "geometry", "geom", "the geom"))

_PART = r"(\d+(?:[.,]\d+)?)"
_ANGLE = re.compile(
    rf"([NSEW])?\s*([-−])?{_PART}(?:[^\w.,-]+|[ºd]\s*)?(?:(?<!\d){_PART}[^\w.,-]*)?(?:(?<!\d){_PART}[^\w.,-]*)?([NSEW])?"
)


def is_table(data: Any) -> bool:
    """Whether this is a file of rows, or a DataFrame without shapes."""
    if isinstance(data, Path):
        return data.suffix.lower() in SUFFIXES
    return isinstance(data, pd.DataFrame) and not isinstance(data, geopandas.GeoDataFrame)


def named_columns(source: Layer) -> PointColumns:
    return getattr(source, "columns", None) or PointColumns()


def _angle(column: Column, row: int, text: str, sides: str) -> float:
    """Degrees from 33°55'12.5"S, S 33 55.208 or 33.92 S."""
    if is_blank(text):
        return np.nan
    if match := _ANGLE.fullmatch(text):
        degrees, minutes, seconds = (float((part or "0").replace(",", ".")) for part in match.group(3, 4, 5))
        side = match[1] or match[6] or sides[0]
        if side in sides and minutes < 60 and seconds <= 60:
            return (degrees + minutes / 60 + seconds / 3600) * (-1 if match[2] or side == sides[1] else 1)
    raise column.fault(row, "is not a coordinate. Write it like -33.92 or 33°55'12\"S.")


def _coordinates(column: Column, sides: str, *, degrees: bool) -> np.ndarray:
    """``sides`` are the letters of the positive and the negative direction."""
    try:
        values = column.numbers(limit=360 if degrees else 4e7)
    except InputError:
        if not degrees:
            raise
        values = np.array([_angle(column, row, text, sides) for row, text in enumerate(column.text())])
    heading = re.sub("[_º]", " ", column.heading.upper())
    named_sides = {word[0] for word in re.findall(r"\b(?:[NSEW]|NORTH|SOUTH|EAST|WEST)\b", heading)} & set(sides)
    if degrees and named_sides == {sides[1]}:  # Latitude (°S)
        return np.asarray(-np.abs(values))
    return values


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


def _from_wkt(column: Column) -> np.ndarray:
    shapes = shapely.from_wkt(np.array([text or None for text in column.text()], object), on_invalid="ignore")
    for row in np.flatnonzero(shapely.is_missing(shapes)).tolist():
        if not is_blank(column.cells[row]):
            raise column.fault(row, "is not a shape in WKT. Export the layer again.")
    return np.asarray(shapes)


def read_places(source: Layer, also: list[ColumnSpec], warn: Warn, water_crs: CRS | None) -> tuple[Table, Any]:
    """The table, and a GeoSeries with the shape of each row. ``also`` are the other columns that the caller wants."""
    named, given = named_columns(source), None if source.crs is None else parse_crs(source.crs)
    pairs = [
        (
            ColumnSpec("longitudes", _LONGITUDE, None, "columns.x"),
            ColumnSpec("latitudes", _LATITUDE, None, "columns.y"),
        ),
        (ColumnSpec("x coordinates", _X, named.x, "columns.x"), ColumnSpec("y coordinates", _Y, named.y, "columns.y")),
    ]
    wanted = [*pairs[0], *pairs[1], _WKT, *also]
    table = read_table(source.path, wanted, warn, sheet=source.layer, sheet_key="layer")
    for pair in pairs[::-1] if named.x or (given is not None and given.is_projected) else pairs:
        if (x := table.find(pair[0])) and (y := table.find(pair[1])):
            break
    else:
        if (column := table.find(_WKT)) is None:
            raise InputError(
                f"{table.label} has no columns of longitude and latitude, or of x and y; its columns are: "
                f'{table.listing()}. Rename them, or write {{ path = "{table.label}", columns.x = "…", '
                'columns.y = "…" }.'
            )
        shapes = _from_wkt(column)
        corners = np.nan_to_num(shapely.bounds(shapes)[:, :2])
        return table, geopandas.GeoSeries(shapes, crs=_crs_of(corners, table, source, water_crs, False, warn))

    by_name = pairs[0][0].rank(x.heading) is not None
    # 284,010 may be metres, and 18,456 degrees; written in degrees, no cell has four digits in a row before its mark.
    degrees = (given is None or given.is_geographic) and (
        by_name or not any(re.match(r"\W*(\d{4}|\d{1,3}\W\d{3}\W\d)", text) for text in x.text() + y.text())
    )
    xy = np.stack([_coordinates(x, "EW", degrees=degrees), _coordinates(y, "NS", degrees=degrees)], axis=1)
    if (blank := np.isnan(xy).any(axis=1)).any():
        raise InputError(f"There are no coordinates in {table.place(int(blank.argmax()))}. Fill them in, or remove it.")
    crs = _crs_of(xy, table, source, water_crs, by_name, warn)
    if [axis.direction for axis in crs.axis_info[:2]] == ["west", "south"] and (abs(xy[:, 0]) > 1e6).all():
        xy = xy[:, ::-1]  # South African surveyors call the southing X, and no westing is as large
    return table, geopandas.GeoSeries(shapely.points(xy), crs=crs)


def _typed(column: Column) -> Any:
    try:
        return column.numbers()
    except InputError:
        return column.text()


def as_features(table: Table, shapes: geopandas.GeoSeries) -> geopandas.GeoDataFrame:
    cells = {name: _typed(table.column(i)) for i, name in enumerate(table.headings) if name and name != "geometry"}
    return geopandas.GeoDataFrame(cells, geometry=shapes)


def table_features(source: Layer, warn: Warn, water_crs: CRS | None = None) -> geopandas.GeoDataFrame:
    """A table's rows as features. x and y without a ``crs`` are in ``water_crs``."""
    table, shapes = read_places(source, [], warn, water_crs)
    return as_features(table, shapes)[~(shapes.isna() | shapes.is_empty)]
