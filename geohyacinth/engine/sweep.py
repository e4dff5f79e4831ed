"""The compiled stepping loop: every awake tile, step after step, until Python is needed."""

import math

import numpy as np
from numba import prange

from .diffusion import diffuse, publish
from .jit import entry_point, kernel
from .layout import (
    ADULTS,
    AVERAGED,
    LOG_SURVIVAL,
    MOVING_FIELDS,
    OLD,
    ROW,
    SUM_ADULTS,
    SUM_COVER,
    SUM_LOG_WEED,
    SUM_OLD,
    SUM_WEED,
    SUM_YOUNG,
    WANTS_TO_BREED,
    WEED,
    YOUNG,
    Schedule,
    Terrain,
    Tiles,
)
from .mesh import CELLS
from .reactions import begin_day, breed, end_day, exceeds, grow, thin
from .vectormath import log

f32 = np.float32
MEASURE, REFRESH = -1, -2
"""In place of a step number: only add up the tiles; only publish edges that Python has changed."""


@kernel(reorder=True)
def _sum(density: np.ndarray, fraction: np.ndarray) -> np.float32:
    total = f32(0)
    for i in range(CELLS):
        total += density[i] * fraction[i]
    return total


@kernel(reorder=True)
def _sum_weed(weed: np.ndarray, fraction: np.ndarray, cover_threshold: np.float32, sums: np.ndarray) -> None:
    biomass, cover, log_biomass = f32(0), f32(0), f32(0)
    for i in range(CELLS):
        biomass += weed[i] * fraction[i]
        cover += fraction[i] if weed[i] >= cover_threshold else f32(0)
        log_biomass += log(f32(1) + weed[i]) * fraction[i]
    sums[SUM_WEED], sums[SUM_COVER], sums[SUM_LOG_WEED] = biomass, cover, log_biomass


@kernel()
def _measure(terrain: Terrain, tiles: Tiles, tile: int, cover_threshold: np.float32) -> None:
    slots, sums = tiles.plane_slot[tile], tiles.sums[tile]
    fraction = terrain.fraction[terrain.shore_slot[tile]]
    for i in range(len(sums)):
        sums[i] = 0
    if slots[WEED] >= 0:
        _sum_weed(tiles.planes[slots[WEED]], fraction, cover_threshold, sums)
    if slots[ADULTS] >= 0:
        sums[SUM_ADULTS] = _sum(tiles.planes[slots[ADULTS]], fraction)
    if slots[OLD] >= 0:
        sums[SUM_OLD] = _sum(tiles.planes[slots[OLD]], fraction)
        sums[SUM_YOUNG] = _sum(tiles.broods[tiles.brood_slot[tile]][YOUNG * ROW :], fraction)


@kernel()
def _step(schedule: Schedule, terrain: Terrain, tiles: Tiles, tile: int, day: int, step: int, copy: int) -> None:
    """The whole step of one tile, which stays in the processor's cache throughout."""
    today, slots, planes = schedule.days[day], tiles.plane_slot[tile], tiles.planes
    mixing = (today.weed_mixing, today.adult_mixing, today.old_mixing, today.averaged_mixing)
    for field in range(AVERAGED if step == 0 else MOVING_FIELDS):
        if slots[field] >= 0:
            diffuse(terrain, tiles, tile, field, mixing[field], copy)
    if slots[WEED] >= 0:
        grow(terrain, tile, planes[slots[WEED]], today.growth)
    if slots[OLD] >= 0:
        brood = tiles.broods[tiles.brood_slot[tile]]
        averaged, log_survival = planes[slots[AVERAGED]], planes[slots[LOG_SURVIVAL]]
        if step == 0:
            begin_day(schedule, brood, averaged, log_survival, day)
        breed(planes[slots[WEED]], planes[slots[ADULTS]], planes[slots[OLD]], brood, today)
        if step == schedule.steps_per_day - 1:
            end_day(schedule, brood, averaged, log_survival, day)
    elif slots[ADULTS] >= 0:
        thin(planes[slots[ADULTS]], today.adults_kept)


