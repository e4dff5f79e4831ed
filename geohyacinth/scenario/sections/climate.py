"""The climate section."""

import calendar
import glob
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from geohyacinth.common.table_keys import TableKeys
from geohyacinth.common.units import SHARE, TEMPERATURE
from geohyacinth.scenario.sections.base import Celsius, Number, Section, Source, Text
from geohyacinth.scenario.sections.tables import Heading, TableSection, Units, checked_units

MAX_FILES = 2000
_SUFFIXES = (".csv", ".tsv", ".txt", ".dat", ".xlsx", ".xlsm", ".xls", ".ods", ".op", ".dly", ".gz", ".nc", ".nc4")
_NOT_WEATHER = (".", "~$", "readme", "licen")
_HOTTEST_MONTH = 50
_WETTEST_AIR = 35
_DIMENSIONS = dict.fromkeys(("maximum", "mean", "minimum", "dew_point"), (TEMPERATURE,)) | {"humidity": (SHARE,)}
_SHORT_UNITS = {"°C": "C", "°F": "F", "kelvin": "K", "tenths of a °C": "tenths"}


def _listed(value: Any) -> list[Any]:
    return list(value) if isinstance(value, list | tuple) else [value]


def twelve(value: Any) -> list[Any]:
    """Return a list with a value for each month, given one value or twelve."""
    values = _listed(value.tolist() if hasattr(value, "tolist") else value)
    if len(values) not in (1, 12):
        raise ValueError(f"Give one value, or twelve from January on; there are {len(values)}.")
    return values * (12 // len(values))


def _monthly(highest: float) -> BeforeValidator:
    """Make a validator for monthly temperatures, which refuses any above ``highest`` °C as being in another unit."""

    def in_celsius(value: Any) -> Any:
        values = twelve(value)
        for degrees in values:
            if isinstance(degrees, int | float) and degrees > highest:
                name, celsius = ("kelvin", degrees - 273.15) if degrees > 200 else ("°F", (degrees - 32) / 1.8)
                meant = f": {degrees:g} {name} is {celsius:.1f} °C" if celsius <= highest else ""
                raise ValueError(f"No month on Earth averages over {highest} °C. Give degrees Celsius{meant}.")
        return values

    return BeforeValidator(in_celsius)


def _expand(source: Any) -> list[Any]:
    """Return the files that a file, folder or wildcard stands for. A DataFrame gets its dated index as a column."""
    if not isinstance(source, Path):
        if not hasattr(source, "columns"):
            raise ValueError("Give the name of a file, or a DataFrame.")
        # Saving a scenario, and recognising its checkpoint, both go by the columns alone.
        dated = source.index.dtype.kind == "M" or source.index.name is not None
        name = source.index.name or "date"
        return [source.rename_axis(name).reset_index() if dated and name not in source.columns else source]
    if source.is_dir():
        found = [path for path in source.iterdir() if path.suffix.lower() in _SUFFIXES]
    elif not source.exists() and any(wildcard in str(source) for wildcard in "*?"):
        found = [Path(name) for name in glob.glob(str(source).replace("[", "[[]"))]  # noqa: PTH207
    else:
        return [source]
    files = sorted(path for path in found if path.is_file() and not path.name.lower().startswith(_NOT_WEATHER))
    if files:
        return files
    raise ValueError(f"No weather file was found at {source}. Check the name and the folder.")


def _files(sources: list[Any]) -> list[Any]:
    """Turn folders and wildcards into files now, so that each is protected as an input and known to checkpoints."""
    files = [file for source in sources for file in _expand(source)]
    if not 1 <= len(files) <= MAX_FILES:
        raise ValueError(f"Give from 1 to {MAX_FILES:,} weather files; there are {len(files):,}.")
    return files


def _units(value: Any) -> Units | None:
    units = checked_units(value, _DIMENSIONS)
    return _SHORT_UNITS.get(units, units) if isinstance(units, str) else units


def _place(value: Any) -> Any:
    if isinstance(value, str | int) and not isinstance(value, bool):
        return str(value)
    pair = _listed(value)
    numbers = len(pair) == 2 and all(isinstance(part, int | float) for part in pair)
    if not (numbers and abs(pair[0]) <= 360 and abs(pair[1]) <= 90):
        raise ValueError("Give the name of a station, or [longitude, latitude].")
    return pair


class TimeColumns(Section):
    """The headings of the columns that say when each row was recorded."""

    date: Heading | None = None
    """This column holds the dates."""
    time: Heading | None = None
    """This column holds the times of day, if they stand apart from the dates."""


class RecordSection(TableSection):
    """The keys that name the files of a record, and the rows to take from them."""

    heading: ClassVar[str]
    ROW_KEYS: ClassVar[tuple[str, ...]] = ("sheet", "layer", "where", "place", *TableSection.model_fields)

    file: Annotated[list[Source], BeforeValidator(_listed), AfterValidator(_files)] | None = None
    """Give a table or a NetCDF file. A list, a folder or a wildcard gives several, which are joined. In Python, a
    DataFrame also serves.
    """
    sheet: Text | None = None
    """Name the sheet when several in a workbook would do."""
    layer: Text | None = None
    """Name the layer of a GeoPackage, or the file in a zip, when several would do."""
    columns: TimeColumns | None = None
    """Give the heading, number or NetCDF variable of any column that lacks a usual name."""
    where: Annotated[str, Field(min_length=1)] | None = None
    """Only rows that meet this SQLite condition are read: ``"Logger = 'north'"``."""
    place: Annotated[str | list[float], BeforeValidator(_place)] | None = None
    """Give a station's name or code, or ``[longitude, latitude]``. By default the place nearest the water is taken."""

    def key(self, name: str) -> str:
        """Name one of its keys as a message does."""
        return f"{name} under [{self.heading}]"

    def table_keys(self) -> TableKeys:
        """Gather the keys that say how to read a table."""
        return replace(super().table_keys(), layer=self.sheet or self.layer)


class WeatherColumns(TimeColumns):
    """Headings, numbers of columns or NetCDF variables, for those that lack the usual names."""

    maximum: Heading | None = None
    """This column holds the daily maximum temperature."""
    mean: Heading | None = None
    """This column holds the daily mean temperature, or hourly readings."""
    minimum: Heading | None = None
    """This column holds the daily minimum temperature."""
    dew_point: Heading | None = None
    """This column holds the dew point."""
    humidity: Heading | None = None
    """This column holds the relative humidity."""


class ClimateSection(RecordSection):
    """Give exactly one of ``file``, ``temperature`` and ``preset``.

    Typed temperatures are in °C. Give one value for the whole year, or twelve from January.
    """

    heading: ClassVar[str] = "climate"

    preset: Literal["cape-town"] | None = None
    """This names a built-in climate."""
    temperature: Annotated[list[Celsius], _monthly(_HOTTEST_MONTH)] | None = None
    """This is the mean daily **maximum**. The field formulation goes by the course of each day from its minimum to
    this maximum. The other formulations go by the maximum alone.
    """
    mean_temperature: Annotated[list[Celsius], _monthly(_HOTTEST_MONTH)] | None = None
    """The daily mean is used for the water saved. Without a minimum or a ``daily_range``, the field formulation takes
    the night to be as far under the mean as the maximum is above it. This key and the next two overrule a file or a
    preset.
    """
    minimum_temperature: Annotated[list[Celsius], _monthly(_HOTTEST_MONTH)] | None = None
    """The mean daily minimum sets the nights of the field formulation, and ``[frost]`` needs it. Without a minimum, a
    mean or a ``daily_range``, that formulation assumes nights 12 °C under the maximum, with a warning.
    """
    dew_point: Annotated[list[Celsius], _monthly(_WETTEST_AIR)] | None = None
    """The dew point is used for the water saved, which is left out if there is none."""
    elevation: Annotated[Number, Field(ge=-450, le=6000)] | None = None
    """This is the height above sea level in metres. By default it is the file's, or else 0."""

    columns: WeatherColumns | None = None
    units: Annotated[Units | None, BeforeValidator(_units)] = None
    """The file's temperatures are in ``"C"``, ``"F"``, ``"K"`` or ``"tenths"`` of a °C, whatever the file says. A table
    gives a unit for each of the ``columns``: ``{ minimum = "F" }``.
    """
    daily_range: Annotated[Number, Field(ge=0, le=30)] | None = None
    """This is the usual difference in °C between a day's minimum and its maximum. With a file, the maximum is then the
    file's mean plus half of this. Where a file or typed temperatures give no minimum, the field formulation takes
    the maximum less this.
    """

    @model_validator(mode="after")
    def _one_possible_climate(self) -> Self:
        if len(self.given("preset", "temperature", "file")) != 1:
            raise ValueError(
                'Give exactly one of temperature (the mean daily maximum, °C), file and preset = "cape-town".'
            )
        for key in ("mean_temperature", "minimum_temperature"):
            pairs = zip(self.temperature or (), getattr(self, key) or (), strict=False)
            for month, (maximum, lower) in enumerate(pairs, 1):
                if lower > maximum:
                    raise ValueError(
                        f"In {calendar.month_name[month]}, {key} ({lower:g} °C) is above temperature "
                        f"({maximum:g} °C), which is the mean daily maximum. Swap or correct them."
                    )
        return self

    def keys_for_files(self) -> list[str]:
        """List the given keys that only a file can use."""
        return self.given(*self.ROW_KEYS, "columns", "units")
