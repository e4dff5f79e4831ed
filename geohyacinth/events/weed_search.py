"""Where a crew looks for weed when its release point is bare: places to try, in order."""

import math

import numpy as np
import shapely

from geohyacinth.geo.grid import Grid


def places_inward(grid: Grid, xy: np.ndarray, inward: np.ndarray, reach_m: float) -> np.ndarray:
    """A metre at a time along the inward normal, until land or the end of the reach."""
    places = xy + np.arange(1, math.floor(reach_m + 1e-9) + 1)[:, None] * inward
    if not len(places):
        return places
    shapely.prepare(grid.water)
    strides = shapely.linestrings(np.stack([places - inward, places], axis=1))
    return np.asarray(places[np.logical_and.accumulate(shapely.covers(grid.water, strides))])


def places_nearest(grid: Grid, xy: np.ndarray, reach_m: float) -> np.ndarray:
    """The middles of cells within reach, nearest first, by distance through the water."""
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
        (node[:, 1:][west[:, 1:]], node[:, :-1][west[:, 1:]], 1.0),
        (node[1:][north[1:]], node[:-1][north[1:]], 1.0),
        (node[1:, 1:][corner], node[:-1, :-1][corner], math.sqrt(2)),
        (node[1:, :-1][corner], node[:-1, 1:][corner], math.sqrt(2)),
    ]
    start, end = (np.concatenate([link[i] for link in links]) for i in (0, 1))
    metres = np.concatenate([np.full(len(link[0]), link[2] * grid.cell_size) for link in links])
    graph = coo_array((metres, (start, end)), shape=(rows.size, rows.size))
    distance = dijkstra(graph, directed=False, indices=node[radius, radius], limit=reach_m + 1e-9)
    order = np.argsort(distance, kind="stable")[: np.isfinite(distance).sum()]
    x, y = grid.centres(rows.ravel()[order], columns.ravel()[order])
    shapely.prepare(grid.water)
    return np.c_[x, y][shapely.contains_xy(grid.water, x, y)]
