"""One run of a study: what goes to a worker, and what comes back. Running it touches no file."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from geohyacinth.analysis.milestones import per_cent_covered
from geohyacinth.biology.agents import agent_name
from geohyacinth.biology.life_table import THESIS_STOCKS
from geohyacinth.common import Warn, WarningLog
from geohyacinth.engine.interface import Engine, Observer, Totals
from geohyacinth.engine.mesh import TileField
from geohyacinth.run.outcome import outcome_of, run_totals, run_without_control
from geohyacinth.run.setup import RunInputs, Setup
from geohyacinth.run.site import Site
from geohyacinth.studies.core.seen_cover import SeenCover

_LEVELS = 128
"""Cover comes back in these parts of a cell, which add up exactly in any order; as bits if all are 0 or whole."""


@dataclass(frozen=True)
class Job(RunInputs):
    """One run of a study, and what to send back from it.

    Attributes:
        evaporation_factor: Multiplies the evaporation of open water.
        curves: The names of the daily series to send back.
        map_days: The days on which to send back where the weed covers the water.
        method: Makes the run in place of the engine. It must be a frozen dataclass, so that it pickles and has a
            digest.
        seen_cover: Days on which the mats are brought to a cover, each with its per cent of the water.
    """

    evaporation_factor: float = 1.0
    curves: tuple[str, ...] = ()
    map_days: tuple[int, ...] = ()
    method: Callable[[Setup], RunOutput] | None = None
    seen_cover: tuple[tuple[int, float], ...] = ()

    @property
    def active_agents(self) -> list[str]:
        """The names of the agents that are released or established, with the released ones first."""
        released = [programme.agent for programme in self.programmes]
        established = [agent_name(section.agent) for section in self.scenario.established]
        return list(dict.fromkeys([*released, *established]))

    def setup(self, site: Site, warn: Warn) -> Setup:
        """Make the run ready for an engine."""
        setup = super().setup(site, warn)
        if setup.evaporation is None:
            return setup
        return replace(setup, evaporation=setup.evaporation * self.evaporation_factor)

    def without_control(self) -> Job:
        """Return the same job without releases or treatments. Established insects stay."""
        return replace(self, programmes=[], treatments=[])

    def with_curves(self, *names: str) -> Job:
        """Return the same job, asking for these daily series too."""
        return replace(self, curves=tuple(dict.fromkeys([*self.curves, *names])))


@dataclass(frozen=True)
class RunOutput:
    """What comes back from a job: the run's summary, and the curves and maps that were asked for."""

    summary: dict[str, Any]
    arrays: dict[str, np.ndarray]

    def cover(self, day: int) -> TileField:
        """Return the share of each cell under a mat, on one of the job's ``map_days``."""
        prefix = f"cover_{day}"
        bits = self.arrays.get(f"{prefix}_bits")
        shares = self.arrays[f"{prefix}_levels"] / _LEVELS if bits is None else np.unpackbits(bits)
        return TileField.of(self.arrays[f"{prefix}_even"], self.arrays[f"{prefix}_tiles"], shares)


@dataclass
class _CoverMaps:
    """An observer that packs the map of cover on some days: one value for each even tile, and the cells of the rest."""

    days: tuple[int, ...]
    arrays: dict[str, np.ndarray] = field(default_factory=dict)

    def observe(self, engine: Engine) -> None:
        if engine.day in self.days:
            cover = engine.cover()
            uniform = cover.uniform.copy()
            tiles = np.flatnonzero(cover.slot >= 0)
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
    totals = _untreated.get(conditions)
    if totals is None:
        if len(_untreated) >= _MAX_UNTREATED:
            _untreated.clear()
        totals = _untreated[conditions] = run_without_control(setup, 1)
    return totals


def execute(site: Site, job: Job, conditions: str, observers: Sequence[Observer] = ()) -> RunOutput:
    """Make one run.

    Args:
        site: The water and its maps.
        job: The run, and what to send back.
        conditions: A digest that is the same for jobs that differ only in their releases and treatments. Those share
            one run without control.
        observers: May cancel the run.
    """
    warn = WarningLog(quiet=True)
    setup = job.setup(site.for_thread(), warn)
    if job.method is not None:
        return job.method(setup)
    maps = _CoverMaps(job.map_days)
    if setup.has_control or job.map_days or job.seen_cover:
        untreated = _without_control(setup, conditions) if setup.has_control else None
        seen = [SeenCover(setup, job.seen_cover)] if job.seen_cover else []
        outcome = run_totals(setup, warn, untreated=untreated, observers=[maps, *observers], first_events=seen)
    else:
        untreated = _without_control(setup, conditions)
        outcome = outcome_of(setup, [], untreated, untreated, warn)
    daily = outcome.daily
    summary = outcome.summary
    area_m2 = summary["water_area_m2"]
    start_kg = summary["start_biomass_kg"]
    none = np.zeros_like(daily["total_biomass"])
    curves = {
        "biomass_pct": 100 * daily["total_biomass"] / start_kg,
        "biomass_without_control_pct": 100 * daily["total_biomass_without_control"] / start_kg,
        "cover_pct": per_cent_covered(daily["cover_area"], area_m2),
        "cover_without_control_pct": per_cent_covered(daily["cover_area_without_control"], area_m2),
        **{stock.name: daily.get(f"total_{stock.name}", none) for stock in (*THESIS_STOCKS, *setup.stocks)},
        "biomass_kg": daily["total_biomass"],
        "cover_m2": daily["cover_area"],
    }
    figures = {"warning_codes": warn.codes, "mean_biomass_kg_m2": float(daily["total_biomass"].mean() / area_m2)}
    return RunOutput(summary | figures, {name: curves[name] for name in job.curves} | maps.arrays)
