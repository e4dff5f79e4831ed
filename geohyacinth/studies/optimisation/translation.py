"""Translating a scenario into the places and limits of a search, and what the search finds back into a scenario."""

import math
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import geopandas
import numpy as np
import shapely

from geohyacinth.analysis.economics import release_cost, treatment_cost
from geohyacinth.biology.agents import agent_name
from geohyacinth.common import InputError, listing, money_text
from geohyacinth.events.release_plan import Programme
from geohyacinth.scenario.formulations import agent_keys
from geohyacinth.scenario.schema import Scenario, given_keys
from geohyacinth.scenario.sections.control import EconomicsSection, ReleasesSection
from geohyacinth.studies.core.agents import without_absent_agents
from geohyacinth.studies.core.job import Job
from geohyacinth.studies.core.mats import is_field, mats_of
from geohyacinth.studies.core.odds import Target
from geohyacinth.studies.core.runner import Runner
from geohyacinth.studies.optimisation.designs import Design, Limits, ReleaseSchedule
from geohyacinth.studies.optimisation.places import Places

_CREW_KEYS = {"when_bare", "reach", "follow_mats"}
"""The keys of a programme that say what its crew does where there is no weed."""
_SHORE_KEYS = ("access", "access_distance", "exclude")
_LEAST_ADULTS_OF_FIELD = 500
"""At one point on one visit. It is illustrative. In the model a handful of insects always founds a population, so
without this floor a search advises releases that no programme would trust."""


def with_agent(scenario: Scenario, agent: str | Path | None) -> tuple[Scenario, str]:
    """Decide whose releases to plan.

    Args:
        scenario: The user's scenario.
        agent: What the user asked for: a name, a species file, or None for the one agent that the scenario releases.

    Returns:
        The scenario and the agent's name. If the scenario lacks that agent, it gains a programme of no insects for it.

    Raises:
        InputError: If several agents are released and none is named, or the scenario cannot have that agent.
    """
    known = agent_keys(scenario)
    if agent is None:
        released = list(dict.fromkeys(agent_name(section.agent) for section in scenario.releases))
        if len(released) > 1:
            raise InputError(
                f"The scenario releases several agents: {listing(released)}. Say whose releases to plan, as with "
                f"--agent {released[0]}. The others go on as they are."
            )
        return scenario, (released or list(known))[0]
    if agent in known:
        return scenario, str(agent)
    own = given_keys(scenario).get("releases", [])
    shore = {key: own[0][key] for key in _SHORE_KEYS if own and key in own[0]}
    extended = scenario.updated({"releases": [*own, {"agent": agent, "adults": 0, "count": 1, **shore}]})
    name = agent_name(extended.releases[-1].agent)
    return scenario if name in known and own else extended, name


def own_releases(base: Job, agent: str) -> list[tuple[ReleasesSection, Programme]]:
    """Return the scenario's sections and programmes that release one agent."""
    pairs = zip(base.scenario.releases, base.programmes, strict=True)
    return [(section, programme) for section, programme in pairs if programme.agent == agent]


def allowed_places(
    runner: Runner, agent: str, access: Any, access_distance: float | None, min_spacing_m: float
) -> Places:
    """Return the places to choose among: those near ``access``, or else those that the scenario's releases reach."""
    scenario = runner.base.scenario
    shore = runner.site.shore
    own = own_releases(runner.base, agent) or list(zip(scenario.releases, runner.base.programmes, strict=True))
    given = {"access": access, "access_distance": access_distance}
    if access is None and access_distance is not None:
        raise InputError("access_distance needs access. Give that too, or set both under [[releases]].")
    points = [np.empty((0, 2))]
    if access is not None or not own:
        keys = {"adults": 0, "count": 1} | {key: value for key, value in given.items() if value is not None}
        keys |= {"agent": agent_keys(scenario)[agent], "exclude": own[0][0].exclude if own else None}
        others = given_keys(scenario).get("releases", [])
        lines = shore.accessible(scenario.updated({"releases": [keys, *others]}).releases[0], runner.warn)
    else:
        stretches = [line for _, programme in own for line in programme.shoreline]
        for section, programme in own:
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
    favourites = np.concatenate([np.empty((0, 2)), *(programme.xy for _, programme in own)])
    return Places.on(lines, np.concatenate(points), favourites, runner.setup, min_spacing_m)


