"""Turning shares of cover into cells that are wholly covered or wholly open.

To still mats, a cell with 2% of the carrying capacity is thinly but wholly covered. So the cover of each square of
8 x 8 cells is gathered into one mat, on its most covered cells and otherwise in its middle.
"""

import numpy as np

from geohyacinth.engine.mesh import TILE, Mesh, TileField, tile_key

_SIDE = 8
_SQUARES = TILE // _SIDE
_FROM_MIDDLE = np.hypot(*(np.indices((_SIDE, _SIDE)) - (_SIDE - 1) / 2)).ravel()
_MOST_SPLIT_TILES = 1024
"""With more evenly covered tiles than this, whole tiles stand in for cells, and the lake needs no value per cell."""
_BATCH = 256


def _gathered(share: np.ndarray, water: np.ndarray) -> np.ndarray:
    """Choose the places in each square that are wholly covered, so that the square keeps its area of cover.

    The most covered places are taken first, and among equals those nearest the middle. What rounding leaves over passes
    to the next square. Both arguments and the result are (squares, 64).

    Args:
        share: The share of each place that is covered.
        water: The amount of water in each place.
    """
    share = np.where(water > 0, share, 0).astype(float)
    order = np.argsort(_FROM_MIDDLE * 1e-5 - share.round(3) + (share == 0), axis=1, kind="stable")
    areas = np.take_along_axis(water, order, axis=1).astype(float)
    still_to_cover = (share * water).sum(axis=1, keepdims=True) - (areas.cumsum(axis=1) - areas)
    places = np.divide(still_to_cover, areas, out=np.zeros_like(areas), where=areas > 0).clip(0, 1).sum(axis=1)
    whole_places = np.diff(np.ceil(places.cumsum() - 0.01), prepend=0)
    return np.asarray((order.argsort(axis=1) < whole_places[:, None]) & (share > 0))


def _by_cell(share: np.ndarray, water: np.ndarray) -> np.ndarray:
    """Choose the covered cells, from shares and water that are given as (tiles, TILE, TILE)."""

    def in_squares(planes: np.ndarray) -> np.ndarray:
        return planes.reshape(-1, _SQUARES, _SIDE, _SQUARES, _SIDE).swapaxes(2, 3).reshape(-1, _SIDE**2)

    covered = _gathered(in_squares(share), in_squares(water))
    return covered.reshape(-1, _SQUARES, _SQUARES, _SIDE, _SIDE).swapaxes(2, 3).reshape(share.shape)


def _by_tile(share: np.ndarray, tiles: np.ndarray, mesh: Mesh) -> np.ndarray:
    """Choose the covered tiles, from one share for each of ``tiles``."""
    rows = mesh.tile_row[tiles]
    columns = mesh.tile_column[tiles]
    _, square = np.unique(tile_key(rows // _SIDE, columns // _SIDE), return_inverse=True)
    place = square, rows % _SIDE * _SIDE + columns % _SIDE
    shares, water = np.zeros((2, square.max() + 1, _SIDE**2))
    shares[place] = share
    water[place] = mesh.tile_area_m2[tiles]
    return np.asarray(_gathered(shares, water)[place])


def as_whole_cells(share: TileField, mesh: Mesh) -> TileField:
    """Return a field of 0 and 1 that covers as much of the water as ``share`` does, in the same parts of it."""
    uniform = share.uniform.copy()
    split = share.slot >= 0
    even = np.flatnonzero(~split & (uniform > 0) & (uniform < 1))
    if len(even) > _MOST_SPLIT_TILES:
        uniform[even] = _by_tile(uniform[even], even, mesh)
    else:
        split[even] = True
    tiles = np.flatnonzero(split)
    planes = np.empty((len(tiles), TILE, TILE), np.float32)
    for first in range(0, len(tiles), _BATCH):
        batch = tiles[first : first + _BATCH]
        planes[first : first + _BATCH] = _by_cell(share.on(batch), mesh.fraction.on(batch))
    return TileField.of(uniform, tiles, planes)
