"""The order of a day's steps, and the loop over days on which nothing needs Python.

``advance`` holds no lock on the interpreter, so the runs of a study use all the cores.
"""

from typing import NamedTuple

import numpy as np

from geohyacinth.engine.drifting import layout
from geohyacinth.engine.drifting.drift import drift
from geohyacinth.engine.drifting.flight import fly
from geohyacinth.engine.drifting.layout import AREA, WEED, Basin, Life, Rafts
from geohyacinth.engine.drifting.rafts import rafts_limit, regroup
from geohyacinth.engine.drifting.reactions import Batch, grow_and_breed
from geohyacinth.engine.drifting.shoving import shove
from geohyacinth.engine.drifting.spreading import hold, set_growth_limits, spread
from geohyacinth.engine.jit import entry_point, inlined

FLIGHTS = ("adults_flown", "adults_lost_in_flight")
"""The columns of the daily totals that each agent has, after those that ``count`` fills in."""


class Setting(NamedTuple):
    """What stays the same through a run.

    Attributes:
        is_field: Whether the run is under the field formulation.
        pool: (pieces,) the pool of each piece.
        allowed_m2: (2, pools): the m² that mats may cover in each pool, and then zeros.
        most_m2: The most that mats may cover of the whole water.
        capacity: (pieces,) the carrying capacity in kg/m².
        loose: (pieces,) the kg/m² to which a raft shrinks or spreads.
        vigour: (pieces,) the column of ``Days.gains`` that each piece grows by.
        exposure: ``LocalWind.exposure``.
        eddies: ``LocalWind.eddies``.
    """

    is_field: bool
    pool: np.ndarray
    allowed_m2: np.ndarray
    most_m2: float
    capacity: np.ndarray
    loose: np.ndarray
    vigour: np.ndarray
    exposure: np.ndarray
    eddies: np.ndarray


class Days(NamedTuple):
    """Some days in a row. Each array but the last has a row for each of them.

    Attributes:
        first: The first of the days, counted from the start of the run.
        seeds: (days, 2) for ``Rafts.random``.
        gains: (days, 2, vigours): the share by which free weed grows in the day, and in one of its steps.
        wind: The drift by wind in cells a day, as east + i × south.
        exposure: The row of ``Setting.exposure`` that the day has.
        eddies: The row of ``Setting.eddies`` that the day has.
        flow: Multiplies the basin's current.
        strip_m2: (pieces,) the m² in which mats are held. It is empty if the water has no held strip.
    """

    first: int
    seeds: np.ndarray
    gains: np.ndarray
    wind: np.ndarray
    exposure: np.ndarray
    eddies: np.ndarray
    flow: np.ndarray
    strip_m2: np.ndarray


class Workspace(NamedTuple):
    """The arrays that the steps of a day write over. Each step's own docstring says what it keeps in them."""

    habitat: np.ndarray
    batch: Batch
    lists: np.ndarray
    rank: np.ndarray
    local_wind: np.ndarray
    pool_m2: np.ndarray
    allowed_m2: np.ndarray
    strip_m2: np.ndarray
    all_adults: np.ndarray
    flights: np.ndarray


@entry_point
def count(rafts: Rafts, totals: np.ndarray) -> None:
    """Write the kg of weed, each stock, the m² of mat and the ``log_biomass`` at the start of a day's ``totals``."""
    values = rafts.values
    stocks = values.shape[0] + layout.X - WEED
    for column in range(stocks + 2):
        totals[column] = 0
    for raft in range(rafts.counts[layout.COUNT]):
        for stock in range(stocks):
            totals[stock] += values[WEED + stock, raft]
        area = values[AREA, raft]
        totals[stocks] += area
        totals[stocks + 1] += area * np.log(np.float32(1 + values[WEED, raft] / max(area, 1e-9)))


