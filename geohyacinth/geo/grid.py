"""The masked grid: a mesh of water cells, and its place on the map."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np
import shapely
from pyproj import CRS

from geohyacinth.common import InputError
from geohyacinth.engine.mesh import TILE, Mesh, TileField, index_of, key_position, tile_key
from geohyacinth.geo.coverage import Coverage, coverage
from geohyacinth.geo.shapes import polygons_of

_MIN_FRACTION = 1e-4
"""Cells with less water than this count as land."""
_FACE_CAP = 4
"""A face opens by at most this many times the smaller cell's fraction, so slivers keep the step stable."""
_SNAP = 1e-6
"""Vertices within this share of a cell from a grid line lie on it; reprojection leaves such noise."""


def _in_cells(geometry: shapely.Geometry, west: float, north: float, cell_size: float) -> shapely.Geometry:
    def convert(points: np.ndarray) -> np.ndarray:
        cells = (points - (west, north)) / (cell_size, -cell_size)
        return np.where(np.abs(cells - cells.round()) < _SNAP, cells.round(), cells)

    return shapely.transform(geometry, convert)


def _border(cover: Coverage, step: tuple[int, int], line: tuple[slice | int, ...]) -> np.ndarray:
    """Return the water's share of the cells just outside each outline tile, on one side.

    Args:
        cover: The water's coverage.
        step: The rows and columns of tiles to the neighbour on that side.
        line: The index of the neighbour's row or column that touches the tile.
    """
    row, column = key_position(cover.outline_keys)
    keys = tile_key(row + step[0], column + step[1])
    beside = index_of(cover.outline_keys, keys)
    inside = (index_of(cover.inside_keys, keys) >= 0).astype(np.float32)
    return np.where(beside[:, None] >= 0, cover.fraction[:, *line][beside], inside[:, None])


def _cap_faces(cover: Coverage) -> None:
    """Narrow, in place, each face that is more than ``_FACE_CAP`` times as open as a cell beside it is wet."""
    every = slice(None)
    for faces, axis, before, after in (
        (cover.west_faces, 2, _border(cover, (0, -1), (every, -1)), _border(cover, (0, 1), (every, 0))),
        (cover.north_faces, 1, _border(cover, (-1, 0), (-1, every)), _border(cover, (1, 0), (0, every))),
    ):
        for cells in ((np.expand_dims(before, axis), cover.fraction), (cover.fraction, np.expand_dims(after, axis))):
            limit = np.concatenate(cells, axis=axis)
            limit *= _FACE_CAP
            np.minimum(faces, limit, out=faces)


def _mesh(cover: Coverage, cell_size: float) -> Mesh:
    cover.fraction[cover.fraction < _MIN_FRACTION] = 0
    _cap_faces(cover)
    wet = cover.fraction.any(axis=(1, 2))
    least = [shares.min(axis=(1, 2)) for shares in (cover.fraction, cover.west_faces, cover.north_faces)]
    shore = wet & (np.min(least, axis=0) < 1)
    keys = np.union1d(cover.outline_keys[wet], cover.inside_keys)
    fraction = TileField.of(np.ones(len(keys)), index_of(keys, cover.outline_keys[shore]), cover.fraction[shore])
    return Mesh(cell_size, keys, fraction, cover.west_faces[shore], cover.north_faces[shore])


@dataclass(frozen=True)
class Grid:
    """A ``Mesh`` and its place on the map, with the polygon that it was made from. Lengths are metres."""

    mesh: Mesh
    water: shapely.Geometry
    crs: CRS
    west: float
    north: float
    """The map coordinates of the mesh's north-west corner: whole multiples of the cell size."""
    shape: tuple[int, int]
    """Rows and columns of the water's bounding box."""

    @classmethod
    def build(cls, water: shapely.Geometry, crs: CRS, cell_size: float, heading: str | None = "waterbody") -> Self:
        """Lay a grid over the water.

        Args:
            water: Valid polygons whose coordinates are metres.
            crs: Their coordinate system.
            cell_size: The side of a cell, in metres.
            heading: The section of the scenario that gave ``cell_size``, for the error message.

        Raises:
            InputError: If the water is too small to wet any cell.
        """
        left, bottom, right, top = (edge / cell_size for edge in water.bounds)
        first_column = math.floor(left + _SNAP)
        first_row = math.ceil(top - _SNAP)
        shape = first_row - math.floor(bottom + _SNAP), math.ceil(right - _SNAP) - first_column
        west = first_column * cell_size
        north = first_row * cell_size
        mesh = _mesh(coverage(_in_cells(water, west, north, cell_size)), cell_size)
        if not len(mesh):
            raise InputError(
                f"The water ({water.area:.2g} m²) is too small for cells of {cell_size:g} m. "
                f"Check its coordinate system, or lower cell_size under [{heading}]."
            )
        return cls(mesh, water, crs, west, north, shape)

    @property
    def cell_size(self) -> float:
        """The side of a cell, in metres."""
        return self.mesh.cell_size

    def to_cells(self, x: np.ndarray, y: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Turn map coordinates into rows and columns, with their fractional parts."""
        return (self.north - y) / self.cell_size, (x - self.west) / self.cell_size

    def in_cells(self, geometry: shapely.Geometry) -> shapely.Geometry:
        """Return a shape with its x in columns and its y in rows."""
        return _in_cells(geometry, self.west, self.north, self.cell_size)

    def centres(self, rows: np.ndarray, columns: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return the x and y of the middles of these cells, in metres."""
        return self.west + (columns + 0.5) * self.cell_size, self.north - (rows + 0.5) * self.cell_size

    def tile_corners(self, tiles: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return the x and y of the north-west corners of these tiles, in metres."""
        side = TILE * self.cell_size
        return self.west + self.mesh.tile_column[tiles] * side, self.north - self.mesh.tile_row[tiles] * side

    def share_inside(self, area: shapely.Geometry) -> TileField:
        """Return the share of each cell's water, from 0 to 1, that lies inside some valid polygons."""
        mesh = self.mesh
        wet = polygons_of(shapely.intersection(area, self.water))
        if wet.is_empty:
            return mesh.constant(0)
        cover = coverage(_in_cells(wet, self.west, self.north, self.cell_size))
        uniform = (index_of(cover.inside_keys, mesh.keys) >= 0).astype(np.float32)
        tiles = index_of(mesh.keys, cover.outline_keys)
        inside = cover.fraction[tiles >= 0]
        tiles = tiles[tiles >= 0]
        water = mesh.fraction.on(tiles)
        share = np.divide(inside, water, out=np.zeros_like(water), where=water > 0)
        share[(np.abs(inside - water) < 2e-6) | (water == 0)] = 1
        full = (share == 1).all(axis=(1, 2))
        share[water == 0] = 0
        uniform[tiles[full]] = 1
        varying = share.any(axis=(1, 2)) & ~full
        return TileField.of(uniform, tiles[varying], share[varying].clip(0, 1))
