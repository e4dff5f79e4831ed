"""A run's daily series and its table of releases, gathered from the engine's totals and the events' records."""

from collections.abc import Sequence

import numpy as np

from geohyacinth.engine.interface import Event, Totals
from geohyacinth.events.mat_releases import MatReleases
from geohyacinth.events.releases import Releases
from geohyacinth.run.setup import Setup
from geohyacinth.storage.variables import RELEASES, daily_variables


def daily_series(setup: Setup, events: Sequence[Event], totals: Totals, untreated: Totals) -> dict[str, np.ndarray]:
    """Return those series of ``daily_variables`` that the run gives rise to, from day 0 to the last.

    Args:
        setup: The run.
        events: Its events, after the run. A flow that several of them record is added up.
        totals: The engine's daily totals.
        untreated: The totals of the run without control.
    """
    known = daily_variables(setup.stocks).keys()
    stocks = ["biomass", *(stock.name for stock in setup.stocks)]
    daily = {f"total_{name}": totals[name] for name in stocks} | {
        "cover_area": totals["cover"],
        "total_biomass_without_control": untreated["biomass"],
        "cover_area_without_control": untreated["cover"],
        "temperature": np.r_[setup.celsius, setup.celsius[-1]],
    }
    for event in events:
        for name in sorted(event.state.keys() & known):
            daily[name] = daily.get(name, 0) + np.r_[event.state[name], 0]  # nothing happens on the last day
    for name in sorted(totals.keys() & known):
        daily[name] = daily.get(name, 0) + totals[name]
    if "weed_lost_kg" in daily:
        daily.setdefault("weed_inflow_kg", np.zeros_like(daily["weed_lost_kg"]))
    if setup.evaporation is not None:
        # Evapotranspiration is e (1 + k ln(W + 1)), so only the logarithms differ between the two runs.
        fewer = untreated["log_biomass"] - totals["log_biomass"]
        # Until something harms the weed, the two runs differ only by rounding.
        feeders = sum(totals[stock.name] for stock in setup.stocks if stock.feeds)
        treated_kg = daily.get("weed_treated_kg", np.zeros_like(fewer))
        fewer[np.cumsum(feeders + treated_kg) == 0] = 0
        litres = setup.evaporation * setup.parameters["transpiration_factor"] * (fewer[1:] + fewer[:-1]) / 2
        daily["water_saved"] = np.r_[litres, 0]
    return daily


def releases_made(events: Sequence[Event], agents: list[str]) -> dict[str, np.ndarray]:
    """Return ``day`` and the columns of ``RELEASES`` for each release that was made, in order of day.

    Args:
        events: The run's events, after the run.
        agents: The names of its agents. The column ``agent`` is an index into them.
    """
    tables = [np.empty((0, 1 + len(RELEASES)))]
    release_events = [event for event in events if isinstance(event, Releases | MatReleases)]
    for number, event in enumerate(release_events, 1):
        plan = event.programme
        xy = event.state["xy"]
        day = event.state.get("day", plan.day)
        moved = np.hypot(*(xy - plan.xy[plan.point]).T)
        programme = np.full(len(xy), number)
        agent = np.full(len(xy), agents.index(plan.agent))
        planned = np.c_[day, xy, plan.adults, programme, plan.point + 1, moved, agent]
        tables.append(planned[moved >= 0])  # a release that was not made has NaN for its place
    table = np.concatenate(tables)
    table = table[np.argsort(table[:, 0], kind="stable")]
    columns = dict(zip(("day", *RELEASES), table.T, strict=True))
    for name in ("day", "programme", "point", "agent"):
        columns[name] = columns[name].astype(int)
    return columns
