"""One run of a study: what goes to a worker, and what comes back. Running it touches no file."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from geohyacinth.biology.life_table import THESIS_STOCKS
from geohyacinth.common import Warn, WarningLog
from geohyacinth.engine.interface import Engine, Observer, Totals
from geohyacinth.engine.mesh import TileField
from geohyacinth.run.outcome import outcome_of, run_totals, run_without_control
from geohyacinth.run.setup import RunInputs, Setup
from geohyacinth.run.site import Site

_LEVELS = 128
"""Cover comes back in these parts of a cell, which add up exactly in any order; as bits if all are 0 or whole."""


@dataclass(frozen=True)
class Job(RunInputs):
    """One run of a study, and what to send back from it."""

    evaporation_factor: float = 1.0
    curves: tuple[str, ...] = ()
    """Which daily series to send back."""
    map_days: tuple[int, ...] = ()
    """Days on which to send back where the weed covers the water."""
    method: Callable[[Setup], RunOutput] | None = None
    """Makes the run in place of the engine. It must be a frozen dataclass, so that it pickles and has a digest."""

    def setup(self, site: Site, warn: Warn) -> Setup:
        setup = super().setup(site, warn)
        if setup.evaporation is None:
            return setup
        return replace(setup, evaporation=setup.evaporation * self.evaporation_factor)

    def without_control(self) -> Job:
        return replace(self, programmes=[], treatments=[])


@dataclass(frozen=True)
class RunOutput:
    """What comes back from a job: the run's summary, and the curves and maps that were asked for."""

    summary: dict[str, Any]
    arrays: dict[str, np.ndarray]

    def cover(self, day: int) -> TileField:
        """The share of each cell under a mat, on one of the job's ``map_days``."""
        uniform, tiles, bits, levels = (
            self.arrays.get(f"cover_{day}_{part}") for part in ("even", "tiles", "bits", "levels")
        )
        assert uniform is not None
        return TileField.of(uniform, tiles, np.asarray(levels) / _LEVELS if bits is None else np.unpackbits(bits))


@dataclass
class _CoverMaps:
    days: tuple[int, ...]
    arrays: dict[str, np.ndarray] = field(default_factory=dict)

    def observe(self, engine: Engine) -> None:
        if engine.day in self.days:
            cover = engine.cover()
            uniform, tiles = cover.uniform.copy(), np.flatnonzero(cover.slot >= 0)
            planes = cover.planes[cover.slot[tiles]]
            uniform[tiles] = planes[:, 0, 0]
            mixed = (planes != uniform[tiles, None, None]).any(axis=(1, 2))
            parts = {"even": np.rint(uniform * _LEVELS) / _LEVELS, "tiles": tiles[mixed]}
            levels = np.rint(planes[mixed] * _LEVELS).astype(np.uint8)
            parts |= {"levels": levels} if (levels % _LEVELS).any() else {"bits": np.packbits(levels)}
            self.arrays |= {f"cover_{engine.day}_{part}": values for part, values in parts.items()}


_untreated: dict[str, Totals] = {}
"""This process's latest runs without control, which all plans for the same conditions share."""
_MAX_UNTREATED = 512


def _without_control(setup: Setup, conditions: str) -> Totals:
    if (totals := _untreated.get(conditions)) is None:
        if len(_untreated) >= _MAX_UNTREATED:
            _untreated.clear()
        totals = _untreated[conditions] = run_without_control(setup, 1)
    return totals


def execute(site: Site, job: Job, conditions: str, observers: Sequence[Observer] = ()) -> RunOutput:
    """Jobs with equal ``conditions`` differ at most in their releases and treatments."""
    setup = job.setup(site.for_thread(), warn := WarningLog(quiet=True))
    if job.method is not None:
        return job.method(setup)
    maps = _CoverMaps(job.map_days)
    if setup.has_control or job.map_days:
        untreated = _without_control(setup, conditions) if setup.has_control else None
        outcome = run_totals(setup, warn, untreated=untreated, observers=[maps, *observers])
    else:
        untreated = _without_control(setup, conditions)
        outcome = outcome_of(setup, [], untreated, untreated, warn)
    daily, summary = outcome.daily, outcome.summary
    area_m2, start_kg = summary["water_area_m2"], summary["start_biomass_kg"]
    none = np.zeros_like(daily["total_biomass"])
    curves = {
        "biomass_pct": 100 * daily["total_biomass"] / start_kg,
        "biomass_without_control_pct": 100 * daily["total_biomass_without_control"] / start_kg,
        "cover_pct": np.minimum(100 * daily["cover_area"] / area_m2, 100),
        "cover_without_control_pct": np.minimum(100 * daily["cover_area_without_control"] / area_m2, 100),
        **{stock.name: daily.get(f"total_{stock.name}", none) for stock in (*THESIS_STOCKS, *setup.stocks)},
        "biomass_kg": daily["total_biomass"],
        "cover_m2": daily["cover_area"],
    }
    figures = {"warning_codes": warn.codes, "mean_biomass_kg_m2": float(daily["total_biomass"].mean() / area_m2)}
    return RunOutput(summary | figures, {name: curves[name] for name in job.curves} | maps.arrays)
