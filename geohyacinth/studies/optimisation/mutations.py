"""The first population of the evolutionary search, and the mutations that turn a good plan into new ones."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from geohyacinth.studies.optimisation.designs import Design, Limits, ReleaseSchedule
from geohyacinth.studies.optimisation.places import Places

_INTERVALS = (28, 0, 84, 56, 14, 168, 7, 42, 112, 364, 21, 70, 140)
"""Days between visits, the most usual first. Whole weeks keep a crew on the same weekday."""
_MAX_GROUPS = 4
WEIGHTS = {
    "change_load": 3,
    "change_interval": 2,
    "change_start": 1,
    "change_length": 1.5,
    "skip": 2,
    "change_rotation": 0.5,
    "spread_anew": 2.5,
    "nudge_points": 2.5,
    "swap_points": 1.5,
    "even_out": 1,
}


@dataclass
class Mutations:
    """Makes designs at random, within the limits. ``celsius`` is each day's maximum."""

    places: Places
    limits: Limits
    celsius: np.ndarray
    random: np.random.Generator

    @property
    def _intervals(self) -> list[int]:
        return [days for days in _INTERVALS if days <= self.limits.last_day]

    def _usual_count(self) -> int:
        """The thesis's 7.5 m between points, as far as the insects go at about a thousand each."""
        metres = sum(line.length for line in self.places.lines)
        count = metres / 7.5 if metres else len(self.places)
        supply = min(self.limits.insects, self.limits.rearing_limit or math.inf)
        if self.limits.price:
            supply = min(supply, self.limits.budget / self.limits.price)
        return self._count(min(count, max(supply / 1000, 4)))

    def _count(self, wanted: float) -> int:
        return int(np.clip(round(wanted), 1, self.limits.points))

    def _between(self, least: float, most: float) -> float:
        return float(np.exp(self.random.uniform(math.log(least), math.log(most))))

    def plain(self) -> Iterator[Design]:
        """What a person would try first: even spacing, a regular round, every insect allowed."""
        for factor in (1, 2, 0.5):
            for days in self._intervals[: None if factor == 1 else 4]:
                yield Design(self.places.spread(self._count(factor * self._usual_count())), every_days=days)

    def plainer(self, design: Design, insects: float) -> Iterator[Design]:
        """So many insects at evenly spaced points, more or fewer than before; in one visit, and on the same dates."""
        for visits in (1, design.visits):
            for factor in (1, 1.5, 0.7, 2.2):
                places = self.places.spread(self._count(factor * len(design.places)))
                plain = replace(design, places=places, visits=visits, rotate=1, skipped=frozenset())
                schedule = self.limits.fit(plain)
                yield self.scaled(plain, schedule, insects / max(schedule.insects, 1))

    def guess(self) -> Design:
        random = self.random
        last = self.limits.last_day
        count = self._count(self._usual_count() * self._between(0.2, 4))
        design = Design(
            self.places.spread(count, phase=random.random(), weed_bias=random.choice([0, 1, 3, 8])),
            every_days=int(random.choice(self._intervals)),
            first_day=0 if random.random() < 0.6 else int(random.integers(min(last, 364) + 1)),
            rotate=1 if random.random() < 0.8 else int(random.integers(2, _MAX_GROUPS + 1)),
        )
        if random.random() < 0.5:
            design = replace(design, visits=round(self._between(1, len(self.limits.days(design)))))
        if random.random() < 0.6:
            design = self.scaled(design, self.limits.fit(design), self._between(0.01, 1))
        return design

    @staticmethod
    def scaled(design: Design, schedule: ReleaseSchedule, factor: float) -> Design:
        """With this many times the insects on each visit that it has now."""
        return replace(design, load=factor * schedule.adults * math.ceil(len(schedule.places) / schedule.rotate))

    def near(self, design: Design) -> Design:
        """One change, or now and then several."""
        moves = [getattr(self, f"_{name}") for name in WEIGHTS]
        chances = np.array(list(WEIGHTS.values()))
        for choice in self.random.choice(len(moves), self.random.geometric(0.65), p=chances / chances.sum()):
            design = moves[choice](design)
        return design

    def _change_load(self, design: Design) -> Design:
        if self.random.random() < 0.15:
            return replace(design, load=math.inf)
        factor = math.exp(self.random.normal(0, self._between(0.05, 1)))
        return self.scaled(design, self.limits.fit(design), factor)

    def _change_interval(self, design: Design) -> Design:
        days = int(self.random.choice(self._intervals))
        if design.every_days and self.random.random() < 0.6:
            days = max(design.every_days + 7 * int(self.random.choice([-2, -1, 1, 2])), 7)
        visits = design.visits if design.every_days else int(self.random.choice([2, 3, Design.visits]))
        return replace(design, every_days=days, visits=visits, skipped=frozenset())

    def _change_start(self, design: Design) -> Design:
        day = design.first_day + round(self.random.choice([-1, 1]) * self._between(1, 120))
        return replace(design, first_day=min(max(day, 0), self.limits.last_day))

    def _change_length(self, design: Design) -> Design:
        made = len(self.limits.fit(replace(design, skipped=frozenset())).days)
        visits = max(made + round(self.random.choice([-1, 1]) * self._between(1, max(made / 2, 1.1))), 1)
        return replace(design, visits=visits, every_days=design.every_days or int(self.random.choice(self._intervals)))

    def _skip(self, design: Design) -> Design:
        """Leave out or restore a few visits in a row, or leave out those in cool weather."""
        days = self.limits.days(design)
        visit = int(self.random.integers(len(days)))
        if self.random.random() < 0.25:
            warmth = self.celsius[days]
            return replace(design, skipped=frozenset(np.flatnonzero(warmth < warmth[visit]).tolist()))
        return replace(design, skipped=design.skipped ^ set(range(visit, visit + self.random.geometric(0.6))))

    def _change_rotation(self, design: Design) -> Design:
        groups = int(self.random.integers(1, _MAX_GROUPS + 1))
        if self.random.random() < 0.5:  # as many points on each visit as before
            places = self.places.spread(self._count(len(design.places) * groups / design.rotate))
            return replace(design, rotate=groups, places=places)
        return replace(design, rotate=groups)

    def _spread_anew(self, design: Design) -> Design:
        count = self._count(len(design.places) * math.exp(self.random.normal(0, 0.35)) + self.random.normal(0, 0.7))
        weed_bias = self.random.choice([0, 0, 1, 3, 8])
        phase = 0.5 if self.random.random() < 0.4 else self.random.random()
        return replace(design, places=self.places.spread(count, phase=phase, weed_bias=weed_bias))

    def _with(self, design: Design, places: np.ndarray) -> Design:
        chosen = np.unique(places.round().clip(0, len(self.places) - 1).astype(int))
        return replace(design, places=tuple(chosen.tolist())) if len(chosen) <= self.limits.points else design

    def _some(self, design: Design) -> int:
        return round(self._between(1, max(len(design.places) / 3, 1.1)))

    def _nudge_points(self, design: Design) -> Design:
        places = np.array(design.places, float)
        gap = len(self.places) / len(design.places)
        moved = self.random.choice(len(places), self._some(design), replace=False)
        places[moved] += self.random.normal(0, max(gap * self._between(0.1, 0.6), 1), len(moved))
        return self._with(design, places)

    def _swap_points(self, design: Design) -> Design:
        """Take some points away, add some where there is weed and no point near, or both."""
        places = np.array(design.places)
        kind = self.random.integers(3)
        if kind != 0 and len(places) > 1:
            places = np.delete(places, self.random.choice(len(places), self._some(design), replace=False))
        if kind != 1 and len(places) < self.limits.points:
            everywhere = np.arange(len(self.places))
            after = np.searchsorted(places, everywhere).clip(max=len(places) - 1)
            gap = np.minimum(np.abs(places[after] - everywhere), np.abs(places[after - 1] - everywhere))
            appeal = gap * (self.places.weed + 0.01)
            places = np.r_[places, self.random.choice(everywhere, self._some(design), p=appeal / appeal.sum())]
        return self._with(design, places)

    def _even_out(self, design: Design) -> Design:
        """Space a run of neighbouring points evenly, with one more or one fewer among them."""
        places = np.array(design.places, float)
        first, last = np.sort(self.random.integers(len(places), size=2))
        count = max(last - first + 1 + self.random.integers(-1, 2), 1)
        return self._with(
            design, np.r_[places[:first], np.linspace(places[first], places[last], count), places[last + 1 :]]
        )
