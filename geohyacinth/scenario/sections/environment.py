"""The sections for what happens at a site whether or not anyone acts. All are off unless given.

No figure here has a default, because none has a published value: each is the user's to give.
"""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from geohyacinth.scenario.sections.base import Celsius, Date, Layer, NotNegative, Positive, Section, Share, Whole


class FloodSection(Section):
    """A flood, which also frees a held strip."""

    date: Date
    """When it comes."""
    share: Share
    """Of the weed and of every stage, that it takes away."""
    area: Layer | None = None
    """Polygons. By default everywhere."""


class SeedBankSection(Section):
    """Seeds along the shore, which never run out."""

    shore_strip: Positive
    """Metres from the shore, islands included."""
    above_temperature: Celsius
    """They sprout on days whose maximum is above this."""
    kg_per_m2_day: Annotated[NotNegative, Field(le=100)]
    """Weed that is added where the water is open."""


class OpenEndSection(Section):
    """A stretch of the edge through which weed comes and goes."""

    stretch: Layer | None = None
    """Lines or points near it, or polygons around it. By default the edges made by ``clip``."""
    distance: Positive = 5
    """The edge within so many metres of its lines or points is open."""
    loss_per_day: Share = 0
    """The share of the weed and insects within 1 m of it that leaves each day."""
    inflow_kg_per_m_day: Annotated[NotNegative, Field(le=1e4)] = 0
    """Weed that comes in, for each metre of it."""

    @model_validator(mode="after")
    def _does_something(self) -> Self:
        if not {"loss_per_day", "inflow_kg_per_m_day"} & self.model_fields_set:
            raise ValueError("Give loss_per_day, inflow_kg_per_m_day, or both.")
        return self


class HabitatLayer(Layer):
    """A raster, or polygons that do not overlap."""

    column: str | None = None
    """The polygons' column of values."""
    value: NotNegative | None = None
    """Or one value for them all."""
    band: Annotated[Whole, Field(ge=1)] | None = None
    """Of a raster, counted from 1."""

    @model_validator(mode="after")
    def _one_way_to_value_zones(self) -> Self:
        if len(self.given("column", "value", "band")) > 1:
            raise ValueError("Give column or value for polygons, or band for a raster; only one of them.")
        return self


class HabitatSection(Section):
    """Maps that replace two parameters. Water that a map leaves out keeps the parameter."""

    nutrient_factor: HabitatLayer | None = None
    """Multiplies the weed's growth."""
    carrying_capacity: HabitatLayer | None = None
    """kg/m²."""


class FlightSection(Section):
    """For still mats.

    Adults fly in groups, since a thin rain of them would never pass the Allee threshold. A group that comes down on
    land is lost.
    """

    share_per_day: Share
    """Of the adults."""
    group_size: Annotated[Positive, Field(ge=1)]
    """Adults from one tile of 32 × 32 cells, which land in one 1 m square."""
    mean_distance: Annotated[Positive, Field(le=1e6)]
    """Metres, in any direction."""
    kernel: Literal["exponential", "gaussian", "fat-tailed"] = "exponential"
    """How the distances are spread."""
    above_temperature: Celsius
    """They fly on days whose maximum is above this."""
    seed: Annotated[Whole, Field(ge=0)] = 0
    """The same seed gives the same flights."""


class FrostSection(Section):
    """Frost, for either engine."""

    below_temperature: Celsius
    """°C: a night whose minimum is under this has frost."""
    share: Share
    """Of the weed, with its eggs, larvae and pupae, that is lost on such a night."""
