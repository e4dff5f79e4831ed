"""The region as a list of cells, and of the faces between them."""

from typing import NamedTuple

import numpy as np

from geohyacinth.engine.mesh import TileField
from geohyacinth.related.core.dense_grid import DenseGrid


class Faces(NamedTuple):
    """Each open face, with the four cells in a line across it. A missing outer cell repeats the inner one."""

    cells: np.ndarray
    """(faces, 4), from west to east or from north to south."""
    share: np.ndarray
    southward: np.ndarray


class Cells:
    """The cells that lie at least partly in the region, numbered in reading order.

    Attributes:
        ground: The grid.
        inside: Which places on the map have such a cell.
        fraction: The share of each cell that lies in the region.
        number: The cell at each place on the map, or −1.
        faces: The open faces between the cells.
    """

    def __init__(self, ground: DenseGrid) -> None:
        self.ground = ground
        self.inside = ground.fraction > 0
        self.fraction = ground.fraction[self.inside]
        self.number = np.full(self.inside.shape, -1, np.int32)
        self.number[self.inside] = np.arange(len(self.fraction))
        west, north = ground.faces()
        eastward = _faces_along_rows(self.number, west)
        southward = _faces_along_rows(self.number.T, north.T)
        cells, share = (np.concatenate(both) for both in zip(eastward, southward, strict=True))
        self.faces = Faces(cells, share, np.arange(len(share)) >= len(eastward[1]))

    def as_field(self, values: np.ndarray) -> TileField:
        """Turn one value for each cell into a field that the result file can store."""
        whole = np.zeros(self.inside.shape)
        whole[self.inside] = values
        return self.ground.field(whole)


def _faces_along_rows(number: np.ndarray, share: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the four cells across each open face between neighbours in a row, and the face's open share."""
    is_open = np.zeros((number.shape[0], number.shape[1] + 1), bool)
    is_open[:, 1:-1] = (share[:, 1:] > 0) & (number[:, 1:] >= 0) & (number[:, :-1] >= 0)
    row, column = np.nonzero(is_open)
    line = (column - 1 - is_open[row, column - 1], column - 1, column, column + is_open[row, column + 1])
    return np.stack([number[row, index] for index in line], axis=1), share[row, column].astype(np.float64)
