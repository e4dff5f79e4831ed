"""One run of a record, and the figures that can be read from it."""

import datetime
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from scipy.spatial import KDTree

from geohyacinth.analysis.milestones import halving_day, per_cent_covered
from geohyacinth.common import WarningLog
from geohyacinth.engine.interface import Totals
from geohyacinth.engine.mesh import CELLS, TileField
from geohyacinth.run.engines import adapter_for, all_events
from geohyacinth.run.setup import Setup, prepare
from geohyacinth.scenario.schema import Scenario
from geohyacinth.studies.core.job import RunOutput

_FOR_DRIFT_ONLY = ("drift", "wind", "current")
_FOUND_PER_M2 = 0.01
"""Adults in a cell at which a survey is taken to find them."""


@dataclass(frozen=True)
class Trace:
    """A run's daily totals. ``furthest_km`` is from a release point to the furthest adults on its last day."""

    start: datetime.date
    totals: Totals
    stocks: tuple[str, ...]
    cover_pct: np.ndarray
    furthest_km: float

    def per_m2_of_mat(self, stock: str, day: int) -> float:
        """Return the amount of a stock on a m² of mat on a day, or NaN if no mat is left."""
        return _ratio(self.totals[stock][day], self.totals["cover"][day])

    def insects(self, day: int) -> float:
        """Return the adults with their larvae or nymphs, on the whole water."""
        return float(sum(self.totals[stock][day] for stock in self.stocks))

    def insects_per_m2(self, day: int) -> float:
        """Return the same for a m² of mat, or NaN if no mat is left."""
        return _ratio(self.insects(day), self.totals["cover"][day])

    def insects_per_plant(self, day: int) -> float:
        """Return the same for a plant of 1 kg, or NaN if no weed is left."""
        return _ratio(self.insects(day), self.totals["biomass"][day])

    def adults_per_plant(self, day: int) -> float:
        """Return the adult weevils on a plant of 1 kg, or NaN if no weed is left."""
        return _ratio(self.totals["adults"][day], self.totals["biomass"][day])

    def halved_on(self) -> float:
        """Return the day on which the cover falls to half of its highest for a season, or infinity."""
        day = halving_day(self.cover_pct)
        return np.inf if day is None else day


@dataclass
class RecordRuns:
    """The runs of one record: with still mats, if they can run it, and its drifting members."""

    still: Trace | None = None
    drifting: list[Trace] = field(default_factory=list)


def _ratio(amount: float, base: float) -> float:
    return float(amount / base) if base > 0 else np.nan


def needs_field_formulation(sections: dict[str, Any]) -> bool:
    """Whether a record has insects that only the field formulation has."""
    return "established" in sections or any("agent" in release for release in sections.get("releases", ()))


def scenario_of(sections: dict[str, Any], mats: str, changes: dict[str, Any]) -> Scenario:
    """Return a record's scenario for one engine.

    Args:
        sections: One draw of the record.
        mats: ``drifting``; or ``still``, which is run with the cohort formulation.
        changes: Keys of ``[drift]`` to replace the record's.
    """
    if mats == "drifting":
        return Scenario(**sections | {"model": {"mats": mats}, "drift": sections.get("drift", {}) | changes})
    kept = {name: section for name, section in sections.items() if name not in _FOR_DRIFT_ONLY}
    return Scenario(**kept, model={"formulation": "cohort"})


def _furthest_km(setup: Setup, adults: TileField) -> float:
    """Return how far from the first programme's points a survey would still find adults."""
    grid = setup.site.grid
    tiles = adults.nonzero_tiles()
    tile, cell = np.nonzero(adults.on(tiles).reshape(-1, CELLS) >= _FOUND_PER_M2)
    if not (len(tile) and setup.programmes):
        return 0.0
    places = np.c_[grid.centres(*grid.mesh.position(tiles[tile], cell))]
    return float(KDTree(setup.programmes[0].xy).query(places)[0].max()) / 1000


@dataclass(frozen=True)
class Tracing:
    """The ``Job.method`` that runs a record, without maps or a run without control."""

    def __call__(self, setup: Setup) -> RunOutput:
        """Make the run on one thread, and return what ``trace_of`` reads."""
        engine = adapter_for(setup.scenario).start(setup, 1)
        totals = engine.run(all_events(setup))
        stocks = [stock.name for stock in setup.stocks]
        summary = {
            "start": setup.scenario.time.start.isoformat(),
            "stocks": stocks,
            "water_area_m2": setup.site.grid.mesh.area_m2,
            "furthest_km": _furthest_km(setup, engine.fields()[stocks[-1]]),
        }
        return RunOutput(summary, dict(totals))


def trace_of(output: RunOutput) -> Trace:
    """Return the trace of a run that ``Tracing`` made."""
    summary = output.summary
    cover_pct = per_cent_covered(output.arrays["cover"], summary["water_area_m2"])
    start = datetime.date.fromisoformat(summary["start"])
    return Trace(start, output.arrays, tuple(summary["stocks"]), cover_pct, summary["furthest_km"])


def trace(scenario: Scenario) -> Trace:
    """Run one scenario at once, on this thread, and return its trace."""
    return trace_of(Tracing()(prepare(scenario, WarningLog(quiet=True))))
