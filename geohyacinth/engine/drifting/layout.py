"""The arrays that the kernels work on, and what each index into them means.

Places are in cells, as in ``Pieces``. All else that a raft holds is an amount, never a density, so a part of one raft
can be passed to another by subtraction and addition alone.
"""

from typing import NamedTuple

import numpy as np

AREA, WEED, YOUNG, OLD, ADULTS, X, Y = range(7)
"""Rows of ``Rafts.values``: m², kg, three numbers of insects, and the place."""
PIECE, HELD, HISTORY, NEXT, SPARE = range(5)
"""Rows of ``Rafts.tags``. HISTORY is a row of ``Rafts.history``, or -1 without insects. NEXT links the rafts of one
piece. SPARE belongs to no raft: it is the stack of unused history rows."""
COUNT, LIMIT, SPARE_COUNT = range(3)
"""In ``Rafts.counts``. No raft is split once COUNT has reached LIMIT."""
MOTION, INSECTS = range(2)
"""Two random streams, so that mats move alike with and without insects until these begin to feed."""
LAID, HATCHED, MOULTED, PUPATED = range(4)
"""The histories, in the order of ``Delays``."""

SMALLEST, LARGEST = 1 / 16, 1.0
"""Rafts are kept between about these shares of a cell."""
PLAY = 1.5
"""Cells by which a raft's place may run ahead of its piece. The rafts of a moving mat do not all cross into the next
cell on the same day, and one that must wait for the raft in front makes up the distance afterwards."""
PLANT_KG = 1.0
"""A raft with less weed than this sinks."""


class Rafts(NamedTuple):
    """All that changes during a run. A raft with no area is gone, and is dropped at the end of the day."""

    values: np.ndarray
    tags: np.ndarray
    history: np.ndarray
    """(rows, days of history) float32: four ring buffers of what entered each stage, by day."""
    counts: np.ndarray
    random: np.ndarray
    room: np.ndarray
    """(pieces,) m² of open water."""


class Basin(NamedTuple):
    """``Pieces``, and what never changes on them, in the form that the kernels read."""

    cell_m2: float
    area: np.ndarray
    """(pieces,) m²."""
    places: np.ndarray
    """(pieces, 8), in the columns below."""
    sides: np.ndarray
    """(pieces, 4) the piece beyond each side of the cell, or -1; the widest opening where there are several."""
    link_start: np.ndarray
    link_to: np.ndarray
    """A mat can pass from piece p to each of ``link_to[link_start[p] : link_start[p + 1]]``."""
    piece_in: np.ndarray
    """(tiles, CELLS) each cell's first piece, or -1."""
    tile_at: np.ndarray
    """(tile rows, tile columns) the tile, or -1."""


LEFT, TOP, CENTRE_X, CENTRE_Y, CURRENT_X, CURRENT_Y, POTENTIAL, CLEARANCE = range(8)
"""CLEARANCE is how many cells of plain open water lie all round; -1 marks an outflow."""


class Taps(NamedTuple):
    """The delays: on day d, history h gives the sum of ``weight[i]`` × its entry ``column[i]``."""

    start: np.ndarray
    """(4, days + 1): i runs from ``start[h, d]`` to ``start[h, d + 1]``."""
    column: np.ndarray
    weight: np.ndarray
    ring: np.ndarray
    """(5,) the first column of each history."""
