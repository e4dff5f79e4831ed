"""All that is done to one tile in one step, while it lies in the processor's cache."""

import numpy as np

from geohyacinth.engine.jit import kernel
from geohyacinth.engine.mesh import CELLS
from geohyacinth.engine.still import layout
from geohyacinth.engine.still.diffusion import diffuse, sides_to_wake, write_halo
from geohyacinth.engine.still.layout import ADULTS, OLD, ROW, WEED, YOUNG, StateArrays, StaticArrays, StepCoefficients
from geohyacinth.engine.still.reactions import begin_day, breed, decay_adults, end_day, exceeds, grow
from geohyacinth.engine.vectormath import log

f32 = np.float32
_QUARTER = CELLS // 4


@kernel()
def _covers(weed: np.float32, cover_threshold: np.float32) -> np.float32:
    return f32(1) if weed >= cover_threshold else f32(0)


@kernel(reorder=True)
def _sum(density: np.ndarray, fraction: np.ndarray) -> np.float32:
    total = f32(0)
    for i in range(CELLS):
        total += density[i] * fraction[i]
    return total


@kernel(reorder=True)
def _sum_weed(weed: np.ndarray, fraction: np.ndarray, cover_threshold: np.float32, sums: np.ndarray) -> None:
    """Write a shore tile's biomass, cover and log biomass into its ``sums``, weighing each cell by its water."""
    biomass = f32(0)
    cover = f32(0)
    log_biomass = f32(0)
    for i in range(CELLS):
        biomass += weed[i] * fraction[i]
        cover += fraction[i] * _covers(weed[i], cover_threshold)
        log_biomass += log(f32(1) + weed[i]) * fraction[i]
    sums[layout.SUM_WEED] = biomass
    sums[layout.SUM_COVER] = cover
    sums[layout.SUM_LOG_WEED] = log_biomass


@kernel(reorder=True)
def _sum_open_weed(weed: np.ndarray, cover_threshold: np.float32, sums: np.ndarray) -> None:
    """Do as ``_sum_weed`` in open water. All cells weigh the same there, so one logarithm serves four of them."""
    biomass = f32(0)
    cover = f32(0)
    log_biomass = f32(0)
    one = f32(1)
    for i in range(_QUARTER):
        a = weed[i]
        b = weed[i + _QUARTER]
        c = weed[i + 2 * _QUARTER]
        d = weed[i + 3 * _QUARTER]
        biomass += (a + b) + (c + d)
        cover += _covers(a, cover_threshold) + _covers(b, cover_threshold)
        cover += _covers(c, cover_threshold) + _covers(d, cover_threshold)
        log_biomass += log((one + a) * (one + b) * (one + c) * (one + d))
    sums[layout.SUM_WEED] = biomass
    sums[layout.SUM_COVER] = cover
    sums[layout.SUM_LOG_WEED] = log_biomass


@kernel(noinline=True)
def measure(static: StaticArrays, tiles: StateArrays, tile: int, cover_threshold: np.float32) -> None:
    """Add up a tile's ``TOTALS`` into ``tiles.sums``. A cell with ``cover_threshold`` kg/m² counts as covered."""
    slots = tiles.plane_slot[tile]
    sums = tiles.sums[tile]
    fraction = static.fraction[static.shore_slot[tile]]
    for i in range(len(sums)):
        sums[i] = 0
    if slots[WEED] >= 0 and static.shore_slot[tile] < 0:
        _sum_open_weed(tiles.planes[slots[WEED]], cover_threshold, sums)
    elif slots[WEED] >= 0:
        _sum_weed(tiles.planes[slots[WEED]], fraction, cover_threshold, sums)
    if slots[ADULTS] >= 0:
        sums[layout.SUM_ADULTS] = _sum(tiles.planes[slots[ADULTS]], fraction)
    if slots[OLD] >= 0:
        sums[layout.SUM_OLD] = _sum(tiles.planes[slots[OLD]], fraction)
        sums[layout.SUM_YOUNG] = _sum(tiles.stage_blocks[tiles.stage_slot[tile]][YOUNG * ROW :], fraction)


@kernel()
def step_tile(
    coefficients: StepCoefficients, static: StaticArrays, tiles: StateArrays, tile: int, day: int, step: int, copy: int
) -> None:
    """Take one tile through one step: first diffusion, then the weed's growth, and then the weevils.

    Args:
        coefficients: The run's rates.
        static: The mesh and the habitat.
        tiles: The state, which is changed in place. Only the fields that the tile holds are stepped.
        tile: The number of an awake tile.
        day: The day of the run.
        step: The step within that day, from 0.
        copy: Which of the neighbours' two halos to read.
    """
    today = coefficients.days[day]
    slots = tiles.plane_slot[tile]
    planes = tiles.planes
    mixing = (today.weed_mixing, today.adult_mixing, today.old_mixing, today.averaged_mixing)
    # AVERAGED gets its values in the day's first step, so it only diffuses in the later ones.
    for field in range(layout.AVERAGED if step == 0 else layout.MOVING_FIELDS):
        if slots[field] >= 0:
            diffuse(static, tiles, tile, field, mixing[field], copy)
    if slots[WEED] >= 0:
        grow(static, tile, planes[slots[WEED]], today.growth)
    if slots[OLD] >= 0:
        stages = tiles.stage_blocks[tiles.stage_slot[tile]]
        averaged = planes[slots[layout.AVERAGED]]
        log_survival = planes[slots[layout.LOG_SURVIVAL]]
        if step == 0:
            begin_day(coefficients, stages, averaged, log_survival, day)
        breed(planes[slots[WEED]], planes[slots[ADULTS]], planes[slots[OLD]], stages, today)
        if step == coefficients.steps_per_day - 1:
            end_day(coefficients, stages, averaged, log_survival, day)
    elif slots[ADULTS] >= 0:
        decay_adults(planes[slots[ADULTS]], today.adults_kept)


@kernel()
def write_halos(tiles: StateArrays, tile: int, copy: int) -> None:
    """Write the halo ``copy``, 0 or 1, of every moving field that a tile holds."""
    for field in range(layout.MOVING_FIELDS):
        if tiles.plane_slot[tile, field] >= 0:
            write_halo(tiles, tile, field, copy)


@kernel()
def request_wakes(
    static: StaticArrays, tiles: StateArrays, tile: int, copy: int, breeding_threshold: np.float32
) -> int:
    """Set and return a tile's ``wake_requests``. Kernels cannot allocate, so Python must grant them.

    A tile asks to wake the neighbours that its fields are about to reach, going by its halo ``copy``. It asks for a
    stage block of its own once any cell has more than ``breeding_threshold`` adults per m².
    """
    slots = tiles.plane_slot[tile]
    wake_requests = 0
    for field in range(layout.MOVING_FIELDS):
        if slots[field] >= 0:
            wake_requests |= sides_to_wake(static, tiles, tile, field, copy)
    if slots[ADULTS] >= 0 and slots[OLD] < 0 and exceeds(tiles.planes[slots[ADULTS]], breeding_threshold):
        wake_requests |= layout.REQUEST_BREEDING
    tiles.wake_requests[tile] = wake_requests
    return wake_requests
