"""One raft's path through a day.

A raft's velocity is the wind's drift plus the current of the piece that it is in. ``carry`` moves it in three ways,
until the day is used up or the raft is stuck:

- It *leaps* over open water that has no current and no shore nearby, without visiting the cells between.
- It *glides* in a straight line from one cell to the next, for as long as the next one has a gap.
- It *slides* to a neighbouring piece further downstream when land or other rafts block its way (``sliding.py``).

A raft can pass through a gap that is too small to hold all of it. If it ends the day in such a gap, it leaves a part of
itself there. The rest goes back to where all of it last fitted, and tries again.

Distances are in cells and times in days. Velocities point to the east and to the south.
"""

import math
from typing import Any, Final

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

f32 = np.float32
u32 = np.uint32

WANDER = 0.08
"""Each raft's course is turned by up to so many radians either way, anew each day, so that none follows the grid."""
_PARTS = 3
"""A raft leaves at most so many parts of itself in gaps each day."""
_SHORTEST_LEAP = 2
"""Cells."""
_MAX_STEPS = 100_000
_ROUNDING = 1e-9
_SLOWEST = f32(1e-12)

Position = tuple[int, float, float, float]
"""Where a raft is on its way: its piece, its x and y, and the share of the day that is left.

The next lines name its items."""
_PIECE: Final = 0
_X: Final = 1
_Y: Final = 2
_TIME_LEFT: Final = 3


@kernel()
def within_lead(coordinate: float, cell_start: float) -> float:
    """Limit an x or a y to ``MAX_LEAD`` cells outside the cell that starts at ``cell_start``."""
    return min(max(coordinate, cell_start - layout.MAX_LEAD), cell_start + 1 + layout.MAX_LEAD)


@kernel()
def _leap(
    room: np.ndarray, basin: Basin, area: float, u: float, v: float, at: Position, longest: float
) -> tuple[Position, float, int]:
    """Jump over open water, as far as all of the raft finds room. After a jump that fails, try one half as long.

    Args:
        room: The open m² in each piece.
        basin: The water.
        area: The raft's m².
        u: Its speed to the east.
        v: Its speed to the south.
        at: Where it starts.
        longest: The longest leap to try, in cells.

    Returns:
        Where it lands, the longest leap that is still worth trying, and the number of leaps.
    """
    piece, x, y, time = at
    speed = math.sqrt(u * u + v * v)
    pace = 1 / speed
    shortening = 1.0
    leaps = 0
    while time > 0 and min(longest, basin.places[u32(piece)].clearance) > _SHORTEST_LEAP:
        spent = min(min(longest, basin.places[u32(piece)].clearance) * pace, time)
        ahead = piece_at(basin, x + u * spent, y + v * spent)
        if room[u32(ahead)] >= area:
            piece = ahead
            x += u * spent
            y += v * spent
            time -= spent
            leaps += 1
        else:
            longest = spent * speed
            shortening = 0.5
        longest *= shortening
    return (piece, x, y, time), longest, leaps


@kernel()
def _position(
    piece: int, place: Any, sign_x: float, sign_y: float, to_edge_x: float, to_edge_y: float, time: float
) -> Position:
    """Return the position that lies so far before a cell's far edges. The signs are ±1, and give the direction."""
    return (
        piece,
        place.left + 0.5 + sign_x * (0.5 - to_edge_x),
        place.top + 0.5 + sign_y * (0.5 - to_edge_y),
        np.float64(time),
    )


