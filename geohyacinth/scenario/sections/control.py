"""The sections that describe what people do, and what it costs."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, ConfigDict, Field, TypeAdapter, model_validator

from geohyacinth.biology.species_file import WEEVIL
from geohyacinth.scenario.sections.agents import AgentKey
from geohyacinth.scenario.sections.base import Date, Layer, NotNegative, Positive, Section, Share, Whole
from geohyacinth.scenario.sections.points import PointsLayer

MAX_POINTS = 100_000


class Repeating(Section):
    """Something done on listed dates; or on ``start`` and then every so many days until ``end``."""

    dates: list[Date] | None = None
    """The visits are on these dates. This list takes the place of the next three keys."""
    start: Date | None = None
    """The first visit is on this date, or by default on day 0."""
    every_days: Annotated[Whole, Field(ge=0)] = 0
    """The visits are so many days apart. With 0 there is only one."""
    end: Date | None = None
    """No visit is made after this date."""

    @model_validator(mode="after")
    def _one_calendar(self) -> Self:
        if self.dates is not None and (self.start or self.end or self.every_days):
            raise ValueError("Give either dates, or start, every_days and end; not both.")
        if self.start and self.end and self.end < self.start:
            raise ValueError(f"end ({self.end}) is before start ({self.start}). Swap or correct them.")
        return self


class ReleasesSection(Repeating):
    """Each of these is a programme of releases. Say where with one of ``spacing``, ``count`` and ``points``."""

    agent: AgentKey = WEEVIL
    """Give ``weevil``, ``planthopper``, or a species file. Any but the weevil needs the field formulation."""
    adults: Annotated[NotNegative, Field(le=1e9)] | None = None
    """So many adults are released at each point on each visit."""
    spacing: Annotated[Positive, Field(ge=0.1)] | None = None
    """The points are so many metres apart along the accessible shore. Each open stretch gets at least one, and those on
    a river's two banks are staggered.
    """
    count: Annotated[Whole, Field(ge=1, le=MAX_POINTS)] | None = None
    """So many points are spread evenly over the accessible shore."""
    points: PointsLayer | None = None
    """This file gives the points. It may be a dated log of releases."""
    access: PointsLayer | None = None
    """These roads, paths, slipways or polygons give access to the shore. By default all the outer shore is accessible.
    An island needs access of its own.
    """
    access_distance: NotNegative = 50
    """Shore within so many metres of ``access`` is accessible. A given point further than this from the water is an
    error."""
    exclude: PointsLayer | None = None
    """Shore inside these polygons, or within ``access_distance`` of these lines or points, is not accessible."""
    rotate: Annotated[Whole, Field(ge=1)] = 1
    """With n, each visit serves every n-th point, and the groups take turns."""
    when_bare: Literal["inward", "nearest", "skip"] = "inward"
    """If a point has no weed, its release moves inward, moves to the nearest weed through the water, or is skipped."""
    reach: Annotated[NotNegative, Field(le=2000)] = 100
    """A release may move so many metres. If it finds no weed, it is neither made nor paid for."""
    follow_mats: bool | None = None
    """If this is true, a crew that finds no drifting mat within ``reach`` tries the rest of its shore, and then waits
    for the mats. By default it is true, unless ``when_bare`` is ``nearest`` or ``skip``. Under ``cohort`` it is true
    only if neither ``when_bare`` nor ``reach`` is given.
    """

    @model_validator(mode="after")
    def _says_where_and_how_many(self) -> Self:
        if len(self.given("spacing", "count", "points")) != 1:
            raise ValueError("Say where to release with exactly one of spacing, count and points.")
        if self.adults is None and self.points is None:
            raise ValueError("Add adults: the number released at each point on each visit.")
        return self


class TreatmentSection(Repeating):
    """A treatment is herbicide or harvesting. The weed goes at once, with the eggs, larvae and pupae in it."""

    kind: Literal["herbicide", "removal"]
    """Removal takes the same share of the adults too. Under herbicide they survive."""
    efficacy: Share
    """This share of the weed goes on each visit."""
    area: Layer | None = None
    """The water inside these polygons is treated. By default all the water is."""
    shore_strip: Positive | None = None
    """Only water within so many metres of the shore is treated."""
    exclude: Layer | None = None
    """The water inside these polygons is spared."""
    cost_per_hectare: NotNegative | None = None
    """Each visit costs this much for each hectare of the whole area."""


_THESIS_PRICES = {
    "currency": "R",
    "water_value_per_litre": 0.0018,  # the thesis states 0.00235, but its tables fit this
    "cost_per_trip": 303.40,
    "cost_per_cycle": 13728.65,
    "rearing_limit": 48000,
}


def _one_or_by_agent(kind: Any) -> BeforeValidator:
    """Accept one number of this kind, or a table of them by the agents' names."""

    def check(value: Any) -> Any:
        number = TypeAdapter(kind, config=ConfigDict(allow_inf_nan=False))
        if isinstance(value, dict):
            return {str(agent): number.validate_python(each) for agent, each in value.items()}
        return number.validate_python(value)

    return BeforeValidator(check)


class EconomicsSection(Section):
    """These are the prices and the rearing limit. Water is the only benefit counted, and nothing is discounted."""

    preset: Literal["thesis"] | None = None
    """This gives the prices of van Schalkwyk (2016), in rand: 0.0018 a litre, 303.40 a trip, 13,728.65 a cycle, and a
    limit of 48,000 insects. A key beside the preset overrules it.
    """
    currency: str = ""
    """The currency is only a label; nothing is converted."""
    water_value_per_litre: NotNegative | None = None
    """A litre of water saved is worth this much."""
    cost_per_insect: Annotated[Any, _one_or_by_agent(NotNegative)] = 0
    """Each insect released costs this much. Give one price, or one for each agent, as in ``{ weevil = 2, planthopper =
    0.29 }``.
    """
    cost_per_trip: NotNegative = 0
    """Each day with a release costs this much."""
    cost_per_cycle: NotNegative = 0
    """Each rearing cycle with a release in it costs this much. Each agent is reared apart."""
    cycle_days: Annotated[Whole, Field(ge=1)] = 30
    """A rearing cycle lasts so many days. Cycles are counted from the start of the run."""
    rearing_limit: Annotated[Any, _one_or_by_agent(Positive | None)] = None
    """At most so many insects of an agent can be reared within any ``rearing_period_days`` days in a row. Give one
    limit, or one for each agent that has any.
    """
    rearing_period_days: Annotated[Whole, Field(ge=1)] = 28
    """The ``rearing_limit`` applies to so many days in a row."""

    @model_validator(mode="before")
    @classmethod
    def _fill_from_preset(cls, given: Any) -> Any:
        if isinstance(given, dict) and given.get("preset") == "thesis":
            return _THESIS_PRICES | given
        return given

    def price_of(self, agent: str) -> float:
        """Return the cost of one insect of an agent. The scenario has made sure that each released agent has one."""
        prices = self.cost_per_insect
        return float(prices.get(agent, 0) if isinstance(prices, dict) else prices)

    def limit_of(self, agent: str) -> float | None:
        """Return the rearing limit of an agent, or None if it has none."""
        limits = self.rearing_limit
        limit: float | None = limits.get(agent) if isinstance(limits, dict) else limits
        return limit
