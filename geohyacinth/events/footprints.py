"""The cells under a release: the water in a 1 m square, whatever the cell size."""

import math
from typing import NamedTuple

import numpy as np
import shapely

from geohyacinth.engine.interface import CellState
from geohyacinth.geo.grid import Grid

_SIDE_M = 1.0


class Footprints(NamedTuple):
    """The cells under some squares. Each array is (squares, cells), and a cell outside its square has no weight."""

    tile: np.ndarray
    cell: np.ndarray
    """``tile`` and ``cell`` are as ``Mesh.locate`` returns them."""
    weight: np.ndarray
    """The share of the square's water in each cell."""
    density: np.ndarray
    """What one insect in the square adds to each cell, per m² of water."""

    def take(self, squares: np.ndarray | slice) -> "Footprints":
        """Return the footprints of some of the squares, picked by an index, a mask or a slice."""
        return Footprints(*(values[squares] for values in self))

    def mean_weed(self, model: CellState) -> np.ndarray:
        """Return the mean weed on each square's water, in kg/m²."""
        return np.asarray((model.weed_at(self.tile, self.cell) * self.weight).sum(axis=1))

    def add_adults(self, model: CellState, adults: np.ndarray) -> None:
        """Spread a number of adults over the water of each square. A square without water loses its adults."""
        density = self.density * adults[:, None]
        wet = density > 0
        if wet.any():
            model.add_adults(self.tile[wet], self.cell[wet], density[wet])


def footprints(grid: Grid, xy: np.ndarray, *, exact: bool = True) -> Footprints:
    """Find the cells under the 1 m squares that are centred on some places.

    Args:
        grid: The water.
        xy: (squares, 2) map coordinates in metres.
        exact: Whether to cut squares on the shore with the outline. Otherwise a shore cell's water is taken to be
            evenly spread over the cell, which is quicker.
    """
    size = grid.cell_size
    half_side = _SIDE_M / 2 / grid.cell_size
    span = np.arange(math.ceil(2 * half_side) + 1)

    def along_axis(centre: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return the rows or columns that each square may touch, and the share of each that it covers."""
        index = np.floor(centre - half_side)[:, None] + span
        overlap = np.minimum(index + 1, centre[:, None] + half_side) - np.maximum(index, centre[:, None] - half_side)
        return index.astype(np.int64), np.where(overlap > 1e-6, overlap, 0)

    centre_row, centre_column = grid.to_cells(*xy.T)
    rows, row_overlap = along_axis(centre_row)
    columns, column_overlap = along_axis(centre_column)
    rows = np.repeat(rows, len(span), axis=1)
    columns = np.tile(columns, len(span))
    tile, cell = grid.mesh.locate(rows, columns)
    fraction = grid.mesh.fraction.at(tile, cell)
    area = (row_overlap[:, :, None] * column_overlap[:, None, :]).reshape(rows.shape) * fraction

    partial = (area > 0) & (fraction < 1)
    on_the_shore = np.flatnonzero(partial.any(axis=1)) if exact else ()
    for square in on_the_shore:
        wet = shapely.clip_by_rect(grid.water, *(xy[square] - _SIDE_M / 2), *(xy[square] + _SIDE_M / 2))
        for i in np.flatnonzero(partial[square]):
            centre = np.array(grid.centres(rows[square, i], columns[square, i]))
            area[square, i] = shapely.clip_by_rect(wet, *(centre - size / 2), *(centre + size / 2)).area / size**2
    weight = area / np.maximum(area.sum(axis=1, keepdims=True), 1e-30)
    return Footprints(tile, cell, weight, weight / np.maximum(fraction, 1e-30) / size**2)
