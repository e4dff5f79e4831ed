"""One day of growth, feeding and breeding in every raft. ``twin.py`` has the same equations in plain NumPy.

The kernel knows no species. It loops over one table of young stages, and one of adults.

Rafts with insects are taken a batch at a time. Their histories lie all over memory, so they are read in one tight
loop, whose loads can overlap. The arithmetic then runs on vectors, and the histories are written while still in cache.
"""

import math
from typing import NamedTuple

import numpy as np

from geohyacinth.engine.drifting import layout
from geohyacinth.engine.drifting.layout import AREA, WEED, Life, Rafts
from geohyacinth.engine.drifting.rafts import drop_history
from geohyacinth.engine.jit import kernel

u32 = np.uint32

STEPS = 4
"""In a day, as in the still engine."""
_VANISHING = 1e-9
"""Fewer insects than this are none. Denormal numbers would slow every kernel."""

_BATCH = 128
_WEED, _MOST, _GAIN, _SATURATION, _ADULT_APPETITE, _APPETITE, _HUNGER, _FEEDERS, _END = range(0, 9 * _BATCH, _BATCH)
"""Where each quantity starts in ``Batch.weed``. Fixed offsets let the compiler see that they do not overlap."""
_STOCK, _LEAVING, _SURVIVAL, _STAGE_END = range(0, 4 * _BATCH, _BATCH)
"""The same for a row of ``Batch.stages``."""


class Batch(NamedTuple):
    """Working space for ``grow_and_breed``."""

    rafts: np.ndarray
    """(2, batch): the rafts in it, and their rows of ``Rafts.history``."""
    weed: np.ndarray
    stages: np.ndarray
    claimed: np.ndarray
    """(niches, batch): the weed, plus what the crowded stages of each niche claim of it."""


def new_batch(life: Life) -> Batch:
    """Return working space for a run with this life table."""
    return Batch(
        rafts=np.zeros((2, _BATCH), np.int32),
        weed=np.ones(_END),
        stages=np.zeros((len(life.stages), _STAGE_END)),
        claimed=np.ones((life.stages["niche"].max() + 1, _BATCH)),
    )


@kernel()
def _logistic(weed: float, gain: float, most: float) -> float:
    """The exact step of logistic growth towards ``most`` kg, where gain = exp(r dt) − 1."""
    return weed + gain * weed * (most - weed) / (most + gain * weed)


@kernel()
def _unless_vanishing(amount: float) -> float:
    return amount if amount > _VANISHING else 0.0


@kernel()
def _load(rafts: Rafts, life: Life, day: int, batch: Batch, count: int) -> None:
    """Fetch each stage's stock, the insects that leave it today, and the adults' appetite."""
    for number in range(len(life.stages)):
        own = batch.stages[number]
        for i in range(_BATCH):
            own[_STOCK + i] = 0
            own[_LEAVING + i] = 0
            own[_SURVIVAL + i] = 1
        if life.stages[number].row >= 0:
            stock = rafts.values[life.stages[number].row]
            for i in range(count):
                own[_STOCK + i] = stock[u32(batch.rafts[0, i])]
        today = life.stage_days[day, number]
        for way_out in range(today.first_exit, today.end_exit):
            weight = life.exit_weight[way_out]
            slot = life.exit_slot[way_out]
            for i in range(count):
                own[_LEAVING + i] += weight * rafts.history[u32(batch.rafts[1, i]), slot]

    for i in range(_BATCH):
        batch.weed[_ADULT_APPETITE + i] = 0
    for number in range(len(rafts.agents)):
        if rafts.agents[number].feeds:
            adults = rafts.values[rafts.agents[number].adult_row]
            feeding = life.adult_days[day, number].feeding
            for i in range(count):
                batch.weed[_ADULT_APPETITE + i] += feeding * adults[u32(batch.rafts[0, i])]


