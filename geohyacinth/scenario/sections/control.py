"""The sections that describe what people do, and what it costs."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from geohyacinth.scenario.sections.base import Date, Layer, NotNegative, Positive, Section, Share, Whole

MAX_POINTS = 100_000


class Repeating(Section):
    """Something done on listed dates; or on ``start`` and then every so many days until ``end``."""

    dates: list[Date] | None = None
    start: Date | None = None
    every_days: Annotated[Whole, Field(ge=0)] = 0
    end: Date | None = None

    @model_validator(mode="after")
    def _one_calendar(self) -> Self:
        if self.dates is not None and (self.start or self.end or self.every_days):
            raise ValueError("Give either dates, or start, every_days and end; not both.")
        if self.start and self.end and self.end < self.start:
            raise ValueError(f"end ({self.end}) is before start ({self.start}). Swap or correct them.")
        return self


class PointColumns(Section):
    """Headings, for columns that lack the usual names. False leaves a column unused."""

    x: str | None = None
    y: str | None = None
    date: str | Literal[False] | None = None
    adults: str | Literal[False] | None = None

    @model_validator(mode="after")
    def _both_coordinates(self) -> Self:
        if len(self.given("x", "y")) == 1:
            raise ValueError("Name both x (or the longitude) and y (or the latitude).")
        return self


class PointsLayer(Layer):
    """A layer that may also be a table with coordinates in its columns."""

    columns: PointColumns | None = None
    date_order: Literal["dmy", "mdy", "ymd"] | None = None


class ReleasesSection(Repeating):
    adults: Annotated[NotNegative, Field(le=1e9)] | None = None
    spacing: Annotated[Positive, Field(ge=0.1)] | None = None
    count: Annotated[Whole, Field(ge=1, le=MAX_POINTS)] | None = None
    points: PointsLayer | None = None
    access: PointsLayer | None = None
    access_distance: NotNegative = 50
    exclude: PointsLayer | None = None
    rotate: Annotated[Whole, Field(ge=1)] = 1
    when_bare: Literal["inward", "nearest", "skip"] = "inward"
    reach: Annotated[NotNegative, Field(le=2000)] = 100

    @model_validator(mode="after")
    def _says_where_and_how_many(self) -> Self:
        if len(self.given("spacing", "count", "points")) != 1:
            raise ValueError("Say where to release with exactly one of spacing, count and points.")
        if self.adults is None and self.points is None:
            raise ValueError("Add adults: the number released at each point on each visit.")
        return self


class TreatmentSection(Repeating):
    kind: Literal["herbicide", "removal"]
    efficacy: Share
    area: Layer | None = None
    shore_strip: Positive | None = None
    exclude: Layer | None = None
    cost_per_hectare: NotNegative | None = None


_THESIS_PRICES = {
    "currency": "R",
    "water_value_per_litre": 0.0018,  # the thesis states 0.00235, but its tables fit this
    "cost_per_trip": 303.40,
    "cost_per_cycle": 13728.65,
    "rearing_limit": 48000,
}


class EconomicsSection(Section):
    preset: Literal["thesis"] | None = None
    currency: str = ""
    water_value_per_litre: NotNegative | None = None
    cost_per_insect: NotNegative = 0
    cost_per_trip: NotNegative = 0
    cost_per_cycle: NotNegative = 0
    cycle_days: Annotated[Whole, Field(ge=1)] = 30
    rearing_limit: Positive | None = None
    rearing_period_days: Annotated[Whole, Field(ge=1)] = 28

    @model_validator(mode="before")
    @classmethod
    def _fill_from_preset(cls, given: Any) -> Any:
        if isinstance(given, dict) and given.get("preset") == "thesis":
            return _THESIS_PRICES | given
        return given
