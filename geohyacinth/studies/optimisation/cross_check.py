"""The best plan under the other formulation. That can show that the advice changes, but never that it holds."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from geohyacinth.common import decimals_for
from geohyacinth.studies.core.draws import Draws, Stream
from geohyacinth.studies.core.job import Job, RunOutput
from geohyacinth.studies.core.measures import other_formulation
from geohyacinth.studies.core.odds import odds_of, odds_text
from geohyacinth.studies.core.outlook import Outlook
from geohyacinth.studies.core.plan_table import BEST, NO_CONTROL, TREATMENTS_ALONE
from geohyacinth.studies.core.runner import Runner
from geohyacinth.studies.optimisation.race import Goal

_STAGE = "Trying the other formulation"
_WORTH_CHANGING = 0.05
"""A rival must do this much more good to change the advice."""
_MAX_DRAWS = 40


@dataclass(frozen=True)
class CrossCheck:
    """What the other formulation says.

    Attributes:
        formulation: Its name.
        runs: The runs of the table's plans under it, in the scenario's own weather.
        changes: Whether the advice changes.
        verdict: That in words.
    """

    formulation: str | None
    runs: dict[str, RunOutput]
    changes: bool | None
    verdict: list[str]


NO_OTHER = CrossCheck(None, {}, None, [])
"""For drifting mats, whose plans are not checked under another formulation."""


def _under_other(job: Job) -> Job:
    other = other_formulation(job.scenario.model.formulation)
    return replace(job, scenario=job.scenario.updated({"model.formulation": other}))


def _of_target(runner: Runner, outlook: Outlook, goal: Goal, draws: Draws) -> tuple[bool, str]:
    assert goal.target is not None
    job = _under_other(outlook.jobs[BEST])
    count = min(outlook.draws, _MAX_DRAWS)
    records = runner.all((draws.job(job, number, Stream.FRESH) for number in range(count)), _STAGE)
    odds = odds_of([goal.target.met(record) for record in records], outlook.exact)
    misses = odds["chance_high"] < goal.chance <= outlook.columns(BEST)["chance_high"]
    return misses, f"this plan {'misses the target: it ' if misses else ''}gets there {odds_text(odds, count)}"


def _of_objective(
    runner: Runner, there: Mapping[str, RunOutput], rivals: Sequence[Job], goal: Goal
) -> tuple[bool, str]:
    decimals = decimals_for(map(goal.value, there.values()))
    currency = there[BEST].summary["currency"]
    finding = f"the {goal.measure.label} with this plan is "
    finding += goal.measure.text(goal.value(there[BEST]), decimals, currency)
    idle = there.get(TREATMENTS_ALONE, there[NO_CONTROL])
    tried = [(replace(rivals[0], programmes=[]), idle)] if rivals else []
    tried += zip(rivals, runner.all(map(_under_other, rivals), _STAGE), strict=True)
    if tried:
        rival, record = min(tried, key=lambda pair: goal.loss(pair[1]))
        margin = max(_WORTH_CHANGING * (goal.loss(idle) - goal.loss(record)), 1e-9)
        if goal.loss(there[BEST]) - goal.loss(record) > margin:
            figure = goal.measure.text(goal.value(record), decimals, currency)
            return True, f"{finding}; {figure} is reached with {runner.crew_plan(rival).in_words()}"
    return False, finding


def cross_check(runner: Runner, outlook: Outlook, rivals: Sequence[Job], goal: Goal, draws: Draws) -> CrossCheck:
    """Run the table's plans under the other formulation, and see whether the best one still leads its ``rivals``."""
    there = dict(zip(outlook.jobs, runner.all(map(_under_other, outlook.jobs.values()), _STAGE), strict=True))
    if goal.target is None:
        changes, finding = _of_objective(runner, there, rivals, goal)
    else:
        changes, finding = _of_target(runner, outlook, goal, draws)
    other = there[BEST].summary["formulation"]
    again = f'search again with formulation = "{other}" under [model]'
    if other == "published":
        outcome = "The advice changes with the formulation. " * changes
        verdict = f"{outcome}Under the published formulation, {finding}. Where the two differ, believe cohort."
    elif changes:
        verdict = (
            f"The advice changes with the formulation. Under the {other} formulation, {finding}. "
            f"Where the temperature changes, believe cohort: {again}."
        )
    else:
        verdict = (
            f"Under the {other} formulation, {finding}. No search was made there, so another plan may do better: "
            f"to find out, {again}."
        )
    return CrossCheck(other, there, changes, [verdict])
