"""What a survey measured within the mats, beside the model's counterpart of it."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from geohyacinth.biology.agents import prefixed
from geohyacinth.studies.calibration.cover import Samples
from geohyacinth.studies.core.job import Job, RunOutput

_LABELS = {"kg_per_m2": "kg/m² of mat", "adults_per_m2": "adults per m² of mat", "adults_per_plant": "adults per plant"}
_POINTS_PER_LOG = 10
"""A miss by a tenth counts as much as one by a point of cover, and a miss by a factor of two as seven points."""
_FLOOR = 0.05
"""Of a quantity's mean. It is added before taking logarithms, so that a count of none is no endless miss."""


def label_of(name: str) -> str:
    """Return what a series is called in words, such as "planthopper adults per plant"."""
    quantity = next(quantity for quantity in _LABELS if name.endswith(quantity))
    return name.removesuffix(quantity).replace("_", " ") + _LABELS[quantity]


def _ratio_of(series: Samples) -> tuple[str, str]:
    """Return the names of the two curves of a run whose ratio is the counterpart of a series."""
    amount = "biomass_kg" if series.quantity == "kg_per_m2" else prefixed(series.agent, "adults")
    return amount, "biomass_kg" if series.quantity == "adults_per_plant" else "cover_m2"


def curve_of(series: Samples, record: RunOutput, plant_mass: float) -> np.ndarray:
    """Return a run's counterpart of a series on each day, for plants of so many kg. It is 0 where there is no mat."""
    amount, among = (record.arrays[name].astype(float) for name in _ratio_of(series))
    ratio = np.divide(amount, among, out=np.zeros_like(amount), where=among > 0)
    return np.asarray(ratio * (plant_mass if series.quantity == "adults_per_plant" else 1))


@dataclass(frozen=True)
class SampleSet:
    """All that was sampled. Its arrays hold one entry for each value, series after series."""

    samples: Mapping[str, Samples]

    @property
    def day(self) -> np.ndarray:
        """The day of each value."""
        return np.concatenate([np.empty(0, int), *(series.day for series in self.samples.values())])

    def job(self, base: Job) -> Job:
        """Return a job that asks for the curves that the samples are compared with."""
        return base.with_curves(*(curve for series in self.samples.values() for curve in _ratio_of(series)))

    def curves(self, job: Job, record: RunOutput) -> dict[str, np.ndarray]:
        """Return the counterpart of each series in a job's run, by day."""
        return {name: curve_of(series, record, job.parameters["plant_mass"]) for name, series in self.samples.items()}

    def misses(self, curves: Mapping[str, np.ndarray]) -> np.ndarray:
        """Return by how much a run's ``curves`` miss each value, on the scale of points of cover."""
        misses = [np.empty(0)]
        for name, series in self.samples.items():
            floor = _FLOOR * (series.value.mean() or 1)
            misses.append(np.log((curves[name][series.day] + floor) / (series.value + floor)))
        return _POINTS_PER_LOG * np.concatenate(misses)

    def table(self, after: Mapping[str, np.ndarray], before: Mapping[str, np.ndarray]) -> pd.DataFrame:
        """Return a row for each value, beside the ``curves`` from after and before the fit."""
        rows = [
            (name, day, value, after[name][day], before[name][day])
            for name, series in self.samples.items()
            for day, value in zip(series.day, series.value, strict=True)
        ]
        return pd.DataFrame(rows, columns=["quantity", "day", "observed", "fitted", "before"])


def advise_of_samples(table: pd.DataFrame) -> list[str]:
    """Say how far the fit is off for each series, given what ``SampleSet.table`` returned."""
    advice = []
    for name, rows in table.groupby("quantity", sort=False):
        after, before = (np.sqrt(((rows[column] - rows["observed"]) ** 2).mean()) for column in ("fitted", "before"))
        advice.append(f"Over all dates, the fit is off by {after:.3g} {label_of(name)}; it was {before:.3g}.")
    return advice
