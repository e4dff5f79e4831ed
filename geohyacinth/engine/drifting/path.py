"""One raft's path through a day.

It glides straight from cell to cell, leaps where the water is plain and still, and slides where it is blocked. It can
pass through a gap too small to hold it, and ends the day where all of it last fitted, less any parts that fill gaps.
"""

import math
from typing import Any

import numpy as np

from geohyacinth.engine.drifting import layout
from geohyacinth.engine.drifting.layout import AREA, OUTFLOW, PIECE, WEED, Basin, Rafts, X, Y
from geohyacinth.engine.drifting.rafts import has_slot, piece_at, split_off, uniform
from geohyacinth.engine.drifting.sliding import (
    LEAST_GAIN,
    admits,
    along,
    along_the_edge,
    sector_of,
    slide_length,
    straightest_slide,
)
from geohyacinth.engine.jit import kernel

f32, u32 = np.float32, np.uint32
WANDER = 0.08
"""Each raft's course is turned by up to so many radians either way, anew each day, so that none follows the grid."""
_PARTS = 3
"""A raft leaves at most so many parts of itself in gaps each day."""
_SHORTEST_LEAP = 2
"""Cells."""
_MAX_STEPS = 100_000
_ROUNDING, _SLOWEST = 1e-9, f32(1e-12)

Spot = tuple[int, float, float, float]
"""Where a raft is on its way: the piece, x and y, and the share of the day that is left."""


@kernel()
def within_lead(place: float, cell_start: float) -> float:
    return min(max(place, cell_start - layout.MAX_LEAD), cell_start + 1 + layout.MAX_LEAD)


@kernel()
def _leap(
    room: np.ndarray, basin: Basin, area: float, u: float, v: float, at: Spot, longest: float
) -> tuple[Spot, float, int]:
    """As far as all of the raft finds room, by bisection. Returns the spot, the longest leap left, and the leaps."""
    (piece, x, y, time), speed, shortening, leaps = at, math.sqrt(u * u + v * v), 1.0, 0
    pace = 1 / speed
    while time > 0 and min(longest, basin.places[u32(piece)].clearance) > _SHORTEST_LEAP:
        spent = min(min(longest, basin.places[u32(piece)].clearance) * pace, time)
        ahead = piece_at(basin, x + u * spent, y + v * spent)
        if room[u32(ahead)] >= area:
            piece, x, y, time, leaps = ahead, x + u * spent, y + v * spent, time - spent, leaps + 1
        else:
            longest, shortening = spent * speed, 0.5
        longest *= shortening
    return (piece, x, y, time), longest, leaps


@kernel()
def _spot(piece: int, place: Any, east: float, south: float, gap_x: float, gap_y: float, time: float) -> Spot:
    return piece, place.left + 0.5 + east * (0.5 - gap_x), place.top + 0.5 + south * (0.5 - gap_y), np.float64(time)


@kernel()
def _glide(
    room: np.ndarray, basin: Basin, area: float, course: Any, at: Spot, rest: Spot, came_from: int, longest: float
) -> tuple[Spot, Spot, int, float, int]:
    """Straight from cell to cell, until the raft is blocked, turns, can leap, reaches an outflow or runs out of time.

    ``rest`` is where all of it last fitted. Returns both spots, the piece before, how long a blocked raft can press on
    (else -1), and its steps. Each step waits for the last, so no division lies on the way to the next piece.
    """
    (wind_u, wind_v, cosine, sine), place, piece, time = course, basin.places[u32(at[0])], at[0], f32(at[3])
    # Speeds, and the gaps to the cell's edges, are counted in the direction of travel.
    east = f32(-1 if wind_u + cosine * place.current_x - sine * place.current_y < 0 else 1)
    south = f32(-1 if wind_v + cosine * place.current_y + sine * place.current_x < 0 else 1)
    gap_x, gap_y = f32(0.5 - east * (at[1] - place.left - 0.5)), f32(0.5 - south * (at[2] - place.top - 0.5))
    wind_u, wind_v, fits, steps, pressing = east * wind_u, south * wind_v, False, 0, -1.0
    most_clearance = f32(_SHORTEST_LEAP if longest > _SHORTEST_LEAP else OUTFLOW / 2)
    while place.clearance <= most_clearance:
        u = wind_u + east * cosine * place.current_x - east * sine * place.current_y
        v = wind_v + south * cosine * place.current_y + south * sine * place.current_x
        if min(u, v) < _SLOWEST:
            if steps and min(u, v) < 0:
                break
            u, v = max(u, _SLOWEST), max(v, _SLOWEST)
        lead = gap_x * v - gap_y * u
        if lead < 0:
            ahead, pace = place.east if east > 0 else place.west, f32(1) / u
            spent, next_x, next_y = gap_x * pace, f32(1), -lead * pace
        else:
            ahead, pace = place.south if south > 0 else place.north, f32(1) / v
            spent, next_x, next_y = gap_y * pace, lead * pace, f32(1)
        stopped = spent >= time or ahead < 0 or ahead == came_from
        if stopped or room[u32(ahead)] < area:
            if stopped or not admits(room, basin, ahead, area):
                pressing = max(spent + layout.MAX_LEAD * pace * (ahead >= 0), 0.0)  # land will not make way
                break
            if fits:
                rest = _spot(piece, place, east, south, gap_x, gap_y, time)
            fits = False
        else:
            fits = True
        if spent < 0:  # its place was ahead of its piece already
            gap_x, gap_y = gap_x + f32(lead < 0), gap_y + f32(lead >= 0)
        else:
            gap_x, gap_y, time = next_x, next_y, time - spent
        came_from, piece, place, steps = piece, ahead, basin.places[u32(ahead)], steps + 1
    at = _spot(piece, place, east, south, gap_x, gap_y, time)
    return at, at if fits else rest, came_from, pressing, steps


