"""Finding the best release plan within limits, or the fewest insects that reach a target."""

import datetime
import math
from collections.abc import Sequence
from dataclasses import replace
from operator import attrgetter
from typing import Any

import numpy as np
import pandas as pd

from geohyacinth.common import InputError, Progress, check_number, check_whole, repeat_warnings
from geohyacinth.common.dates import date_argument
from geohyacinth.scenario.loading import input_files
from geohyacinth.scenario.schema import Scenario, as_scenario
from geohyacinth.scenario.sections.control import MAX_POINTS
from geohyacinth.studies.core.job import Job, RunOutput
from geohyacinth.studies.core.measures import MEASURES, Measure, find_measure, other_formulation
from geohyacinth.studies.core.plan_table import BEST, EVEN, NO_CONTROL, OWN, plan_row
from geohyacinth.studies.core.runner import PathName, Runner, running
from geohyacinth.studies.core.study import records, saved
from geohyacinth.studies.optimisation.advice import Contender, advise, cheapest_near_best
from geohyacinth.studies.optimisation.designs import ReleaseSchedule
from geohyacinth.studies.optimisation.mutations import Mutations
from geohyacinth.studies.optimisation.result import Optimisation, crew_schedule
from geohyacinth.studies.optimisation.search import Goal, Search, Trial, front
from geohyacinth.studies.optimisation.translation import Planner, allowed_places, find_limits, has_prices, own_designs

_BY_DATE = Measure("lowest_biomass_by_date_pct", "lowest biomass by the date", "% of the start")
_MAX_RIVALS = 24


def _default_runs(runner: Runner) -> int:
    """Fewer on a larger water. It goes by the size and not by the clock, so that a search repeats."""
    tile_days = len(runner.site.grid.mesh) * runner.base.scenario.time.days
    return int(np.clip(3.6e6 / tile_days, 160, 640))


def _by_day(scenario: Scenario, by: Any) -> int:
    time = scenario.time
    day = time.days if by is None else time.day_of(date_argument(by, f"by = {by!r} is not possible."))
    if not 0 < day <= time.days:
        raise InputError(
            f"by = {by} is outside the run ({time.start} to {time.date_of(time.days)}). Correct it, or [time]."
        )
    return day


def _shape(schedule: ReleaseSchedule | None) -> dict[str, Any]:
    if schedule is None or not schedule.adults:
        return dict.fromkeys(("adults_per_release", "every_days", "rotate"))
    return {"adults_per_release": schedule.adults, "every_days": schedule.every_days, "rotate": schedule.rotate}


def _row(schedule: ReleaseSchedule | None, job: Job, record: RunOutput, goal: Goal) -> dict[str, Any]:
    return _shape(schedule) | plan_row(job, record) | {goal.measure.name: goal.value(record)}


def _table(rows: Sequence[dict[str, Any]]) -> pd.DataFrame:
    return pd.DataFrame(rows).astype(dict.fromkeys(_shape(None), "Int64") | {"within_rearing_limit": object})


