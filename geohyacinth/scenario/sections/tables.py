"""The keys that every table takes."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal

from pydantic import BaseModel, BeforeValidator, Field

from geohyacinth.common.table_keys import TableKeys
from geohyacinth.common.units import Dimension, choices_of, parse_unit
from geohyacinth.scenario.sections.base import Section, Whole

Heading = Annotated[str, Field(coerce_numbers_to_str=True)]
"""A column's heading, or its number counted from 1."""
Units = str | dict[str, str]


def _codes(value: Any) -> list[Any]:
    codes = list(value) if isinstance(value, list | tuple) else [value]
    if not all(isinstance(code, int | float | str) and not isinstance(code, bool) for code in codes):
        raise ValueError('Give numbers or words, such as [-1, "ice"].')
    return codes


def _checked_unit(text: Any, dimensions: tuple[Dimension, ...]) -> str:
    """Check a unit, and give it its usual spelling if it has one."""
    unit = parse_unit(text, *dimensions) if isinstance(text, str) else None
    if unit is None:
        raise ValueError(f"Give a unit such as {choices_of(*dimensions)}.")
    return unit.name if unit.name in unit.dimension.usual else str(text)


def checked_units(value: Any, dimensions: Mapping[str, tuple[Dimension, ...]]) -> Units | None:
    """Check the key ``units``.

    Args:
        value: One unit, or a unit for each of some columns.
        dimensions: What each column may be measured in. One unit must be able to measure the first.

    Raises:
        ValueError: If a unit or a column is not known.
    """
    if value is None:
        return None
    if not isinstance(value, Mapping):
        return _checked_unit(value, next(iter(dimensions.values())))
    for name in value:
        if name not in dimensions:
            raise ValueError(f"units has no key {name}. Choose from: {', '.join(dimensions)}.")
    return {name: _checked_unit(text, dimensions[name]) for name, text in value.items()}


class TableSection(Section):
    """The keys that every table takes. Each overrules what would be found in the file."""

    heading_row: Annotated[Whole, Field(ge=0)] | None = None
    """The headings are on this line or row, counted from 1. With 0 there are none, and ``columns`` gives numbers."""
    decimal: Literal[".", ","] | None = None
    """This is the decimal mark, which settles numbers such as 15.250."""
    missing: Annotated[list[float | str], BeforeValidator(_codes)] | None = None
    """These further numbers or words stand for a gap: ``[-1, "ice"]``."""
    date_order: Literal["dmy", "mdy", "ymd"] | None = None
    """This is the order of day, month and year, which settles dates such as 01/02/2026."""

    def key(self, name: str) -> str:
        """Name one of its keys as a message does."""
        return name

    def table_keys(self) -> TableKeys:
        """Gather these keys, and ``columns``, ``units``, ``where`` and ``layer`` where the section has them."""
        columns: BaseModel | None = getattr(self, "columns", None)
        return TableKeys(
            columns=columns.model_dump(exclude_none=True) if columns else {},
            units=getattr(self, "units", None),
            heading_row=self.heading_row,
            decimal=self.decimal,
            missing=self.missing or (),
            date_order=self.date_order,
            where=getattr(self, "where", None),
            layer=getattr(self, "layer", None),
            key=self.key,
        )
