"""The water as square tiles of cells, and values laid out on them.

Rows count southward and columns eastward from the mesh's north-west corner. Only tiles that hold
water exist, and only those on the shore store fractions, so nothing has the size of the bounding box.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

TILE = 32
"""The cells along one side of a tile."""
CELLS = TILE * TILE
"""The cells in a tile, which are numbered in reading order."""
NORTH, SOUTH, WEST, EAST = range(4)
STEPS_TO_SIDES = ((-1, 0), (1, 0), (0, -1), (0, 1))
"""The change of row and of column that leads to each of those sides."""

KEY_ROW = 1 << 31
"""The difference between the keys of a tile and of the one south of it."""


def tile_key(row: np.ndarray, column: np.ndarray) -> np.ndarray:
    """Return one number for each tile's row and column. The numbers sort in reading order."""
    return np.asarray(row, np.int64) * KEY_ROW + column


def key_position(key: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the rows and the columns of tiles, given their keys."""
    return key // KEY_ROW, key % KEY_ROW


def index_of(sorted_keys: np.ndarray, keys: np.ndarray) -> np.ndarray:
    """Return the index of each key in ``sorted_keys``, or -1 for a key that is not there."""
    if not len(sorted_keys):
        return np.full(np.shape(keys), -1)
    at = np.minimum(np.searchsorted(sorted_keys, keys), len(sorted_keys) - 1)
    return np.where(sorted_keys[at] == keys, at, -1)


@dataclass(frozen=True)
class TileField:
    """One value per cell, stored as one number for each tile that is uniform and a plane for the others."""

    uniform: np.ndarray
    """(tiles,) the value of each tile that has no plane."""
    slot: np.ndarray
    """(tiles,) each tile's index into ``planes``, or -1."""
    planes: np.ndarray
    """(varying tiles, TILE, TILE) float32."""

    @classmethod
    def of(cls, uniform: np.ndarray, tiles: np.ndarray | None = None, planes: np.ndarray | None = None) -> TileField:
        """Make a field that has ``planes`` on ``tiles``, and its value of ``uniform`` on every other tile."""
        slot = np.full(len(uniform), -1, np.int32)
        if tiles is None or planes is None:
            return cls(uniform.astype(np.float32), slot, np.empty((0, TILE, TILE), np.float32))
        slot[tiles] = np.arange(len(tiles))
        return cls(uniform.astype(np.float32), slot, planes.astype(np.float32, copy=False).reshape(-1, TILE, TILE))

    def on(self, tiles: np.ndarray) -> np.ndarray:
        """Return a (len(tiles), TILE, TILE) copy of the values on whole tiles."""
        values = np.empty((len(tiles), TILE, TILE), np.float32)
        values[:] = self.uniform[tiles, None, None]
        slot = self.slot[tiles]
        values[slot >= 0] = self.planes[slot[slot >= 0]]
        return values

    def at(self, tile: np.ndarray, cell: np.ndarray) -> np.ndarray:
        """Return the values at cells that ``Mesh.locate`` found, with 0 where there is no tile."""
        values = self.uniform[tile]
        slot = self.slot[tile]
        values[slot >= 0] = self.planes.reshape(-1, CELLS)[slot[slot >= 0], cell[slot >= 0]]
        return np.where(tile >= 0, values, 0)

    def map(self, function: Callable[[np.ndarray], np.ndarray]) -> TileField:
        """Return the field that a cell-by-cell function makes of this one."""
        return TileField(function(self.uniform).astype(np.float32), self.slot, function(self.planes).astype(np.float32))

    def combine(self, other: TileField, function: Callable[[np.ndarray, np.ndarray], np.ndarray]) -> TileField:
        """Return the field that a cell-by-cell function makes of this one and another."""
        varying = np.flatnonzero((self.slot >= 0) | (other.slot >= 0))
        uniform = function(self.uniform, other.uniform)
        planes = function(self.on(varying), other.on(varying))
        return TileField.of(uniform, varying, planes)

    def nonzero_tiles(self) -> np.ndarray:
        """Return the tiles that have any value other than 0, in order."""
        found = self.uniform != 0
        varies = self.slot >= 0
        found[varies] = np.asarray(self.planes.any(axis=(1, 2)))[self.slot[varies]]
        return np.flatnonzero(found)


@dataclass(frozen=True)
class Mesh:
    """The cells that hold water, and the open share of their faces. It has no place on the map; ``Grid`` adds that."""

    cell_size: float
    """The width of a cell in metres."""
    keys: np.ndarray
    """(tiles,) sorted ``tile_key`` of every tile with water."""
    fraction: TileField
    """The share of each cell that is water. Its planes mark the shore tiles."""
    west_faces: np.ndarray
    """(shore tiles, TILE, TILE + 1) the open share of each cell's west face, and of the last one's east."""
    north_faces: np.ndarray
    """(shore tiles, TILE + 1, TILE) the open share of each cell's north face, and of the last row's south face."""

    def __len__(self) -> int:
        return len(self.keys)

    @cached_property
    def tile_row(self) -> np.ndarray:
        """(tiles,) the row of each tile, counted in tiles."""
        return key_position(self.keys)[0]

    @cached_property
    def tile_column(self) -> np.ndarray:
        """(tiles,) the column of each tile, counted in tiles."""
        return key_position(self.keys)[1]

    @cached_property
    def neighbours(self) -> np.ndarray:
        """(tiles, 4) the tile on each side, or -1 where no water leads there."""
        keys_beside = [tile_key(self.tile_row + down, self.tile_column + across) for down, across in STEPS_TO_SIDES]
        found = np.stack([index_of(self.keys, keys) for keys in keys_beside], axis=1)
        shore = np.flatnonzero(self.fraction.slot >= 0)
        north = self.north_faces
        west = self.west_faces
        for side, faces in enumerate((north[:, 0], north[:, -1], west[:, :, 0], west[:, :, -1])):
            is_closed = faces.max(axis=1) == 0
            found[shore[is_closed[self.fraction.slot[shore]]], side] = -1
        return found.astype(np.int32)

    @cached_property
    def tile_area_m2(self) -> np.ndarray:
        """(tiles,) the area of water in each tile."""
        cells = np.full(len(self), float(CELLS))
        slot = self.fraction.slot
        cells[slot >= 0] = self.fraction.planes.sum(axis=(1, 2), dtype=np.float64)[slot[slot >= 0]]
        return cells * self.cell_size**2

    @property
    def area_m2(self) -> float:
        """The area of all the water."""
        return float(self.tile_area_m2.sum())

    @cached_property
    def stiffness(self) -> float:
        """The largest ratio of a cell's open faces to its fraction of water, which limits the step of diffusion.

        It is 4 in open water, and 16 at most.
        """
        faces = self.west_faces[:, :, 1:] + self.west_faces[:, :, :-1]
        faces += self.north_faces[:, 1:]
        faces += self.north_faces[:, :-1]
        np.divide(faces, self.fraction.planes, out=faces, where=self.fraction.planes > 0)
        return float(faces.max(initial=4))

    def constant(self, value: float) -> TileField:
        """Return a field with the same value in every cell."""
        return TileField.of(np.full(len(self), value))

    def total(self, density: TileField) -> float:
        """Add up a density per m² of water over all the water."""
        varying = np.flatnonzero(density.slot >= 0)
        cells = (density.on(varying) * self.fraction.on(varying)).sum(dtype=np.float64)
        return float(cells * self.cell_size**2 + (density.uniform * self.tile_area_m2)[density.slot < 0].sum())

    def locate(self, rows: np.ndarray, columns: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return the tile of each cell, or -1 where there is none, and the cell's number within that tile."""
        tile = index_of(self.keys, tile_key(rows // TILE, columns // TILE))
        return tile, rows % TILE * TILE + columns % TILE

    def position(self, tile: np.ndarray, cell: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return the rows and the columns of cells that ``locate`` found."""
        return self.tile_row[tile] * TILE + cell // TILE, self.tile_column[tile] * TILE + cell % TILE

    def faces_at(self, tile: np.ndarray, cell: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return the open shares of the west faces and of the north faces of cells that ``locate`` found."""
        west = (tile >= 0).astype(np.float32)
        north = (tile >= 0).astype(np.float32)
        slot = np.where(tile >= 0, self.fraction.slot[tile], -1)
        shore = slot >= 0
        index = slot[shore], cell[shore] // TILE, cell[shore] % TILE
        west[shore] = self.west_faces[index]
        north[shore] = self.north_faces[index]
        return west, north

    def locate_all(self) -> tuple[np.ndarray, np.ndarray]:
        """Locate every cell of the bounding box, as two-dimensional arrays. This suits only small waters."""
        rows, columns = np.indices(((self.tile_row.max() + 1) * TILE, (self.tile_column.max() + 1) * TILE))
        return self.locate(rows, columns)
