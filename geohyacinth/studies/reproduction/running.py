"""Making many cases' runs, on the runner that all studies share."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from contextlib import closing
from pathlib import Path
from typing import Any, NamedTuple

from geohyacinth.climate.weather import daily_weather
from geohyacinth.common.progress import Progress
from geohyacinth.common.warning_log import Notes
from geohyacinth.events.release_plan import plan_programme
from geohyacinth.run.setup import Site, read_parameters
from geohyacinth.studies.core.job import Job, Record
from geohyacinth.studies.core.run_cache import KeptRuns
from geohyacinth.studies.core.runner import Runner
from geohyacinth.studies.core.workers import Cluster, Cores
from geohyacinth.studies.reproduction.cases import Case, Example
from geohyacinth.studies.reproduction.runs import ByEngine, ByThesisSolver


class Run(NamedTuple):
    case: Case | Example
    solver: str
    map_days: tuple[int, ...] = ()


class Finished(NamedTuple):
    records: Mapping[Run, Record]
    reused: int
    warnings: list[str]


def _job(run: Run, site: Site, search: str, quiet: Notes) -> Job:
    thesis = run.solver == "thesis"
    scenario, water = run.case.scenario("published" if thesis else run.solver), site.waterbody
    return Job(
        scenario,
        daily_weather(scenario.climate, scenario.time, water._longitude_latitude, quiet),
        read_parameters(scenario),
        [plan_programme(section, water._shore, scenario.time, quiet) for section in scenario.releases],
        [],
        method=ByThesisSolver(run.map_days, search) if thesis else ByEngine(run.map_days),
    )


def make_runs(
    runs: Sequence[Run], search: str, folder: Path | None, scheduler: Any, threads: int | None, progress: Progress
) -> Finished:
    """Each run once, however often it is listed."""
    by_site, wanted = defaultdict(list), dict.fromkeys(runs)
    for run in wanted:
        by_site[run.case.site].append(run)
    records: dict[Run, Record] = {}
    # The cases would draw warnings meant for people who act on a forecast. Those about the runs themselves are told.
    reused, notes, quiet = 0, Notes(), Notes(quiet=True)

    with closing(KeptRuns(folder, notes)) as kept:
        for group in by_site.values():

            def report(stage: str, share: float, size: int = len(group)) -> None:
                progress(stage, (len(records) + share * size) / len(wanted))

            runner = Runner(group[0].case.scenario("published"), kept, quiet, report)
            runner.workers = (
                Cores(runner.site, threads) if scheduler is None else Cluster(runner.site, scheduler, notes)
            )
            runner.expect(len(group))
            with closing(runner.workers):
                made = runner.all(
                    (_job(run, runner.site, search, quiet) for run in group), "Running the thesis's cases"
                )
            records.update(zip(group, made, strict=True))
            reused += runner.reused
    return Finished(records, reused, list(notes))
