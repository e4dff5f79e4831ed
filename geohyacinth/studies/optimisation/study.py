"""Finding the best release plan within limits, or the fewest insects that reach a target."""

import datetime
import math
from collections.abc import Sequence
from dataclasses import replace
from operator import attrgetter
from typing import Any

import numpy as np
import pandas as pd
import shapely

from geohyacinth.common import InputError, Progress, check_number, check_whole, repeat_warnings
from geohyacinth.scenario.loading import input_files
from geohyacinth.scenario.schema import Scenario, as_scenario
from geohyacinth.scenario.sections.control import MAX_POINTS
from geohyacinth.studies.core.draws import Draws, Stream, checked_sd
from geohyacinth.studies.core.job import Job, RunOutput
from geohyacinth.studies.core.measures import find_measure, usual_measure
from geohyacinth.studies.core.odds import Target, target_figures
from geohyacinth.studies.core.outlook import Outlook, with_outputs
from geohyacinth.studies.core.plan_table import BEST, CHEAPER, EVEN, NO_CONTROL, OWN, TREATMENTS_ALONE, plan_row
from geohyacinth.studies.core.runner import PathName, Runner, running
from geohyacinth.studies.core.study import records, saved
from geohyacinth.studies.optimisation.advice import Adviser
from geohyacinth.studies.optimisation.cross_check import NO_OTHER, cross_check
from geohyacinth.studies.optimisation.designs import Limits, ReleaseSchedule
from geohyacinth.studies.optimisation.effort import Effort, for_screening
from geohyacinth.studies.optimisation.figure import Drawing
from geohyacinth.studies.optimisation.finals import Finalists, hold_finals, spaced_out
from geohyacinth.studies.optimisation.mutations import Mutations
from geohyacinth.studies.optimisation.places import Places
from geohyacinth.studies.optimisation.race import Goal, Race, front
from geohyacinth.studies.optimisation.result import Optimisation
from geohyacinth.studies.optimisation.search import Search
from geohyacinth.studies.optimisation.translation import Planner, allowed_places, find_limits, has_prices, own_designs

_USUAL_CHANCE = 0.8
Runs = dict[ReleaseSchedule, RunOutput | None]
"""Plans, each with its run in the scenario's own weather if that has been made."""


def _shape(schedule: ReleaseSchedule | None) -> dict[str, Any]:
    if schedule is None or not schedule.adults:
        return dict.fromkeys(("adults_per_release", "every_days", "rotate"))
    return {"adults_per_release": schedule.adults, "every_days": schedule.every_days, "rotate": schedule.rotate}


def _row(schedule: ReleaseSchedule | None, job: Job, record: RunOutput, goal: Goal) -> dict[str, Any]:
    return _shape(schedule) | plan_row(job, record) | {goal.measure.name: goal.value(record)}


def _table(rows: Sequence[dict[str, Any]]) -> pd.DataFrame:
    return pd.DataFrame(rows).astype(dict.fromkeys(_shape(None), "Int64") | {"within_rearing_limit": object})


def _search(
    runner: Runner, places: Places, limits: Limits, goal: Goal, draws: Draws, effort: Effort
) -> tuple[Race, Race, Finalists]:
    """The race of the search, that of the finals, and its winners."""
    planner = Planner(replace(runner.base, curves=(goal.target.curve,) if goal.target else ()), places)
    mutations = Mutations(places, limits, runner.setup.celsius, np.random.default_rng(draws.seed))
    search = Race(runner, planner, goal, draws, Stream.SEARCH, effort.search_draws)
    seeds = [design for design in own_designs(runner, places) if len(design.places) <= limits.points]
    Search(search, mutations).run(seeds, effort.plans)
    finals = Race(runner, planner, goal, draws, Stream.FINALS, effort.final_draws)
    return search, finals, hold_finals(finals, search, mutations, effort.finalists)


def _named_schedules(base: Job, finalists: Finalists) -> dict[str, ReleaseSchedule | None]:
    """The plans of the table. None stands for those that the search did not make."""
    named: dict[str, ReleaseSchedule | None] = {NO_CONTROL: None}
    named |= {TREATMENTS_ALONE: ReleaseSchedule()} if base.treatments else {}
    named |= {OWN: None} if base.programmes else {}
    named |= {CHEAPER: finalists.cheaper.schedule} if finalists.cheaper else {}
    named |= {EVEN: finalists.even.schedule} if finalists.best.insects else {}
    return named | {BEST: finalists.best.schedule}


