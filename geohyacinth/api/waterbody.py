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

    ``geometry`` is the water as a shapely MultiPolygon in ``crs``, whose unit is the metre. ``warnings`` lists what was
    repaired or assumed on reading it. A ``Scenario`` takes it as its ``waterbody``.

    Example:
        >>> import geohyacinth as gh
        >>> import shapely
        >>> outline = shapely.box(284_000, 6_235_000, 284_200, 6_235_100)
        >>> dam = gh.Waterbody.from_geometry(outline, crs="EPSG:32734")
        >>> dam.area_m2
        20000.0
        >>> len(dam.shoreline().points(spacing=50))
        12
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
        """Read the water from a vector file, such as a shapefile, a GeoPackage or a KML file.

        Args:
            path: The file.
            **keys: Any keys of ``[waterbody]``, such as ``layer``, ``name``, ``where``, ``clip`` or ``crs``.

        Returns:
            The ``Waterbody``.
        """
        return cls(load(WaterbodySection, {"path": Path(path), **keys}))

    @classmethod
    def from_geodataframe(cls, features: geopandas.GeoDataFrame | geopandas.GeoSeries, **keys: Any) -> Waterbody:
        """Take the water from features in memory.

        Args:
            features: Polygons, or centrelines if ``width`` is given.
            **keys: Any keys of ``[waterbody]``, as in ``from_file``.

        Returns:
            The ``Waterbody``.
        """
        return cls(load(WaterbodySection, {"path": features, **keys}))

    @classmethod
    def from_geometry(cls, geometry: shapely.Geometry, crs: Any = None, **keys: Any) -> Waterbody:
        """Take the water from a shapely geometry.

        Args:
            geometry: A polygon or several, or a centreline if ``width`` is given.
            crs: The system of its coordinates, such as "EPSG:32734".
            **keys: Any keys of ``[waterbody]``, as in ``from_file``.

        Returns:
            The ``Waterbody``.
        """
        return cls(load(WaterbodySection, {"path": geometry, "crs": crs, **keys}))

    @property
    def area_m2(self) -> float:
        """The area of the water, without its islands, in m²."""
        return float(self.geometry.area)

    def to_geodataframe(self) -> geopandas.GeoDataFrame:
        """Return the water as one feature, with its ``name``, in ``crs``."""
        return geopandas.GeoDataFrame({"name": [self.name]}, geometry=[self.geometry], crs=self.crs)

    def shoreline(self, access: Any = None, access_distance: float = 50, exclude: Any = None) -> Shoreline:
        """Find the stretches of shore that a crew can reach.

        Args:
            access: Roads, tracks or landing places, as a file or a GeoDataFrame. Without it, all the outer shore
                counts.
            access_distance: The shore within this many metres of ``access`` can be reached.
            exclude: Places to leave out, as a file or a GeoDataFrame.

        Returns:
            A GeoDataFrame with a line and its ``length_m`` for each stretch. Its ``points`` places release points.
        """
        keys = {"access": access, "access_distance": access_distance, "exclude": exclude}
        lines = self._shore.accessible(load(ReleasesSection, {"adults": 0, "count": 1, **keys}), WarningLog())
        shoreline = Shoreline({"length_m": shapely.length(lines)}, geometry=lines, crs=self.crs)
        shoreline._shore = self._shore  # noqa: SLF001 (this module's own)
        return shoreline

    def __scenario_keys__(self) -> dict[str, Any]:
        """Return the keys of ``[waterbody]`` that this water stands for in a ``Scenario``."""
        outline = self._shore.outline
        clip = None if outline.clip is None else geopandas.GeoSeries([outline.clip], crs=self.crs)
        return {"path": geopandas.GeoSeries([outline.whole], crs=self.crs), "clip": clip} | self._cell_size

    def explore(self, *, tiles: str | None = "OpenStreetMap") -> Any:
        """Make a map of the water to pan and zoom in Jupyter.

        Args:
            tiles: folium's name for the base map, which the browser fetches from the internet. None leaves it out.

        Returns:
            A ``folium.Map``.
        """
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
        """Place release points half a metre off this shore. Give either ``spacing`` or ``count``.

        Args:
            spacing: The distance between points along the shore, in metres.
            count: The number of points, which are spread evenly.

        Returns:
            A GeoDataFrame of points, numbered from 1 in its column ``point``.
        """
        section = load(ReleasesSection, {"adults": 0, "spacing": spacing, "count": count})
        shore = self._shore
        xy, _ = shore.off_shore(spread_along(self.geometry.to_crs(shore.crs).to_numpy(), section))
        return geopandas.GeoDataFrame({"point": range(1, len(xy) + 1)}, geometry=shapely.points(xy), crs=shore.crs)
