"""Plans as the rows of a table."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from geohyacinth.analysis.economics import peak_demand
from geohyacinth.common import aligned
from geohyacinth.studies.core.collapse import short_range_text
from geohyacinth.studies.core.job import Job, RunOutput
from geohyacinth.studies.core.mats import mats_of
from geohyacinth.studies.core.measures import BREAK_EVEN, MEASURES, Measure

NO_CONTROL = "No control"
OWN = "The scenario's plan"
EVEN = "Evenly spaced, equal cost"
BEST = "Best plan"
TREATMENTS_ALONE = "Treatments alone"
OTHERS_ALONE = "Without this agent's releases"
CHEAPER = "Cheaper plan"
NOT_WORTH_IT = "Best releases found"
"""What the tables call these plans."""

_FIGURES = (
    *("adults_released", "treated_hectares", "mean_biomass_pct", "final_biomass_pct", "lowest_biomass_pct"),
    *("mean_biomass_without_control_pct", "mean_biomass_kg_m2", "mean_cover_pct", "final_cover_pct"),
    *("water_saved_litres", "water_value", "cost", "net_benefit", "break_even_cost_per_insect"),
)


def idle_text(established: bool) -> str:
    """Return what a sentence calls no control. Where insects are established, they go on without it."""
    return "no further releases" if established else "no control"


def shown_name(plan: str, summary: dict[str, Any]) -> str:
    """Return a plan's name for a reader. In the files, no control always has the same name."""
    return idle_text(summary.get("established", False)).capitalize() if plan == NO_CONTROL else plan


def within_rearing_limits(job: Job) -> bool | None:
    """Tell whether each agent's releases keep to its rearing limit. None stands for a scenario without any limit."""
    prices = job.scenario.economics
    if prices is None or prices.rearing_limit is None:
        return None
    for agent in job.active_agents:
        own = [programme for programme in job.programmes if programme.agent == agent]
        limit = prices.limit_of(agent)
        if own and limit is not None:
            day = np.concatenate([programme.day for programme in own])
            adults = np.concatenate([programme.adults for programme in own])
            if peak_demand(day, adults, prices.rearing_period_days) > limit:
                return False
    return True


def plan_row(job: Job, record: RunOutput) -> dict[str, Any]:
    """Return the columns that describe a plan and its run."""
    day = np.concatenate([np.empty(0, int), *(programme.day for programme in job.programmes)])
    adults = np.concatenate([np.empty(0), *(programme.adults for programme in job.programmes)])
    return {
        "release_points": record.summary["release_points"],
        "visits": len(np.unique(day)),
        "first_visit": job.scenario.time.date_of(day.min()).isoformat() if len(day) else None,
        "adults_planned": float(adults.sum()),
        "within_rearing_limit": within_rearing_limits(job),
        **{name: math.nan if record.summary[name] is None else record.summary[name] for name in _FIGURES},
    }


def plans_text(table: pd.DataFrame, measure: Measure, decimals: int, summary: dict[str, Any]) -> str:
    """Write the columns of a table of plans that a manager reads first."""
    weed = mats_of(summary).judged_by
    shown = dict.fromkeys((f"mean_{weed}_pct", f"final_{weed}_pct", measure.name, "cost", "net_benefit"))
    columns = {
        "plan": [shown_name(plan, summary) for plan in table["plan"]],
        "adults": [f"{adults:,.0f}" for adults in table["adults_released"]],
    }
    for name in (name for name in shown if table[name].notna().any()):
        known = measure if name == measure.name else MEASURES.get(name, Measure(name, name, "money"))
        in_its_unit = partial(known.text, decimals=decimals, currency=summary["currency"])
        text: Callable[[float], str] = "{:.4f}".format if known is BREAK_EVEN else in_its_unit
        heading = "mean density" if name == "mean_biomass_kg_m2" else known.label
        columns[heading] = ["" if math.isnan(value) else text(value) for value in table[name]]
        if name == measure.name and summary["draws"] and summary["target_pct"] is None:
            columns["(in the draws)"] = ["" if math.isnan(value) else text(value) for value in table["expected"]]
    if summary["target_pct"] is not None:
        columns["chance"] = ["" if math.isnan(chance) else f"{chance:.0%}" for chance in table["chance"]]
    if summary["odds_notes"]:
        dates = {entry["plan"]: short_range_text(entry["halved_dates"]) for entry in summary["outlook"]}
        columns["cover halves"] = [dates.get(plan, "") for plan in table["plan"]]
    columns[""] = ["over the rearing limit" if fits is False else "" for fits in table["within_rearing_limit"]]
    if "rank" in table:
        columns = {"rank": ["" if pd.isna(rank) else str(rank) for rank in table["rank"]]} | columns
    rows = [list(columns), *zip(*columns.values(), strict=True)]
    return aligned(rows, left=(list(columns).index("plan"), len(columns) - 1))
