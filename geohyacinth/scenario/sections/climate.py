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
    """Give a value for each month, from one or from twelve."""
    values = _listed(value.tolist() if hasattr(value, "tolist") else value)
    if len(values) not in (1, 12):
        raise ValueError(f"Give one value, or twelve from January on; there are {len(values)}.")
    return values * (12 // len(values))


def _monthly(highest: float) -> BeforeValidator:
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
    date: Heading | None = None
    """The dates."""
    time: Heading | None = None
    """The times of day, if they stand apart."""


class RecordSection(TableSection):
    """The keys that name the files of a record, and the rows to take from them."""

    heading: ClassVar[str]
    ROW_KEYS: ClassVar[tuple[str, ...]] = ("sheet", "layer", "where", "place", *TableSection.model_fields)

    file: Annotated[list[Source], BeforeValidator(_listed), AfterValidator(_files)] | None = None
    """A table or NetCDF; or a list, a folder or a wildcard of them, which are joined. In Python, also a DataFrame."""
    sheet: Text | None = None
    """The sheet, when several in a workbook would do."""
    layer: Text | None = None
    """The same for the layer of a GeoPackage, or the file in a zip."""
    columns: TimeColumns | None = None
    """Headings, numbers of columns or NetCDF variables, for those that lack the usual names."""
    where: Annotated[str, Field(min_length=1)] | None = None
    """An SQLite condition that picks rows: ``"Logger = 'north'"``."""
    place: Annotated[str | list[float], BeforeValidator(_place)] | None = None
    """A station's name or code, or ``[longitude, latitude]``. By default the place nearest the water."""

    def key(self, name: str) -> str:
        """Name one of its keys as a message does."""
        return f"{name} under [{self.heading}]"

    def table_keys(self) -> TableKeys:
        """Gather the keys that say how to read a table."""
        return replace(super().table_keys(), layer=self.sheet or self.layer)


class WeatherColumns(TimeColumns):
    """Headings, numbers of columns or NetCDF variables, for those that lack the usual names."""

    maximum: Heading | None = None
    """The daily maximum temperature."""
    mean: Heading | None = None
    """The daily mean, or hourly readings."""
    minimum: Heading | None = None
    """The daily minimum."""
    dew_point: Heading | None = None
    """The dew point."""
    humidity: Heading | None = None
    """Relative humidity."""


class ClimateSection(RecordSection):
    """Give exactly one of ``file``, ``temperature`` and ``preset``.

    Typed values are °C: one, or twelve from January.
    """

    heading: ClassVar[str] = "climate"

    preset: Literal["cape-town"] | None = None
    """A built-in climate."""
    temperature: Annotated[list[Celsius], _monthly(_HOTTEST_MONTH)] | None = None
    """The mean daily **maximum**, which drives the biology."""
    mean_temperature: Annotated[list[Celsius], _monthly(_HOTTEST_MONTH)] | None = None
    """For the water saved. It takes the place of a file's or a preset's, as the next two do."""
    minimum_temperature: Annotated[list[Celsius], _monthly(_HOTTEST_MONTH)] | None = None
    """For ``[frost]``."""
    dew_point: Annotated[list[Celsius], _monthly(_WETTEST_AIR)] | None = None
    """Without one, the water saved is left out."""
    elevation: Annotated[Number, Field(ge=-450, le=6000)] | None = None
    """Metres. By default the file's; else sea level."""

    columns: WeatherColumns | None = None
    units: Annotated[Units | None, BeforeValidator(_units)] = None
    """Of the file's temperatures: ``"C"``, ``"F"``, ``"K"`` or ``"tenths"`` of a °C. Or one for each of the
    ``columns``: ``{ minimum = "F" }``. It overrules the file."""
    daily_range: Annotated[Number, Field(ge=0, le=30)] | None = None
    """°C from minimum to maximum. The maximum is then the file's mean plus half of this."""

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
        return self.given(*self.ROW_KEYS, "columns", "units", "daily_range")
