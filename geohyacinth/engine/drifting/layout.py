"""The arrays that the kernels work on, and what each index into them means.

Places are in cells, as in ``Pieces``. All else that a raft holds is an amount, never a density, so a part of one raft
can be passed to another by subtraction and addition alone.
"""

from typing import NamedTuple

import numpy as np

AREA, WEED, FIRST_STOCK = range(3)
X, Y = -2, -1
"""Rows of ``Rafts.values``: m², kg, one row for each of the life table's stocks, and last the raft's place."""
PIECE, HELD, HISTORY, NEXT, SPARE = range(5)
"""Rows of ``Rafts.tags``. PIECE is the piece that a raft lies in, and HELD is 1 if the bank holds it. HISTORY is its
row of ``Rafts.history``, or -1 if it has no insects. NEXT is working space, for lists of rafts. SPARE belongs to no
raft: it is the stack of unused rows of history."""
COUNT, LIMIT, SPARE_COUNT = range(3)
"""Items of ``Rafts.counts``: the rafts, the most rafts, and the unused rows of history. No raft
is split once COUNT has reached LIMIT."""
MOTION, INSECTS = range(2)
"""Two random streams, so that mats move alike with and without insects until these begin to feed."""

SMALLEST = 1 / 16
LARGEST = 1.0
"""Rafts are kept between about these shares of a cell."""
MAX_LEAD = 1.5
"""Cells by which a raft's place may run ahead of its piece. The rafts of a moving mat do not all cross into the next
cell on the same day, and one that must wait for the raft in front makes up the distance afterwards."""
_HALF_OF_THE_SLIDES = np.array([(1, 0), (2, 1), (1, 1), (1, 2), (0, 1), (-1, 2), (-1, 1), (-2, 1)])
SLIDES = np.r_[_HALF_OF_THE_SLIDES, -_HALF_OF_THE_SLIDES]
"""Cells to the east and the south by which a blocked raft can slide. With only four ways, a pack would shear along the
grid's rows and columns, and its edges would follow them."""
PLANT_KG = 1.0
"""A raft with less weed than this sinks."""


class Rafts(NamedTuple):
    """All that changes during a run. A raft with no area is gone, and is dropped at the end of the day."""

    values: np.ndarray
    """(rows, rafts) float64."""
    tags: np.ndarray
    """(5, rafts) int32."""
    history: np.ndarray
    """(rows, slots) float32: the slots of every young stage, side by side. See ``biology/life_table.py``."""
    counts: np.ndarray
    random: np.ndarray
    """(2,) the state of the two random streams."""
    room: np.ndarray
    """(pieces,) m² of open water."""
    hunger: np.ndarray
    """(rafts,) the share of the insects' appetite that a raft could not meet today. It lasts only until they fly."""
    agents: np.ndarray
    """(agents,) of ``AGENT``. It never changes, but every kernel that moves insects needs it."""


class Basin(NamedTuple):
    """``Pieces``, and what never changes on them, in the form that the kernels read."""

    cell_m2: float
    area: np.ndarray
    """(pieces,) m²."""
    places: np.ndarray
    """(pieces,) of ``PLACE``."""
    link_to: np.ndarray
    """A mat can pass from a place to each of ``link_to[first_link:end_link]``."""
    around: np.ndarray
    """(pieces, 16) the piece that each of the ``SLIDES`` leads to by water, or the piece itself."""
    piece_in: np.ndarray
    """(tiles, CELLS) each cell's first piece, or -1."""
    tile_at: np.ndarray
    """(tile rows, tile columns) the tile, or -1."""


PLACE = np.dtype(
    [(name, np.float32) for name in ("left", "top", "centre_x", "centre_y", "current_x", "current_y")]
    + [(name, np.int32) for name in ("north", "south", "west", "east", "first_link", "end_link")]
    + [("potential", float), ("clearance", np.float32)],
    align=True,
)
"""All that a passing raft reads of a piece, in one 64-byte cache line.

``clearance`` is how many cells of plain open water lie all round the piece, or ``OUTFLOW`` where mats leave. Each of
the four sides holds the piece beyond it, or -1 for land. Where there are several, it holds the one with the widest
opening. ``potential`` rises downstream, and the current is in cells a day.
"""
OUTFLOW = np.float32(1e30)


AGENT = np.dtype(
    [(name, np.int32) for name in ("first_row", "adult_row", "first_slot", "end_slot", "last_stage")]
    + [("feeds", bool), ("flies", bool)],
    align=True,
)
"""Where one agent is kept. Its stocks are the rows of ``Rafts.values`` from ``first_row`` to ``adult_row``, both
included. Its adults emerge from the young stage ``last_stage``. ``feeds`` and ``flies`` are said of the adults."""

STAGE = np.dtype(
    [(name, np.int32) for name in ("row", "first_slot", "end_slot", "laid_by", "niche")] + [("feeds", bool)], align=True
)
"""Where one young stage is kept, among those of all the agents.

``row`` is its row of ``Rafts.values``, or -1 if it is not counted. ``laid_by`` is the agent whose eggs it is; or -1 if
it is fed by the stage before it. Stages with the same ``niche`` crowd each other, and -1 means no crowding.
"""

STAGE_DAY = np.dtype(
    [(name, float) for name in ("kept", "gain", "feeding", "crowding", "entry_kept", "entry_weight")]
    + [(name, np.uint32) for name in ("entry_slot", "first_exit", "end_exit")],
    align=True,
)
"""One young stage on one day. The first four hold for one of the day's steps, and the rest are its ``Schedule``."""

ADULT_DAY = np.dtype([(name, float) for name in ("kept", "gain", "feeding", "flight_share", "flight_cells")])
"""One agent's adults on one day. ``feeding`` holds for one of the day's steps, and the others for the whole day."""


class Life(NamedTuple):
    """The ``LifeTable``, in the form that the kernels read."""

    stages: np.ndarray
    """(stages,) of ``STAGE``."""
    stage_days: np.ndarray
    """(days, stages) of ``STAGE_DAY``."""
    adult_days: np.ndarray
    """(days, agents) of ``ADULT_DAY``."""
    exit_slot: np.ndarray
    exit_weight: np.ndarray
    """The exits of all the schedules. A stage's day has those from its ``first_exit`` up to its ``end_exit``."""
    half_saturation: float
    """kg/m²."""
    most_eaten: float
    """The largest share of a raft's weed that is destroyed in one step."""


DAY_GAIN, STEP_GAIN, CAPACITY, SPREAD_GAIN = range(4)
"""Rows of a day's ``habitat``, which has a column for each piece.

The gains are exp(growth rate × time) − 1: for the weed over the day and over one step, and for a raft's area over the
day. ``CAPACITY`` is the kg/m² at which a raft stops growing.
"""
