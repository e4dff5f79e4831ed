"""The wind section."""

from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from geohyacinth.common.compass import compass_degrees
from geohyacinth.common.units import ANGLE, SPEED, parse_unit
from geohyacinth.scenario.sections.base import Number
from geohyacinth.scenario.sections.climate import RecordSection, TimeColumns, twelve
from geohyacinth.scenario.sections.tables import Heading, Units, checked_units

_WINDIEST_MONTH_M_S = 30
_DIMENSIONS = {"speed": (SPEED,), "direction": (ANGLE,), "u": (SPEED,), "v": (SPEED,)}


def _directions(value: Any) -> list[Any]:
    def degrees(direction: Any) -> Any:
        if not isinstance(direction, str):
            return direction
        bearing = compass_degrees(direction)
        if bearing is None:
            raise ValueError('Give degrees from north, or a point of the compass such as "SW".')
        return bearing

    return [degrees(direction) for direction in twelve(value)]


def _units(value: Any) -> Units | None:
    return checked_units(value, _DIMENSIONS)


class WindColumns(TimeColumns):
    """Headings, numbers of columns or NetCDF variables, for those that lack the usual names."""

    speed: Heading | None = None
    """This column holds the wind speed."""
    direction: Heading | None = None
    """This column says where the wind blows from, in degrees or as a point of the compass such as NNE."""
    u: Heading | None = None
    """This column holds the component towards the east."""
    v: Heading | None = None
    """This column holds the component towards the north."""


class WindSection(RecordSection):
    """The wind moves drifting mats. Give a record, or typed values.

    By default the weather file's wind is used, or else 2 m/s from any side (illustrative).
    """

    heading: ClassVar[str] = "wind"

    speed: Annotated[list[Annotated[Number, Field(ge=0)]], BeforeValidator(twelve)] | None = None
    """In place of a file, give one speed or twelve. They are in m/s unless ``units`` is given."""
    direction: Annotated[list[Annotated[Number, Field(ge=0, le=360)]], BeforeValidator(_directions)] | None = None
    """The wind blows from so many degrees clockwise of true north."""
    steady: bool = False
    """A steady wind is the same every day. Otherwise each component varies from day to day by half the typed speed
    (illustrative).
    """

    columns: WindColumns | None = None
    units: Annotated[Units | None, BeforeValidator(_units)] = None
    """Give the unit of the speeds, such as ``"km/h"``, ``"knots"`` or ``"0.1 m/s"``, if the file names none. A table
    gives a unit for each of the ``columns``: ``{ speed = "m/s", direction = "tens of degrees" }``.
    """
    blowing: Literal["from", "towards"] | None = None
    """This says what a file's directions mean. By default the file decides, or else the wind blows from them."""
    height: Annotated[Number, Field(ge=0.5, le=200)] | None = None
    """The wind was measured so many metres up, if not 10 and not in the heading. Speeds are brought to 10 m by equation
    47 of FAO paper 56.
    """
    factor: Annotated[Number, Field(gt=0, le=5)] | None = None
    """The speeds are multiplied by this. For daily maxima use 0.6: a day's vector mean was 0.65 of its highest hour in
    Berlin, and 0.58 in Minnesota.
    """

    @property
    def typed_unit_m_s(self) -> float:
        """The size in m/s of the unit in which ``speed`` is typed."""
        text = self.units.get("speed") if isinstance(self.units, dict) else self.units
        unit = parse_unit(text, SPEED) if text else None
        return unit.scale if unit else 1.0

    @model_validator(mode="after")
    def _one_possible_wind(self) -> Self:
        if self.speed is None:
            if self.direction is not None or self.steady:
                raise ValueError("direction and steady go with a typed speed. Add speed (m/s), or remove them.")
            return self
        keys = self.given("file", "columns", "blowing", *self.ROW_KEYS)
        if keys:
            raise ValueError(f"Give either a typed speed or a file, not both. Remove speed or {keys[0]}.")
        if self.steady and self.direction is None and any(self.speed):
            raise ValueError("A steady wind needs a direction: the degrees from north that it blows from.")
        if max(self.speed) * self.typed_unit_m_s > _WINDIEST_MONTH_M_S:
            raise ValueError(f'No water has a mean wind over {_WINDIEST_MONTH_M_S} m/s. Check units, such as "km/h".')
        return self
