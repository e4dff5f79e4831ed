"""The keys of a layer of points, which may be a table with coordinates in its columns."""

from typing import Literal, Self

from pydantic import model_validator

from geohyacinth.scenario.sections.base import Layer, Section


class PointColumns(Section):
    """Headings, for columns that lack the usual names. False leaves a column unused."""

    x: str | None = None
    """Longitudes or eastings."""
    y: str | None = None
    """Latitudes or northings."""
    date: str | Literal[False] | None = None
    """The dates of releases."""
    adults: str | Literal[False] | None = None
    """The numbers released."""

    @model_validator(mode="after")
    def _both_coordinates(self) -> Self:
        if len(self.given("x", "y")) == 1:
            raise ValueError("Name both x (or the longitude) and y (or the latitude).")
        return self


class PointsLayer(Layer):
    """A layer that may also be a table with coordinates in its columns."""

    columns: PointColumns | None = None
    """Headings, for columns that lack the usual names."""
    date_order: Literal["dmy", "mdy", "ymd"] | None = None
    """For dates such as 01/02/2026."""
