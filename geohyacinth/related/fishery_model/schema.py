"""The fishery's scenario. Every rate is per ``unit`` of time."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from geohyacinth.scenario.loading import Document
from geohyacinth.scenario.sections.base import File, NotNegative, Number, Positive, Section, Share

DAYS_IN = {"day": 1.0, "week": 7.0, "month": 365.25 / 12, "year": 365.25}

Amount = Annotated[Number, Field(gt=0, le=1e15)]
Rate = Annotated[Number, Field(ge=0, le=1e4)]


class TimeSection(Section):
    unit: Literal["day", "week", "month", "year"]
    duration: Annotated[Positive, Field(le=1e5)] | None = None


class ZoneSection(Section):
    growth: Annotated[Rate, Field(gt=0)]
    capacity: Amount
    initial: Amount | None = None

    @property
    def start(self) -> float:
        return self.initial or self.capacity


class WeedZoneSection(ZoneSection):
    catch_reduction: Share
    migration: Rate
    oxygen_mortality: Rate
    pollution_mortality: Rate


class FishingSection(Section):
    effort: NotNegative
    catchability: Positive
    price: Amount | None = None
    cost: Amount | None = None
    effort_response: Positive | None = None
    discount_rate: Rate | None = None
    rule: Literal["corrected", "printed"] = "corrected"

    @model_validator(mode="after")
    def _profit_is_known(self) -> Self:
        if len(self.given("price", "cost")) == 1:
            raise ValueError("Give both price and cost, or neither.")
        if self.effort_response and not (self.price and self.effort):
            raise ValueError("Effort follows profit, so effort_response needs price, cost and an effort above 0.")
        return self


class CaseSection(Section):
    """Other values for the weed's effects; those left out are as under ``[weed_zone]``."""

    catch_reduction: Share | None = None
    migration: Rate | None = None
    oxygen_mortality: Rate | None = None
    pollution_mortality: Rate | None = None


class HyacinthSection(Section):
    result: File


class FisheryScenario(Document):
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