@kernel()
def _glide(
    room: np.ndarray,
    basin: Basin,
    area: float,
    course: Any,
    at: Position,
    last_fit: Position,
    came_from: int,
    longest: float,
) -> tuple[Position, Position, int, float, int]:
    """Go straight from cell to cell, until the raft is blocked, turns, can leap, reaches an outflow or is out of time.

    This is the engine's hottest loop, and each step must wait for the one before. So the next cell is chosen by
    cross-multiplying, which keeps the slow division out of that chain.

    Args:
        room: The open m² in each piece.
        basin: The water.
        area: The raft's m².
        course: The wind's drift to the east and the south, and then the flow times the cosine and the sine of the
            angle by which the raft wanders.
        at: Where it starts.
        last_fit: Where all of it last fitted.
        came_from: The piece that it was in before, to which it must not go back; or -1.
        longest: The longest leap that is still worth trying.

    Returns:
        The new ``at``, ``last_fit`` and ``came_from``; the days for which a blocked raft can wait in its cell before it
        must slide, or -1 if it is not blocked; and the number of steps.
    """
    wind_u, wind_v, cosine, sine = course
    piece = at[_PIECE]
    place = basin.places[u32(piece)]
    time = f32(at[_TIME_LEFT])

    # Speeds, and the distances to the cell's edges, are counted in the direction of travel.
    sign_x = f32(-1 if wind_u + cosine * place.current_x - sine * place.current_y < 0 else 1)
    sign_y = f32(-1 if wind_v + cosine * place.current_y + sine * place.current_x < 0 else 1)
    to_edge_x = f32(0.5 - sign_x * (at[_X] - place.left - 0.5))
    to_edge_y = f32(0.5 - sign_y * (at[_Y] - place.top - 0.5))
    wind_u = sign_x * wind_u
    wind_v = sign_y * wind_v

    fits = False
    steps = 0
    patience = -1.0
    most_clearance = f32(_SHORTEST_LEAP if longest > _SHORTEST_LEAP else OUTFLOW / 2)
    while place.clearance <= most_clearance:
        u = wind_u + sign_x * cosine * place.current_x - sign_x * sine * place.current_y
        v = wind_v + sign_y * cosine * place.current_y + sign_y * sine * place.current_x
        if min(u, v) < _SLOWEST:
            if steps and min(u, v) < 0:  # the current has turned the raft into another quarter of the compass
                break
            u = max(u, _SLOWEST)
            v = max(v, _SLOWEST)

        cross = to_edge_x * v - to_edge_y * u  # negative if the raft meets the east or west edge first
        if cross < 0:
            ahead = place.east if sign_x > 0 else place.west
            pace = f32(1) / u
            spent = to_edge_x * pace
            next_to_edge_x = f32(1)
            next_to_edge_y = -cross * pace
        else:
            ahead = place.south if sign_y > 0 else place.north
            pace = f32(1) / v
            spent = to_edge_y * pace
            next_to_edge_x = cross * pace
            next_to_edge_y = f32(1)

        stopped = spent >= time or ahead < 0 or ahead == came_from
        if stopped or room[u32(ahead)] < area:
            if stopped or not admits(room, basin, ahead, area):
                # A raft in the way may yet move on, so it is worth a longer wait than land is.
                patience = max(spent + layout.MAX_LEAD * pace * (ahead >= 0), 0.0)
                break
            if fits:
                last_fit = _position(piece, place, sign_x, sign_y, to_edge_x, to_edge_y, time)
            fits = False
        else:
            fits = True

        if spent < 0:  # the raft's x and y were already in the next cell, so this step takes no time
            to_edge_x += f32(cross < 0)
            to_edge_y += f32(cross >= 0)
        else:
            to_edge_x = next_to_edge_x
            to_edge_y = next_to_edge_y
            time -= spent
        came_from = piece
        piece = ahead
        place = basin.places[u32(ahead)]
        steps += 1
    at = _position(piece, place, sign_x, sign_y, to_edge_x, to_edge_y, time)
    return at, at if fits else last_fit, came_from, patience, steps


@kernel()
def _off_centre(basin: Basin, piece: int, off_x: float, off_y: float, time: float) -> Position:
    """Return the position that lies so far from a piece's centre."""
    place = basin.places[u32(piece)]
    return piece, within_lead(place.centre_x + off_x, place.left), within_lead(place.centre_y + off_y, place.top), time


@kernel()
def _slide(
    rafts: Rafts,
    basin: Basin,
    area: float,
    east: float,
    south: float,
    at: Position,
    last_fit: Position,
    came_from: int,
    side: float,
    once: bool,
) -> tuple[Position, Position, int, int, bool]:
    """Go round what blocks a raft, from piece to piece, until the way straight ahead is open again.

    Args:
        rafts: The state, for the room in each piece and for random numbers.
        basin: The water.
        area: The raft's m².
        east: Its speed to the east.
        south: Its speed to the south.
        at: Where it starts.
        last_fit: Where all of it last fitted.
        came_from: The piece that it was in before, to which it must not go back; or -1.
        side: 1 or -1 to search along the pack's edge if no neighbour has room, and 0 not to. The sign picks which side
            is searched first.
        once: Whether to stop after one slide, as in a current, which differs from piece to piece.

    Returns:
        The new ``at``, ``last_fit`` and ``came_from``, the number of steps, and whether the raft is stuck.
    """
    piece, x, y, time = at
    room = rafts.room
    pace = 1 / math.sqrt(east * east + south * south + 1e-30)
    u = east * pace
    v = south * pace
    sector = sector_of(east, south)
    off_x = x - basin.places[u32(piece)].centre_x
    off_y = y - basin.places[u32(piece)].centre_y
    steps = 0
    stuck = False
    fitted_in = -1
    fitted_time = 0.0
    while time > 0:
        ahead, straighter = straightest_slide(room, basin, piece, area, sector)
        if steps and ahead >= 0 and not straighter:
            break
        if ahead < 0 or along(basin, piece, ahead, u, v) <= LEAST_GAIN:
            ahead = along_the_edge(room, basin, piece, area, u, v, side) if side else -1
        stuck = ahead < 0 or ahead == came_from
        if not stuck:
            spent = slide_length(basin, piece, ahead, u, v) * pace
            # With too little time left, the raft goes or stays by chance, so that in the mean it gets far enough.
            stuck = spent > time and spent * uniform(rafts.random, layout.MOTION) > time
        if stuck:
            break
        came_from = piece
        piece = ahead
        time -= spent
        steps += 1
        if room[u32(piece)] >= area - _ROUNDING:
            fitted_in = piece
            fitted_time = time
        if once or basin.places[u32(piece)].clearance == OUTFLOW:
            break
    if fitted_in >= 0:
        last_fit = _off_centre(basin, fitted_in, off_x, off_y, fitted_time)
    return _off_centre(basin, piece, off_x, off_y, time), last_fit, came_from, steps, stuck


