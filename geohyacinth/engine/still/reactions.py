"""What happens within the cells of one tile. ``twin.py`` has the same equations in plain NumPy.

A breeding tile's day has three parts. ``begin_day`` reads the histories to find how many insects pass from stage to
stage today. ``breed`` then takes each of the day's steps with those flows held constant. ``end_day`` writes the day
into the histories. All arrays are changed in place.
"""

from typing import Any

import numpy as np

from geohyacinth.engine.jit import inlined, kernel
from geohyacinth.engine.mesh import CELLS
from geohyacinth.engine.still import layout
from geohyacinth.engine.still.diffusion import zero_if_tiny
from geohyacinth.engine.still.layout import ROW, YOUNG, StaticArrays, StepCoefficients
from geohyacinth.engine.still.scheme import MAX_DAILY_CROWDING, MIN_WEED_IN_CROWDING
from geohyacinth.engine.vectormath import exp_negative, expm1_small, log

f32 = np.float32


@kernel()
def _logistic(weed: np.float32, gain: np.float32, capacity: np.float32) -> np.float32:
    """Return the weed after an exact step of dW/dt = r W (1 − W / K), where ``gain`` is exp(r dt) − 1."""
    new_growth = gain * weed
    return zero_if_tiny(weed + new_growth * (capacity - weed) / (capacity + new_growth))


@kernel()
def grow(static: StaticArrays, tile: int, weed: np.ndarray, growth: np.float32) -> None:
    """Grow a tile's plane of weed for one step. ``growth`` is the growth rate times the length of the step."""
    slot = static.habitat_slot[tile]
    if slot < 0:
        gain = expm1_small(growth * static.uniform_habitat[tile, 0])
        capacity = static.uniform_habitat[tile, 1]
        for i in range(CELLS):
            weed[i] = _logistic(weed[i], gain, capacity)
    else:
        vigour = static.habitat[slot, 0]
        capacities = static.habitat[slot, 1]
        for i in range(CELLS):
            weed[i] = _logistic(weed[i], expm1_small(growth * vigour[i]), capacities[i])


@kernel()
def decay_adults(adults: np.ndarray, kept: np.float32) -> None:
    """Keep the share ``kept`` of a plane of adults. This is a whole step in a tile where none breed or emerge."""
    for i in range(CELLS):
        adults[i] = zero_if_tiny(adults[i] * kept)


@kernel()
def exceeds(plane: np.ndarray, level: np.float32) -> bool:
    """Whether any cell of a plane is above a level. It counts all cells, since an early exit would not vectorise."""
    count = np.int32(0)
    for i in range(CELLS):
        count = np.int32(count + (plane[i] > level))
    return bool(count > 0)


@kernel(noinline=True)
def breed(weed: np.ndarray, adults: np.ndarray, old: np.ndarray, stages: np.ndarray, today: Any) -> None:
    """Take one step of death, recruitment, feeding and crowding in a breeding tile.

    Args:
        weed: The tile's plane of weed, in kg/m².
        adults: Its plane of adults per m².
        old: Its plane of old larvae per m².
        stages: Its stage block, as a flat array.
        today: The day's record of ``layout.DAY``.
    """
    adults_kept = today.adults_kept
    adults_gain = today.adults_gain
    allee_threshold = today.allee_threshold
    laying_floor = today.laying_floor
    old_kept = today.old_kept
    old_gain = today.old_gain
    young_kept = today.young_kept
    young_gain = today.young_gain
    damage = today.damage
    half_saturation = today.half_saturation
    crowding = today.crowding
    # Adults die and emerge, and those above the Allee threshold lay.
    for i in range(CELLS):
        before = adults[i]
        after = zero_if_tiny(before * adults_kept + stages[layout.EMERGING * ROW + i] * adults_gain)
        adults[i] = after
        stages[layout.LAYING * ROW + i] += max(f32(0.5) * (before + after) - allee_threshold, laying_floor)
    # Old larvae die, arrive and leave, and eat. The weed is divided by a factor, so it never becomes negative.
    for i in range(CELLS):
        before = old[i]
        after = zero_if_tiny(before * old_kept + stages[layout.OLD_NET * ROW + i] * old_gain)
        old[i] = after
        appetite = damage * f32(0.5) * (before + after)
        plants = weed[i]
        saturation = max(plants - appetite, f32(0)) + half_saturation
        weed[i] = zero_if_tiny(plants * (saturation / (saturation + appetite)))
    # Young larvae die, hatch and moult, and are thinned by crowding.
    for i in range(CELLS):
        young = zero_if_tiny(stages[YOUNG * ROW + i] * young_kept + stages[layout.YOUNG_NET * ROW + i] * young_gain)
        crowded = f32(1) + crowding * young / max(weed[i], f32(MIN_WEED_IN_CROWDING))
        stages[YOUNG * ROW + i] = young / crowded
        product = stages[layout.CROWDING * ROW + i] * min(crowded, f32(1e8))
        stages[layout.CROWDING * ROW + i] = min(product, f32(MAX_DAILY_CROWDING))


