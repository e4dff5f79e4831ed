"""Reading a study's inputs once, and making its runs."""

import copy
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple

from geohyacinth.climate.weather import Weather
from geohyacinth.common import Progress, Warn, WarningLog, ignore_warning, progress_bar
from geohyacinth.report.crew.plan import CrewPlan
from geohyacinth.run.parameters import read_parameters
from geohyacinth.run.setup import read_weather
from geohyacinth.run.site import load_site
from geohyacinth.scenario.schema import Scenario
from geohyacinth.studies.core.job import Job, RunOutput
from geohyacinth.studies.core.mats import is_field
from geohyacinth.studies.core.run_cache import FILE_NAME, RunCache, job_keys, site_key
from geohyacinth.studies.core.study import Study, check_folder, possible_files
from geohyacinth.studies.core.workers import Workers, start_workers

PathName = str | PathLike[str]

_MODEL_DOUBTS = ("provisional", "closed-lake")
_FEWEST_TO_COARSEN = 1000
"""A run on fewer cells than this is hardly quicker on coarser ones."""


class _Pending(NamedTuple):
    """A run under way: its place among the jobs, its digest, and how many like it may run at once."""

    number: int
    key: str
    room: int


@dataclass
class _Tally:
    expected: float = 1
    made: int = 0
    reused: int = 0


class Runner:
    """Makes the runs of one study, all on one site. ``base`` is the scenario's own job."""

    workers: Workers

    def __init__(self, scenario: Scenario, kept: RunCache, warn: WarningLog, progress: Progress) -> None:
        self.warn = warn
        self._kept = kept
        self._progress = progress
        read_parameters(scenario)  # a fault in them shows before the grid is built
        self._scenario = scenario
        self._tally = _Tally()
        self._weather: dict[Any, Weather] = {}
        self._load(scenario, warn)

    def _load(self, scenario: Scenario, warn: Warn) -> None:
        self.site = load_site(scenario, warn)
        self._site_key = site_key(self.site)
        self.base = self.job(scenario, warn)
        self.setup = self.base.setup(self.site, warn)

    def on_cells_of(self, metres: float) -> "Runner":
        """Return a runner for the same drifting mats on other cells. It shares the workers, kept runs and progress."""
        other = copy.copy(self)
        other._load(self._scenario.updated({"drift.cell_size": metres}), ignore_warning)  # noqa: SLF001 (its own kind)
        return other

    @property
    def needs_its_cells(self) -> bool:
        """Whether the site has a current, a boom or a held strip, which coarser cells would blur."""
        scenario = self._scenario
        return bool(scenario.current or scenario.booms or (scenario.drift and scenario.drift.held_strip))

    @property
    def title(self) -> str:
        """The scenario's title; or else the water's name, as its file gives it."""
        return self._scenario.title or self.site.shore.outline.feature_name or self.setup.title

    def for_draws(self) -> "Runner":
        """Return the runner for a study's many draws, which is on cells twice as wide where that is safe.

        Under the field formulation those give the same dates in half the time. The cells stay as they are if the user
        chose them, or if a current, a boom or a held strip needs them.
        """
        scenario = self._scenario
        if not is_field(scenario) or scenario.drift is None or self.site.waterway is None:
            return self
        if scenario.drift.cell_size or self.needs_its_cells or len(self.site.waterway.pieces) < _FEWEST_TO_COARSEN:
            return self
        return self.on_cells_of(min(2 * self.site.grid.cell_size, 5000))

    def weather(self, scenario: Scenario, warn: Warn) -> Weather:
        """Return the daily weather of a scenario with the study's climate. It is read once for each span of dates."""
        time = scenario.time
        key = time.start, time.days
        if key not in self._weather:
            self._weather[key] = read_weather(scenario, self.site, warn)
        return self._weather[key]

    def job(self, scenario: Scenario, warn: Warn) -> Job:
        """Return the job of a scenario that has the study's site and climate."""
        return Job.read(scenario, self.site, warn, self.weather(scenario, warn))

    def crew_plan(self, job: Job) -> CrewPlan:
        """Return a job's releases as a crew sees them."""
        return CrewPlan.planned(self.title, job.setup(self.site, ignore_warning).shapes(), self.site.grid.crs, job)

    def expect(self, runs: float) -> None:
        """Say how many runs the study will ask for, to scale its progress."""
        self._tally.expected = max(runs, 1)

    def _report(self, stage: str) -> None:
        self._progress(stage, min((self._tally.made + self._tally.reused) / self._tally.expected, 1))

    def each(self, jobs: Iterable[Job], stage: str) -> Iterator[tuple[int, RunOutput]]:
        """Run some jobs, and yield each one's number and output in the order in which they finish."""
        pending: dict[Any, _Pending] = {}

        def collect() -> Iterator[tuple[int, RunOutput]]:
            finished = [(pending.pop(future), record) for future, record in self.workers.finished(pending).items()]
            for run, record in finished:
                self._kept.put(run.key, record)
            self._tally.made += len(finished)
            self._report(stage)
            yield from ((run.number, record) for run, record in finished)

        self._report(stage)
        for number, job in enumerate(jobs):
            conditions, key = job_keys(self._site_key, job)
            record = self._kept.get(key)
            if record is not None:
                self._tally.reused += 1
                yield number, record
                continue
            room = self.workers.room(self.site, job)
            while any(len(pending) >= min(room, other.room) for other in pending.values()):
                yield from collect()
            pending[self.workers.submit(self.site, job, conditions)] = _Pending(number, key, room)
        while pending:
            yield from collect()
        self._kept.save()
        self._report(stage)

    def all(self, jobs: Iterable[Job], stage: str) -> list[RunOutput]:
        """Run some jobs, and return their outputs in the order of the jobs."""
        return [record for _, record in sorted(self.each(jobs, stage), key=lambda pair: pair[0])]

    def summary(self, **figures: Any) -> dict[str, Any]:
        """Return a study's summary: its own figures, among those that every study gives."""
        scenario = self._scenario
        return {
            "title": self.title,
            "formulation": scenario.model.formulation,
            "mats": scenario.model.mats,
            "start": scenario.time.start.isoformat(),
            "days": scenario.time.days,
            "currency": scenario.economics.currency if scenario.economics else "",
            "established": bool(scenario.established),
            **figures,
            "runs": self._tally.made + self._tally.reused,
            "runs_reused": self._tally.reused,
            "inputs_read": list(self.warn.read),
            "unlike_the_field": [text for text in self.warn if self.warn.codes[text] in _MODEL_DOUBTS],
            **self.warn.summary_keys(),
        }


@contextmanager
def running(
    scenario: Scenario,
    kind: type[Study],
    inputs: Sequence[Path],
    output: PathName | None,
    scheduler: Any,
    threads: int | None,
    progress: Progress | bool | None,
) -> Iterator[Runner]:
    """Open a runner for one study, and close its workers and kept runs afterwards.

    The files that this ``kind`` of study will write to ``output`` are checked before any work is done, so that none of
    them replaces one of the ``inputs``. ``geohyacinth.studies`` describes the other arguments.
    """
    folder = None if output is None else check_folder(output, [*possible_files(kind), FILE_NAME], inputs)
    warn = WarningLog()
    with ExitStack() as stack:
        report = stack.enter_context(progress_bar(progress))
        report("Reading the inputs", 0)
        runner = Runner(scenario, stack.enter_context(closing(RunCache(folder, warn))), warn, report)
        runner.workers = start_workers(scheduler, threads, warn)
        stack.callback(runner.workers.close)
        yield runner
