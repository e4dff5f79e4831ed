"""Plans as the rows of a table."""

import math
from typing import Any

import numpy as np
import pandas as pd

from geohyacinth.analysis.economics import peak_demand
from geohyacinth.common import aligned
from geohyacinth.studies.core.job import Job, RunOutput
from geohyacinth.studies.core.measures import BREAK_EVEN, MEASURES, Measure

NO_CONTROL = "No control"
OWN, EVEN, BEST = "The scenario's plan", "Evenly spaced, equal cost", "Best plan"
TREATMENTS_ALONE, CHEAPER = "Treatments alone", "Cheaper plan"
"""What the tables call these plans."""

_FIGURES = (
    *("adults_released", "treated_hectares", "mean_biomass_pct", "final_biomass_pct", "lowest_biomass_pct"),
    *("mean_biomass_without_control_pct", "mean_biomass_kg_m2", "mean_cover_pct", "final_cover_pct"),
    *("water_saved_litres", "water_value", "cost", "net_benefit", "break_even_cost_per_insect"),
)


def plan_row(job: Job, record: RunOutput) -> dict[str, Any]:
    day = np.concatenate([np.empty(0, int), *(programme.day for programme in job.programmes)])
    adults = np.concatenate([np.empty(0), *(programme.adults for programme in job.programmes)])
    prices = job.scenario.economics
    fits = None
    if prices is not None and prices.rearing_limit is not None:
        fits = peak_demand(day, adults, prices.rearing_period_days) <= prices.rearing_limit
    return {
        "release_points": record.summary["release_points"],
        "visits": len(np.unique(day)),
        "first_visit": job.scenario.time.date_of(day.min()).isoformat() if len(day) else None,
        "adults_planned": float(adults.sum()),
        "within_rearing_limit": fits,
        **{name: math.nan if record.summary[name] is None else record.summary[name] for name in _FIGURES},
    }


def plans_text(table: pd.DataFrame, measure: Measure, decimals: int, summary: dict[str, Any]) -> str:
    """The columns that a manager reads first."""
    weed, currency = "cover" if summary["mats"] == "drifting" else "biomass", summary["currency"]
    shown = dict.fromkeys((f"mean_{weed}_pct", f"final_{weed}_pct", measure.name, "cost", "net_benefit"))
    columns = {"plan": list(table["plan"]), "adults": [f"{adults:,.0f}" for adults in table["adults_released"]]}
    for name in (name for name in shown if table[name].notna().any()):
        known = measure if name == measure.name else MEASURES.get(name, Measure(name, name, "money"))
        text = (
            "{:.4f}".format if known is BREAK_EVEN else lambda value, known=known: known.text(value, decimals, currency)
        )
        heading = "mean density" if name == "mean_biomass_kg_m2" else known.label
        columns[heading] = ["" if math.isnan(value) else text(value) for value in table[name]]
        if name == measure.name and summary["draws"] and summary["target_pct"] is None:
            columns["(in the draws)"] = ["" if math.isnan(value) else text(value) for value in table["expected"]]
    if summary["target_pct"] is not None:
        columns["chance"] = ["" if math.isnan(chance) else f"{chance:.0%}" for chance in table["chance"]]
    columns[""] = ["over the rearing limit" if fits is False else "" for fits in table["within_rearing_limit"]]
    if "rank" in table:
        columns = {"rank": ["" if pd.isna(rank) else str(rank) for rank in table["rank"]]} | columns
    rows = [list(columns), *zip(*columns.values(), strict=True)]
    return aligned(rows, left=(list(columns).index("plan"), len(columns) - 1))
