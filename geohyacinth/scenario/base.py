"""The building blocks of a scenario's sections."""

import datetime
from pathlib import Path
from typing import Annotated, Any

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationInfo, model_validator


def _not_a_switch(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError("Give a number.")
    return value


def _date(value: Any) -> Any:
    if isinstance(value, datetime.datetime):
        return value.date()
    try:
        return value if isinstance(value, datetime.date) else datetime.date.fromisoformat(value.strip())
    except (ValueError, AttributeError):
        raise ValueError("Write a date as year-month-day, such as 2026-12-01.") from None


def in_memory(source: Any) -> bool:
    """Whether this is a GeoDataFrame, a GeoSeries, a DataFrame or a shapely geometry."""
    return hasattr(source, "__geo_interface__") or hasattr(source, "to_csv")


def _path(value: Any, info: ValidationInfo) -> Path:
    if not isinstance(value, str | Path) or not str(value).strip():
        raise ValueError("Give the name of a file, in quotes.")
    folder = (info.context or {}).get("folder", Path.cwd())
    return Path(folder / Path(value).expanduser())


def _source(value: Any, info: ValidationInfo) -> Any:
    return value if in_memory(value) else _path(value, info)


Number = Annotated[float, BeforeValidator(_not_a_switch)]
Whole = Annotated[int, BeforeValidator(_not_a_switch)]
Positive = Annotated[Number, Field(gt=0)]
NotNegative = Annotated[Number, Field(ge=0)]
Share = Annotated[Number, Field(ge=0, le=1)]
Celsius = Annotated[Number, Field(ge=-60, le=60)]
Date = Annotated[datetime.date, BeforeValidator(_date)]
File = Annotated[Path, BeforeValidator(_path)]
Source = Annotated[Any, BeforeValidator(_source)]
"""An absolute ``Path``, or data in memory."""


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, defer_build=True)

    def _given(self, *keys: str) -> list[str]:
        return [key for key in keys if getattr(self, key) is not None]


class Layer(Section):
    """A file of shapes or a raster. A bare path stands for a table with only ``path``."""

    path: Source
    layer: str | None = None
    where: str | None = None
    crs: Any = None

    @model_validator(mode="before")
    @classmethod
    def _from_bare_source(cls, value: Any) -> Any:
        return value if isinstance(value, dict | Layer) else {"path": value}

    @property
    def label(self) -> str:
        """What messages call it."""
        return self.path.name if isinstance(self.path, Path) else f"the {type(self.path).__name__}"
