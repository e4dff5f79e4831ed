"""Cutting the water along the grid's lines and along booms, into the pieces that mats drift between."""

import numpy as np
import shapely

from geohyacinth.engine.mesh import CELLS, TILE, Mesh
from geohyacinth.engine.pieces import Pieces
from geohyacinth.geo.grid import Grid

_ON_A_BOOM = 1e-6
"""An edge within this many cells of a boom lies on it. Cutting lines where they cross moves them by less."""


def _grid_lines(mesh: Mesh) -> np.ndarray:
    """Return the sides of all wet cells, joined into straight lines."""
    tiles = np.arange(len(mesh))
    rows, columns = mesh.position(*np.nonzero(mesh.fraction.on(tiles).reshape(-1, CELLS)))
    lines = []
    for across, along, order in ((rows, columns, [1, 0]), (columns, rows, [0, 1])):
        # Each side gets one number, and sides that follow each other in a line get numbers that follow each other.
        stride = along.max() + 2
        sides = np.union1d(across * stride + along, (across + 1) * stride + along)
        first = np.flatnonzero(np.diff(sides, prepend=-2) > 1)
        ends = np.c_[sides[first], sides[np.r_[first[1:], len(sides)] - 1] + 1]
        lines.append(shapely.linestrings(np.stack(np.divmod(ends, stride), axis=2)[:, :, order].astype(float)))
    return np.concatenate(lines)


def _shared_edges(faces: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Find the straight edges that two polygons have in common, by their equal middles.

    Returns:
        The two polygons of each edge, as (edges, 2); its length; and its middle, as (edges, 2).
    """
    rings, face = shapely.get_rings(faces, return_index=True)
    xy, ring = shapely.get_coordinates(rings, return_index=True)
    starts = np.flatnonzero(ring[1:] == ring[:-1])
    middle = (xy[starts] + xy[starts + 1]) / 2
    owner = face[ring[starts]]
    order = np.lexsort(middle.T)
    twice = np.flatnonzero((middle[order[1:]] == middle[order[:-1]]).all(axis=1))
    one = order[twice]
    other = order[twice + 1]
    return np.c_[owner[one], owner[other]], np.hypot(*(xy[starts[one]] - xy[starts[one] + 1]).T), middle[one]


def cut_water(grid: Grid, booms: shapely.Geometry) -> tuple[Pieces, np.ndarray]:
    """Cut the water into pieces that each lie in one cell and on one side of every boom.

    Args:
        grid: The water's grid.
        booms: Lines in the grid's coordinate system. A link between pieces is closed where it lies on one.

    Returns:
        The pieces with their links, and the polygon of each piece, measured in cells.
    """
    mesh = grid.mesh
    water = grid.in_cells(grid.water)
    barriers = grid.in_cells(booms)
    lines = shapely.union_all([water.boundary, barriers, *_grid_lines(mesh)])
    faces = shapely.get_parts(shapely.polygonize(shapely.get_parts(lines)))
    inside = shapely.get_coordinates(shapely.point_on_surface(faces))
    corner = np.floor(inside).astype(np.int64)
    tile, cell = mesh.locate(corner[:, 1], corner[:, 0])
    fraction = mesh.fraction.at(tile, cell)
    area = shapely.area(faces)
    shapely.prepare(water)
    wet = np.flatnonzero((fraction > 0) & (area > 1e-9) & shapely.contains_xy(water, *inside.T))
    cell = tile * TILE * TILE + cell
    wet = wet[np.argsort(cell[wet], kind="stable")]
    faces = faces[wet]
    cell = cell[wet]
    # The pieces of a cell are scaled to add up to exactly the mesh's share of water in that cell.
    share = area[wet] * fraction[wet] / np.bincount(cell, area[wet])[cell]
    links, length, middle = _shared_edges(faces)
    shapely.prepare(barriers)
    closed = shapely.dwithin(barriers, shapely.points(middle), _ON_A_BOOM)
    centre = shapely.get_coordinates(shapely.centroid(faces))
    return Pieces(cell, corner[wet], centre, share, links, length, middle, ~closed), faces
