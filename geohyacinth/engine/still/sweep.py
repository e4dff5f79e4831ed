"""The compiled stepping loop, with temporal blocking: every awake tile, round after round, until Python is needed.

A round is up to four steps. Taking every tile through one step before the next would fetch the whole
state from memory four times. Instead each thread sends a wavefront through its share of the tiles, with the
second step one row of tiles behind the first, and so on, so that a tile takes all four while it is still
in cache. Tiles too near another thread's share to join the wave catch up afterwards, step by step.
Neighbours are never more than a step apart, which is all that their double-buffered halos allow, and the
result is the same in any such order.
"""

import math

import numpy as np
from numba import prange

from geohyacinth.engine.jit import entry_point, kernel
from geohyacinth.engine.mesh import KEY_ROW
from geohyacinth.engine.still import layout
from geohyacinth.engine.still.layout import StateArrays, StaticArrays, StepCoefficients
from geohyacinth.engine.still.tile_step import measure, request_wakes, step_tile, write_halos

ROUND = 4
"""The most steps in a round."""
MEASURE = -1
"""Given to ``advance`` as ``until``, this only adds up the day's totals."""
REFRESH = -2
"""Given to ``advance`` as ``until``, this only rewrites the halos of tiles that Python has changed."""
_FIRST, _END, _NEXT = range(3)
"""The columns of a wave, which has a row for each step of a round. All are places in ``awake``. The wave has taken the
tiles from _FIRST up to _NEXT through that step. In row 0, _END is the end of the thread's share."""


@kernel()
def _step_once(
    coefficients: StepCoefficients, static: StaticArrays, tiles: StateArrays, tile: int, clock: int, ends_round: bool
) -> int:
    """Take one tile through the step ``clock``. At the end of a round, return its wake requests; otherwise 0."""
    day, step = divmod(clock, coefficients.steps_per_day)
    today = coefficients.days[day]
    copy = clock & 1
    if step == 0:
        measure(static, tiles, tile, today.cover_threshold)
    step_tile(coefficients, static, tiles, tile, day, step, copy)
    write_halos(tiles, tile, copy ^ 1)
    return request_wakes(static, tiles, tile, copy ^ 1, today.breeding_threshold) if ends_round else 0


@kernel()
def _are_apart(static: StaticArrays, awake: np.ndarray, earlier: int, later: int) -> bool:
    """True if the tiles awake[: earlier + 1] have no neighbour in awake[later:], so both can be stepped at once."""
    return bool(earlier < 0 or later >= len(awake) or static.keys[awake[later]] > static.keys[awake[earlier]] + KEY_ROW)


@kernel()
def _next_in_wave(static: StaticArrays, awake: np.ndarray, wave: np.ndarray, steps: int) -> int:
    """Return the latest step of the round that some tile is ready for, or -1 when the wave has passed."""
    for ahead in range(steps - 1, 0, -1):
        place = wave[ahead, _NEXT]
        leader = wave[ahead - 1, _NEXT]
        if place < leader and _are_apart(static, awake, place, leader):
            return ahead
    return 0 if wave[0, _NEXT] < wave[0, _END] else -1


@kernel(noinline=True)
def _sweep(
    coefficients: StepCoefficients,
    static: StaticArrays,
    tiles: StateArrays,
    awake: np.ndarray,
    wave: np.ndarray,
    clock: int,
    steps: int,
    turn: int,
) -> int:
    """Do one turn of one thread's part of a round.

    Turn 0 sends the wave through the thread's share. Each later turn n gives step n to the tiles that the wave left
    out. All threads must finish a turn before any starts the next.

    Args:
        coefficients: The run's rates.
        static: The mesh and the habitat.
        tiles: The state, which is changed in place.
        awake: The tiles to step, in order.
        wave: This thread's working space, from ``make_waves``.
        clock: The step at which the round starts.
        steps: The number of steps in the round.
        turn: The turn, from 0 to ``steps`` - 1.

    Returns:
        0, unless a tile asks for something to be woken.
    """
    wake_requests = 0
    first = wave[0, _FIRST]
    end = wave[0, _END]
    if turn > 0:
        for place in range(first, end):
            if not wave[turn, _FIRST] <= place < wave[turn, _NEXT]:
                wake_requests |= _step_once(coefficients, static, tiles, awake[place], clock + turn, turn == steps - 1)
        return wake_requests

    # Each later step starts further into the share, clear of the tiles that have not had the step before it.
    wave[0, _NEXT] = first
    for n in range(1, steps):
        while first < end and not _are_apart(static, awake, wave[n - 1, _FIRST] - 1, first):
            first += 1
        wave[n, _FIRST] = first
        wave[n, _NEXT] = first
    for _ in range(steps * (end - wave[0, _FIRST])):
        n = _next_in_wave(static, awake, wave, steps)
        if n < 0:
            break
        wake_requests |= _step_once(coefficients, static, tiles, awake[wave[n, _NEXT]], clock + n, n == steps - 1)
        wave[n, _NEXT] += 1
    return wake_requests


