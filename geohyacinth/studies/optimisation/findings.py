"""From a search's winners to its result: the runs on the scenario's own cells, the tables and the summary."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import shapely

from geohyacinth.common import repeat_warnings
from geohyacinth.report.crew.plan import CrewPlan
from geohyacinth.studies.core.draws import Draws
from geohyacinth.studies.core.job import Job, RunOutput
from geohyacinth.studies.core.odds import target_figures
from geohyacinth.studies.core.outlook import Outlook
from geohyacinth.studies.core.plan_table import BEST, CHEAPER, EVEN, NO_CONTROL, OWN, TREATMENTS_ALONE, plan_row
from geohyacinth.studies.core.runner import Runner
from geohyacinth.studies.core.study import records
from geohyacinth.studies.optimisation.advice import Adviser
from geohyacinth.studies.optimisation.cross_check import NO_OTHER, CrossCheck, cross_check
from geohyacinth.studies.optimisation.designs import ReleaseSchedule
from geohyacinth.studies.optimisation.effort import Effort
from geohyacinth.studies.optimisation.figure import Drawing
from geohyacinth.studies.optimisation.finals import Finalists, spaced_out
from geohyacinth.studies.optimisation.race import Goal, Trial, front
from geohyacinth.studies.optimisation.result import Optimisation
from geohyacinth.studies.optimisation.translation import Planner

_SHAPE = ("adults_per_release", "every_days", "rotate")


@dataclass(frozen=True)
class _Entry:
    """A plan of a table. ``schedule`` is None if the search did not make it."""

    schedule: ReleaseSchedule | None
    job: Job
    own_run: RunOutput


class Findings:
    """Making one runs the table's plans: in the scenario's own weather, and in the fresh draws."""

    def __init__(
        self, runner: Runner, planner: Planner, goal: Goal, finalists: Finalists, draws: Draws, effort: Effort
    ) -> None:
        self._runner, self._planner, self._goal, self._finalists = runner, planner, goal, finalists
        self._draws, self._effort = draws, effort
        self._by_cost = goal.target is None and planner.is_priced
        self._entries = self._named_entries()
        repeat_warnings(self._entries[BEST].own_run.summary["warning_codes"], runner.warn)
        drawn = {name: (entry.job, draws) for name, entry in self._entries.items()}
        own_runs = {name: entry.own_run for name, entry in self._entries.items()}
        self._outlook = Outlook.of(runner, drawn, own_runs, effort.fresh_draws, goal.measure, goal.target)

    def _run(self, schedules: Iterable[ReleaseSchedule]) -> dict[ReleaseSchedule, _Entry]:
        jobs = {schedule: self._planner.job(schedule) for schedule in schedules}
        runs = self._runner.all(jobs.values(), "Running the best plans")
        return {schedule: _Entry(schedule, jobs[schedule], run) for schedule, run in zip(jobs, runs, strict=True)}

    def _named_entries(self) -> dict[str, _Entry]:
        base, finalists = self._planner.base, self._finalists
        given = {NO_CONTROL: base.without_control()} | ({OWN: base} if base.programmes else {})
        runs = self._runner.all(given.values(), "Running the best plans")
        entries = {name: _Entry(None, given[name], run) for name, run in zip(given, runs, strict=True)}
        found = {TREATMENTS_ALONE: ReleaseSchedule()} if base.treatments else {}
        found |= {CHEAPER: finalists.cheaper.schedule} if finalists.cheaper else {}
        found |= {EVEN: finalists.even.schedule} if finalists.best.insects else {}
        found |= {BEST: finalists.best.schedule}
        made = self._run(found.values())
        entries |= {name: made[schedule] for name, schedule in found.items()}
        order = (NO_CONTROL, TREATMENTS_ALONE, OWN, CHEAPER, EVEN, BEST)
        return {name: entries[name] for name in order if name in entries}

    def _rows(self, entries: Iterable[_Entry]) -> pd.DataFrame:
        goal, rows = self._goal, []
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
        """Some of the search's cheaper plans, and the table's: those that none beats in the scenario's own weather."""
        entries = {entry.schedule: entry for entry in self._entries.values() if entry.schedule is not None}
        cheaper = [trial for trial in unbeaten if self._spent(trial) < self._spent(self._finalists.best)]
        schedules = (trial.schedule for trial in spaced_out(cheaper, self._effort.on_front))
        entries |= self._run(schedule for schedule in schedules if schedule not in entries)
        table = self._rows(entries.values())
        table = table.assign(loss=self._goal.measure.loss(table[self._goal.measure.name]))
        table = table.sort_values([effort_column, "loss"], kind="stable")
        better = table["loss"] < table["loss"].cummin().shift(fill_value=math.inf)
        return table[better].drop(columns="loss").reset_index(drop=True)

    def _crew(self, entry: _Entry) -> CrewPlan:
        crew = self._runner.crew_plan(entry.job)
        if entry.schedule is not None:
            crew.points["group"] = np.arange(len(entry.schedule.places)) % entry.schedule.rotate + 1
            crew.shapes["accessible_shore"] = shapely.MultiLineString(list(self._planner.places.lines))
        return crew

    def _drawing(self, tried: Sequence[Trial], unbeaten: Sequence[Trial], effort_column: str) -> Drawing:
        goal, outlook = self._goal, self._outlook

        def placed(trials: Sequence[Trial]) -> list[tuple[float, float]]:
            return [(self._spent(trial), goal.measure.loss(trial.loss)) for trial in trials]

        def score(values: np.ndarray) -> float:
            return float(np.quantile(values, goal.chance) if goal.target else values.mean())

        scores = {name: score(outlook.values(name)) for name in self._entries}
        return Drawing(goal.measure, effort_column, placed(tried), placed(unbeaten), scores, outlook.courses())

    def _verdicts(self, crews: dict[str, CrewPlan], other: CrossCheck) -> dict[str, Any]:
        target, best = self._goal.target, self._entries[BEST]
        adviser = Adviser(self._outlook, crews, self._goal.chance)
        runners_up = [
            name for name in (CHEAPER, EVEN, OWN, TREATMENTS_ALONE) if self._entries.get(name, best) is not best
        ]
        return {
            **target_figures(target),
            "target_chance": self._goal.chance if target else None,
            "target_reached": adviser.reaches(BEST) if target else None,
            "target_reached_on": target.reached_on(best.own_run) if target else None,
            "chance": self._outlook.columns(BEST)["chance"] if target else None,
            "placing_matters": adviser.placing_matters(),
            "other_formulation": other.formulation,
            "advice_changes": other.changes,
            "advice": [adviser.finding(), *other.verdict, *adviser.placing(), *adviser.cheaper()],
            **self._outlook.summary(crews, [BEST, *runners_up]),
        }

    def result(
        self, tried: Sequence[Trial], rivals: Sequence[Trial], inputs: Sequence[Path], **limits: float | None
    ) -> Optimisation:
        """``tried`` are the plans of the search, and ``rivals`` those of the finals."""
        runner, planner, finalists = self._runner, self._planner, self._finalists
        other = NO_OTHER
        if not runner.base.scenario.drift:
            jobs = [planner.job(trial.schedule) for trial in rivals if trial.insects]
            other = cross_check(runner, self._outlook, jobs, self._goal, self._draws)
        table, crews = self._table(other), {name: self._crew(entry) for name, entry in self._entries.items()}
        unbeaten, effort_column = front(tried, self._spent), "cost" if self._by_cost else "adults_planned"
        front_table = self._front(unbeaten, effort_column)
        summary = runner.summary(
            objective=self._goal.measure.name,
            **limits,
            **self._verdicts(crews, other),
            seed=self._draws.seed,
            **self._draws.summary(),
            best=records(table)[-1],
            plans=records(table),
        )
        return Optimisation(
            table,
            summary,
            inputs,
            scenario=planner.scenario(finalists.best.schedule),
            points=crews[BEST].points,
            schedule=crews[BEST].releases,
            front=front_table,
            cheaper=planner.scenario(finalists.cheaper.schedule) if finalists.cheaper else None,
            _crews=crews,
            _drawing=self._drawing(tried, unbeaten, effort_column),
        )
