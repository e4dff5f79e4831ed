"""The region's edge in short pieces, each given its kind by the user's lines."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely

from geohyacinth.common import InputError, Warn
from geohyacinth.geo.coverage import outline_pieces
from geohyacinth.geo.grid import Grid
from geohyacinth.geo.read.vectors import read_shapes
from geohyacinth.geo.shapes import parts_of
from geohyacinth.related.epizootic_model.schema import BoundarySection

KINDS = ("zero", "closed", "outflow")


@dataclass(frozen=True)
class Edge:
    """The region's edge, in pieces that are straight and each lie in one cell. Each array has a row for each piece."""

    middle: np.ndarray
    extent: np.ndarray
    """From its start to its end, with the region on the left."""
    outflow: np.ndarray
    """μ in metres a day: 0 where closed, and infinite where the density is zero."""

    @property
    def length(self) -> np.ndarray:
        """The length of each piece, in metres."""
        return np.asarray(np.hypot(*self.extent.T))

    @property
    def outward(self) -> np.ndarray:
        """The unit vector that points out of the region from each piece."""
        return np.asarray(self.extent[:, ::-1] * (1, -1) / self.length[:, None])

    def lines(self, kind: str) -> shapely.Geometry:
        """Return the pieces of one of the ``KINDS`` as lines."""
        chosen = np.select([np.isinf(self.outflow), self.outflow == 0], KINDS[:2], KINDS[2]) == kind
        middle = self.middle[chosen]
        half = self.extent[chosen] / 2
        return shapely.MultiLineString(list(np.stack([middle - half, middle + half], axis=1)))


def _beside(lines: shapely.Geometry, edge: Edge, distance: float) -> np.ndarray:
    """Say which pieces lie within ``distance`` metres of the lines, but not beyond a line's end or round a corner."""
    middles = shapely.points(edge.middle)
    taken = np.zeros(len(middles), bool)
    for line in parts_of(shapely.line_merge(lines), 1):
        shapely.prepare(line)
        near = np.flatnonzero(shapely.dwithin(line, middles, distance))
        if not line.is_closed:
            along = shapely.line_locate_point(line, middles[near])
            from_end = np.minimum(along, line.length - along)
            behind, ahead = (
                shapely.get_coordinates(shapely.line_interpolate_point(line, (along + shift).clip(0)))
                for shift in (-distance, distance)
            )
            across = np.abs(((ahead - behind) * edge.outward[near]).sum(axis=1)) > 0.9 * np.hypot(*(ahead - behind).T)
            near = near[(from_end > 1e-9 * distance) & ~(across & (from_end < 2 * distance))]
        taken[near] = True
    return taken


def _stretch(section: BoundarySection, edge: Edge, grid: Grid, warn: Warn) -> np.ndarray:
    """Say which pieces of the edge one of the ``[[boundaries]]`` marks."""
    label = section.lines.label
    distance = section.distance or grid.cell_size
    shapes = read_shapes(section.lines, grid.crs, warn, "LineString")
    drawn = np.r_[parts_of(shapes, 1), shapely.boundary(parts_of(shapes, 2))]
    if not len(drawn):
        raise InputError(f"{label} holds no lines. Draw lines along the stretches of the region's edge.")
    lines = shapely.union_all(drawn)
    outline = grid.water.boundary
    near = shapely.MultiLineString(list(parts_of(lines.intersection(outline.buffer(distance)), 1)))
    taken = _beside(near, edge, distance)
    if not taken.any():
        raise InputError(
            f"No line of {label} runs along the region's edge; the nearest is {lines.distance(outline):,.0f} m from "
            f"it. Draw it along the edge, or raise distance (now {distance:g} m) under [[boundaries]]."
        )
    if near.length < 0.9 * lines.length:
        warn(
            "left-out",
            f"{1 - near.length / lines.length:.0%} of the lines of {label} lie more than {distance:g} m from the "
            "region's edge and mark nothing. If they should, raise distance under [[boundaries]].",
        )
    return taken


def read_edge(sections: Sequence[BoundarySection], grid: Grid, warn: Warn) -> Edge:
    """Cut the region's edge into pieces, and give each its outflow.

    The edge is closed wherever no line marks it. A later section overrides an earlier one.
    """
    corner = np.array([grid.west, grid.north])
    size = grid.cell_size
    middle, extent = outline_pieces(shapely.transform(grid.water, lambda xy: (xy - corner) / size))
    real = np.hypot(*extent.T) > 1e-6
    edge = Edge(middle[real] * size + corner, extent[real] * size, np.zeros(real.sum()))
    for section in sections:
        edge.outflow[_stretch(section, edge, grid, warn)] = np.inf if section.kind == "zero" else section.outflow or 0
    return edge
