"""A dam, pond or river: its outline in metres, and its shore."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import Any, TypeVar

import geopandas
import shapely
from pydantic import ValidationError
from pyproj import CRS

from geohyacinth.common.errors import InputError, Warn
from geohyacinth.common.warning_log import Notes
from geohyacinth.geo.crs.systems import to_degrees
from geohyacinth.geo.layers.outline import read_outline
from geohyacinth.geo.layers.shore import Shore, spread_along
from geohyacinth.geo.read.vectors import read_area
from geohyacinth.geo.shapes import polygons_of
from geohyacinth.scenario.explain import explain
from geohyacinth.scenario.sections.base import Section
from geohyacinth.scenario.sections.control import ReleasesSection
from geohyacinth.scenario.sections.site import WaterbodySection

_S = TypeVar("_S", bound=Section)


def _checked(section: type[_S], keys: Mapping[str, Any]) -> _S:
    try:
        return section.model_validate(keys)
    except ValidationError as error:
        raise InputError(explain(error, section)) from None


class Waterbody:
    """A dam, pond or river. Make one with ``from_file``, ``from_geodataframe`` or ``from_geometry``.

    ``geometry`` is the water as a shapely MultiPolygon in ``crs``, whose unit is the metre. ``warnings``
    lists what was repaired or assumed on reading it.
    """

    def __init__(self, section: WaterbodySection, warn: Warn | None = None) -> None:
        self.warnings = Notes()
        warn = self.warnings if warn is None else warn
        self.name: str = section.name or (section.path.stem if isinstance(section.path, Path) else "Waterbody")
        self._whole, crs, self._file_crs = read_outline(section, warn)
        self.crs: CRS = crs
        self.geometry: shapely.MultiPolygon = self._whole
        self._clip = None
        if section.clip is not None:
            self._clip = read_area(section.clip, crs, warn)
            self.geometry = polygons_of(shapely.intersection(self._whole, self._clip))
            if self.geometry.is_empty:
                raise InputError(
                    f"The clip area in {section.clip.label} misses the water by "
                    f"{self._whole.distance(self._clip):,.0f} m. Check its place and its coordinate system."
                )

    @classmethod
    def from_file(cls, path: str | PathLike[str], **keys: Any) -> Waterbody:
        """Read any vector file. ``keys`` are those of ``[waterbody]``: layer, name, where, clip, crs, width."""
        return cls(_checked(WaterbodySection, {"path": Path(path), **keys}))

    @classmethod
    def from_geodataframe(cls, features: geopandas.GeoDataFrame | geopandas.GeoSeries, **keys: Any) -> Waterbody:
        """Take the water from features in memory. ``keys`` are as in ``from_file``."""
        return cls(_checked(WaterbodySection, {"path": features, **keys}))

    @classmethod
    def from_geometry(cls, geometry: shapely.Geometry, crs: Any = None, **keys: Any) -> Waterbody:
        """Take the water from a shapely geometry whose coordinates are in ``crs``."""
        return cls(_checked(WaterbodySection, {"path": geometry, "crs": crs, **keys}))

    @property
    def area_m2(self) -> float:
        return float(self.geometry.area)

    def to_geodataframe(self) -> geopandas.GeoDataFrame:
        return geopandas.GeoDataFrame({"name": [self.name]}, geometry=[self.geometry], crs=self.crs)

    def shoreline(self, access: Any = None, access_distance: float = 50, exclude: Any = None) -> Shoreline:
        """The stretches of shore that a crew can reach, one row each.

        Without ``access`` that is all the outer shore. ``access`` and ``exclude`` are files or GeoDataFrames.
        """
        keys = {"access": access, "access_distance": access_distance, "exclude": exclude}
        lines = self._shore.accessible(_checked(ReleasesSection, {"adults": 0, "count": 1, **keys}), Notes())
        shoreline = Shoreline({"length_m": shapely.length(lines)}, geometry=lines, crs=self.crs)
        shoreline._waterbody = self
        return shoreline

    @cached_property
    def _shore(self) -> Shore:
        return Shore(self.geometry, self._whole, self._clip, self.crs, self._file_crs)

    @cached_property
    def _longitude_latitude(self) -> tuple[float, float]:
        centre = self.geometry.centroid
        return to_degrees(centre.x, centre.y, self.crs)

    def _as_keys(self) -> dict[str, Any]:
        clip = None if self._clip is None else geopandas.GeoSeries([self._clip], crs=self.crs)
        return {"path": geopandas.GeoSeries([self._whole], crs=self.crs), "clip": clip}

    def explore(self, *, tiles: str | None = "OpenStreetMap") -> Any:
        """An interactive folium map, for Jupyter. ``tiles`` is the base map; None leaves it out."""
        from geohyacinth.report.web_map import explore_site

        return explore_site({"water": self.geometry}, self.crs, tiles)

    def _repr_html_(self) -> str:
        from geohyacinth.report.notebook_cards import waterbody_html

        return waterbody_html(self)

    def __repr__(self) -> str:
        return f"<Waterbody {self.name!r}: {self.area_m2 / 1e4:,.2f} ha in {self.crs.name}>"


class Shoreline(geopandas.GeoDataFrame):
    """A GeoDataFrame of accessible stretches of shore, on which release points can be placed."""

    _metadata = ["_waterbody"]  # noqa: RUF012

    def points(self, spacing: float | None = None, count: int | None = None) -> geopandas.GeoDataFrame:
        """Release points half a metre off this shore: one every ``spacing`` metres, or ``count`` evenly spread."""
        section = _checked(ReleasesSection, {"adults": 0, "spacing": spacing, "count": count})
        lake = self._waterbody
        xy, _ = lake._shore.off_shore(spread_along(self.geometry.to_crs(lake.crs).to_numpy(), section))
        return geopandas.GeoDataFrame({"point": range(1, len(xy) + 1)}, geometry=shapely.points(xy), crs=lake.crs)