def _rivals(search: Search, goal: Goal, most: int) -> list[Trial]:
    """Good plans of other kinds: the best of each rhythm, the plain plans and the front, in turn."""
    ranked = sorted((trial for trial in search.trials.values() if trial.insects), key=goal.order)
    rhythms = {trial.schedule.every_days: trial for trial in reversed(ranked)}.values()
    cheaper = front(ranked, lambda trial: trial.insects)[::-1]
    lists = [
        sorted(rhythms, key=goal.order),
        [t for t in search.trials.values() if t.insects],
        cheaper[:: max(len(cheaper) // 8, 1)],
    ]
    in_turn = (trials[i] for i in range(most) for trials in lists if i < len(trials))
    return list({trial.schedule: trial for trial in in_turn}.values())[:most]


def _contenders(runner: Runner, search: Search, planner: Planner, goal: Goal, rivals: int) -> list[Contender]:
    """The plans of the table and then some rivals, each under both formulations."""
    base, best = planner.base, search.best
    even = best
    if best.insects and (even := search.evenly_spaced(best)) is search.best:
        best = even
    named: list[tuple[str, Job, ReleaseSchedule | None]] = [(NO_CONTROL, base.without_control(), ReleaseSchedule())]
    named += [("Treatments alone", planner.job(ReleaseSchedule()), ReleaseSchedule())] if base.treatments else []
    named += [(OWN, base, None)] if base.programmes else []
    named += [(EVEN, planner.job(even.schedule), even.schedule)] if best.insects else []
    named += [(BEST, planner.job(best.schedule), best.schedule)]
    named += [("", planner.job(trial.schedule), trial.schedule) for trial in _rivals(search, goal, rivals)]

    other = base.scenario.updated({"model.formulation": other_formulation(base.scenario.model.formulation)})
    stage = "Trying the other formulation"
    here = runner.all((job for name, job, _ in named if name), stage)
    here += [search.trials[schedule].record for name, _, schedule in named if not name and schedule]
    there = runner.all((replace(job, scenario=other) for _, job, _ in named), stage)
    return [Contender(*entry, *pair) for entry, pair in zip(named, zip(here, there, strict=True), strict=True)]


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
    output: PathName | None = None,
    scheduler: Any = None,
    threads: int | None = None,
    progress: Progress | bool | None = None,
) -> Optimisation:
    """Search for a release plan: how many insects, how often, from when, and at which places.

    The plan replaces the scenario's releases, and keeps to its rearing limit. Treatments stay as they are.

    >>> optimise("scenario.toml", budget=100_000)                   # the least weed for this money
    >>> optimise("scenario.toml", target_pct=50, by="2027-12-01")   # the fewest insects that halve it

    Args:
        budget: The most that the plan may cost, with its treatments.
        max_insects: The most insects over the whole plan.
        max_points: The most release points; by default one for every 3 m of accessible shore, up to 500.
        target_pct: Seek the fewest insects that bring biomass down to this percentage of the start.
        by: The date by which to reach the target; by default the end of the run.
        objective: Without a target, what to improve: ``mean_biomass_pct`` (the default), or another
            measure that ``compare`` ranks by, such as ``net_benefit``.
        access: Roads or banks from which to choose places, with ``access_distance``, as under
            ``[[releases]]``. By default the shore that the scenario's releases reach, or their points.
        runs: How many plans to try: by default 640 on a small pond, down to 160 on larger waters.
        seed: Another seed searches along another path.

    ``geohyacinth.studies`` describes the other options.
    """
    scenario, seed = as_scenario(scenario), check_whole("seed", seed, 0, 2**32 - 1)
    budget = None if budget is None else check_number("budget", budget, 0, 1e15)
    max_insects = None if max_insects is None else check_number("max_insects", max_insects, 1, 1e15)
    target = None if target_pct is None else check_number("The target, a percentage,", target_pct, 0, 1e6)
    max_points = None if max_points is None else check_whole("max_points", max_points, 1, MAX_POINTS)
    runs = None if runs is None else check_whole("runs", runs, 8, 100_000)
    if target is None and by is not None:
        raise InputError("A date to reach needs a target. Give the biomass to reach by then, in percent of the start.")
    if target is not None and objective is not None:
        raise InputError("Give either a target or an objective: with a target, the objective is the fewest insects.")
    goal = Goal(_BY_DATE, target, _by_day(scenario, by))
    inputs = input_files(scenario)
    if access is not None:
        inputs += input_files(scenario.updated({"releases": [{"adults": 0, "count": 1, "access": access}]}))

    with running(scenario, Optimisation, inputs, output, scheduler, threads, progress) as runner:
        places = allowed_places(runner, access, access_distance)
        limits = find_limits(runner, goal, budget, max_insects, min(max_points or places.sensible_count, len(places)))
        planner = Planner(replace(runner.base, curves=("biomass_pct",)), places)
        runs = runs or _default_runs(runner)
        runner.expect(runs + (rivals := min(_MAX_RIVALS, max(runs // 8, 4))) + 10)
        if target is None:
            [idle] = runner.all([planner.job(ReleaseSchedule())], "Searching for a plan")
            goal = replace(goal, measure=find_measure(objective or "mean_biomass_pct", idle, MEASURES))
        mutations = Mutations(places, limits, runner.setup.celsius, np.random.default_rng(seed))
        search = Search(runner, goal, mutations, planner.job, has_prices(limits.prices))
        search.run([design for design in own_designs(runner, places) if len(design.places) <= limits.points], runs)
        contenders = _contenders(runner, search, planner, goal, rivals)

        named = {contender.name: contender for contender in contenders if contender.name}
        rows = [
            {"plan": name, **_row(c.schedule, c.job, c.here, goal), "under_other_formulation": goal.value(c.there)}
            for name, c in named.items()
        ]
        table, winner = _table(rows), named[BEST]
        assert winner.schedule is not None
        repeat_warnings(winner.here.summary["warning_codes"], runner.warn)
        summary = runner.summary(
            objective=goal.measure.name,
            budget=budget,
            max_insects=None if math.isinf(limits.insects) else float(limits.insects),
            **advise(contenders, goal, limits),
            seed=seed,
            best=records(table)[-1],
            plans=records(table),
        )
        best = planner.scenario(winner.schedule)
        points, schedule = crew_schedule(winner.schedule, places, scenario.time)
        effort = attrgetter("price" if target is None else "insects")
        unbeaten = front(search.trials.values(), effort)
        front_table = _table([_row(t.schedule, planner.job(t.schedule), t.record, goal) for t in unbeaten])
        currency = limits.prices.currency if has_prices(limits.prices) else None
        summary["advice"] += cheapest_near_best(unbeaten, goal, scenario.time, currency)
        drawing = {
            "measure": goal.measure,
            "priced": target is None and has_prices(limits.prices),
            "tried": [(effort(trial), goal.value(trial.record)) for trial in search.trials.values()],
            "curves": {name: contender.here.arrays["biomass_pct"] for name, contender in named.items()},
            "other_curve": winner.there.arrays["biomass_pct"],
            "water": runner.site.grid.water,
            "shore": places.lines,
        }
    return saved(Optimisation(table, summary, inputs, best, points, schedule, front_table, drawing), output)
