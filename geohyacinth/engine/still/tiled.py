"""The tiled engine: it steps only the tiles where something happens."""

from __future__ import annotations

import os
import threading
from collections.abc import Collection, Sequence
from contextlib import nullcontext
from typing import Protocol

import numba
import numpy as np

from geohyacinth.engine.interface import Event, Problem, apply_events
from geohyacinth.engine.mesh import CELLS, TileField
from geohyacinth.engine.still.layout import ADULTS, MOVING_FIELDS, OLD, ROW, TOTALS, WEED, YOUNG
from geohyacinth.engine.still.scheme import make_schedule
from geohyacinth.engine.still.store import Store
from geohyacinth.engine.still.sweep import MEASURE, REFRESH, advance, make_waves
from geohyacinth.engine.still.tiled_state import TiledWater

_SLEEP_EVERY_DAYS = 15
_PLANE_STEPS_PER_CALL = 500_000
"""About half a second's work. Python must come up for air to show progress and to hear Ctrl-C."""
_PLANES_PER_THREAD = 24
"""With less work than this, a thread costs more than it saves."""
_ONE_THREADED_RUN = threading.Lock()
"""Numba's fallback thread pool aborts the process when two Python threads enter it at once."""
_THREADED_PROCESSES: set[int] = set()
"""OpenMP aborts a forked child that uses threads after its parent has, as under ``multiprocessing.Pool``."""


class Observer(Protocol):
    """Watches a run from outside: progress, frames, checkpoints. Raising an exception cancels the run."""

    @property
    def days(self) -> Collection[int]:
        """Days on which the engine must pause. It pauses on others too."""

    def observe(self, engine: Engine) -> None:
        """Called at each pause: at the start of ``engine.day``, after that day's events."""


class Engine:
    def __init__(self, problem: Problem, threads: int | None = None) -> None:
        self.mesh, self.last_day = problem.mesh, problem.forcing.days
        self.schedule = make_schedule(problem.mesh, problem.forcing)
        self.store = Store(problem, self.schedule)
        self.threads = min(threads or numba.config.NUMBA_NUM_THREADS, numba.config.NUMBA_NUM_THREADS)
        if _THREADED_PROCESSES - {os.getpid()}:
            self.threads = 1
        self.clock = 0
        """Steps since the start."""
        self.events_done_on = -1
        self._careful_until = 0
        self.totals = np.zeros((self.last_day + 1, len(TOTALS)))

    @property
    def day(self) -> int:
        return self.clock // self.schedule.steps_per_day

    def run(self, events: Sequence[Event] = (), observers: Sequence[Observer] = ()) -> dict[str, np.ndarray]:
        """Step to the last day and return the daily ``TOTALS``."""
        pauses = {0, self.last_day}
        if events or len(self.store.awake):
            pauses.update(range(0, self.last_day, _SLEEP_EVERY_DAYS))
        for days in [event.days for event in events] + [observer.days for observer in observers]:
            pauses.update(day for day in days if day <= self.last_day)
        for pause in sorted(day for day in pauses if day >= self.day):
            while True:
                work = self.schedule.steps_per_day * (len(self.store.awake) + 8 * self.store.broods.in_use + 1)
                self._step_to(min(pause, self.day + max(1, int(_PLANE_STEPS_PER_CALL / work))))
                self._begin_day(events)
                for observer in observers:
                    observer.observe(self)
                if self.day == pause:
                    break
        self._sweep(self.store.awake, MEASURE)
        return dict(zip(TOTALS, self.totals.T * self.mesh.cell_size**2, strict=True))

    def _begin_day(self, events: Sequence[Event]) -> None:
        if self.events_done_on < self.day:  # else this is the day that a checkpoint restored
            if self.day and self.day % _SLEEP_EVERY_DAYS == 0:
                self.store.put_to_sleep(self.day)
            apply_events(events, self.day, TiledWater(self.store, self.clock))
            self.events_done_on = self.day
        if self.day == 0 or any(self.day in event.days for event in events):
            self._careful_until = self.clock + self.schedule.steps_per_day
        self._refresh()

    def _step_to(self, day: int) -> None:
        until = day * self.schedule.steps_per_day
        while self.clock < until:
            self._sweep(self.store.awake, until)
            self._refresh()

    def _refresh(self) -> None:
        store = self.store
        while store.stale:
            tiles = np.unique(np.concatenate(store.stale)).astype(np.int32)
            store.stale.clear()
            self._sweep(tiles, REFRESH)

    def _work(self, tiles: np.ndarray) -> np.ndarray:
        """Roughly how long each tile takes, where a plane of weed takes 1."""
        held = self.store.plane_slot[tiles, :MOVING_FIELDS] >= 0
        planes = held.sum(axis=1) * np.where(self.mesh.fraction.slot[tiles] >= 0, 1.5, 1)
        return planes + 4 * held[:, OLD]

    def _sweep(self, tiles: np.ndarray, until: int) -> None:
        store, cuts = self.store, [0, len(tiles)]
        if self.threads > 1 and until >= 0 and len(tiles) > 4:
            work = np.cumsum(self._work(tiles))
            threads = int(min(max(work[-1] // _PLANES_PER_THREAD, 1), self.threads))
            cuts[1:1] = np.searchsorted(work, work[-1] * np.arange(1, threads) / threads, "right").tolist()
        arrays = store.terrain, store.view(), tiles, make_waves(np.array(cuts)), store.groups, self.totals
        with _ONE_THREADED_RUN if len(cuts) > 2 else nullcontext():
            if len(cuts) > 2:
                _THREADED_PROCESSES.add(os.getpid())
                numba.set_num_threads(len(cuts) - 1)
            self.clock, wanting = advance(self.schedule, *arrays, self.clock, until, self._careful_until)
        del arrays  # the pools cannot grow in place while a view of them lives
        if wanting:
            store.grant_wants(tiles, self.clock)

    def fields(self) -> dict[str, TileField]:
        """A copy of today's densities, per m² of water."""
        store, none = self.store, np.zeros(len(self.mesh))
        weedy, visited, breeding = store.holding(WEED), store.holding(ADULTS), store.holding(OLD)
        young = store.broods.blocks[store.brood_slot[breeding], YOUNG * ROW : YOUNG * ROW + CELLS]
        return {
            "biomass": TileField.of(store.group_weed[store.group], weedy, store.read(WEED, weedy)),
            "young_larvae": TileField.of(none, breeding, young),
            "old_larvae": TileField.of(none, breeding, store.read(OLD, breeding)),
            "adults": TileField.of(none, visited, store.read(ADULTS, visited)),
        }
