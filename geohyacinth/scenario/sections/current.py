"""The section that gives the water's own movement. Lengths are metres."""

from os import PathLike
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from geohyacinth.common.units import ANGLE, DISCHARGE, SPEED
from geohyacinth.scenario.sections.base import Layer, NotNegative, Number, Section, Text, Whole, in_memory
from geohyacinth.scenario.sections.climate import TimeColumns, twelve
from geohyacinth.scenario.sections.tables import Heading, TableSection, Units, checked_units


def _discharge_units(value: Any) -> Units | None:
    return checked_units(value, {"discharge": (DISCHARGE,)})


def _velocity_units(value: Any) -> Units | None:
    return checked_units(value, {"east": (SPEED,), "north": (SPEED,), "speed": (SPEED,), "direction": (ANGLE,)})


class DischargeColumns(TimeColumns):
    """The headings of a table of discharges."""

    discharge: Heading | None = None
    """This column holds the discharges."""


class DischargeTable(TableSection, Layer):
    """The table gives the discharge by date. If it states no unit, m³/s is assumed, with a warning."""

    columns: DischargeColumns | None = None
    """Give the heading or number of any column that lacks a usual name."""
    units: Annotated[Units | None, BeforeValidator(_discharge_units)] = None
    """Give a unit such as ``"m3/s"``, ``"l/s"``, ``"cfs"`` or ``"ML/day"``. It overrules the file."""

    def key(self, name: str) -> str:
        """Name one of its keys as a message does."""
        return f"discharge.{name} under [current]"


class VelocityFile(Layer):
    """A NetCDF file is averaged over time at the surface. A raster holds components, or speed and direction."""

    east: Text | None = None
    """Name the variable or band of the velocity to the east, if it lacks a usual name. A band's number also serves."""
    north: Text | None = None
    """Name the variable or band of the velocity to the north in the same way."""
    units: Annotated[Units | None, BeforeValidator(_velocity_units)] = None
    """Give the unit of the velocities, such as ``"ft/s"``, or a table such as ``{ speed = "m/s", direction =
    "radians" }``. It overrules the file.
    """
    along: Literal["compass", "grid"] | None = None
    """The components run to true east and north, or along the file's own x and y. By default the file decides."""
    level: Annotated[Whole, Field(ge=1)] | None = None
    """This level is the surface, counted from 1. It is needed if the file has several and does not say."""

    def key(self, name: str) -> str:
        """Name one of its keys as a message does."""
        return f"file.{name} under [current]"


class CurrentSection(Section):
    """A current moves drifting mats. Give a flow between an inflow and an outflow, or velocities from a file."""

    inflow: Layer | None = None
    """The water comes in at these lines or points."""
    outflow: Layer | None = None
    """The water leaves at these lines or points, and takes along the mats that reach them."""
    discharge: Annotated[list[Annotated[NotNegative, Field(le=1e6)]], BeforeValidator(twelve)] | None = None
    """Give the flow in m³/s as one value, as twelve, or as a table by date, which takes the keys of
    ``discharge_table``.
    """
    discharge_table: DischargeTable | None = None
    """A table that is given as ``discharge`` is kept under this key."""
    depth: Annotated[Number, Field(ge=0.05, le=2000)] | None = None
    """The water's mean depth is so many metres."""
    file: VelocityFile | None = None
    """A file of velocities takes the place of ``inflow``, ``discharge`` and ``depth``."""

    @model_validator(mode="before")
    @classmethod
    def _table_apart(cls, keys: Any) -> Any:
        """Move a ``discharge`` that names a table to ``discharge_table``, so that each key has one type."""
        given = keys.get("discharge") if isinstance(keys, dict) else None
        is_number = isinstance(given, str) and given.strip().replace(".", "", 1).isdecimal()
        if (isinstance(given, str | dict | PathLike) and not is_number) or in_memory(given):
            return {**keys, "discharge": None, "discharge_table": given}
        return {**keys, "discharge_table": None} if given is not None else keys

    @model_validator(mode="after")
    def _complete(self) -> Self:
        solved = {key.removesuffix("_table") for key in self.given("inflow", "discharge", "discharge_table", "depth")}
        if self.file is not None and solved:
            raise ValueError(f"file gives the whole current, so {min(solved)} has no use. Remove one of them.")
        lacking = [key for key in ("inflow", "discharge", "depth") if key not in solved]
        if self.outflow is None:
            lacking.append("outflow")
        if (solved and lacking) or not (solved or self.given("file", "outflow")):
            raise ValueError(f"Add {' and '.join(lacking)}; or give only a file of velocities, or only an outflow.")
        return self
