"""Adults that fly between rafts, and those that leave a raft as it sinks."""

import math

import numpy as np

from geohyacinth.engine.drifting import layout
from geohyacinth.engine.drifting.layout import ADULTS, AREA, INSECTS, Basin, Rafts
from geohyacinth.engine.drifting.rafts import drop_history, give_history, link_by_piece, piece_at, uniform
from geohyacinth.engine.jit import entry_point, kernel

TRIES = 3
"""A packet that has come down this often without finding a mat is lost."""
_DAYS_IN_A_PACKET = 8
"""A raft sends so many days' fliers together, that much more rarely. It changes the cost, and not the mean."""


@kernel()
def _raft_under(rafts: Rafts, basin: Basin, first: np.ndarray, x: float, y: float) -> int:
    """One of the cell's rafts, each with the chance of its share of the cell; else -1."""
    piece = home = piece_at(basin, x, y)
    left = uniform(rafts.random, INSECTS) * basin.cell_m2
    while (
        0 <= piece < len(first)
        and basin.places[piece, layout.LEFT] == basin.places[home, layout.LEFT]
        and basin.places[piece, layout.TOP] == basin.places[home, layout.TOP]
    ):
        raft = first[piece]
        while raft >= 0:
            left -= rafts.values[AREA, raft]
            if left < 0 and rafts.values[layout.WEED, raft] >= layout.PLANT_KG:
                return int(raft)
            raft = rafts.tags[layout.NEXT, raft]
        piece += 1
    return -1


@entry_point
def fly(rafts: Rafts, basin: Basin, share: float, distance: float, first: np.ndarray) -> tuple[float, float]:
    """Send off a ``share`` of the adults over a mean ``distance`` in cells. Returns how many flew, and were lost."""
    values, flown, lost, linked = rafts.values, 0.0, 0.0, False
    for raft in range(rafts.counts[layout.COUNT]):
        adults, packet = values[ADULTS, raft], 0.0
        if values[layout.WEED, raft] < layout.PLANT_KG:
            packet = np.floor(adults + uniform(rafts.random, INSECTS)) if adults > 0 else 0.0
            for amount in range(layout.X):
                values[amount, raft] = 0
            drop_history(rafts, raft)
        elif adults >= 1:
            size = np.floor(min(max(_DAYS_IN_A_PACKET * share * adults, 1.0), adults))
            if uniform(rafts.random, INSECTS) * size < share * adults:
                packet = size
                values[ADULTS, raft] -= size
        if packet == 0:
            continue
        if not linked:
            link_by_piece(rafts, first)
            linked = True
        corner, target = basin.places[rafts.tags[layout.PIECE, raft]], -1
        x = corner[layout.LEFT] + uniform(rafts.random, INSECTS)
        y = corner[layout.TOP] + uniform(rafts.random, INSECTS)
        for _ in range(TRIES):
            length = -distance * math.log(1 - uniform(rafts.random, INSECTS))
            bearing = np.float32(2 * math.pi * uniform(rafts.random, INSECTS))
            x += length * math.cos(bearing)
            y += length * math.sin(bearing)
            target = _raft_under(rafts, basin, first, x, y)
            if target >= 0:
                give_history(rafts, target)
                values[ADULTS, target] += packet
                break
        flown += packet
        lost += packet * (target < 0)
    return flown, lost
