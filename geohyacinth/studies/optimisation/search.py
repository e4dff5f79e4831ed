"""The search for a plan: a broad first look, and then evolution from the best found so far.

More insects can do less, and a week's difference can matter, so nothing here bisects or follows a slope.
Plans are tried in batches of a fixed size and in a seeded order, so any number of workers finds the same plan.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import islice

import numpy as np

from geohyacinth.studies.optimisation.designs import Design, ReleaseSchedule
from geohyacinth.studies.optimisation.mutations import Mutations
from geohyacinth.studies.optimisation.race import Race, Trial, front

_BATCH = 16
_TRIMS = np.array([0.96, 0.9, 0.8, 0.65, 0.5, 0.38, 0.25])
"""Shares of its insects with which a plan that meets the target is tried again."""
_TRIM_COUNT = len(_TRIMS)
_FROM_THE_FRONT = 0.15
"""The share of parents that are taken from the front of cost and effect, so that cheap plans improve too."""
_FROM_OTHER_RHYTHMS = 0.6
"""At first this share of parents are the best plan for their interval between visits, so that one leader cannot take
over. The share falls to nothing as the search goes on, and the rest of the parents are the best plans of all."""
_TAKE_THE_NEXT = 0.3
"""The chance of stopping at each plan, going down a list of parents from the best."""
_MADE_SMALLER = 0.7
"""Once a target is met, this share of new plans is cut to fewer insects than the leader has."""
RUNS_PER_PLAN = 2.5
"""On average: each plan has one draw, and the rest go to those that look best."""


class Search:
    """An evolutionary search, whose plans are judged in a race."""

    def __init__(self, race: Race, mutations: Mutations) -> None:
        self._race = race
        self._goal = race.goal
        self._mutations = mutations
        self.trials = race.trials
        self.idle = race.idle

    @property
    def best(self) -> Trial:
        """The leader of the race."""
        return self._race.leader

    def attempt(self, designs: Iterable[Design], most: int = _BATCH) -> int:
        """Race the first so many of these that are new, and return how many that was."""
        race = self._race
        new: dict[ReleaseSchedule, Design] = {}
        for design in islice(designs, 30 * most):  # a small space runs out of new plans
            schedule = self._mutations.limits.fit(design)
            if schedule not in self.trials:
                new.setdefault(schedule, replace(design, places=schedule.places))
                if len(new) == most:
                    break
        race.enter(new)
        spent = sum(len(trial.known) for trial in self.trials.values())
        race.settle(race.best_of, RUNS_PER_PLAN * len(self.trials) + 2 * race.count - spent)
        return len(new)

    def _leaders(self) -> list[Trial]:
        trials = [trial for trial in self.trials.values() if trial.insects]
        if self._goal.met(self.best.loss):
            return sorted(trials, key=lambda trial: self._goal.promise(trial, self.idle))
        return sorted(trials, key=self._goal.order)

    def _offspring(self, share_done: float) -> Iterator[Design]:
        """Yield mutations of good plans, without end."""
        random = self._mutations.random
        leaders = self._leaders()
        frontier = [trial for trial in front(self.trials.values(), lambda trial: trial.price) if trial.insects]
        by_rhythm: dict[int, Trial] = {}
        for trial in leaders:
            by_rhythm.setdefault(trial.design.every_days if len(trial.schedule.days) > 1 else 0, trial)
        rhythms = list(by_rhythm.values())
        best = self.best
        while True:
            draw = random.random()
            if draw < _FROM_THE_FRONT and frontier:
                parent = frontier[random.integers(len(frontier))]
            else:
                pool = rhythms if draw < _FROM_OTHER_RHYTHMS * (1 - share_done) + _FROM_THE_FRONT else leaders
                parent = pool[min(random.geometric(_TAKE_THE_NEXT) - 1, len(pool) - 1)]
            design = self._mutations.near(parent.design)
            if self._goal.met(best.loss) and random.random() < _MADE_SMALLER:
                design = self._with_fewer(design, best.insects)
            yield design

    def _with_fewer(self, design: Design, insects: int) -> Design:
        """Cut a design to somewhat fewer than so many insects, because only then can it beat the leader."""
        schedule = self._mutations.limits.fit(design)
        wanted = insects * math.exp(-abs(self._mutations.random.normal(0, self._mutations.random.choice([0.05, 0.3]))))
        return self._mutations.scaled(design, schedule, wanted / max(schedule.insects, 1))

    def _scale_down(self, trial: Trial, shares: np.ndarray) -> None:
        """Try a plan at each of these shares of its insects, because the response is not monotonic."""
        self.attempt(self._mutations.scaled(trial.design, trial.schedule, share) for share in shares)

    def _find_the_scale(self, plans: int) -> None:
        """Try the simplest plans that meet the target with far fewer insects.

        The first guesses use all that is allowed, which can be a thousand times what a target needs.
        """

        def simplicity(trial: Trial) -> tuple[int, float]:
            return len(trial.schedule.days), trial.loss

        enough = sorted((trial for trial in self.trials.values() if self._goal.met(trial.loss)), key=simplicity)
        simplest_by_points = {len(trial.schedule.places): trial for trial in reversed(enough)}
        for trial in sorted(simplest_by_points.values(), key=simplicity)[: max(plans // 80, 1)]:
            least_share = 1 / max(trial.schedule.adults / 8, 4)
            self._scale_down(trial, np.geomspace(0.5, least_share, min(plans // 8, _TRIM_COUNT)))

    def run(self, seeds: Sequence[Design], plans: int) -> None:
        """Try so many plans, starting from the scenario's own as ``seeds``. A quarter of them are first guesses."""
        if self._goal.met(self.idle.loss):
            return
        self.attempt([*seeds, *self._mutations.plain()], max(plans // 4, 2))
        self.attempt(iter(self._mutations.guess, None), max(plans // 4 - len(self.trials), 1))
        self._find_the_scale(plans)
        trimmed = None
        while len(self.trials) < plans:
            left = plans - len(self.trials)
            if self._goal.met(self.best.loss) and self.best is not trimmed:
                trimmed = self.best
                self._scale_down(trimmed, _TRIMS[:left])
                if self.best is trimmed:  # this shape of plan can do with no fewer, but a plainer one may
                    self.attempt(
                        self._mutations.plainer(trimmed.design, 0.9 * trimmed.insects), max(left - _TRIM_COUNT, 0)
                    )
                continue
            # A target's last plans are kept for trimming what the last batch finds.
            room = left - _TRIM_COUNT if self._goal.target is not None and left > _TRIM_COUNT else left
            if not self.attempt(self._offspring(len(self.trials) / plans), min(room, _BATCH)):
                break
