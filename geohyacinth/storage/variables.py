"""The one table of what a result file holds: names, units and meanings."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from geohyacinth.biology.agents import prefixed
from geohyacinth.biology.life_table import THESIS_STOCKS, Stock

FORMAT = 1
"""``geohyacinth_format``. Raise it only together with a migration in ``open_result``."""


class Variable(NamedTuple):
    """The unit and the meaning of a variable in a result file."""

    units: str
    """As UDUNITS spells them."""
    long_name: str
    label: str
    """The unit as people write it."""


_LONG_NAMES = {"adults": "adult weevils"}


def stock_label(stock: Stock) -> str:
    """Return what people call a stock, such as "old larvae", "adult weevils" or "planthopper nymphs"."""
    return _LONG_NAMES.get(stock.name, stock.name.replace("_", " "))


def stocks_of(summary: Mapping[str, Any]) -> tuple[Stock, ...]:
    """Return the stages of insects that a result holds. One that declares none has the thesis's weevil."""
    if "agents" not in summary:
        return THESIS_STOCKS
    return tuple(
        Stock(agent["name"], stage["plural"], stage["feeds"])
        for agent in summary["agents"]
        for stage in agent["stages"]
    )


def map_variables(stocks: Sequence[Stock]) -> dict[str, Variable]:
    """Return the maps of a run with these stocks, per m² of water. Only drifting mats have ``cover``."""
    return {
        "biomass": Variable("kg m-2", "water hyacinth biomass", "kg/m²"),
        **{stock.name: Variable("m-2", stock_label(stock), "per m²") for stock in stocks},
        "cover": Variable("1", "share of the water under mat", "share"),
    }


WHOLE_RUN = {"time_covered": Variable("1", "share of the water under mat, as a mean over the run", "share")}
"""Maps without a date, of drifting mats."""

_DAILY = {
    "cover_area": Variable("m2", "water covered by weed", "m²"),
    "total_biomass_without_control": Variable("kg", "total biomass without releases or treatments", "kg"),
    "cover_area_without_control": Variable("m2", "water covered without releases or treatments", "m²"),
    "temperature": Variable("degree_Celsius", "daily maximum air temperature that the model used", "°C"),
    "water_saved": Variable("liter", "water saved during the day", "litres"),
    "weed_treated_kg": Variable("kg", "weed killed or removed by treatments during the day", "kg"),
    "weed_lost_kg": Variable("kg", "weed lost through open ends and outflows during the day", "kg"),
    "weed_inflow_kg": Variable("kg", "weed brought in through open ends during the day", "kg"),
}


def daily_variables(stocks: Sequence[Stock]) -> dict[str, Variable]:
    """Return the series along ``day`` of a run with these stocks.

    Those from ``water_saved`` on are in a result only when its scenario gives rise to them.
    """
    variables = {"total_biomass": Variable("kg", "total water hyacinth biomass", "kg")}
    variables |= {f"total_{stock.name}": Variable("1", f"total {stock_label(stock)}", "insects") for stock in stocks}
    variables |= _DAILY
    for agent in dict.fromkeys(stock.agent for stock in stocks):
        name = prefixed(agent, "adults")
        adults = name.replace("_", " ")
        variables[f"{name}_flown"] = Variable("1", f"{adults} that flew during the day", "insects")
        lost = f"{adults} that found no weed to land on during the day"
        variables[f"{name}_lost_in_flight"] = Variable("1", lost, "insects")
    return variables


RELEASES = {
    "x": Variable("m", "easting of the release", "m"),
    "y": Variable("m", "northing of the release", "m"),
    "adults": Variable("1", "adults released", "insects"),
    "programme": Variable("1", "release programme, counted from 1", ""),
    "point": Variable("1", "release point within its programme, counted from 1", ""),
    "moved": Variable("m", "distance that the release moved to find weed", "m"),
    "agent": Variable("1", "agent released, as its place among the agents of the summary, counted from 0", ""),
}
"""Stored as ``release_<name>`` along ``release``, beside ``release_time``."""

SUMMARY = {
    "title start end days mats formulation species crs cell_size_m": "What was run",
    "agents": "Each one's name, species, counted stages, adults released, mean adults, and whether established",
    "seed wind": "For drifting mats: the draw, and where its wind came from",
    "polygon_area_m2 water_area_m2": "The outline's area, and the grid's",
    "start_cover_pct lowest_cover_pct lowest_cover_date mean_cover_pct final_cover_pct": "The share under weed",
    "cover_under_10_pct_date": "When the cover falls under 10% and stays there for a season of 90 days",
    "cover_back_over_10_pct_date cover_dip_under_10_pct_date": "When that spell ends, and any shorter one before it",
    "cover_halved_date cover_halved_without_control_date": "When the cover falls under half its highest, for a season",
    "releases_add_little": "Whether insects that were established do about as much without the releases",
    "mean_cover_without_control_pct final_cover_without_control_pct": "The cover without releases or treatments",
    "final_cleared_m2": "Water that is open at the end, and would not be without control",
    "start_biomass_kg": "The weed on day 0",
    "mean_biomass_pct final_biomass_pct lowest_biomass_pct lowest_biomass_date": "As a share of that; it can pass 100",
    "mean_biomass_without_control_pct final_biomass_without_control_pct": "The same without control",
    "mean_old_larvae mean_adults": "Of the weevil, for the whole water",
    "release_points release_points_used adults_released": "The points planned, those that had a release, and the total",
    "releases_made releases_moved releases_not_made": "A release moves, or is not made, if its point has no weed",
    "weed_within_reach_pct": "For still mats: the share of the weed that the weevils can get to",
    "treated_hectares treatments": "Treatments, over all visits, and one by one",
    "water_saved_litres water_value": "Evapotranspiration without control less that with it, and its worth",
    "currency release_cost cost": "Insects, trips and rearing cycles; and those with the treatments",
    "net_benefit": "The water's value less the cost",
    "break_even_cost_per_insect": "The water's value over the insects released; it includes what treatments save",
    "inputs_read": "The columns, units, dates and range that were taken from each file",
    "warnings": "All that was repaired, assumed or left out",
    "leading_warnings warning_codes": "Up to three of those that could change a decision, and the kind of each",
}
"""The keys of ``geohyacinth_summary``, in groups, and what they mean."""
