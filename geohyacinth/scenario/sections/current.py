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
    discharge: Heading | None = None
    """The discharges."""


class DischargeTable(TableSection, Layer):
    """Discharge by date. It is taken to be in m³/s, with a warning, if the table states no unit."""

    columns: DischargeColumns | None = None
    """Headings or numbers, for columns that lack the usual names."""
    units: Annotated[Units | None, BeforeValidator(_discharge_units)] = None
    """Such as ``"m3/s"``, ``"l/s"``, ``"cfs"`` or ``"ML/day"``. It overrules the file."""

    def key(self, name: str) -> str:
        """Name one of its keys as a message does."""
        return f"discharge.{name} under [current]"


class VelocityFile(Layer):
    """NetCDF, whose mean over time is taken at the surface; or a raster of components, or of speed and direction."""

    east: Text | None = None
    """The variable, or the band's name or number, of the velocity to the east, if it lacks the usual name."""
    north: Text | None = None
    """The same, to the north."""
    units: Annotated[Units | None, BeforeValidator(_velocity_units)] = None
    """Of the velocities, such as ``"ft/s"``; or ``{ speed = "m/s", direction = "radians" }``. It overrules the file."""
    along: Literal["compass", "grid"] | None = None
    """Whether the components run to true east and north, or along the file's own x and y. By default as it says."""
    level: Annotated[Whole, Field(ge=1)] | None = None
    """Which of several levels is the surface, counted from 1, if the file does not say."""

    def key(self, name: str) -> str:
        """Name one of its keys as a message does."""
        return f"file.{name} under [current]"


class CurrentSection(Section):
    """For drifting mats: a flow between an inflow and an outflow, or velocities from a file."""

    inflow: Layer | None = None
    """Lines or points where the water comes in."""
    outflow: Layer | None = None
    """Lines or points where it leaves, and takes along the mats that reach them."""
    discharge: Annotated[list[Annotated[NotNegative, Field(le=1e6)]], BeforeValidator(twelve)] | None = None
    """m³/s: one value, twelve, or a table by date, which takes the keys of ``discharge_table``."""
    discharge_table: DischargeTable | None = None
    """Where ``discharge`` is kept when it is a table."""
    depth: Annotated[Number, Field(ge=0.05, le=2000)] | None = None
    """The mean depth, in metres."""
    file: VelocityFile | None = None
    """Velocities, in place of ``inflow``, ``discharge`` and ``depth``."""

    @model_validator(mode="before")
    @classmethod
    def _table_apart(cls, keys: Any) -> Any:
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
        lacking += ["outflow"] * (self.outflow is None)
        if (solved and lacking) or not (solved or self.given("file", "outflow")):
            raise ValueError(f"Add {' and '.join(lacking)}; or give only a file of velocities, or only an outflow.")
        return self
