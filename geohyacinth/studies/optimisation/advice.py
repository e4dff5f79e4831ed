"""What the optimiser found, in words. Every figure is from the fresh draws."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from geohyacinth.common import decimals_for, money_text
from geohyacinth.report.crew.plan import CrewPlan
from geohyacinth.studies.core.odds import clearly_positive, odds_text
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
    idle_text,
    within_rearing_limits,
)
from geohyacinth.studies.optimisation.finals import NEGLIGIBLE

_WORTH_SAVING = 0.9
"""A plan that does no better than the user's own is still a gain if it costs under this share of it."""


@dataclass(frozen=True)
class Adviser:
    """Puts the fresh draws into words.

    Attributes:
        outlook: The fresh draws of the table's plans.
        crews: Each plan's releases of the agent that was planned, by the plan's name.
        chance: The required probability of meeting the target.
    """

    outlook: Outlook
    crews: Mapping[str, CrewPlan]
    chance: float

    def _figure(self, value: float) -> str:
        outlook = self.outlook
        decimals = decimals_for(outlook.values(name).mean() for name in outlook.runs)
        return outlook.measure.text(value, decimals, outlook.runs[BEST][0].summary["currency"])

    def _mean(self, name: str) -> str:
        return self._figure(self.outlook.values(name).mean())

    def _insects(self, name: str) -> float:
        return float(self.crews[name].releases["adults"].sum())

    @property
    def _idle(self) -> str:
        """The name of the plan without these releases."""
        return next(name for name in (OTHERS_ALONE, TREATMENTS_ALONE, NO_CONTROL) if name in self.outlook.runs)

    def _effect(self, name: str) -> float:
        """Return the mean gain from a plan's releases."""
        return float(self.outlook.gains(name, self._idle).mean())

    def _clearly_beats(self, name: str, other: str) -> bool:
        gains = self.outlook.gains(name, other)
        return clearly_positive(gains) and bool(gains.mean() > NEGLIGIBLE * self._effect(BEST))

    def _odds(self, name: str) -> str:
        return odds_text(self.outlook.columns(name), self.outlook.draws)

    def reaches(self, name: str) -> bool:
        """Tell whether a plan meets the target with the required chance."""
        return self.outlook.columns(name)["chance"] >= self.chance

    def placing_matters(self) -> bool | None:
        """Tell whether the best plan clearly beats evenly spaced points; None if that was not tried."""
        return self._clearly_beats(BEST, EVEN) if EVEN in self.outlook.runs else None

    def _best_for_objective(self) -> str:
        outlook = self.outlook
        label = outlook.measure.label
        idle = idle_text(bool(outlook.jobs[BEST].scenario.established))
        if not self._insects(BEST):
            finding = f"No plan that was tried improves the {label}, so the best is to release nothing."
            slow = " Weevils thin the weed long before they open the water: try a longer run, or judge by biomass."
            return finding + (slow if "cover" in outlook.measure.name else "")
        own = f" and {self._mean(OWN)} with the scenario's own plan" if OWN in outlook.runs else ""
        finding = (
            f"The best plan found is {self.crews[BEST].in_words()}. Its {label} is {self._mean(BEST)}, "
            f"against {self._mean(NO_CONTROL)} with {idle}{own}."
        )
        if outlook.exact:
            return finding
        low, high = (self._figure(outlook.columns(BEST)[end]) for end in ("expected_low", "expected_high"))
        finding += f" These are means of {outlook.draws:,} fresh draws; in nine of ten it gives {low} to {high}."
        clear = self._clearly_beats(BEST, self._idle)
        return finding if clear else f"{finding} That is within the noise of releasing nothing."

    def _best_for_target(self) -> str:
        target = self.outlook.target
        plan = self.crews[BEST].in_words()
        odds = self.outlook.columns(BEST)
        aim = f"{target}" if self.outlook.exact else f"{target} with a chance of {self.chance:.0%}"
        assert target is not None
        final = self._figure(np.median([run.arrays[target.curve][-1] for run in self.outlook.runs[BEST]]))
        if not self.reaches(BEST):
            nearest = f"The nearest is {plan}: typically {self._mean(BEST)} at its lowest, and {final} at the end."
            if odds["chance"]:
                nearest = f"The best odds found are those of {plan}: it gets there {self._odds(BEST)}."
            more = "time, shore or insects, or add treatments"
            if odds["chance_high"] >= self.chance:
                return f"No plan that was tried is shown to reach {aim}. {nearest} More draws may settle it."
            return f"No plan that was tried reaches {aim}. {nearest} Allow more {more}."
        if not self._insects(BEST):
            return f"The weed is down to {target} without any releases, {self._odds(BEST)}."
        return (
            f"The fewest insects found to reach {aim} are {self._insects(BEST):,.0f}: {plan}. It gets there "
            f"{self._odds(BEST)}, and typically ends the run at {final}."
        )

    def _not_worth_it(self) -> str:
        def mean_cover(name: str) -> str:
            return f"{np.mean([run.summary['mean_cover_pct'] for run in self.outlook.runs[name]]):.1f}%"

        finding = (
            "Further releases add next to nothing, so none is recommended: the insects that are there already do as "
            f"much. The best found, {self.crews[NOT_WORTH_IT].in_words()}, gives a mean cover of "
            f"{mean_cover(NOT_WORTH_IT)}, against {mean_cover(BEST)} without it."
        )
        if self.outlook.target is None:
            return finding
        return f"{finding} Without it, the weed is down to {self.outlook.target} {self._odds(BEST)}."

    def _has_rearable_own_plan(self) -> bool:
        return OWN in self.outlook.runs and within_rearing_limits(self.outlook.jobs[OWN]) is not False

    def _own_plan_is_better(self) -> bool:
        if self.outlook.target is not None and self.reaches(BEST):
            return self.reaches(OWN) and self._insects(OWN) < self._insects(BEST)
        return self._clearly_beats(OWN, BEST)

    def ties_own_plan(self) -> bool:
        """Tell whether the best plan does no better than the scenario's own, and saves no tenth of its cost."""
        if not self._has_rearable_own_plan() or not self._insects(BEST):
            return False
        own, best = (self.outlook.runs[name][0].summary for name in (OWN, BEST))
        effort = "cost" if own["release_cost"] else "adults_released"
        if best[effort] < _WORTH_SAVING * own[effort]:
            return False
        if self.outlook.target is not None and self.reaches(BEST):
            return self.reaches(OWN) and self._insects(BEST) >= _WORTH_SAVING * self._insects(OWN)
        return not self._clearly_beats(BEST, OWN)

    def finding(self) -> str:
        """Say which plan is best, and what it does."""
        if NOT_WORTH_IT in self.outlook.runs:
            return self._not_worth_it()
        finding = self._best_for_objective() if self.outlook.target is None else self._best_for_target()
        if self._has_rearable_own_plan() and self._own_plan_is_better():
            return f"{finding} The scenario's own plan does better still. If it is within your limits, keep it."
        if self.ties_own_plan():
            return f"{finding} That only ties with the scenario's own plan, so you may as well keep yours."
        return finding

    def placing(self) -> list[str]:
        """Say whether the places of the points matter."""
        outlook = self.outlook
        if EVEN not in outlook.runs or (outlook.jobs[EVEN] is outlook.jobs[BEST] and len(self.crews[BEST].points) == 1):
            return []
        if outlook.jobs[EVEN] is outlook.jobs[BEST]:
            return ["Placing makes no difference that the search could find, so the points are evenly spaced."]
        even = f"Evenly spaced points of equal cost give {self._mean(EVEN)}, against {self._mean(BEST)}"
        even += f" ({outlook.measure.label}{'' if outlook.exact else ', averaged over the draws'})"
        if outlook.target is not None:
            even += f", and reach the target {self._odds(EVEN)}"
        return [f"Placing {'matters' if self.placing_matters() else 'gives no clear gain'} here. {even}."]

    def cheaper(self) -> list[str]:
        """Say what a much cheaper plan would do, if one was found."""
        if CHEAPER not in self.outlook.runs or not self._effect(BEST) > 0:
            return []
        summary = self.outlook.runs[CHEAPER][0].summary
        price = f"{self._insects(CHEAPER):,.0f} insects"
        if summary["release_cost"]:
            price = money_text(summary["cost"], summary["currency"], decimals=0)
        share = int(100 * self._effect(CHEAPER) / self._effect(BEST))
        return [f"For only {price}, {share}% of that effect can be had: {self.crews[CHEAPER].in_words()}."]
