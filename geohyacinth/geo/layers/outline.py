"""From the features of a layer to the outline of one body of water."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import geopandas
import numpy as np
import pandas as pd
import shapely
from pyproj import CRS

from geohyacinth.common import InputError, Warn, listing
from geohyacinth.geo.crs.placement import is_tiny_in_degrees
from geohyacinth.geo.crs.systems import reproject, to_degrees, working_crs
from geohyacinth.geo.islands import less_islands
from geohyacinth.geo.merging import merged
from geohyacinth.geo.read.selection import attributes, example_name, find_column
from geohyacinth.geo.read.vectors import area_of, east_of_180, metres_per_unit, read_area, read_features, valid_shapes
from geohyacinth.geo.shapes import parts_of, polygons_of
from geohyacinth.scenario.sections.site import MAX_WIDTH_M, OutlineSection

_CLIP_MARGIN_M = 500
"""Water this near to a clip is kept with it, so that the clip's edges can be told from shore."""


def _near_clip(
    features: geopandas.GeoDataFrame, section: OutlineSection, warn: Warn
) -> tuple[geopandas.GeoDataFrame, np.ndarray]:
    """Return the features near the clip, and their bounds there. So a clip can pick from a whole country's lakes."""
    clip = section.clip
    bounds = features.total_bounds
    if clip is None or (isinstance(clip.path, shapely.Geometry) and clip.crs is None):
        return features, bounds  # a bare geometry is in the model's system, which is not chosen yet
    drawn = read_features(clip, warn, "Polygon")
    frame = shapely.box(*drawn.total_bounds)
    frame = reproject(frame.segmentize(frame.length / 40) if frame.area else frame, drawn.crs, features.crs)
    if not np.isfinite(frame.bounds).all():
        return features, bounds
    if features.crs.is_geographic and bounds[2] > 180:
        frame = east_of_180(np.array([frame]))[0]
    half_width = 0.0
    if isinstance(section.width, float):
        half_width = section.width / 2
    elif section.width:
        half_width = MAX_WIDTH_M / 2  # a column of widths may hold any up to the limit
    margin = (_CLIP_MARGIN_M + half_width) / metres_per_unit(features.crs)
    reach = np.add(frame.bounds, [-margin, -margin, margin, margin])
    shapes = features.geometry.to_numpy()
    boxes = shapely.bounds(shapes)
    near = ((boxes[:, :2] <= reach[2:]) & (boxes[:, 2:] >= reach[:2])).all(axis=1)
    if not near.any():  # keep the nearest feature, so that the error can give its distance
        nearest = features.iloc[[int(shapely.distance(shapely.envelope(shapes), frame).argmin())]]
        return nearest, nearest.total_bounds
    bounds = features[near].total_bounds
    return features[near], np.r_[np.maximum(bounds[:2], reach[:2]), np.minimum(bounds[2:], reach[2:])]


def _widths(features: geopandas.GeoDataFrame, width: float | str, label: str) -> np.ndarray:
    """Return each centreline's width in metres, from one number or from the column that ``width`` names."""
    if not isinstance(width, str):
        return np.full(len(features), width)
    column = find_column(features, width)
    if column is None:
        columns = listing(attributes(features).columns)
        raise InputError(f"{label} has no column {width!r}. Set width to a number of metres, or to one of: {columns}.")
    # OpenStreetMap has widths such as "12 m" and "7,5".
    text = features[column].astype(str).str.replace(r"\s*m$", "", regex=True)
    metres = pd.to_numeric(text.str.replace(r",(\d\d?)$", r".\1", regex=True), errors="coerce").to_numpy(float)
    wrong = ~((metres > 0) & (metres <= MAX_WIDTH_M))
    if wrong.any():
        raise InputError(
            f"In {label}, {wrong.sum()} of {len(wrong)} lines have no usable width in column {column!r} (one has "
            f"{str(features[column][wrong].iloc[0])!r}). Fill in metres, or set width to one number."
        )
    return np.asarray(metres)


def _river(features: geopandas.GeoDataFrame, width: float | str, crs: CRS, label: str, warn: Warn) -> shapely.Geometry:
    """Widen centrelines into channels, and join them to any polygons of water."""
    shapes = valid_shapes(features, crs, label, warn)
    lines = [shapely.multilinestrings(parts_of(shape, 1)) if len(parts_of(shape, 1)) else None for shape in shapes]
    has_line = ~shapely.is_missing(lines)
    if not has_line.any():
        warn("unused", f"width applies to centrelines, and {label} has none, so it is not used.")
        return merged(parts_of(less_islands(shapes, attributes(features), label, warn), 2))
    channels = shapely.buffer(np.array(lines)[has_line], _widths(features[has_line], width, label) / 2)
    # The channel is one more feature, without any columns.
    shapes = np.append(shapes, merged(parts_of(channels, 2)))
    columns = attributes(features).reset_index(drop=True).reindex(range(len(shapes)))
    return merged(parts_of(less_islands(shapes, columns, label, warn), 2))


