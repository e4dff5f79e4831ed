"""Finding the best release plan within limits, or the fewest insects that reach a target."""

import datetime
import math
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from geohyacinth.biology.agents import prefixed
from geohyacinth.common import InputError, Progress, check_number, check_whole
from geohyacinth.scenario.formulations import agent_keys
from geohyacinth.scenario.loading import input_files
from geohyacinth.scenario.schema import Scenario, as_scenario
from geohyacinth.scenario.sections.control import MAX_POINTS
from geohyacinth.studies.core.draws import Draws, Stream, checked_sd
from geohyacinth.studies.core.mats import is_field, mats_of
from geohyacinth.studies.core.measures import find_measure
from geohyacinth.studies.core.odds import Target
from geohyacinth.studies.core.outlook import with_outputs
from geohyacinth.studies.core.runner import PathName, Runner, running
from geohyacinth.studies.core.study import saved
from geohyacinth.studies.optimisation.designs import Limits
from geohyacinth.studies.optimisation.effort import Effort, for_screening
from geohyacinth.studies.optimisation.finals import Winners, hold_finals, pick_winners
from geohyacinth.studies.optimisation.findings import Findings
from geohyacinth.studies.optimisation.ladder import Ladder
from geohyacinth.studies.optimisation.mutations import Mutations
from geohyacinth.studies.optimisation.race import Goal, Race, Trial
from geohyacinth.studies.optimisation.result import Optimisation
from geohyacinth.studies.optimisation.search import Search
from geohyacinth.studies.optimisation.sizes import time_for_money
from geohyacinth.studies.optimisation.translation import Planner, allowed_places, find_limits, own_designs, with_agent

_USUAL_CHANCE = 0.8
_STEP_UP = 2
"""A plan that misses its target on the scenario's own cells is tried with this many times the insects."""


class _Search(NamedTuple):
    """A finished search: the race in which plans were found, that in which they were chosen, and the winners."""

    race: Race
    finals: Race
    winners: Winners


def _search(runner: Runner, planner: Planner, limits: Limits, goal: Goal, draws: Draws, effort: Effort) -> _Search:
    places = planner.places
    mutations = Mutations(places, limits, runner.setup.celsius, np.random.default_rng(draws.seed))
    seeds = [
        design for design in own_designs(runner.base, planner.agent, places) if len(design.places) <= limits.points
    ]
    if is_field(runner.base.scenario):
        if goal.target is not None:
            # A plan has the required chance if it works on the slowest water that must still meet the target.
            draws = replace(draws, fixed_share=max(1 - goal.chance, 0.02))
        race = Race(runner, planner, goal, draws, Stream.SEARCH, effort.search_draws)
        Ladder(places, limits).climb(race, seeds)
        if effort.plans > len(race.trials):
            Search(race, mutations).run([], effort.plans)
        return _Search(race, race, pick_winners(race, mutations))
    race = Race(runner, planner, goal, draws, Stream.SEARCH, effort.search_draws)
    Search(race, mutations).run(seeds, effort.plans)
    finals = Race(runner, planner, goal, draws, Stream.FINALS, effort.final_draws)
    return _Search(race, finals, hold_finals(finals, race, mutations, effort.finalists))


