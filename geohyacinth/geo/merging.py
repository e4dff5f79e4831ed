"""Making areas out of what people draw: shorelines saved as lines, and polygons that were meant to touch."""

import numpy as np
import shapely

from geohyacinth.common import Warn, distance_text
from geohyacinth.geo.shapes import parts_of, polygons_of

_HAIRLINE_M = 0.08
"""Gaps between polygons that are narrower than this come of rounding and reprojection, not of land."""
_OUTWARD = np.array([-1, -1, 1, 1])
_CLOSING_M = 1.0
"""Ends of lines that lie this close together were meant to meet."""
_WALKED_GAP_M = 30
_WALKED_GAP_SHARE = 0.05
"""The ends of a shore that was walked with a GPS may lie this far apart, and up to this share of its length."""
_MIN_SHARE_IN_RINGS = 0.95
"""Lines with less of their length in rings are no shore. A braided river has loops too, but those enclose land."""


def _closers(lines: np.ndarray, metres_per_unit: float) -> np.ndarray:
    """Return short lines that join loose ends which are each other's nearest, and were meant to meet."""
    ends = np.concatenate([shapely.get_point(lines, 0), shapely.get_point(lines, -1)])
    _, place, meeting = np.unique(shapely.get_coordinates(ends), axis=0, return_inverse=True, return_counts=True)
    loose = meeting[place.ravel()] == 1
    ends = ends[loose]
    lengths = np.tile(shapely.length(lines), 2)[loose]
    if len(ends) < 2:
        return ends[:0]
    nearest = shapely.STRtree(ends).query_nearest(ends, exclusive=True, all_matches=False)[1]
    closers = shapely.shortest_line(ends, ends[nearest])
    length = np.maximum(lengths, lengths[nearest])
    drawn = np.minimum(_CLOSING_M / metres_per_unit, length / 10)
    walked = np.minimum(_WALKED_GAP_M / metres_per_unit, _WALKED_GAP_SHARE * length)
    each = np.arange(len(ends))
    is_pair = (nearest[nearest] == each) & (each < nearest)
    return np.asarray(closers[is_pair & (shapely.length(closers) <= np.maximum(drawn, walked))])


def enclosed(lines: np.ndarray, metres_per_unit: float, label: str, warn: Warn) -> np.ndarray:
    """Turn a shore that was saved as lines into polygons. A ring within a ring is an island.

    Args:
        lines: The lines. Small gaps between their ends are closed.
        metres_per_unit: The length of one unit of their coordinates.
        label: The file's name, for the warnings.
        warn: Is told what was closed or left out.

    Returns:
        The polygons; or none, unless nearly all the length of the lines lies in rings.
    """
    joined = parts_of(shapely.line_merge(shapely.union_all(lines)), 1)
    closers = _closers(joined, metres_per_unit)
    network = shapely.union_all([*joined, *closers])
    polygons = parts_of(shapely.build_area(network), 2)
    in_rings = shapely.length(polygons).sum()
    if not len(polygons) or in_rings < _MIN_SHARE_IN_RINGS * network.length:
        return polygons[:0]
    warn("assumed", f"{label} holds closed lines rather than polygons, so the area inside them was taken.")
    gap_m = shapely.length(closers).max(initial=0) * metres_per_unit
    if gap_m > _CLOSING_M:
        warn("repaired", f"Gaps of up to {gap_m:.0f} m between the ends of the lines in {label} were closed.")
    loose_m = (network.length - in_rings) * metres_per_unit
    if loose_m > _CLOSING_M:
        warn(
            "left-out",
            f"{distance_text(loose_m)} of the lines in {label} form no ring and were left out. "
            "If they are an island, join their ends in QGIS.",
        )
    return polygons


def _loose_vertices(polygons: np.ndarray, gap: float) -> tuple[np.ndarray, np.ndarray]:
    """Find the vertices that lie within ``gap`` of the edge of a polygon which lacks them.

    Returns:
        Each such vertex as the complex number x + iy, which sorts and compares as one value; and that polygon's index.
    """
    rings, polygon = shapely.get_rings(polygons, return_index=True)
    xy, ring = shapely.get_coordinates(rings, return_index=True)
    starts = np.flatnonzero(ring[1:] == ring[:-1])
    owner = polygon[ring[starts]]
    corners = xy[starts].view(complex).ravel()
    edges = shapely.STRtree(shapely.linestrings(np.stack([xy[starts], xy[starts + 1]], axis=1)))
    vertex, edge = edges.query(shapely.points(xy[starts]), "dwithin", gap)
    pair = vertex * len(polygons) + owner[edge]
    vertex, other = np.divmod(np.setdiff1d(pair, pair[corners[vertex] == corners[edge]]), len(polygons))
    return corners[vertex], other


def _stitched(polygons: np.ndarray, gap: float) -> np.ndarray:
    """Give neighbours the same vertices along the edges that they share."""
    loose, other = _loose_vertices(polygons, gap)
    if not len(loose):
        return polygons
    # Loose vertices that lie together become one; then each is let into the edges beside it.
    places = np.unique(loose)
    points = shapely.points(places.real, places.imag)
    leader = np.arange(len(places))
    np.minimum.at(leader, *shapely.STRtree(points).query(points, "dwithin", gap))

    def gathered(xy: np.ndarray) -> np.ndarray:
        corners = xy[:, 0] + 1j * xy[:, 1]
        at = np.searchsorted(places, corners).clip(max=len(places) - 1)
        corners = np.where(places[at] == corners, places[leader[leader[at]]], corners)
        return np.c_[corners.real, corners.imag]

    polygons = shapely.transform(polygons, gathered)
    rows = np.unique(np.c_[other, gathered(np.c_[loose.real, loose.imag])], axis=0)
    takers, taker = np.unique(rows[:, 0].astype(int), return_inverse=True)
    polygons[takers] = shapely.snap(polygons[takers], shapely.multipoints(rows[:, 1:], indices=taker), gap)
    pinched = ~shapely.is_valid(polygons)
    polygons[pinched] = shapely.make_valid(polygons[pinched], method="structure", keep_collapsed=False)
    return np.asarray(polygons)


def merged(polygons: np.ndarray, metres_per_unit: float = 1) -> shapely.MultiPolygon:
    """Unite valid polygons, without the hairline of land that would part two that were drawn to touch.

    Args:
        polygons: The polygons.
        metres_per_unit: The length of one unit of their coordinates.
    """
    polygons = polygons.copy()
    gap = _HAIRLINE_M / metres_per_unit
    first, second = shapely.STRtree(polygons).query(shapely.box(*(shapely.bounds(polygons) + gap * _OUTWARD).T))
    crowded = np.unique(first[first != second])
    if len(crowded):
        polygons[crowded] = _stitched(polygons[crowded], gap)
    return polygons_of(shapely.union_all(polygons))
