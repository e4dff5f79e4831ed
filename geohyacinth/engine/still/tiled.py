"""The tiled engine: it steps only the tiles where something happens."""

import threading
from collections.abc import Mapping, Sequence
from contextlib import nullcontext

import numba
import numpy as np

from geohyacinth.engine.interface import TOTALS, Event, Observer, Problem, apply_events
from geohyacinth.engine.jit import usable_threads
from geohyacinth.engine.mesh import CELLS, TileField
from geohyacinth.engine.still.layout import ADULTS, MOVING_FIELDS, OLD, ROW, WEED, YOUNG
from geohyacinth.engine.still.scheme import step_coefficients
from geohyacinth.engine.still.store import TileStore
from geohyacinth.engine.still.sweep import MEASURE, REFRESH, advance, make_waves
from geohyacinth.engine.still.tiled_state import TiledState

_SLEEP_EVERY_DAYS = 15
_PLANE_STEPS_PER_CALL = 500_000
"""This is about half a second's work. The kernel then returns, so that Python can show progress and handle Ctrl-C."""
_PLANES_PER_THREAD = 24
"""With less work than this, a thread costs more than it saves."""
_ONE_THREADED_RUN = threading.Lock()
"""Numba's fallback thread pool aborts the process when two Python threads enter it at once."""


_SAVED = {name: name for name in ("plane_slot", "sums", "bred", "dormant_since", "group", "group_weed", "groups")}
_SAVED["brood_slot"] = "stage_slot"
"""Names in a checkpoint, which never change, and the attributes of ``TileStore`` that they hold."""


