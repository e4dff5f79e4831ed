"""A day's drift with the wind and the current.

Rafts move one at a time, the furthest downstream first, each along its whole day's path. So a mat in open water moves
as one, and a raft in a jammed pack costs one look at its neighbours. A raft goes straight from cell to cell, or leaps
where the water is plain and still. Blocked, it slides to a neighbour that lies downstream; failing that, it looks
along the pack's edge for a lower place, which makes the edge lie square to the wind at any angle to the grid.
"""

import math

import numpy as np

from geohyacinth.engine.drifting import layout
from geohyacinth.engine.drifting.layout import AREA, CENTRE_X, CENTRE_Y, CLEARANCE, PIECE, Basin, Rafts, X, Y
from geohyacinth.engine.drifting.rafts import has_slot, piece_at, split_off, uniform
from geohyacinth.engine.jit import entry_point, kernel
from geohyacinth.engine.mesh import EAST, NORTH, SOUTH, WEST

WANDER = 0.08
"""Each raft's course is turned by up to so many radians either way, anew each day, so that none follows the grid."""
_FASTEST_SLIDE = 1.5
"""Times the free speed. A slide follows the grid's zigzag, so up to √2 times keeps pace with a free raft."""
_EDGE_CELLS, _LOOKING_SHARE = 32, 1 / 8
"""How far rafts look along the pack's edge: all that start the day on it or are in a current, and a share of others."""
_PLAIN_GAIN, _LEAST_GAIN, _HIGHEST_STEP = 0.55, 0.1, 1.5
"""Cells downstream: for which any raft slides; for which one that looks does; and which it will lose on the way."""
_PARTS = 3
"""A raft leaves at most so many parts of itself in gaps each day."""
_MAX_STEPS = 100_000
_ROUNDING = 1e-9


@kernel()
def _admits(rafts: Rafts, basin: Basin, piece: int, area: float) -> bool:
    """Whether a raft can come in or through. All of it stays only where all of it fits."""
    return bool(rafts.room[piece] >= min(area, layout.SMALLEST * basin.cell_m2, basin.area[piece] / 2))


@kernel()
def _along(basin: Basin, start: int, end: int, u: float, v: float) -> float:
    """How far one piece lies beyond another in the direction (u, v)."""
    places = basin.places
    return float(
        (places[end, CENTRE_X] - places[start, CENTRE_X]) * u + (places[end, CENTRE_Y] - places[start, CENTRE_Y]) * v
    )


@kernel()
def _next_on_edge(
    rafts: Rafts, basin: Basin, start: int, piece: int, area: float, u: float, v: float, side: float
) -> int:
    """Of a piece's neighbours with room that lie to one ``side``, or beyond ``start``: the furthest downstream."""
    best, best_gain = -1, -_HIGHEST_STEP
    for link in range(basin.link_start[piece], basin.link_start[piece + 1]):
        beside = basin.link_to[link]
        if _admits(rafts, basin, beside, area):
            gain = _along(basin, start, beside, u, v)
            if gain > best_gain and (gain > _LEAST_GAIN or side * _along(basin, piece, beside, -v, u) > 0.05):
                best, best_gain = beside, gain
    return best


@kernel()
def _way_round(rafts: Rafts, basin: Basin, start: int, area: float, u: float, v: float, cells: int) -> int:
    """A piece further downstream that a blocked raft can slide to, or -1. (u, v) has a length of 1.

    It looks next to itself, and then so many ``cells`` along the edge to either side.
    """
    piece = _next_on_edge(rafts, basin, start, start, area, u, v, 0.0)
    if piece >= 0 and _along(basin, start, piece, u, v) > _PLAIN_GAIN:
        return int(piece)
    side = 1.0 if cells and uniform(rafts.random, layout.MOTION) < 0.5 else -1.0
    for _ in range(2):
        piece, side = start, -side
        for _ in range(cells):
            piece = _next_on_edge(rafts, basin, start, piece, area, u, v, side)
            if piece < 0:
                break
            if _along(basin, start, piece, u, v) > _LEAST_GAIN:
                return int(piece)
    return -1


@kernel()
def _within_play(place: float, cell_start: float) -> float:
    return min(max(place, cell_start - layout.PLAY), cell_start + 1 + layout.PLAY)


@kernel()
def _press_on(rafts: Rafts, basin: Basin, raft: int, east: float, south: float) -> None:
    """Move a raft's place by so many cells while it stays in its piece."""
    piece = rafts.tags[PIECE, raft]
    rafts.values[X, raft] = _within_play(rafts.values[X, raft] + east, basin.places[piece, layout.LEFT])
    rafts.values[Y, raft] = _within_play(rafts.values[Y, raft] + south, basin.places[piece, layout.TOP])