@kernel(noinline=True)
def _claim(stages: np.ndarray, today: np.ndarray, batch: Batch, steps: float) -> None:
    """Set ``batch.claimed`` so that weed ÷ claimed is the share of a niche that survives so many steps of crowding."""
    for niche in range(len(batch.claimed)):
        for i in range(_BATCH):
            batch.claimed[niche, i] = batch.weed[_WEED + i]
    for number in range(len(stages)):
        if stages[number].niche >= 0:
            own = batch.stages[number]
            claimed = batch.claimed[stages[number].niche]
            crowding = steps * today[number].crowding
            for i in range(_BATCH):
                claimed[i] += crowding * own[_STOCK + i]


@kernel()
def _step_stocks(stages: np.ndarray, today: np.ndarray, batch: Batch) -> None:
    """Take the counted stages through one step of arrivals, departures and deaths, and add up what they would eat."""
    weed = batch.weed
    for i in range(_BATCH):
        weed[_APPETITE + i] = weed[_ADULT_APPETITE + i]
    for number in range(1, len(stages)):
        if stages[number].row < 0:
            continue
        own = batch.stages[number]
        earlier = batch.stages[number - 1]
        kept = today[number].kept
        gain = today[number].gain
        feeding = today[number].feeding
        for i in range(_BATCH):
            stock = max(own[_STOCK + i] * kept + (earlier[_LEAVING + i] - own[_LEAVING + i]) * gain, 0.0)
            weed[_APPETITE + i] += feeding * (own[_STOCK + i] + stock) / 2
            own[_STOCK + i] = stock


@kernel()
def _step_weed(weed: np.ndarray, most_eaten: float) -> None:
    """Take the weed through one step of growth, and then of feeding."""
    for i in range(_BATCH):
        grown = _logistic(weed[_WEED + i], weed[_GAIN + i], weed[_MOST + i])
        appetite = min(weed[_APPETITE + i], most_eaten * grown)
        saturation = max(grown - appetite, 0.0) + weed[_SATURATION + i]
        weed[_WEED + i] = max(grown * saturation / (saturation + appetite), _VANISHING)


@kernel()
def _feed_and_crowd(life: Life, day: int, batch: Batch) -> None:
    stages = life.stages
    today = life.stage_days[day]
    weed = batch.weed
    _claim(stages, today, batch, STEPS / 2)  # those that move on today suffer about half of today's crowding
    for number in range(len(stages)):
        if stages[number].niche >= 0:
            own = batch.stages[number]
            claimed = batch.claimed[stages[number].niche]
            for i in range(_BATCH):
                own[_LEAVING + i] *= weed[_WEED + i] / claimed[i]

    for _ in range(STEPS):
        _step_stocks(stages, today, batch)
        _step_weed(weed, life.most_eaten)
        _claim(stages, today, batch, 1.0)
        for number in range(len(stages)):
            if stages[number].niche >= 0:
                own = batch.stages[number]
                claimed = batch.claimed[stages[number].niche]
                for i in range(_BATCH):
                    spared = weed[_WEED + i] / claimed[i]
                    own[_STOCK + i] *= spared
                    own[_SURVIVAL + i] *= spared

    for i in range(_BATCH):
        weed[_HUNGER + i] = max(1 - life.most_eaten * weed[_WEED + i] / (weed[_APPETITE + i] + _VANISHING), 0.0)
        weed[_FEEDERS + i] = weed[_ADULT_APPETITE + i]
    for number in range(len(stages)):
        if stages[number].feeds:
            for i in range(_BATCH):
                weed[_FEEDERS + i] += batch.stages[number, _STOCK + i]


@kernel()
def _store_adults(rafts: Rafts, life: Life, day: int, batch: Batch, count: int, agent: int, egg: int) -> None:
    """Take one agent's adults through the day, and add their eggs to the history of the stage ``egg``."""
    adults = rafts.values[rafts.agents[agent].adult_row]
    emerging = batch.stages[rafts.agents[agent].last_stage]
    today = life.adult_days[day, agent]
    kept = today.kept
    gain = today.gain
    eggs = life.stage_days[day, egg]
    for i in range(count):
        raft = u32(batch.rafts[0, i])
        at_dawn = adults[raft]
        at_dusk = _unless_vanishing(at_dawn * kept + emerging[_LEAVING + i] * gain)
        adults[raft] = at_dusk
        history = rafts.history[u32(batch.rafts[1, i])]
        earlier = history[eggs.entry_slot] * eggs.entry_kept
        history[eggs.entry_slot] = earlier + (at_dawn + at_dusk) / 2 * eggs.entry_weight


