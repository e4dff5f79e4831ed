"""The search for a plan: a broad first look, and then evolution from the best found so far.

More insects can do less, and a week's difference can matter, so nothing here bisects or follows a slope.
Plans are tried in batches of a fixed size and in a seeded order, so any number of workers finds the same plan.
"""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np

from geohyacinth.studies.core.job import Job, RunOutput
from geohyacinth.studies.core.measures import Measure
from geohyacinth.studies.core.runner import Runner
from geohyacinth.studies.optimisation.designs import Design, ReleaseSchedule
from geohyacinth.studies.optimisation.mutations import Mutations

_BATCH = 16
_TRIMS = np.array([0.99, 0.96, 0.9, 0.8, 0.65, 0.5, 0.38, 0.25])
_TRIM_COUNT = len(_TRIMS)
_SHORTFALL_WEIGHT = 8
"""A plan that does 1% too little is thought as promising as one that does enough with 8% more insects."""


@dataclass(frozen=True)
class Trial:
    design: Design
    schedule: ReleaseSchedule
    record: RunOutput
    loss: float
    """The goal's measure, turned so that less is better."""
    insects: int
    price: float
    """The cost; or the insects, where nothing has a price."""


@dataclass(frozen=True)
class Goal:
    """The best ``measure``; or, given a ``target``, the fewest insects that bring biomass to it by ``by_day``."""

    measure: Measure
    target: float | None = None
    by_day: int = 0

    def value(self, record: RunOutput) -> float:
        if self.target is None:
            return float(record.summary[self.measure.name])
        return float(record.arrays["biomass_pct"][: self.by_day + 1].min())

    def loss(self, record: RunOutput) -> float:
        return float(self.measure.loss(self.value(record)))

    def met(self, loss: float) -> bool:
        return self.target is not None and loss <= self.target

    def order(self, trial: Trial) -> tuple[float, ...]:
        """The best plan has the least of this."""
        if self.met(trial.loss):
            return 0, trial.insects, trial.price, trial.loss
        return 1, trial.loss, trial.price, trial.insects

    def promise(self, trial: Trial, idle: Trial) -> float:
        """As ``order``, but a near miss with few insects is worth building on."""
        assert self.target is not None
        done = (idle.loss - trial.loss) / (idle.loss - self.target)
        return math.log(max(trial.insects, 1)) - _SHORTFALL_WEIGHT * math.log(min(max(done, 1e-9), 1))


def front(trials: Iterable[Trial], effort: Callable[[Trial], float]) -> list[Trial]:
    """The Pareto front: the plans that no other beats with as little effort, from the least effort up."""
    kept: list[Trial] = []
    for trial in sorted(trials, key=lambda trial: (effort(trial), trial.loss, trial.insects)):
        if not kept or trial.loss < kept[-1].loss:
            kept.append(trial)
    return kept


