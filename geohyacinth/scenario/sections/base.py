"""The building blocks of a scenario's sections."""

import datetime
import os
import re
from pathlib import Path
from typing import Annotated, Any, ClassVar

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationInfo, model_validator

from geohyacinth.common import ONLY_LOCAL_FILES, is_address
from geohyacinth.common.dates import parse_date
from geohyacinth.common.home import expand_home


def _not_a_switch(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError("Give a number.")
    return value


def _date(value: Any) -> datetime.date:
    date = parse_date(value)
    if not 1700 <= date.year <= 2150:  # so that the longest run ends on a date that pandas holds
        raise ValueError("Give a year from 1700 to 2150.")
    return date


def in_memory(source: Any) -> bool:
    """Whether this is a GeoDataFrame, a GeoSeries, a DataFrame or a shapely geometry."""
    # Asking the object itself would compute its __geo_interface__, vertex by vertex.
    return hasattr(type(source), "__geo_interface__") or hasattr(type(source), "to_csv")


def _path(value: Any, info: ValidationInfo) -> Path:
    """Check a file's name, and make it absolute from the scenario's folder. Backslashes serve on every system."""
    if not isinstance(value, str | Path) or not str(value).strip():
        raise ValueError("Give the name of a file, in quotes.")
    folder = (info.context or {}).get("folder", Path.cwd())
    text = str(value)
    if is_address(text):
        raise ValueError(ONLY_LOCAL_FILES)
    if "\0" in text or len(text) > 4000:
        raise ValueError("Give the name of a file, not its content.")
    if isinstance(value, str) and os.name != "nt" and not os.path.exists(folder / text):  # noqa: PTH110 (never raises)
        if re.match(r"[A-Za-z]:[\\/]|\\\\", text):
            raise ValueError("That is a place on a Windows computer. Give the file's path from the scenario's folder.")
        text = text.replace("\\", "/")
    return Path(folder / expand_home(text))


def _source(value: Any, info: ValidationInfo) -> Any:
    return value if in_memory(value) else _path(value, info)


Number = Annotated[float, BeforeValidator(_not_a_switch)]
Whole = Annotated[int, BeforeValidator(_not_a_switch)]
Positive = Annotated[Number, Field(gt=0)]
NotNegative = Annotated[Number, Field(ge=0)]
Share = Annotated[Number, Field(ge=0, le=1)]
Celsius = Annotated[Number, Field(ge=-60, le=60)]
Text = Annotated[str, Field(coerce_numbers_to_str=True, min_length=1)]
Date = Annotated[datetime.date, BeforeValidator(_date)]
File = Annotated[Path, BeforeValidator(_path)]
Source = Annotated[Any, BeforeValidator(_source)]
"""An absolute ``Path``, or data in memory."""


class Section(BaseModel):
    """A table of a scenario. It cannot be changed, and it refuses unknown keys and numbers that are not finite."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, defer_build=True)

    def given(self, *keys: str) -> list[str]:
        """Return those of the keys whose value is not None."""
        return [key for key in keys if getattr(self, key) is not None]


class Layer(Section):
    """A file of shapes or a raster. A bare path stands for a table with only ``path``."""

    path: Source
    """This names the file. In Python, a GeoDataFrame, a GeoSeries, a DataFrame or a shapely geometry also serves."""
    layer: Text | None = None
    """Name the layer, sheet, KML folder, NetCDF variable or file in a zip, where there are several. ``"*"`` takes all
    the layers.
    """
    where: Annotated[str, Field(min_length=1)] | None = None
    """Only features or rows that meet this SQLite condition are read: ``"AREA > 5 AND TYPE = 'lake'"``. Put a column
    with spaces in double quotes.
    """
    crs: Any = None
    """If the file has no coordinate system, give one: ``"EPSG:32734"``, or a South African zone such as ``"Lo27"``."""

    heading: ClassVar[str | None] = None
    """The name of the section, for a layer that is a whole section and not the value of a key."""

    @model_validator(mode="before")
    @classmethod
    def _from_bare_source(cls, value: Any) -> Any:
        return value if isinstance(value, dict | Layer) else {"path": value}

    @property
    def label(self) -> str:
        """The name of the file, or the kind of data in memory, as messages give it."""
        return self.path.name if isinstance(self.path, Path) else f"the {type(self.path).__name__}"

    def or_flag(self, key: str, value: str) -> str:
        """Return the end of a repair. It is empty unless the section's keys are also flags of the commands."""
        return ""

    def how_to_set(self, key: str, value: str) -> str:
        """Return the words with which a message tells the user to give this layer a key with this value."""
        if self.heading:
            return f'add {key} = "{value}" under [{self.heading}]{self.or_flag(key, value)}'
        path = f'"{self.path.name}"' if isinstance(self.path, Path) else "…"
        return f'give it as {{ path = {path}, {key} = "{value}" }}'
