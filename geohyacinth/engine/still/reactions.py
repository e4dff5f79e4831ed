"""What happens within the cells of one tile. ``twin.py`` has the same equations in plain NumPy."""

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
    """The exact step of dW/dt = r W (1 − W / K), where gain = exp(r dt) − 1."""
    new_growth = gain * weed
    return zero_if_tiny(weed + new_growth * (capacity - weed) / (capacity + new_growth))


@kernel()
def grow(static: StaticArrays, tile: int, weed: np.ndarray, growth: np.float32) -> None:
    slot = static.habitat_slot[tile]
    if slot < 0:
        gain, capacity = expm1_small(growth * static.uniform_habitat[tile, 0]), static.uniform_habitat[tile, 1]
        for i in range(CELLS):
            weed[i] = _logistic(weed[i], gain, capacity)
    else:
        vigour, capacities = static.habitat[slot, 0], static.habitat[slot, 1]
        for i in range(CELLS):
            weed[i] = _logistic(weed[i], expm1_small(growth * vigour[i]), capacities[i])


@kernel()
def decay_adults(adults: np.ndarray, kept: np.float32) -> None:
    """One step of mortality, for tiles in which no adults breed or emerge."""
    for i in range(CELLS):
        adults[i] = zero_if_tiny(adults[i] * kept)


@kernel()
def exceeds(plane: np.ndarray, level: np.float32) -> bool:
    count = np.int32(0)
    for i in range(CELLS):
        count = np.int32(count + (plane[i] > level))
    return bool(count > 0)


@kernel(noinline=True)
def breed(weed: np.ndarray, adults: np.ndarray, old: np.ndarray, stages: np.ndarray, today: Any) -> None:
    """One step of death, recruitment, feeding and crowding. ``stages`` is flat."""
    adults_kept, adults_gain = today.adults_kept, today.adults_gain
    allee_threshold, laying_floor = today.allee_threshold, today.laying_floor
    old_kept, old_gain, young_kept, young_gain = (today.old_kept, today.old_gain, today.young_kept, today.young_gain)
    damage, half_saturation, crowding = today.damage, today.half_saturation, today.crowding
    for i in range(CELLS):
        before = adults[i]
        adults[i] = after = zero_if_tiny(before * adults_kept + stages[layout.EMERGING * ROW + i] * adults_gain)
        stages[layout.LAYING * ROW + i] += max(f32(0.5) * (before + after) - allee_threshold, laying_floor)
    for i in range(CELLS):
        before = old[i]
        old[i] = after = zero_if_tiny(before * old_kept + stages[layout.OLD_NET * ROW + i] * old_gain)
        appetite = damage * f32(0.5) * (before + after)
        plants = weed[i]
        saturation = max(plants - appetite, f32(0)) + half_saturation
        weed[i] = zero_if_tiny(plants * (saturation / (saturation + appetite)))
    for i in range(CELLS):
        young = zero_if_tiny(stages[YOUNG * ROW + i] * young_kept + stages[layout.YOUNG_NET * ROW + i] * young_gain)
        crowded = f32(1) + crowding * young / max(weed[i], f32(MIN_WEED_IN_CROWDING))
        stages[YOUNG * ROW + i] = young / crowded
        product = stages[layout.CROWDING * ROW + i] * min(crowded, f32(1e8))
        stages[layout.CROWDING * ROW + i] = min(product, f32(MAX_DAILY_CROWDING))


@inlined
def _stored(coefficients: StepCoefficients, stages: np.ndarray, history: int, day: int) -> np.ndarray:
    first = coefficients.history_row[history]
    return stages[(first + day % (coefficients.history_row[history + 1] - first)) * ROW :]


@kernel()
def _gather(coefficients: StepCoefficients, stages: np.ndarray, history: int, day: int, row: int) -> None:
    """Set a row of the stage block to today's weighted sum of one history."""
    flow = stages[row * ROW :]
    first, end = coefficients.tap_start[history, day], coefficients.tap_start[history, day + 1]
    if end - first >= 2:  # nearly always, and often exactly two
        weight, past = coefficients.tap_weight[first], stages[coefficients.tap_row[first] * ROW :]
        other_weight, other = coefficients.tap_weight[first + 1], stages[coefficients.tap_row[first + 1] * ROW :]
        for i in range(CELLS):
            flow[i] = weight * past[i] + other_weight * other[i]
        first += 2
    else:
        for i in range(CELLS):
            flow[i] = 0
    for tap in range(first, end):
        weight, past = coefficients.tap_weight[tap], stages[coefficients.tap_row[tap] * ROW :]
        for i in range(CELLS):
            flow[i] += weight * past[i]


@kernel(noinline=True)
def begin_day(
    coefficients: StepCoefficients, stages: np.ndarray, averaged: np.ndarray, log_survival: np.ndarray, day: int
) -> None:
    """Work out today's flows between the stages from the histories."""
    # The rows that add up today's steps are free until the loops below reset them.
    _gather(coefficients, stages, layout.PAST_LAYING, day, layout.YOUNG_NET)
    _gather(coefficients, stages, layout.PAST_HATCHING, day, layout.OLD_NET)
    _gather(coefficients, stages, layout.PAST_MOULTING, day, layout.LAYING)
    _gather(coefficients, stages, layout.PAST_PUPATING, day, layout.EMERGING)
    _gather(coefficients, stages, layout.PAST_CROWDING, day, layout.CROWDING)

    cap = coefficients.days[day].log_survival_cap
    yesterday = _stored(coefficients, stages, layout.PAST_CROWDING, day - 1)
    for i in range(CELLS):
        at_dawn, expired_crowding = min(log_survival[i], cap), stages[layout.CROWDING * ROW + i]
        at_noon = min(at_dawn + f32(0.5) * (expired_crowding - yesterday[i]), cap)
        averaged[i] = zero_if_tiny(stages[layout.OLD_NET * ROW + i] * exp_negative(at_noon))
        log_survival[i] = at_dawn + expired_crowding
        stages[layout.CROWDING * ROW + i] = 1

    hatched = _stored(coefficients, stages, layout.PAST_HATCHING, day)
    pupated = _stored(coefficients, stages, layout.PAST_PUPATING, day)
    for i in range(CELLS):
        hatching = stages[layout.YOUNG_NET * ROW + i]
        moulting = averaged[i]
        pupating = stages[layout.LAYING * ROW + i]
        hatched[i], pupated[i] = zero_if_tiny(hatching), zero_if_tiny(pupating)
        stages[layout.YOUNG_NET * ROW + i] = hatching - moulting
        stages[layout.OLD_NET * ROW + i] = moulting - pupating
        stages[layout.LAYING * ROW + i] = 0


@kernel(noinline=True)
def end_day(
    coefficients: StepCoefficients, stages: np.ndarray, averaged: np.ndarray, log_survival: np.ndarray, day: int
) -> None:
    """Store the day in the histories. ln S falls by the day's crowding loss of the young larvae."""
    laid = _stored(coefficients, stages, layout.PAST_LAYING, day)
    moulted = _stored(coefficients, stages, layout.PAST_MOULTING, day)
    step_days = f32(1 / coefficients.steps_per_day)
    for i in range(CELLS):
        laid[i] = stages[layout.LAYING * ROW + i] * step_days
        moulted[i] = zero_if_tiny(averaged[i])
    cap, crowded = (coefficients.days[day].log_survival_cap, _stored(coefficients, stages, layout.PAST_CROWDING, day))
    for i in range(CELLS):
        crowding = log(stages[layout.CROWDING * ROW + i])
        crowded[i] = crowding
        log_survival[i] = min(log_survival[i] - crowding, cap)