@kernel()
def _sweep(schedule: Schedule, terrain: Terrain, tiles: Tiles, share: np.ndarray, clock: int, step: int) -> int:
    """Do one step for a share of the tiles. Returns whether any tile must be woken."""
    day, copy, any_wants = clock // schedule.steps_per_day, clock & 1, 0
    today = schedule.days[day]
    for tile in share:
        if step == 0 or step == MEASURE:
            _measure(terrain, tiles, tile, today.cover_threshold)
        if step == MEASURE:
            continue
        if step != REFRESH:
            _step(schedule, terrain, tiles, tile, day, step, copy)
        slots, wants = tiles.plane_slot[tile], 0
        for field in range(MOVING_FIELDS):
            if slots[field] >= 0:
                wants |= publish(terrain, tiles, tile, field, copy if step == REFRESH else copy ^ 1)
        if slots[ADULTS] >= 0 and slots[OLD] < 0 and exceeds(tiles.planes[slots[ADULTS]], today.breeding_threshold):
            wants |= WANTS_TO_BREED
        tiles.wants[tile] = wants
        any_wants |= wants
    return int(any_wants != 0)


@kernel(parallel=True)
def _sweep_threaded(
    schedule: Schedule, terrain: Terrain, tiles: Tiles, awake: np.ndarray, shares: np.ndarray, clock: int, step: int
) -> int:
    wants = 0
    for i in prange(len(shares) - 1):
        wants += _sweep(schedule, terrain, tiles, awake[shares[i] : shares[i + 1]], clock, step)
    return wants


@kernel()
def _add_up(tiles: Tiles, awake: np.ndarray, groups: np.ndarray, cover_threshold: float, totals: np.ndarray) -> None:
    for i in range(len(totals)):
        totals[i] = 0
    for tile in awake:
        for i in range(len(totals)):
            totals[i] += tiles.sums[tile, i]
    for group in range(len(groups)):
        weed, cells = tiles.group_weed[group], groups[group, 2]
        totals[SUM_WEED] += cells * weed
        totals[SUM_COVER] += cells * (weed >= cover_threshold)
        totals[SUM_LOG_WEED] += cells * math.log1p(weed)


@entry_point
def advance(
    schedule: Schedule,
    terrain: Terrain,
    tiles: Tiles,
    awake: np.ndarray,
    shares: np.ndarray,
    groups: np.ndarray,
    totals: np.ndarray,
    clock: int,
    until: int,
) -> tuple[int, bool]:
    """Step from ``clock`` towards ``until``, both counted in steps; stop early when a tile must wake.

    ``until`` may also be MEASURE or REFRESH. ``shares`` cuts ``awake`` into one run of tiles per thread.
    ``groups`` holds each group's growth multiplier, carrying capacity and number of sleeping cells.
    Returns the clock, and whether ``tiles.wants`` asks for anything.
    """
    while True:
        day, step = divmod(clock, schedule.steps_per_day)
        if until < 0:
            step = until
        if len(shares) > 2:
            wants = _sweep_threaded(schedule, terrain, tiles, awake, shares, clock, step)
        else:
            wants = _sweep(schedule, terrain, tiles, awake, clock, step)
        if step == 0 or step == MEASURE:
            _add_up(tiles, awake, groups, schedule.days[day].cover_threshold, totals[day])
        if until < 0:
            return clock, wants > 0
        for group in range(len(groups)):
            weed, capacity = tiles.group_weed[group], groups[group, 1]
            new_growth = weed * math.expm1(schedule.days[day].growth * groups[group, 0])
            tiles.group_weed[group] = weed + new_growth * (capacity - weed) / (capacity + new_growth)
        clock += 1
        if wants or clock == until:
            return clock, wants > 0
