"""What happens within the cells of one tile. ``twin.py`` has the same equations in plain NumPy."""

from typing import Any

import numpy as np

from geohyacinth.engine.jit import inlined, kernel
from geohyacinth.engine.mesh import CELLS
from geohyacinth.engine.still.diffusion import flushed
from geohyacinth.engine.still.layout import (
    CROWDING,
    EMERGING,
    LAYING,
    OLD_NET,
    PAST_CROWDING,
    PAST_HATCHING,
    PAST_LAYING,
    PAST_MOULTING,
    PAST_PUPATING,
    ROW,
    YOUNG,
    YOUNG_NET,
    Schedule,
    Terrain,
)
from geohyacinth.engine.still.scheme import LEAST_WEED_IN_CROWDING, MOST_DAILY_CROWDING
from geohyacinth.engine.vectormath import exp_negative, expm1_small, log

f32 = np.float32


@kernel()
def _logistic(weed: np.float32, gain: np.float32, capacity: np.float32) -> np.float32:
    """The exact step of dW/dt = r W (1 − W / K), where gain = exp(r dt) − 1."""
    new_growth = gain * weed
    return flushed(weed + new_growth * (capacity - weed) / (capacity + new_growth))


@kernel()
def grow(terrain: Terrain, tile: int, weed: np.ndarray, growth: np.float32) -> None:
    slot = terrain.habitat_slot[tile]
    if slot < 0:
        gain, capacity = expm1_small(growth * terrain.even_habitat[tile, 0]), terrain.even_habitat[tile, 1]
        for i in range(CELLS):
            weed[i] = _logistic(weed[i], gain, capacity)
    else:
        vigour, capacities = terrain.habitat[slot, 0], terrain.habitat[slot, 1]
        for i in range(CELLS):
            weed[i] = _logistic(weed[i], expm1_small(growth * vigour[i]), capacities[i])


@kernel()
def thin(adults: np.ndarray, kept: np.float32) -> None:
    """Adults where none breed can only die."""
    for i in range(CELLS):
        adults[i] = flushed(adults[i] * kept)


@kernel()
def exceeds(plane: np.ndarray, level: np.float32) -> bool:
    count = np.int32(0)
    for i in range(CELLS):
        count = np.int32(count + (plane[i] > level))
    return bool(count > 0)


@kernel(apart=True)
def breed(weed: np.ndarray, adults: np.ndarray, old: np.ndarray, brood: np.ndarray, today: Any) -> None:
    """One step of death, recruitment, feeding and crowding. ``brood`` is flat."""
    adults_kept, adults_gain = today.adults_kept, today.adults_gain
    allee_threshold, laying_floor = today.allee_threshold, today.laying_floor
    old_kept, old_gain, young_kept, young_gain = (today.old_kept, today.old_gain, today.young_kept, today.young_gain)
    damage, half_saturation, crowding = today.damage, today.half_saturation, today.crowding
    for i in range(CELLS):
        before = adults[i]
        adults[i] = after = flushed(before * adults_kept + brood[EMERGING * ROW + i] * adults_gain)
        brood[LAYING * ROW + i] += max(f32(0.5) * (before + after) - allee_threshold, laying_floor)
    for i in range(CELLS):
        before = old[i]
        old[i] = after = flushed(before * old_kept + brood[OLD_NET * ROW + i] * old_gain)
        appetite = damage * f32(0.5) * (before + after)
        plants = weed[i]
        saturation = max(plants - appetite, f32(0)) + half_saturation
        weed[i] = flushed(plants * (saturation / (saturation + appetite)))
    for i in range(CELLS):
        young = flushed(brood[YOUNG * ROW + i] * young_kept + brood[YOUNG_NET * ROW + i] * young_gain)
        crowded = f32(1) + crowding * young / max(weed[i], f32(LEAST_WEED_IN_CROWDING))
        brood[YOUNG * ROW + i] = young / crowded
        product = brood[CROWDING * ROW + i] * min(crowded, f32(1e8))
        brood[CROWDING * ROW + i] = min(product, f32(MOST_DAILY_CROWDING))


