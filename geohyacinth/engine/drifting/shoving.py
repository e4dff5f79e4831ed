"""Making room. Rafts that have grown overfill their pieces, and shove each other towards open water."""

import numpy as np

from geohyacinth.engine.drifting import layout
from geohyacinth.engine.drifting.layout import AREA, COUNT, HELD, NEXT, PIECE, WEED, Basin, Rafts, X, Y
from geohyacinth.engine.drifting.rafts import has_slot, link_by_piece, new_raft, transfer
from geohyacinth.engine.jit import entry_point, kernel

_ROUNDING = 1e-9
"""A share of a cell that counts as nothing."""
_WORTH_PLACING = 1e-3
"""A share of a piece. A smaller excess is pressed together, and a smaller gap is passed by."""
_ROUNDS = 10
_ROUNDS_TO_OPEN_WATER = 6
_OPEN_WATER = 0.2
"""The first rounds of shoving aim for pieces with this share of room. Smaller gaps on the way fill as they pass."""
_LONGEST_SHOVE = 400
"""Cells. Growth further from any room thickens the mat; pushing it down a whole river would cost its length squared."""
_MOST_SEARCHED = 4000
"""Pieces that are searched for gaps, for the excess of one piece."""
_FAR = 1 << 30


@kernel(noinline=True)
def _count_room(rafts: Rafts, area: np.ndarray) -> None:
    """Set each piece's room to its ``area`` less that of its rafts. An overfull piece has less than none."""
    for piece in range(len(area)):
        rafts.room[piece] = area[piece]
    for raft in range(rafts.counts[COUNT]):
        rafts.room[rafts.tags[PIECE, raft]] -= rafts.values[AREA, raft]


@kernel()
def _search(rafts: Rafts, basin: Basin, share: float, distance: np.ndarray, queue: np.ndarray) -> int:
    """Find how far each overfull piece is from room, by a breadth-first search from all the pieces that have room.

    Args:
        rafts: The state.
        basin: The water.
        share: A piece has room if more than this share of it is open.
        distance: (pieces,) is set to the steps to the nearest room, or to ``_FAR`` where the search did not come.
        queue: (pieces + 1,) is set to the pieces that were reached, nearest first.

    Returns:
        How many pieces stand in ``queue``, or -1 if no piece is overfull.
    """
    tiny = _ROUNDING * basin.cell_m2
    overfull = 0
    end = 0
    for piece in range(len(distance)):
        overfull += rafts.room[piece] < -tiny
        is_open = rafts.room[piece] > share * basin.area[piece] + tiny
        distance[piece] = 0 if is_open else _FAR
        queue[end] = piece
        end += is_open
    if overfull == 0:
        return -1
    place = 0
    while place < end and overfull > 0 and distance[queue[place]] < _LONGEST_SHOVE:
        piece = queue[place]
        place += 1
        for link in range(basin.places[piece].first_link, basin.places[piece].end_link):
            beside = basin.link_to[link]
            if distance[beside] == _FAR:
                distance[beside] = distance[piece] + 1
                queue[end] = beside
                end += 1
                overfull -= rafts.room[beside] < -tiny
    return end


@kernel()
def _pass_on(rafts: Rafts, basin: Basin, piece: int, distance: np.ndarray, first: np.ndarray) -> None:
    """Move a piece's excess, raft by raft, to the emptiest of its neighbours that lie nearer the room.

    ``distance`` comes from ``_search``, and ``first`` from ``link_by_piece``, whose lists are kept up to date.
    """
    values = rafts.values
    tags = rafts.tags
    room = rafts.room
    before = -1
    raft = first[piece]
    while raft >= 0 and room[piece] < -_ROUNDING * basin.cell_m2:
        following = tags[NEXT, raft]
        if tags[HELD, raft]:
            before = raft
            raft = following
            continue
        target = -1
        for link in range(basin.places[piece].first_link, basin.places[piece].end_link):
            beside = basin.link_to[link]
            if distance[beside] < distance[piece] and (target < 0 or room[beside] > room[target]):
                target = beside
        last = first[target]
        while last >= 0 and tags[NEXT, last] >= 0:
            last = tags[NEXT, last]
        area = min(values[AREA, raft], -room[piece])
        moved = raft
        if area < values[AREA, raft]:  # only a part goes, and a very small one joins a raft that is there
            if last >= 0 and area < layout.SMALLEST * basin.cell_m2 and not tags[HELD, last]:
                moved = last
            elif has_slot(rafts):
                moved = new_raft(rafts, target, 0.0, 0.0)
            else:
                return
            transfer(rafts, raft, moved, area)
        elif before < 0:
            first[piece] = following
        else:
            tags[NEXT, before] = following
        room[piece] += area
        room[target] -= area
        if moved != last:  # arrivals queue behind the others, so that none races through the whole mat
            tags[PIECE, moved] = target
            tags[NEXT, moved] = -1
            values[X, moved] = basin.places[target].centre_x
            values[Y, moved] = basin.places[target].centre_y
            if last < 0:
                first[target] = moved
            else:
                tags[NEXT, last] = moved
        raft = following