def _days_to_first_damage(base: Job) -> float:
    """In the thesis only old larvae do damage, and they take at least this long to grow. In the field adults feed."""
    if is_field(base.scenario):
        return 0
    parameters = base.parameters
    stages = ("egg", "young_larva")
    return float(sum(min(1 / parameters[f"{s}_development_max"], parameters[f"{s}_longest_stay"]) for s in stages))


def _fixed_cost(base: Job, agent: str) -> float:
    """Return the cost of what the search leaves as it is: the treatments, and the other agents' releases."""
    others = [programme for programme in base.programmes if programme.agent != agent]
    cost = treatment_cost(base.treatments)
    if others and base.scenario.economics:
        day = np.concatenate([programme.day for programme in others])
        adults = np.concatenate([programme.adults for programme in others])
        agents = np.concatenate([np.full(len(programme.day), programme.agent) for programme in others])
        cost += release_cost(base.scenario.economics, day, adults, agents)
    return cost


def _has_prices(prices: EconomicsSection, agent: str) -> bool:
    return bool(prices.price_of(agent) or prices.cost_per_trip or prices.cost_per_cycle)


def find_limits(
    runner: Runner,
    agent: str,
    places: Places,
    target: Target | None,
    budget: float | None,
    max_insects: float | None,
    max_points: int | None,
) -> Limits:
    """Return what a plan for an agent may use, from the arguments of ``optimise`` and the scenario's prices.

    Raises:
        InputError: If there is nothing to aim for, or the limits leave no room for any release.
    """
    base = runner.base
    time = base.scenario.time
    prices = base.scenario.economics or EconomicsSection()
    if isinstance(prices.cost_per_insect, dict) and agent not in prices.cost_per_insect:
        raise InputError(f"cost_per_insect under [economics] has no price for {agent}. Add one.")
    if budget is not None and not _has_prices(prices, agent):
        raise InputError(
            "A budget needs prices. Under [economics], give cost_per_insect, cost_per_trip or cost_per_cycle, "
            'or preset = "thesis".'
        )
    if target is None and budget is None and max_insects is None and prices.limit_of(agent) is None:
        max_insects = sum(programme.adults.sum() for _, programme in own_releases(base, agent))
        if not max_insects:
            raise InputError(
                "Say what to aim for: a target, a budget, max_insects, or rearing_limit under [economics]."
            )
        runner.warn(
            "assumed", f"No limit was given, so the search keeps to the scenario's own {max_insects:,.0f} insects."
        )
    fixed = _fixed_cost(base, agent)
    limits = Limits(
        prices=prices,
        budget=math.inf if budget is None else budget - fixed,
        insects=math.inf if max_insects is None else max_insects,
        points=min(max_points or places.sensible_count, len(places)),
        last_day=max(math.floor((target.day if target else time.days) - _days_to_first_damage(base)), 0),
        first_weekday=time.start.weekday(),
        apart=places.apart,
        agent=agent,
    )
    if limits.days(Design((0,)))[0] >= time.days:
        raise InputError("The run has no working day on which to release. Lengthen it under [time].")
    largest_at_one_point = limits.fit(Design((0,), visits=1)).adults
    if not largest_at_one_point:
        least = fixed + release_cost(prices, np.zeros(1, int), np.ones(1), agent)
        rest = "the treatments" if fixed == treatment_cost(base.treatments) else "the rest of the plan"
        raise InputError(
            f"The limits leave no room for a single release. The least plan has one insect and costs "
            f"{money_text(least, prices.currency)}{f', with {rest}' if fixed else ''}. Raise them."
        )
    if is_field(base.scenario):
        return replace(limits, least_adults=min(_LEAST_ADULTS_OF_FIELD, largest_at_one_point))
    return limits


