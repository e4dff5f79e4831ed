"""Ranking plans against each other and against no control."""

import datetime
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from geohyacinth.common import InputError, Progress, WarningLog, check_whole, decimals_for
from geohyacinth.common.home import expand_home
from geohyacinth.report.crew.plan import CrewPlan
from geohyacinth.scenario.loading import data_files, input_files
from geohyacinth.scenario.schema import Scenario, as_scenario
from geohyacinth.studies.board.page import write_page
from geohyacinth.studies.comparison.advice import advise
from geohyacinth.studies.comparison.figure import plot_comparison
from geohyacinth.studies.comparison.leaders import Leaders, usual_draws
from geohyacinth.studies.comparison.plans import Plan, gather_plans
from geohyacinth.studies.core.draws import Draws, checked_sd
from geohyacinth.studies.core.job import Job, RunOutput
from geohyacinth.studies.core.mats import mats_of
from geohyacinth.studies.core.measures import BREAK_EVEN, MEASURES, Measure, find_measure, formulation_caveat
from geohyacinth.studies.core.odds import Target, target_figures
from geohyacinth.studies.core.outlook import Outlook, save_site, with_outputs
from geohyacinth.studies.core.plan_table import plan_row, plans_text
from geohyacinth.studies.core.runner import PathName, Runner, running
from geohyacinth.studies.core.study import Study, records, saved

_RANKINGS = MEASURES | {BREAK_EVEN.name: BREAK_EVEN}
_MAX_PRINTED = 40


@dataclass(repr=False, eq=False)
class Comparison(Study):
    """The result of ``compare``.

    Attributes:
        table: A row for no control, and then one for each plan from best to worst. ``chance`` and ``expected`` come
            from the fresh draws, and the other columns from the scenario's own weather.
        summary: The main figures. ``outlook`` has the odds and the range of dates of each leading plan.
        curves: Each plan's biomass, in per cent of the start, by day.
        scenarios: Each plan as a ``Scenario``, by its name.
    """

    _name = "compare"
    _other_files = ("compare.html", "compare-courses.csv", "compare-site.gpkg")
    curves: pd.DataFrame
    scenarios: dict[str, Scenario]
    _cover: pd.DataFrame
    _courses: pd.DataFrame
    _crew: CrewPlan

    def plot(self) -> Figure:
        """Draw each plan's course, beside the ranking."""
        mats = mats_of(self.summary)
        courses = self._cover if mats.judged_by == "cover" else self.curves
        return plot_comparison(self, courses, mats.curve, _RANKINGS[self.summary["rank_by"]])

    def _tables(self) -> dict[str, pd.DataFrame]:
        return {"compare-courses.csv": self._courses}

    def _save_others(self, folder: Path) -> list[str]:
        save_site(folder / "compare-site.gpkg", self._crew)
        return []

    def _save_page(self, folder: Path) -> None:
        write_page(folder, study=self._name)

    def _table_text(self) -> str:
        decimals = decimals_for(self.table["mean_biomass_pct"])
        shown = self.table.head(_MAX_PRINTED + 1)
        text = plans_text(shown, _RANKINGS[self.summary["rank_by"]], decimals, self.summary)
        more = len(self.table) - len(shown)
        return f"{text}\n  and {more:,} more in the table" if more else text


def _job(runner: Runner, plan: Plan, notes: WarningLog) -> Job:
    try:
        return with_outputs(runner.job(plan.scenario, notes), runner)
    except InputError as error:
        raise InputError(f'Plan "{plan.name}": {error}') from None


def _ranked(plans: Sequence[Plan], jobs: Sequence[Job], results: Sequence[RunOutput], measure: Measure) -> pd.DataFrame:
    """Return the table of plans in order, indexed by each one's place in ``plans``. The first is no control."""
    settings = pd.DataFrame([plan.settings for plan in plans], index=range(len(plans))).convert_dtypes()
    figures = pd.DataFrame([plan_row(job, record) for job, record in zip(jobs, results, strict=True)])
    figures["within_rearing_limit"] = figures["within_rearing_limit"].astype(object)
    keys = figures[1:].assign(loss=measure.loss(figures[measure.name]))
    order = keys.sort_values(["loss", "cost", "adults_planned"], kind="stable").index
    table = pd.concat([pd.DataFrame({"plan": [plan.name for plan in plans]}), settings, figures], axis=1)
    table = table.loc[[0, *order]]
    table.insert(0, "rank", pd.array([None, *range(1, len(plans))], "Int64"))
    return table


