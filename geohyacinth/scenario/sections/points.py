"""The keys of a layer of points, which may be a table with coordinates in its columns."""

from typing import Literal, Self

from pydantic import model_validator

from geohyacinth.scenario.sections.base import Layer, Section
from geohyacinth.scenario.sections.tables import Heading, TableSection


class PointColumns(Section):
    """Headings or numbers, for columns that lack the usual names. False leaves a column unused."""

    x: Heading | None = None
    """Longitudes or eastings."""
    y: Heading | None = None
    """Latitudes or northings."""
    date: Heading | Literal[False] | None = None
    """The dates of releases."""
    adults: Heading | Literal[False] | None = None
    """The numbers released."""

    @model_validator(mode="after")
    def _both_coordinates(self) -> Self:
        if len(self.given("x", "y")) == 1:
            raise ValueError("Name both x (or the longitude) and y (or the latitude).")
        return self


class PointsLayer(TableSection, Layer):
    """A layer that may also be a table with coordinates in its columns."""

    columns: PointColumns | None = None
    """Headings or numbers, for columns that lack the usual names."""

    def key(self, name: str) -> str:
        """Name one of its keys as a message does."""
        return f"points.{name}"
