"""One day of growth, feeding and breeding in every raft. ``twin.py`` has the same equations in plain NumPy."""

import math
from typing import Any

import numpy as np

from geohyacinth.engine.drifting import layout
from geohyacinth.engine.drifting.layout import ADULTS, AREA, OLD, WEED, YOUNG, Rafts, Taps
from geohyacinth.engine.drifting.rafts import drop_history
from geohyacinth.engine.jit import entry_point, kernel
from geohyacinth.engine.vectormath import log

STEPS = 4
"""In a day, as in the still engine."""
_VANISHING = 1e-9
"""Fewer insects than this are none. Denormal numbers would slow every kernel."""

DAY = np.dtype(
    [(name, float) for name in ("damage", "crowding", "half_saturation")]
    + [(f"{stage}_{part}", float) for stage in ("young", "old", "adults") for part in ("kept", "gain")]
)
"""One day's coefficients: those of the adults for the whole day, and the others for one step."""


@kernel()
def _gather(taps: Taps, history: np.ndarray, stage: int, day: int) -> float:
    flow = 0.0
    for tap in range(taps.start[stage, day], taps.start[stage, day + 1]):
        flow += taps.weight[tap] * history[taps.column[tap]]
    return flow


@kernel()
def _logistic(weed: float, gain: float, most: float) -> float:
    """The exact step of logistic growth towards ``most`` kg, where gain = exp(r dt) − 1."""
    return weed + gain * weed * (most - weed) / (most + gain * weed)


@kernel()
def _kept(amount: float) -> float:
    return amount if amount > _VANISHING else 0.0


@entry_point
def live(rafts: Rafts, taps: Taps, days: np.ndarray, day: int, habitat: np.ndarray) -> None:
    """``habitat`` is (pieces, 3): growth's gain over the day and over one step, and the carrying capacity in kg/m²."""
    values, ring = rafts.values, taps.ring
    today: Any = days[day]
    laid, hatched = ring[0] + day % (ring[1] - ring[0]), ring[1] + day % (ring[2] - ring[1])
    moulted, pupated = ring[2] + day % (ring[3] - ring[2]), ring[3] + day % (ring[4] - ring[3])
    for raft in range(rafts.counts[layout.COUNT]):
        piece, area, weed = rafts.tags[layout.PIECE, raft], values[AREA, raft], values[WEED, raft]
        if weed <= 0:
            continue
        most = habitat[piece, 2] * area
        values[WEED, raft] = _logistic(weed, habitat[piece, 0], most)
        if rafts.tags[layout.HISTORY, raft] < 0:
            continue
        history = rafts.history[rafts.tags[layout.HISTORY, raft]]
        young, old, adults = values[YOUNG, raft], values[OLD, raft], values[ADULTS, raft]
        hatching = _gather(taps, history, layout.LAID, day)
        # Larvae that moult today suffer about half of today's crowding.
        moulting = _gather(taps, history, layout.HATCHED, day) * weed / (weed + STEPS / 2 * today.crowding * young)
        pupating = _gather(taps, history, layout.MOULTED, day)
        values[ADULTS, raft] = _kept(
            adults * today.adults_kept + _gather(taps, history, layout.PUPATED, day) * today.adults_gain
        )
        survival = 1.0
        if young + old + hatching + moulting > 0:
            for _ in range(STEPS):
                before = old
                old = max(old * today.old_kept + (moulting - pupating) * today.old_gain, 0.0)
                weed = _logistic(weed, habitat[piece, 1], most)
                appetite = today.damage * (before + old) / 2
                saturation = max(weed - appetite, 0.0) + today.half_saturation * area
                weed *= saturation / (saturation + appetite)
                young = max(young * today.young_kept + (hatching - moulting) * today.young_gain, 0.0)
                spared = weed / (weed + today.crowding * young)
                young *= spared
                survival *= spared
            if old > 0:  # else the weed stays exactly as it is without insects
                values[WEED, raft] = weed
            values[YOUNG, raft], values[OLD, raft] = _kept(young), _kept(old)
            in_stage, factor = history[ring[1] : ring[2]], np.float32(max(survival, _VANISHING))
            for entry in range(len(in_stage)):
                left = in_stage[entry] * factor
                in_stage[entry] = left if left > np.float32(_VANISHING) else np.float32(0)
        history[laid] = (adults + values[ADULTS, raft]) / 2
        history[hatched] = _kept(hatching * math.sqrt(survival))
        history[moulted], history[pupated] = _kept(moulting), _kept(pupating)
        if young + old + adults == 0:
            waiting = 0
            for entry in range(len(history)):
                waiting += history[entry] > 0
            if waiting == 0:
                drop_history(rafts, raft)


@entry_point
def add_up(rafts: Rafts, totals: np.ndarray) -> None:
    """Write the ``TOTALS`` of the moment."""
    values, count = rafts.values, rafts.counts[layout.COUNT]
    totals[0], totals[1] = _sum(values[WEED], count), _sum(values[YOUNG], count)
    totals[2], totals[3] = _sum(values[OLD], count), _sum(values[ADULTS], count)
    totals[4], totals[5] = _sum(values[AREA], count), _sum_of_logs(values[AREA], values[WEED], count)


@kernel(reorder=True, noinline=True)
def _sum(amounts: np.ndarray, count: int) -> float:
    total = 0.0
    for raft in range(count):
        total += amounts[raft]
    return total


@kernel(reorder=True)
def _sum_of_logs(area: np.ndarray, weed: np.ndarray, count: int) -> float:
    total = 0.0
    for raft in range(count):
        total += area[raft] * log(np.float32(1 + weed[raft] / max(area[raft], _VANISHING)))
    return total
