"""The thesis's experiments, as scenarios."""

from dataclasses import dataclass
from datetime import date
from typing import Any

import geopandas
import numpy as np
import shapely
from shapely.affinity import translate

from geohyacinth.climate.weather import PRESETS
from geohyacinth.common import bundled
from geohyacinth.scenario.schema import Scenario

RAND_PER_LITRE = 0.0018
"""The thesis states R0.00235, but its tables fit this figure, which it quotes for 2011."""

_CRS = "EPSG:32734"
_CORNER = (284_000, 6_235_000)
"""In Cape Town, whose latitude sets the evaporation."""
_ANY_YEAR = 2016


def _placed(*shapes: shapely.Geometry) -> geopandas.GeoDataFrame:
    return geopandas.GeoDataFrame(geometry=[translate(shape, *_CORNER) for shape in shapes], crs=_CRS)


@dataclass(frozen=True, kw_only=True)
class Case:
    """Releases along the edges of a rectangle full of weed."""

    width_m: int
    height_m: int
    days: int
    month: int = 12
    """The first of the run's 30-day months."""
    celsius: float | None = None
    """A constant temperature, in place of Cape Town's seasons."""
    edges: int = 4
    """1 is the south edge, 2 adds the north, and 4 is all."""
    spacing_m: float = 5
    adults: float = 0
    """At each point, on each visit."""
    every_days: int = 0
    allee_threshold: float | None = None
    damage_max: float | None = None
    mat_m: int | None = None
    """The weed starts as a square of this side in the middle, not everywhere."""

    @property
    def site(self) -> tuple[Any, ...]:
        """Equal for cases that start from the same water and weed."""
        return self.width_m, self.height_m, self.mat_m

    def points(self) -> np.ndarray:
        """Return the release points: half a metre off the shore, at each multiple of the spacing but the corners."""
        along, up = (np.arange(self.spacing_m, side - 1e-9, self.spacing_m) for side in (self.width_m, self.height_m))
        edges = [[(x, y) for x in along] for y in (0.5, self.height_m - 0.5)]
        edges += [[(x, y) for y in up] for x in (0.5, self.width_m - 0.5)]
        return np.concatenate(edges[: self.edges])

    def scenario(self, formulation: str) -> Scenario:
        """Return the case as a scenario under a formulation."""
        constant = {"temperature": self.celsius, "dew_point": 13, "elevation": PRESETS["cape-town"]["elevation"]}
        changed = {"allee_threshold": self.allee_threshold, "damage_max": self.damage_max}
        sections: dict[str, Any] = {
            "waterbody": {"path": _placed(shapely.box(0, 0, self.width_m, self.height_m))},
            "time": {"start": date(_ANY_YEAR, self.month, 1), "days": self.days, "month_days": 30},
            "climate": {"preset": "cape-town"} if self.celsius is None else constant,
            "model": {"formulation": formulation},
            "parameters": {name: value for name, value in changed.items() if value is not None},
            "economics": {"preset": "thesis", "water_value_per_litre": RAND_PER_LITRE},
        }
        if self.adults:
            points = _placed(shapely.MultiPoint(self.points()))
            sections["releases"] = [{"adults": self.adults, "every_days": self.every_days, "points": points}]
        if self.mat_m:
            middle = shapely.Point(self.width_m / 2, self.height_m / 2)
            sections["infestation"] = {"path": _placed(middle.buffer(self.mat_m / 2, cap_style="square"))}
        return Scenario(**sections)


@dataclass(frozen=True)
class Example:
    """One of the bundled sites."""

    site: str

    def scenario(self, formulation: str) -> Scenario:
        """Return the example's scenario under a formulation."""
        return Scenario.from_file(bundled("data") / self.site / "scenario.toml", {"model.formulation": formulation})
