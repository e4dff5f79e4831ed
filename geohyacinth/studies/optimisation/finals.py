"""The finals: the search's best plans, and plainer and cheaper ones like them, race again on more and new draws."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from operator import attrgetter

import numpy as np

from geohyacinth.studies.optimisation.designs import Design
from geohyacinth.studies.optimisation.mutations import Mutations
from geohyacinth.studies.optimisation.race import Race, Trial, front

NEARLY_AS_GOOD = 0.9
NEGLIGIBLE = 0.01
"""Of the best plan's effect: no field survey would show so small a difference."""
_WORTH_SAVING = 0.75
_ONE_STEP_MORE = 1.1
"""Round numbers of insects lie about this far apart."""
_FIRST_DRAWS = 2


@dataclass(frozen=True)
class Winners:
    """The winners of a search.

    Attributes:
        best: The plan to recommend.
        even: The same dates, insects and number of points, and so the same cost, but evenly along the shore.
            Under the field formulation it is ``best``.
        cheaper: The cheapest plan with nine tenths of the effect, if that saves much.
    """

    best: Trial
    even: Trial
    cheaper: Trial | None


def spaced_out(trials: Sequence[Trial], most: int) -> list[Trial]:
    """Pick at most so many plans, evenly from the first to the last."""
    return [trials[index] for index in np.unique(np.linspace(0, len(trials) - 1, most).round().astype(int)) if trials]


def _variations(trial: Trial, mutations: Mutations, shares: Sequence[float]) -> Iterator[Design]:
    """Yield a plan as a regular round, with fewer visits, with fewer points, and with these shares of its insects."""
    design = trial.design
    points = len(trial.schedule.places)
    visits = len(trial.schedule.days)
    regular = replace(design, rotate=1, skipped=frozenset(), visits=visits)
    yield regular
    for fewer in (1, 2, 3, visits // 2, visits - 1):
        yield replace(regular, visits=int(np.clip(fewer, 1, visits)))
    for share in (1, 0.7, 0.5, 0.25):
        yield replace(regular, places=mutations.places.spread(max(round(share * points), 1)))
    for share in shares:
        yield mutations.scaled(design, trial.schedule, share)


def _shortlist(search: Race, mutations: Mutations, size: int) -> list[Design]:
    """Return the designs for the finals: variations of the leader, the next best, and some cheaper or surer ones."""
    goal = search.goal
    leader = search.leader
    trials = [trial for trial in search.trials.values() if trial.insects]
    if goal.target is None:
        others = [trial for trial in front(trials, attrgetter("price")) if _share_of(trial, leader, search) > 0.8]
        shares = [0.7, 0.5, 0.35, 0.2, 0.1]
    else:  # surer plans, in case the leader was lucky
        others = [trial for trial in front(trials, attrgetter("insects")) if trial.insects > leader.insects][:size]
        shares = [0.85, 1.1, 1.25, 1.5, 2, 3]
    chosen = [*sorted(trials, key=goal.order)[:size], *spaced_out(others, size)]
    variations = _variations(leader, mutations, shares) if leader.insects else []
    return [*variations, *(trial.design for trial in chosen)]


def _share_of(trial: Trial, best: Trial, race: Race) -> float:
    """Return the share of the best plan's effect that another plan has."""
    effect = race.idle.loss - best.loss
    return (race.idle.loss - trial.loss) / effect if effect > 0 else 0.0


class _Judge:
    """Chooses among the plans of a race that do about as well as its leader."""

    def __init__(self, race: Race, mutations: Mutations) -> None:
        self._race = race
        self._mutations = mutations

    def enter(self, designs: Sequence[Design], draws: int = _FIRST_DRAWS) -> list[Trial]:
        return self._race.enter({self._mutations.limits.fit(design): design for design in designs}, draws)

    def evenly_spaced(self, trial: Trial) -> Trial:
        places = self._mutations.places.evenly(len(trial.schedule.places))
        return self.enter([replace(trial.design, places=places)])[0] if trial.insects else trial

    def _as_good(self, trial: Trial) -> bool:
        """Tell whether a plan does about as well as the leader.

        With a target, it must meet that with at most a tenth more insects. Otherwise it must cost no more, and its mean
        loss must lie within one standard error of the leader's, or within 1% of the leader's effect.
        """
        race = self._race
        leader = race.leader
        if race.goal.met(leader.loss):
            return race.goal.met(trial.loss) and trial.insects <= _ONE_STEP_MORE * leader.insects
        noise = max(race.standard_error(trial), NEGLIGIBLE * (race.idle.mean - leader.mean))
        affordable = trial.price <= leader.price and trial.odds >= leader.odds
        return affordable and trial.mean <= leader.mean + noise and bool(trial.insects) == bool(leader.insects)

    def _complexity(self, trial: Trial) -> tuple[float, ...]:
        """Return a key that sorts plans from the simplest for a crew."""
        plan = trial.schedule
        irregular = (plan.every_days is None) + (plan.rotate > 1)
        uneven = plan.places != self._mutations.places.evenly(len(plan.places))
        return irregular, len(plan.days), len(plan.places), uneven, trial.insects, trial.loss

    def simplest(self, trials: Sequence[Trial]) -> Trial:
        return min(filter(self._as_good, trials), key=self._complexity)

    def cheaper_than(self, best: Trial, trials: Sequence[Trial]) -> Trial | None:
        cheap = (trial for trial in trials if trial.price <= _WORTH_SAVING * best.price and trial.insects)
        good = (trial for trial in cheap if _share_of(trial, best, self._race) >= NEARLY_AS_GOOD)
        return min(good, key=lambda trial: (trial.price, self._complexity(trial)), default=None)


def pick_winners(race: Race, mutations: Mutations) -> Winners:
    """Pick the simplest plan that does about as well as a race's leader, without any further finals."""
    judge = _Judge(race, mutations)
    best = race.settle(judge.simplest, 2 * race.count) or race.leader
    cheaper = None
    if race.goal.target is None:
        cheaper = race.settle(lambda trials: judge.cheaper_than(best, trials), race.count)
    return Winners(best, best, cheaper)


def hold_finals(race: Race, search: Race, mutations: Mutations, size: int) -> Winners:
    """Race the best plans of a search again, and pick the simplest that does about as well as the leader.

    Args:
        race: A new race, with its own draws.
        search: The race of the search.
        mutations: Makes variations of the leader.
        size: How many of the search's best plans go on, and also how many of its cheaper or surer ones.
    """
    judge = _Judge(race, mutations)
    judge.enter([search.leader.design], race.count)
    judge.enter(_shortlist(search, mutations, size))
    race.settle(race.best_of, size * race.count)
    judge.evenly_spaced(race.settle(judge.simplest, 2 * race.count) or race.leader)
    best = race.settle(judge.simplest, race.count) or race.leader
    cheaper = None
    if race.goal.target is None:
        cheaper = race.settle(lambda trials: judge.cheaper_than(best, trials), 3 * race.count)
    return Winners(best, judge.evenly_spaced(best), cheaper)
