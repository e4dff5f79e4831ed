"""The arrays that the kernels work on, and what each index into them means."""

from typing import NamedTuple

import numpy as np

from geohyacinth.engine.mesh import CELLS, TILE

# Fields that a tile can hold a plane for. All but LOG_SURVIVAL move between cells.
WEED, ADULTS, OLD, AVERAGED, LOG_SURVIVAL = range(5)
"""AVERAGED is today's R2 on its way to becoming G[R2]."""
MOVING_FIELDS = 4
PLANE_FIELDS = 5

PLANE_SIZE = CELLS + 2 * 4 * TILE
"""A plane is its cells, then two copies of its four edges: steps read one copy and write the other."""

ROW = CELLS + 48
"""From one row of a stage block to the next. Rows exactly 4 kB apart would all compete for the same cache slots."""

# The rows of a breeding tile's stage block. Its histories follow them.
YOUNG, YOUNG_NET, OLD_NET, EMERGING, LAYING, CROWDING, FIRST_HISTORY_ROW = range(7)
"""*_NET and EMERGING are today's inflows less outflows; LAYING and CROWDING add up today's steps."""

# The histories, in the order of ``Delays``.
PAST_LAYING, PAST_HATCHING, PAST_MOULTING, PAST_PUPATING, PAST_CROWDING = range(5)

SUM_WEED, SUM_YOUNG, SUM_OLD, SUM_ADULTS, SUM_COVER, SUM_LOG_WEED = range(6)
"""Places in ``TOTALS``."""

REQUEST_BREEDING = 1 << 4 * MOVING_FIELDS
"""In ``wake_requests``. Below it, bit ``4 * field + side`` says that a field is about to cross that side."""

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
"""One day's coefficients, already scaled to the step."""


class StepCoefficients(NamedTuple):
    """The forcing in the form that the kernels read."""

    steps_per_day: int
    days: np.ndarray
    """(days + 1,) of ``DAY``."""
    tap_start: np.ndarray
    """(histories, days + 1): the taps of history h on day d run from ``[h, d]`` to ``[h, d + 1]``."""
    tap_row: np.ndarray
    """The stage block row that each tap reads."""
    tap_weight: np.ndarray
    history_row: np.ndarray
    """(histories + 1,) the first stage block row of each history, a ring indexed by the day."""


class StaticArrays(NamedTuple):
    """What never changes during a run."""

    keys: np.ndarray
    neighbours: np.ndarray
    shore_slot: np.ndarray
    fraction: np.ndarray
    west_faces: np.ndarray
    north_faces: np.ndarray
    """As in ``Mesh``, with each plane flattened. ``fraction`` has one more plane, of ones, at the end."""
    habitat_slot: np.ndarray
    habitat: np.ndarray
    """(varying tiles, 2, CELLS) the growth multiplier and the carrying capacity."""
    uniform_habitat: np.ndarray
    """(tiles, 2) the same for tiles without a ``habitat_slot``."""


class StateArrays(NamedTuple):
    """The tiles that are awake."""

    plane_slot: np.ndarray
    """(tiles, PLANE_FIELDS) rows of ``planes``, or -1."""
    planes: np.ndarray
    stage_slot: np.ndarray
    stage_blocks: np.ndarray
    group: np.ndarray
    """(tiles,) the group whose uniform weed a sleeping tile shares."""
    group_weed: np.ndarray
    sums: np.ndarray
    """(tiles, len(TOTALS)) at the start of the day, in cells rather than m²."""
    wake_requests: np.ndarray
