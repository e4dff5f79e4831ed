"""Reading a study's inputs once, and making its runs."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple

from geohyacinth.climate.weather import Weather, daily_weather
from geohyacinth.common.errors import InputError, Warn
from geohyacinth.common.progress import Progress, progress_bar
from geohyacinth.common.warning_log import Notes
from geohyacinth.events.release_plan import plan_programme
from geohyacinth.events.treatments import plan_treatment
from geohyacinth.run.setup import load_site, read_parameters
from geohyacinth.scenario.schema import Scenario
from geohyacinth.studies.core.job import Job, Record
from geohyacinth.studies.core.run_cache import FILE_NAME, KeptRuns, job_keys, site_key
from geohyacinth.studies.core.study import check_folder
from geohyacinth.studies.core.workers import Cluster, Cores, Workers

PathName = str | PathLike[str]


def as_scenario(scenario: Scenario | PathName) -> Scenario:
    return scenario if isinstance(scenario, Scenario) else Scenario.from_file(scenario)


def check_whole(name: str, value: Any, least: int, most: int) -> int:
    if isinstance(value, bool) or not hasattr(value, "__index__") or not least <= value <= most:
        raise InputError(f"{name} = {value!r} is not possible. Give a whole number from {least:,} to {most:,}.")
    return int(value)


def check_number(name: str, value: Any, least: float, most: float) -> float:
    if isinstance(value, bool | str) or not hasattr(value, "__float__") or not least <= value <= most:
        raise InputError(f"{name} = {value!r} is not possible. Give a number from {least:g} to {most:g}.")
    return float(value)


class _Pending(NamedTuple):
    number: int
    key: str
    room: int


class Runner:
    """Makes the runs of one study, all on one site. ``base`` is the scenario's own job."""

    workers: Workers

    def __init__(self, scenario: Scenario, kept: KeptRuns, notes: Notes, progress: Progress) -> None:
        self.notes, self._kept, self._progress = notes, kept, progress
        self.site = load_site(scenario, notes)
        self._site_key = site_key(self.site)
        self._scenario, self._parameters = scenario, read_parameters(scenario)
        self._weather: dict[Any, Weather] = {}
        self.base = self.job(scenario, notes)
        self.setup = self.base.setup(self.site, notes)
        self.made = self.reused = 0
        self._expected, self._done = 1.0, 0

    def weather(self, scenario: Scenario, warn: Warn) -> Weather:
        time = scenario.time
        if (key := (time.start, time.days)) not in self._weather:
            self._weather[key] = daily_weather(scenario.climate, time, self.site.waterbody._longitude_latitude, warn)
        return self._weather[key]

    def job(self, scenario: Scenario, warn: Warn) -> Job:
        """For a scenario with the study's site, climate and parameters."""
        time, shore = scenario.time, self.site.waterbody._shore
        programmes = [plan_programme(section, shore, time, warn) for section in scenario.releases]
        treatments = [plan_treatment(section, self.site.grid, shore, time, warn) for section in scenario.treatments]
        return Job(scenario, self.weather(scenario, warn), self._parameters, programmes, treatments)

    def expect(self, runs: float) -> None:
        """Say how many runs the study will ask for, to scale its progress."""
        self._expected = max(runs, 1)

    def _report(self, stage: str) -> None:
        self._progress(stage, min(self._done / self._expected, 1))

    def each(self, jobs: Iterable[Job], stage: str) -> Iterator[tuple[int, Record]]:
        """Each job's number and record, in the order in which they finish."""
        pending: dict[Any, _Pending] = {}

        def collect() -> Iterator[tuple[int, Record]]:
            finished = [(pending.pop(future), record) for future, record in self.workers.finished(pending).items()]
            for run, record in finished:
                self._kept.put(run.key, record)
            self.made, self._done = self.made + len(finished), self._done + len(finished)
            self._report(stage)
            yield from ((run.number, record) for run, record in finished)

        self._report(stage)
        for number, job in enumerate(jobs):
            conditions, key = job_keys(self._site_key, job)
            if (record := self._kept.get(key)) is not None:
                self.reused, self._done = self.reused + 1, self._done + 1
                yield number, record
                continue
            room = self.workers.room(job)
            while any(len(pending) >= min(room, other.room) for other in pending.values()):
                yield from collect()
            pending[self.workers.submit(job, conditions)] = _Pending(number, key, room)
        while pending:
            yield from collect()
        self._kept.save()
        self._report(stage)

    def all(self, jobs: Iterable[Job], stage: str) -> list[Record]:
        return [record for _, record in sorted(self.each(jobs, stage), key=lambda pair: pair[0])]

    def summary(self, **figures: Any) -> dict[str, Any]:
        """A study's own figures, among those that every study gives."""
        scenario = self._scenario
        return {
            "title": self.setup.title,
            "formulation": scenario.model.formulation,
            "start": scenario.time.start.isoformat(),
            "days": scenario.time.days,
            "currency": scenario.economics.currency if scenario.economics else "",
            **figures,
            "runs": self.made + self.reused,
            "runs_reused": self.reused,
            "warnings": list(self.notes),
        }


@contextmanager
def running(
    scenario: Scenario,
    files: Sequence[str],
    inputs: Sequence[Path],
    output: PathName | None,
    scheduler: Any,
    threads: int | None,
    progress: Progress | bool | None,
) -> Iterator[Runner]:
    """``files`` are what the study will write to ``output``; they are checked before any work is done."""
    if threads is not None:
        check_whole("threads", threads, 1, 4096)
    folder = None if output is None else check_folder(output, [*files, FILE_NAME], inputs)
    notes = Notes()
    with ExitStack() as stack:
        report = stack.enter_context(progress_bar(progress))
        report("Reading the inputs", 0)
        runner = Runner(scenario, stack.enter_context(closing(KeptRuns(folder, notes))), notes, report)
        runner.workers = Cores(runner.site, threads) if scheduler is None else Cluster(runner.site, scheduler, notes)
        stack.callback(runner.workers.close)
        yield runner
