"""A day's drift with the wind and the current.

Rafts move one at a time, each along its whole day's path (``path.py``). Those furthest downstream go first, and so
make room for the ones behind. A mat in open water therefore moves as one, and a raft in a jammed pack costs only one
look at its neighbours.
"""

import numpy as np

from geohyacinth.engine.drifting import layout
from geohyacinth.engine.drifting.layout import AREA, OUTFLOW, PIECE, Basin, Rafts, X, Y
from geohyacinth.engine.drifting.path import carry, within_lead
from geohyacinth.engine.drifting.prefetch import prefetch
from geohyacinth.engine.drifting.rafts import empty
from geohyacinth.engine.drifting.sliding import admits, sector_of, straightest_slide
from geohyacinth.engine.jit import entry_point, kernel

u32 = np.uint32


@kernel()
def _can_move(room: np.ndarray, basin: Basin, piece: int, area: float, east: float, south: float) -> bool:
    """Whether a raft of this area and velocity finds a gap in any piece that it could glide or slide to."""
    free = straightest_slide(room, basin, piece, area, sector_of(east, south))[0] >= 0
    for link in range(basin.places[piece].first_link, basin.places[piece].end_link):
        free = free or admits(room, basin, basin.link_to[u32(link)], area)
    return bool(free)


@kernel()
def _is_free(rafts: Rafts, raft: int) -> bool:
    return bool(rafts.values[AREA, raft] > 0 and not rafts.tags[layout.HELD, raft])


@kernel()
def _sort(rafts: Rafts, rank: np.ndarray, end: np.ndarray) -> int:
    """List the free rafts in the row NEXT of the tags, by a counting sort, and return how many there are.

    Args:
        rafts: The state.
        rank: (pieces,) how far downstream each piece lies. Rafts in the highest come first.
        end: (pieces,) working space, for the end of each bucket.
    """
    highest = lowest = rank[0]
    for piece in range(len(end)):
        end[piece] = 0
        highest = max(highest, rank[piece])
        lowest = min(lowest, rank[piece])
    scale = (len(end) - 1) / max(highest - lowest, 1e-30)
    count = 0
    for raft in range(rafts.counts[layout.COUNT]):
        if _is_free(rafts, raft):
            end[u32((highest - rank[u32(rafts.tags[PIECE, raft])]) * scale)] += 1
    for place in range(len(end)):
        count += end[place]
        end[place] = count
    for raft in range(rafts.counts[layout.COUNT]):
        if _is_free(rafts, raft):
            bucket = u32((highest - rank[u32(rafts.tags[PIECE, raft])]) * scale)
            end[bucket] -= 1
            rafts.tags[layout.NEXT, end[bucket]] = raft
    return count


@kernel()
def _fetch_ahead(rafts: Rafts, basin: Basin, soon: int, later: int) -> None:
    """Start to load the raft whose turn comes ``later``, and the piece of the one whose turn comes ``soon``.

    Rafts in their turn lie all over memory. On a large water, waiting for each would take a seventh of the time.
    """
    prefetch(rafts.tags, PIECE * rafts.tags.shape[1] + later)
    rows, columns = rafts.values.shape
    for row in AREA, rows + X, rows + Y:
        prefetch(rafts.values, row * columns + later)
    prefetch(basin.places, rafts.tags[PIECE, soon])
    prefetch(basin.around, rafts.tags[PIECE, soon] * basin.around.shape[1])


@entry_point
def drift(
    rafts: Rafts, basin: Basin, wind: complex, local_wind: np.ndarray, flow: float, rank: np.ndarray, first: np.ndarray
) -> tuple[int, float]:
    """Move every free raft through the day.

    Args:
        rafts: The state, which is changed.
        basin: The water.
        wind: The drift by wind in cells a day, as east + i × south.
        local_wind: (pieces,) complex numbers that weaken and turn that wind. A raft takes that of the piece in
            which it starts the day.
        flow: Multiplies the basin's current.
        rank: (pieces,) working space.
        first: (pieces,) working space.

    Returns:
        The steps that the rafts took, and the kg of weed that left through outflows.
    """
    values = rafts.values
    places = basin.places
    steps = 0
    lost_kg = 0.0
    for piece in range(len(rank)):
        place = places[piece]
        rank[piece] = wind.real * place.centre_x + wind.imag * place.centre_y + flow * place.potential
    count = _sort(rafts, rank, first)
    order = rafts.tags[layout.NEXT]
    for turn in range(count):
        _fetch_ahead(rafts, basin, order[min(turn + 2, count - 1)], order[min(turn + 4, count - 1)])
        raft = order[turn]
        piece = rafts.tags[PIECE, raft]
        own_wind = wind * local_wind[piece]
        wind_x = own_wind.real
        wind_y = own_wind.imag
        east = wind_x + flow * places[piece].current_x
        south = wind_y + flow * places[piece].current_y
        if wind_x == 0 and wind_y == 0 and flow == 0:
            continue
        held_up = 1.0
        if places[piece].clearance == OUTFLOW or _can_move(rafts.room, basin, piece, values[AREA, raft], east, south):
            held_up, taken = carry(rafts, basin, raft, wind_x, wind_y, flow)
            steps += taken
        place = places[rafts.tags[PIECE, raft]]
        # A blocked raft's x and y keep advancing, up to MAX_LEAD cells outside its cell, so that it catches up later.
        values[X, raft] = within_lead(values[X, raft] + held_up * (wind_x + flow * place.current_x), place.left)
        values[Y, raft] = within_lead(values[Y, raft] + held_up * (wind_y + flow * place.current_y), place.top)
        if place.clearance == OUTFLOW:
            lost_kg += values[layout.WEED, raft]
            empty(rafts, raft)
    return steps, lost_kg
