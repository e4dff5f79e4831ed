"""The keys of a layer of points, which may be a table with coordinates in its columns."""

from typing import Literal, Self

from pydantic import model_validator

from geohyacinth.scenario.sections.base import Layer, Section
from geohyacinth.scenario.sections.tables import Heading, TableSection


class PointColumns(Section):
    """Headings or numbers, for columns that lack the usual names. False leaves a column unused."""

    x: Heading | None = None
    """This column holds the longitudes or eastings."""
    y: Heading | None = None
    """This column holds the latitudes or northings."""
    date: Heading | Literal[False] | None = None
    """This column holds the dates of the releases."""
    adults: Heading | Literal[False] | None = None
    """This column holds the numbers released."""
    agent: Heading | Literal[False] | None = None
    """This column says which agent each row is of."""

    @model_validator(mode="after")
    def _both_coordinates(self) -> Self:
        if len(self.given("x", "y")) == 1:
            raise ValueError("Name both x (or the longitude) and y (or the latitude).")
        return self


class PointsLayer(TableSection, Layer):
    """The file may also be a table with coordinates in its columns."""

    columns: PointColumns | None = None
    """Give the heading or number of any column that lacks a usual name."""

    def key(self, name: str) -> str:
        """Name one of its keys as a message does."""
        return f"points.{name}"