def _releases_alone(plans: Sequence[Plan], jobs: Sequence[Job], integrated: int) -> int | None:
    """Return the number of the plan that has an integrated plan's releases and no treatments, if there is one."""

    def releases(job: Job) -> list[Any]:
        arrays = [
            (p.xy.tobytes(), p.day.tobytes(), p.adults.tobytes(), p.when_bare, p.reach_m, p.agent)
            for p in job.programmes
        ]
        return [job.scenario.time.start, *arrays]

    wanted = releases(jobs[integrated])
    return next((i for i in range(len(plans)) if not jobs[i].treatments and releases(jobs[i]) == wanted), None)


def _pass_on_warnings(
    plans: Sequence[Plan], notes: Sequence[WarningLog], results: Sequence[RunOutput], warn: WarningLog
) -> None:
    """Give each of the plans' warnings once, with the plan's name unless it concerns most of them."""
    told = [own.codes | record.summary["warning_codes"] for own, record in zip(notes, results, strict=True)]
    for sentence, code in dict(pair for codes in told for pair in codes.items()).items():
        names = [plan.name for plan, sentences in zip(plans, told, strict=True) if sentence in sentences]
        if code == "rearing-limit":  # the table has a column for that
            continue
        if len(names) > (len(plans) - 1) / 2 or sentence in warn:
            warn(code, sentence)
        else:
            warn(code, f'Plan "{names[0]}"{f" and {len(names) - 1} more" if names[1:] else ""}: {sentence}')


def _conditions(
    runner: Runner, jobs: Sequence[Job], count: int, temperature_sd: float | None, seed: int
) -> dict[datetime.date, Draws]:
    """Decide what to draw, for each date on which a run starts. The plan with most that can vary stands for all."""
    fullest_last = sorted(jobs, key=lambda job: (len(job.scenario.uncertainty or ()), len(job.treatments)))
    by_start = {job.scenario.time.start: job for job in fullest_last}
    if not count:
        return dict.fromkeys(by_start, Draws([], {}, 0.0, seed))
    return {start: Draws.plan(runner, job, None, temperature_sd, seed) for start, job in by_start.items()}


