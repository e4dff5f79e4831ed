"""The cells under a release: the water in a 1 m square, whatever the cell size."""

import math
from typing import NamedTuple

import numpy as np
import shapely

from geohyacinth.engine.interface import CellState
from geohyacinth.geo.grid import Grid

_SIDE_M = 1.0


class Footprints(NamedTuple):
    """Each array is (squares, cells). Cells that hold none of a square's water have no weight."""

    tile: np.ndarray
    cell: np.ndarray
    weight: np.ndarray
    """The share of the square's water in each cell."""
    density: np.ndarray
    """What one insect in the square adds to each cell, per m² of water."""

    def take(self, squares: np.ndarray | slice) -> "Footprints":
        return Footprints(*(values[squares] for values in self))

    def mean_weed(self, model: CellState) -> np.ndarray:
        return np.asarray((model.weed_at(self.tile, self.cell) * self.weight).sum(axis=1))

    def add_adults(self, model: CellState, adults: np.ndarray) -> None:
        density = self.density * adults[:, None]
        if (wet := density > 0).any():
            model.add_adults(self.tile[wet], self.cell[wet], density[wet])


def footprints(grid: Grid, xy: np.ndarray, *, exact: bool = True) -> Footprints:
    """The squares centred on these places. Unless ``exact``, a shore cell's water is taken as evenly spread."""
    size, half = grid.cell_size, _SIDE_M / 2 / grid.cell_size
    span = np.arange(math.ceil(2 * half) + 1)
    lanes = []
    for centre in grid.to_cells(*xy.T):
        index = np.floor(centre - half)[:, None] + span
        overlap = np.minimum(index + 1, centre[:, None] + half) - np.maximum(index, centre[:, None] - half)
        lanes.append((index.astype(np.int64), np.where(overlap > 1e-6, overlap, 0)))
    (rows, row_overlap), (columns, column_overlap) = lanes
    rows, columns = np.repeat(rows, len(span), axis=1), np.tile(columns, len(span))
    tile, cell = grid.mesh.locate(rows, columns)
    fraction = grid.mesh.fraction.at(tile, cell)
    area = (row_overlap[:, :, None] * column_overlap[:, None, :]).reshape(rows.shape) * fraction

    partial = (area > 0) & (fraction < 1)
    for square in np.flatnonzero(partial.any(axis=1)) if exact else ():
        wet = shapely.clip_by_rect(grid.water, *(xy[square] - _SIDE_M / 2), *(xy[square] + _SIDE_M / 2))
        for i in np.flatnonzero(partial[square]):
            centre = np.array(grid.centres(rows[square, i], columns[square, i]))
            area[square, i] = shapely.clip_by_rect(wet, *(centre - size / 2), *(centre + size / 2)).area / size**2
    weight = area / np.maximum(area.sum(axis=1, keepdims=True), 1e-30)
    return Footprints(tile, cell, weight, weight / np.maximum(fraction, 1e-30) / size**2)
