"""The map grid of a result: the model's cells, or whole multiples of them, cut into chunks that hold water."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from geohyacinth.common import InputError
from geohyacinth.engine.jit import entry_point
from geohyacinth.engine.mesh import TILE, TileField, key_position, tile_key
from geohyacinth.geo.grid import Grid

CHUNK = 256
"""The output cells along the side of a chunk, which is the unit in which maps are compressed and written."""
NO_DATA = -9999.0
_DEFAULT_FRAME_CELLS = 4e6
_MAX_FRAME_CELLS = 2e9


def coarsening(grid: Grid, cell_size: float | None) -> int:
    """Return how many model cells lie along the side of an output cell of ``cell_size`` metres, or of the default."""
    return coarsening_of(grid.shape[0] * grid.shape[1], grid.cell_size, cell_size)


def coarsening_of(cells: float, model_cell_size: float, cell_size: float | None) -> int:
    """Do as ``coarsening`` before a grid is built.

    Args:
        cells: The number of model cells in the water's bounding box.
        model_cell_size: Their width in metres.
        cell_size: The width of an output cell in metres, or None for the default.

    Raises:
        InputError: If ``cell_size`` is no whole multiple of the model's, or makes too many cells.
    """
    if cell_size is None:
        return max(1, math.ceil(math.sqrt(cells / _DEFAULT_FRAME_CELLS)))
    factor = round(cell_size / model_cell_size)
    if factor < 1 or not math.isclose(factor * model_cell_size, cell_size):
        raise InputError(
            f"cell_size = {cell_size:g} under [output] must be a whole multiple of the model's "
            f"{model_cell_size:g} m cells, such as {max(factor, 1) * model_cell_size:g}."
        )
    if cells / factor**2 > _MAX_FRAME_CELLS:
        raise InputError(
            f"Maps with {cell_size:g} m cells would have {cells / factor**2:.1e} cells each; the limit is "
            f"{_MAX_FRAME_CELLS:.0e}. Raise cell_size under [output], or remove it."
        )
    return factor


@entry_point
def _add_tiles(
    block: np.ndarray,
    factor: int,
    top: np.ndarray,
    left: np.ndarray,
    uniform: np.ndarray,
    slot: np.ndarray,
    planes: np.ndarray,
    shore_slot: np.ndarray,
    fraction: np.ndarray,
) -> None:
    """Add the density times the fraction of water, in each cell of some tiles, to the output cell that holds it.

    Args:
        block: The output cells of one chunk, which are added to.
        factor: The model cells along the side of an output cell.
        top: Each tile's first row, in model cells from the block's corner.
        left: Each tile's first column, likewise.
        uniform: Each tile's density, if it has no plane.
        slot: Each tile's index into ``planes``, or -1.
        planes: The densities of the tiles that vary.
        shore_slot: Each tile's index into ``fraction``, or -1 in open water.
        fraction: The share of water in each cell of the shore tiles.
    """
    for tile in range(len(top)):
        if slot[tile] < 0 and uniform[tile] == 0:
            continue
        for row in range(max(top[tile] // factor, 0), min((top[tile] + TILE - 1) // factor + 1, len(block))):
            first_row = max(row * factor - top[tile], 0)
            end_row = min((row + 1) * factor - top[tile], TILE)
            last = min((left[tile] + TILE - 1) // factor + 1, block.shape[1])
            for column in range(max(left[tile] // factor, 0), last):
                first = max(column * factor - left[tile], 0)
                end = min((column + 1) * factor - left[tile], TILE)
                if slot[tile] < 0 and shore_slot[tile] < 0:
                    block[row, column] += np.float64(uniform[tile]) * (end_row - first_row) * (end - first)
                    continue
                total = 0.0
                for r in range(first_row, end_row):
                    for c in range(first, end):
                        density = np.float64(uniform[tile] if slot[tile] < 0 else planes[slot[tile], r, c])
                        total += density if shore_slot[tile] < 0 else density * fraction[shore_slot[tile], r, c]
                block[row, column] += total


@dataclass
class Chunk:
    """A block of output cells: its place in the map, and the model's tiles that overlap it."""

    rows: slice
    columns: slice
    tiles: np.ndarray
    water: np.ndarray
    """The water in each output cell, counted in model cells."""


class OutputGrid:
    """Cells that are ``factor`` of the model's on a side. ``x`` and ``y`` are their centres, in metres."""

    def __init__(self, grid: Grid, factor: int) -> None:
        self.grid = grid
        self.factor = factor
        self.cell_size = factor * grid.cell_size
        first_column = round(grid.west / grid.cell_size)
        first_row = round(grid.north / grid.cell_size)
        # Model cells between the output's corner, which lies on a multiple of its cell size, and the mesh's.
        margin_rows = -first_row % factor
        margin_columns = first_column % factor
        # At least two cells each way: GDAL cannot tell the size of a single one.
        height = max(2, math.ceil((margin_rows + grid.shape[0]) / factor))
        width = max(2, math.ceil((margin_columns + grid.shape[1]) / factor))
        self.x = (first_column - margin_columns) * grid.cell_size + (np.arange(width) + 0.5) * self.cell_size
        self.y = (first_row + margin_rows) * grid.cell_size - (np.arange(height) + 0.5) * self.cell_size
        self._top = grid.mesh.tile_row * TILE + margin_rows
        self._left = grid.mesh.tile_column * TILE + margin_columns
        self.chunks = list(self._find_chunks())

    def _find_chunks(self) -> Iterator[Chunk]:
        """Yield the chunks that hold water. A tile belongs to each chunk in which one of its corners lies."""
        mesh = self.grid.mesh
        span = CHUNK * self.factor
        ones = self.grid.mesh.constant(1)
        corners = [(r, c) for r in (0, TILE - 1) for c in (0, TILE - 1)]
        keys = np.concatenate([tile_key((self._top + r) // span, (self._left + c) // span) for r, c in corners])
        order = np.argsort(keys, kind="stable")
        for members in np.split(order, np.flatnonzero(np.diff(keys[order])) + 1):
            row, column = (int(index) * CHUNK for index in key_position(keys[members[0]]))
            if row < len(self.y) and column < len(self.x):
                rows = slice(row, min(row + CHUNK, len(self.y)))
                columns = slice(column, min(column + CHUNK, len(self.x)))
                chunk = Chunk(rows, columns, np.unique(members % len(mesh)), np.empty(0))
                chunk.water = self._amounts(chunk, ones).astype(np.float32)
                if chunk.water.any():
                    yield chunk

    def _amounts(self, chunk: Chunk, field: TileField) -> np.ndarray:
        """Return the sum of a field times the fraction of water, over the model cells in each output cell."""
        block = np.zeros((chunk.rows.stop - chunk.rows.start, chunk.columns.stop - chunk.columns.start))
        tiles = chunk.tiles
        fraction = self.grid.mesh.fraction
        top = self._top[tiles] - chunk.rows.start * self.factor
        left = self._left[tiles] - chunk.columns.start * self.factor
        _add_tiles(
            block,
            self.factor,
            top,
            left,
            field.uniform[tiles],
            field.slot[tiles],
            field.planes,
            fraction.slot[tiles],
            fraction.planes,
        )
        return block

    def means(self, chunk: Chunk, field: TileField) -> np.ndarray:
        """Return the mean of a field over the water of each output cell of a chunk, with ``NO_DATA`` on land."""
        means = np.full(chunk.water.shape, NO_DATA, np.float32)
        return np.divide(self._amounts(chunk, field), chunk.water, out=means, where=chunk.water > 0)