@kernel(parallel=True)
def _sweep_threaded(
    coefficients: StepCoefficients,
    static: StaticArrays,
    tiles: StateArrays,
    awake: np.ndarray,
    waves: np.ndarray,
    clock: int,
    steps: int,
    turn: int,
) -> int:
    """Do one turn of ``_sweep`` on a thread for each of the waves."""
    wake_requests = 0
    for thread in prange(len(waves)):
        wake_requests += _sweep(coefficients, static, tiles, awake, waves[thread], clock, steps, turn)
    return wake_requests


@kernel()
def _total_asleep(tiles: StateArrays, groups: np.ndarray, cover_threshold: float, totals: np.ndarray) -> None:
    """Set a day's totals to those of the sleeping tiles."""
    for i in range(len(totals)):
        totals[i] = 0
    for group in range(len(groups)):
        weed = tiles.group_weed[group]
        cells = groups[group, 2]
        totals[layout.SUM_WEED] += cells * weed
        totals[layout.SUM_COVER] += cells * (weed >= cover_threshold)
        totals[layout.SUM_LOG_WEED] += cells * math.log1p(weed)


@kernel()
def _add_awake(tiles: StateArrays, awake: np.ndarray, totals: np.ndarray) -> None:
    """Add the awake tiles' sums to a day's totals. The order is fixed, so the threads do not affect the rounding."""
    for tile in awake:
        for i in range(len(totals)):
            totals[i] += tiles.sums[tile, i]


@kernel()
def _grow_groups(tiles: StateArrays, groups: np.ndarray, growth: float) -> None:
    """Grow the weed of each group by an exact logistic step. ``growth`` is the rate times the time."""
    for group in range(len(groups)):
        weed = tiles.group_weed[group]
        capacity = groups[group, 1]
        new_growth = weed * math.expm1(growth * groups[group, 0])
        tiles.group_weed[group] = weed + new_growth * (capacity - weed) / (capacity + new_growth)


def make_waves(cuts: np.ndarray) -> np.ndarray:
    """Return the working space of the threads, where thread i has the tiles ``awake[cuts[i] : cuts[i + 1]]``.

    Each row is padded to a cache line, so that threads do not share one.
    """
    waves = np.zeros((len(cuts) - 1, ROUND + 1, 8), np.int64)
    waves[:, 0, _FIRST] = cuts[:-1]
    waves[:, 0, _END] = cuts[1:]
    return waves


@entry_point
def advance(
    coefficients: StepCoefficients,
    static: StaticArrays,
    tiles: StateArrays,
    awake: np.ndarray,
    waves: np.ndarray,
    groups: np.ndarray,
    totals: np.ndarray,
    clock: int,
    until: int,
    single_step_until: int,
) -> tuple[int, bool]:
    """Step the awake tiles and the sleeping groups, and stop early when a tile must be woken.

    Args:
        coefficients: The run's rates.
        static: The mesh and the habitat.
        tiles: The state, which is changed in place.
        awake: The tiles to step, in order.
        waves: The threads' shares of those tiles, from ``make_waves``.
        groups: (groups, 3) each group's growth multiplier, carrying capacity and number of sleeping cells.
        totals: (days + 1, len(TOTALS)). A day's row is filled in as that day begins, with areas counted in cells.
        clock: The step to start from.
        until: The step to stop at, which must begin a day; or ``MEASURE`` or ``REFRESH``.
        single_step_until: Before this step a round is only one step long, so that tiles wake in time for a sharp edge
            that an event has made.

    Returns:
        The new clock, and whether ``tiles.wake_requests`` asks for anything.
    """
    wake_requests = 0
    while True:
        day, step = divmod(clock, coefficients.steps_per_day)
        today = coefficients.days[day]
        if until == REFRESH:
            for tile in awake:
                write_halos(tiles, tile, clock & 1)
                wake_requests |= request_wakes(static, tiles, tile, clock & 1, today.breeding_threshold)
            return clock, wake_requests != 0
        if step == 0:
            _total_asleep(tiles, groups, today.cover_threshold, totals[day])
        if until == MEASURE:
            for tile in awake:
                measure(static, tiles, tile, today.cover_threshold)
            _add_awake(tiles, awake, totals[day])
            return clock, False

        steps = 1 if clock < single_step_until else min(ROUND, coefficients.steps_per_day - step)
        _grow_groups(tiles, groups, np.float64(today.growth) * steps)
        for turn in range(steps):
            if len(waves) > 1:
                wake_requests += _sweep_threaded(coefficients, static, tiles, awake, waves, clock, steps, turn)
            else:
                wake_requests += _sweep(coefficients, static, tiles, awake, waves[0], clock, steps, turn)
        if step == 0:
            _add_awake(tiles, awake, totals[day])
        clock += steps
        if wake_requests or clock == until:
            return clock, wake_requests != 0
