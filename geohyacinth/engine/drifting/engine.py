"""The drifting engine, which pauses for events and observers. ``days.py`` has the order of a day's steps."""

from collections.abc import Mapping, Sequence
from functools import lru_cache

import numpy as np

from geohyacinth.biology.agents import prefixed
from geohyacinth.engine.drifting import layout
from geohyacinth.engine.drifting.basin import make_basin
from geohyacinth.engine.drifting.days import FLIGHTS, Days, Setting, Workspace, advance, count
from geohyacinth.engine.drifting.life_arrays import pack_life
from geohyacinth.engine.drifting.local_wind import LocalWind
from geohyacinth.engine.drifting.problem import DriftProblem
from geohyacinth.engine.drifting.reactions import STEPS, new_batch
from geohyacinth.engine.drifting.shoving import shove
from geohyacinth.engine.drifting.state import RaftState
from geohyacinth.engine.interface import Event, Observer, Totals, apply_events
from geohyacinth.engine.mesh import TileField

_PIECE_DAYS_IN_A_CALL = 500_000
"""This is about a tenth of a second's work. The kernel then returns, so that Python can show progress or stop."""


@lru_cache(maxsize=2**14)
def _kernel_seeds(seed: int, day: int) -> np.ndarray:
    """Return the two seeds that ``_start_day`` would draw, more quickly. A run without control shares them."""
    return np.asarray(np.random.PCG64([seed, day]).random_raw(2)) >> np.uint64(1)


