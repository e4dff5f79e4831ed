"""How much water the rafts take up: shrinking, spreading, and being held by the bank."""

import numpy as np

from geohyacinth.engine.drifting import layout
from geohyacinth.engine.drifting.layout import AREA, COUNT, HELD, PIECE, WEED, Rafts
from geohyacinth.engine.drifting.rafts import has_slot, split_off
from geohyacinth.engine.jit import kernel

_ROUNDING = 1e-9
"""A share of a cell that counts as nothing."""
_EMPTIEST = 1e-3
_FULL = 1 - 1e-6
"""A pool this full has no room worth the search."""


@kernel(noinline=True)
def set_growth_limits(
    rafts: Rafts, pool: np.ndarray, pool_m2: np.ndarray, most_m2: float, capacity: np.ndarray, habitat: np.ndarray
) -> None:
    """Set the day's habitat for the field formulation, in which growth slows only as the water fills.

    A pool is a part of the water that land or booms close off.
    A pool's fullness f is the share of it that mats cover, or the share of the whole water's most cover that is taken,
    whichever is more. A raft's area then grows at the weed's rate × (1 − f), which makes the cover an S-curve. Its
    weed grows towards the carrying capacity ÷ f. Together the two keep its density under the carrying capacity.

    Args:
        rafts: The state.
        pool: (pieces,) the pool of each piece.
        pool_m2: (2, pools): the area of each pool, and then working space.
        most_m2: The most mat that the whole water carries.
        capacity: (pieces,) the carrying capacity in kg/m².
        habitat: Its ``DAY_GAIN`` is read, and its ``CAPACITY`` and ``SPREAD_GAIN`` are set.
    """
    covered = pool_m2[1]
    for number in range(len(covered)):
        covered[number] = 0
    all_covered = 0.0
    for raft in range(rafts.counts[COUNT]):
        covered[pool[rafts.tags[PIECE, raft]]] += rafts.values[AREA, raft]
        all_covered += rafts.values[AREA, raft]
    fullness = covered
    for number in range(len(covered)):
        full = max(covered[number] / pool_m2[0, number], all_covered / most_m2, _EMPTIEST)
        fullness[number] = full if full < _FULL else 1.0
    for piece in range(len(pool)):
        full = fullness[pool[piece]]
        gain = habitat[layout.DAY_GAIN, piece]
        habitat[layout.CAPACITY, piece] = capacity[piece] / full
        habitat[layout.SPREAD_GAIN, piece] = gain * (1 - full) / (1 + gain * full)


@kernel(noinline=True)
def spread(rafts: Rafts, loose: np.ndarray, gain: np.ndarray, pool: np.ndarray, allowed: np.ndarray) -> None:
    """Shrink each raft that is thinner than a loose mat to that density, and let each denser one spread towards it.

    Args:
        rafts: The state, which is changed.
        loose: (pieces,) the kg/m² of a loose mat.
        gain: (pieces,) the largest share by which a raft's area grows today.
        pool: (pieces,) the pool of each piece.
        allowed: (2, pools): the most m² of mat in each pool, and then zeros. Both are overwritten.
    """
    values = rafts.values
    for raft in range(rafts.counts[COUNT]):
        piece = rafts.tags[PIECE, raft]
        area = values[AREA, raft]
        wanted = min(values[WEED, raft] / loose[piece], area * (1 + gain[piece]))
        values[AREA, raft] = min(area, wanted)
        allowed[0, pool[piece]] -= min(area, wanted)
        allowed[1, pool[piece]] += max(wanted - area, 0.0)
    for number in range(allowed.shape[1]):
        granted = allowed[0, number] / max(allowed[1, number], 1e-30)
        allowed[0, number] = min(granted, 1.0) if granted > 1e-6 else 0.0
    for raft in range(rafts.counts[COUNT]):
        piece = rafts.tags[PIECE, raft]
        area = values[AREA, raft]
        wanted = min(values[WEED, raft] / loose[piece], area * (1 + gain[piece]))
        values[AREA, raft] += max(wanted - area, 0.0) * allowed[0, pool[piece]]


@kernel(noinline=True)
def hold(rafts: Rafts, strip: np.ndarray, cell_m2: float) -> None:
    """Mark as held the rafts that fill the strip along the bank, and split a raft that only partly fits.

    Rafts that were held yesterday come first.

    Args:
        rafts: The state, which is changed.
        strip: (pieces,) the m² of each piece in which mats are held. It is overwritten.
        cell_m2: The area of a whole cell.
    """
    values = rafts.values
    tags = rafts.tags
    for was_held in range(1, -1, -1):
        for raft in range(rafts.counts[COUNT]):
            area = values[AREA, raft]
            free = strip[tags[PIECE, raft]]
            if tags[HELD, raft] != was_held or area <= 0:
                continue
            tags[HELD, raft] = free > _ROUNDING * cell_m2 and (area <= free or has_slot(rafts))
            if tags[HELD, raft]:
                if area > free:
                    split_off(rafts, raft, area - free)
                strip[tags[PIECE, raft]] -= min(area, free)