class TiledEngine:
    """The still ``Engine``. It steps float32 densities per m² of water, on the tiles that are awake.

    Args:
        problem: What to solve.
        threads: The most threads to use, or None for one for each core. The result does not depend on it.
    """

    def __init__(self, problem: Problem, threads: int | None = None) -> None:
        self.mesh = problem.mesh
        self.last_day = problem.forcing.days
        self._cover_threshold = problem.forcing.parameters["cover_threshold"]
        self.coefficients = step_coefficients(problem.mesh, problem.forcing)
        self.store = TileStore(problem, self.coefficients)
        self.threads = usable_threads(threads)
        self.clock = 0
        """Steps since the start."""
        self.events_done_on = -1
        """The last day whose events have been applied."""
        self._single_step_until = 0
        self.totals = np.zeros((self.last_day + 1, len(TOTALS)))

    @property
    def day(self) -> int:
        """The day that the engine has reached."""
        return self.clock // self.coefficients.steps_per_day

    def run(self, events: Sequence[Event] = (), observers: Sequence[Observer] = ()) -> dict[str, np.ndarray]:
        """Step to the last day, pausing for the events and observers, and return the daily ``TOTALS``."""
        pauses = {0, self.last_day}
        if events or len(self.store.awake):
            pauses.update(range(0, self.last_day, _SLEEP_EVERY_DAYS))
        for days in [event.days for event in events] + [observer.days for observer in observers]:
            pauses.update(day for day in days if day <= self.last_day)
        for pause in sorted(day for day in pauses if day >= self.day):
            while True:
                self._step_to(min(pause, self.day + self._days_per_call()))
                self._begin_day(events)
                for observer in observers:
                    observer.observe(self)
                if self.day == pause:
                    break
        self._sweep(self.store.awake, MEASURE)
        return dict(zip(TOTALS, self.totals.T * self.mesh.cell_size**2, strict=True))

    def _days_per_call(self) -> int:
        """Return how many days the kernel may step before it comes back to Python."""
        planes = len(self.store.awake) + 8 * self.store.stage_blocks.in_use + 1
        return max(1, int(_PLANE_STEPS_PER_CALL / (self.coefficients.steps_per_day * planes)))

    def _begin_day(self, events: Sequence[Event]) -> None:
        """Put idle tiles to sleep if that is due, and apply the day's events."""
        if self.events_done_on < self.day:  # a restored checkpoint already holds its day's events
            if self.day and self.day % _SLEEP_EVERY_DAYS == 0:
                self.store.put_to_sleep(self.day)
            apply_events(events, self.day, TiledState(self.store, self.clock))
            self.events_done_on = self.day
        if self.day == 0 or any(self.day in event.days for event in events):
            self._single_step_until = self.clock + self.coefficients.steps_per_day
        self._refresh()

    def _step_to(self, day: int) -> None:
        """Step to the start of a day, and wake tiles on the way whenever the kernel asks for it."""
        until = day * self.coefficients.steps_per_day
        while self.clock < until:
            self._sweep(self.store.awake, until)
            self._refresh()

    def _refresh(self) -> None:
        """Rewrite the stale halos. That may wake further tiles, so it is repeated until none is stale."""
        store = self.store
        while store.stale:
            tiles = np.unique(np.concatenate(store.stale)).astype(np.int32)
            store.stale.clear()
            self._sweep(tiles, REFRESH)

    def _work(self, tiles: np.ndarray) -> np.ndarray:
        """Estimate how long each tile takes to step, where one plane in open water takes 1."""
        held = self.store.plane_slot[tiles, :MOVING_FIELDS] >= 0
        planes = held.sum(axis=1) * np.where(self.mesh.fraction.slot[tiles] >= 0, 1.5, 1)
        return planes + 4 * held[:, OLD]

    def _sweep(self, tiles: np.ndarray, until: int) -> None:
        """Share tiles among the threads by their work, call ``advance`` once, and wake what it asks for."""
        store = self.store
        cuts = [0, len(tiles)]
        if self.threads > 1 and until >= 0 and len(tiles) > 4:
            work = np.cumsum(self._work(tiles))
            threads = int(min(max(work[-1] // _PLANES_PER_THREAD, 1), self.threads))
            cuts[1:1] = np.searchsorted(work, work[-1] * np.arange(1, threads) / threads, "right").tolist()
        waves = make_waves(np.array(cuts))
        is_threaded = len(waves) > 1
        with _ONE_THREADED_RUN if is_threaded else nullcontext():
            if is_threaded:
                numba.set_num_threads(len(waves))
            # The view is not kept in a variable, because the pools cannot grow in place while a view of them lives.
            self.clock, requested = advance(
                self.coefficients,
                store.static,
                store.view(),
                tiles,
                waves,
                store.groups,
                self.totals,
                self.clock,
                until,
                self._single_step_until,
            )
        if requested:
            store.grant_wake_requests(tiles, self.clock)

    def fields(self) -> dict[str, TileField]:
        """Return a copy of today's densities per m² of water, by the name of the stock."""
        store = self.store
        none = np.zeros(len(self.mesh))
        weedy = store.holding(WEED)
        visited = store.holding(ADULTS)
        breeding = store.holding(OLD)
        young = store.stage_blocks.blocks[store.stage_slot[breeding], YOUNG * ROW : YOUNG * ROW + CELLS]
        return {
            "biomass": TileField.of(store.group_weed[store.group], weedy, store.read(WEED, weedy)),
            "young_larvae": TileField.of(none, breeding, young),
            "old_larvae": TileField.of(none, breeding, store.read(OLD, breeding)),
            "adults": TileField.of(none, visited, store.read(ADULTS, visited)),
        }

    def cover(self) -> TileField:
        """Return 1 for each cell whose weed reaches ``cover_threshold`` today, and 0 for the others."""
        store = self.store
        tiles = store.holding(WEED)
        weed = TileField.of(store.group_weed[store.group], tiles, store.read(WEED, tiles))
        return weed.map(lambda kg: kg >= self._cover_threshold)

    def whole_run_fields(self) -> dict[str, TileField]:
        """Return no maps, since this engine keeps none that sum up the run."""
        return {}

    def detailed_tiles(self) -> np.ndarray:
        """Return the tiles in which weevils have bred, which are worth mapping at the model's own cells."""
        return np.flatnonzero(self.store.bred)

    def snapshot(self) -> dict[str, np.ndarray]:
        """Return views of all that is needed to go on from today. The names and layouts are the checkpoint format."""
        return {name: getattr(self.store, attribute) for name, attribute in _SAVED.items()} | {
            "day": np.array(self.day),
            "steps_per_day": np.array(self.coefficients.steps_per_day),
            "history_row": self.coefficients.history_row,
            "totals": self.totals,
            "awake": self.store.awake,
            "planes": self.store.planes.blocks,
            "broods": self.store.stage_blocks.blocks,
        }

    def restore(self, saved: Mapping[str, np.ndarray]) -> None:
        """Go on from a snapshot of the same problem, or raise a ValueError if it does not fit."""
        store = self.store
        steps = self.coefficients.steps_per_day
        rows = self.coefficients.history_row
        if saved["steps_per_day"] != steps or not np.array_equal(saved["history_row"], rows):
            raise ValueError("its steps or delays differ")
        for name, attribute in _SAVED.items():
            getattr(store, attribute)[...] = saved[name]
        self.totals[...] = saved["totals"]
        store.planes.load(saved["planes"], store.plane_slot)
        store.stage_blocks.load(saved["broods"], store.stage_slot)
        store.awake = saved["awake"]
        store.stale = [store.awake]
        self.events_done_on = int(saved["day"])
        self.clock = self.events_done_on * steps
