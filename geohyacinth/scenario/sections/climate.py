"""The climate section."""

import calendar
import glob
from pathlib import Path
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from geohyacinth.scenario.sections.base import Celsius, Number, Section, Source, Text

MAX_FILES = 2000
_SUFFIXES = (".csv", ".tsv", ".txt", ".dat", ".xlsx", ".xlsm", ".xls", ".ods", ".op", ".dly", ".gz", ".nc", ".nc4")
_NOT_WEATHER = (".", "~$", "readme", "licen")
_HOTTEST_MONTH = 50
_WETTEST_AIR = 35


def _listed(value: Any) -> list[Any]:
    return list(value) if isinstance(value, list | tuple) else [value]


def twelve(value: Any) -> list[Any]:
    """A value for each month, from one or from twelve."""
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
    if files := sorted(path for path in found if path.is_file() and not path.name.lower().startswith(_NOT_WEATHER)):
        return files
    raise ValueError(f"No weather file was found at {source}. Check the name and the folder.")


def _files(sources: list[Any]) -> list[Any]:
    """Folders and wildcards become files now, so that each is protected as an input and known to checkpoints."""
    files = [file for source in sources for file in _expand(source)]
    if not 1 <= len(files) <= MAX_FILES:
        raise ValueError(f"Give from 1 to {MAX_FILES:,} weather files; there are {len(files):,}.")
    return files


def _unit_letter(value: Any) -> Any:
    spellings = {"celsius": "C", "c": "C", "fahrenheit": "F", "f": "F", "kelvin": "K", "k": "K"}
    return spellings.get(value.lower().removeprefix("deg").strip("°º "), value) if isinstance(value, str) else value


def _place(value: Any) -> Any:
    if isinstance(value, str | int) and not isinstance(value, bool):
        return str(value)
    pair = _listed(value)
    numbers = len(pair) == 2 and all(isinstance(part, int | float) for part in pair)
    if not (numbers and abs(pair[0]) <= 360 and abs(pair[1]) <= 90):
        raise ValueError("Give the name of a station, or [longitude, latitude].")
    return pair


class TimeColumns(Section):
    date: str | None = None
    """The dates."""
    time: str | None = None
    """The times of day, if they stand apart."""


class RecordSection(Section):
    """The keys that name the files of a record, and the rows to take from them."""

    heading: ClassVar[str]
    ROW_KEYS: ClassVar[tuple[str, ...]] = ("sheet", "where", "date_order", "place")

    file: Annotated[list[Source], BeforeValidator(_listed), AfterValidator(_files)] | None = None
    """A table or NetCDF; or a list, a folder or a wildcard of them, which are joined. In Python, also a DataFrame."""
    sheet: Text | None = None
    """The sheet, when several in a workbook would do."""
    columns: TimeColumns | None = None
    """Headings or NetCDF variables, for those that lack the usual names."""
    where: Annotated[str, Field(min_length=1)] | None = None
    """An SQLite condition that picks rows: ``"Logger = 'north'"``."""
    date_order: Literal["dmy", "mdy", "ymd"] | None = None
    """For dates such as 01/02/2025."""
    place: Annotated[str | list[float], BeforeValidator(_place)] | None = None
    """A station's name or code, or ``[longitude, latitude]``. By default the place nearest the water."""

    def key(self, name: str) -> str:
        """As a message names it."""
        return f"{name} under [{self.heading}]"


class WeatherColumns(TimeColumns):
    """Headings or NetCDF variables, for those that lack the usual names."""

    maximum: str | None = None
    """The daily maximum temperature."""
    mean: str | None = None
    """The daily mean, or hourly readings."""
    minimum: str | None = None
    """The daily minimum."""
    dew_point: str | None = None
    """The dew point."""
    humidity: str | None = None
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
    units: Annotated[Literal["C", "F", "K", "tenths"], BeforeValidator(_unit_letter)] | None = None
    """Of the file's temperatures; tenths are of a °C. It overrules the file."""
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
        return self.given("sheet", "columns", "where", "units", "date_order", "place", "daily_range")
