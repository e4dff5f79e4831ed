"""The sections that describe the place: water, weed and time."""

import datetime
from typing import Annotated

from pydantic import Field

from .base import Date, Layer, NotNegative, Number, Positive, Section, Whole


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
