"""The one reader of vector data, from files or from memory."""

import math
from pathlib import Path

import geopandas
import numpy as np
import pandas as pd
import shapely
from pyproj import CRS

from geohyacinth.common import InputError, Warn, counted, ignore_warning, listing
from geohyacinth.common.limits import MAX_VERTICES
from geohyacinth.geo.crs.placement import settle_crs
from geohyacinth.geo.crs.systems import GLOBE, reproject
from geohyacinth.geo.islands import by_nesting, called_islands, less_islands, names_islands
from geohyacinth.geo.merging import enclosed, merged
from geohyacinth.geo.read.point_table import is_table, table_features
from geohyacinth.geo.read.raster_files import is_raster
from geohyacinth.geo.read.selection import attributes, no_such_name, rows_named
from geohyacinth.geo.read.vector_files import StoredLayer, open_layers
from geohyacinth.geo.shapes import KINDS, parts_of, polygons_of
from geohyacinth.scenario.sections.base import Layer
from geohyacinth.tables.where import rows_where

_EVERY_LAYER = "*"
_PLURALS = {"Polygon": "polygons", "LineString": "lines", "Point": "points", "": "shapes"}
_INSTEAD = {"Polygon": "LineString", "LineString": "Polygon"}


def _fitting(layers: list[StoredLayer], source: Layer, kind: str, name: str | None) -> list[StoredLayer]:
    """Return the one layer that is meant, or every fitting one where the scenario asks for them all."""
    if source.layer not in (None, _EVERY_LAYER):
        found = [layer for layer in layers if layer.name == source.layer]
        found = found or [layer for layer in layers if layer.name.casefold() == source.layer.casefold()]
        if not found:
            names = listing(repr(layer.name) for layer in layers)
            raise InputError(f"{source.label} has no layer {source.layer!r}. Set layer to one of: {names}.")
        return found[:1]
    if len(layers) == 1:
        return layers
    for held in (kind, _INSTEAD.get(kind, ""), ""):
        found = [layer for layer in layers if layer.holds(held)]
        if found:
            break
    else:
        return layers[:1]
    if len(found) > 1 and name is not None:
        tables = [layer.read(ignore_warning) for layer in found]
        found = [layer for layer, table in zip(found, tables, strict=True) if rows_named(table, name).any()]
        if not found:
            raise no_such_name(tables, name, source.label)
    if len(found) > 1 and source.layer is None:
        raise InputError(
            f"{source.label} has {len(found)} layers of {_PLURALS[held]}: {listing(repr(one.name) for one in found)}. "
            f'To pick one, {source.how_to_set("layer", "NAME")}; layer = "{_EVERY_LAYER}" takes them all.'
        )
    return found


def _read_file(
    source: Layer, kind: str, name: str | None, warn: Warn, *, with_islands: bool
) -> tuple[geopandas.GeoDataFrame, str]:
    """Return a file's features, and words that say which layers were taken if it has several."""
    if is_raster(source):
        raise InputError(
            f"{source.label} is a raster, and shapes are needed here. Trace it with Polygonize in QGIS; "
            "a raster of the weed goes under [infestation]."
        )
    with open_layers(source.path) as layers:
        chosen = _fitting(layers, source, kind, name)
        tables = [layer.read(warn) for layer in chosen]
    for layer in layers:
        if with_islands and names_islands(layer.name) and not any(layer is one for one in chosen):
            warn(
                "left-out",
                f"The layer {layer.name!r} of {source.label} is not used. If it holds islands that the water does not "
                f"have as holes, save them as polygons, and {source.how_to_set('layer', _EVERY_LAYER)}.",
            )
    taken = f" of layer {listing(repr(layer.name) for layer in chosen)}" if len(layers) > 1 else ""
    if len(tables) == 1:
        return tables[0], taken
    if any(table.crs != tables[0].crs for table in tables):
        raise InputError(f"The layers of {source.label} differ in their coordinate systems. Set layer to one of them.")
    # A layer called Islands says what its features are.
    named = [
        table.assign(_layer=layer.name) if names_islands(layer.name) else table
        for layer, table in zip(chosen, tables, strict=True)
    ]
    return pd.concat(named, ignore_index=True), taken


def _in_memory(source: Layer, bare_crs: CRS | None) -> geopandas.GeoDataFrame:
    data = source.path
    if source.layer is not None:
        raise InputError(f"layer picks from a file, but this is {source.label} itself. Remove layer.")
    if isinstance(data, geopandas.GeoDataFrame):
        if data.active_geometry_name is None:
            raise InputError(f"{source.label} has no shapes. Name their column with its set_geometry().")
        return data
    if isinstance(data, geopandas.GeoSeries):
        return geopandas.GeoDataFrame(geometry=data)
    if not isinstance(data, shapely.Geometry):
        raise InputError(f"{source.label} cannot be read as shapes. Give a GeoDataFrame or a shapely geometry.")
    return geopandas.GeoDataFrame(geometry=[data], crs=bare_crs if source.crs is None else None)


