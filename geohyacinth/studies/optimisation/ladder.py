"""The search for a plan under the field formulation, which is short because the model's answer is simple.

Insects multiply slowly and spread well. So more of them seldom do worse, and places hardly matter. Sooner is better,
unless the release falls in the cold season. The wait grows with the logarithm of the insects: ten times as many save
months, and not years. The search therefore climbs a ladder of sizes, each released as early as the limits allow, and
then tries a few other shapes of plan at the size that it has chosen.
"""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from geohyacinth.studies.optimisation.designs import MAX_ADULTS, Design, Limits, ReleaseSchedule
from geohyacinth.studies.optimisation.places import Places
from geohyacinth.studies.optimisation.race import Race, Trial

_VISITS = (1, 2, 3, 4, 6, 9, 12, 18, 24)
_SMALLER = (1 / 2, 1 / 4, 1 / 10, 1 / 100)
"""Shares of the best plan's insects that are tried, in case they do nearly as well for much less."""
_NEAR_ENOUGH = 1.4
"""The search for the fewest insects stops when a plan that is enough is within this factor of one that is not. That is
a difference of about three weeks."""
_LATER_STARTS = (91, 182, 273)
"""Days. A release in the cold season may be wasted, so a start in each other season is tried."""


class Ladder:
    """Makes plans of any size, at evenly spaced points and as early as the limits allow."""

    def __init__(self, places: Places, limits: Limits) -> None:
        self._places = places
        self._limits = limits
        self._every_days = 7 * math.ceil(limits.prices.rearing_period_days / 7)

    def _at(self, points: float) -> tuple[int, ...]:
        return self._places.evenly(int(np.clip(points, 1, self._limits.points)))

    def of_size(self, insects: float, like: Design | None = None) -> Design:
        """Return the plan with about so many insects in the fewest visits, from the first day of another plan."""
        limits = self._limits
        most_on_a_visit = min(limits.rearing_limit or math.inf, MAX_ADULTS * limits.points)
        visits = math.ceil(insects / most_on_a_visit)
        load = insects / visits
        first_day = like.first_day if like else 0
        return Design(self._at(load // limits.least_adults), load, self._every_days, first_day, visits)

    def largest(self) -> Iterator[Design]:
        """Yield plans with every insect that the limits allow, in more and more visits while those add insects."""
        most = 0
        for visits in _VISITS:
            design = Design(self._at(math.inf), math.inf, self._every_days, 0, visits)
            insects = self._limits.fit(design).insects
            if insects > most:
                yield design
            most = max(most, insects)

    def reshaped(self, trial: Trial) -> Iterator[Design]:
        """Yield a plan with fewer points, with its insects shared over more visits, and from other seasons."""
        design = replace(trial.design, load=trial.insects / len(trial.schedule.days))
        for share in (1 / 2, 1 / 5):
            yield replace(design, places=self._at(share * len(trial.schedule.places)))
        if len(trial.schedule.days) == 1:
            yield replace(design, load=design.load / 3, visits=3, every_days=2 * self._every_days)
        for first_day in _LATER_STARTS:
            if first_day < self._limits.last_day:
                yield replace(design, first_day=first_day)

    def fit(self, design: Design) -> ReleaseSchedule:
        """Cut a design to the limits."""
        return self._limits.fit(design)

    def _enter(self, race: Race, designs: list[Design], draws: int = 1) -> list[Trial]:
        return race.enter({self.fit(design): design for design in designs}, draws)

    def _fewest_that_are_enough(self, race: Race) -> None:
        """Bisect between the smallest plan and the leader, which meets the target, on a scale of logarithms."""
        too_few = self._limits.least_adults / _NEAR_ENOUGH
        enough = float(race.leader.insects)
        while enough > _NEAR_ENOUGH * too_few:
            insects = math.sqrt(too_few * enough)
            [trial] = self._enter(race, [self.of_size(insects, race.leader.design)])
            if race.goal.met(trial.loss):
                race.extend([trial], race.count)
            if race.goal.met(trial.loss):
                enough = insects
            else:
                too_few = insects

    def climb(self, race: Race, seeds: list[Design]) -> None:
        """Fill a race with plans, starting from the scenario's own as ``seeds``. Its leader is then the best found."""
        goal = race.goal
        if goal.met(race.idle.loss):
            return
        self._enter(race, [*self.largest(), *seeds])
        race.settle(race.best_of, 3 * race.count)
        if goal.met(race.leader.loss):
            self._fewest_that_are_enough(race)
        tried = [trial for trial in race.trials.values() if trial.insects]
        leader = race.leader if race.leader.insects else race.best_of(tried)
        others = list(self.reshaped(leader))
        if goal.target is None:
            others += [self.of_size(share * leader.insects) for share in _SMALLER]
        self._enter(race, others)
        race.settle(race.best_of, 2 * race.count)