@kernel()
def _move_into(rafts: Rafts, basin: Basin, piece: int, target: int, first: np.ndarray) -> None:
    """Move as much of a piece's excess as fits into the room of another piece, however far away that is."""
    values = rafts.values
    tags = rafts.tags
    room = rafts.room
    raft = first[piece]
    while raft >= 0 and room[piece] < 0 and room[target] > _WORTH_PLACING * basin.area[target]:
        area = min(values[AREA, raft], -room[piece], room[target])
        if area > 0 and not tags[HELD, raft]:
            taker = first[target]
            if taker < 0 or tags[HELD, taker] or area >= layout.SMALLEST * basin.cell_m2:
                would_sink = area / values[AREA, raft] * values[WEED, raft] < layout.PLANT_KG
                if would_sink or not has_slot(rafts):
                    return
                taker = new_raft(rafts, target, basin.places[target].centre_x, basin.places[target].centre_y)
                tags[NEXT, taker] = first[target]
                first[target] = taker
            transfer(rafts, raft, taker, area)
            room[piece] += area
            room[target] -= area
        raft = tags[NEXT, raft]


@kernel()
def _place_excess(rafts: Rafts, basin: Basin, first: np.ndarray, searched_for: np.ndarray, queue: np.ndarray) -> None:
    """Spread what each piece still has too much over the nearest gaps, by a breadth-first search from that piece.

    On entry ``searched_for`` holds the distances of the last ``_search``, which tell the pieces that have no room
    within reach. It then records for which piece each other piece was last visited.
    """
    for piece in range(len(first)):
        searched_for[piece] = _FAR if searched_for[piece] == _FAR else -1
    for piece in range(len(first)):
        too_much = -_WORTH_PLACING * basin.area[piece]
        if searched_for[piece] == _FAR or rafts.room[piece] >= too_much:
            continue
        queue[0] = piece
        searched_for[piece] = piece
        visited = 0
        end = 1
        while visited < min(end, _MOST_SEARCHED) and rafts.room[piece] < too_much:
            here = queue[visited]
            visited += 1
            _move_into(rafts, basin, piece, here, first)
            for link in range(basin.places[here].first_link, basin.places[here].end_link):
                beside = basin.link_to[link]
                if searched_for[beside] != piece:
                    searched_for[beside] = piece
                    queue[end] = beside
                    end += 1


@entry_point
def shove(rafts: Rafts, basin: Basin, work: np.ndarray, capacity: np.ndarray, can_pile_up: bool) -> None:
    """Pass rafts on from overfull pieces towards the nearest room, in a few rounds.

    What is left over then goes straight to the nearest gaps. What finds none is pressed together and so thickens,
    up to the carrying capacity. Weed beyond that is smothered.

    Args:
        rafts: The state, which is changed.
        basin: The water.
        work: (3, pieces + 1) working space.
        capacity: (pieces,) the carrying capacity in kg/m².
        can_pile_up: Whether all that is left over is pressed together without limit, as under ``cohort``.
    """
    values = rafts.values
    first = work[0, : len(basin.area)]
    distance = work[1, : len(basin.area)]
    queue = work[2]
    _count_room(rafts, basin.area)
    for turn in range(_ROUNDS):
        end = _search(rafts, basin, _OPEN_WATER if turn < _ROUNDS_TO_OPEN_WATER else 0.0, distance, queue)
        if end < 0:
            return
        if turn == 0:
            link_by_piece(rafts, first)
        for place in range(end - 1, -1, -1):
            if distance[queue[place]] == 0:
                break
            if rafts.room[queue[place]] < 0:
                _pass_on(rafts, basin, queue[place], distance, first)
    if not can_pile_up:
        _place_excess(rafts, basin, first, distance, queue)
    for raft in range(rafts.counts[COUNT]):
        piece = rafts.tags[PIECE, raft]
        if rafts.room[piece] < 0:
            squeeze = basin.area[piece] / (basin.area[piece] - rafts.room[piece])
            values[AREA, raft] *= squeeze
            if not can_pile_up:  # a raft that was already heavier than the capacity keeps its density
                most_kg = max(capacity[piece] * values[AREA, raft], squeeze * values[WEED, raft])
                values[WEED, raft] = min(values[WEED, raft], most_kg)
    _count_room(rafts, basin.area)