@kernel()
def _carry(rafts: Rafts, basin: Basin, raft: int, wind_x: float, wind_y: float, flow: float) -> tuple[int, bool]:
    """Take one raft through the day. Returns its steps, and whether it reached an outflow."""
    values, room, places = rafts.values, rafts.room, basin.places
    turn = WANDER * (2 * uniform(rafts.random, layout.MOTION) - 1)
    looks = flow > 0 or abs(turn) < WANDER * _LOOKING_SHARE
    straight = 1 - turn * turn / 2
    # Where all of the raft last fitted, and the share of the day that was left then.
    rest, rest_x, rest_y, rest_time = int(rafts.tags[PIECE, raft]), values[X, raft], values[Y, raft], 1.0
    room[rest] += values[AREA, raft]
    steps, east, south = 0, 0.0, 0.0
    for _ in range(_PARTS):
        area, piece, came_from, x, y, time = values[AREA, raft], rest, -1, rest_x, rest_y, rest_time
        longest_leap = 0.0 if flow else 1e9
        while time > 0 and steps < _MAX_STEPS:
            if places[piece, CLEARANCE] < 0:
                return steps, True
            steps += 1
            east = wind_x + flow * places[piece, layout.CURRENT_X]
            south = wind_y + flow * places[piece, layout.CURRENT_Y]
            u, v = east * straight - south * turn, south * straight + east * turn
            if min(longest_leap, places[piece, CLEARANCE]) > 2:
                speed = math.sqrt(u * u + v * v)
                spent = min(min(longest_leap, places[piece, CLEARANCE]) / speed, time)
                ahead = piece_at(basin, x + u * spent, y + v * spent)
                if room[ahead] < area:
                    longest_leap = spent * speed / 2
                    continue
                x, y = x + u * spent, y + v * spent
            else:
                to_side = (places[piece, layout.LEFT] + (u > 0) - x) / u if abs(u) > 1e-12 else 2.0
                to_end = (places[piece, layout.TOP] + (v > 0) - y) / v if abs(v) > 1e-12 else 2.0
                spent, ahead = max(min(to_side, to_end, time), 0.0), piece
                if spent < time:
                    face = (EAST if u > 0 else WEST) if to_side < to_end else (SOUTH if v > 0 else NORTH)
                    ahead = basin.sides[piece, face]
                if ahead == piece or (ahead >= 0 and ahead != came_from and _admits(rafts, basin, ahead, area)):
                    x, y = x + u * spent, y + v * spent
                else:
                    pressing = to_side + layout.PLAY / abs(u) if to_side < to_end else to_end + layout.PLAY / abs(v)
                    if pressing > time:  # what is in its way may be moving too
                        break
                    speed = math.sqrt(east * east + south * south)
                    looks |= steps == 1
                    ahead = _way_round(rafts, basin, piece, area, east / speed, south / speed, _EDGE_CELLS * looks)
                    if ahead < 0 or ahead == came_from:
                        break
                    across, down = _along(basin, piece, ahead, 1.0, 0.0), _along(basin, piece, ahead, 0.0, 1.0)
                    far = math.sqrt(across * across + down * down)
                    spent = max(_along(basin, piece, ahead, east, south) / speed, far / _FASTEST_SLIDE) / speed
                    if spent * uniform(rafts.random, layout.MOTION) > time:  # in the mean, it gets as far as it should
                        break
                    x = _within_play(x + across, places[ahead, layout.LEFT])
                    y = _within_play(y + down, places[ahead, layout.TOP])
            came_from, piece = piece, ahead
            time -= spent
            if room[piece] >= area - _ROUNDING:
                rest, rest_x, rest_y, rest_time = piece, x, y, time
        if piece == rest or room[piece] >= area or not has_slot(rafts):
            break
        part = split_off(rafts, raft, room[piece])
        rafts.tags[PIECE, part], values[X, part], values[Y, part] = piece, x, y
        room[piece] = 0
    rafts.tags[PIECE, raft], values[X, raft], values[Y, raft] = rest, rest_x, rest_y
    room[rest] -= values[AREA, raft]
    _press_on(rafts, basin, raft, east * max(rest_time, 0.0), south * max(rest_time, 0.0))
    return steps, False


@kernel()
def _sort(rafts: Rafts, basin: Basin, rank: np.ndarray, first: np.ndarray) -> None:
    """A bucket sort: link the free rafts into lists in ``first``, from the highest ``rank`` of a piece down."""
    highest = lowest = rank[0]
    for piece in range(len(first)):
        first[piece] = -1
        highest, lowest = max(highest, rank[piece]), min(lowest, rank[piece])
    scale = (len(first) - 1) / max(highest - lowest, 1e-30)
    for raft in range(rafts.counts[layout.COUNT]):
        if rafts.values[AREA, raft] > 0 and not rafts.tags[layout.HELD, raft]:
            bucket = int((highest - rank[rafts.tags[PIECE, raft]]) * scale)
            rafts.tags[layout.NEXT, raft] = first[bucket]
            first[bucket] = raft


@entry_point
def drift(
    rafts: Rafts, basin: Basin, wind_x: float, wind_y: float, flow: float, rank: np.ndarray, first: np.ndarray
) -> tuple[int, float]:
    """Winds are cells a day; ``rank`` and ``first`` are working space. Returns the steps, and the kg that left."""
    places, steps, lost = basin.places, 0, 0.0
    for piece in range(len(rank)):
        rank[piece] = wind_x * places[piece, CENTRE_X] + wind_y * places[piece, CENTRE_Y]
        rank[piece] += flow * places[piece, layout.POTENTIAL]
    _sort(rafts, basin, rank, first)
    for bucket in range(len(first)):
        raft = first[bucket]
        while raft >= 0:
            piece = rafts.tags[PIECE, raft]
            can_move = places[piece, CLEARANCE] < 0
            for link in range(basin.link_start[piece], basin.link_start[piece + 1]):
                can_move |= _admits(rafts, basin, basin.link_to[link], rafts.values[AREA, raft])
            if can_move:
                taken, left = _carry(rafts, basin, raft, wind_x, wind_y, flow)
                steps += taken
                if left:
                    lost += rafts.values[layout.WEED, raft]
                    for amount in range(X):
                        rafts.values[amount, raft] = 0
            else:
                east, south = places[piece, layout.CURRENT_X], places[piece, layout.CURRENT_Y]
                _press_on(rafts, basin, raft, wind_x + flow * east, wind_y + flow * south)
            raft = rafts.tags[layout.NEXT, raft]
    return steps, lost
