"""Cutting the water along the grid's lines and along booms, into the pieces that mats drift between."""

import numpy as np
import shapely

from geohyacinth.engine.mesh import CELLS, TILE, Mesh
from geohyacinth.engine.pieces import Pieces
from geohyacinth.geo.grid import Grid

_ON_A_BOOM = 1e-6
"""Cells. Noding moves a line by less than this."""


def _grid_lines(mesh: Mesh) -> np.ndarray:
    """The sides of all wet cells, joined into straight runs."""
    tiles = np.arange(len(mesh))
    rows, columns = mesh.position(*np.nonzero(mesh.fraction.on(tiles).reshape(-1, CELLS)))
    lines = []
    for across, along, order in ((rows, columns, [1, 0]), (columns, rows, [0, 1])):
        stride = along.max() + 2
        sides = np.union1d(across * stride + along, (across + 1) * stride + along)
        first = np.flatnonzero(np.diff(sides, prepend=-2) > 1)
        ends = np.c_[sides[first], sides[np.r_[first[1:], len(sides)] - 1] + 1]
        lines.append(shapely.linestrings(np.stack(np.divmod(ends, stride), axis=2)[:, :, order].astype(float)))
    return np.concatenate(lines)


def _shared_edges(faces: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The two faces, the length and the middle of each straight edge that two have in common."""
    rings, face = shapely.get_rings(faces, return_index=True)
    xy, ring = shapely.get_coordinates(rings, return_index=True)
    starts = np.flatnonzero(ring[1:] == ring[:-1])
    middle, owner = (xy[starts] + xy[starts + 1]) / 2, face[ring[starts]]
    order = np.lexsort(middle.T)
    twice = np.flatnonzero((middle[order[1:]] == middle[order[:-1]]).all(axis=1))
    one, other = order[twice], order[twice + 1]
    return np.c_[owner[one], owner[other]], np.hypot(*(xy[starts[one]] - xy[starts[one] + 1]).T), middle[one]


def cut_water(grid: Grid, booms: shapely.Geometry) -> tuple[Pieces, np.ndarray]:
    """The pieces, and the polygon of each in cells."""
    mesh, water, barriers = grid.mesh, grid.in_cells(grid.water), grid.in_cells(booms)
    lines = shapely.union_all([water.boundary, barriers, *_grid_lines(mesh)])
    faces = shapely.get_parts(shapely.polygonize(shapely.get_parts(lines)))
    inside = shapely.get_coordinates(shapely.point_on_surface(faces))
    corner = np.floor(inside).astype(np.int64)
    tile, cell = mesh.locate(corner[:, 1], corner[:, 0])
    fraction, area = mesh.fraction.at(tile, cell), shapely.area(faces)
    shapely.prepare(water)
    wet = np.flatnonzero((fraction > 0) & (area > 1e-9) & shapely.contains_xy(water, *inside.T))
    cell = tile * TILE * TILE + cell
    wet = wet[np.argsort(cell[wet], kind="stable")]
    faces, cell = faces[wet], cell[wet]
    share = area[wet] * fraction[wet] / np.bincount(cell, area[wet])[cell]  # so that both agree to the last digit
    links, length, middle = _shared_edges(faces)
    shapely.prepare(barriers)
    closed = shapely.dwithin(barriers, shapely.points(middle), _ON_A_BOOM)
    centre = shapely.get_coordinates(shapely.centroid(faces))
    return Pieces(cell, corner[wet], centre, share, links, length, middle, ~closed), faces
