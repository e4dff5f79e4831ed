"""The section that gives the water's own movement. Lengths are metres."""

from os import PathLike
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from geohyacinth.scenario.sections.base import Layer, NotNegative, Number, Section, Text, in_memory
from geohyacinth.scenario.sections.climate import twelve


class DischargeColumns(Section):
    date: str | None = None
    """The dates."""
    discharge: str | None = None
    """The discharges."""


class DischargeTable(Layer):
    """Discharge by date, in m³/s unless its heading says l/s, cfs or ML/day."""

    columns: DischargeColumns | None = None
    """Headings, for columns that lack the usual names."""
    date_order: Literal["dmy", "mdy", "ymd"] | None = None
    """For dates such as 01/02/2026."""


class VelocityFile(Layer):
    """A raster of two bands in m/s, east and then north; or NetCDF, whose mean over time is taken."""

    east: Text | None = None
    """The NetCDF variable of the velocity to the east, if it lacks the usual name."""
    north: Text | None = None
    """The same, to the north."""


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
