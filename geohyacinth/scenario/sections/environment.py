"""The sections for what happens at a site whether or not anyone acts. All are off unless given.

No figure here has a default, because none has a published value: each is the user's to give.
"""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from geohyacinth.scenario.sections.base import Celsius, Date, Layer, NotNegative, Positive, Section, Share, Whole


class FloodSection(Section):
    date: Date
    share: Share
    area: Layer | None = None


class SeedBankSection(Section):
    shore_strip: Positive
    above_temperature: Celsius
    kg_per_m2_day: Annotated[NotNegative, Field(le=100)]


class OpenEndSection(Section):
    stretch: Layer | None = None
    """The edges made by ``clip``, if absent."""
    distance: Positive = 5
    loss_per_day: Share = 0
    inflow_kg_per_m_day: Annotated[NotNegative, Field(le=1e4)] = 0

    @model_validator(mode="after")
    def _does_something(self) -> Self:
        if not {"loss_per_day", "inflow_kg_per_m_day"} & self.model_fields_set:
            raise ValueError("Give loss_per_day, inflow_kg_per_m_day, or both.")
        return self


class HabitatLayer(Layer):
    column: str | None = None
    value: NotNegative | None = None
    band: Annotated[Whole, Field(ge=1)] | None = None

    @model_validator(mode="after")
    def _one_way_to_value_zones(self) -> Self:
        if len(self.given("column", "value", "band")) > 1:
            raise ValueError("Give column or value for polygons, or band for a raster; only one of them.")
        return self


class HabitatSection(Section):
    nutrient_factor: HabitatLayer | None = None
    carrying_capacity: HabitatLayer | None = None


class FlightSection(Section):
    share_per_day: Share
    group_size: Annotated[Positive, Field(ge=1)]
    mean_distance: Annotated[Positive, Field(le=1e6)]
    kernel: Literal["exponential", "gaussian", "fat-tailed"] = "exponential"
    above_temperature: Celsius
    seed: Annotated[Whole, Field(ge=0)] = 0


class FrostSection(Section):
    below_temperature: Celsius
    """°C, of the night's minimum."""
    share: Share
    """Of the weed, with its eggs, larvae and pupae, that is lost on such a night."""