def own_designs(base: Job, agent: str, places: Places) -> list[Design]:
    """Return the scenario's own programmes for an agent, as nearly as designs can express them."""
    designs = []
    for section, programme in own_releases(base, agent):
        days = np.unique(programme.day)
        if not len(days):
            continue
        gaps = np.unique(np.diff(days))
        # A regular round keeps its rhythm, to the nearest week. Otherwise each visit moves to the nearest week.
        weeks = np.arange(len(days)) * max(round(gaps[0] / 7), 1) if len(gaps) == 1 else np.rint((days - days[0]) / 7)
        every_weeks = int(np.gcd.reduce(weeks.astype(int)))
        made = set((weeks.astype(int) // max(every_weeks, 1)).tolist())
        design = Design(
            places=places.nearest(programme),
            load=float(np.bincount(programme.day, programme.adults).max()),
            every_days=7 * every_weeks,
            first_day=int(days[0]),
            visits=max(made) + 1,
            skipped=frozenset(set(range(max(made))) - made),
            rotate=section.rotate,
        )
        designs.append(design)
    return designs


@dataclass(frozen=True)
class Planner:
    """Turns one agent's schedules into jobs and scenarios.

    The other agents' releases stay as the scenario has them, and so does what a crew does at a point without weed.
    """

    base: Job
    places: Places
    agent: str

    @property
    def _crew_section(self) -> ReleasesSection:
        """The programme that says what the crew does at a point without weed."""
        own = [section for section, _ in own_releases(self.base, self.agent)]
        return next(iter(own or self.base.scenario.releases), ReleasesSection(adults=0, count=1))

    @property
    def others(self) -> list[Programme]:
        """The other agents' programmes."""
        return [programme for programme in self.base.programmes if programme.agent != self.agent]

    @property
    def has_own_plan(self) -> bool:
        """Whether the scenario itself releases any insects of the agent."""
        return any(programme.adults.any() for _, programme in own_releases(self.base, self.agent))

    @property
    def is_priced(self) -> bool:
        """Whether the agent's releases cost anything."""
        return _has_prices(self.base.scenario.economics or EconomicsSection(), self.agent)

    def job(self, schedule: ReleaseSchedule) -> Job:
        """Return the job of a schedule, whose programme comes before those of the other agents."""
        if not schedule.adults:
            return replace(self.base, programmes=self.others)
        crew = self._crew_section
        follows = mats_of(self.base.scenario).by_chance if crew.follow_mats is None else crew.follow_mats
        programme = schedule.programme(self.places, crew.when_bare, crew.reach)
        return replace(self.base, programmes=[replace(programme, agent=self.agent, follows_mats=follows), *self.others])

    def price(self, schedule: ReleaseSchedule) -> float:
        """Return the cost of a schedule with the rest of the plan; or its insects, where nothing has a price.

        A trip that two agents could share is counted for each, so the plan's true cost is never higher.
        """
        prices = self.base.scenario.economics
        if prices is None or not self.is_priced:
            return schedule.insects
        releases = release_cost(prices, np.array(schedule.days, int), np.array([schedule.insects]), self.agent)
        return releases + _fixed_cost(self.base, self.agent)

    def scenario(self, schedule: ReleaseSchedule) -> Scenario:
        """Return the scenario of a schedule, whose ``[[releases]]`` comes before those of the other agents."""
        scenario = self.base.scenario
        pairs = zip(scenario.releases, given_keys(scenario).get("releases", []), strict=True)
        others = [keys for section, keys in pairs if agent_name(section.agent) != self.agent]
        if not schedule.adults:
            return without_absent_agents(scenario.updated({"releases": others}), scenario)
        points = geopandas.GeoDataFrame(
            geometry=shapely.points(self.places.release_xy(schedule.places)), crs=self.places.shore.crs
        )
        crew = self._crew_section
        keys = {key: getattr(crew, key) for key in sorted(crew.model_fields_set & _CREW_KEYS)}
        keys |= {"agent": agent_keys(scenario)[self.agent]} if is_field(scenario) else {}
        return scenario.updated({"releases": [schedule.keys(scenario.time) | keys | {"points": points}, *others]})
