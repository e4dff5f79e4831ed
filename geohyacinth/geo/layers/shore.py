"""The shore: which of it a crew can reach, and where along it releases stand."""

import math
from functools import cached_property

import numpy as np
import shapely

from geohyacinth.common import InputError, Warn, distance_text
from geohyacinth.geo.layers.outline import Outline
from geohyacinth.geo.read.vectors import read_shapes
from geohyacinth.geo.shapes import lines_of, parts_of
from geohyacinth.scenario.sections.control import MAX_POINTS, ReleasesSection

OFFSET_M = 0.5
"""How far off the shore a release stands."""
_TOUCH_M = 0.01
"""Shapes this close count as touching: reprojection leaves a line drawn on the shore a hair off it."""
_WRONG_PLACE_M = 20_000


def _single_shapes(shapes: np.ndarray, label: str) -> np.ndarray:
    parts = np.concatenate([parts_of(shapes, dimension) for dimension in range(3)])
    if not len(parts):
        raise InputError(f"The shapes in {label} have no length or area. Draw them again.")
    return parts


def _gap(shore: shapely.Geometry, access: np.ndarray) -> float:
    """Return the least distance in metres between a shore and any shape of the access."""
    return float(shapely.STRtree(access).query_nearest(shapely.get_parts(shore), return_distance=True)[1].min())


def _stretches(lines: shapely.Geometry) -> np.ndarray:
    """Join lines that meet end to end, and drop the slivers."""
    merged = parts_of(shapely.line_merge(lines_of(lines)), 1)
    return merged[shapely.length(merged) > 10 * _TOUCH_M]


def _within(shapes: np.ndarray, distance_m: float, near: shapely.Geometry) -> shapely.Geometry:
    """Return the area within a distance of the shapes. Shapes further than that from ``near`` are passed over."""
    distance_m = max(distance_m, _TOUCH_M)
    shapely.prepare(near)
    return shapely.union_all(
        shapely.buffer(shapes[shapely.dwithin(near, shapes, distance_m)], distance_m, quad_segs=16)
    )


def _staggered(ring: shapely.LineString, along: np.ndarray) -> np.ndarray:
    """Return points at distances along a ring, all shifted if they would face each other across a narrow water."""
    best = np.empty(0)
    widest = 0.0
    for share in (0, 0.25, 0.125, 0.375):
        points = shapely.line_interpolate_point(ring, (along + share * ring.length / len(along)) % ring.length)
        _, gaps = shapely.STRtree(points).query_nearest(points, return_distance=True, exclusive=True, all_matches=False)
        if gaps.mean() > 1.5 * widest:
            best = shapely.get_coordinates(points)
            widest = gaps.mean()
    return best


def spread_along(lines: np.ndarray, section: ReleasesSection) -> np.ndarray:
    """Return (n, 2) places that are spread along the lines by the section's ``spacing`` or ``count``."""
    lengths = shapely.length(lines)
    if section.count is not None:
        along = (np.arange(section.count) + 0.5) * lengths.sum() / section.count
        line = np.searchsorted(np.cumsum(lengths), along)
        along -= (np.cumsum(lengths) - lengths)[line]
    else:
        assert section.spacing is not None
        counts = np.maximum(np.floor(lengths / section.spacing + 1e-6), 1).astype(int)
        if counts.sum() > MAX_POINTS:
            raise InputError(
                f"spacing = {section.spacing:g} gives {counts.sum():,} release points on "
                f"{distance_text(lengths.sum())} of shore; the limit is {MAX_POINTS:,}. Widen it, or use count."
            )
        line = np.repeat(np.arange(len(lines)), counts)
        # A closed shore has no ends to leave free, so its points share the remainder.
        gap = np.where(shapely.is_closed(lines), lengths / counts, section.spacing)[line]
        number = np.arange(len(line)) - (np.cumsum(counts) - counts)[line]
        along = lengths[line] / 2 + (number - (counts[line] - 1) / 2) * gap
    if len(lines) == 1 and len(along) > 1 and lines[0].is_closed:
        return _staggered(lines[0], along)
    return np.asarray(shapely.get_coordinates(shapely.line_interpolate_point(lines[line], along)))


