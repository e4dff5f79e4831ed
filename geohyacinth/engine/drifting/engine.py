"""The drifting engine: the order of a day's steps. Each step is one kernel, on one thread."""

from collections.abc import Mapping, Sequence

import numpy as np

from geohyacinth.biology.agents import prefixed
from geohyacinth.engine.drifting import layout
from geohyacinth.engine.drifting.basin import make_basin
from geohyacinth.engine.drifting.drift import drift
from geohyacinth.engine.drifting.flight import fly
from geohyacinth.engine.drifting.life_arrays import pack_life
from geohyacinth.engine.drifting.local_wind import LocalWind
from geohyacinth.engine.drifting.problem import DriftProblem
from geohyacinth.engine.drifting.rafts import regroup
from geohyacinth.engine.drifting.reactions import STEPS, grow_and_breed, new_batch
from geohyacinth.engine.drifting.shoving import shove
from geohyacinth.engine.drifting.spreading import hold, set_growth_limits, spread
from geohyacinth.engine.drifting.state import RaftState
from geohyacinth.engine.interface import Event, Observer, Totals, apply_events
from geohyacinth.engine.mesh import TileField

_FLIGHTS = ("adults_flown", "adults_lost_in_flight")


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
        self._has_held_strip = bool(problem.held_share.any())

        pieces = len(problem.pieces)
        vigour, self._capacity = map(self.state.on_pieces, problem.habitat())
        self._vigours, self._vigour_of_piece = np.unique(vigour, return_inverse=True)
        self._habitat = np.zeros((4, pieces))
        self._habitat[layout.CAPACITY] = self._capacity
        pool_m2 = np.bincount(problem.pieces.pool, self.basin.area)
        self._most_m2 = float(problem.max_cover * pool_m2.sum())
        self._pool_m2 = np.stack([pool_m2, np.zeros_like(pool_m2)])
        self._allowed_m2 = self._pool_m2 * (1 if problem.is_field else problem.max_cover)

        self._batch = new_batch(self._life)
        self._work = np.zeros((3, pieces + 1), np.int32)
        self._rank = np.zeros(pieces)

        # The columns of the daily totals: what is there at dawn, and then what flows during the day.
        self._stocks = ["biomass", *(stock.name for stock in problem.forcing.stocks)]
        at_dawn = [*self._stocks, "cover", "log_biomass"]
        flights = [prefixed(cycle.agent, name) for cycle in problem.forcing.cycles for name in _FLIGHTS]
        self._columns = [*at_dawn, *flights, "weed_lost_kg"]
        self._first_flow = len(at_dawn)
        self._adult_columns = agents["adult_row"] - layout.WEED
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
            self._step(self.day)
            self.day += 1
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
            self._shove()
        self._totals[self.day, : self._first_flow] = state.totals()
        self._open_m2_days += state.rafts.room
        self._events_done_on = self.day
        state.changed = False

    def _shove(self) -> None:
        shove(self.state.rafts, self.basin, self._work, self._capacity, not self.problem.is_field)

    def _set_habitat(self, day: int) -> None:
        problem = self.problem
        habitat = self._habitat
        gains = np.expm1(problem.forcing.growth[day] * self._vigours[:, None] * (1, 1 / STEPS)).T
        habitat[: layout.STEP_GAIN + 1] = gains[:, self._vigour_of_piece] if len(self._vigours) > 1 else gains
        if problem.is_field:
            rafts = self.state.rafts
            set_growth_limits(rafts, problem.pieces.pool, self._pool_m2, self._most_m2, self._capacity, habitat)
        else:
            habitat[layout.SPREAD_GAIN] = habitat[layout.DAY_GAIN]

    def _step(self, day: int) -> None:
        self.state.reserve()
        problem = self.problem
        basin = self.basin
        rafts = self.state.rafts
        totals = self._totals[day]
        first = self._work[0, :-1]

        self._set_habitat(day)
        grow_and_breed(rafts, self._life, day, self._habitat, self._batch)
        flights = totals[self._first_flow : -1].reshape(-1, len(_FLIGHTS))
        fly(rafts, basin, self._life.adult_days[day], problem.is_field, totals[self._adult_columns], first, flights)

        spread_gain = self._habitat[layout.SPREAD_GAIN]
        spread(rafts, self.state.loose, spread_gain, problem.pieces.pool, self._allowed_m2.copy())
        if self._has_held_strip:
            is_flooded = problem.floods.get(day, np.False_)
            hold(rafts, problem.held_share * basin.area * ~is_flooded, basin.cell_m2)
        self._shove()

        wind = complex(*problem.wind_drift[day] / problem.mesh.cell_size)
        flow = problem.flow[day]
        if wind or flow:
            steps, totals[-1] = drift(rafts, basin, wind, self._local_wind.on(day, wind), flow, self._rank, first)
            self.steps += steps
        regroup(rafts, basin.cell_m2, self._work[:2])

    def fields(self) -> dict[str, TileField]:
        stocks = {name: self.state.density(row) for row, name in enumerate(self._stocks, layout.WEED)}
        return stocks | {"cover": self.cover()}

    def cover(self) -> TileField:
        return self.state.density(layout.AREA).map(lambda share: share.clip(0, 1))

    def whole_run_fields(self) -> dict[str, TileField]:
        covered = (self.basin.area - self._open_m2_days / (self.day + 1)).clip(0, self.basin.area)
        return {"time_covered": self.state.as_field(covered, slice(None))}

    def detailed_tiles(self) -> np.ndarray:
        return np.empty(0, int)

    def snapshot(self) -> dict[str, np.ndarray]:
        """These names and layouts are part of the checkpoint format."""
        own = {"day": np.array(self.day), "totals": self._totals, "open_m2_days": self._open_m2_days}
        return own | {"random": self.state.rafts.random} | self.state.snapshot()

    def restore(self, saved: Mapping[str, np.ndarray]) -> None:
        self._totals[...] = saved["totals"]
        self._open_m2_days[...] = saved["open_m2_days"]
        self.state.restore(saved)
        self.state.rafts.random[:] = saved["random"]
        self.day = int(saved["day"])
        self._events_done_on = self.day
