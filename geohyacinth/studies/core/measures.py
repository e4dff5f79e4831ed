"""The figures by which runs are judged."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from geohyacinth.common import InputError, did_you_mean, litres_text, money_text
from geohyacinth.studies.core.job import Job, RunOutput


@dataclass(frozen=True)
class Measure:
    """A figure by which runs are judged.

    Attributes:
        name: Its key in a run's summary, and its column in a table.
        label: What a sentence calls it.
        unit: Its unit, or ``money`` for the scenario's currency.
        more_is_better: Whether a plan should raise it.
        needs: What a scenario must have to give it, in words.
    """

    name: str
    label: str
    unit: str
    more_is_better: bool = False
    needs: str = ""

    def loss(self, value: Any) -> Any:
        """Turn values so that less is better."""
        return -value if self.more_is_better else value

    @property
    def axis_label(self) -> str:
        """The label with the unit."""
        return f"{self.label} ({self.unit})"

    def text(self, value: float, decimals: int, currency: str) -> str:
        """Write a value with its unit."""
        if self.unit == "money":
            return money_text(value, currency)
        if self.unit == "litres":
            return litres_text(value)
        unit = "%" if self.unit.startswith("%") else f" {self.unit}"
        return f"{value:,.{decimals}f}{unit}"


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


def find_measure(name: str, no_control: RunOutput, known: Mapping[str, Measure] = MEASURES) -> Measure:
    """Return the measure of this name, if a run without control shows that the scenario can give it."""
    if name not in known:
        raise InputError(f"There is no measure {name}. {did_you_mean(str(name), known)}")
    measure = known[name]
    if no_control.summary["water_value" if measure is BREAK_EVEN else name] is None:
        raise InputError(f"The {measure.label} needs {measure.needs}. Add that, or choose another measure.")
    return measure


def other_formulation(name: str) -> str:
    """Return the other of the two formulations that still mats have."""
    return "cohort" if name == "published" else "published"


def formulation_caveat(job: Job, drawn_weather: bool = False) -> list[str]:
    """Return the advice to check a result under cohort, if it is under published and the temperature changes."""
    if job.scenario.model.formulation != "published" or (np.ptp(job.weather.maximum) <= 1 and not drawn_weather):
        return []
    return [
        "The temperature changes, so the two formulations can differ widely. This holds under published, which then "
        'counts some insects twice; before you act on it, repeat it with formulation = "cohort" under [model].'
    ]
