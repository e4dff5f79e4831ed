"""The surveys as evidence: what a run has on their days, and how well that explains them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import logsumexp

from geohyacinth.analysis.milestones import per_cent_covered
from geohyacinth.biology.agents import prefixed
from geohyacinth.biology.species_file import WEEVIL
from geohyacinth.common import Warn
from geohyacinth.report.crew.surveys import adults_per_plant, findable_adults
from geohyacinth.run.engines import adapter_for, all_events
from geohyacinth.run.setup import Setup
from geohyacinth.studies.calibration.cover import Observations, Samples, WholeMaps
from geohyacinth.studies.calibration.samples import curve_of
from geohyacinth.studies.core.job import Job, RunOutput
from geohyacinth.studies.core.seen_cover import REMNANT_ADULTS_PER_PLANT, SeenCover
from geohyacinth.studies.updating import errors

COVER = "cover_pct"
_USUAL_PLANTS = 30
_LEAST_SHOWN = 0.5
"""A scene that shows less of the water than this says little of its whole cover."""
_RESTART_DAYS = 90
"""Runs are brought back to the cover that was seen at most this often. In between, their cover is a true forecast."""
_SURVEYS_A_HALF_YEAR = 2
"""A model errs alike on dates that lie close together, so more surveys than this share the weight of so many."""
_SHARED_ERROR = 0.3
"""Of the logarithm, and assumed: by how much a run may be off alike in all of a water's surveys."""
_RECORDED_PLANT_KG = 0.6
_PLANT_MASS_ERROR = 0.6
"""For counts on plants whose mass the scenario does not give: the geometric mean of Batamote's plants, which weighed
1.4, 0.65 and 0.24 kg, and the scale of their logarithms. That error takes the place of the shared one."""
_STRAY_LOAD = 1e-4
"""Adults on a plant that any water may have. Without it, one adult found would rule out a run that has none."""


@dataclass(frozen=True)
class RunUntil:
    """A ``Job.method`` that stops on a day, and makes no run without control.

    Attributes:
        last_day: The day on which to stop.
        seen_cover: As in ``Job``.
    """

    last_day: int
    seen_cover: tuple[tuple[int, float], ...] = ()

    def __call__(self, setup: Setup) -> RunOutput:
        """Return the run's curves. On a day when it was brought to a seen cover, its cover is that of just before."""
        engine = adapter_for(setup.scenario).start(setup, 1)
        engine.last_day = self.last_day
        seen = SeenCover(setup, self.seen_cover)
        totals = engine.run([seen, *all_events(setup)])
        before = seen.state["cover_before_pct"]
        cover_pct = per_cent_covered(totals["cover"], setup.site.grid.mesh.area_m2)
        curves = {stock.name: totals[stock.name] for stock in setup.stocks if stock.plural == "adults"}
        curves |= {"biomass_kg": totals["biomass"], "cover_m2": totals["cover"]}
        curves[COVER] = np.where(np.isnan(before), cover_pct, before)
        return RunOutput({}, {name: values[: self.last_day + 1].copy() for name, values in curves.items()})


def _whole_cover(observations: Observations, warn: Warn) -> Samples:
    """Return the cover of the whole water, with one value for each day."""
    used = np.ones(len(observations.day), bool)
    if isinstance(observations, WholeMaps):
        mesh = observations.mesh
        used = np.array([mesh.total(cells) >= _LEAST_SHOWN * mesh.area_m2 for cells in observations.shown.values()])
        if not used.all():
            warn("left-out", f"{(~used).sum()} of the {len(used)} maps show under half of the water, and are left out.")
    days, place = np.unique(observations.day[used], return_inverse=True)
    return Samples(days, np.bincount(place, observations.cover[used]) / np.bincount(place), COVER)


def _weights_in_time(day: np.ndarray) -> np.ndarray:
    neighbours = (np.abs(day[:, None] - day) <= 91).sum(axis=1)
    return np.asarray(np.minimum(_SURVEYS_A_HALF_YEAR / neighbours, 1))


