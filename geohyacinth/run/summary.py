"""The figures that sum up a run. ``storage.variables.SUMMARY`` says what each means."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from geohyacinth.analysis.economics import money_figures
from geohyacinth.analysis.milestones import CONTROLLED_PCT, fall_under, halving_day, per_cent_covered
from geohyacinth.biology.agents import agent_name
from geohyacinth.common import WarningLog
from geohyacinth.run.engines import adapter_for
from geohyacinth.run.setup import Setup
from geohyacinth.scenario.sections.site import TimeSection

_LITTLE_COVER_POINTS = 1
_LITTLE_BIOMASS_SHARE = 0.02
"""Releases that take less than both off the mean cover and the mean biomass add next to nothing."""


def _weed_figures(daily: Mapping[str, np.ndarray], time: TimeSection, start_kg: float) -> dict[str, Any]:
    """Return the figures of biomass, insects and water saved.

    ``start_kg`` is the weed before anything is done on day 0, so that a treatment on that day counts as a fall.
    """
    biomass = 100 * daily["total_biomass"] / start_kg
    untreated = 100 * daily["total_biomass_without_control"] / start_kg
    return {
        "start_biomass_kg": float(start_kg),
        "mean_biomass_pct": float(biomass.mean()),
        "final_biomass_pct": float(biomass[-1]),
        "lowest_biomass_pct": float(biomass.min()),
        "lowest_biomass_date": time.date_of(int(biomass.argmin())).isoformat(),
        "mean_biomass_without_control_pct": float(untreated.mean()),
        "final_biomass_without_control_pct": float(untreated[-1]),
        "mean_old_larvae": float(np.mean(daily.get("total_old_larvae", 0))),
        "mean_adults": float(np.mean(daily.get("total_adults", 0))),
        "water_saved_litres": float(daily["water_saved"].sum()) if "water_saved" in daily else None,
    }


def _date(day: int | None, time: TimeSection) -> str | None:
    return None if day is None else time.date_of(day).isoformat()


def _cover_figures(daily: Mapping[str, np.ndarray], area_m2: float, time: TimeSection) -> dict[str, Any]:
    """Return the figures and dates of the cover, on a water of this area."""
    cover = per_cent_covered(daily["cover_area"], area_m2)
    untreated = per_cent_covered(daily["cover_area_without_control"], area_m2)
    cleared_m2 = float(daily["cover_area_without_control"][-1] - daily["cover_area"][-1])
    fall = fall_under(cover, CONTROLLED_PCT, untreated[0])
    return {
        "start_cover_pct": float(untreated[0]),
        "lowest_cover_pct": float(cover.min()),
        "lowest_cover_date": time.date_of(int(cover.round(6).argmin())).isoformat(),
        "mean_cover_pct": float(cover.mean()),
        "final_cover_pct": float(cover[-1]),
        "cover_under_10_pct_date": _date(fall.lasting, time),
        "cover_back_over_10_pct_date": _date(fall.back, time),
        "cover_dip_under_10_pct_date": _date(fall.dip, time),
        "cover_halved_date": _date(halving_day(cover), time),
        "cover_halved_without_control_date": _date(halving_day(untreated), time),
        "mean_cover_without_control_pct": float(untreated.mean()),
        "final_cover_without_control_pct": float(untreated[-1]),
        "final_cleared_m2": round(cleared_m2, 2) + 0.0,  # adding 0.0 turns -0.0 into 0.0
    }


def _agent_figures(setup: Setup, agent: str, released: np.ndarray, daily: Mapping[str, np.ndarray]) -> dict[str, Any]:
    """Return an agent's entry in the summary, given the adults in each of its releases."""
    species = {each.name: each.species.name for each in setup.inputs.agents}
    stocks = [stock for stock in setup.stocks if stock.agent == agent]
    return {
        "name": agent,
        "species": species.get(agent, setup.parameters["species"]),
        "stages": [{"plural": stock.plural, "feeds": stock.feeds} for stock in stocks],
        "established": any(agent_name(section.agent) == agent for section in setup.scenario.established),
        "adults_released": float(released.sum()),
        "mean_adults": float(daily[f"total_{stocks[-1].name}"].mean()),
    }


def adds_little(summary: Mapping[str, Any]) -> bool:
    """Whether the run hardly differs from the run without control, in both its mean cover and its mean biomass."""
    less_cover = summary["mean_cover_without_control_pct"] - summary["mean_cover_pct"]
    less_biomass = 1 - summary["mean_biomass_pct"] / summary["mean_biomass_without_control_pct"]
    return bool(less_cover < _LITTLE_COVER_POINTS and less_biomass < _LITTLE_BIOMASS_SHARE)


def summary_of(
    setup: Setup, daily: Mapping[str, np.ndarray], releases: dict[str, np.ndarray], warn: WarningLog
) -> dict[str, Any]:
    """Return a run's summary, fit for JSON, and warn of releases that did nothing.

    Args:
        setup: The run.
        daily: Its series, from ``daily_series``.
        releases: The releases that were made, from ``releases_made``.
        warn: The warnings so far. It receives those of the summary, which then lists them all.
    """
    scenario = setup.scenario
    grid = setup.site.grid
    time = scenario.time
    agents = setup.agent_names
    planned = sum(int((plan.adults > 0).sum()) for plan in setup.programmes)
    made = len(releases["day"])
    adults = float(releases["adults"].sum())
    if planned and not made:
        warn(
            "no-effect",
            "No release was made: there was no weed within reach of any point. Move the points, or raise reach.",
        )
    summary: dict[str, Any] = {
        "title": setup.title,
        "start": time.start.isoformat(),
        "end": time.date_of(time.days).isoformat(),
        "days": time.days,
        "mats": scenario.model.mats,
        "formulation": scenario.model.formulation,
        "species": setup.parameters["species"],
        "agents": [
            _agent_figures(setup, agent, releases["adults"][releases["agent"] == number], daily)
            for number, agent in enumerate(agents)
        ],
        "crs": grid.crs.name,
        "cell_size_m": grid.cell_size,
        "polygon_area_m2": float(grid.water.area),
        "water_area_m2": grid.mesh.area_m2,
        "release_points": sum(len(plan.xy) for plan in setup.programmes),
        "release_points_used": len(set(zip(releases["programme"], releases["point"], strict=True))),
        "releases_made": made,
        "releases_moved": int((releases["moved"] > 0).sum()),
        "releases_not_made": planned - made,
        "adults_released": int(adults) if adults.is_integer() else adults,
        "treated_hectares": float(sum(treatment.hectares for treatment in setup.treatments)),
    }
    summary |= _weed_figures(daily, time, setup.problem.mesh.total(setup.problem.weed))
    summary |= _cover_figures(daily, grid.mesh.area_m2, time)
    summary["weed_within_reach_pct"] = None if setup.within_reach is None else 100 * setup.within_reach
    summary |= adapter_for(scenario).summary_entries(setup)
    summary["releases_add_little"] = bool(
        scenario.established and made and not setup.treatments and adds_little(summary)
    )
    if summary["releases_add_little"]:
        warn(
            "adds-little",
            "These releases add next to nothing: the insects that are there already do as much without them.",
        )
    summary |= money_figures(
        scenario.economics, releases, agents, setup.treatments, summary["water_saved_litres"], warn
    )
    return summary | {"inputs_read": list(warn.read)} | warn.summary_keys()
