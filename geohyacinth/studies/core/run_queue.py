"""The one loop by which every study makes its runs: it reuses those that are kept, and hands the rest to workers."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import closing, contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from geohyacinth.common import Progress, Warn, WarningLog
from geohyacinth.run.setup import Setup
from geohyacinth.run.site import Site, load_site
from geohyacinth.scenario.schema import Scenario
from geohyacinth.studies.core.job import Job, RunOutput
from geohyacinth.studies.core.run_cache import RunCache, job_keys, site_key
from geohyacinth.studies.core.workers import Workers, start_workers


class Task(NamedTuple):
    """A job with the site that it runs on. ``site_key`` is that site's digest, which is slow to work out."""

    site: Site
    site_key: str
    job: Job

    @classmethod
    def on_own_site(cls, scenario: Scenario, method: Callable[[Setup], RunOutput]) -> "Task":
        """Read a scenario that shares its site with no other, without warnings. ``method`` is as in ``Job``."""
        quiet = WarningLog(quiet=True)
        site = load_site(scenario, quiet)
        return cls(site, site_key(site), replace(Job.read(scenario, site, quiet), method=method))


class _Pending(NamedTuple):
    """A run under way: its place among the tasks, its digest, and how many like it may run at once."""

    number: int
    key: str
    room: int


class RunQueue:
    """Makes runs, and reports the progress of a whole study.

    Args:
        workers: Where the runs are made.
        kept: The runs that were finished before.
        progress: Is told of the share of the expected runs that is done.

    Attributes:
        made: How many runs have been made so far.
        reused: How many were taken from those that are kept.
    """

    def __init__(self, workers: Workers, kept: RunCache, progress: Progress) -> None:
        self.made = 0
        self.reused = 0
        self._workers = workers
        self._kept = kept
        self._progress = progress
        self._expected = 1.0

    def expect(self, runs: float) -> None:
        """Say how many runs the study will ask for, to scale its progress."""
        self._expected = max(runs, 1)

    def _report(self, stage: str) -> None:
        self._progress(stage, min((self.made + self.reused) / self._expected, 1))

    def _collect(self, pending: dict[Any, _Pending], stage: str) -> Iterator[tuple[int, RunOutput]]:
        """Wait a moment. Then take the finished runs out of ``pending``, keep them, and yield them."""
        finished = [(pending.pop(future), output) for future, output in self._workers.finished(pending).items()]
        for run, output in finished:
            self._kept.put(run.key, output)
        self.made += len(finished)
        self._report(stage)
        yield from ((run.number, output) for run, output in finished)

    def each(self, tasks: Iterable[Task], stage: str) -> Iterator[tuple[int, RunOutput]]:
        """Run some tasks, and yield each one's number and output in the order in which they finish.

        Args:
            tasks: They are read one at a time, as workers come free.
            stage: The words beside the bar of progress.
        """
        pending: dict[Any, _Pending] = {}
        self._report(stage)
        for number, task in enumerate(tasks):
            conditions, key = job_keys(task.site_key, task.job)
            output = self._kept.get(key)
            if output is not None:
                self.reused += 1
                yield number, output
                continue
            room = self._workers.room(task.site, task.job)
            while any(len(pending) >= min(room, other.room) for other in pending.values()):
                yield from self._collect(pending, stage)
            pending[self._workers.submit(task.site, task.job, conditions)] = _Pending(number, key, room)
        while pending:
            yield from self._collect(pending, stage)
        self._kept.save()
        self._report(stage)

    def all(self, tasks: Iterable[Task], stage: str) -> list[RunOutput]:
        """Run some tasks as ``each`` does, and return their outputs in the order of the tasks."""
        return [output for _, output in sorted(self.each(tasks, stage), key=lambda pair: pair[0])]


@contextmanager
def open_queue(
    folder: Path | None, scheduler: Any, threads: int | None, warn: Warn, progress: Progress
) -> Iterator[RunQueue]:
    """Open a queue for one study, and close its workers and its kept runs afterwards.

    Args:
        folder: Where finished runs are kept, or None to keep none.
        scheduler: A Dask scheduler, or None for this computer.
        threads: How many runs this computer makes at once, or None for one on each core.
        warn: Is told of damaged runs, and of a cluster without workers.
        progress: As in ``RunQueue``.
    """
    with closing(RunCache(folder, warn)) as kept, closing(start_workers(scheduler, threads, warn)) as workers:
        yield RunQueue(workers, kept, progress)
