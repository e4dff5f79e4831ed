"""Making many cases' runs, in the queue that all studies share."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from geohyacinth.common import Progress, WarningLog, ignore_warning
from geohyacinth.run.site import Site, load_site
from geohyacinth.studies.core.job import Job, RunOutput
from geohyacinth.studies.core.run_cache import site_key
from geohyacinth.studies.core.run_queue import Task, open_queue
from geohyacinth.studies.reproduction.cases import Case, Example
from geohyacinth.studies.reproduction.runs import ByEngine, ByThesisSolver


class Run(NamedTuple):
    """One case under one solver, with the days on which to keep its maps."""

    case: Case | Example
    solver: str
    map_days: tuple[int, ...] = ()


class Finished(NamedTuple):
    """The outputs of some runs, how many of them were kept from before, and any warnings."""

    records: Mapping[Run, RunOutput]
    reused: int
    warnings: list[str]


def _job(run: Run, site: Site, search: str) -> Job:
    thesis = run.solver == "thesis"
    job = Job.read(run.case.scenario("published" if thesis else run.solver), site, ignore_warning)
    return replace(job, method=ByThesisSolver(run.map_days, search) if thesis else ByEngine(run.map_days))


def _tasks(runs: Sequence[Run], search: str) -> Iterator[Task]:
    """Yield the tasks of some runs that share a site."""
    site = load_site(runs[0].case.scenario("published"), ignore_warning)
    key = site_key(site)
    for run in runs:
        yield Task(site, key, _job(run, site, search))


def make_runs(
    runs: Sequence[Run], search: str, folder: Path | None, scheduler: Any, threads: int | None, progress: Progress
) -> Finished:
    """Make each of some runs once, however often it is listed. ``reproduce`` describes the arguments."""
    by_site = defaultdict(list)
    for run in dict.fromkeys(runs):
        by_site[run.case.site].append(run)
    ordered = [run for group in by_site.values() for run in group]
    tasks = (task for group in by_site.values() for task in _tasks(group, search))
    warn = WarningLog()
    with open_queue(folder, scheduler, threads, warn, progress) as queue:
        queue.expect(len(ordered))
        outputs = queue.all(tasks, "Running the thesis's cases")
    return Finished(dict(zip(ordered, outputs, strict=True)), queue.reused, list(warn))