class Shore:
    """The water's edge, where crews stand. The edges that a clip makes are not shore. Lengths are metres."""

    def __init__(self, outline: Outline) -> None:
        self.outline = outline
        self.water = outline.water
        self.crs = outline.crs
        self._whole = outline.whole
        self._clip = outline.clip

    def _clipped(self, rings: list[shapely.LinearRing]) -> shapely.MultiLineString:
        lines = shapely.MultiLineString(rings)
        return lines if self._clip is None else lines_of(shapely.intersection(lines, self._clip))

    @cached_property
    def outer(self) -> shapely.MultiLineString:
        """The shore of the mainland."""
        return self._clipped([part.exterior for part in self._whole.geoms])

    @cached_property
    def islands(self) -> shapely.MultiLineString:
        """The shores of the islands."""
        return self._clipped([ring for part in self._whole.geoms for ring in part.interiors])

    @cached_property
    def lines(self) -> shapely.MultiLineString:
        """All the shore, of the mainland and of the islands."""
        return shapely.MultiLineString([*self.outer.geoms, *self.islands.geoms])

    @cached_property
    def cut_edges(self) -> shapely.MultiLineString:
        """The edges that the clip makes."""
        if self._clip is None:
            return shapely.MultiLineString()
        return lines_of(shapely.intersection(self._clip.boundary, self._whole))

    def strip(self, width_m: float) -> shapely.Geometry:
        """Return the water that lies within this distance of the shore."""
        return shapely.intersection(self.water, shapely.difference(self._whole, self._whole.buffer(-width_m)))

    def accessible(self, section: ReleasesSection, warn: Warn) -> np.ndarray:
        """Return an array of the stretches of shore that are near the section's ``access`` and outside its ``exclude``.

        Raises:
            InputError: If no shore is left.
        """
        if self.lines.is_empty:
            raise InputError("The clip area holds no shore. Widen it, or give the release places as points.")
        lines = self.outer
        if section.access is not None:
            access = _single_shapes(read_shapes(section.access, self.crs, warn), section.access.label)
            lines = self._near(access, section.access_distance)
            if not len(_stretches(lines)):
                raise self._out_of_reach(access, section.access_distance, section.access.label)
            self._say_if_largest_is_cut_off(lines, access, warn)
        if section.exclude is not None:
            shapes = _single_shapes(read_shapes(section.exclude, self.crs, warn), section.exclude.label)
            areas = shapely.get_dimensions(shapes) == 2
            length = lines.length
            for barred, distance_m in ((shapes[areas], 0.0), (shapes[~areas], section.access_distance)):
                zone = _within(barred, distance_m, self.lines)
                if not zone.is_empty:
                    lines = shapely.difference(lines, zone)
            if lines.length > length - _TOUCH_M:
                warn(
                    "no-effect",
                    f"{section.exclude.label} touches none of the accessible shore, so it excludes nothing.",
                )
        stretches = _stretches(lines)
        if not len(stretches):
            raise InputError("No accessible shore is left. Make exclude smaller, or give access or points.")
        return stretches

    def _out_of_reach(self, access: np.ndarray, distance_m: float, label: str) -> InputError:
        gap = _gap(self.lines if self.outer.is_empty else self.outer, access)
        enough = math.ceil(gap / 10 + 0.5) * 10
        repair = f"Add the path to the water, or raise access_distance to {enough} or more."
        if gap > _WRONG_PLACE_M:
            repair = "Check that it is the right file, and that it and the water have the right coordinate systems."
        return InputError(
            f"No shore lies within {distance_m:g} m of {label}: the nearest access is "
            f"{distance_text(gap)} away. {repair}"
        )

    def _say_if_largest_is_cut_off(self, reached: shapely.Geometry, access: np.ndarray, warn: Warn) -> None:
        """Warn if only smaller waters are accessible, such as the ponds beside a dam that no road reaches."""
        parts = self.water.geoms
        largest = max(parts, key=lambda part: part.area)
        if len(parts) > 1 and not shapely.dwithin(largest, reached, _TOUCH_M):
            warn(
                "suspect",
                f"The largest of the {len(parts):,} waters has no accessible shore, so no release is planned on it: "
                f"its nearest access is {distance_text(_gap(largest.boundary, access))} away.",
            )

    def _near(self, access: np.ndarray, distance_m: float) -> shapely.MultiLineString:
        lines = [shapely.intersection(self.outer, _within(access, distance_m, self.outer))]
        if not self.islands.is_empty:
            # A road on the mainland does not lead to an island, however near it passes.
            lake = shapely.union_all([shapely.Polygon(part.exterior) for part in self._whole.geoms]).buffer(-1)
            shapely.prepare(lake)
            offshore = shapely.intersection(access[shapely.intersects(lake, access)], lake)
            lines.append(shapely.intersection(self.islands, _within(offshore, distance_m, self.islands)))
        return lines_of(shapely.GeometryCollection(lines))

    @cached_property
    def _edges(self) -> shapely.STRtree:
        lines = shapely.get_parts(self.water.boundary if self.lines.is_empty else self.lines)
        points, line = shapely.get_coordinates(lines, return_index=True)
        real = (line[1:] == line[:-1]) & (points[1:] != points[:-1]).any(axis=1)
        return shapely.STRtree(shapely.linestrings(np.stack([points[:-1][real], points[1:][real]], axis=1)))

    def _nearest(self, xy: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Return, for each place, the nearest point of the shore, the distance to it, and a unit normal there."""
        edges = self._edges.geometries[self._edges.nearest(shapely.points(xy))]
        start, end = shapely.get_coordinates(edges).reshape(-1, 2, 2).transpose(1, 0, 2)
        length = np.hypot(*(end - start).T)[:, None]
        tangent = (end - start) / length
        foot = start + tangent * np.clip(((xy - start) * tangent).sum(axis=1, keepdims=True), 0, length)
        return foot, np.hypot(*(xy - foot).T), tangent[:, ::-1] * (-1, 1)

    def _holds(self, xy: np.ndarray) -> np.ndarray:
        shapely.prepare(self.water)
        return np.asarray(shapely.contains_xy(self.water, *xy.T))

    def _squeezed_in(self, foot: np.ndarray) -> np.ndarray:
        """Find a place near a point of the shore in a corner or narrow channel, as far offshore as there is room."""
        point = shapely.Point(foot)
        local = shapely.intersection(self.water, point.buffer(5, quad_segs=2))
        for offset_m in (OFFSET_M, 0.25, 0.1, 0.01, 0):
            room = local.buffer(-offset_m)
            if room.distance(point) <= 4 * OFFSET_M:
                return np.asarray(shapely.get_coordinates(shapely.shortest_line(room, point))[0])
        return foot

    def off_shore(self, xy: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return where releases at (n, 2) places stand, and the unit direction that leads inward from each.

        A place on land, or nearer the shore than half a metre, moves to half a metre off the nearest shore.
        """
        foot, distance, normal = self._nearest(xy)
        moves = ~self._holds(xy) | (distance < OFFSET_M - _TOUCH_M)
        normal[~self._holds(foot + _TOUCH_M * normal)] *= -1
        placed = np.where(moves[:, None], foot + OFFSET_M * normal, xy)
        cramped = moves & (~self._holds(placed) | (self._nearest(placed)[1] < OFFSET_M - _TOUCH_M))
        for i in np.flatnonzero(cramped):
            placed[i] = self._squeezed_in(foot[i])
        foot, distance, _ = self._nearest(placed)
        away = (placed - foot) / np.maximum(distance, 1e-9)[:, None]
        return placed, np.where(distance[:, None] > 1e-6, away, normal)

    def distance_to_water(self, xy: np.ndarray) -> np.ndarray:
        """Return the metres from each of (n, 2) places to the water, which is 0 for a place on it."""
        gap = np.zeros(len(xy))
        dry = ~self._holds(xy)
        gap[dry] = shapely.distance(self.water, shapely.points(xy[dry]))
        return gap
