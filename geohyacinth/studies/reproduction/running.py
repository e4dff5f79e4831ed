"""Making many cases' runs, on the runner that all studies share."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from geohyacinth.common import Progress, WarningLog, ignore_warning
from geohyacinth.run.site import Site
from geohyacinth.studies.core.job import Job, RunOutput
from geohyacinth.studies.core.run_cache import RunCache
from geohyacinth.studies.core.runner import Runner
from geohyacinth.studies.core.workers import start_workers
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


def make_runs(
    runs: Sequence[Run], search: str, folder: Path | None, scheduler: Any, threads: int | None, progress: Progress
) -> Finished:
    """Make each of some runs once, however often it is listed. ``reproduce`` describes the arguments."""
    by_site = defaultdict(list)
    wanted = dict.fromkeys(runs)
    for run in wanted:
        by_site[run.case.site].append(run)
    records: dict[Run, RunOutput] = {}
    reused = 0
    warn = WarningLog()
    # The cases would draw warnings that are meant for people who act on a forecast, so those are not shown.
    quiet = WarningLog(quiet=True)

    with closing(RunCache(folder, warn)) as kept:
        for group in by_site.values():

            def report(stage: str, share: float, size: int = len(group)) -> None:
                progress(stage, (len(records) + share * size) / len(wanted))

            runner = Runner(group[0].case.scenario("published"), kept, quiet, report)
            runner.workers = start_workers(scheduler, threads, warn)
            runner.expect(len(group))
            with closing(runner.workers):
                made = runner.all((_job(run, runner.site, search) for run in group), "Running the thesis's cases")
            records.update(zip(group, made, strict=True))
            reused += runner.summary()["runs_reused"]
    return Finished(records, reused, list(warn))
