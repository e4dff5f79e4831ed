"""Making, dividing and joining rafts. One operation, ``transfer``, does all three and conserves every amount."""

import numpy as np
from numba.extending import register_jitable

from geohyacinth.engine.drifting import layout
from geohyacinth.engine.drifting.layout import AREA, COUNT, HELD, HISTORY, PIECE, WEED, Basin, Rafts, X, Y
from geohyacinth.engine.jit import entry_point, kernel
from geohyacinth.engine.mesh import TILE

u32 = np.uint32
u64 = np.uint64
_WORTH_JOINING = 1 / 2
"""A raft under this share of a cell joins another in its piece, if the two stay under ``LARGEST``."""


@kernel()
def uniform(random: np.ndarray, stream: int) -> float:
    """Draw a number from 0 up to 1 from one of the streams in ``random``, by SplitMix64 (Steele et al. 2014)."""
    random[stream] += u64(0x9E3779B97F4A7C15)
    z = random[stream]
    z = (z ^ (z >> u64(30))) * u64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> u64(27))) * u64(0x94D049BB133111EB)
    return float(np.int64((z ^ (z >> u64(31))) >> u64(11))) * 2.0**-53


@kernel()
def piece_at(basin: Basin, x: float, y: float) -> int:
    """Return the first piece of the cell that holds a place, or -1 on land."""
    if not (0 <= x < TILE * basin.tile_at.shape[1] and 0 <= y < TILE * basin.tile_at.shape[0]):
        return -1
    row = int(y)
    column = int(x)
    tile = basin.tile_at[row // TILE, column // TILE]
    return -1 if tile < 0 else int(basin.piece_in[tile, row % TILE * TILE + column % TILE])


@register_jitable
def rafts_limit(count: int, pieces: int) -> int:
    """Return the most rafts that a day may end with, if it starts with ``count`` of them on so many pieces."""
    return 2 * count + 3 * pieces


@kernel()
def has_slot(rafts: Rafts) -> bool:
    """Whether the arrays have space for one more raft today."""
    return bool(rafts.counts[COUNT] < rafts.counts[layout.LIMIT])


@kernel()
def empty(rafts: Rafts, raft: int) -> None:
    """Set a raft's area, weed and stocks to zero."""
    for amount in range(len(rafts.values) + X):
        rafts.values[amount, raft] = 0


@kernel()
def new_raft(rafts: Rafts, piece: int, x: float, y: float) -> int:
    """Add an empty raft at a place, and return its number. The caller has made sure of ``has_slot``."""
    raft = rafts.counts[COUNT]
    rafts.counts[COUNT] = raft + 1
    empty(rafts, raft)
    rafts.values[X, raft] = x
    rafts.values[Y, raft] = y
    rafts.tags[PIECE, raft] = piece
    rafts.tags[HELD, raft] = 0
    rafts.tags[HISTORY, raft] = -1
    return int(raft)


@kernel()
def give_history(rafts: Rafts, raft: int) -> None:
    """Give a raft an empty row of history, unless it has one. Only a raft with such a row can hold insects."""
    if rafts.tags[HISTORY, raft] < 0:
        rafts.counts[layout.SPARE_COUNT] -= 1
        row = rafts.tags[layout.SPARE, rafts.counts[layout.SPARE_COUNT]]
        rafts.tags[HISTORY, raft] = row
        for slot in range(rafts.history.shape[1]):
            rafts.history[row, slot] = 0


@kernel()
def drop_history(rafts: Rafts, raft: int) -> None:
    """Put a raft's row of history, if it has one, back on the stack of spare rows."""
    if rafts.tags[HISTORY, raft] >= 0:
        rafts.tags[layout.SPARE, rafts.counts[layout.SPARE_COUNT]] = rafts.tags[HISTORY, raft]
        rafts.counts[layout.SPARE_COUNT] += 1
        rafts.tags[HISTORY, raft] = -1


@kernel(noinline=True)
def _transfer_insects(rafts: Rafts, source: int, target: int, share: float) -> None:
    """Pass a share of one raft's insects to another.

    Each agent goes as whole animals, rounded at random, so that no colony starts from a thousandth of a weevil.
    """
    values = rafts.values
    for number in range(len(rafts.agents)):
        agent = rafts.agents[number]
        rounded = share
        if share < 1:
            insects = 0.0
            for row in range(agent.first_row, agent.adult_row + 1):
                insects += values[u32(row), source]
            insects = max(insects, 1.0)
            rounded = min(np.floor(share * insects + uniform(rafts.random, layout.INSECTS)) / insects, 1.0)
        if rounded <= 0:
            continue
        for row in range(agent.first_row, agent.adult_row + 1):
            moved = rounded * values[u32(row), source]
            values[u32(row), source] -= moved
            values[u32(row), target] += moved
        give_history(rafts, target)
        giver = rafts.history[rafts.tags[HISTORY, source], agent.first_slot : agent.end_slot]
        taker = rafts.history[rafts.tags[HISTORY, target], agent.first_slot : agent.end_slot]
        for slot in range(len(giver)):
            part = np.float32(rounded) * giver[slot]
            giver[slot] -= part
            taker[slot] += part
        if rounded == 1 and len(rafts.agents) == 1:  # then no insect is left, though some of the raft may be
            drop_history(rafts, source)
    if share == 1:
        drop_history(rafts, source)


@kernel()
def transfer(rafts: Rafts, source: int, target: int, area: float) -> None:
    """Pass so many m² of one raft to another, with their weed and insects. The caller corrects ``room``."""
    values = rafts.values
    share = area / values[AREA, source]
    weed = share * values[WEED, source]
    values[AREA, source] -= area
    values[AREA, target] += area
    values[WEED, source] -= weed
    values[WEED, target] += weed
    if rafts.tags[HISTORY, source] >= 0:
        _transfer_insects(rafts, source, target, share)


@kernel()
def split_off(rafts: Rafts, raft: int, area: float) -> int:
    """Make a new raft in the same place out of so many m² of this one, and return its number."""
    part = new_raft(rafts, rafts.tags[PIECE, raft], rafts.values[X, raft], rafts.values[Y, raft])
    transfer(rafts, raft, part, area)
    return int(part)


@kernel()
def link_by_piece(rafts: Rafts, first: np.ndarray) -> None:
    """Make a linked list of the rafts in each piece: ``first`` holds its head, and NEXT each link. -1 ends a list."""
    for piece in range(len(first)):
        first[piece] = -1
    for raft in range(rafts.counts[COUNT]):
        if rafts.values[AREA, raft] > 0:
            piece = rafts.tags[PIECE, raft]
            rafts.tags[layout.NEXT, raft] = first[piece]
            first[piece] = raft


@entry_point
def regroup(rafts: Rafts, cell_m2: float, smallest: np.ndarray) -> None:
    """Halve large rafts, join small ones that share a piece, and drop those that are gone.

    Args:
        rafts: The state, which is changed.
        cell_m2: The area of a whole cell.
        smallest: (2, pieces) working space, for each piece's smallest free raft and its smallest held one. A free raft
            is never joined to a held one.
    """
    values = rafts.values
    tags = rafts.tags
    for piece in range(smallest.shape[1]):
        smallest[0, piece] = smallest[1, piece] = -1
    for raft in range(rafts.counts[COUNT]):
        area = values[AREA, raft]
        if area <= 0:
            continue
        if area > layout.LARGEST * cell_m2 and has_slot(rafts):
            area /= 2
            tags[HELD, split_off(rafts, raft, area)] = tags[HELD, raft]
        other = smallest[tags[HELD, raft], tags[PIECE, raft]]
        other_area = values[AREA, other] if other >= 0 else 2 * cell_m2
        small = _WORTH_JOINING if area + other_area <= layout.LARGEST * cell_m2 else layout.SMALLEST
        if other >= 0 and min(area, other_area) < small * cell_m2:
            for axis in X, Y:
                values[axis, other] += (values[axis, raft] - values[axis, other]) * area / (area + other_area)
            transfer(rafts, raft, other, area)
        elif area < other_area:
            smallest[tags[HELD, raft], tags[PIECE, raft]] = raft

    # The last raft takes the place of each that is gone.
    count = rafts.counts[COUNT]
    for raft in range(count - 1, -1, -1):
        if values[AREA, raft] <= 0:
            drop_history(rafts, raft)
            count -= 1
            for row in range(len(values)):
                values[row, raft] = values[row, count]
            for row in range(layout.NEXT):
                tags[row, raft] = tags[row, count]
    rafts.counts[COUNT] = count
