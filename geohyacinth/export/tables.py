"""A result's daily totals, releases and summary, as tables for a spreadsheet."""

import pandas as pd

from geohyacinth.analysis.phrases import agents_of, names_its_agents
from geohyacinth.storage.result_file import StoredRun

_WITH_UNITS = {
    "total_biomass": "total_biomass_kg",
    "total_biomass_without_control": "total_biomass_without_control_kg",
    "cover_area": "cover_area_m2",
    "cover_area_without_control": "cover_area_without_control_m2",
    "temperature": "temperature_celsius",
    "water_saved": "water_saved_litres",
}
"""The headings that get their unit, since a CSV file has nowhere else to keep it."""


def _adults_by_day(releases: pd.DataFrame, days: pd.Index) -> pd.Series:
    return releases.groupby("date")["adults"].sum().reindex(days, fill_value=0)


def _flood_shares(result: StoredRun) -> pd.Series:
    """Return the share that floods wash out on each day. A flood on the last date comes after the run has ended."""
    floods = result.scenario["floods"]
    dates = pd.to_datetime([flood["date"] for flood in floods])
    kept = pd.Series([1 - flood["share"] for flood in floods], dates).groupby(level=0).prod()
    days = result.daily.index
    return (1 - kept).round(12).reindex(days[:-1]).reindex(days).fillna(0)


def daily_table(result: StoredRun) -> pd.DataFrame:
    """Return a row for each day: the totals, the adults released in all and of each agent, and any floods."""
    daily = result.daily.rename(columns=_WITH_UNITS)
    releases = result.releases
    daily["adults_released"] = _adults_by_day(releases, daily.index)
    if names_its_agents(result.summary):
        for agent in agents_of(result.summary):
            daily[f"{agent}_adults_released"] = _adults_by_day(releases[releases["agent"] == agent], daily.index)
    if result.scenario["floods"]:
        daily["flood_share"] = _flood_shares(result)
    return daily.reset_index()


def release_table(result: StoredRun) -> pd.DataFrame:
    """Return a row for each release, with its place in the result's own system, and in degrees for a GPS."""
    releases = result.releases
    degrees = releases.geometry.to_crs(4326)
    table = pd.DataFrame(releases.drop(columns="geometry")).round({"moved_m": 2})
    return table.assign(
        x=releases.geometry.x.round(3),
        y=releases.geometry.y.round(3),
        longitude=degrees.x.round(8),
        latitude=degrees.y.round(8),
    )


def summary_table(result: StoredRun) -> pd.DataFrame:
    """Return the summary as rows of a name and a value, with each agent, each treatment and every warning."""
    summary = result.summary
    rows = [(name, value) for name, value in summary.items() if not isinstance(value, list | dict)]
    for agent in summary.get("agents", ()):
        for name in ("species", "established", "adults_released", "mean_adults"):
            rows.append((f"{agent['name']}_{name}", agent[name]))
    for number, figures in enumerate(summary["treatments"], 1):
        rows += [(f"treatment_{number}_{name}", value) for name, value in figures.items()]
    rows += [("warning", sentence) for sentence in summary["warnings"]]
    return pd.DataFrame(rows, columns=["name", "value"])
