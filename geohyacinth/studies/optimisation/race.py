"""Racing: how plans are judged without running each of them in every draw.

One weather can flatter a plan, so plans are judged over the same set of draws. Most plans are plainly poor, and running
those in every draw would waste the time. So each plan starts on one draw. Whichever then looks best is given four times
as many draws, and so on, until the plan that looks best has run in all of them. That plan is the leader.

A plan that has run in only some draws is estimated in the others. The estimate is the leader's loss in that draw, plus
the mean difference between the two plans in the draws that both have run.
"""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from geohyacinth.studies.core.draws import Draws, Stream
from geohyacinth.studies.core.job import Job, RunOutput
from geohyacinth.studies.core.measures import Measure
from geohyacinth.studies.core.odds import Target, standard_error
from geohyacinth.studies.core.runner import Runner
from geohyacinth.studies.optimisation.designs import Design, ReleaseSchedule
from geohyacinth.studies.optimisation.translation import Planner

_GROWTH = 4
"""A plan that still looks best goes on to this many times its draws."""
_MARGIN = 1.645
"""Standard errors by which a plan must pass the chance, because the best of many plans is partly a lucky one."""
_POINTS_PER_KG_M2 = 0.01
"""Breaks ties between plans that miss a target of cover, because mats thin before they open."""
_SHORTFALL_WEIGHT = 8
"""A plan that does 1% too little is thought as promising as one that does enough with 8% more insects."""


@dataclass(eq=False)
class Trial:
    """A plan in a race. A loss is the goal's measure, turned so that less is better.

    Attributes:
        design: What the search varies.
        schedule: The design, cut to the limits.
        job: Its run, before anything is drawn.
        price: Its cost; or its insects, where nothing has a price.
        insects: How many it releases.
        known: Its loss in each draw that it has run in, by the draw's number.
        loss: Its ``Goal.score``. This and the next two are estimates until it has run in all the draws.
        mean: Its mean loss.
        odds: The share of the draws in which it meets the target.
    """

    design: Design
    schedule: ReleaseSchedule
    job: Job
    price: float
    insects: int
    known: dict[int, float] = field(default_factory=dict)
    loss: float = math.inf
    mean: float = math.inf
    odds: float = 0.0


@dataclass(frozen=True)
class Goal:
    """The best mean of a ``measure``; or the fewest insects that meet a ``target`` in a share ``chance`` of draws."""

    measure: Measure
    target: Target | None
    chance: float

    def value(self, record: RunOutput) -> float:
        """Return a run's measure, in its own unit."""
        return float(record.summary[self.measure.name]) if self.target is None else self.target.lowest(record)

    def loss(self, record: RunOutput) -> float:
        """Return a run's measure, turned so that less is better.

        If the target is missed, the loss is the lowest value after the peak, plus a small term for the biomass. That
        tells apart even the plans under which the weed only grows.
        """
        if self.target is None or self.target.met(record):
            return float(self.measure.loss(self.value(record)))
        curve = self.target.course(record)
        weight = _POINTS_PER_KG_M2 * record.summary["mean_biomass_kg_m2"] if self.target.of == "cover" else 0
        return float(curve[curve.argmax() :].min() + weight)

    def score(self, losses: np.ndarray) -> float:
        """Return a plan's mean loss. With a target, return its k-th lowest loss instead.

        There k is the number of draws that must meet the target, plus a margin for luck. So a chance of 0.8 needs 23
        of 24 draws.
        """
        if self.target is None:
            return float(losses.mean())
        count = len(losses)
        chance = self.chance
        needed = math.ceil(count * chance + _MARGIN * math.sqrt(count * chance * (1 - chance)))
        return float(np.sort(losses)[min(needed, count) - 1])

    def met(self, loss: float) -> bool:
        """Tell whether a loss, or a score, meets the target."""
        return self.target is not None and loss <= self.target.pct

    def order(self, trial: Trial) -> tuple[float, ...]:
        """Return a key that sorts plans from best to worst. Of those that meet a target, the fewest insects lead."""
        if self.met(trial.loss):
            return 0, trial.insects, trial.price, trial.loss
        return 1, -trial.odds, trial.mean, trial.price, trial.insects

    def promise(self, trial: Trial, idle: Trial) -> float:
        """Return a key that sorts plans as parents for new ones. A near miss with few insects ranks high."""
        assert self.target is not None
        done = (idle.loss - trial.loss) / (idle.loss - self.target.pct)
        return math.log(max(trial.insects, 1)) - _SHORTFALL_WEIGHT * math.log(min(max(done, 1e-9), 1))


