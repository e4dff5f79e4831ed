"""The sections that describe the place: water, weed and time."""

import datetime
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import Field, field_validator, model_validator

from geohyacinth.common import for_shell
from geohyacinth.scenario.sections.base import Date, File, Layer, Number, Positive, Section, Source, Text, Whole

MAX_WIDTH_M = 20_000
MAX_BIOMASS = 1000
"""The largest carrying capacity that the parameters allow, in kg/m²."""


class OutlineSection(Layer):
    """The area that a model runs on. Lengths are metres."""

    name: Text | None = None
    """Only features with this text in some column are taken, whatever its case and accents."""
    clip: Layer | None = None
    """Only what lies inside these polygons is studied. The edges that they make are not shore."""
    width: Annotated[Positive, Field(le=MAX_WIDTH_M)] | str | None = None
    """A width turns river centrelines into channels. Give metres, or the name of a column of metres."""
    cell_size: Annotated[Number, Field(ge=0.05, le=1000)] = 1.0
    """The cells of still mats are so many metres wide. Keep this near 1, and coarsen the maps under ``[output]``
    instead.
    """

    parts_noun: ClassVar = "areas"

    @field_validator("width", mode="before")
    @classmethod
    def _quoted_number_is_metres(cls, width: Any) -> Any:
        try:
            return float(width) if isinstance(width, str) else width
        except ValueError:
            return width


class WaterbodySection(OutlineSection):
    """This section says where the water is. Several separate waters are all taken, unless one is picked."""

    heading: ClassVar = "waterbody"
    parts_noun: ClassVar = "waters"

    def or_flag(self, key: str, value: str) -> str:
        """Return the end of a repair, which offers the command's flag for this key."""
        return f" (or --{key} {for_shell(value)})"


_BandNumber = Annotated[Whole, Field(ge=1)]


class CoverKeys(Layer):
    """A map of the weed and, if it is a raster, what its numbers mean."""

    values: Literal["cover", "percent", "biomass", "ndvi"] | None = None
    """A raster holds cover from 0 to 1, cover from 0 to 100, kg/m², or NDVI. Without this key, values from 0 to 1 are
    taken as cover, with a warning.
    """
    threshold: Number | None = None
    """In an index, pixels at or beyond this value are mats. For NDVI it is 0.1 by default."""
    weed_is: Literal["above", "below"] = "above"
    """The mats are on this side of ``threshold``."""
    classes: Annotated[list[Whole], Field(min_length=1)] | None = None
    """In a classified map, these classes are weed."""
    scale: Positive | None = None
    """A stored number stands for number × ``scale`` + ``offset``. An index times 10,000 is recognised, with a
    warning."""
    offset: Number | None = None
    """This is added to each stored number after ``scale`` has multiplied it."""
    band: _BandNumber | None = None
    """This band of the raster is read. Bands are counted from 1."""
    nodata: Number | None = None
    """This value stands for no data. In an index or a classified map, so do values such as 255 and 9999 that lie beyond
    all others.
    """
    red: _BandNumber | None = None
    """Give the number of the red band, for a scene in one file whose bands have no names."""
    nir: _BandNumber | None = None
    """Give the number of the near-infrared band of such a scene."""
    clouds: _BandNumber | None = None
    """Give the number of the band that holds the cloud mask."""
    cloud_file: File | None = None
    """This raster holds the cloud mask of one scene. Its first band is read, unless ``clouds`` gives another."""
    cloud_codes: Literal["scl", "qa_pixel", "qa60", "fmask", "udm2"] | None = None
    """Name the product whose codes the mask holds, if the mask's name does not say. Otherwise all but 0 is cloud."""

    where_keys_go: ClassVar[str]
    """How messages say where these keys belong, such as "under [infestation]"."""

    @property
    def raster_keys(self) -> list[str]:
        """The given keys that only a raster can use."""
        return self.given(*(key for key in CoverKeys.model_fields if key not in (*Layer.model_fields, "weed_is")))

    @field_validator("classes", mode="before")
    @classmethod
    def _one_class_is_a_list(cls, classes: Any) -> Any:
        return [classes] if isinstance(classes, int) else classes

    @model_validator(mode="after")
    def _one_meaning(self) -> Self:
        if self.values not in (None, "ndvi") and self.threshold is not None:
            raise ValueError("Give values for cover or biomass, or threshold for an index; not both.")
        others = self.given("values", "threshold", "scale", "offset", "red")
        if self.classes and others:
            raise ValueError(f"Give classes for a classified map, or {others[0]}; not both.")
        if self.weed_is == "below" and self.threshold is None:
            raise ValueError("weed_is needs a threshold. Add one.")
        if len(self.given("red", "nir")) == 1 or (self.red and (self.band or self.red == self.nir)):
            raise ValueError("For a scene, give two different bands as red and nir, and no band.")
        clouds_lack_a_file = self.clouds and not self.given("red", "cloud_file")
        codes_lack_a_mask = self.cloud_codes and not self.given("clouds", "cloud_file")
        if clouds_lack_a_file or codes_lack_a_mask:
            raise ValueError(
                "clouds needs red and nir or a cloud_file, and cloud_codes needs one of the two. Add them."
            )
        return self


class InfestationSection(CoverKeys):
    """This is the weed on day 0. Without this section the water is full. Where a map has no data, there is no weed."""

    path: Source = None
    """Give polygons of mats, a raster, or the folder of a satellite's scene."""
    cover_pct: Annotated[Positive, Field(le=100)] | None = None
    """In place of a map, give the percentage of the water that is under weed."""
    biomass: Annotated[Positive, Field(le=MAX_BIOMASS)] | None = None
    """The mats weigh so many kg/m². By default that is the carrying capacity, or ``mat_density`` for drifting mats with
    open water beside them.
    """

    heading: ClassVar = "infestation"
    where_keys_go: ClassVar = "under [infestation]"

    @model_validator(mode="after")
    def _map_or_share(self) -> Self:
        if (self.path is None) == (self.cover_pct is None):
            raise ValueError("Give either path, for a map of the weed, or cover_pct, for its share of the water.")
        keys = self.raster_keys + self.given("layer", "where", "crs")
        if self.path is None and keys:
            raise ValueError(f"{keys[0]} describes a map, and cover_pct needs none. Remove it.")
        if self.values == "biomass" and self.biomass is not None:
            raise ValueError('With values = "biomass" the raster gives the kg/m². Remove biomass.')
        return self


def _first_of_next_month() -> datetime.date:
    return (datetime.date.today().replace(day=1) + datetime.timedelta(days=31)).replace(day=1)


class TimeSection(Section):
    """This section gives the dates of the run."""

    start: Date = Field(default_factory=_first_of_next_month)
    """This date is day 0. By default it is the first of next month."""
    days: Annotated[Whole, Field(ge=1, le=36525)] = 720
    """The run lasts so many days. Give about 1,826 for the field formulation, since 720 usually end before the
    collapse. Totals include both day 0 and this last day, on which nothing is released.
    """
    month_days: Annotated[Whole, Field(ge=1, le=366)] | None = None
    """The weather changes month after so many days, while the dates stay real. 30 gives the calendar of van Schalkwyk
    (2016).
    """

    def day_of(self, date: datetime.date) -> int:
        """Return the day of the run on which a date falls. The start is day 0, and earlier dates are negative."""
        return (date - self.start).days

    def date_of(self, day: int) -> datetime.date:
        """Return the date of a day of the run."""
        return self.start + datetime.timedelta(days=int(day))