def _larger_than(trial: Trial, search: _Search, ladder: Ladder) -> Trial | None:
    """Return a plan with more insects than one that met the target in the search, if the limits allow one."""
    if not search.finals.goal.met(search.winners.best.loss):
        return None
    design = ladder.of_size(max(_STEP_UP * trial.insects, 1), trial.design)
    schedule = ladder.fit(design)
    return search.finals.enter({schedule: design})[0] if schedule.insects > trial.insects else None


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
    agent: str | Path | None = None,
    output: PathName | None = None,
    scheduler: Any = None,
    threads: int | None = None,
    progress: Progress | bool | None = None,
) -> Optimisation:
    """Search for a release plan: how many insects, how often, from when, and at which places.

    The plan replaces the scenario's releases of one agent, and keeps to that agent's rearing limit. Treatments and the
    other agents' releases stay as they are. Plans are judged over the same draws, and the odds come from fresh ones on
    the scenario's own cells. If insects are established and releases add next to nothing, it recommends none.

    Args:
        scenario: A ``Scenario``, or its file.
        budget: The most that the plan may cost, with its treatments and the other agents' releases.
        max_insects: The most insects of the agent over the whole plan.
        max_points: The most release points; by default one for every 5 m of accessible shore, up to 500,
            or up to 20 where mats drift.
        target_pct: Seek the fewest insects that bring biomass down to this percentage of the start.
        by: The date by which to reach the target; by default the end of the run.
        objective: Without a target, what to improve: a measure that ``compare`` ranks by, such as
            ``net_benefit``. By default the mean biomass, or the mean cover where mats drift.
        access: Roads or banks from which to choose places, as under ``[[releases]]``. By default the shore that the
            scenario's releases reach, or their points.
        access_distance: How many metres from ``access`` the shore can be reached.
        runs: How many plans to try: by default 640 on a small pond, down to 160 on larger waters, and 128 for drifting
            mats under cohort. The field formulation needs only about 20, and any more are tried by evolution.
        seed: Another seed searches along another path.
        target_cover_pct: In place of ``target_pct``: a percentage of the water, under which the cover must stay for
            90 days.
        chance: The share of the draws in which the target must be met; by default 0.8.
        min_spacing: The least distance between two points, in metres.
        draws: How many fresh draws give the odds: by default 200 on a pond, down to 20 on larger waters.
        temperature_sd: As in ``ensemble``.
        agent: Whose releases to plan: ``weevil``, ``planthopper``, or a species file. By default the one agent that the
            scenario releases, or else the first that is established.
        output: A folder for the files. ``help(geohyacinth.studies)`` describes this and the next three.
        scheduler: A Dask scheduler.
        threads: How many runs to make at once.
        progress: Whether to show a bar.

    Returns:
        The best plan as a scenario, with its points, schedule and odds, beside the plans that it was compared with.

    Raises:
        InputError: If there is nothing to aim for, or the limits leave no room for a release.

    Example:
        In the folder that geohyacinth came in:

        >>> import geohyacinth as gh
        >>> from geohyacinth.studies import optimise
        >>> pond = gh.Scenario.from_file("data/pond/scenario.toml", {"time.days": 60})
        >>> plan = optimise(pond, max_insects=2000, runs=8, draws=2, temperature_sd=0, progress=False)
        >>> 0 < int(plan.schedule["adults"].sum()) <= 2000
        True
    """
    scenario, planned = with_agent(as_scenario(scenario), agent)
    seed = check_whole("seed", seed, 0, 2**32 - 1)
    budget = None if budget is None else check_number("budget", budget, 0, 1e15)
    max_insects = None if max_insects is None else check_number("max_insects", max_insects, 1, 1e15)
    max_points = None if max_points is None else check_whole("max_points", max_points, 1, MAX_POINTS)
    runs = None if runs is None else check_whole("runs", runs, 8, 100_000)
    fresh = None if draws is None else check_whole("draws", draws, 2, 100_000)
    min_spacing = check_number("min_spacing", min_spacing, 0, 1e5)
    temperature_sd = checked_sd(temperature_sd)
    target = Target.given(scenario.time, target_pct, target_cover_pct, by)
    if target is not None and objective is not None:
        raise InputError("Give either a target or an objective: with a target, the objective is the fewest insects.")
    if target is None and chance is not None:
        raise InputError("A chance needs a target. Give the biomass or the cover to reach with that chance.")
    chance = _USUAL_CHANCE if chance is None else check_number("chance, a share of the draws,", chance, 0.01, 1)
    inputs = input_files(scenario)
    if access is not None:
        of_access = {"agent": agent_keys(scenario)[planned], "adults": 0, "count": 1, "access": access}
        inputs += input_files(scenario.updated({"releases": [of_access]}))

    with running(scenario, Optimisation, inputs, output, scheduler, threads, progress) as runner:
        places = allowed_places(runner, planned, access, access_distance, min_spacing)
        limits = find_limits(runner, planned, places, target, budget, max_insects, max_points)
        counted = [prefixed(name, "adults") for name in agent_keys(scenario)]
        planner = Planner(with_outputs(runner.base, runner).with_curves("biomass_kg", *counted), places, planned)
        effort = Effort.usual(runner, runs, fresh)
        conditions = Draws.plan(runner, runner.base, None, temperature_sd, seed)
        runner.expect(effort.runs)
        [idle] = runner.all([planner.base.without_control()], "Searching for a plan")
        measure = target.measure if target else find_measure(objective or mats_of(scenario).usual_measure, idle)
        goal = Goal(measure, target, chance)

        screening = for_screening(runner)
        quick_planner = Planner(replace(screening.base, curves=(target.curve,) if target else ()), places, planned)
        search = _search(screening, quick_planner, limits, goal, conditions, effort)
        findings = Findings(runner, planner, goal, search.winners, conditions, effort)
        bought = []
        if is_field(scenario):
            findings.hold_on_own_cells(lambda trial: _larger_than(trial, search, Ladder(places, limits)))
            findings.drop_if_it_adds_little(search.race.idle)
            if findings.winners.best.insects:
                bought = time_for_money(screening, quick_planner, limits, findings.winners.best, conditions)
        found = findings.result(
            list(search.race.trials.values()),
            list(search.finals.trials.values()),
            bought,
            inputs,
            budget=budget,
            max_insects=None if math.isinf(limits.insects) else float(limits.insects),
        )
    return saved(found, output)