def front(trials: Iterable[Trial], effort: Callable[[Trial], float]) -> list[Trial]:
    """Return the Pareto front: the plans that no other beats with as little effort, from the least effort up."""
    kept: list[Trial] = []
    for trial in sorted(trials, key=lambda trial: (effort(trial), trial.loss, trial.insects)):
        if not kept or trial.loss < kept[-1].loss:
            kept.append(trial)
    return kept


Choice = Callable[[Sequence[Trial]], Trial | None]


class Race:
    """Plans that are judged over the same draws.

    Attributes:
        goal: What they are judged by.
        count: How many draws there are.
        trials: Every plan that has been entered, by its schedule.
        leader: The best plan that has run in all the draws.
        idle: The plan that releases nothing.
    """

    def __init__(self, runner: Runner, planner: Planner, goal: Goal, draws: Draws, stream: Stream, count: int) -> None:
        self._runner = runner
        self._planner = planner
        self._draws = draws
        self._stream = stream
        self.goal = goal
        self.count = count if draws.vary(planner.base) else 1
        self.leader = self.idle = self._trial(Design(()), ReleaseSchedule())
        self.trials = {self.idle.schedule: self.idle}
        self._draw_order = list(range(self.count))
        """The draws in the order in which a plan runs them. Those nearest the leader's score come first."""
        self.extend([self.idle], self.count)

    def _trial(self, design: Design, schedule: ReleaseSchedule) -> Trial:
        return Trial(design, schedule, self._planner.job(schedule), self._planner.price(schedule), schedule.insects)

    def enter(self, plans: Mapping[ReleaseSchedule, Design], draws: int = 1) -> list[Trial]:
        """Add those of some plans that are new, bring all of them up to so many draws, and return them."""
        for schedule, design in plans.items():
            if schedule not in self.trials:
                self.trials[schedule] = self._trial(design, schedule)
        entered = [self.trials[schedule] for schedule in plans]
        self.extend(entered, draws)
        return entered

    def extend(self, trials: Sequence[Trial], draws: int) -> int:
        """Bring these plans up to so many draws, and return the runs that took."""
        wanted = []
        for trial in trials:
            unknown = [number for number in self._draw_order if number not in trial.known]
            wanted += [(trial, number) for number in unknown[: max(draws - len(trial.known), 0)]]
        jobs = (self._draws.job(trial.job, number, self._stream) for trial, number in wanted)
        stage = "Searching for a plan" if self._stream is Stream.SEARCH else "Testing the best plans"
        for (trial, number), record in zip(wanted, self._runner.all(jobs, stage), strict=True):
            trial.known[number] = self.goal.loss(record)
        self._estimate(trials)
        leader = min([self.leader, *filter(self.is_complete, trials)], key=self.goal.order)
        if leader is not self.leader:
            self._follow(leader)
        return len(wanted)

    def is_complete(self, trial: Trial) -> bool:
        """Tell whether a plan has run in all the draws."""
        return len(trial.known) == self.count

    def _follow(self, leader: Trial) -> None:
        """Make a plan the leader, and estimate all the others against it."""
        self.leader = leader
        target = self.goal.target
        pivot = target.pct if target and leader.odds else leader.mean
        self._draw_order.sort(key=lambda number: (abs(leader.known[number] - pivot), number))
        self._estimate(self.trials.values())

    def _estimate(self, trials: Iterable[Trial]) -> None:
        leading = np.array([self.leader.known[number] for number in range(self.count)])
        for trial in trials:
            numbers = list(trial.known)
            known = np.array(list(trial.known.values()))
            losses = leading + (known - leading[numbers]).mean()
            losses[numbers] = known
            trial.loss = self.goal.score(losses)
            trial.mean = float(losses.mean())
            trial.odds = 0.0 if self.goal.target is None else float((losses <= self.goal.target.pct).mean())

    def standard_error(self, trial: Trial) -> float:
        """Return the standard error of the mean difference between a plan and the leader."""
        return standard_error([loss - self.leader.known[number] for number, loss in trial.known.items()])

    def best_of(self, trials: Sequence[Trial]) -> Trial:
        """Return the plan that looks best."""
        return min(trials, key=self.goal.order)

    def settle(self, choose: Choice, runs: float) -> Trial | None:
        """Give more draws to the plan that ``choose`` picks, until it picks one that has run in all of them.

        If that would take more than about so many ``runs``, the choice is made among the plans that are complete.
        """
        trials = list(self.trials.values())
        while runs > 0:
            chosen = choose(trials)
            if chosen is None or self.is_complete(chosen):
                return chosen
            runs -= self.extend([chosen], _GROWTH * len(chosen.known))
        return choose([trial for trial in trials if self.is_complete(trial)])
