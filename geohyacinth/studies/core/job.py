"""One run of a study: what goes to a worker, and what comes back. Running it touches no file."""

from __future__ import annotations

import copy
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from geohyacinth.api.simulation import Totals, run_totals, run_without_control
from geohyacinth.biology.parameters import Parameters
from geohyacinth.climate.weather import Weather
from geohyacinth.common.errors import Warn
from geohyacinth.common.warning_log import Notes
from geohyacinth.engine.mesh import TILE, TileField
from geohyacinth.engine.still.tiled import Engine, Observer
from geohyacinth.events.release_plan import Programme
from geohyacinth.events.treatments import PlannedTreatment
from geohyacinth.run.setup import Setup, Site, prepare
from geohyacinth.scenario.schema import Scenario


@dataclass(frozen=True)
class Job:
    """All of a run but the site, which a study's runs share."""

    scenario: Scenario
    weather: Weather
    parameters: Parameters
    programmes: list[Programme]
    treatments: list[PlannedTreatment]
    evaporation_factor: float = 1.0
    curves: tuple[str, ...] = ()
    """Which daily series to send back."""
    map_days: tuple[int, ...] = ()
    """Days on which to send back where the weed covers the water."""
    method: Callable[[Setup], Record] | None = None
    """Makes the run in place of the engine. It must be a frozen dataclass, so that it pickles and has a digest."""

    def setup(self, site: Site, warn: Warn) -> Setup:
        setup = prepare(
            self.scenario,
            warn,
            site=site,
            weather=self.weather,
            parameters=self.parameters,
            programmes=self.programmes,
            treatments=self.treatments,
        )
        if setup.evaporation is None:
            return setup
        return replace(setup, evaporation=setup.evaporation * self.evaporation_factor)

    def without_control(self) -> Job:
        return replace(self, programmes=[], treatments=[])


@dataclass(frozen=True)
class Record:
    summary: dict[str, Any]
    arrays: dict[str, np.ndarray]

    def cover(self, day: int) -> TileField:
        """1 where the weed covered the water on one of the job's ``map_days``, else 0."""
        even, tiles, bits = (self.arrays[f"cover_{day}_{part}"] for part in ("even", "tiles", "bits"))
        return TileField.of(even, tiles, np.unpackbits(bits).reshape(-1, TILE, TILE))


@dataclass
class _CoverMaps:
    days: tuple[int, ...]
    threshold: float
    arrays: dict[str, np.ndarray] = field(default_factory=dict)

    def observe(self, engine: Engine) -> None:
        if engine.day in self.days:
            weed = engine.fields()["biomass"]
            even, tiles = weed.even >= self.threshold, np.flatnonzero(weed.slot >= 0)
            covered = weed.planes[weed.slot[tiles]] >= self.threshold
            even[tiles] = covered.all(axis=(1, 2))
            mixed = covered.any(axis=(1, 2)) & ~even[tiles]
            parts = {"even": even, "tiles": tiles[mixed], "bits": np.packbits(covered[mixed])}
            self.arrays |= {f"cover_{engine.day}_{part}": values for part, values in parts.items()}


_untreated: dict[str, Totals] = {}
"""This process's latest runs without control, which all plans for the same conditions share."""
_MOST_UNTREATED = 16


def _without_control(setup: Setup, conditions: str) -> Totals:
    if (totals := _untreated.get(conditions)) is None:
        if len(_untreated) >= _MOST_UNTREATED:
            _untreated.clear()
        totals = _untreated[conditions] = run_without_control(setup, 1)
    return totals


def execute(site: Site, job: Job, conditions: str, observers: Sequence[Observer] = ()) -> Record:
    """Jobs with equal ``conditions`` differ at most in their releases and treatments."""
    # GEOS builds a prepared shape's index on first use, without a lock, so threads must not share one.
    site = replace(site, grid=replace(site.grid, water=copy.copy(site.grid.water)))
    setup = job.setup(site, notes := Notes(quiet=True))
    if job.method is not None:
        return job.method(setup)
    maps = _CoverMaps(job.map_days, job.parameters["cover_threshold"])
    untreated = _without_control(setup, conditions) if job.programmes or job.treatments else None
    outcome = run_totals(setup, notes, untreated=untreated, observers=[maps, *observers])
    daily, summary = outcome.daily, outcome.summary
    area_m2, start_kg = summary["water_area_m2"], summary["start_biomass_kg"]
    curves = {
        "biomass_pct": 100 * daily["total_biomass"] / start_kg,
        "biomass_without_control_pct": 100 * daily["total_biomass_without_control"] / start_kg,
        "cover_pct": np.minimum(100 * daily["cover_area"] / area_m2, 100),
        "old_larvae": daily["total_old_larvae"],
        "adults": daily["total_adults"],
    }
    figures = {
        "mean_biomass_kg_m2": float(daily["total_biomass"].mean() / area_m2),
        "mean_cover_pct": float(curves["cover_pct"].mean()),
    }
    return Record(summary | figures, {name: curves[name] for name in job.curves} | maps.arrays)
