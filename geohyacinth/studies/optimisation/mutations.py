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
_WEED_BIASES = (0, 1, 3, 8)
"""From even spacing to points that crowd where the weed is: see ``Places.spread``."""
_STOP_CHANGING = 0.65
"""The chance of stopping after each mutation, so that a third of new plans have several."""

MUTATIONS = ("load", "interval", "start", "length", "skipping", "rotation", "spacing", "evenness")
"""What a mutation can change. All are equally likely, because unequal weights found no better plans.

``python -m benchmarks mutations`` leaves out each in turn. The chances within each mutation are not tuned: they only
mix small steps with large ones.
"""


@dataclass
class Mutations:
    """Makes designs at random.

    Attributes:
        places: The places to choose among.
        limits: What a plan may use.
        celsius: Each day's maximum temperature.
        random: The source of chance.
    """

    places: Places
    limits: Limits
    celsius: np.ndarray
    random: np.random.Generator

    @property
    def _intervals(self) -> list[int]:
        return [days for days in _INTERVALS if days <= self.limits.last_day]

    def _usual_count(self) -> int:
        """Return the number of points at the thesis's 7.5 m apart, or fewer so that each gets about 1,000 insects."""
        metres = sum(line.length for line in self.places.lines)
        count = metres / 7.5 if metres else len(self.places)
        supply = min(self.limits.insects, self.limits.rearing_limit or math.inf)
        if self.limits.price:
            supply = min(supply, self.limits.budget / self.limits.price)
        return self._count(min(count, max(supply / 1000, 4)))

    def _count(self, wanted: float) -> int:
        return int(np.clip(round(wanted), 1, self.limits.points))

    def _between(self, least: float, most: float) -> float:
        """Draw a number between two others, evenly on a scale of logarithms."""
        return float(np.exp(self.random.uniform(math.log(least), math.log(most))))

    def plain(self) -> Iterator[Design]:
        """Yield what a person would try first: even spacing, a regular round, and every insect that is allowed."""
        for factor in (1, 2, 0.5):
            for days in self._intervals[: None if factor == 1 else 4]:
                yield Design(self.places.spread(self._count(factor * self._usual_count())), every_days=days)

    def plainer(self, design: Design, insects: float) -> Iterator[Design]:
        """Yield designs with so many insects at evenly spaced points, in one visit and on the same dates as before."""
        for visits in (1, design.visits):
            for factor in (1, 1.5, 0.7, 2.2):
                places = self.places.spread(self._count(factor * len(design.places)))
                plain = replace(design, places=places, visits=visits, rotate=1, skipped=frozenset())
                schedule = self.limits.fit(plain)
                yield self.scaled(plain, schedule, insects / max(schedule.insects, 1))

    def guess(self) -> Design:
        """Draw a design. Most start at once and serve every point on each visit."""
        random = self.random
        last = self.limits.last_day
        count = self._count(self._usual_count() * self._between(0.2, 4))
        design = Design(
            self.places.spread(count, phase=random.random(), weed_bias=random.choice(_WEED_BIASES)),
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
        """Return a design with this many times the insects on each visit that its schedule has."""
        return replace(design, load=factor * schedule.adults * math.ceil(len(schedule.places) / schedule.rotate))

    def near(self, design: Design) -> Design:
        """Return a design after one mutation, or now and then after several."""
        for choice in self.random.integers(len(MUTATIONS), size=self.random.geometric(_STOP_CHANGING)):
            design = getattr(self, f"_change_{MUTATIONS[choice]}")(design)
        return design

    def _change_load(self, design: Design) -> Design:
        """Release more or fewer insects on each visit, or sometimes all that are allowed."""
        if self.random.random() < 0.15:
            return replace(design, load=math.inf)
        factor = math.exp(self.random.normal(0, self._between(0.05, 1)))
        return self.scaled(design, self.limits.fit(design), factor)

    def _change_interval(self, design: Design) -> Design:
        """Visit a week or two more or less often, or at another of the usual intervals."""
        days = int(self.random.choice(self._intervals))
        if design.every_days and self.random.random() < 0.6:
            days = max(design.every_days + 7 * int(self.random.choice([-2, -1, 1, 2])), 7)
        visits = design.visits if design.every_days else int(self.random.choice([2, 3, Design.visits]))
        return replace(design, every_days=days, visits=visits, skipped=frozenset())

    def _change_start(self, design: Design) -> Design:
        """Move the first visit by up to four months."""
        day = design.first_day + round(self.random.choice([-1, 1]) * self._between(1, 120))
        return replace(design, first_day=min(max(day, 0), self.limits.last_day))

    def _change_length(self, design: Design) -> Design:
        """Make more or fewer visits."""
        made = len(self.limits.fit(replace(design, skipped=frozenset())).days)
        visits = max(made + round(self.random.choice([-1, 1]) * self._between(1, max(made / 2, 1.1))), 1)
        return replace(design, visits=visits, every_days=design.every_days or int(self.random.choice(self._intervals)))

    def _change_skipping(self, design: Design) -> Design:
        """Leave out or restore a few visits in a row, or leave out those in cool weather."""
        days = self.limits.days(design)
        visit = int(self.random.integers(len(days)))
        if self.random.random() < 0.25:
            warmth = self.celsius[days]
            return replace(design, skipped=frozenset(np.flatnonzero(warmth < warmth[visit]).tolist()))
        return replace(design, skipped=design.skipped ^ set(range(visit, visit + self.random.geometric(0.6))))

    def _change_rotation(self, design: Design) -> Design:
        """Let the points take turns in another number of groups."""
        groups = int(self.random.integers(1, _MAX_GROUPS + 1))
        if self.random.random() < 0.5:  # as many points on each visit as before
            places = self.places.spread(self._count(len(design.places) * groups / design.rotate))
            return replace(design, rotate=groups, places=places)
        return replace(design, rotate=groups)

    def _change_spacing(self, design: Design) -> Design:
        """Spread more or fewer points anew, evenly or towards the weed."""
        count = self._count(len(design.places) * math.exp(self.random.normal(0, 0.35)) + self.random.normal(0, 0.7))
        weed_bias = self.random.choice([0, *_WEED_BIASES])
        phase = 0.5 if self.random.random() < 0.4 else self.random.random()
        return replace(design, places=self.places.spread(count, phase=phase, weed_bias=weed_bias))

    def _change_evenness(self, design: Design) -> Design:
        """Space a run of neighbouring points evenly, with one more or one fewer among them."""
        places = np.array(design.places, float)
        first, last = np.sort(self.random.integers(len(places), size=2))
        count = max(last - first + 1 + self.random.integers(-1, 2), 1)
        evened = np.r_[places[:first], np.linspace(places[first], places[last], count), places[last + 1 :]]
        chosen = np.unique(evened.round().astype(int))
        return replace(design, places=tuple(chosen.tolist())) if len(chosen) <= self.limits.points else design