def _picked(
    features: geopandas.GeoDataFrame, where: str | None, name: str | None, label: str, *, with_islands: bool
) -> geopandas.GeoDataFrame:
    """Keep the features that meet ``where`` and have ``name``, and with ``with_islands`` the islands on them."""
    picked = np.ones(len(features), bool) if where is None else rows_where(attributes(features), where, label)
    if name is not None:
        named = rows_named(features[picked], name)
        if not named.any():
            raise no_such_name([features[picked]], name, label)
        picked[picked] = named
    if with_islands and not picked.all():
        shapes = features.geometry.to_numpy()
        waters = shapely.make_valid(shapes[picked])
        water, near = shapely.STRtree(shapes).query(waters, "intersects")
        called = ~picked[near] & called_islands(attributes(features).iloc[near])
        islands = shapely.make_valid(shapes[near[called]])
        on_water = shapely.area(shapely.intersection(islands, waters[water[called]]))
        picked[near[called][on_water > shapely.area(islands) / 2]] = True
    return features[picked]


def east_of_180(shapes: np.ndarray) -> np.ndarray:
    """Return shapes in degrees with their longitudes running from 0 to 360."""
    return np.asarray(shapely.transform(shapes, lambda xy: xy + np.where(xy[:, :1] < 0, (360, 0), 0)))


def _whole_across_180(features: geopandas.GeoDataFrame) -> geopandas.GeoDataFrame:
    """Shift the longitudes of features that lie on both sides of the 180th meridian, so that they are not torn."""
    west, _, east, _ = features.total_bounds
    shapes = features.geometry.to_numpy()
    if features.crs.is_geographic and west < 0 < east and np.abs(shapely.get_coordinates(shapes)[:, 0]).min() > 160:
        return features.set_geometry(geopandas.GeoSeries(east_of_180(shapes), features.index, features.crs))
    return features


def _kinds_text(shapes: np.ndarray) -> str:
    counts = {noun: len(parts_of(shapes, KINDS[kind])) for kind, noun in _PLURALS.items() if kind}
    holes = shapely.get_num_interior_rings(parts_of(shapes, 2)).sum()
    return ", ".join(counted(count, noun[:-1]) for noun, count in (counts | {"holes": holes}).items() if count)


def read_features(
    source: Layer,
    warn: Warn,
    kind: str = "",
    bare_crs: CRS | None = None,
    *,
    name: str | None = None,
    with_islands: bool = False,
) -> geopandas.GeoDataFrame:
    """Read the features that have a shape, in their own coordinate system, which is sure to be set.

    Args:
        source: A file, a table of coordinates or data in memory, with its keys.
        warn: Is told of what was read, assumed or left out.
        kind: The kind of shape that is wanted, such as "Polygon". It picks among a file's layers.
        bare_crs: The coordinate system of a shapely geometry, which has none of its own.
        name: If given, only features that have this text in some column are taken.
        with_islands: Whether to keep the features that are called islands and lie on the picked ones.

    Raises:
        InputError: If no feature with a shape is left.
    """
    label = source.label
    where = source.where
    taken = ""
    if is_table(source.path):
        features, taken = table_features(source, warn, bare_crs)
        where = None  # the table has applied it
    elif isinstance(source.path, Path):
        features, taken = _read_file(source, kind, name, warn, with_islands=with_islands)
    else:
        features = _in_memory(source, bare_crs)
    held = len(features)
    if held:
        features = _picked(features, where, name, label, with_islands=with_islands)
    shapes = features.geometry.to_numpy()
    blank = shapely.is_missing(shapes) | shapely.is_empty(shapes)
    if blank.all():
        picked = " among the features picked" if len(features) and (name or source.where) else ""
        raise InputError(f"{label} holds no shapes{picked}. Open it in QGIS to see what it does hold.")
    if blank.any():
        warn("left-out", f"{blank.sum()} of the {len(features)} features in {label} have no shape and were left out.")
        features = features[~blank]
    features = features.set_crs(settle_crs(features.crs, source, features.total_bounds, warn), allow_override=True)
    count = counted(held, "feature") if len(features) == held else f"{len(features):,} of {held:,} features"
    warn("read", f"{label}: {count}{taken} ({_kinds_text(features.geometry.to_numpy())}), in {features.crs.name}.")
    return _whole_across_180(features)