@inlined
def _set_conditions(setting: Setting, days: Days, number: int, work: Workspace) -> None:
    """Fill in each piece's growth, wind and strip, and each pool's room, for the day of this ``number`` in ``days``."""
    habitat = work.habitat
    pieces = len(setting.pool)
    # Each loop fills one row, so that it can use vector instructions.
    for row, gains in ((layout.DAY_GAIN, days.gains[number, 0]), (layout.STEP_GAIN, days.gains[number, 1])):
        if len(gains) == 1:
            gain = gains[0]
            for piece in range(pieces):
                habitat[row, piece] = gain
        else:
            for piece in range(pieces):
                habitat[row, piece] = gains[setting.vigour[piece]]
    if not setting.is_field:
        for piece in range(pieces):
            habitat[layout.SPREAD_GAIN, piece] = habitat[layout.DAY_GAIN, piece]
    if days.wind[number] != 0:
        exposure = setting.exposure[days.exposure[number]]
        eddies = setting.eddies[days.eddies[number]]
        for piece in range(pieces):
            work.local_wind[piece] = exposure[piece] * eddies[piece]
    for piece in range(len(days.strip_m2)):
        work.strip_m2[piece] = days.strip_m2[piece]
    for pool in range(setting.allowed_m2.shape[1]):
        work.allowed_m2[0, pool] = setting.allowed_m2[0, pool]
        work.allowed_m2[1, pool] = 0


@inlined
def _step(
    rafts: Rafts,
    basin: Basin,
    life: Life,
    setting: Setting,
    days: Days,
    number: int,
    work: Workspace,
    totals: np.ndarray,
) -> int:
    """Take the rafts through one day, and write what flowed at the end of its ``totals``. Return the rafts' steps."""
    day = days.first + number
    first = work.lists[0, :-1]
    agents = len(rafts.agents)

    _set_conditions(setting, days, number, work)
    if setting.is_field:
        set_growth_limits(rafts, setting.pool, work.pool_m2, setting.most_m2, setting.capacity, work.habitat)
    grow_and_breed(rafts, life, day, work.habitat, work.batch)

    for agent in range(agents):
        work.all_adults[agent] = totals[rafts.agents[agent].adult_row - WEED]
        work.flights[agent, 0] = 0
        work.flights[agent, 1] = 0
    fly(rafts, basin, life.adult_days[day], setting.is_field, work.all_adults, first, work.flights)
    for agent in range(agents):
        column = len(totals) - 1 - 2 * (agents - agent)
        totals[column] = work.flights[agent, 0]
        totals[column + 1] = work.flights[agent, 1]

    spread(rafts, setting.loose, work.habitat[layout.SPREAD_GAIN], setting.pool, work.allowed_m2)
    if len(days.strip_m2):
        hold(rafts, work.strip_m2, basin.cell_m2)
    shove(rafts, basin, work.lists, setting.capacity, not setting.is_field)

    steps = 0
    if days.wind[number] != 0 or days.flow[number] != 0:
        steps, totals[-1] = drift(rafts, basin, days.wind[number], work.local_wind, days.flow[number], work.rank, first)
    regroup(rafts, basin.cell_m2, work.lists[:2])
    return steps


@entry_point
def advance(
    rafts: Rafts,
    basin: Basin,
    life: Life,
    setting: Setting,
    days: Days,
    work: Workspace,
    totals: np.ndarray,
    open_m2_days: np.ndarray,
) -> tuple[int, int]:
    """Step through some days, of which the first has been begun and the others have no events.

    It stops early if the arrays of the rafts may be too small for the next day.

    Args:
        rafts: The state, which is changed.
        basin: The water.
        life: The agents' rates.
        setting: What stays the same through the run.
        days: The days to step through.
        work: Working space.
        totals: (days of the run + 1, columns), whose rows are filled in.
        open_m2_days: (pieces,), to which each later day's open m² are added.

    Returns:
        The number of days that were stepped, and the number of the rafts' steps.
    """
    steps = 0
    for number in range(len(days.seeds)):
        today = totals[days.first + number]
        if number > 0:
            limit = rafts_limit(rafts.counts[layout.COUNT], len(rafts.room))
            if limit > rafts.values.shape[1]:
                return number, steps
            rafts.counts[layout.LIMIT] = limit
            rafts.random[0] = days.seeds[number, 0]
            rafts.random[1] = days.seeds[number, 1]
            count(rafts, today)
            for piece in range(len(open_m2_days)):
                open_m2_days[piece] += rafts.room[piece]
        steps += _step(rafts, basin, life, setting, days, number, work, today)
    return len(days.seeds), steps
