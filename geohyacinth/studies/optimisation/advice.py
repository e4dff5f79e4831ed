"""What the optimiser found, in words, and whether it holds under the other formulation."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from geohyacinth.common import decimals_for, money_text
from geohyacinth.scenario.sections.site import TimeSection
from geohyacinth.studies.core.job import Job, RunOutput
from geohyacinth.studies.core.measures import other_formulation
from geohyacinth.studies.core.plan_table import BEST, EVEN, OWN
from geohyacinth.studies.optimisation.designs import Limits, ReleaseSchedule
from geohyacinth.studies.optimisation.search import Goal, Trial

_NEARLY_AS_GOOD = 0.9
_WORTH_CHANGING = 0.05
"""A rival must do this much more good, or need this much fewer insects, to change the advice."""


@dataclass(frozen=True)
class Contender:
    name: str
    """Empty for a rival that the table leaves out."""
    job: Job
    schedule: ReleaseSchedule | None
    """None for the scenario's own plan, which may break the limits."""
    here: RunOutput
    there: RunOutput
    """Under the other formulation."""


def describe(schedule: ReleaseSchedule | None, time: TimeSection) -> str:
    if schedule is None:
        return "the scenario's own plan"
    if not schedule.adults:
        return "no releases"
    count, visits = len(schedule.places), len(schedule.days)
    first, last = time.date_of(schedule.days[0]), time.date_of(schedule.days[-1])
    where = "one point" if count == 1 else f"each of {count:,} points"
    if schedule.rotate > 1:
        where += f" (in {schedule.rotate} groups that take turns)"
    rhythm = f"every {schedule.every_days} days" if schedule.every_days else "at uneven intervals"
    when = f"once, on {first}" if visits == 1 else f"{rhythm}, {visits} visits from {first} to {last}"
    return f"{schedule.adults:,} adults at {where}, {when}"