def metres_per_unit(crs: CRS) -> float:
    """Return the length of a coordinate system's unit in metres. A degree is measured along a meridian."""
    return crs.axis_info[0].unit_conversion_factor * (GLOBE.a if crs.is_geographic else 1)


def moved(shapes: np.ndarray, source: CRS, target: CRS, label: str) -> np.ndarray:
    """Reproject valid shapes from ``source`` to ``target``, and mend any that this makes invalid."""
    if source == target:
        return shapes
    shapes = reproject(shapes, source, target)
    if not np.isfinite(shapely.get_coordinates(shapes)).all():
        raise InputError(f"{label} lies too far from the water to be mapped with it. Check its coordinate system.")
    bent = ~shapely.is_valid(shapes)  # a vertex that lay on an edge can end up across it
    shapes[bent] = shapely.make_valid(shapes[bent], method="structure")
    return np.asarray(shapes)


def valid_shapes(features: geopandas.GeoDataFrame, crs: CRS, label: str, warn: Warn) -> np.ndarray:
    """Return one valid, two-dimensional geometry for each feature, in ``crs``, and warn of any repair."""
    shapes = features.geometry.to_numpy()
    vertices = shapely.get_num_coordinates(shapes).sum()
    if vertices > MAX_VERTICES:
        raise InputError(
            f"{label} has {vertices:,} vertices; the limit is {MAX_VERTICES:,}. Take only the features you need "
            "with where, or simplify it to half a metre in QGIS."
        )
    if not all(map(math.isfinite, shapely.get_coordinates(shapes).sum(axis=0))):
        raise InputError(f"{label} has coordinates that are not numbers. Remove those shapes in QGIS.")
    shapes = shapely.force_2d(shapes)
    broken = ~shapely.is_valid(shapes)
    count = broken.sum()
    if count:
        reason = shapely.is_valid_reason(shapes[broken][0]).partition("[")[0].lower()
        warn(
            "repaired",
            f"{count} invalid {'shape' if count == 1 else 'shapes'} in {label} ({reason}) had to be repaired.",
        )
    # A collection is valid even with one polygon inside another.
    for row in np.flatnonzero(broken | (shapely.get_type_id(shapes) == shapely.GeometryType.GEOMETRYCOLLECTION)):
        nested = by_nesting(shapes[row])
        if nested is not None:
            warn("repaired", f"In {label}, rings that lie within another ring of their shape were taken as islands.")
            shapes[row] = nested
        elif broken[row]:
            shapes[row] = shapely.make_valid(shapes[row], method="structure")
    flat = (shapely.get_dimensions(shapes) < shapely.get_dimensions(features.geometry.to_numpy())).sum()
    if flat:
        warn("left-out", f"{flat} of the shapes in {label} have no area or no length.")
    return moved(shapes, features.crs, crs, label)


def read_shapes(source: Layer, crs: CRS, warn: Warn, kind: str = "") -> np.ndarray:
    """Read a source as an array of valid geometries in ``crs``. ``kind`` is as in ``read_features``."""
    return valid_shapes(read_features(source, warn, kind, crs), crs, source.label, warn)


def area_of(
    features: geopandas.GeoDataFrame, crs: CRS, label: str, warn: Warn, *, is_water: bool = False
) -> shapely.MultiPolygon:
    """Return the union of the features' polygons in ``crs``, which may be empty.

    Without polygons, it is the area that closed lines enclose. With ``is_water``, islands are cut out of it.
    """
    shapes = valid_shapes(features, features.crs, label, warn)
    unit = metres_per_unit(features.crs)
    if is_water:
        shapes = less_islands(shapes, attributes(features), label, warn)
    polygons = parts_of(shapes, 2)
    lines = parts_of(shapes, 1)
    if len(lines) and len(polygons):
        warn("left-out", f"Only the polygons in {label} were taken; its lines ({len(lines):,}) were left out.")
    elif len(lines):
        polygons = enclosed(lines, unit, label, warn)
    # Reprojection bends edges, so what touches must be joined first.
    return polygons_of(moved(np.array([merged(polygons, unit)]), features.crs, crs, label)[0])


def read_area(source: Layer, crs: CRS, warn: Warn) -> shapely.MultiPolygon:
    """Read the union of a source's polygons in ``crs``, or raise an InputError if there are none."""
    area = area_of(read_features(source, warn, "Polygon", crs), crs, source.label, warn)
    if area.is_empty:
        raise InputError(f"{source.label} holds no polygons. Draw the area as polygons.")
    return area