def _no_water(features: geopandas.GeoDataFrame, section: OutlineSection) -> InputError:
    label = section.label
    shapes = features.geometry.to_numpy()
    if len(parts_of(shapes, 1)):
        return InputError(
            f"{label} holds lines that do not close into rings. For river centrelines, add width (metres) under "
            f"[{section.heading}]{section.or_flag('width', '20')}. For a shoreline, join its ends in QGIS, and remove "
            "any other lines."
        )
    held = "only points" if not len(parts_of(shapes, 2)) else "only polygons without any area"
    return InputError(f"{label} holds {held}. Give the water as polygons, a closed shoreline or river centrelines.")


def _say_how_many(count: int, features: geopandas.GeoDataFrame, section: OutlineSection, warn: Warn) -> None:
    picked = " that match" if section.name or section.where else ""
    ways = "clip"
    if len(features) > 1:
        largest_first = features.iloc[np.argsort(-shapely.area(features.geometry.to_numpy()), kind="stable")]
        name = None if section.name else example_name(largest_first)
        ways = f'name (such as "{name}"), where or clip' if name else "where or clip"
    warn(
        "assumed",
        f"{section.label} holds {count:,} separate {section.parts_noun}{picked}, and all were taken. "
        f"To pick one, use {ways} under [{section.heading}].",
    )


def _unclipped(section: OutlineSection, warn: Warn) -> tuple[shapely.MultiPolygon, CRS, CRS, str | None]:
    """Return the water before any clip, the model's coordinate system, the file's own, and any name that it gives."""
    label = section.label
    width = section.width
    features = read_features(
        section, warn, "Polygon" if width is None else "LineString", name=section.name, with_islands=width is None
    )
    if is_tiny_in_degrees(features.crs, features.total_bounds):
        raise InputError(
            f"In {features.crs.name}, {label} is less than a metre across. Its coordinates look like degrees; "
            f"if so, {section.how_to_set('crs', 'EPSG:4326')}."
        )
    features, bounds = _near_clip(features, section, warn)
    crs = working_crs(features.crs, bounds, section, warn)
    if width is None:
        water = area_of(features, crs, label, warn, is_water=True)
    else:
        water = _river(features, width, crs, label, warn)
    if water.is_empty:
        raise _no_water(features, section)
    if len(water.geoms) > 1 and section.clip is None:
        _say_how_many(len(water.geoms), features, section, warn)
    return water, crs, features.crs, example_name(features) if len(features) == 1 and not section.name else None


@dataclass(frozen=True)
class Outline:
    """A body of water, in a coordinate system whose unit is the metre."""

    name: str
    water: shapely.MultiPolygon
    whole: shapely.MultiPolygon
    """The water before the clip, whose edges are the real shore."""
    clip: shapely.Geometry | None
    crs: CRS
    file_crs: CRS
    """The coordinate system of the file that the water came from."""
    feature_name: str | None = None
    """The name that the file gives the water, if it holds only one."""

    @cached_property
    def longitude_latitude(self) -> tuple[float, float]:
        """The centroid of the water, in degrees."""
        centre = self.water.centroid
        return to_degrees(centre.x, centre.y, self.crs)


def read_outline(section: OutlineSection, warn: Warn) -> Outline:
    """Read the water that a section describes, choose a coordinate system in metres for it, and apply any clip.

    Raises:
        InputError: If the file holds no water, or the clip misses it.
    """
    name = section.name or (section.path.stem if isinstance(section.path, Path) else "Waterbody")
    whole, crs, file_crs, feature_name = _unclipped(section, warn)
    if section.clip is None:
        return Outline(name, whole, whole, None, crs, file_crs, feature_name)
    clip = read_area(section.clip, crs, warn)
    water = polygons_of(shapely.intersection(whole, clip))
    if water.is_empty:
        raise InputError(
            f"The clip area in {section.clip.label} misses the water by {whole.distance(clip):,.0f} m. "
            "Check its place and its coordinate system."
        )
    return Outline(name, water, whole, clip, crs, file_crs, feature_name)
