"""Making areas out of what people draw: shorelines saved as lines, and polygons that were meant to touch."""

import numpy as np
import shapely

from .shapes import parts_of, polygons_of

_HAIRLINE_M = 0.08
"""Gaps between polygons that are narrower than this come of rounding and reprojection, not of land."""
_OUTWARD = np.array([-1, -1, 1, 1])
_CLOSING_M = 1.0
"""A line whose ends lie this close together is a ring."""
_LEAST_SHARE_IN_RINGS = 0.95
"""A braided river also has loops, but what they enclose is land."""


def enclosed(lines: np.ndarray, metres_per_unit: float) -> np.ndarray:
    """The polygons inside lines that are nearly all rings, where a ring within a ring is an island. Else none."""
    joined = parts_of(shapely.line_merge(shapely.union_all(lines)), 1)
    ends = shapely.shortest_line(shapely.get_point(joined, 0), shapely.get_point(joined, -1))
    gaps = shapely.length(ends)
    closers = ends[(gaps > 0) & (gaps <= np.minimum(_CLOSING_M / metres_per_unit, shapely.length(joined) / 10))]
    network = shapely.union_all([*joined, *closers])
    polygons = parts_of(shapely.build_area(network), 2)
    is_shore = len(polygons) and shapely.length(polygons).sum() >= _LEAST_SHARE_IN_RINGS * network.length
    return polygons if is_shore else polygons[:0]


def _loose_joints(polygons: np.ndarray, gap: float) -> np.ndarray:
    """(n, 2) pairs of polygons of which one has a vertex by the other's edge, yet not at one of its vertices."""
    first, second = shapely.STRtree(polygons).query(shapely.box(*(shapely.bounds(polygons) + gap * _OUTWARD).T))
    crowded = np.unique(first[first != second])
    rings, polygon = shapely.get_rings(polygons[crowded], return_index=True)
    xy, ring = shapely.get_coordinates(rings, return_index=True)
    starts = np.flatnonzero(ring[1:] == ring[:-1])
    owner, ends = crowded[polygon[ring[starts]]], np.stack([xy[starts], xy[starts + 1]], axis=1)
    edges = shapely.STRtree(shapely.linestrings(ends))
    vertex, edge = edges.query(shapely.points(ends[:, 0]), "dwithin", gap)
    loose = (owner[vertex] != owner[edge]) & (ends[vertex, :1] != ends[edge]).any(axis=2).all(axis=1)
    return np.unique(np.sort(np.c_[owner[vertex[loose]], owner[edge[loose]]]), axis=0)


def _snapped(polygon: shapely.Geometry, other: shapely.Geometry, gap: float) -> shapely.Geometry:
    """The polygon, with its edge led through those of the other's vertices that lie by it."""
    vertices, edge = shapely.points(shapely.get_coordinates(other)), polygon.boundary
    shapely.prepare(edge)
    near = shapely.STRtree(vertices).query(edge, "dwithin", gap)
    return shapely.snap(polygon, shapely.multipoints(vertices[near]), gap) if len(near) else polygon


def merged(polygons: np.ndarray, metres_per_unit: float = 1) -> shapely.MultiPolygon:
    """The union of valid polygons, without the hairline of land that would part two that were drawn to touch."""
    polygons, gap = polygons.copy(), _HAIRLINE_M / metres_per_unit
    if len(polygons) > 1:
        for first, second in _loose_joints(polygons, gap):
            polygons[first] = _snapped(polygons[first], polygons[second], gap)
            polygons[second] = _snapped(polygons[second], polygons[first], gap)
        pinched = ~shapely.is_valid(polygons)
        polygons[pinched] = shapely.make_valid(polygons[pinched], method="structure", keep_collapsed=False)
    return polygons_of(shapely.union_all(polygons))