@kernel()
def carry(rafts: Rafts, basin: Basin, raft: int, wind_x: float, wind_y: float, flow: float) -> tuple[float, int]:
    """Take one raft through the day, and keep the room in each piece up to date.

    Args:
        rafts: The state, which is changed.
        basin: The water.
        raft: Which raft to move.
        wind_x: Its drift by wind to the east, in cells a day.
        wind_y: The same to the south.
        flow: Multiplies the basin's current.

    Returns:
        The share of the day for which the raft was held up, and the number of its steps.
    """
    values = rafts.values
    room = rafts.room
    places = basin.places
    sine = WANDER * (2 * uniform(rafts.random, layout.MOTION) - 1)
    cosine = 1 - sine * sine / 2
    u = wind_x * cosine - wind_y * sine
    v = wind_y * cosine + wind_x * sine
    course = f32(u), f32(v), f32(flow * cosine), f32(flow * sine)

    last_fit = (np.int64(rafts.tags[PIECE, raft]), values[X, raft], values[Y, raft], 1.0)
    room[last_fit[_PIECE]] += values[AREA, raft]
    steps = 0
    # A raft searches along the pack's edge for a gap if there is a current, or if it is blocked before its first step.
    searches_edge = flow > 0
    for _ in range(_PARTS):
        area = values[AREA, raft]
        at = last_fit
        came_from = -1
        longest = 0.0 if flow else 1e9
        while at[_TIME_LEFT] > 0 and steps < _MAX_STEPS and places[at[_PIECE]].clearance != OUTFLOW:
            if min(longest, places[at[_PIECE]].clearance) > _SHORTEST_LEAP:
                at, longest, leaps = _leap(room, basin, area, u, v, at, longest)
                if leaps:
                    last_fit = at
                    came_from = -1
                    steps += leaps
                continue
            at, last_fit, came_from, patience, moves = _glide(
                room, basin, area, course, at, last_fit, came_from, longest
            )
            steps += moves
            if patience > at[_TIME_LEFT]:  # the raft waits out the day, since what is in its way may be moving too
                break
            if patience >= 0:
                searches_edge |= steps == 0
                east = wind_x + flow * places[at[_PIECE]].current_x
                south = wind_y + flow * places[at[_PIECE]].current_y
                side = math.copysign(searches_edge, sine)
                at, last_fit, came_from, slides, stuck = _slide(
                    rafts, basin, area, east, south, at, last_fit, came_from, side, flow > 0
                )
                steps += slides
                if stuck:
                    break

        piece, x, y, _ = at
        if places[piece].clearance == OUTFLOW:
            rafts.tags[PIECE, raft] = piece
            return 0.0, steps
        # If the raft has ended in a gap that is too small for it, fill that gap, unless either part would then sink.
        lighter_kg = min(room[piece], area - room[piece]) / area * values[WEED, raft]
        if piece == last_fit[_PIECE] or lighter_kg < layout.PLANT_KG or not has_slot(rafts):
            break
        part = split_off(rafts, raft, room[piece])
        rafts.tags[PIECE, part] = piece
        values[X, part] = x
        values[Y, part] = y
        room[piece] = 0

    rafts.tags[PIECE, raft] = last_fit[_PIECE]
    values[X, raft] = last_fit[_X]
    values[Y, raft] = last_fit[_Y]
    room[last_fit[_PIECE]] -= values[AREA, raft]
    return max(last_fit[_TIME_LEFT], 0.0), steps
