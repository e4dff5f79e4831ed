"""The sections for what happens at a site whether or not anyone acts. All are off unless given.

No figure here has a default, because none has a published value: each is the user's to give.
"""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from geohyacinth.scenario.sections.base import Celsius, Date, Layer, NotNegative, Positive, Section, Share, Whole


class FloodSection(Section):
    """A flood takes weed and insects away, and frees the mats of a held strip."""

    date: Date
    """The flood comes on this date."""
    share: Share
    """The flood takes this share of the weed and of every stage of the insects."""
    area: Layer | None = None
    """The flood acts inside these polygons. By default it acts everywhere."""


class SeedBankSection(Section):
    """Seeds lie along the shore, and never run out."""

    shore_strip: Positive
    """The seeds lie within so many metres of the shore, including that of islands."""
    above_temperature: Celsius
    """The seeds sprout on days whose maximum is above so many °C."""
    kg_per_m2_day: Annotated[NotNegative, Field(le=100)]
    """On such a day, so much weed is added where the water is open."""


class OpenEndSection(Section):
    """An open end is a stretch of the water's edge through which weed comes and goes."""

    stretch: Layer | None = None
    """Give lines or points near the stretch, or polygons around it. By default the edges made by ``clip`` are open."""
    distance: Positive = 5
    """The edge is open within so many metres of those lines or points."""
    loss_per_day: Share = 0
    """This share of the weed and insects within 1 m of the stretch leaves each day."""
    inflow_kg_per_m_day: Annotated[NotNegative, Field(le=1e4)] = 0
    """So many kg of weed come in each day through each metre of the stretch."""

    @model_validator(mode="after")
    def _does_something(self) -> Self:
        if not {"loss_per_day", "inflow_kg_per_m_day"} & self.model_fields_set:
            raise ValueError("Give loss_per_day, inflow_kg_per_m_day, or both.")
        return self


class HabitatLayer(Layer):
    """Give a raster, or polygons that do not overlap."""

    column: str | None = None
    """This column of the polygons holds their values."""
    value: NotNegative | None = None
    """In place of a column, all the polygons have this value."""
    band: Annotated[Whole, Field(ge=1)] | None = None
    """This band of a raster is read. Bands are counted from 1."""

    @model_validator(mode="after")
    def _one_way_to_value_zones(self) -> Self:
        if len(self.given("column", "value", "band")) > 1:
            raise ValueError("Give column or value for polygons, or band for a raster; only one of them.")
        return self


class HabitatSection(Section):
    """These maps replace two parameters. Water that a map leaves out keeps the parameter."""

    nutrient_factor: HabitatLayer | None = None
    """This map multiplies the weed's growth."""
    carrying_capacity: HabitatLayer | None = None
    """This map gives the most weed that the water can carry, in kg/m²."""


class FlightSection(Section):
    """This section lets the adults on still mats fly.

    Adults fly in groups, since single ones would never pass the Allee threshold. A group that comes down on land is
    lost.
    """

    share_per_day: Share
    """This share of the adults flies each day."""
    group_size: Annotated[Positive, Field(ge=1)]
    """A group has so many adults. They come from one tile of 32 × 32 cells, and land in one 1 m square."""
    mean_distance: Annotated[Positive, Field(le=1e6)]
    """The mean flight is so many metres long, in any direction."""
    kernel: Literal["exponential", "gaussian", "fat-tailed"] = "exponential"
    """The lengths of the flights follow this distribution."""
    above_temperature: Celsius
    """Adults fly on days whose maximum is above so many °C."""
    seed: Annotated[Whole, Field(ge=0)] = 0
    """The same seed gives the same flights."""


class FrostSection(Section):
    """Frost kills weed, on still or drifting mats."""

    below_temperature: Celsius
    """A night has frost if its minimum is under so many °C."""
    share: Share
    """This share of the weed is lost on such a night, with its eggs, larvae and pupae."""
