"""The keys that say where the observations are and how to read them."""

from collections.abc import Mapping
from os import PathLike
from typing import Any, ClassVar, Literal

import pandas as pd
from pydantic import Field

from geohyacinth.common import InputError, for_shell
from geohyacinth.common.dates import date_argument
from geohyacinth.scenario.loading import load
from geohyacinth.scenario.sections.base import Date, File, Section, Source
from geohyacinth.scenario.sections.site import CoverKeys

_Heading = str | Literal[False] | None
Unit = Literal["percent", "share", "m2", "ha", "km2"]


class ObservedColumns(Section):
    """Headings, for columns that lack the usual names. False leaves a column unused."""

    date: str | None = None
    """The dates."""
    cover: _Heading = None
    """The cover."""
    raster: str | None = None
    """In place of cover: the name of a map for each date."""
    kg_per_m2: _Heading = None
    """Weed for each m² of mat."""
    adults_per_m2: _Heading = None
    """Adults for each m² of mat."""
    adults_per_plant: _Heading = None
    """Adults for each plant."""


class Observed(CoverKeys):
    """A table as ``path``, or rasters and folders as ``files``, which ``dates`` may date."""

    path: Source = None
    """A table, a folder, rasters with dates in their names, or dates with a raster each."""
    files: list[File] = Field(default_factory=list)
    dates: list[Date] = Field(default_factory=list)
    columns: ObservedColumns = ObservedColumns()
    """Headings, for columns that lack the usual names. False leaves a column unused."""
    unit: Unit | None = None
    """Of the column of cover, if its heading does not say."""
    date_order: Literal["dmy", "mdy", "ymd"] | None = None
    """For dates such as 01/02/2026."""

    where_keys_go: ClassVar = "with the observations (on the command line, as flags such as --values)"

    def how_to_set(self, key: str, value: str) -> str:
        return f'give the observations {key} = "{value}" (or --{key} {for_shell(value)})'


def as_observed(observed: Any) -> Observed:
    """From any of the forms that ``calibrate`` takes."""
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