@kernel()
def _store_stage(rafts: Rafts, life: Life, day: int, batch: Batch, count: int, number: int) -> None:
    """Write a later stage's stock back, thin its history by today's crowding, and add today's entrants to it."""
    stage = life.stages[number]
    today = life.stage_days[day, number]
    own = batch.stages[number]
    for i in range(count):
        history = rafts.history[u32(batch.rafts[1, i])]
        entrants = batch.stages[number - 1, _LEAVING + i]
        if stage.row >= 0:
            rafts.values[u32(stage.row), u32(batch.rafts[0, i])] = _unless_vanishing(own[_STOCK + i])
        if stage.niche >= 0:
            survival = np.float32(max(own[_SURVIVAL + i], _VANISHING))
            slots = history[stage.first_slot : stage.end_slot]
            for slot in range(len(slots)):
                left = slots[slot] * survival
                slots[slot] = left if left > np.float32(_VANISHING) else np.float32(0)
            entrants *= math.sqrt(survival)  # they arrive through the day, and so suffer half of its crowding
        else:
            entrants = _unless_vanishing(entrants)
        history[today.entry_slot] = history[today.entry_slot] * today.entry_kept + entrants * today.entry_weight


@kernel()
def _has_insects(rafts: Rafts, raft: int) -> bool:
    for row in range(len(rafts.values) + layout.X - 1, WEED, -1):
        if rafts.values[row, raft] > 0:
            return True
    history = rafts.history[rafts.tags[layout.HISTORY, raft]]
    waiting = 0
    for slot in range(len(history)):
        waiting += history[slot] > 0
    return waiting > 0


@kernel()
def _store(rafts: Rafts, life: Life, day: int, batch: Batch, count: int) -> None:
    for number in range(len(life.stages)):
        if life.stages[number].laid_by >= 0:
            _store_adults(rafts, life, day, batch, count, life.stages[number].laid_by, number)
        else:
            _store_stage(rafts, life, day, batch, count, number)
    for i in range(count):
        raft = batch.rafts[0, i]
        rafts.hunger[raft] = batch.weed[_HUNGER + i]
        if batch.weed[_FEEDERS + i] > 0:  # else the weed stays exactly as it is without insects
            rafts.values[WEED, raft] = batch.weed[_WEED + i]
        if not _has_insects(rafts, raft):
            drop_history(rafts, raft)


@kernel(noinline=True)
def grow_and_breed(rafts: Rafts, life: Life, day: int, habitat: np.ndarray, batch: Batch) -> None:
    """Take the weed and the insects of every raft through one day.

    Args:
        rafts: The state, which is changed.
        life: The life table.
        day: The day of the run.
        habitat: The day's rows ``DAY_GAIN``, ``STEP_GAIN`` and ``CAPACITY``, for each piece.
        batch: Working space from ``new_batch``.
    """
    values = rafts.values
    count = 0
    last = rafts.counts[layout.COUNT] - 1
    for raft in range(last + 1):
        piece = rafts.tags[layout.PIECE, raft]
        area = values[AREA, raft]
        weed = values[WEED, raft]
        most = max(habitat[layout.CAPACITY, piece] * area, _VANISHING)
        values[WEED, raft] = _logistic(weed, habitat[layout.DAY_GAIN, piece], most)
        rafts.hunger[raft] = 0
        if rafts.tags[layout.HISTORY, raft] >= 0:
            batch.rafts[0, count] = raft
            batch.rafts[1, count] = rafts.tags[layout.HISTORY, raft]
            batch.weed[_WEED + count] = max(weed, _VANISHING)
            batch.weed[_MOST + count] = most
            batch.weed[_GAIN + count] = habitat[layout.STEP_GAIN, piece]
            batch.weed[_SATURATION + count] = life.half_saturation * area
            count += 1
        if count == _BATCH or (count > 0 and raft == last):
            _load(rafts, life, day, batch, count)
            _feed_and_crowd(life, day, batch)
            _store(rafts, life, day, batch, count)
            count = 0
