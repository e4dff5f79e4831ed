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
from geohyacinth.engine.still.tile_step import measure, publish_tile, request_wakes, step_tile

ROUND = 4
MEASURE, REFRESH = -1, -2
"""In place of a time to step to: only add up the tiles; only publish edges that Python has changed."""
_FIRST, _END, _NEXT = range(3)


@kernel()
def _visit(
    coefficients: StepCoefficients, static: StaticArrays, tiles: StateArrays, tile: int, clock: int, ends_round: bool
) -> int:
    day, step = divmod(clock, coefficients.steps_per_day)
    today, copy = coefficients.days[day], clock & 1
    if step == 0:
        measure(static, tiles, tile, today.cover_threshold)
    step_tile(coefficients, static, tiles, tile, day, step, copy)
    publish_tile(tiles, tile, copy ^ 1)
    return request_wakes(static, tiles, tile, copy ^ 1, today.breeding_threshold) if ends_round else 0


@kernel()
def _are_apart(static: StaticArrays, awake: np.ndarray, earlier: int, later: int) -> bool:
    """True if the tiles awake[: earlier + 1] have no neighbour in awake[later:], so both can be stepped at once."""
    return bool(earlier < 0 or later >= len(awake) or static.keys[awake[later]] > static.keys[awake[earlier]] + KEY_ROW)


@kernel()
def _next_in_wave(static: StaticArrays, awake: np.ndarray, wave: np.ndarray, steps: int) -> int:
    """The latest step that a tile is ready for, or -1 when the wave has passed."""
    for ahead in range(steps - 1, 0, -1):
        place, leader = wave[ahead, _NEXT], wave[ahead - 1, _NEXT]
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
    """One thread's part of a round. Turn 0 is the wave; turn n gives step n to the tiles that it left out.

    ``wave[n]`` holds the first place in ``awake`` that the wave takes through step n, and the next that it
    has not. Returns 0 unless a tile must be woken.
    """
    wake_requests, first, end = 0, wave[0, _FIRST], wave[0, _END]
    if turn > 0:
        for place in range(first, end):
            if not wave[turn, _FIRST] <= place < wave[turn, _NEXT]:
                wake_requests |= _visit(coefficients, static, tiles, awake[place], clock + turn, turn == steps - 1)
        return wake_requests

    wave[0, _NEXT] = first
    for n in range(1, steps):
        while first < end and not _are_apart(static, awake, wave[n - 1, _FIRST] - 1, first):
            first += 1
        wave[n, _FIRST] = wave[n, _NEXT] = first
    for _ in range(steps * (end - wave[0, _FIRST])):
        n = _next_in_wave(static, awake, wave, steps)
        if n < 0:
            break
        wake_requests |= _visit(coefficients, static, tiles, awake[wave[n, _NEXT]], clock + n, n == steps - 1)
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
    wake_requests = 0
    for thread in prange(len(waves)):
        wake_requests += _sweep(coefficients, static, tiles, awake, waves[thread], clock, steps, turn)
    return wake_requests


@kernel()
def _total_asleep(tiles: StateArrays, groups: np.ndarray, cover_threshold: float, totals: np.ndarray) -> None:
    for i in range(len(totals)):
        totals[i] = 0
    for group in range(len(groups)):
        weed, cells = tiles.group_weed[group], groups[group, 2]
        totals[layout.SUM_WEED] += cells * weed
        totals[layout.SUM_COVER] += cells * (weed >= cover_threshold)
        totals[layout.SUM_LOG_WEED] += cells * math.log1p(weed)


@kernel()
def _add_awake(tiles: StateArrays, awake: np.ndarray, totals: np.ndarray) -> None:
    for tile in awake:
        for i in range(len(totals)):
            totals[i] += tiles.sums[tile, i]


@kernel()
def _grow_groups(tiles: StateArrays, groups: np.ndarray, growth: float) -> None:
    for group in range(len(groups)):
        weed, capacity = tiles.group_weed[group], groups[group, 1]
        new_growth = weed * math.expm1(growth * groups[group, 0])
        tiles.group_weed[group] = weed + new_growth * (capacity - weed) / (capacity + new_growth)


def make_waves(cuts: np.ndarray) -> np.ndarray:
    """The working space of threads that share ``awake`` at these places. A row is padded to a cache line."""
    waves = np.zeros((len(cuts) - 1, ROUND + 1, 8), np.int64)
    waves[:, 0, _FIRST], waves[:, 0, _END] = cuts[:-1], cuts[1:]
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
    """Step from ``clock`` towards ``until``, both counted in steps; stop early when a tile must wake.

    Before ``single_step_until`` a round is one step, so that tiles wake in time for a sharp edge that an event
    has made. ``groups`` holds each group's growth multiplier, carrying capacity and number of sleeping cells.
    Returns the clock, and whether ``tiles.wake_requests`` asks for anything.
    """
    wake_requests = 0
    while True:
        day, step = divmod(clock, coefficients.steps_per_day)
        today = coefficients.days[day]
        if until == REFRESH:
            for tile in awake:
                publish_tile(tiles, tile, clock & 1)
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
