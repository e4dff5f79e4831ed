"""The sections that describe the place: water, weed, time and climate."""

import datetime
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from .base import Celsius, Date, Layer, NotNegative, Number, Positive, Section, Whole


class WaterbodySection(Layer):
    name: str | None = None
    clip: Layer | None = None
    width: Positive | str | None = None
    cell_size: Annotated[Number, Field(ge=0.05, le=1000)] = 1.0


class InfestationSection(Layer):
    biomass: NotNegative | None = None
    """kg/m² within the mats; the carrying capacity by default."""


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


def _twelve(value: Any) -> Any:
    value = value.tolist() if hasattr(value, "tolist") else value
    values = list(value) if isinstance(value, list | tuple) else [value]
    if len(values) not in (1, 12):
        raise ValueError(f"Give one value, or twelve from January on; there are {len(values)}.")
    return values * (12 // len(values))


Monthly = Annotated[list[Celsius], BeforeValidator(_twelve)]


class ClimateSection(Section):
    preset: Literal["cape-town"] | None = None
    temperature: Monthly | None = None
    mean_temperature: Monthly | None = None
    dew_point: Monthly | None = None
    elevation: Annotated[Number, Field(ge=-450, le=6000)] | None = None

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if len(self._given("preset", "temperature")) != 1:
            raise ValueError('Give exactly one of temperature (the mean daily maximum, °C) and preset = "cape-town".')
        return self