class _Adviser:
    def __init__(self, contenders: Sequence[Contender], goal: Goal, limits: Limits) -> None:
        self.goal, self.none = goal, contenders[0]
        self.best = next(contender for contender in contenders if contender.name == BEST)
        self.allowed = [contender for contender in contenders if contender.schedule is not None]
        self.own = next((contender for contender in contenders if contender.name == OWN), None)
        self.time, self.currency = self.none.job.scenario.time, limits.prices.currency
        self.other = other_formulation(self.none.job.scenario.model.formulation)
        self.decimals = decimals_for(goal.value(contender.here) for contender in contenders)

    def figure(self, record: RunOutput) -> str:
        return self.goal.measure.text(self.goal.value(record), self.decimals, self.currency)

    def met(self, record: RunOutput) -> bool:
        return self.goal.met(self.goal.loss(record))

    def reached_on(self, record: RunOutput) -> str | None:
        if not self.met(record):
            return None
        return self.time.date_of(int(np.argmax(record.arrays["biomass_pct"] <= self.goal.target))).isoformat()

    @staticmethod
    def insects(contender: Contender) -> float:
        return float(sum(programme.adults.sum() for programme in contender.job.programmes))

    def finding(self) -> str:
        best, goal, plan = self.best, self.goal, describe(self.best.schedule, self.time)
        if goal.target is None:
            if not self.insects(best):
                return f"No plan that was tried improves the {goal.measure.label}, so the best is to release nothing."
            own = f" and {self.figure(self.own.here)} with the scenario's own plan" if self.own else ""
            return (
                f"The best plan found is {plan}. Its {goal.measure.label} is {self.figure(best.here)}, "
                f"against {self.figure(self.none.here)} with no control{own}."
            )
        aim = f"{goal.target:g}% of the starting biomass by {self.time.date_of(goal.by_day)}"
        if not self.met(best.here):
            return (
                f"No plan that was tried reaches {aim}. The nearest, at {self.figure(best.here)}, is {plan}. "
                "Allow more time, shore or insects, or add treatments."
            )
        if not self.insects(best):
            return f"The weed is down to {aim} without any releases."
        final = best.here.summary["final_biomass_pct"]
        return (
            f"The fewest insects found to reach {aim} are {self.insects(best):,.0f}: {plan}. It gets there on "
            f"{self.reached_on(best.here)}, and ends the run at {final:.{self.decimals}f}%."
        )

    def beside_others(self, even: Contender | None) -> list[str]:
        goal, sentences = self.goal, []
        if even is not None and even.schedule == self.best.schedule:
            sentences.append("No choice of places that was tried does better than even spacing.")
        if self.own is not None:
            own, best = (
                (0, self.insects(plan)) if self.met(plan.here) else (1, goal.loss(plan.here))
                for plan in (self.own, self.best)
            )
            if own < best:
                sentences.append("The scenario's own plan does better still. If it is within your limits, keep it.")
        return sentences

    def _better_there(self) -> Contender | None:
        goal, best = self.goal, self.best
        if self.met(best.there):
            rival = min((c for c in self.allowed if self.met(c.there)), key=self.insects)
            return rival if self.insects(rival) < (1 - _WORTH_CHANGING) * self.insects(best) else None
        rival = min(self.allowed, key=lambda contender: goal.loss(contender.there))
        idle = min(goal.loss(contender.there) for contender in self.allowed if not contender.job.programmes)
        margin = _WORTH_CHANGING * (idle - goal.loss(rival.there))
        better = goal.loss(best.there) - goal.loss(rival.there) > max(margin, 1e-9)
        return rival if better or self.met(rival.there) else None

    def cross_check(self) -> tuple[bool, str]:
        best, rival = self.best, self._better_there()
        misses = self.met(best.here) and not self.met(best.there)
        under = f"Under the {self.other} formulation, the {self.goal.measure.label} with this plan is "
        under += self.figure(best.there) + (", which misses the target" if misses else "")
        if self.goal.target is not None and rival is None and not (self.met(best.here) or self.met(best.there)):
            return False, f"{under}, which misses the target too."
        if rival is None and not misses:
            others = len({contender.schedule for contender in self.allowed}) - 1
            return False, f"The advice holds. {under}, and no other plan is clearly better ({others} tried)."
        if rival is not None:
            under += f"; {self.figure(rival.there)} is reached with {describe(rival.schedule, self.time)}"
        return True, (
            f"The advice changes with the formulation. {under}. "
            f'Search again with formulation = "{self.other}" under [model], '
            "and prefer a plan that does well under both."
        )


def cheapest_near_best(front: Sequence[Trial], goal: Goal, time: TimeSection, currency: str | None) -> list[str]:
    """A word on the cheapest plan that does nearly as much as the best. Without prices, ``currency`` is None."""
    idle, best = front[0], front[-1]
    if goal.target is not None or best is idle:
        return []
    cheap = next(trial for trial in front if idle.loss - trial.loss >= _NEARLY_AS_GOOD * (idle.loss - best.loss))
    if cheap.price > 0.75 * best.price:
        return []
    price = f"{cheap.price:,.0f} insects" if currency is None else money_text(cheap.price, currency)
    share = (idle.loss - cheap.loss) / (idle.loss - best.loss)
    return [f"For only {price}, {int(100 * share)}% of that effect can be had: {describe(cheap.schedule, time)}."]


def advise(contenders: Sequence[Contender], goal: Goal, limits: Limits) -> dict[str, Any]:
    """The part of the summary that judges the winner. The first contender is no control."""
    adviser = _Adviser(contenders, goal, limits)
    changes, verdict = adviser.cross_check()
    even = next((contender for contender in contenders if contender.name == EVEN), None)
    aimed = goal.target is not None
    return {
        "target_pct": goal.target,
        "target_date": adviser.time.date_of(goal.by_day).isoformat() if aimed else None,
        "target_reached": adviser.met(adviser.best.here) if aimed else None,
        "target_reached_on": adviser.reached_on(adviser.best.here),
        "other_formulation": adviser.other,
        "advice_changes": changes,
        "advice": [" ".join([adviser.finding(), *adviser.beside_others(even)]), verdict],
    }