class DriftingEngine:
    """The ``Engine`` for mats that drift. Its random numbers follow from the seed and the day alone.

    Attributes:
        state: The rafts.
        steps: How many times a raft has moved, for the benchmarks.
    """

    def __init__(self, problem: DriftProblem) -> None:
        self.problem = problem
        self.day = 0
        self.last_day = problem.forcing.days
        self.steps = 0
        self.basin = make_basin(problem)
        self._life, agents = pack_life(problem.forcing, problem.mesh.cell_size)
        self.state = RaftState(problem, self.basin, agents)
        self._local_wind = LocalWind(problem)
        self._events_done_on = -1

        pieces = len(problem.pieces)
        vigour, capacity = map(self.state.on_pieces, problem.habitat())
        self._vigours, vigour_of_piece = np.unique(vigour, return_inverse=True)
        pool_m2 = np.bincount(problem.pieces.pool, self.basin.area)
        most_m2 = float(problem.max_cover * pool_m2.sum())
        pool_m2 = np.stack([pool_m2, np.zeros_like(pool_m2)])
        self._setting = Setting(
            is_field=bool(problem.is_field),
            pool=problem.pieces.pool,
            allowed_m2=pool_m2 * (1 if problem.is_field else problem.max_cover),
            most_m2=most_m2,
            capacity=capacity,
            loose=self.state.loose,
            vigour=vigour_of_piece,
            exposure=self._local_wind.exposure,
            eddies=self._local_wind.eddies,
        )
        self._work = Workspace(
            habitat=np.zeros((4, pieces)),
            batch=new_batch(self._life),
            lists=np.zeros((3, pieces + 1), np.int32),
            rank=np.zeros(pieces),
            local_wind=np.zeros(pieces, np.complex64),
            pool_m2=pool_m2,
            allowed_m2=np.zeros_like(pool_m2),
            strip_m2=np.zeros(pieces),
            all_adults=np.zeros(len(agents)),
            flights=np.zeros((len(agents), len(FLIGHTS))),
        )
        self._work.habitat[layout.CAPACITY] = capacity

        # The columns of the daily totals: what is there at dawn, and then what flows during the day.
        self._stocks = ["biomass", *(stock.name for stock in problem.forcing.stocks)]
        at_dawn = [*self._stocks, "cover", "log_biomass"]
        flights = [prefixed(cycle.agent, name) for cycle in problem.forcing.cycles for name in FLIGHTS]
        self._columns = [*at_dawn, *flights, "weed_lost_kg"]
        self._first_flow = len(at_dawn)
        self._totals = np.zeros((self.last_day + 1, len(self._columns)))
        self._open_m2_days = np.zeros(pieces)

    def run(self, events: Sequence[Event] = (), observers: Sequence[Observer] = ()) -> Totals:
        """Step to the last day, and return the daily totals."""
        while True:
            if self._events_done_on < self.day:  # a restored checkpoint already holds its day's events
                self._start_day(events)
            for observer in observers:
                observer.observe(self)
            if self.day == self.last_day:
                break
            self._step_to(self._next_pause([*events, *observers]))
        totals = dict(zip(self._columns, self._totals.T, strict=True))
        if not self.problem.outflow.any():
            del totals["weed_lost_kg"]
        return totals

    def _start_day(self, events: Sequence[Event]) -> None:
        """Seed the day's random numbers, apply its events, and count what is there."""
        state = self.state
        state.random = np.random.default_rng([self.problem.seed, self.day])
        state.rafts.random[:] = state.random.integers(2**63, size=2)
        apply_events(events, self.day, state)
        state.reserve()
        if state.changed:
            shove(state.rafts, self.basin, self._work.lists, self._setting.capacity, not self.problem.is_field)
        if self.problem.is_field:
            count(state.rafts, self._totals[self.day])
        else:
            self._totals[self.day, : self._first_flow] = state.totals()
        self._open_m2_days += state.rafts.room
        self._events_done_on = self.day
        state.changed = False

    def _next_pause(self, watchers: Sequence[Event | Observer]) -> int:
        """Return the next day that must begin in Python."""
        floods = self.problem.floods
        if not self.problem.is_field or self.day in floods:  # a flood frees the held strip for one day
            return self.day + 1
        latest = min(self.day + 1 + _PIECE_DAYS_IN_A_CALL // len(self.problem.pieces), self.last_day)
        for days in (floods, *(watcher.days for watcher in watchers)):
            latest = next(filter(days.__contains__, range(self.day + 1, latest)), latest)
        return latest

    def _days_until(self, pause: int) -> Days:
        """Gather the conditions of the days from today until a pause."""
        problem = self.problem
        span = slice(self.day, pause)
        rates = problem.forcing.growth[span, None] * self._vigours
        wind = problem.wind_drift[span] / problem.mesh.cell_size
        strip_m2 = np.empty(0)
        if problem.held_share.any():
            strip_m2 = problem.held_share * self.basin.area * ~problem.floods.get(self.day, np.False_)
        seeds = np.zeros((pause - self.day, 2), np.uint64)  # today has had its seeds
        for day in range(self.day + 1, pause):
            seeds[day - self.day] = _kernel_seeds(problem.seed, day)
        return Days(
            first=self.day,
            seeds=seeds,
            gains=np.expm1(np.stack([rates, rates * (1 / STEPS)], axis=1)),
            wind=wind[:, 0] + 1j * wind[:, 1],
            exposure=self._local_wind.exposure_of_day[span],
            eddies=self._local_wind.eddies_of_day[span],
            flow=np.array(problem.flow[span], float),
            strip_m2=strip_m2,
        )

    def _step_to(self, pause: int) -> None:
        """Step to the start of a later day, or as far towards it as the arrays of the rafts allow."""
        self.state.reserve()
        days = self._days_until(pause)
        stepped, steps = advance(
            self.state.rafts, self.basin, self._life, self._setting, days, self._work, self._totals, self._open_m2_days
        )
        self.day += stepped
        self.steps += steps

    def fields(self) -> dict[str, TileField]:
        """Return today's maps by name: the weed and each stock per m² of water, and the cover."""
        stocks = {name: self.state.density(row) for row, name in enumerate(self._stocks, layout.WEED)}
        return stocks | {"cover": self.cover()}

    def cover(self) -> TileField:
        """Return the share of each cell's water that is under mat today."""
        return self.state.density(layout.AREA).map(lambda share: share.clip(0, 1))

    def whole_run_fields(self) -> dict[str, TileField]:
        """Return ``time_covered``, the mean share of each cell that has been under mat so far."""
        covered = (self.basin.area - self._open_m2_days / (self.day + 1)).clip(0, self.basin.area)
        return {"time_covered": self.state.as_field(covered, slice(None))}

    def detailed_tiles(self) -> np.ndarray:
        """Return no tiles, since drifting mats are always mapped at the model's own cells or coarser."""
        return np.empty(0, int)

    def snapshot(self) -> dict[str, np.ndarray]:
        """Return all that is needed to go on from today. The names and layouts are part of the checkpoint format."""
        own = {"day": np.array(self.day), "totals": self._totals, "open_m2_days": self._open_m2_days}
        return own | {"random": self.state.rafts.random} | self.state.snapshot()

    def restore(self, saved: Mapping[str, np.ndarray]) -> None:
        """Go on from a snapshot of the same problem."""
        self._totals[...] = saved["totals"]
        self._open_m2_days[...] = saved["open_m2_days"]
        self.state.restore(saved)
        self.state.rafts.random[:] = saved["random"]
        self.day = int(saved["day"])
        self._events_done_on = self.day
