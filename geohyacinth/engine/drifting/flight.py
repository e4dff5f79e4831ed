"""Adults that fly between rafts, and those that leave a raft as it sinks."""

import math

import numpy as np

from geohyacinth.engine.drifting import layout
from geohyacinth.engine.drifting.layout import AREA, INSECTS, Basin, Rafts
from geohyacinth.engine.drifting.rafts import drop_history, empty, give_history, link_by_piece, piece_at, uniform
from geohyacinth.engine.jit import kernel

HUNGRY_FLIGHT_SHARE = 0.09
"""Of the adults that find nothing to eat, this share flies each day. Center and Dray found flight muscles in 9% of the
weevils on declining stands."""
MOST_HOPS = 24
"""Under the field formulation, a packet that has made this many hops without finding a mat is lost. It is assumed."""
COHORT_HOPS = 3
"""The same under the cohort formulation."""
_RAFTS_TO_A_PACKET = 8
_FEWEST_PACKETS = 256
"""Adults fly one by one, and each can found its own colony. When more fly in a day than these two figures allow, they
go in packets of several. Larger packets would slow the insects' spread, and more so on smaller rafts."""


@kernel()
def _raft_under(rafts: Rafts, basin: Basin, first: np.ndarray, x: float, y: float) -> int:
    """Draw one of the rafts in the cell at (x, y), each with the chance of its share of the cell; or -1 for water.

    ``first`` holds each piece's list of rafts, from ``link_by_piece``.
    """
    home = piece_at(basin, x, y)
    piece = home
    left = uniform(rafts.random, INSECTS) * basin.cell_m2
    while (
        0 <= piece < len(first)
        and basin.places[piece].left == basin.places[home].left
        and basin.places[piece].top == basin.places[home].top
    ):
        raft = first[piece]
        while raft >= 0:
            left -= rafts.values[AREA, raft]
            if left < 0 and rafts.values[layout.WEED, raft] >= layout.PLANT_KG:
                return int(raft)
            raft = rafts.tags[layout.NEXT, raft]
        piece += 1
    return -1


@kernel()
def _land(rafts: Rafts, basin: Basin, first: np.ndarray, piece: int, distance: float, keeps_to_water: bool) -> int:
    """Return the raft on which a flight from a piece ends, or -1 if the packet is lost.

    Each hop has a random direction, and an exponential length with a mean of ``distance`` cells. A packet that
    ``keeps_to_water`` turns back from a hop that would end on land, and searches for longer.
    """
    x = basin.places[piece].left + uniform(rafts.random, INSECTS)
    y = basin.places[piece].top + uniform(rafts.random, INSECTS)
    for _ in range(MOST_HOPS if keeps_to_water else COHORT_HOPS):
        length = -distance * math.log(1 - uniform(rafts.random, INSECTS))
        bearing = np.float32(2 * math.pi * uniform(rafts.random, INSECTS))
        ahead_x = x + length * math.cos(bearing)
        ahead_y = y + length * math.sin(bearing)
        if keeps_to_water and piece_at(basin, ahead_x, ahead_y) < 0:
            continue
        x = ahead_x
        y = ahead_y
        target = _raft_under(rafts, basin, first, x, y)
        if target >= 0:
            return int(target)
    return -1


@kernel()
def _packets(rafts: Rafts, adults: float, leaving: float, largest: float) -> tuple[float, int]:
    """Return the size of the packets in which ``leaving`` of a raft's ``adults`` fly, and their number.

    The size is a whole number, and no more than ``largest`` unless the packets would then be very many. Their number
    is rounded at random.
    """
    size = np.floor(max(min(largest, _RAFTS_TO_A_PACKET * leaving, adults), leaving / _FEWEST_PACKETS, 1.0))
    return size, int(leaving / size + uniform(rafts.random, INSECTS))


@kernel(noinline=True)
def fly(
    rafts: Rafts,
    basin: Basin,
    today: np.ndarray,
    keep_to_water: bool,
    all_adults: np.ndarray,
    first: np.ndarray,
    flights: np.ndarray,
) -> None:
    """Send off the day's fliers. A raft with less than one plant sinks, and all its adults that can fly do so.

    Args:
        rafts: The state, which is changed.
        basin: The water.
        today: (agents,) of ``ADULT_DAY``.
        keep_to_water: Whether fliers turn back over land, as under the field formulation.
        all_adults: (agents,) the adults on the whole water, which set the size of the packets.
        first: (pieces,) working space.
        flights: (agents, 2), to which the adults that flew, and those of them that were lost, are added.
    """
    values = rafts.values
    count = rafts.counts[layout.COUNT]
    packets_a_day = max(count / _RAFTS_TO_A_PACKET, _FEWEST_PACKETS)
    is_linked = False
    for raft in range(count):
        sinks = values[layout.WEED, raft] < layout.PLANT_KG
        if sinks:
            values[AREA, raft] = 0
        for number in range(len(today)):
            row = rafts.agents[number].adult_row
            adults = values[row, raft]
            if not (rafts.agents[number].flies and (adults >= 1 or (sinks and adults > 0))):
                continue
            usual = today[number].flight_share
            largest = usual * all_adults[number] / packets_a_day
            share = usual
            if rafts.agents[number].feeds:
                share += rafts.hunger[raft] * max(HUNGRY_FLIGHT_SHARE - usual, 0.0)
            size, packets = _packets(rafts, adults, adults if sinks else share * adults, largest)
            if packets == 0:
                continue
            if not sinks:
                packets = min(packets, int(adults / size))
                values[row, raft] -= packets * size
            if packets > 0 and not is_linked:
                link_by_piece(rafts, first)
                is_linked = True
            for _ in range(packets):
                piece = rafts.tags[layout.PIECE, raft]
                target = _land(rafts, basin, first, piece, today[number].flight_cells, keep_to_water)
                if target >= 0:
                    give_history(rafts, target)
                    values[row, target] += size
                flights[number, 0] += size
                flights[number, 1] += size * (target < 0)
        if sinks:
            empty(rafts, raft)
            drop_history(rafts, raft)
