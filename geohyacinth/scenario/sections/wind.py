"""The wind section."""

from typing import Annotated, Any, ClassVar, Self

from pydantic import BeforeValidator, Field, model_validator

from geohyacinth.common.wind_units import SPEED_UNITS, compass_degrees, speed_unit_in
from geohyacinth.scenario.sections.base import Number
from geohyacinth.scenario.sections.climate import RecordSection, TimeColumns, twelve

_WINDIEST_MONTH_M_S = 30


def _directions(value: Any) -> list[Any]:
    def degrees(direction: Any) -> Any:
        if not isinstance(direction, str):
            return direction
        if (bearing := compass_degrees(direction)) is None:
            raise ValueError('Give degrees from north, or a point of the compass such as "SW".')
        return bearing

    return [degrees(direction) for direction in twelve(value)]


def _unit(value: Any) -> str:
    if not isinstance(value, str) or (unit := speed_unit_in(value)) is None:
        raise ValueError(f"Give one of: {', '.join(SPEED_UNITS)}.")
    return unit


class WindColumns(TimeColumns):
    """Headings or NetCDF variables, for those that lack the usual names."""

    speed: str | None = None
    direction: str | None = None
    u: str | None = None
    v: str | None = None


class WindSection(RecordSection):
    """A record, or typed values. With neither, the keys for a record apply to the weather file."""

    heading: ClassVar[str] = "wind"

    speed: Annotated[list[Annotated[Number, Field(ge=0)]], BeforeValidator(twelve)] | None = None
    """In ``units``, which are m/s unless given."""
    direction: Annotated[list[Annotated[Number, Field(ge=0, le=360)]], BeforeValidator(_directions)] | None = None
    """Degrees clockwise from true north, that the wind blows from."""
    steady: bool = False

    columns: WindColumns | None = None
    units: Annotated[str, BeforeValidator(_unit)] | None = None
    height: Annotated[Number, Field(ge=0.5, le=200)] | None = None
    """Metres above the ground at which the speeds hold."""
    factor: Annotated[Number, Field(gt=0, le=5)] | None = None
    """Multiplies every speed: for daily maxima, or a station more sheltered than the water."""

    @model_validator(mode="after")
    def _one_possible_wind(self) -> Self:
        if self.speed is None:
            if self.direction is not None or self.steady:
                raise ValueError("direction and steady go with a typed speed. Add speed (m/s), or remove them.")
            return self
        if keys := self.given("file", "sheet", "columns", "where", "date_order", "place"):
            raise ValueError(f"Give either a typed speed or a file, not both. Remove speed or {keys[0]}.")
        if self.steady and self.direction is None and any(self.speed):
            raise ValueError("A steady wind needs a direction: the degrees from north that it blows from.")
        if max(self.speed) * SPEED_UNITS[self.units or "m/s"] > _WINDIEST_MONTH_M_S:
            raise ValueError(f'No water has a mean wind over {_WINDIEST_MONTH_M_S} m/s. Check units, such as "km/h".')
        return self
