"""Finding the best release plan within limits, or the fewest insects that reach a target."""

import datetime
import math
from dataclasses import replace
from typing import Any

import numpy as np

from geohyacinth.common import InputError, Progress, check_number, check_whole
from geohyacinth.scenario.loading import input_files
from geohyacinth.scenario.schema import Scenario, as_scenario
from geohyacinth.scenario.sections.control import MAX_POINTS
from geohyacinth.studies.core.draws import Draws, Stream, checked_sd
from geohyacinth.studies.core.mats import mats_of
from geohyacinth.studies.core.measures import find_measure
from geohyacinth.studies.core.odds import Target
from geohyacinth.studies.core.outlook import with_outputs
from geohyacinth.studies.core.runner import PathName, Runner, running
from geohyacinth.studies.core.study import saved
from geohyacinth.studies.optimisation.designs import Limits
from geohyacinth.studies.optimisation.effort import Effort, for_screening
from geohyacinth.studies.optimisation.finals import Finalists, hold_finals
from geohyacinth.studies.optimisation.findings import Findings
from geohyacinth.studies.optimisation.mutations import Mutations
from geohyacinth.studies.optimisation.places import Places
from geohyacinth.studies.optimisation.race import Goal, Race
from geohyacinth.studies.optimisation.result import Optimisation
from geohyacinth.studies.optimisation.search import Search
from geohyacinth.studies.optimisation.translation import Planner, allowed_places, find_limits, own_designs

_USUAL_CHANCE = 0.8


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
        measure = target.measure if target else find_measure(objective or mats_of(scenario).usual_measure, idle)
        goal = Goal(measure, target, chance)
        search, finals, finalists = _search(for_screening(runner), places, limits, goal, conditions, effort)
        found = Findings(runner, planner, goal, finalists, conditions, effort).result(
            list(search.trials.values()),
            list(finals.trials.values()),
            inputs,
            budget=budget,
            max_insects=None if math.isinf(limits.insects) else float(limits.insects),
        )
    return saved(found, output)
