"""Where a crew looks for weed when its release point is bare: places to try, in order."""

import math

import numpy as np
import shapely

from geohyacinth.geo.grid import Grid


def places_inward(grid: Grid, xy: np.ndarray, inward: np.ndarray, reach_m: float) -> np.ndarray:
    """Return (places, 2) map coordinates a metre apart, which lead away from the shore.

    Args:
        grid: The water. The places stop short of the first land.
        xy: The release point, in map metres.
        inward: The unit direction away from the shore.
        reach_m: The furthest to go.
    """
    places = xy + np.arange(1, math.floor(reach_m + 1e-9) + 1)[:, None] * inward
    if not len(places):
        return places
    shapely.prepare(grid.water)
    strides = shapely.linestrings(np.stack([places - inward, places], axis=1))
    return np.asarray(places[np.logical_and.accumulate(shapely.covers(grid.water, strides))])


def places_nearest(grid: Grid, xy: np.ndarray, reach_m: float) -> np.ndarray:
    """Return the (places, 2) centres of the cells within ``reach_m`` of a point through the water, nearest first."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import dijkstra

    radius = math.ceil(reach_m / grid.cell_size)
    row, column = (math.floor(index) for index in grid.to_cells(xy[0], xy[1]))
    rows, columns = np.mgrid[row - radius : row + radius + 1, column - radius : column + radius + 1]
    located = grid.mesh.locate(rows, columns)
    west, north = (faces > 0 for faces in grid.mesh.faces_at(*located))
    node = np.arange(rows.size).reshape(rows.shape)
    # A diagonal is open where all four faces around its corner are.
    corner = west[1:, 1:] & west[:-1, 1:] & north[1:, 1:] & north[1:, :-1]
    links = [
        # Each kind of link has its first cells, its second cells, and its length in cells.
        (node[:, 1:][west[:, 1:]], node[:, :-1][west[:, 1:]], 1.0),
        (node[1:][north[1:]], node[:-1][north[1:]], 1.0),
        (node[1:, 1:][corner], node[:-1, :-1][corner], math.sqrt(2)),
        (node[1:, :-1][corner], node[:-1, 1:][corner], math.sqrt(2)),
    ]
    start = np.concatenate([first for first, _, _ in links])
    end = np.concatenate([second for _, second, _ in links])
    metres = np.concatenate([np.full(len(first), length * grid.cell_size) for first, _, length in links])
    graph = coo_array((metres, (start, end)), shape=(rows.size, rows.size))
    distance = dijkstra(graph, directed=False, indices=node[radius, radius], limit=reach_m + 1e-9)
    order = np.argsort(distance, kind="stable")[: np.isfinite(distance).sum()]
    x, y = grid.centres(rows.ravel()[order], columns.ravel()[order])
    shapely.prepare(grid.water)
    return np.c_[x, y][shapely.contains_xy(grid.water, x, y)]