def compare(
    scenario: Scenario | PathName,
    plans: Mapping[str, Mapping[str, Any]] | PathName | None = None,
    *,
    grid: Mapping[str, Any] | None = None,
    rank_by: str | None = None,
    draws: int | None = None,
    temperature_sd: float | None = None,
    seed: int = 0,
    target_pct: float | None = None,
    target_cover_pct: float | None = None,
    by: datetime.date | str | None = None,
    output: PathName | None = None,
    scheduler: Any = None,
    threads: int | None = None,
    progress: Progress | bool | None = None,
) -> Comparison:
    """Run plans on one site, and rank them against each other and against no control.

    With neither ``plans`` nor ``grid``, it ranks the scenario's own releases and treatments, together and apart.
    Insects that are established stay in every plan, so "no control" then means no further releases.

    Args:
        scenario: A ``Scenario``, or its file.
        plans: A TOML file of plans; or names, each with changes to the scenario's releases, treatments or economics, as
            in ``{"Few": {"releases.adults": 500}, "No harvest": {"treatments": []}}``.
        grid: Values for keys of ``[[releases]]``, of which every combination is a plan, as in
            ``{"adults": [500, 1000], "agent": ["weevil", "planthopper", "both"]}``. The key ``start_month`` puts off
            the whole run.
        rank_by: A column of the table, such as ``final_cover_pct``, ``water_saved_litres`` or ``net_benefit``.
            By default the mean biomass, or the mean cover where mats drift.
        draws: The leading plans are ranked over the same draws, and this many fresh ones give their odds. By default
            20; or, on a large still water, 0, which ranks by the scenario's own weather.
        temperature_sd: As in ``ensemble``, like the next four.
        seed: The same seed gives the same draws.
        target_pct: A target of biomass, in per cent of the start.
        target_cover_pct: Or of cover, in per cent of the water.
        by: The date by which to reach it.
        output: A folder for the files. ``help(geohyacinth.studies)`` describes this and the next three.
        scheduler: A Dask scheduler.
        threads: How many runs to make at once.
        progress: Whether to show a bar.

    Returns:
        The ranking, each plan's course, and the advice in words.

    Raises:
        InputError: If a plan cannot be run. The message names the plan.

    Example:
        In the folder that geohyacinth came in:

        >>> import geohyacinth as gh
        >>> from geohyacinth.studies import compare
        >>> pond = gh.Scenario.from_file("data/pond/scenario.toml", {"time.days": 60})
        >>> list(compare(pond, grid={"adults": [10, 1000]}, draws=0, progress=False).table["plan"])
        ['No control', '1000 adults', '10 adults']
    """
    scenario = as_scenario(scenario)
    rank_by = rank_by or mats_of(scenario).usual_measure
    seed = check_whole("seed", seed, 0, 2**32 - 1)
    count = None if draws is None else check_whole("draws", draws, 0, 100_000)
    temperature_sd = checked_sd(temperature_sd)
    target = Target.given(scenario.time, target_pct, target_cover_pct, by)
    file = expand_home(plans).absolute() if isinstance(plans, str | PathLike) else None
    listed = gather_plans(scenario, file or plans, grid)
    if target is not None and any(plan.scenario.time.start != scenario.time.start for plan in listed):
        raise InputError("A target has one date, but start_month moves the whole run. Vary start in its place.")
    inputs = [*input_files(scenario), *{path for plan in listed for path in data_files(plan.scenario)}]
    inputs += [file] if file else []
    with running(listed[0].scenario, Comparison, inputs, output, scheduler, threads, progress) as runner:
        notes = [WarningLog(quiet=True) for _ in listed]
        jobs = [_job(runner, plan, own) for plan, own in zip(listed, notes, strict=True)]
        count = usual_draws(runner) if count is None else count
        quick = runner.for_draws() if count else runner

        @cache
        def job_in_draws(number: int) -> Job:
            return jobs[number] if quick is runner else _job(quick, listed[number], WarningLog(quiet=True))

        leaders = Leaders(quick, job_in_draws, count, _conditions(runner, jobs, count, temperature_sd, seed))
        runner.expect(len(jobs) + leaders.expected_runs(len(jobs) - 1))
        results = runner.all(jobs[:1], "Running the plans")
        measure = find_measure(rank_by, results[0], _RANKINGS)
        results += runner.all(jobs[1:], "Running the plans")
        table = _ranked(listed, jobs, results, measure)

        pair = None
        best = next((i for i in table.index if jobs[i].programmes and jobs[i].treatments), None)
        if best is not None:
            alone = _releases_alone(listed, jobs, best)
            if alone is None:
                alone = len(listed)
                plan = listed[best]
                listed.append(
                    Plan(f"{plan.name}, releases alone", plan.scenario.updated({"treatments": []}), plan.settings)
                )
                notes.append(WarningLog(quiet=True))
                jobs.append(replace(jobs[best], treatments=[]))
                results += runner.all(jobs[-1:], "Running the plans")
                table = _ranked(listed, jobs, results, measure)
            pair = best, alone

        table = leaders.reranked(table, measure)
        shown = {listed[i].name: i for i in (*leaders.with_odds(table), 0)}
        drawn = {name: (job_in_draws(i), leaders.draws_for(i)) for name, i in shown.items()}
        outlook = Outlook.of(quick, drawn, {name: results[i] for name, i in shown.items()}, count, measure, target)
        table = table.join(pd.DataFrame(map(outlook.columns, table["plan"]), index=table.index))
        crews = {name: runner.crew_plan(jobs[i]) for name, i in shown.items()}

        _pass_on_warnings(listed, notes, results, runner.warn)
        currency = results[table.index[1]].summary["currency"]
        summary = runner.summary(
            currency=currency,
            rank_by=rank_by,
            best=table["plan"].iloc[1],
            advice=advise(table, outlook, pair, currency) + formulation_caveat(jobs[0]),
            seed=seed,
            **target_figures(target),
            **leaders.draws_for(0).summary(),
            **outlook.summary(crews, list(shown)),
            plans=records(table),
        )
    biomass, cover = (
        pd.DataFrame({listed[i].name: results[i].arrays[curve] for i in table.index}).rename_axis("day")
        for curve in ("biomass_pct", "cover_pct")
    )
    scenarios = {listed[i].name: listed[i].scenario for i in table.index}
    table = table.reset_index(drop=True)
    recommended = next(iter(crews.values()))
    return saved(Comparison(table, summary, inputs, biomass, scenarios, cover, outlook.courses(), recommended), output)
