"""The side-by-side table, and how near each solver comes to the printed figures."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict
from typing import Any

import numpy as np
import pandas as pd

from geohyacinth.analysis.economics import release_cost
from geohyacinth.scenario.sections.control import EconomicsSection
from geohyacinth.studies.core.job import RunOutput
from geohyacinth.studies.reproduction.cases import RAND_PER_LITRE
from geohyacinth.studies.reproduction.printed import Row

FIGURES = (
    *("mean_biomass_pct", "final_biomass_pct", "lowest_biomass_pct"),
    *("mean_young_larvae", "mean_old_larvae", "mean_adults", "adults_released", "water_value", "cost"),
)


def figures_of(record: RunOutput) -> dict[str, float]:
    """Return the ``FIGURES`` of a run, or none if it diverged."""
    daily = record.arrays
    if not daily:
        return {}
    biomass = 100 * daily["biomass"] / daily["biomass"][0]
    visits = np.flatnonzero(daily["released"])
    return {
        "mean_biomass_pct": biomass.mean(),
        "final_biomass_pct": biomass[-1],
        "lowest_biomass_pct": biomass.min(),
        **{f"mean_{stage}": daily[stage].mean() for stage in ("young_larvae", "old_larvae", "adults")},
        "adults_released": daily["released"].sum(),
        "water_value": RAND_PER_LITRE * daily["water_saved"].sum(),
        "cost": release_cost(EconomicsSection(preset="thesis"), visits, daily["released"][visits]),
    }


def side_by_side(rows: Sequence[Row], records: Sequence[Mapping[str, RunOutput]]) -> pd.DataFrame:
    """Return a line for each printed row, beside its run under each solver, which ``records`` holds."""
    lines = []
    for row, runs in zip(rows, records, strict=True):
        figures = {"printed": row.figures} | {solver: figures_of(record) for solver, record in runs.items()}
        line = {"table": row.table, **asdict(row.case), "points": len(row.case.points()), "measure": row.measure}
        line |= {source: own.get(row.measure, np.nan) for source, own in figures.items()}
        line["diverged_on_day"] = runs["thesis"].summary["diverged_on_day"] if "thesis" in runs else None
        line |= {f"{source}_{name}": own.get(name, np.nan) for name in FIGURES for source, own in figures.items()}
        lines.append(line)
    table = pd.DataFrame(lines).drop(columns="mat_m").astype({"celsius": float, "diverged_on_day": "Int64"})
    return table.assign(month=table["month"].astype("Int64").where(table["celsius"].isna()))


def agreement(table: pd.DataFrame, solver: str) -> dict[str, Any]:
    """Return a solver's errors in points of biomass, over the rows that did not diverge. A missing figure is None."""
    errors = (table[solver] - table["printed"]).abs()
    water = (table[f"{solver}_water_value"] / table["printed_water_value"]).dropna()
    figures = {
        "mean_error_points": errors.mean(),
        "largest_error_points": errors.max(),
        "median_water_ratio": water.median() if len(water) else np.nan,
    }
    counts = {"rows": len(table), "diverged": int(errors.isna().sum())}
    return counts | {name: None if np.isnan(value) else float(value) for name, value in figures.items()}
