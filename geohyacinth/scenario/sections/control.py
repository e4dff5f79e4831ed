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
    """A list of visits, in place of the next three."""
    start: Date | None = None
    """The first visit. By default day 0."""
    every_days: Annotated[Whole, Field(ge=0)] = 0
    """Days between visits; 0 is once."""
    end: Date | None = None
    """The last possible visit."""

    @model_validator(mode="after")
    def _one_calendar(self) -> Self:
        if self.dates is not None and (self.start or self.end or self.every_days):
            raise ValueError("Give either dates, or start, every_days and end; not both.")
        if self.start and self.end and self.end < self.start:
            raise ValueError(f"end ({self.end}) is before start ({self.start}). Swap or correct them.")
        return self


class ReleasesSection(Repeating):
    """A programme of releases. Say where with one of ``spacing``, ``count`` and ``points``."""

    agent: AgentKey = WEEVIL
    """``weevil``, ``planthopper``, or a species file. Any but the weevil needs the field formulation."""
    adults: Annotated[NotNegative, Field(le=1e9)] | None = None
    """At each point on each visit."""
    spacing: Annotated[Positive, Field(ge=0.1)] | None = None
    """Metres between points along the accessible shore. Each open stretch gets one at least, and a river's banks are
    staggered."""
    count: Annotated[Whole, Field(ge=1, le=MAX_POINTS)] | None = None
    """So many points, evenly spread over the accessible shore."""
    points: PointsLayer | None = None
    """A file of points, which may be a dated log of releases."""
    access: PointsLayer | None = None
    """Roads, paths, slipways or polygons. By default all the outer shore is accessible. An island needs access of its
    own."""
    access_distance: NotNegative = 50
    """Shore within so many metres of ``access`` is accessible. A given point further than this from the water is an
    error."""
    exclude: PointsLayer | None = None
    """Shore inside these polygons, or within ``access_distance`` of these lines or points, is not accessible."""
    rotate: Annotated[Whole, Field(ge=1)] = 1
    """With n, each visit serves every n-th point, and the groups take turns."""
    when_bare: Literal["inward", "nearest", "skip"] = "inward"
    """Where a release goes if its point has no weed: inward, to the nearest weed through the water, or nowhere."""
    reach: Annotated[NotNegative, Field(le=2000)] = 100
    """Metres that a release may move; if it finds no weed, it is neither made nor paid for."""
    follow_mats: bool | None = None
    """For drifting mats: whether a crew that finds no weed within ``reach`` tries the rest of its shore, and then
    waits for the mats. By default it does, unless ``when_bare`` is ``nearest`` or ``skip``. Under ``cohort`` it does
    only if neither ``when_bare`` nor ``reach`` is given."""

    @model_validator(mode="after")
    def _says_where_and_how_many(self) -> Self:
        if len(self.given("spacing", "count", "points")) != 1:
            raise ValueError("Say where to release with exactly one of spacing, count and points.")
        if self.adults is None and self.points is None:
            raise ValueError("Add adults: the number released at each point on each visit.")
        return self


class TreatmentSection(Repeating):
    """Herbicide or harvesting. The weed goes at once, with the same share of the eggs, larvae and pupae in it."""

    kind: Literal["herbicide", "removal"]
    """Removal takes that share of the adults too. Under herbicide they survive."""
    efficacy: Share
    """The share of the weed that goes."""
    area: Layer | None = None
    """Polygons. By default all the water."""
    shore_strip: Positive | None = None
    """Only within so many metres of the shore."""
    exclude: Layer | None = None
    """Polygons that are spared."""
    cost_per_hectare: NotNegative | None = None
    """Each visit pays for the whole area."""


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
    """Prices and the rearing limit. Water is the only benefit that is counted, and nothing is discounted."""

    preset: Literal["thesis"] | None = None
    """The prices of van Schalkwyk (2016), in rand: 0.0018 a litre, 303.40 a trip, 13,728.65 a cycle, and a limit of
    48,000. A key beside it replaces one."""
    currency: str = ""
    """Only a label."""
    water_value_per_litre: NotNegative | None = None
    """What the water saved is worth."""
    cost_per_insect: Annotated[Any, _one_or_by_agent(NotNegative)] = 0
    """For each insect released: one price, or one for each agent, as in ``{ weevil = 2, planthopper = 0.29 }``."""
    cost_per_trip: NotNegative = 0
    """For each day with a release."""
    cost_per_cycle: NotNegative = 0
    """For each rearing cycle with a release in it. Each agent is reared apart."""
    cycle_days: Annotated[Whole, Field(ge=1)] = 30
    """Cycles are counted from the start of the run."""
    rearing_limit: Annotated[Any, _one_or_by_agent(Positive | None)] = None
    """The most insects of an agent within any ``rearing_period_days`` days in a row: one limit, or one for each agent
    that has any."""
    rearing_period_days: Annotated[Whole, Field(ge=1)] = 28
    """See ``rearing_limit``."""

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
