"""From the features of a layer to the outline of one body of water."""

import geopandas
import numpy as np
import pandas as pd
import shapely
from pyproj import CRS

from geohyacinth.common.errors import InputError, Warn
from geohyacinth.geo.crs.placement import is_tiny_in_degrees
from geohyacinth.geo.crs.systems import reproject, working_crs
from geohyacinth.geo.merging import merged
from geohyacinth.geo.read.selection import attributes, example_name, find_column, listing
from geohyacinth.geo.read.vectors import area_of, metres_per_unit, read_features, valid_shapes
from geohyacinth.geo.shapes import parts_of
from geohyacinth.scenario.sections.site import MOST_WIDTH_M, WaterbodySection

_CLIP_MARGIN_M = 500
"""Water this near to a clip is kept with it, so that the clip's edges can be told from shore."""


def _near_clip(
    features: geopandas.GeoDataFrame, section: WaterbodySection, warn: Warn
) -> tuple[geopandas.GeoDataFrame, np.ndarray]:
    """The features that matter and the bounds of the site, so that a clip can pick from a whole country's lakes."""
    clip, bounds = section.clip, features.total_bounds
    if clip is None or (isinstance(clip.path, shapely.Geometry) and clip.crs is None):
        return features, bounds  # a bare clip is in the system that these bounds are to choose
    drawn = read_features(clip, warn, "Polygon")
    frame = shapely.box(*drawn.total_bounds)
    frame = reproject(frame.segmentize(frame.length / 40) if frame.area else frame, drawn.crs, features.crs)
    if not np.isfinite(frame.bounds).all():
        return features, bounds
    half_width = section.width / 2 if isinstance(section.width, float) else MOST_WIDTH_M / 2 if section.width else 0
    margin = (_CLIP_MARGIN_M + half_width) / metres_per_unit(features.crs)
    reach = np.add(frame.bounds, [-margin, -margin, margin, margin])
    boxes = shapely.bounds(shapes := features.geometry.to_numpy())
    near = ((boxes[:, :2] <= reach[2:]) & (boxes[:, 2:] >= reach[:2])).all(axis=1)
    if not near.any():  # the nearest is enough to say how far off the clip is
        nearest = features.iloc[[int(shapely.distance(shapely.envelope(shapes), frame).argmin())]]
        return nearest, nearest.total_bounds
    bounds = features[near].total_bounds
    return features[near], np.r_[np.maximum(bounds[:2], reach[:2]), np.minimum(bounds[2:], reach[2:])]


def _widths(features: geopandas.GeoDataFrame, width: float | str, label: str) -> np.ndarray:
    if not isinstance(width, str):
        return np.full(len(features), width)
    if (column := find_column(features, width)) is None:
        columns = listing(attributes(features).columns)
        raise InputError(f"{label} has no column {width!r}. Set width to a number of metres, or to one of: {columns}.")
    # OpenStreetMap has widths such as "12 m" and "7,5".
    text = features[column].astype(str).str.replace(r"\s*m$", "", regex=True)
    metres = pd.to_numeric(text.str.replace(r",(\d\d?)$", r".\1", regex=True), errors="coerce").to_numpy(float)
    if (wrong := ~((metres > 0) & (metres <= MOST_WIDTH_M))).any():
        raise InputError(
            f"In {label}, {wrong.sum()} of {len(wrong)} lines have no usable width in column {column!r} (one has "
            f"{str(features[column][wrong].iloc[0])!r}). Fill in metres, or set width to one number."
        )
    return np.asarray(metres)


def _river(features: geopandas.GeoDataFrame, width: float | str, crs: CRS, label: str, warn: Warn) -> shapely.Geometry:
    shapes = valid_shapes(features, crs, label, warn)
    lines = [shapely.multilinestrings(parts_of(shape, 1)) if len(parts_of(shape, 1)) else None for shape in shapes]
    has_line = ~shapely.is_missing(lines)
    if not has_line.any():
        warn(f"width applies to centrelines, and {label} has none, so it is not used.")
        return merged(parts_of(shapes, 2))
    channels = shapely.buffer(np.array(lines)[has_line], _widths(features[has_line], width, label) / 2)
    return merged(parts_of([*channels, *shapes], 2))


def _no_water(features: geopandas.GeoDataFrame, label: str) -> InputError:
    shapes = features.geometry.to_numpy()
    if len(parts_of(shapes, 1)):
        return InputError(
            f"{label} holds lines that do not close into rings. For river centrelines, add width (metres) under "
            "[waterbody] (or --width 20). For a shoreline, join its ends in QGIS, and remove any other lines."
        )
    held = "only points" if not len(parts_of(shapes, 2)) else "only polygons without any area"
    return InputError(f"{label} holds {held}. Give the water as polygons, a closed shoreline or river centrelines.")


def _say_how_many(count: int, features: geopandas.GeoDataFrame, section: WaterbodySection, warn: Warn) -> None:
    picked = " that match" if section.name or section.where else ""
    ways = "clip"
    if len(features) > 1:
        largest_first = features.iloc[np.argsort(-shapely.area(features.geometry.to_numpy()), kind="stable")]
        name = None if section.name else example_name(largest_first)
        ways = f'name (such as "{name}"), where or clip' if name else "where or clip"
    warn(
        f"{section.label} holds {count:,} separate waters{picked}, and all were taken. "
        f"To pick one, use {ways} under [waterbody]."
    )


def read_outline(section: WaterbodySection, warn: Warn) -> tuple[shapely.MultiPolygon, CRS, CRS]:
    """The water before any clip, in the model's coordinate system; that system; and the file's own."""
    label, width = section.label, section.width
    features = read_features(section, warn, "Polygon" if width is None else "LineString", name=section.name)
    if is_tiny_in_degrees(features.crs, features.total_bounds):
        raise InputError(
            f"In {features.crs.name}, {label} is less than a metre across. Its coordinates look like degrees; "
            f"if so, {section.how_to_set('crs', 'EPSG:4326')}."
        )
    features, bounds = _near_clip(features, section, warn)
    crs = working_crs(features.crs, bounds, label, warn)
    water = area_of(features, crs, label, warn) if width is None else _river(features, width, crs, label, warn)
    if water.is_empty:
        raise _no_water(features, label)
    if len(water.geoms) > 1 and section.clip is None:
        _say_how_many(len(water.geoms), features, section, warn)
    return water, crs, features.crs
