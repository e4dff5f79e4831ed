"""Making a run, and working out what it comes to beside the same run without control."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from geohyacinth.analysis.economics import money_figures
from geohyacinth.analysis.milestones import CONTROLLED_PCT, fall_under, halving_day
from geohyacinth.biology.agents import agent_name
from geohyacinth.common import Progress, WarningLog, silent
from geohyacinth.engine.interface import Engine, Event, Observer, Totals
from geohyacinth.events.mat_releases import MatReleases
from geohyacinth.events.releases import Releases
from geohyacinth.run.engines import adapter_for, all_events
from geohyacinth.run.setup import Setup
from geohyacinth.scenario.sections.site import TimeSection
from geohyacinth.storage.run_writer import Outcome
from geohyacinth.storage.variables import RELEASES, daily_variables

_LITTLE_COVER_POINTS = 1
_LITTLE_BIOMASS_SHARE = 0.02
"""Releases that take less than both off the mean cover and the mean biomass add next to nothing."""


@dataclass
class ProgressObserver:
    """Tells how far an engine has come."""

    progress: Progress
    stage: str
    days: tuple[int, ...] = ()

    def observe(self, engine: Engine) -> None:
        self.progress(self.stage, engine.day / engine.last_day)


def run_without_control(setup: Setup, threads: int | None = None, progress: Progress = silent) -> Totals:
    """The daily totals of the same scenario without releases or treatments."""
    engine = adapter_for(setup.scenario).start(setup, threads)
    return engine.run(setup.site_events(), [ProgressObserver(progress, "Comparing with no control")])


def _daily(setup: Setup, events: Sequence[Event], totals: Totals, untreated: Totals) -> dict[str, np.ndarray]:
    known = daily_variables(setup.stocks).keys()
    stocks = ["biomass", *(stock.name for stock in setup.stocks)]
    daily = {f"total_{name}": totals[name] for name in stocks} | {
        "cover_area": totals["cover"],
        "total_biomass_without_control": untreated["biomass"],
        "cover_area_without_control": untreated["cover"],
        "temperature": np.r_[setup.celsius, setup.celsius[-1]],
    }
    for event in events:
        for name in event.state.keys() & known:
            daily[name] = daily.get(name, 0) + np.r_[event.state[name], 0]
    for name in totals.keys() & known:
        daily[name] = daily.get(name, 0) + totals[name]
    if "weed_lost_kg" in daily:
        daily.setdefault("weed_inflow_kg", np.zeros_like(daily["weed_lost_kg"]))
    if setup.evaporation is not None:
        # Evapotranspiration is e (1 + k ln(W + 1)), so only the logarithms differ between the two runs.
        fewer = untreated["log_biomass"] - totals["log_biomass"]
        # Until something harms the weed, all that differs is rounding.
        feeders = sum(totals[stock.name] for stock in setup.stocks if stock.feeds)
        fewer[np.cumsum(feeders + daily.get("weed_treated_kg", np.zeros_like(fewer))) == 0] = 0
        litres = setup.evaporation * setup.parameters["transpiration_factor"] * (fewer[1:] + fewer[:-1]) / 2
        daily["water_saved"] = np.r_[litres, 0]
    return daily


def _releases_made(events: Sequence[Event], agents: list[str]) -> dict[str, np.ndarray]:
    """Return ``day`` and the columns of ``RELEASES`` for each release that was made, in order of day."""
    tables = [np.empty((0, 1 + len(RELEASES)))]
    for number, event in enumerate((event for event in events if isinstance(event, Releases | MatReleases)), 1):
        plan, xy = event.programme, event.state["xy"]
        day = event.state.get("day", plan.day)
        moved = np.hypot(*(xy - plan.xy[plan.point]).T)
        programme = np.full(len(xy), number)
        agent = np.full(len(xy), agents.index(plan.agent))
        tables.append(np.c_[day, xy, plan.adults, programme, plan.point + 1, moved, agent][moved >= 0])
    table = np.concatenate(tables)
    columns = zip(("day", *RELEASES), table[np.argsort(table[:, 0], kind="stable")].T, strict=True)
    whole = ("day", "programme", "point", "agent")
    return {name: values.astype(int) if name in whole else values for name, values in columns}


def _weed_figures(daily: Mapping[str, np.ndarray], time: TimeSection, start_kg: float) -> dict[str, Any]:
    """``start_kg`` is the weed before anything is done on day 0, so that a treatment on that day counts."""
    biomass, untreated = (100 * daily[name] / start_kg for name in ("total_biomass", "total_biomass_without_control"))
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
    areas = daily["cover_area"], daily["cover_area_without_control"]
    cover, untreated = (np.minimum(100 * area / area_m2, 100) for area in areas)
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
        "final_cleared_m2": round(float(areas[1][-1] - areas[0][-1]), 2) + 0.0,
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
    """Tell whether a run's mean cover and biomass are next to those of its run without control."""
    less_cover = summary["mean_cover_without_control_pct"] - summary["mean_cover_pct"]
    less_biomass = 1 - summary["mean_biomass_pct"] / summary["mean_biomass_without_control_pct"]
    return bool(less_cover < _LITTLE_COVER_POINTS and less_biomass < _LITTLE_BIOMASS_SHARE)


def outcome_of(setup: Setup, events: Sequence[Event], totals: Totals, untreated: Totals, warn: WarningLog) -> Outcome:
    scenario, grid, time = setup.scenario, setup.site.grid, setup.scenario.time
    agents = list(dict.fromkeys(stock.agent for stock in setup.stocks))
    daily = _daily(setup, events, totals, untreated)
    releases = _releases_made(events, agents)
    planned, made = sum(int((plan.adults > 0).sum()) for plan in setup.programmes), len(releases["day"])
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
    if scenario.drift and setup.inputs.wind:
        summary |= {"seed": scenario.drift.seed, "wind": setup.inputs.wind.source}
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
    return Outcome(daily, releases, summary | {"inputs_read": list(warn.read)} | warn.summary_keys())


def run_totals(
    setup: Setup,
    warn: WarningLog,
    *,
    threads: int | None = 1,
    untreated: Totals | None = None,
    observers: Sequence[Observer] = (),
    first_events: Sequence[Event] = (),
) -> Outcome:
    """Run without maps or files, as studies do. Plans that share a site, weather and weed share ``untreated``."""
    events = [*first_events, *all_events(setup)]
    totals = adapter_for(setup.scenario).start(setup, threads).run(events, observers)
    if untreated is None:
        untreated = run_without_control(setup, threads) if setup.has_control else totals
    return outcome_of(setup, events, totals, untreated, warn)