class Search:
    """An evolutionary search. ``trials`` holds every plan that has been run."""

    def __init__(
        self, runner: Runner, goal: Goal, mutations: Mutations, job_for: Callable[[ReleaseSchedule], Job], priced: bool
    ) -> None:
        self._runner, self._goal, self._mutations = runner, goal, mutations
        self._job_for, self._priced = job_for, priced
        self.trials: dict[ReleaseSchedule, Trial] = {}
        self.attempt([Design(())])
        self.idle = self.trials[ReleaseSchedule()]
        """The scenario without releases."""

    @property
    def best(self) -> Trial:
        return min(self.trials.values(), key=self._goal.order)

    def trial(self, design: Design, schedule: ReleaseSchedule, record: RunOutput) -> Trial:
        price = record.summary["cost"] if self._priced else schedule.insects
        return Trial(design, schedule, record, self._goal.loss(record), schedule.insects, price)

    def attempt(self, designs: Iterable[Design], most: int = _BATCH) -> int:
        """Run the first so many of these that are new, and return how many that was."""
        new: dict[ReleaseSchedule, Design] = {}
        for design in islice(designs, 30 * most):  # a small space runs out of new plans
            if (schedule := self._mutations.limits.fit(design)) not in self.trials:
                new.setdefault(schedule, design)
                if len(new) == most:
                    break
        results = self._runner.all(map(self._job_for, new), "Searching for a plan")
        for (schedule, design), record in zip(new.items(), results, strict=True):
            self.trials[schedule] = self.trial(design, schedule, record)
        return len(new)

    def evenly_spaced(self, trial: Trial) -> Trial:
        """The same dates, insects and number of points, so the same cost, but evenly along the shore."""
        design = replace(trial.design, places=self._mutations.places.spread(len(trial.schedule.places)))
        self.attempt([design])
        return self.trials[self._mutations.limits.fit(design)]

    def _leaders(self) -> list[Trial]:
        trials = [trial for trial in self.trials.values() if trial.insects]
        if self._goal.met(self.best.loss):
            return sorted(trials, key=lambda trial: self._goal.promise(trial, self.idle))
        return sorted(trials, key=self._goal.order)

    def _offspring(self, share_done: float) -> Iterator[Design]:
        random, leaders = self._mutations.random, self._leaders()
        frontier = [trial for trial in front(self.trials.values(), lambda trial: trial.price) if trial.insects]
        # Niching: the best plan for each interval between visits is a parent too, so that one leader cannot take over.
        by_rhythm: dict[int, Trial] = {}
        for trial in leaders:
            by_rhythm.setdefault(trial.design.every_days if len(trial.schedule.days) > 1 else 0, trial)
        rhythms, best = list(by_rhythm.values()), self.best
        while True:
            draw = random.random()
            if draw < 0.15 and frontier:
                parent = frontier[random.integers(len(frontier))]
            else:
                pool = rhythms if draw < 0.6 * (1 - share_done) + 0.15 else leaders
                parent = pool[min(random.geometric(0.3) - 1, len(pool) - 1)]
            design = self._mutations.near(parent.design)
            if self._goal.met(best.loss) and random.random() < 0.7:
                design = self._with_fewer(design, best.insects)
            yield design

    def _with_fewer(self, design: Design, insects: int) -> Design:
        """Only a plan with fewer insects than the best can beat it."""
        schedule = self._mutations.limits.fit(design)
        wanted = insects * math.exp(-abs(self._mutations.random.normal(0, self._mutations.random.choice([0.05, 0.3]))))
        return self._mutations.scaled(design, schedule, wanted / max(schedule.insects, 1))

    def _scale_down(self, trial: Trial, shares: np.ndarray) -> None:
        """Try a plan at each of these shares of its insects, because the response is not monotonic."""
        self.attempt(self._mutations.scaled(trial.design, trial.schedule, share) for share in shares)

    def _find_the_scale(self, runs: int) -> None:
        """First guesses use all that is allowed, which can be a thousand times what a target needs."""
        enough = [trial for trial in self.trials.values() if self._goal.met(trial.loss)]
        by_count = {
            len(t.schedule.places): t for t in sorted(enough, key=lambda t: (len(t.schedule.days), t.loss))[::-1]
        }
        for trial in sorted(by_count.values(), key=lambda t: (len(t.schedule.days), t.loss))[: max(runs // 80, 1)]:
            self._scale_down(
                trial, np.geomspace(0.5, 1 / max(trial.schedule.adults / 8, 4), min(runs // 8, _TRIM_COUNT))
            )

    def run(self, seeds: Sequence[Design], runs: int) -> None:
        if self._goal.met(self.idle.loss):
            return
        self.attempt([*seeds, *self._mutations.plain()], max(runs // 4, 2))
        self.attempt(iter(self._mutations.guess, None), max(runs // 4 - len(self.trials), 1))
        self._find_the_scale(runs)
        trimmed = None
        while (left := runs - len(self.trials)) > 0:
            if self._goal.met(self.best.loss) and self.best is not trimmed:
                self._scale_down(trimmed := self.best, _TRIMS[:left])
                if self.best is trimmed:  # this shape of plan can do with no fewer, but a plainer one may
                    self.attempt(
                        self._mutations.plainer(trimmed.design, 0.9 * trimmed.insects), max(left - _TRIM_COUNT, 0)
                    )
                continue
            # A target's last runs are kept for trimming what the last batch finds.
            room = left - _TRIM_COUNT if self._goal.target is not None and left > _TRIM_COUNT else left
            if not self.attempt(self._offspring(len(self.trials) / runs), min(room, _BATCH)):
                break
