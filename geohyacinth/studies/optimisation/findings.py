"""From a search's winners to its result: the runs on the scenario's own cells, the tables and the summary."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import shapely

from geohyacinth.biology.agents import agent_name, prefixed
from geohyacinth.common import repeat_warnings
from geohyacinth.report.crew.plan import CrewPlan
from geohyacinth.report.crew.surveys import adults_per_plant, findable_adults
from geohyacinth.studies.core.draws import Draws
from geohyacinth.studies.core.job import Job, RunOutput
from geohyacinth.studies.core.mats import is_field, mats_of
from geohyacinth.studies.core.odds import target_figures
from geohyacinth.studies.core.outlook import Outlook
from geohyacinth.studies.core.plan_table import (
    BEST,
    CHEAPER,
    EVEN,
    NO_CONTROL,
    NOT_WORTH_IT,
    OTHERS_ALONE,
    OWN,
    TREATMENTS_ALONE,
    plan_row,
)
from geohyacinth.studies.core.runner import Runner
from geohyacinth.studies.core.study import records
from geohyacinth.studies.core.time_for_money import time_for_money_text
from geohyacinth.studies.optimisation.advice import Adviser
from geohyacinth.studies.optimisation.cross_check import NO_OTHER, CrossCheck, cross_check
from geohyacinth.studies.optimisation.designs import ReleaseSchedule
from geohyacinth.studies.optimisation.effort import Effort
from geohyacinth.studies.optimisation.figure import Drawing
from geohyacinth.studies.optimisation.finals import Winners, spaced_out
from geohyacinth.studies.optimisation.race import Goal, Trial, front
from geohyacinth.studies.optimisation.result import Optimisation
from geohyacinth.studies.optimisation.sizes import establishment_caution
from geohyacinth.studies.optimisation.translation import Planner

_SHAPE = ("adults_per_release", "every_days", "rotate")
_ORDER = (NO_CONTROL, TREATMENTS_ALONE, OTHERS_ALONE, OWN, CHEAPER, EVEN, NOT_WORTH_IT, BEST)
_MOST_STEPS_UP = 3


@dataclass(frozen=True)
class _Entry:
    """A plan of a table. ``schedule`` is None if the search did not make it."""

    schedule: ReleaseSchedule | None
    job: Job
    own_run: RunOutput


class Findings:
    """Runs the table's plans on the scenario's own cells: in its own weather, and in the fresh draws.

    Attributes:
        winners: The winners. The best of them may differ from the search's, after ``hold_on_own_cells``.
    """

    def __init__(
        self, runner: Runner, planner: Planner, goal: Goal, winners: Winners, draws: Draws, effort: Effort
    ) -> None:
        self._runner = runner
        self._planner = planner
        self._goal = goal
        self._draws = draws
        self._effort = effort
        self._by_cost = goal.target is None and planner.is_priced
        self.winners = winners
        self._entries = self._named_entries()
        self._outlook = self._outlook_of(self._entries)

    def _outlook_of(self, entries: dict[str, _Entry]) -> Outlook:
        drawn = {name: (entry.job, self._draws) for name, entry in entries.items()}
        own_runs = {name: entry.own_run for name, entry in entries.items()}
        goal = self._goal
        return Outlook.of(self._runner, drawn, own_runs, self._effort.fresh_draws, goal.measure, goal.target)

    def _run(self, schedules: Iterable[ReleaseSchedule]) -> dict[ReleaseSchedule, _Entry]:
        jobs = {schedule: self._planner.job(schedule) for schedule in schedules}
        runs = self._runner.all(jobs.values(), "Running the best plans")
        return {schedule: _Entry(schedule, jobs[schedule], run) for schedule, run in zip(jobs, runs, strict=True)}

    @property
    def _idle(self) -> str:
        """The name of the plan that lacks only the releases that are being planned."""
        if self._planner.others:
            return OTHERS_ALONE
        return TREATMENTS_ALONE if self._planner.base.treatments else NO_CONTROL

    def _named_entries(self) -> dict[str, _Entry]:
        base = self._planner.base
        winners = self.winners
        given = {NO_CONTROL: base.without_control()} | ({OWN: base} if self._planner.has_own_plan else {})
        runs = self._runner.all(given.values(), "Running the best plans")
        entries = {name: _Entry(None, given[name], run) for name, run in zip(given, runs, strict=True)}
        found = {} if self._idle == NO_CONTROL else {self._idle: ReleaseSchedule()}
        found |= {CHEAPER: winners.cheaper.schedule} if winners.cheaper else {}
        found |= {EVEN: winners.even.schedule} if winners.best.insects and not is_field(base.scenario) else {}
        found |= {BEST: winners.best.schedule}
        made = self._run(found.values())
        entries |= {name: made[schedule] for name, schedule in found.items()}
        return {name: entries[name] for name in _ORDER if name in entries}

    def _recommend(self, best: Trial, entry: _Entry, runs: list[RunOutput]) -> None:
        """Put another plan in the place of the best, with its runs in the fresh draws."""
        self.winners = Winners(best, best, None)
        entries = {name: one for name, one in self._entries.items() if name != CHEAPER} | {BEST: entry}
        all_runs = self._outlook.runs | {BEST: runs}
        self._entries = {name: entries[name] for name in _ORDER if name in entries}
        self._outlook = replace(
            self._outlook,
            jobs={name: one.job for name, one in self._entries.items()},
            runs={name: all_runs[name] for name in self._entries},
        )

    def hold_on_own_cells(self, larger_than: Callable[[Trial], Trial | None]) -> None:
        """Step the best plan up while it misses the target on the scenario's own cells, and a larger one is allowed."""
        for _ in range(_MOST_STEPS_UP):
            if self._goal.target is None or self._outlook.columns(BEST)["chance"] >= self._goal.chance:
                return
            larger = larger_than(self.winners.best)
            if larger is None:
                return
            [entry] = self._run([larger.schedule]).values()
            self._recommend(larger, entry, self._outlook_of({BEST: entry}).runs[BEST])

    def drop_if_it_adds_little(self, idle: Trial) -> None:
        """Recommend the ``idle`` plan if the best adds next to nothing to the insects that are established."""
        outlook = self._outlook
        if not self.winners.best.insects or not outlook.adds_little(BEST, self._idle):
            return
        if self._goal.target is not None:
            chances = [outlook.columns(name)["chance"] for name in (self._idle, BEST)]
            if chances[0] < self._goal.chance <= chances[1]:
                return  # however little they add, they are what meets the target
        self._entries[NOT_WORTH_IT] = self._entries[BEST]
        self._outlook = replace(outlook, runs=outlook.runs | {NOT_WORTH_IT: outlook.runs[BEST]})
        self._recommend(idle, replace(self._entries[self._idle], schedule=idle.schedule), outlook.runs[self._idle])

    def _rows(self, entries: Iterable[_Entry]) -> pd.DataFrame:
        goal = self._goal
        rows = []
        for entry in entries:
            shape: dict[str, Any] = dict.fromkeys(_SHAPE)
            if entry.schedule is not None and entry.schedule.adults:
                plan = entry.schedule
                shape = dict(zip(_SHAPE, (plan.adults, plan.every_days, plan.rotate), strict=True))
            rows.append(shape | plan_row(entry.job, entry.own_run) | {goal.measure.name: goal.value(entry.own_run)})
        return pd.DataFrame(rows).astype(dict.fromkeys(_SHAPE, "Int64") | {"within_rearing_limit": object})

    def _table(self, other: CrossCheck) -> pd.DataFrame:
        table = self._rows(self._entries.values()).join(pd.DataFrame(map(self._outlook.columns, self._entries)))
        table.insert(0, "plan", list(self._entries))
        there = [self._goal.value(other.runs[name]) if other.runs else math.nan for name in self._entries]
        return table.assign(under_other_formulation=there)

    def _spent(self, trial: Trial) -> float:
        return trial.price if self._by_cost else trial.insects

    def _front(self, unbeaten: Sequence[Trial], effort_column: str) -> pd.DataFrame:
        """Return the plans that none beats in the scenario's own weather, of the table's and some cheaper ones."""
        entries = {entry.schedule: entry for entry in self._entries.values() if entry.schedule is not None}
        cheaper = [trial for trial in unbeaten if self._spent(trial) < self._spent(self.winners.best)]
        schedules = (trial.schedule for trial in spaced_out(cheaper, self._effort.on_front))
        entries |= self._run(schedule for schedule in schedules if schedule not in entries)
        table = self._rows(entries.values())
        table = table.assign(loss=self._goal.measure.loss(table[self._goal.measure.name]))
        table = table.sort_values([effort_column, "loss"], kind="stable")
        better = table["loss"] < table["loss"].cummin().shift(fill_value=math.inf)
        return table[better].drop(columns="loss").reset_index(drop=True)

    def _crew(self, name: str) -> CrewPlan:
        """Return a plan's releases of all agents, with the surveys to make."""
        entry = self._entries[name]
        crew = self._runner.crew_plan(entry.job)
        if entry.schedule is not None:
            # The planned agent's points come first. Those of the others take no turns with them.
            groups = np.arange(len(entry.schedule.places)) % entry.schedule.rotate + 1
            crew.points["group"] = np.r_[groups, np.ones(len(crew.points) - len(groups), int)]
            crew.shapes["accessible_shore"] = shapely.MultiLineString(list(self._planner.places.lines))
        if name not in (BEST, CHEAPER):
            return crew
        loads = {}
        for agent in dict.fromkeys(programme.agent for programme in entry.job.programmes):
            by_run = []
            for run in self._outlook.runs[name]:
                biomass_kg = run.arrays["biomass_kg"]
                adults = findable_adults(agent, run.arrays[prefixed(agent, "adults")], biomass_kg)
                by_run.append(adults_per_plant(adults, biomass_kg, entry.job.parameters["plant_mass"]))
            loads[agent] = np.array(by_run)
        scenario = entry.job.scenario
        return crew.with_surveys(scenario.time.start, loads, for_update=is_field(scenario))

    def _drawing(self, tried: Sequence[Trial], unbeaten: Sequence[Trial], effort_column: str) -> Drawing:
        goal = self._goal
        outlook = self._outlook

        def placed(trials: Sequence[Trial]) -> list[tuple[float, float]]:
            return [(self._spent(trial), goal.measure.loss(trial.loss)) for trial in trials]

        def score(values: np.ndarray) -> float:
            return float(np.quantile(values, goal.chance) if goal.target else values.mean())

        scores = {name: score(outlook.values(name)) for name in self._entries}
        return Drawing(goal.measure, effort_column, placed(tried), placed(unbeaten), scores, outlook.courses())

    def _verdicts(self, crews: dict[str, CrewPlan], other: CrossCheck, bought: list[dict[str, Any]]) -> dict[str, Any]:
        target = self._goal.target
        best = self._entries[BEST]
        agent = self._planner.agent
        scenario = best.job.scenario
        adviser = Adviser(
            self._outlook, {name: crew.of_agent(agent) for name, crew in crews.items()}, self._goal.chance
        )
        names = (NOT_WORTH_IT, CHEAPER, EVEN, OWN, OTHERS_ALONE, TREATMENTS_ALONE)
        runners_up = [name for name in names if self._entries.get(name, best).job is not best.job]
        cautions = []
        if is_field(scenario):
            is_established = any(agent_name(section.agent) == agent for section in scenario.established)
            cautions = establishment_caution(agent, self.winners.best.insects, is_established=is_established)
        opening = "With the best plan" if self.winners.best.insects else "Without these releases"
        return {
            "agent": agent,
            **target_figures(target),
            "target_chance": self._goal.chance if target else None,
            "target_reached": adviser.reaches(BEST) if target else None,
            "target_reached_on": target.reached_on(best.own_run) if target else None,
            "chance": self._outlook.columns(BEST)["chance"] if target else None,
            "placing_matters": adviser.placing_matters(),
            "ties_own_plan": adviser.ties_own_plan(),
            "releases_add_little": NOT_WORTH_IT in self._entries,
            "time_for_money": bought,
            "plan_cautions": cautions,
            "other_formulation": other.formulation,
            "advice_changes": other.changes,
            "advice": [
                *self._outlook.dates_text(BEST, opening),
                adviser.finding(),
                *cautions,
                *time_for_money_text(bought, best.own_run.summary["currency"]),
                *other.verdict,
                *adviser.placing(),
                *adviser.cheaper(),
                *self._outlook.notes(),
            ],
            **self._outlook.summary(crews, [BEST, *runners_up]),
        }

    def result(
        self,
        tried: Sequence[Trial],
        rivals: Sequence[Trial],
        bought: list[dict[str, Any]],
        inputs: Sequence[Path],
        **limits: float | None,
    ) -> Optimisation:
        """Return the study.

        Args:
            tried: The plans of the search.
            rivals: Those of the finals.
            bought: What ``sizes.time_for_money`` gave, if anything.
            inputs: The files that the study must not write over.
            **limits: The limits of the search, for the summary.
        """
        runner = self._runner
        planner = self._planner
        winners = self.winners
        repeat_warnings(self._entries[BEST].own_run.summary["warning_codes"], runner.warn)
        other = NO_OTHER
        if mats_of(runner.base.scenario).has_two_formulations:
            jobs = [planner.job(trial.schedule) for trial in rivals if trial.insects]
            other = cross_check(runner, self._outlook, jobs, self._goal, self._draws)
        table = self._table(other)
        crews = {name: self._crew(name) for name in self._entries}
        unbeaten = front(tried, self._spent)
        effort_column = "cost" if self._by_cost else "adults_planned"
        front_table = self._front(unbeaten, effort_column)
        summary = runner.summary(
            objective=self._goal.measure.name,
            **limits,
            **self._verdicts(crews, other, bought),
            seed=self._draws.seed,
            **self._draws.summary(),
            best=records(table)[-1],
            plans=records(table),
        )
        return Optimisation(
            table,
            summary,
            inputs,
            scenario=planner.scenario(winners.best.schedule),
            points=crews[BEST].points,
            schedule=crews[BEST].releases,
            front=front_table,
            cheaper=planner.scenario(winners.cheaper.schedule) if winners.cheaper else None,
            _crews=crews,
            _drawing=self._drawing(tried, unbeaten, effort_column),
        )
