"""One run of a record, and the figures that can be read from it."""

import datetime
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.spatial import KDTree

from geohyacinth.common import WarningLog
from geohyacinth.engine.interface import Totals
from geohyacinth.engine.mesh import CELLS
from geohyacinth.run.engines import adapter_for, all_events
from geohyacinth.run.setup import prepare
from geohyacinth.scenario.schema import Scenario

_FOR_DRIFT_ONLY = ("drift", "wind", "current")
_FOUND_PER_M2 = 0.01
"""Adults in a cell at which a survey is taken to find them."""


@dataclass(frozen=True)
class Trace:
    """A run's daily totals. ``furthest_km`` is from a release point to the furthest adults on its last day."""

    start: datetime.date
    totals: Totals
    cover_pct: np.ndarray
    furthest_km: float

    def day(self, date: str) -> int:
        return (datetime.date.fromisoformat(date) - self.start).days

    def per_m2_of_mat(self, stock: str, day: int) -> float:
        """NaN if no mat is left."""
        mat = self.totals["cover"][day]
        return float(self.totals[stock][day] / mat) if mat > 0 else np.nan

    def insects_per_plant(self, date: str) -> float:
        """Larvae and adults, with a plant taken as 1 kg."""
        today = {name: totals[self.day(date)] for name, totals in self.totals.items()}
        insects = today["young_larvae"] + today["old_larvae"] + today["adults"]
        return float(insects / today["biomass"]) if today["biomass"] > 0 else np.nan


def scenario_of(sections: dict[str, Any], mats: str, changes: dict[str, Any]) -> Scenario:
    """``changes`` are keys of ``[drift]``. Still mats are run with the cohort formulation, too."""
    if mats == "drifting":
        return Scenario(**sections | {"model": {"mats": mats}, "drift": sections.get("drift", {}) | changes})
    kept = {name: section for name, section in sections.items() if name not in _FOR_DRIFT_ONLY}
    return Scenario(**kept, model={"formulation": "cohort"})


def trace(scenario: Scenario) -> Trace:
    setup = prepare(scenario, WarningLog(quiet=True))
    engine, grid = adapter_for(scenario).start(setup, 1), setup.site.grid
    totals, adults, furthest_m = engine.run(all_events(setup)), engine.fields()["adults"], 0.0
    tiles = adults.nonzero_tiles()
    tile, cell = np.nonzero(adults.on(tiles).reshape(-1, CELLS) >= _FOUND_PER_M2)
    if len(tile):
        places = np.c_[grid.centres(*grid.mesh.position(tiles[tile], cell))]
        furthest_m = KDTree(setup.programmes[0].xy).query(places)[0].max()
    cover_pct = np.minimum(100 * totals["cover"] / grid.mesh.area_m2, 100)
    return Trace(scenario.time.start, totals, cover_pct, float(furthest_m) / 1000)
