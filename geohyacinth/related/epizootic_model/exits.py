"""Which cells lose animals over the edge, and across what gap.

A cell that the edge cuts may be a sliver, or have its centre outside the region. A cell further in then loses them.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from geohyacinth.related.epizootic_model.boundary import Edge
from geohyacinth.related.epizootic_model.cells import Cells

_SIDES = ((1, 0), (-1, 0), (0, 1), (0, -1))
"""The steps to a cell's four neighbours, as (east, north)."""
_ON_THE_EDGE = 0.25
"""A cell whose centre is fewer cells than this inside a zero edge holds nobody."""
_MIN_GAP = 0.1
"""The least gap between a cell's centre and the edge, in cells."""
_INWARD = 0.75
"""An outflow drains the cell that lies this many cells inward of it."""


class Exits(NamedTuple):
    """The places where animals leave the region. Each array has a row for each exit."""

    cell: np.ndarray
    outward: np.ndarray
    length: np.ndarray
    gap: np.ndarray
    """Metres from the cell's centre to the edge, along ``outward``."""
    outflow: np.ndarray


class _Pieces:
    """The edge on the map's cells, with a rim of one cell so that every neighbour exists."""

    def __init__(self, cells: Cells, edge: Edge) -> None:
        self.grid = cells.ground.grid
        self.edge = edge
        self.size = cells.ground.grid.cell_size
        self.number = np.pad(cells.number, 1, constant_values=-1)
        self.fraction = np.pad(cells.ground.fraction, 1)
        self.home = self.place(1e-5)

    def place(self, depth: float) -> np.ndarray:
        """Return the place on the map, in reading order, that lies ``depth`` cells inward of each piece."""
        rows, columns = self.grid.to_cells(*(self.edge.middle - depth * self.size * self.edge.outward).T)
        return np.ravel_multi_index(np.floor([rows, columns]).astype(int) + 1, self.number.shape, mode="clip")

    def gap(self, place: np.ndarray) -> np.ndarray:
        """Return how many metres inside each piece's line the centre of its ``place`` lies."""
        rows, columns = np.unravel_index(place, self.number.shape)
        offset = self.edge.middle - np.c_[self.grid.centres(rows - 1, columns - 1)]
        return np.asarray((offset * self.edge.outward).sum(axis=1))

    def summed(self, values: np.ndarray) -> np.ndarray:
        """Sum one value for each piece over the places on the map that hold the pieces."""
        return np.bincount(self.home, values, self.number.size)

    def exits(self, place: np.ndarray, chosen: np.ndarray) -> Exits:
        """Make an exit of each ``chosen`` piece, which drains the cell at its ``place``."""
        edge = self.edge
        cell = self.number.flat[place]
        gap = self.gap(place).clip(_MIN_GAP * self.size)
        return Exits(*(part[chosen & (cell >= 0)] for part in (cell, edge.outward, edge.length, gap, edge.outflow)))


def _faces_to_emptied(pieces: _Pieces, emptied: np.ndarray) -> Iterator[Exits]:
    """Yield, side by side, an exit for each face that leads into a cell which is kept empty.

    The exit's gap reaches to where the edge crosses the line between the two cells' centres. That is exact wherever the
    density falls to the edge in a straight line, which makes the scheme second order.
    """
    edge = pieces.edge
    shape = pieces.number.shape
    for side in _SIDES:
        stride = side[0] - side[1] * shape[1]
        facing = edge.outward @ side
        # The open length of each cell's face on this side, from the pieces passed on the way to it. The mesh's
        # own faces will not do: it narrows those of slivers.
        closing = pieces.summed(edge.length * facing).reshape(shape)
        order = 1 if stride > 0 else -1
        width = -closing[::order, ::order].cumsum(axis=abs(side[0]))[::order, ::order].ravel()
        inner = np.flatnonzero(emptied) - stride
        inner = inner[(inner >= 0) & (inner < len(width))]
        inner = inner[~emptied[inner] & (pieces.number.flat[inner] >= 0) & (width[inner] > 1e-4 * pieces.size)]
        weight = edge.length * (np.isinf(edge.outflow) & (facing > 0))
        depth = pieces.gap(pieces.home) + pieces.size * facing
        ahead, slant = (pieces.summed(weight * part)[inner + stride] for part in (depth, facing))
        # Where no zero edge lies ahead, the gap is as good as endless, and only drift crosses the face.
        gap = np.divide(ahead, slant, out=np.full(len(inner), 1e6 * pieces.size), where=slant > 1e-9 * pieces.size)
        outward = np.tile(side, (len(inner), 1))
        outflow = np.full(len(inner), np.inf)
        yield Exits(pieces.number.flat[inner], outward, width[inner], gap.clip(_MIN_GAP * pieces.size), outflow)


def find_exits(cells: Cells, edge: Edge) -> tuple[Exits, np.ndarray]:
    """Return the exits, and which cells lie on a zero edge and are to be kept empty."""
    pieces = _Pieces(cells, edge)
    zero = np.isinf(edge.outflow)
    emptied = pieces.summed(zero * edge.length * (pieces.gap(pieces.home) - _ON_THE_EDGE * pieces.size)) < 0
    inward = pieces.place(_INWARD)
    drained = np.where((pieces.fraction.flat[inward] >= 0.25) & ~zero, inward, pieces.home)
    groups = pieces.exits(drained, edge.outflow > 0), *_faces_to_emptied(pieces, emptied)
    return Exits(*map(np.concatenate, zip(*groups, strict=True))), emptied[pieces.number.ravel() >= 0]
