"""The separate waters of one layer, each with its own figures."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce
from typing import Any, Self

import numpy as np
import shapely

from geohyacinth.engine.mesh import TileField
from geohyacinth.geo.grid import Grid
from geohyacinth.geo.shapes import parts_of
from geohyacinth.report.crew.plan import CrewPlan
from geohyacinth.studies.core.job import RunOutput

_LETTERS = "ABCDEFGHIJKLMNOPQRSTUVWXYZ"


def named_waters(water: shapely.Geometry) -> dict[str, shapely.Geometry]:
    """Letter the separate waters from the largest down. A single water gets none, and any after Z stand together."""
    parts = sorted(parts_of(water, 2), key=lambda part: -part.area)
    named = dict(zip(_LETTERS, parts, strict=False)) if len(parts) > 1 else {}
    rest = parts[len(_LETTERS) :]
    if rest:
        named[f"{len(rest):,} smaller"] = shapely.MultiPolygon(rest)
    return named


@dataclass(frozen=True)
class Waters:
    """The separate waters of a site by their letters. There are none if the site is one water."""

    grid: Grid
    shapes: dict[str, shapely.Geometry]

    @classmethod
    def of(cls, grid: Grid) -> Self:
        """Find the separate waters of a grid."""
        return cls(grid, named_waters(grid.water))

    def rows(self, crew: CrewPlan, **covers: TileField) -> list[dict[str, Any]]:
        """Return each water's name, area and releases, and its per cent of each of these maps of cover."""
        if not self.shapes:
            return []
        nearest = shapely.STRtree(list(self.shapes.values())).nearest(crew.points.geometry.to_numpy())
        adults = crew.releases.groupby("point")["adults"].sum()[crew.points["name"]].to_numpy()
        return [
            {
                "water": name,
                "area_m2": float(shape.area),
                "points": int((nearest == number).sum()),
                "adults": float(adults[nearest == number].sum()),
                **self._means(shape, covers),
            }
            for number, (name, shape) in enumerate(self.shapes.items())
        ]

    def _means(self, shape: shapely.Geometry, covers: dict[str, TileField]) -> dict[str, float | None]:
        """Return a water's per cent of each map, or None if it is too small to have a cell."""
        mesh = self.grid.mesh
        inside = self.grid.share_inside(shape)
        area = mesh.total(inside)
        return {
            name: min(100 * mesh.total(inside.combine(cover, np.multiply)) / area, 100.0) if area else None
            for name, cover in covers.items()
        }


def mean_final_cover(runs: Sequence[RunOutput]) -> TileField:
    """Return the mean of some runs' maps of cover on their last day."""
    covers = (run.cover(run.summary["days"]) for run in runs)
    return reduce(lambda total, cover: total.combine(cover, np.add), covers).map(lambda total: total / len(runs))
