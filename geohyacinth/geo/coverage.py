"""The exact share of each cell, and of each cell face, that lies inside a polygon.

The outline is cut at the grid lines into pieces that each lie in one cell. Walking along a row, every
piece passed opens or closes as much of the next face as the piece is tall (Green's theorem), and the
same holds down a column. The work follows the length of the outline, not the area inside it.
"""

from dataclasses import dataclass

import numpy as np
import shapely

from geohyacinth.engine.mesh import CELLS, STEPS_TO_SIDES, TILE, key_position, tile_key

_BATCH = 2048


@dataclass(frozen=True)
class Coverage:
    """A polygon's exact share of each cell and face, from 0 to 1."""

    outline_keys: np.ndarray
    """Sorted keys of the tiles that the outline crosses or passes within a cell of."""
    fraction: np.ndarray
    west_faces: np.ndarray
    north_faces: np.ndarray
    """Laid out as in ``Mesh``, one plane for each of ``outline_keys``."""
    inside_keys: np.ndarray
    """Keys of the other tiles that lie inside."""


def _ranges(first: np.ndarray, count: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Join ranges of whole numbers end to end. Range i starts at ``first[i]`` and is ``count[i]`` long.

    Returns:
        The numbers, and the range that each belongs to.
    """
    owner = np.repeat(np.arange(len(count)), count)
    return first[owner] + np.arange(len(owner)) - (np.cumsum(count) - count)[owner], owner


def outline_pieces(polygon: shapely.Geometry) -> tuple[np.ndarray, np.ndarray]:
    """Cut a polygon's outline at the whole-numbered grid lines, into straight pieces that each lie in one cell.

    Returns:
        The middle of each piece, and the step (dx, dy) from its start to its end. Both are (pieces, 2).
    """
    rings = shapely.get_rings(shapely.get_parts(shapely.orient_polygons(polygon)))
    points, ring = shapely.get_coordinates(rings, return_index=True)
    joined = ring[1:] == ring[:-1]
    start = points[:-1][joined]
    end = points[1:][joined]
    span = end - start

    # Each segment is cut at its two ends, and at each grid line that it crosses. ``along`` runs from 0 to 1 on it.
    segments = [np.arange(len(start))] * 2
    along = [np.zeros(len(start)), np.ones(len(start))]
    for axis in (0, 1):
        first = np.floor(np.minimum(start, end)[:, axis]) + 1
        count = (np.ceil(np.maximum(start, end)[:, axis]) - first).clip(0).astype(np.int64)
        line, crossing = _ranges(first, count)
        segments.append(crossing)
        along.append((line - start[crossing, axis]) / span[crossing, axis])
    segment = np.concatenate(segments)
    share = np.concatenate(along)
    order = np.lexsort((share, segment))
    segment = segment[order]
    share = share[order]
    cuts = start[segment] + share[:, None] * span[segment]
    same = segment[1:] == segment[:-1]
    return ((cuts[1:] + cuts[:-1]) / 2)[same], np.diff(cuts, axis=0)[same]


def _carried(tile: np.ndarray, lane: np.ndarray, change: np.ndarray, order: np.ndarray) -> np.ndarray:
    """Return how open each lane, a row or a column of cells, is where it enters each tile.

    Every lane closes again before the next line of tiles starts, so one running sum serves them all.

    Args:
        tile: The tile of each piece of the outline.
        lane: The lane of each piece within its tile.
        change: How much of its lane each piece opens; negative if it closes it.
        order: The order in which the lanes pass through the tiles.
    """
    net = np.bincount(tile * TILE + lane, change, len(order) * TILE).reshape(-1, TILE)[order]
    carried = np.empty_like(net)
    carried[order] = np.cumsum(net, axis=0) - net
    return carried


def coverage(polygon: shapely.Geometry) -> Coverage:
    """Work out the share of each cell and face that a valid polygon covers.

    Args:
        polygon: In cells: x is the column and y the row, and both are at least 0.
    """
    middle, extent = outline_pieces(polygon)
    column, row = np.floor(middle.clip(0)).astype(np.int64).T
    near = [((row + r).clip(0) // TILE, (column + c).clip(0) // TILE) for r, c in ((0, 0), *STEPS_TO_SIDES)]
    keys = np.unique(np.concatenate([np.unique(tile_key(*position)) for position in near]))
    tile = np.searchsorted(keys, tile_key(row // TILE, column // TILE))
    opens_row = -extent[:, 1]
    opens_column = extent[:, 0]
    inside_own_cell = opens_row * (column + 1 - middle[:, 0])

    tile_row, tile_column = key_position(keys)
    from_west = _carried(tile, row % TILE, opens_row, np.arange(len(keys)))
    from_north = _carried(tile, column % TILE, opens_column, np.lexsort((tile_row, tile_column)))

    fraction = np.empty((len(keys), TILE, TILE), np.float32)
    west = np.empty((len(keys), TILE, TILE + 1), np.float32)
    north = np.empty((len(keys), TILE + 1, TILE), np.float32)
    place = tile * CELLS + row % TILE * TILE + column % TILE
    for first in range(0, len(keys), _BATCH):
        batch = slice(first, min(first + _BATCH, len(keys)))
        mine = (tile >= batch.start) & (tile < batch.stop)
        size = (batch.stop - first) * CELLS
        by_row, by_column, own = (
            np.bincount(place[mine] - first * CELLS, values[mine], size).reshape(-1, TILE, TILE)
            for values in (opens_row, opens_column, inside_own_cell)
        )
        faces = np.concatenate([from_west[batch, :, None], by_row], axis=2).cumsum(axis=2)
        west[batch] = faces
        fraction[batch] = faces[:, :, :-1] + own
        north[batch] = np.concatenate([from_north[batch, None, :], by_column], axis=1).cumsum(axis=1)
    for shares in (fraction, west, north):  # remove the rounding of the running sums
        shares[shares < 1e-6] = 0
        shares[shares > 1 - 1e-6] = 1

    # A tile whose east side is open leads into tiles that lie wholly inside, up to the next tile of the outline.
    leads_inside = np.flatnonzero(west[:-1, 0, -1] > 0.5)
    inside, _ = _ranges(keys[leads_inside] + 1, keys[leads_inside + 1] - keys[leads_inside] - 1)
    return Coverage(keys, fraction, west, north, inside)