def _front(runner: Runner, planner: Planner, goal: Goal, plans: Runs, effort: str) -> pd.DataFrame:
    """Those of the plans that no other beats with as little effort, in the scenario's own weather."""
    unrun = [schedule for schedule, run in plans.items() if run is None]
    new = dict(zip(unrun, runner.all(map(planner.job, unrun), "Working out the front"), strict=True))
    runs = {schedule: run or new[schedule] for schedule, run in plans.items()}
    table = _table([_row(schedule, planner.job(schedule), run, goal) for schedule, run in runs.items()])
    table = table.assign(loss=list(map(goal.loss, runs.values()))).sort_values([effort, "loss"], kind="stable")
    unbeaten = table["loss"] < table["loss"].cummin().shift(fill_value=math.inf)
    return table[unbeaten].drop(columns="loss").reset_index(drop=True)


def optimise(
    scenario: Scenario | PathName,
    *,
    budget: float | None = None,
    max_insects: float | None = None,
    max_points: int | None = None,
    target_pct: float | None = None,
    by: datetime.date | str | None = None,
    objective: str | None = None,
    access: Any = None,
    access_distance: float | None = None,
    runs: int | None = None,
    seed: int = 0,
    target_cover_pct: float | None = None,
    chance: float | None = None,
    min_spacing: float = 5,
    draws: int | None = None,
    temperature_sd: float | None = None,
    output: PathName | None = None,
    scheduler: Any = None,
    threads: int | None = None,
    progress: Progress | bool | None = None,
) -> Optimisation:
    """Search for a release plan: how many insects, how often, from when, and at which places.

    The plan replaces the scenario's releases, and keeps to its rearing limit. Treatments stay as they are.
    Plans are judged over the same draws of the weather, and the odds come from fresh ones.

    >>> optimise("scenario.toml", budget=100_000)                   # the least weed for this money
    >>> optimise("scenario.toml", target_pct=50, by="2027-12-01")   # the fewest insects that halve it

    Args:
        budget: The most that the plan may cost, with its treatments.
        max_insects: The most insects over the whole plan.
        max_points: The most release points; by default one for every 5 m of accessible shore, up to 500,
            or up to 20 where mats drift.
        target_pct: Seek the fewest insects that bring biomass down to this percentage of the start.
        target_cover_pct: Or that bring cover down to this percentage of the water.
        chance: The share of the draws in which the target must be met; by default 0.8.
        by: The date by which to reach the target; by default the end of the run.
        objective: Without a target, what to improve: a measure that ``compare`` ranks by, such as
            ``net_benefit``. By default the mean biomass, or the mean cover where mats drift.
        access: Roads or banks from which to choose places, with ``access_distance``, as under
            ``[[releases]]``. By default the shore that the scenario's releases reach, or their points.
        min_spacing: The least distance between two points, in metres.
        draws: How many fresh draws give the odds: by default 200 on a pond, down to 20 on larger waters.
        temperature_sd: As in ``ensemble``.
        runs: How many plans to try: by default 640 on a small pond, down to 160 on larger waters; 128 where
            mats drift.
        seed: Another seed searches along another path.

    ``geohyacinth.studies`` describes the other options.
    """
    scenario, seed = as_scenario(scenario), check_whole("seed", seed, 0, 2**32 - 1)
    budget = None if budget is None else check_number("budget", budget, 0, 1e15)
    max_insects = None if max_insects is None else check_number("max_insects", max_insects, 1, 1e15)
    max_points = None if max_points is None else check_whole("max_points", max_points, 1, MAX_POINTS)
    runs = None if runs is None else check_whole("runs", runs, 8, 100_000)
    fresh = None if draws is None else check_whole("draws", draws, 2, 100_000)
    min_spacing, temperature_sd = check_number("min_spacing", min_spacing, 0, 1e5), checked_sd(temperature_sd)
    target = Target.given(scenario.time, target_pct, target_cover_pct, by)
    if target is not None and objective is not None:
        raise InputError("Give either a target or an objective: with a target, the objective is the fewest insects.")
    if target is None and chance is not None:
        raise InputError("A chance needs a target. Give the biomass or the cover to reach with that chance.")
    chance = _USUAL_CHANCE if chance is None else check_number("chance, a share of the draws,", chance, 0.01, 1)
    inputs = input_files(scenario)
    if access is not None:
        inputs += input_files(scenario.updated({"releases": [{"adults": 0, "count": 1, "access": access}]}))

    with running(scenario, Optimisation, inputs, output, scheduler, threads, progress) as runner:
        base, places = runner.base, allowed_places(runner, access, access_distance, min_spacing)
        limits = find_limits(runner, places, target, budget, max_insects, max_points)
        planner, effort = Planner(with_outputs(base, runner), places), Effort.usual(runner, runs, fresh)
        conditions = Draws.plan(runner, base, None, temperature_sd, seed)
        runner.expect(effort.runs)
        [idle] = runner.all([planner.base.without_control()], "Searching for a plan")
        measure = target.measure if target else find_measure(objective or usual_measure(scenario), idle)
        goal = Goal(measure, target, chance)
        search, finals, finalists = _search(for_screening(runner), places, limits, goal, conditions, effort)

        schedules = _named_schedules(base, finalists)
        planned = {schedule: planner.job(schedule) for schedule in schedules.values() if schedule is not None}
        given = {NO_CONTROL: planner.base.without_control(), OWN: planner.base}
        jobs = {name: given[name] if plan is None else planned[plan] for name, plan in schedules.items()}
        own_runs = dict(zip(jobs, runner.all(jobs.values(), "Working out the odds"), strict=True))
        repeat_warnings(own_runs[BEST].summary["warning_codes"], runner.warn)
        drawn = {name: (job, conditions) for name, job in jobs.items()}
        outlook = Outlook.of(runner, drawn, own_runs, effort.fresh_draws, measure, target)
        rivals = [planner.job(trial.schedule) for trial in finals.trials.values() if trial.insects]
        other = NO_OTHER if scenario.drift else cross_check(runner, outlook, rivals, goal, conditions)
        rows = [
            {"plan": name, **_row(schedules[name], job, own_runs[name], goal), **outlook.columns(name)}
            | {"under_other_formulation": goal.value(other.runs[name]) if other.runs else math.nan}
            for name, job in jobs.items()
        ]
        table = _table(rows)

        priced = target is None and has_prices(limits.prices)
        spent, column = (attrgetter("price"), "cost") if priced else (attrgetter("insects"), "adults_planned")
        cheapest = [trial for trial in front(search.trials.values(), spent) if spent(trial) < spent(finalists.best)]
        on_front: Runs = dict.fromkeys(trial.schedule for trial in spaced_out(cheapest, effort.on_front))
        on_front |= {schedule: own_runs[name] for name, schedule in schedules.items() if schedule is not None}
        front_table = _front(runner, planner, goal, on_front, column)

        crews = {name: runner.crew_plan(job) for name, job in jobs.items()}
        for name in (BEST, CHEAPER):
            if schedule := schedules.get(name):
                crews[name].points["group"] = np.arange(len(schedule.places)) % schedule.rotate + 1
                crews[name].shapes["accessible_shore"] = shapely.MultiLineString(list(places.lines))
        adviser = Adviser(outlook, crews, chance)
        runners_up = [
            name for name in (CHEAPER, EVEN, OWN, TREATMENTS_ALONE) if jobs.get(name, jobs[BEST]) is not jobs[BEST]
        ]
        summary = runner.summary(
            objective=measure.name,
            budget=budget,
            max_insects=None if math.isinf(limits.insects) else float(limits.insects),
            **target_figures(target),
            target_chance=chance if target else None,
            target_reached=adviser.reaches(BEST) if target else None,
            target_reached_on=target.reached_on(own_runs[BEST]) if target else None,
            chance=outlook.columns(BEST)["chance"] if target else None,
            placing_matters=adviser.placing_matters(),
            other_formulation=other.formulation,
            advice_changes=other.changes,
            advice=[adviser.finding(), *other.verdict, *adviser.placing(), *adviser.cheaper()],
            seed=seed,
            **conditions.summary(),
            **outlook.summary(crews, [BEST, *runners_up]),
            best=records(table)[-1],
            plans=records(table),
        )
        tried, unbeaten = (
            [(spent(trial), measure.loss(trial.loss)) for trial in trials]
            for trials in (search.trials.values(), front(search.trials.values(), spent))
        )
        scores = {
            name: float(np.quantile(outlook.values(name), chance) if target else outlook.values(name).mean())
            for name in jobs
        }
        drawing = Drawing(measure, column, tried, unbeaten, scores, outlook.courses())
        best, crew = planner.scenario(finalists.best.schedule), crews[BEST]
        cheaper = planner.scenario(finalists.cheaper.schedule) if finalists.cheaper else None
    found = Optimisation(table, summary, inputs, best, crew.points, crew.releases, front_table, cheaper, crews, drawing)
    return saved(found, output)
