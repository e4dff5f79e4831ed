"""Reading a study's inputs once, and making its runs."""

import copy
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from os import PathLike
from pathlib import Path
from typing import Any

from geohyacinth.climate.weather import Weather
from geohyacinth.common import Progress, Warn, WarningLog, ignore_warning, progress_bar
from geohyacinth.report.crew.plan import CrewPlan
from geohyacinth.run.parameters import read_parameters
from geohyacinth.run.setup import read_weather
from geohyacinth.run.site import load_site
from geohyacinth.scenario.schema import Scenario
from geohyacinth.studies.core.job import Job, RunOutput
from geohyacinth.studies.core.mats import is_field
from geohyacinth.studies.core.run_cache import FILE_NAME, site_key
from geohyacinth.studies.core.run_queue import RunQueue, Task, open_queue
from geohyacinth.studies.core.study import Study, check_folder, possible_files

PathName = str | PathLike[str]

_MODEL_DOUBTS = ("provisional", "closed-lake")
_FEWEST_TO_COARSEN = 1000
"""A run on fewer cells than this is hardly quicker on coarser ones."""


class Runner:
    """Makes the runs of one study, all on one site.

    Args:
        scenario: The study's scenario, whose site is read at once.
        queue: Makes the runs.
        warn: Receives the warnings about the scenario's own inputs.

    Attributes:
        site: The water and its maps.
        base: The scenario's own job.
        setup: That job, made ready for an engine.
    """

    def __init__(self, scenario: Scenario, queue: RunQueue, warn: WarningLog) -> None:
        self.warn = warn
        self._queue = queue
        read_parameters(scenario)  # a fault in them shows before the grid is built
        self._scenario = scenario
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
        self._queue.expect(runs)

    def _tasks(self, jobs: Iterable[Job]) -> Iterator[Task]:
        return (Task(self.site, self._site_key, job) for job in jobs)

    def each(self, jobs: Iterable[Job], stage: str) -> Iterator[tuple[int, RunOutput]]:
        """Run some jobs, and yield each one's number and output in the order in which they finish."""
        return self._queue.each(self._tasks(jobs), stage)

    def all(self, jobs: Iterable[Job], stage: str) -> list[RunOutput]:
        """Run some jobs, and return their outputs in the order of the jobs."""
        return self._queue.all(self._tasks(jobs), stage)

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
            "runs": self._queue.made + self._queue.reused,
            "runs_reused": self._queue.reused,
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
    with progress_bar(progress) as report, open_queue(folder, scheduler, threads, warn, report) as queue:
        report("Reading the inputs", 0)
        yield Runner(scenario, queue, warn)
