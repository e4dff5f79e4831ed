"""Picking one kind of shape out of what a geometry operation returns."""

from typing import Any

import numpy as np
import shapely

KINDS = {"Point": 0, "LineString": 1, "Polygon": 2}
"""The dimension of each kind of shape."""


def parts_of(geometries: Any, dimension: int) -> np.ndarray:
    """Return the single, non-empty shapes of one dimension, however deeply they are nested.

    Args:
        geometries: A geometry, or an array of them.
        dimension: 0 for points, 1 for lines, or 2 for polygons.
    """
    parts = shapely.get_parts(geometries)
    while (shapely.get_type_id(parts) >= shapely.GeometryType.MULTIPOINT).any():
        parts = shapely.get_parts(parts)
    return parts[(shapely.get_dimensions(parts) == dimension) & ~shapely.is_empty(parts)]


def polygons_of(geometry: shapely.Geometry) -> shapely.MultiPolygon:
    """Return a geometry's polygons, without its lines and points."""
    return shapely.MultiPolygon(list(parts_of(geometry, 2)))


def lines_of(geometry: shapely.Geometry) -> shapely.MultiLineString:
    """Return a geometry's lines, without its polygons and points."""
    return shapely.MultiLineString(list(parts_of(geometry, 1)))
