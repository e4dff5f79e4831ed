"""The figures by which runs are judged, and plans as rows of a table."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from geohyacinth.analysis.economics import peak_demand
from geohyacinth.analysis.summary import money_text
from geohyacinth.common.errors import InputError, did_you_mean
from geohyacinth.studies.core.job import Job, Record
from geohyacinth.studies.core.study import aligned


@dataclass(frozen=True)
class Measure:
    name: str
    """The key in a run's summary, and the column in a table."""
    label: str
    unit: str
    more_is_better: bool = False
    needs: str = ""

    def loss(self, value: Any) -> Any:
        return -value if self.more_is_better else value

    @property
    def axis_label(self) -> str:
        return f"{self.label} ({self.unit})"

    def text(self, value: float, decimals: int, currency: str) -> str:
        if self.unit == "money":
            return money_text(value, currency)
        unit = "%" if self.unit.startswith("%") else f" {self.unit}"
        return f"{value:,.{0 if self.unit == 'litres' else decimals}f}{unit}"


_WATER = "a dew_point under [climate]"
_PRICES = f"water_value_per_litre under [economics], and {_WATER}"
MEASURES = {
    measure.name: measure
    for measure in (
        Measure("mean_biomass_pct", "mean biomass", "% of the start"),
        Measure("final_biomass_pct", "final biomass", "% of the start"),
        Measure("lowest_biomass_pct", "lowest biomass", "% of the start"),
        Measure("mean_biomass_kg_m2", "mean biomass", "kg/m²"),
        Measure("mean_cover_pct", "mean cover", "% of the water"),
        Measure("final_cover_pct", "final cover", "% of the water"),
        Measure("water_saved_litres", "water saved", "litres", True, _WATER),
        Measure("water_value", "value of the water saved", "money", True, _PRICES),
        Measure("net_benefit", "net benefit", "money", True, _PRICES),
    )
}
BREAK_EVEN = Measure("break_even_cost_per_insect", "break-even cost per insect", "money", True, _PRICES)


def find_measure(name: str, no_control: Record, known: Mapping[str, Measure] = MEASURES) -> Measure:
    if name not in known:
        raise InputError(f"There is no measure {name}. {did_you_mean(str(name), known)}")
    measure = known[name]
    if no_control.summary["water_value" if measure is BREAK_EVEN else name] is None:
        raise InputError(f"The {measure.label} needs {measure.needs}. Add that, or choose another measure.")
    return measure


def decimals_for(values: Iterable[float]) -> int:
    """Enough to show three digits of the spread: on a large water, control changes a small share."""
    spread = float(np.ptp(list(values)))
    return min(max(2 - math.floor(math.log10(spread)), 1), 7) if spread > 0 else 1


def other_formulation(name: str) -> str:
    return "cohort" if name == "published" else "published"


def formulation_caveat(job: Job, drawn_weather: bool = False) -> list[str]:
    if np.ptp(job.weather.maximum) <= 1 and not drawn_weather:
        return []
    name = job.scenario.model.formulation
    return [
        f"The temperature changes, so the two formulations can differ widely. This holds under {name}; "
        f'before you act on it, repeat it with formulation = "{other_formulation(name)}" under [model].'
    ]


_FIGURES = (
    "adults_released",
    "treated_hectares",
    "mean_biomass_pct",
    "final_biomass_pct",
    "lowest_biomass_pct",
    "mean_biomass_without_control_pct",
    "mean_biomass_kg_m2",
    "mean_cover_pct",
    "final_cover_pct",
    "water_saved_litres",
    "water_value",
    "cost",
    "net_benefit",
    "break_even_cost_per_insect",
)


def plan_row(job: Job, record: Record) -> dict[str, Any]:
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


def plans_text(table: pd.DataFrame, measure: Measure, decimals: int, currency: str) -> str:
    """The columns that a manager reads first."""
    shown = dict.fromkeys(("mean_biomass_pct", "final_biomass_pct", measure.name, "cost", "net_benefit"))
    columns = {"plan": list(table["plan"]), "adults": [f"{adults:,.0f}" for adults in table["adults_released"]]}
    for name in (name for name in shown if table[name].notna().any()):
        known = measure if name == measure.name else MEASURES.get(name, Measure(name, name, "money"))
        text = (
            "{:.4f}".format if known is BREAK_EVEN else lambda value, known=known: known.text(value, decimals, currency)
        )
        heading = "mean density" if name == "mean_biomass_kg_m2" else known.label
        columns[heading] = ["" if math.isnan(value) else text(value) for value in table[name]]
    columns[""] = ["over the rearing limit" if fits is False else "" for fits in table["within_rearing_limit"]]
    if "rank" in table:
        columns = {"rank": ["" if pd.isna(rank) else str(rank) for rank in table["rank"]]} | columns
    rows = [list(columns), *zip(*columns.values(), strict=True)]
    return aligned(rows, left=(list(columns).index("plan"), len(columns) - 1))
