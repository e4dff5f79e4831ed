"""The arrays that the kernels work on, and what each index into them means.

These words are used throughout the still engine. The symbols are those of ``twin.py``.

- A *plane* holds one field, such as the weed, for the cells of one tile.
- A *halo* is a copy of a plane's four edges, which the neighbouring tiles read.
- A *stage block* holds the rest of a breeding tile: its young larvae, the day's flows, and the histories.
- A *history* is a ring buffer with one row for each past day. A delayed flow is a weighted sum of some of its rows.
- A *tap* is one term of that sum, as in a digital filter: a row and its weight.
- A *slot* is the index of a tile's row in a pool, and is -1 if the tile has none.
- The *clock* counts steps since the start of the run.
"""

from typing import NamedTuple

import numpy as np

from geohyacinth.engine.mesh import CELLS, TILE

# Fields that a tile can hold a plane for. All but LOG_SURVIVAL move between cells.
WEED, ADULTS, OLD, AVERAGED, LOG_SURVIVAL = range(5)
"""OLD is the old larvae, and LOG_SURVIVAL is ln S. AVERAGED starts each day as R2, the larvae that moult on that day,
and is diffused during the day until it is the spatial average G[R2]."""
MOVING_FIELDS = 4
PLANE_FIELDS = 5

PLANE_SIZE = CELLS + 2 * 4 * TILE
"""A plane is its cells, then two copies of its four edges: steps read one copy and write the other."""

ROW = CELLS + 48
"""The floats from one row of a stage block to the next. Rows exactly 4 kB apart would compete for the same cache."""

# The rows of a breeding tile's stage block. Its histories follow them.
YOUNG, YOUNG_NET, OLD_NET, EMERGING, LAYING, CROWDING, FIRST_HISTORY_ROW = range(7)
"""YOUNG holds the young larvae. YOUNG_NET and OLD_NET are today's inflow less outflow of young and of old larvae, and
EMERGING is today's inflow of adults. Over today's steps, LAYING sums the adults above the Allee threshold, and CROWDING
multiplies up the factors by which crowding has divided the young larvae."""

# The histories, in the order of ``Delays``.
PAST_LAYING, PAST_HATCHING, PAST_MOULTING, PAST_PUPATING, PAST_CROWDING = range(5)

SUM_WEED, SUM_YOUNG, SUM_OLD, SUM_ADULTS, SUM_COVER, SUM_LOG_WEED = range(6)
"""The columns of ``StateArrays.sums``, in the order of ``TOTALS``."""

REQUEST_BREEDING = 1 << 4 * MOVING_FIELDS
"""The bit of ``wake_requests`` by which a tile asks for a stage block. Each lower bit, ``4 * field + side``, says that
a field is about to cross that side."""

DAY = np.dtype(
    [
        (name, np.float32)
        for name in (
            *("growth", "damage", "crowding", "half_saturation", "cover_threshold"),
            *("allee_threshold", "breeding_threshold", "laying_floor", "log_survival_cap"),
            *("young_kept", "young_gain", "old_kept", "old_gain", "adults_kept", "adults_gain"),
            *("weed_mixing", "adult_mixing", "old_mixing", "averaged_mixing"),
        )
    ]
)
"""One day's coefficients, scaled to one step. In a step, a stage becomes ``kept`` × itself + ``gain`` × its net inflow.
A ``mixing`` is a diffusion coefficient times the step, over the area of a cell."""


class StepCoefficients(NamedTuple):
    """The forcing in the form that the kernels read."""

    steps_per_day: int
    days: np.ndarray
    """(days + 1,) records of ``DAY``."""
    tap_start: np.ndarray
    """(histories, days + 1): the taps of history h on day d run from ``[h, d]`` to ``[h, d + 1]``."""
    tap_row: np.ndarray
    """(taps,) the row of the stage block that each tap reads."""
    tap_weight: np.ndarray
    """(taps,) the weight by which each tap multiplies its row."""
    history_row: np.ndarray
    """(histories + 1,) the row of the stage block at which each history starts. The last entry counts all rows."""


class StaticArrays(NamedTuple):
    """What never changes during a run."""

    keys: np.ndarray
    """(tiles,) ``Mesh.keys``."""
    neighbours: np.ndarray
    """(tiles, 4) ``Mesh.neighbours``."""
    shore_slot: np.ndarray
    """(tiles,) each tile's row in the next three arrays, or -1 for a tile in open water."""
    fraction: np.ndarray
    """(shore tiles + 1, CELLS) the share of each cell that is water. The last row, which slot -1 finds, is all ones."""
    west_faces: np.ndarray
    """(shore tiles, CELLS + TILE) ``Mesh.west_faces``, flattened."""
    north_faces: np.ndarray
    """(shore tiles, CELLS + TILE) ``Mesh.north_faces``, flattened."""
    habitat_slot: np.ndarray
    """(tiles,) each tile's row in ``habitat``, or -1 if its habitat is uniform."""
    habitat: np.ndarray
    """(varying tiles, 2, CELLS) the growth multiplier, and the carrying capacity in kg/m²."""
    uniform_habitat: np.ndarray
    """(tiles, 2) the same two values for tiles whose habitat is uniform."""


class StateArrays(NamedTuple):
    """All that the kernels change. ``TileStore`` owns these arrays."""

    plane_slot: np.ndarray
    """(tiles, PLANE_FIELDS) the row of ``planes`` that holds each field of each tile, or -1 if there is none."""
    planes: np.ndarray
    """(rows, PLANE_SIZE) the pool of planes."""
    stage_slot: np.ndarray
    """(tiles,) each tile's row of ``stage_blocks``, or -1 if its weevils do not breed."""
    stage_blocks: np.ndarray
    """The pool of stage blocks, each of which is flat."""
    group: np.ndarray
    """(tiles,) the group whose uniform weed a sleeping tile shares."""
    group_weed: np.ndarray
    """(groups,) the weed of each group, in kg/m²."""
    sums: np.ndarray
    """(tiles, len(TOTALS)) each tile's totals at the start of the day, with areas counted in cells and not in m²."""
    wake_requests: np.ndarray
    """(tiles,) the bits that each tile set after its last round of steps. See ``REQUEST_BREEDING``."""
