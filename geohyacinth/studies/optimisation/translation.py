"""Translating a scenario into the places and limits of a search, and what the search finds back into a scenario."""

import math
from dataclasses import dataclass, replace
from typing import Any

import geopandas
import numpy as np
import shapely

from geohyacinth.analysis.economics import release_cost, treatment_cost
from geohyacinth.common import InputError, money_text
from geohyacinth.scenario.schema import Scenario
from geohyacinth.scenario.sections.control import EconomicsSection, ReleasesSection
from geohyacinth.studies.core.job import Job
from geohyacinth.studies.core.odds import Target
from geohyacinth.studies.core.runner import Runner
from geohyacinth.studies.optimisation.designs import Design, Limits, ReleaseSchedule
from geohyacinth.studies.optimisation.places import Places

_CREW_HABITS = {"when_bare", "reach", "follow_mats"}
"""The keys of a programme that say what its crew does where there is no weed."""


def allowed_places(runner: Runner, access: Any, access_distance: float | None, min_spacing_m: float) -> Places:
    scenario, shore, own = runner.base.scenario, runner.site.shore, runner.base.programmes
    given = {"access": access, "access_distance": access_distance}
    if access is None and access_distance is not None:
        raise InputError("access_distance needs access. Give that too, or set both under [[releases]].")
    points = [np.empty((0, 2))]
    if access is not None or not own:
        keys = {"adults": 0, "count": 1} | {key: value for key, value in given.items() if value is not None}
        keys["exclude"] = scenario.releases[0].exclude if own else None
        lines = shore.accessible(scenario.updated({"releases": [keys]}).releases[0], runner.warn)
    else:
        stretches = [line for programme in own for line in programme.shoreline]
        for section, programme in zip(scenario.releases, own, strict=True):
            if section.points is not None and section.access is not None:
                stretches += list(shore.accessible(section, runner.warn))
            elif section.points is not None:
                points.append(programme.xy)
        lines = np.array(list(dict.fromkeys(stretches)), object)
        if not len(lines):
            runner.warn(
                "assumed",
                f"The search chooses among the scenario's {sum(map(len, points)):,} points. "
                "Give it access (the roads or banks that a crew can use) to let it choose along the shore.",
            )
    favourites = np.concatenate([np.empty((0, 2)), *(programme.xy for programme in own)])
    return Places.on(lines, np.concatenate(points), favourites, runner.setup, min_spacing_m)


def find_limits(
    runner: Runner,
    places: Places,
    target: Target | None,
    budget: float | None,
    max_insects: float | None,
    max_points: int | None,
) -> Limits:
    base, parameters, time = runner.base, runner.base.parameters, runner.base.scenario.time
    prices = base.scenario.economics or EconomicsSection()
    if budget is not None and not _has_prices(prices):
        raise InputError(
            "A budget needs prices. Under [economics], give cost_per_insect, cost_per_trip or cost_per_cycle, "
            'or preset = "thesis".'
        )
    if target is None and budget is None and max_insects is None and prices.rearing_limit is None:
        if not (max_insects := sum(programme.adults.sum() for programme in base.programmes)):
            raise InputError(
                "Say what to aim for: a target, a budget, max_insects, or rearing_limit under [economics]."
            )
        runner.warn(
            "assumed", f"No limit was given, so the search keeps to the scenario's own {max_insects:,.0f} insects."
        )
    # In the thesis only old larvae do damage, and they take at least this long to grow from eggs.
    wait = (
        0
        if base.agents
        else sum(
            min(1 / parameters[f"{s}_development_max"], parameters[f"{s}_longest_stay"]) for s in ("egg", "young_larva")
        )
    )
    treatments = treatment_cost(base.treatments)
    limits = Limits(
        prices,
        math.inf if budget is None else budget - treatments,
        math.inf if max_insects is None else max_insects,
        min(max_points or places.sensible_count, len(places)),
        max(math.floor((target.day if target else time.days) - wait), 0),
        time.start.weekday(),
        places.apart,
    )
    if limits.days(Design((0,)))[0] >= time.days:
        raise InputError("The run has no working day on which to release. Lengthen it under [time].")
    if not limits.fit(Design((0,))).adults:
        least = treatments + release_cost(prices, np.zeros(1, int), np.ones(1))
        raise InputError(
            f"The limits leave no room for a single release. The least plan has one insect and costs "
            f"{money_text(least, prices.currency)}{', with the treatments' if treatments else ''}. Raise them."
        )
    return limits


def _has_prices(prices: EconomicsSection) -> bool:
    return bool(prices.cost_per_insect or prices.cost_per_trip or prices.cost_per_cycle)


def own_designs(runner: Runner, places: Places) -> list[Design]:
    """The scenario's own programmes, as nearly as designs can express them."""
    designs = []
    for section, programme in zip(runner.base.scenario.releases, runner.base.programmes, strict=True):
        if not len(days := np.unique(programme.day)):
            continue
        gaps = np.unique(np.diff(days))
        # A regular round keeps its rhythm, to the nearest week. Otherwise each visit moves to the nearest week.
        weeks = np.arange(len(days)) * max(round(gaps[0] / 7), 1) if len(gaps) == 1 else np.rint((days - days[0]) / 7)
        every_weeks = int(np.gcd.reduce(weeks.astype(int)))
        every_days, made = 7 * every_weeks, set((weeks.astype(int) // max(every_weeks, 1)).tolist())
        skipped = frozenset(set(range(max(made))) - made)
        load = float(np.bincount(programme.day, programme.adults).max())
        designs.append(
            Design(places.nearest(programme), load, every_days, int(days[0]), max(made) + 1, skipped, section.rotate)
        )
    return designs


@dataclass(frozen=True)
class Planner:
    """Turns schedules into jobs and scenarios. What a crew does at a bare point stays as the scenario has it."""

    base: Job
    places: Places

    @property
    def _habits(self) -> ReleasesSection:
        return next(iter(self.base.scenario.releases), ReleasesSection(adults=0, count=1))

    def job(self, schedule: ReleaseSchedule) -> Job:
        habits = self._habits
        if not schedule.adults:
            return replace(self.base, programmes=[])
        follows = bool(self.base.scenario.drift) if habits.follow_mats is None else habits.follow_mats
        programme = schedule.programme(self.places, habits.when_bare, habits.reach)
        return replace(self.base, programmes=[replace(programme, follows_mats=follows)])

    @property
    def is_priced(self) -> bool:
        return _has_prices(self.base.scenario.economics or EconomicsSection())

    def price(self, schedule: ReleaseSchedule) -> float:
        """The cost with the treatments; or the insects, where nothing has a price."""
        prices = self.base.scenario.economics
        if prices is None or not self.is_priced:
            return schedule.insects
        releases = release_cost(prices, np.array(schedule.days, int), np.array([schedule.insects]))
        return releases + treatment_cost(self.base.treatments)

    def scenario(self, schedule: ReleaseSchedule) -> Scenario:
        if not schedule.adults:
            return self.base.scenario.updated({"releases": []})
        points = geopandas.GeoDataFrame(
            geometry=shapely.points(self.places.release_xy(schedule.places)), crs=self.places.shore.crs
        )
        habits = {key: getattr(self._habits, key) for key in sorted(self._habits.model_fields_set & _CREW_HABITS)}
        return self.base.scenario.updated(
            {"releases": [schedule.keys(self.base.scenario.time) | habits | {"points": points}]}
        )