@kernel()
def _off_centre(basin: Basin, piece: int, off_x: float, off_y: float, time: float) -> Spot:
    place = basin.places[u32(piece)]
    return piece, within_lead(place.centre_x + off_x, place.left), within_lead(place.centre_y + off_y, place.top), time


@kernel()
def _slide(
    rafts: Rafts,
    basin: Basin,
    area: float,
    east: float,
    south: float,
    at: Spot,
    rest: Spot,
    came_from: int,
    side: float,
    once: bool,
) -> tuple[Spot, Spot, int, int, bool]:
    """Round what blocks the way, until the way ahead is open; or just ``once``, where the current turns the course.

    It looks along the edge only if given a ``side``. Returns both spots as ``_glide`` does, the piece before, the
    steps, and whether the raft is stuck.
    """
    (piece, x, y, time), pace, room = at, 1 / math.sqrt(east * east + south * south + 1e-30), rafts.room
    u, v, sector, steps, stuck = east * pace, south * pace, sector_of(east, south), 0, False
    off_x, off_y = x - basin.places[u32(piece)].centre_x, y - basin.places[u32(piece)].centre_y
    fitted, fitted_time = -1, 0.0
    while time > 0:
        ahead, straighter = straightest_slide(room, basin, piece, area, sector)
        if steps and ahead >= 0 and not straighter:
            break
        if ahead < 0 or along(basin, piece, ahead, u, v) <= LEAST_GAIN:
            ahead = along_the_edge(room, basin, piece, area, u, v, side) if side else -1
        stuck = ahead < 0 or ahead == came_from
        if not stuck:
            spent = slide_length(basin, piece, ahead, u, v) * pace
            # With too little time left it goes or stays by chance, so that in the mean it gets as far as it should.
            stuck = spent > time and spent * uniform(rafts.random, layout.MOTION) > time
        if stuck:
            break
        came_from, piece, time, steps = piece, ahead, time - spent, steps + 1
        if room[u32(piece)] >= area - _ROUNDING:
            fitted, fitted_time = piece, time
        if once or basin.places[u32(piece)].clearance == OUTFLOW:
            break
    if fitted >= 0:
        rest = _off_centre(basin, fitted, off_x, off_y, fitted_time)
    return _off_centre(basin, piece, off_x, off_y, time), rest, came_from, steps, stuck


@kernel()
def carry(rafts: Rafts, basin: Basin, raft: int, wind_x: float, wind_y: float, flow: float) -> tuple[float, int]:
    """Take one raft through the day. Returns the share of the day for which it was held up, and its steps."""
    values, room, places = rafts.values, rafts.room, basin.places
    turn = WANDER * (2 * uniform(rafts.random, layout.MOTION) - 1)
    straight = 1 - turn * turn / 2
    u, v = wind_x * straight - wind_y * turn, wind_y * straight + wind_x * turn
    course = f32(u), f32(v), f32(flow * straight), f32(flow * turn)
    rest, steps = (np.int64(rafts.tags[PIECE, raft]), values[X, raft], values[Y, raft], 1.0), 0
    room[rest[0]] += values[AREA, raft]
    looks = flow > 0  # along the edge; so does a raft that starts the day on it
    for _ in range(_PARTS):
        area, at, came_from, longest = values[AREA, raft], rest, -1, 0.0 if flow else 1e9
        while at[3] > 0 and steps < _MAX_STEPS and places[at[0]].clearance != OUTFLOW:
            if min(longest, places[at[0]].clearance) > _SHORTEST_LEAP:
                at, longest, leaps = _leap(room, basin, area, u, v, at, longest)
                if leaps:
                    rest, came_from, steps = at, -1, steps + leaps
                continue
            at, rest, came_from, pressing, moves = _glide(room, basin, area, course, at, rest, came_from, longest)
            steps += moves
            if pressing > at[3]:  # what is in its way may be moving too
                break
            if pressing >= 0:
                looks |= steps == 0
                east, south = wind_x + flow * places[at[0]].current_x, wind_y + flow * places[at[0]].current_y
                side = math.copysign(looks, turn)
                at, rest, came_from, slides, stuck = _slide(
                    rafts, basin, area, east, south, at, rest, came_from, side, flow > 0
                )
                steps += slides
                if stuck:
                    break
        piece, x, y, _ = at
        if places[piece].clearance == OUTFLOW:
            rafts.tags[PIECE, raft] = piece
            return 0.0, steps
        lighter_kg = min(room[piece], area - room[piece]) / area * values[WEED, raft]
        if piece == rest[0] or lighter_kg < layout.PLANT_KG or not has_slot(rafts):  # so small a part would sink
            break
        part = split_off(rafts, raft, room[piece])
        rafts.tags[PIECE, part], values[X, part], values[Y, part] = piece, x, y
        room[piece] = 0
    rafts.tags[PIECE, raft], values[X, raft], values[Y, raft], time = rest
    room[rest[0]] -= values[AREA, raft]
    return max(time, 0.0), steps
