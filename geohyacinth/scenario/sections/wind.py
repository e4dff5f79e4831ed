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
    """The speed."""
    direction: str | None = None
    """Where it blows from, in degrees or as NNE."""
    u: str | None = None
    """The component towards the east."""
    v: str | None = None
    """The component towards the north."""


class WindSection(RecordSection):
    """For drifting mats: a record, or typed values.

    By default the weather file's wind; else 2 m/s from any side (illustrative).
    """

    heading: ClassVar[str] = "wind"

    speed: Annotated[list[Annotated[Number, Field(ge=0)]], BeforeValidator(twelve)] | None = None
    """In place of a file: one value or twelve, in m/s unless ``units`` is given."""
    direction: Annotated[list[Annotated[Number, Field(ge=0, le=360)]], BeforeValidator(_directions)] | None = None
    """Degrees clockwise from true north, that the wind blows from."""
    steady: bool = False
    """Without it, each component varies from day to day by half the typed speed (illustrative)."""

    columns: WindColumns | None = None
    units: Annotated[str, BeforeValidator(_unit)] | None = None
    """``m/s``, ``km/h``, ``knots``, ``mph``, ``ft/s``, ``km/day`` or ``0.1 m/s``. Needed if the file names none."""
    height: Annotated[Number, Field(ge=0.5, le=200)] | None = None
    """Metres, if not 10 and not in the heading. Speeds are brought to 10 m by equation 47 of FAO paper 56."""
    factor: Annotated[Number, Field(gt=0, le=5)] | None = None
    """Multiplies the speeds. For daily maxima use 0.6: a day's vector mean was 0.65 of its highest hour in Berlin, and
    0.58 in Minnesota."""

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
