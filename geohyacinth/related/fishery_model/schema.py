"""The fishery's scenario. Every rate is per ``unit`` of time."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from geohyacinth.scenario.loading import Document
from geohyacinth.scenario.sections.base import File, NotNegative, Number, Positive, Section, Share

DAYS_IN = {"day": 1.0, "week": 7.0, "month": 365.25 / 12, "year": 365.25}

Amount = Annotated[Number, Field(gt=0, le=1e15)]
Rate = Annotated[Number, Field(ge=0, le=1e4)]


class TimeSection(Section):
    """The paper states no units, so name one, and give every rate in it."""

    unit: Literal["day", "week", "month", "year"]
    """The unit of time."""
    duration: Annotated[Positive, Field(le=1e5)] | None = None
    """How many units of time to run. Not used with ``[hyacinth]``."""


class ZoneSection(Section):
    """The fish in open water."""

    growth: Annotated[Rate, Field(gt=0)]
    """The rate of growth: r under the weed, and s in open water."""
    capacity: Amount
    """The carrying capacity: K under the weed, and L in open water."""
    initial: Amount | None = None
    """Fish at the start. By default the capacity."""

    @property
    def start(self) -> float:
        """The fish at the start."""
        return self.initial or self.capacity


class WeedZoneSection(ZoneSection):
    """The fish under the weed."""

    catch_reduction: Share
    """η: the share of the catch that the mats prevent."""
    migration: Rate
    """σ: the rate of leaving for open water."""
    oxygen_mortality: Rate
    """α: the rate of death from lack of oxygen under the weed."""
    pollution_mortality: Rate
    """β: the rate of death from pollution under the weed."""


class FishingSection(Section):
    """Fish, effort and money may be in any unit."""

    effort: NotNegative
    """E: the fishing effort."""
    catchability: Positive
    """q: the rate at which one unit of effort catches each fish."""
    price: Amount | None = None
    """p: the price of a unit of fish."""
    cost: Amount | None = None
    """c: the cost of a unit of effort."""
    effort_response: Positive | None = None
    """θ: with it, effort rises with profit and falls with loss."""
    discount_rate: Rate | None = None
    """δ: with it, the summary gives the optimal stocks. One that would be negative is given as 0."""
    rule: Literal["corrected", "printed"] = "corrected"
    """Which version of the harvesting rule gives the optimal stocks."""

    @model_validator(mode="after")
    def _profit_is_known(self) -> Self:
        if len(self.given("price", "cost")) == 1:
            raise ValueError("Give both price and cost, or neither.")
        if self.effort_response and not (self.price and self.effort):
            raise ValueError("Effort follows profit, so effort_response needs price, cost and an effort above 0.")
        return self


class CaseSection(Section):
    """More cases, each with its own equilibria and rule.

    What is left out is as under ``[weed_zone]``, whose trajectory is the one drawn.
    """

    catch_reduction: Share | None = None
    """η: the share of the catch that the mats prevent."""
    migration: Rate | None = None
    """σ: the rate of leaving for open water."""
    oxygen_mortality: Rate | None = None
    """α: the rate of death from lack of oxygen under the weed."""
    pollution_mortality: Rate | None = None
    """β: the rate of death from pollution under the weed."""


class HyacinthSection(Section):
    """The catch with and without control."""

    result: File
    """The NetCDF file of a run, whose cover and dates the fishery follows."""


class FisheryScenario(Document):
    """The sections of a fishery's scenario file."""

    time: TimeSection
    weed_zone: WeedZoneSection
    open_water: ZoneSection
    fishing: FishingSection
    cases: list[CaseSection] = Field(default_factory=list)
    hyacinth: HyacinthSection | None = None

    @model_validator(mode="after")
    def _has_an_end(self) -> Self:
        if self.time.duration is None and self.hyacinth is None:
            raise ValueError("Give duration under [time], or a result under [hyacinth] whose dates to follow.")
        return self
