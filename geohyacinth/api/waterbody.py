"""``Waterbody``: a dam, pond or river, and its shore."""

from __future__ import annotations

from os import PathLike
from pathlib import Path
from typing import Any

import geopandas
import shapely
from pyproj import CRS

from geohyacinth.common import WarningLog
from geohyacinth.geo.layers.outline import read_outline
from geohyacinth.geo.layers.shore import Shore, spread_along
from geohyacinth.scenario.loading import load
from geohyacinth.scenario.sections.control import ReleasesSection
from geohyacinth.scenario.sections.site import WaterbodySection


class Waterbody:
    """A dam, pond or river. Make one with ``from_file``, ``from_geodataframe`` or ``from_geometry``.

    ``geometry`` is the water as a shapely MultiPolygon in ``crs``, whose unit is the metre. ``warnings``
    lists what was repaired or assumed on reading it.
    """

    def __init__(self, section: WaterbodySection) -> None:
        self.warnings = WarningLog()
        outline = read_outline(section, self.warnings)
        self.name: str = outline.name
        self.geometry: shapely.MultiPolygon = outline.water
        self.crs: CRS = outline.crs
        self._shore = Shore(outline)
        self._cell_size = section.model_dump(include={"cell_size"}, exclude_unset=True)

    @classmethod
    def from_file(cls, path: str | PathLike[str], **keys: Any) -> Waterbody:
        """Read any vector file. ``keys`` are those of ``[waterbody]``: layer, name, where, clip, crs, and so on."""
        return cls(load(WaterbodySection, {"path": Path(path), **keys}))

    @classmethod
    def from_geodataframe(cls, features: geopandas.GeoDataFrame | geopandas.GeoSeries, **keys: Any) -> Waterbody:
        """Take the water from features in memory. ``keys`` are as in ``from_file``."""
        return cls(load(WaterbodySection, {"path": features, **keys}))

    @classmethod
    def from_geometry(cls, geometry: shapely.Geometry, crs: Any = None, **keys: Any) -> Waterbody:
        """Take the water from a shapely geometry whose coordinates are in ``crs``."""
        return cls(load(WaterbodySection, {"path": geometry, "crs": crs, **keys}))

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
        lines = self._shore.accessible(load(ReleasesSection, {"adults": 0, "count": 1, **keys}), WarningLog())
        shoreline = Shoreline({"length_m": shapely.length(lines)}, geometry=lines, crs=self.crs)
        shoreline._shore = self._shore  # noqa: SLF001 (this module's own)
        return shoreline

    def __scenario_keys__(self) -> dict[str, Any]:
        """The keys of ``[waterbody]`` that this stands for in a ``Scenario``."""
        outline = self._shore.outline
        clip = None if outline.clip is None else geopandas.GeoSeries([outline.clip], crs=self.crs)
        return {"path": geopandas.GeoSeries([outline.whole], crs=self.crs), "clip": clip} | self._cell_size

    def explore(self, *, tiles: str | None = "OpenStreetMap") -> Any:
        """An interactive folium map, for Jupyter. ``tiles`` is the base map; None leaves it out."""
        from geohyacinth.report.web_map import explore_site

        return explore_site({"water": self.geometry}, self.crs, tiles)

    def _repr_html_(self) -> str:
        from geohyacinth.report.notebook_cards import outline_html

        return outline_html(self._shore.outline, self.warnings)

    def __repr__(self) -> str:
        return f"<Waterbody {self.name!r}: {self.area_m2 / 1e4:,.2f} ha in {self.crs.name}>"


class Shoreline(geopandas.GeoDataFrame):
    """A GeoDataFrame of accessible stretches of shore, on which release points can be placed."""

    _metadata = ["_shore"]  # noqa: RUF012

    def points(self, spacing: float | None = None, count: int | None = None) -> geopandas.GeoDataFrame:
        """Release points half a metre off this shore: one every ``spacing`` metres, or ``count`` evenly spread."""
        section = load(ReleasesSection, {"adults": 0, "spacing": spacing, "count": count})
        shore = self._shore
        xy, _ = shore.off_shore(spread_along(self.geometry.to_crs(shore.crs).to_numpy(), section))
        return geopandas.GeoDataFrame({"point": range(1, len(xy) + 1)}, geometry=shapely.points(xy), crs=shore.crs)