@inlined
def _stored(coefficients: StepCoefficients, stages: np.ndarray, history: int, day: int) -> np.ndarray:
    """Return a view of the stage block that starts at the row in which a history keeps a day."""
    first = coefficients.history_row[history]
    return stages[(first + day % (coefficients.history_row[history + 1] - first)) * ROW :]


@kernel()
def _gather(coefficients: StepCoefficients, stages: np.ndarray, history: int, day: int, row: int) -> None:
    """Set a row of the stage block to today's delayed flow, which is a weighted sum of one history's past days."""
    flow = stages[row * ROW :]
    first = coefficients.tap_start[history, day]
    end = coefficients.tap_start[history, day + 1]
    if end - first >= 2:  # nearly always, and often exactly two
        weight = coefficients.tap_weight[first]
        past = stages[coefficients.tap_row[first] * ROW :]
        other_weight = coefficients.tap_weight[first + 1]
        other = stages[coefficients.tap_row[first + 1] * ROW :]
        for i in range(CELLS):
            flow[i] = weight * past[i] + other_weight * other[i]
        first += 2
    else:
        for i in range(CELLS):
            flow[i] = 0
    for tap in range(first, end):
        weight = coefficients.tap_weight[tap]
        past = stages[coefficients.tap_row[tap] * ROW :]
        for i in range(CELLS):
            flow[i] += weight * past[i]


@kernel(noinline=True)
def begin_day(
    coefficients: StepCoefficients, stages: np.ndarray, averaged: np.ndarray, log_survival: np.ndarray, day: int
) -> None:
    """Work out today's flows between the stages from the histories.

    Args:
        coefficients: The run's rates and taps.
        stages: The tile's flat stage block. Its net flows are set, and its sums for the day are reset.
        averaged: The plane that receives R2, the larvae that moult today.
        log_survival: The plane of ln S. It regains the crowding losses of the days that the larvae have outgrown.
        day: The day that begins.
    """
    # Four rows serve as scratch space here, so their names do not say what they hold until the loops below reset them.
    _gather(coefficients, stages, layout.PAST_LAYING, day, layout.YOUNG_NET)
    _gather(coefficients, stages, layout.PAST_HATCHING, day, layout.OLD_NET)
    _gather(coefficients, stages, layout.PAST_MOULTING, day, layout.LAYING)
    _gather(coefficients, stages, layout.PAST_PUPATING, day, layout.EMERGING)
    _gather(coefficients, stages, layout.PAST_CROWDING, day, layout.CROWDING)

    cap = coefficients.days[day].log_survival_cap
    yesterday = _stored(coefficients, stages, layout.PAST_CROWDING, day - 1)
    for i in range(CELLS):
        at_start = min(log_survival[i], cap)
        expired_crowding = stages[layout.CROWDING * ROW + i]
        at_noon = min(at_start + f32(0.5) * (expired_crowding - yesterday[i]), cap)
        averaged[i] = zero_if_tiny(stages[layout.OLD_NET * ROW + i] * exp_negative(at_noon))
        log_survival[i] = at_start + expired_crowding
        stages[layout.CROWDING * ROW + i] = 1

    hatched = _stored(coefficients, stages, layout.PAST_HATCHING, day)
    pupated = _stored(coefficients, stages, layout.PAST_PUPATING, day)
    for i in range(CELLS):
        hatching = stages[layout.YOUNG_NET * ROW + i]
        moulting = averaged[i]
        pupating = stages[layout.LAYING * ROW + i]
        hatched[i] = zero_if_tiny(hatching)
        pupated[i] = zero_if_tiny(pupating)
        stages[layout.YOUNG_NET * ROW + i] = hatching - moulting
        stages[layout.OLD_NET * ROW + i] = moulting - pupating
        stages[layout.LAYING * ROW + i] = 0


@kernel(noinline=True)
def end_day(
    coefficients: StepCoefficients, stages: np.ndarray, averaged: np.ndarray, log_survival: np.ndarray, day: int
) -> None:
    """Store the day in the histories, and lower ln S by the day's crowding. The arguments are as in ``begin_day``."""
    laid = _stored(coefficients, stages, layout.PAST_LAYING, day)
    moulted = _stored(coefficients, stages, layout.PAST_MOULTING, day)
    step_days = f32(1 / coefficients.steps_per_day)
    for i in range(CELLS):
        laid[i] = stages[layout.LAYING * ROW + i] * step_days
        moulted[i] = zero_if_tiny(averaged[i])
    cap = coefficients.days[day].log_survival_cap
    crowded = _stored(coefficients, stages, layout.PAST_CROWDING, day)
    for i in range(CELLS):
        crowding = log(stages[layout.CROWDING * ROW + i])
        crowded[i] = crowding
        log_survival[i] = min(log_survival[i] - crowding, cap)
