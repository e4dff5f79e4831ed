"""The sections that describe the place: water, weed and time."""

import datetime
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import Field, field_validator, model_validator

from geohyacinth.common import for_shell
from geohyacinth.scenario.sections.base import Date, Layer, Number, Positive, Section, Source, Text, Whole

MAX_WIDTH_M = 20_000
MAX_BIOMASS = 1000
"""kg/m², the largest carrying capacity that the parameters allow."""


class OutlineSection(Layer):
    """The area that a model runs on. Lengths are metres."""

    name: Text | None = None
    clip: Layer | None = None
    width: Annotated[Positive, Field(le=MAX_WIDTH_M)] | str | None = None
    cell_size: Annotated[Number, Field(ge=0.05, le=1000)] = 1.0

    parts_noun: ClassVar = "areas"

    @field_validator("width", mode="before")
    @classmethod
    def _quoted_number_is_metres(cls, width: Any) -> Any:
        try:
            return float(width) if isinstance(width, str) else width
        except ValueError:
            return width


class WaterbodySection(OutlineSection):
    heading: ClassVar = "waterbody"
    parts_noun: ClassVar = "waters"

    def or_flag(self, key: str, value: str) -> str:
        return f" (or --{key} {for_shell(value)})"


class InfestationSection(Layer):
    """The weed on day 0: a map of it, or only the share of the water that it covers."""

    path: Source = None
    cover_pct: Annotated[Positive, Field(le=100)] | None = None
    biomass: Annotated[Positive, Field(le=MAX_BIOMASS)] | None = None
    """kg/m² within the mats; the carrying capacity by default."""
    values: Literal["cover", "percent", "biomass"] | None = None
    """What a raster holds: cover from 0 to 1, cover from 0 to 100, or kg/m²."""
    threshold: Number | None = None
    weed_is: Literal["above", "below"] = "above"
    """For a raster of an index: pixels on this side of ``threshold``, or at it, are mats."""
    band: Annotated[Whole, Field(ge=1)] | None = None
    nodata: Number | None = None

    heading: ClassVar = "infestation"

    @model_validator(mode="after")
    def _one_meaning(self) -> Self:
        if (self.path is None) == (self.cover_pct is None):
            raise ValueError("Give either path, for a map of the weed, or cover_pct, for its share of the water.")
        if self.path is None and (keys := sorted(self.given(*self.model_fields_set - {"cover_pct", "biomass"}))):
            raise ValueError(f"{keys[0]} describes a map, and cover_pct needs none. Remove it.")
        if self.values and self.threshold is not None:
            raise ValueError("Give values for cover or biomass, or threshold for an index; not both.")
        if self.weed_is == "below" and self.threshold is None:
            raise ValueError("weed_is needs a threshold. Add one.")
        if self.values == "biomass" and self.biomass is not None:
            raise ValueError('With values = "biomass" the raster gives the kg/m². Remove biomass.')
        return self


def _first_of_next_month() -> datetime.date:
    return (datetime.date.today().replace(day=1) + datetime.timedelta(days=31)).replace(day=1)


class TimeSection(Section):
    start: Date = Field(default_factory=_first_of_next_month)
    days: Annotated[Whole, Field(ge=1, le=36525)] = 720
    month_days: Annotated[Whole, Field(ge=1, le=366)] | None = None

    def day_of(self, date: datetime.date) -> int:
        return (date - self.start).days

    def date_of(self, day: int) -> datetime.date:
        return self.start + datetime.timedelta(days=int(day))
