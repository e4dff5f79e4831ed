"""The keys that say where the observations are and how to read them."""

from collections.abc import Mapping
from dataclasses import replace
from os import PathLike
from typing import Annotated, Any, ClassVar, Literal

import pandas as pd
from pydantic import BeforeValidator, Field

from geohyacinth.common import InputError, for_shell
from geohyacinth.common.dates import date_argument
from geohyacinth.common.table_keys import TableKeys
from geohyacinth.scenario.loading import load
from geohyacinth.scenario.sections.base import Date, File, Section, Source
from geohyacinth.scenario.sections.site import CoverKeys
from geohyacinth.scenario.sections.tables import Heading, TableSection, Units, checked_units
from geohyacinth.tables.quantities import QUANTITIES, SAMPLED

_Heading = Heading | Literal[False] | None
Unit = Literal["percent", "share", "m2", "ha", "km2"]


def _units(value: Any) -> Units | None:
    quantities = [QUANTITIES[key] for key in ("cover", *SAMPLED)]
    return checked_units(value, {one.key: one.dimensions for one in quantities if one.dimensions})


class ObservedColumns(Section):
    """Headings or numbers, for columns that lack the usual names. False leaves a column unused."""

    date: Heading | None = None
    """The dates."""
    cover: _Heading = None
    """The cover."""
    raster: Heading | None = None
    """In place of cover: the name of a map for each date."""
    kg_per_m2: _Heading = None
    """Weed for each m² of mat."""
    adults_per_m2: _Heading = None
    """Adults for each m² of mat."""
    adults_per_plant: _Heading = None
    """Adults for each plant."""
    adults_counted: _Heading = None
    """In place of that: the adults on all the plants that were examined."""
    plants: _Heading = None
    """How many plants were examined."""
    agent: _Heading = None
    """Whose adults were counted."""


class Observed(TableSection, CoverKeys):
    """A table as ``path``, or rasters and folders as ``files``, which ``dates`` may date."""

    path: Source = None
    """A table, a folder, rasters with dates in their names, or dates with a raster each."""
    files: list[File] = Field(default_factory=list)
    dates: list[Date] = Field(default_factory=list)
    columns: ObservedColumns = ObservedColumns()
    """Headings or numbers, for columns that lack the usual names. False leaves a column unused."""
    unit: Unit | None = None
    """Of the column of cover, if its heading does not say."""
    units: Annotated[Units | None, BeforeValidator(_units)] = None
    """The same in any spelling, such as ``"acres"``; or one for each of the ``columns``: ``{ kg_per_m2 = "t/ha" }``."""

    where_keys_go: ClassVar = "with the observations (on the command line, as flags such as --values)"

    @property
    def keys_for_tables(self) -> list[str]:
        """The given keys that only a table can use."""
        has_columns = self.columns != ObservedColumns()
        return ["columns"] * has_columns + self.given("unit", "units", *TableSection.model_fields)

    def key(self, name: str) -> str:
        """Name one of its keys as a message does, with its flag."""
        key, _, column = name.partition(".")
        flag = {"columns": "--column", "units": "--units"}.get(key, f"--{key.replace('_', '-')}")
        value = f" {column}={'HEADING' if key == 'columns' else 'UNIT'}" if column else ""
        return f"{name} (or {flag}{value})"

    def table_keys(self) -> TableKeys:
        """Gather the keys that say how to read a table."""
        units = {"cover": self.units} if isinstance(self.units, str) else self.units or {}
        return replace(super().table_keys(), units={"cover": self.unit, **units} if self.unit else units)

    def how_to_set(self, key: str, value: str) -> str:
        """Say how to give a key, for a message."""
        return f'give the observations {key} = "{value}" (or --{key} {for_shell(value)})'


def as_observed(observed: Any) -> Observed:
    """Check the observations, given in any of the forms that ``calibrate`` takes."""
    has_keys = isinstance(observed, Mapping) and any(key in Observed.model_fields for key in observed)
    keys = dict(observed) if has_keys else {"path": observed}
    source = keys.pop("path", None)
    if isinstance(source, pd.DataFrame):
        return load(Observed, keys | {"path": source})
    if isinstance(source, Mapping):
        keys["dates"] = [date_argument(date, "The rasters' dates cannot be read.") for date in source]
        source = list(source.values())
    names = list(source) if isinstance(source, list | tuple) else [source]
    if not names or not all(isinstance(name, str | PathLike) for name in names):
        raise InputError(
            "Give the observations as a table or its file, as raster files or their folder, or as dates with a raster "
            'each. To add keys, give any of those as "path" in a dict.'
        )
    return load(Observed, keys | {"files": names})