class Evidence:
    """All that the surveys of a water saw.

    Attributes:
        series: By name, each quantity that was seen. That of the cover is ``COVER``.
        last_day: The day of the latest survey.
        restarts: The days on which runs are brought to the cover that was seen, each with that cover. The latest survey
            of cover is among them.
    """

    def __init__(self, observations: Observations, base: Job, warn: Warn) -> None:
        """Gather the observations of the scenario that ``base`` is the job of."""
        assert base.scenario.drift is not None
        self._plant_mass = base.parameters["plant_mass"]
        self._plants_per_m2 = base.scenario.drift.mat_density / self._plant_mass
        self._knows_plant_mass = "plant_mass" in base.scenario.parameters
        cover = _whole_cover(observations, warn)
        self.series: dict[str, Samples] = ({COVER: cover} if len(cover.day) else {}) | dict(observations.samples)
        self.last_day = max((int(series.day.max()) for series in self.series.values()), default=0)

        restarts: list[tuple[int, float]] = []
        for day, pct in zip(cover.day[::-1].tolist(), cover.value[::-1].tolist(), strict=True):
            if not restarts or restarts[-1][0] - day >= _RESTART_DAYS:
                restarts.append((day, pct))
        self.restarts = tuple(reversed(restarts))

        self._tables = {name: self._tabulate(series, warn) for name, series in observations.samples.items()}

    def _tabulate(self, series: Samples, warn: Warn) -> np.ndarray:
        """Return the (surveys, ``errors.LOG_VALUES``) logarithms of the likelihood."""
        if series.quantity == "kg_per_m2":
            return np.log([errors.density_likelihood(value) for value in series.value])
        assert series.plants is not None
        if np.isnan(series.plants).any():
            warn(
                "assumed",
                f"A count that does not say how many plants were examined is taken to be of {_USUAL_PLANTS}. "
                'Add a column "plants examined".',
            )
        plants = np.nan_to_num(series.plants, nan=_USUAL_PLANTS)
        efforts = plants if series.quantity == "adults_per_plant" else plants / self._plants_per_m2
        return np.log([errors.count_likelihood(*one) for one in zip(series.value, efforts, plants, strict=True)])

    def job(self, job: Job) -> Job:
        """Return a job that runs only as far as the surveys, from the covers that they saw."""
        return replace(job, method=RunUntil(self.last_day, self.restarts))

    def curve(self, series: Samples, record: RunOutput) -> np.ndarray:
        """Return a run's counterpart of a series on each day, or NaN for a quantity of the mats once they are gone."""
        if series.quantity == COVER:
            return record.arrays[COVER]
        name = prefixed(series.agent, "adults")
        biomass_kg = record.arrays["biomass_kg"]
        adults = findable_adults(series.agent, record.arrays.get(name, 0 * biomass_kg), biomass_kg)
        curve = curve_of(series, replace(record, arrays=record.arrays | {name: adults}), self._plant_mass)
        return np.where(np.isnan(adults_per_plant(adults, biomass_kg, self._plant_mass)), np.nan, curve)

    def modelled(self, records: Sequence[RunOutput]) -> dict[str, np.ndarray]:
        """Return, for each series, the (runs, surveys) values that some runs have on its days."""
        return {
            name: np.array([self.curve(series, record)[series.day] for record in records])
            for name, series in self.series.items()
        }

    def _log_likelihoods(self, name: str, modelled: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return a series' (runs, shared errors, surveys) log likelihoods, and each shared error's log chance."""
        series = self.series[name]
        if name == COVER:
            return np.log(errors.cover_likelihood(series.value, modelled))[:, None], np.zeros(1)
        by_plant = series.quantity == "adults_per_plant"
        if by_plant and not self._knows_plant_mass:
            shifts, log_chances = errors.shared_errors(_PLANT_MASS_ERROR)
            shifts = shifts + np.log(_RECORDED_PLANT_KG / self._plant_mass)
        else:
            shifts, log_chances = errors.shared_errors(_SHARED_ERROR)
        # Where a run has no weed left, the survey was of a remnant, such as real waters keep.
        plants = 1 if by_plant else self._plants_per_m2
        if series.quantity == "kg_per_m2":
            values = np.nan_to_num(modelled, nan=plants * self._plant_mass)
        else:
            remnant = REMNANT_ADULTS_PER_PLANT * plants if series.agent == WEEVIL else 0
            values = np.nan_to_num(modelled, nan=remnant) + _STRAY_LOAD * plants
        shifted = np.log(values.clip(1e-9))[:, None, :] + shifts[:, None]
        columns = [np.interp(shifted[..., i], errors.LOG_VALUES, table) for i, table in enumerate(self._tables[name])]
        return np.stack(columns, axis=-1), log_chances

    def log_likelihood(self, modelled: Mapping[str, np.ndarray], until_day: float = np.inf) -> np.ndarray:
        """Return how well each run explains the surveys up to a day, given what ``modelled`` returned."""
        total = []
        for name, series in self.series.items():
            log_likelihoods, log_chances = self._log_likelihoods(name, modelled[name])
            used = series.day <= until_day
            together = log_likelihoods[..., used] @ _weights_in_time(series.day[used])
            total.append(logsumexp(together + log_chances, axis=1))
        return np.asarray(np.sum(total, axis=0))

    def agreement(self, modelled: Mapping[str, np.ndarray], weights: np.ndarray) -> dict[str, np.ndarray]:
        """Return how likely each survey is among some weighted runs, from 0 to 1 where they all match it."""
        found = {}
        for name in self.series:
            log_likelihoods, log_chances = self._log_likelihoods(name, modelled[name])
            found[name] = np.einsum("r,e,res->s", weights, np.exp(log_chances), np.exp(log_likelihoods))
        return found
