"""What a survey measured within the mats, beside the model's counterpart of it."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from geohyacinth.studies.calibration.cover import Samples
from geohyacinth.studies.core.job import Job, RunOutput

_PLANT_KG = 1.0
"""The mass of one plant, as where a raft sinks."""
_RATIOS = {
    "kg_per_m2": ("biomass_kg", "cover_m2", 1.0),
    "adults_per_m2": ("adults", "cover_m2", 1.0),
    "adults_per_plant": ("adults", "biomass_kg", _PLANT_KG),
}
"""Each quantity is one of a run's curves over another, times a number."""
LABELS = {"kg_per_m2": "kg/m² of mat", "adults_per_m2": "adults per m² of mat", "adults_per_plant": "adults per plant"}
_POINTS_PER_LOG = 10
"""A miss by a tenth counts as much as one by a point of cover, and a miss by a factor of two as seven points."""
_FLOOR = 0.05
"""Of a quantity's mean. It is added before taking logarithms, so that a count of none is no endless miss."""


def curve_of(quantity: str, record: RunOutput) -> np.ndarray:
    """By day; 0 where there is no mat."""
    above, below, factor = _RATIOS[quantity]
    amount, among = record.arrays[above].astype(float), record.arrays[below]
    return np.asarray(factor * np.divide(amount, among, out=np.zeros_like(amount), where=among > 0))


@dataclass(frozen=True)
class SampleSet:
    """Arrays hold one entry for each value, quantity after quantity."""

    samples: Mapping[str, Samples]

    @property
    def day(self) -> np.ndarray:
        return np.concatenate([np.empty(0, int), *(series.day for series in self.samples.values())])

    def job(self, base: Job) -> Job:
        curves = [curve for quantity in self.samples for curve in _RATIOS[quantity][:2]]
        return replace(base, curves=tuple(dict.fromkeys([*base.curves, *curves])))

    def misses(self, record: RunOutput) -> np.ndarray:
        """On the scale of points of cover."""
        misses = [np.empty(0)]
        for quantity, series in self.samples.items():
            floor = _FLOOR * (series.value.mean() or 1)
            misses.append(np.log((curve_of(quantity, record)[series.day] + floor) / (series.value + floor)))
        return _POINTS_PER_LOG * np.concatenate(misses)

    def table(self, after: RunOutput, before: RunOutput) -> pd.DataFrame:
        rows = [
            (quantity, day, value, curve_of(quantity, after)[day], curve_of(quantity, before)[day])
            for quantity, series in self.samples.items()
            for day, value in zip(series.day, series.value, strict=True)
        ]
        return pd.DataFrame(rows, columns=["quantity", "day", "observed", "fitted", "before"])


def advise_of_samples(table: pd.DataFrame) -> list[str]:
    advice = []
    for quantity, rows in table.groupby("quantity", sort=False):
        after, before = (np.sqrt(((rows[name] - rows["observed"]) ** 2).mean()) for name in ("fitted", "before"))
        advice.append(f"Over all dates, the fit is off by {after:.3g} {LABELS[quantity]}; it was {before:.3g}.")
    return advice