@inlined
def _stored(schedule: Schedule, brood: np.ndarray, history: int, day: int) -> np.ndarray:
    first = schedule.history_row[history]
    return brood[(first + day % (schedule.history_row[history + 1] - first)) * ROW :]


@kernel()
def _gather(schedule: Schedule, brood: np.ndarray, history: int, day: int, row: int) -> None:
    """Set a row of the brood to today's weighted sum of one history."""
    flow, first, end = brood[row * ROW :], schedule.tap_start[history, day], schedule.tap_start[history, day + 1]
    if end - first >= 2:  # nearly always, and often exactly two
        weight, past = schedule.tap_weight[first], brood[schedule.tap_row[first] * ROW :]
        other_weight, other = schedule.tap_weight[first + 1], brood[schedule.tap_row[first + 1] * ROW :]
        for i in range(CELLS):
            flow[i] = weight * past[i] + other_weight * other[i]
        first += 2
    else:
        for i in range(CELLS):
            flow[i] = 0
    for tap in range(first, end):
        weight, past = schedule.tap_weight[tap], brood[schedule.tap_row[tap] * ROW :]
        for i in range(CELLS):
            flow[i] += weight * past[i]


@kernel(apart=True)
def begin_day(schedule: Schedule, brood: np.ndarray, averaged: np.ndarray, log_survival: np.ndarray, day: int) -> None:
    """Work out today's flows between the stages from the histories."""
    # The rows that add up today's steps are free until the loops below reset them.
    _gather(schedule, brood, PAST_LAYING, day, YOUNG_NET)
    _gather(schedule, brood, PAST_HATCHING, day, OLD_NET)
    _gather(schedule, brood, PAST_MOULTING, day, LAYING)
    _gather(schedule, brood, PAST_PUPATING, day, EMERGING)
    _gather(schedule, brood, PAST_CROWDING, day, CROWDING)

    cap, yesterday = schedule.days[day].log_survival_cap, _stored(schedule, brood, PAST_CROWDING, day - 1)
    for i in range(CELLS):
        at_dawn, relief = min(log_survival[i], cap), brood[CROWDING * ROW + i]
        at_noon = min(at_dawn + f32(0.5) * (relief - yesterday[i]), cap)
        averaged[i] = flushed(brood[OLD_NET * ROW + i] * exp_negative(at_noon))
        log_survival[i] = at_dawn + relief
        brood[CROWDING * ROW + i] = 1

    hatched, pupated = (_stored(schedule, brood, PAST_HATCHING, day), _stored(schedule, brood, PAST_PUPATING, day))
    for i in range(CELLS):
        hatching, moulting, pupating = brood[YOUNG_NET * ROW + i], averaged[i], brood[LAYING * ROW + i]
        hatched[i], pupated[i] = flushed(hatching), flushed(pupating)
        brood[YOUNG_NET * ROW + i] = hatching - moulting
        brood[OLD_NET * ROW + i] = moulting - pupating
        brood[LAYING * ROW + i] = 0


@kernel(apart=True)
def end_day(schedule: Schedule, brood: np.ndarray, averaged: np.ndarray, log_survival: np.ndarray, day: int) -> None:
    """Store the day in the histories. S suffers exactly the crowding that the young larvae did."""
    laid, moulted = _stored(schedule, brood, PAST_LAYING, day), _stored(schedule, brood, PAST_MOULTING, day)
    step_days = f32(1 / schedule.steps_per_day)
    for i in range(CELLS):
        laid[i] = brood[LAYING * ROW + i] * step_days
        moulted[i] = flushed(averaged[i])
    cap, crowded = schedule.days[day].log_survival_cap, _stored(schedule, brood, PAST_CROWDING, day)
    for i in range(CELLS):
        crowding = log(brood[CROWDING * ROW + i])
        crowded[i] = crowding
        log_survival[i] = min(log_survival[i] - crowding, cap)
