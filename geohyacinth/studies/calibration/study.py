"""Fitting parameters to observed cover, and saying how well the observations pin them down."""

import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from geohyacinth.biology.agents import agent_parameters
from geohyacinth.biology.parameters import TABLE
from geohyacinth.biology.species_file import THESIS_NAMES
from geohyacinth.common import InputError, Progress, WarningLog, aligned, check_number, check_whole, repeat_warnings
from geohyacinth.scenario.loading import input_files
from geohyacinth.scenario.schema import Scenario, as_scenario
from geohyacinth.studies.calibration import fitting as _fitting
from geohyacinth.studies.calibration.cover import Observations
from geohyacinth.studies.calibration.figure import Course, plot_calibration
from geohyacinth.studies.calibration.observations import find_sources, read_observations
from geohyacinth.studies.calibration.samples import SampleSet, advise_of_samples
from geohyacinth.studies.calibration.verdict import advise, fits, parameter_table
from geohyacinth.studies.core.factors import Factor, Ranges, able_to_vary, find_factors, in_ranges
from geohyacinth.studies.core.job import Job, RunOutput
from geohyacinth.studies.core.mats import is_field, mats_of
from geohyacinth.studies.core.measures import formulation_caveat
from geohyacinth.studies.core.runner import PathName, running
from geohyacinth.studies.core.spread import laying_of
from geohyacinth.studies.core.study import Study, records, saved

_MAX_PARAMETERS = 6
_NEVER = 10**9
_NOT_FITTED = ("release_factor", "temperature_shift", "evaporation_factor", "water_value_factor")


@dataclass(repr=False, eq=False)
class Calibration(Study):
    """The result of ``calibrate``.

    Attributes:
        table: Each parameter's fitted value, its 95% interval, and whether the data pin it down.
        summary: The errors in points of cover before and after the fit, on the fitted and on the held-out dates.
        dates: The observed beside the modelled cover, in per cent of the water.
        scenario: The scenario with the fitted values, ready to run. It holds their intervals under ``[uncertainty]``,
            from which the other studies draw.
        samples: Any kg/m² and adults that were observed, beside the model's.
    """

    _name = "calibrate"
    _other_files = ("calibrated.toml", "dates.csv", "samples.csv")
    dates: pd.DataFrame
    scenario: Scenario
    samples: pd.DataFrame
    _courses: dict[str, Course]

    def plot(self) -> Figure:
        """Draw the observations on the model from before and after the fit, beside each parameter's interval."""
        return plot_calibration(self, self._courses)

    def _tables(self) -> dict[str, pd.DataFrame]:
        return {"dates.csv": self.dates, "samples.csv": self.samples}

    def _save_others(self, folder: Path) -> list[str]:
        self.scenario.to_file(folder / "calibrated.toml")
        return []

    def _table_text(self) -> str:
        rows = [["parameter", "before", "fitted", "95% interval", "pinned down"]]
        for row in self.table.itertuples():
            interval = f"{row.interval_low:.3g} to {row.interval_high:.3g}"
            rows.append(
                [row.parameter, f"{row.base:.4g}", f"{row.fitted:.4g}", interval, "yes" if row.pinned_down else "no"]
            )
        return aligned(rows)


def _usual_fit(job: Job) -> Ranges:
    """Return what to fit if the user names nothing: how well each agent does, or else how fast the weed grows."""
    if not job.active_agents:
        return ["growth_max"]
    if not is_field(job.scenario):
        return ["damage_max"]
    usual = {laying_of(agent): job.parameters[laying_of(agent)] for agent in job.active_agents}
    return {name: (value / 5, 3 * value) for name, value in usual.items()}  # about the spread between waters


def _factors(fit: Ranges | None, job: Job) -> list[Factor]:
    factors = find_factors(_usual_fit(job) if fit is None else fit, job, (0.5, 2))
    if not 1 <= len(factors) <= _MAX_PARAMETERS:
        raise InputError(f"Give from 1 to {_MAX_PARAMETERS} parameters to fit. sensitivity shows which ones matter.")
    for factor in factors:
        if factor.name in _NOT_FITTED:
            raise InputError(
                f"{factor.name} is not a parameter that a scenario can keep, so it cannot be fitted. Leave it out."
            )
    return factors


def _held_out(observations: Observations, share: float, parameters: int) -> np.ndarray:
    """Tell which values lie on the latest dates. They are held out, because a fitted model is for predicting."""
    days = np.unique(observations.day)
    count = min(max(round(share * len(days)), 1), len(days) - 1) if share else 0
    held = np.isin(observations.day, days[len(days) - count :])
    left = int((observations.day[~held] > 0).sum())
    if left <= parameters:
        raise InputError(
            f"Too few observations: {left} after the first day {'is' if left == 1 else 'are'} left for the fit, and "
            f"it needs at least {parameters + 1}. Add some, fit fewer parameters, or lower hold_out."
        )
    return held


def _fitted_parameters(job: Job, name: str) -> dict[str, Any]:
    """Return the keys of ``[parameters]`` that keep a fitted figure. Those of other sections are in the job already."""
    if name == "adult_mortality_factor":
        lifespans = [key for key, figure in agent_parameters(job.agents).items() if figure.key == "lifespan"]
        return {key: job.parameters[key] for key in lifespans or ["adult_mortality"]}
    if not job.agents:
        return {name: job.parameters[name]} if name in TABLE else {}
    own_name = THESIS_NAMES.get(name, name)
    if own_name not in job.parameters:
        return {}
    # The scenario may give the same figure under its other name, and must not have both.
    given = [key for key in job.scenario.parameters if THESIS_NAMES.get(key, key) == own_name]
    return {given[0] if given else own_name: job.parameters[own_name]}


def _fitted_scenario(job: Job, table: pd.DataFrame, any_fits: bool) -> Scenario:
    """Return the scenario with the fitted values, and with their intervals under ``[uncertainty]``."""
    changes: dict[str, Any] = {}
    intervals = {}
    for row in table.itertuples():
        changes |= {f"parameters.{key}": value for key, value in _fitted_parameters(job, row.parameter).items()}
        # A factor becomes part of the figures that it multiplies, so its interval is then around 1.
        unit = row.fitted if row.parameter == "adult_mortality_factor" else 1.0
        if any_fits and unit and row.interval_low < row.interval_high:
            intervals[row.parameter] = [row.interval_low / unit, row.interval_high / unit]
    earlier = {
        name: span for name, span in (job.scenario.uncertainty or {}).items() if name not in set(table["parameter"])
    }
    return job.scenario.updated(changes | {"uncertainty": earlier | intervals or None})


def calibrate(
    scenario: Scenario | PathName,
    observed: Any,
    fit: Ranges | None = None,
    *,
    hold_out: float = 0.25,
    seed: int = 0,
    output: PathName | None = None,
    scheduler: Any = None,
    threads: int | None = None,
    progress: Progress | bool | None = None,
) -> Calibration:
    """Fit parameters to observed cover, and say how well the observations pin them down.

    To learn whether a release is working before the cover changes, use ``update``.

    Args:
        scenario: A ``Scenario``, or its file. It must hold the releases and the weather of the observed time.
        observed: A table, or its file, with ``date`` and one of ``cover_pct``, ``cover_share``, ``cover_m2``,
            ``cover_ha`` and ``raster``; rasters of cover with dates in their names; or dates with a raster each.
            A table may also have ``kg_per_m2``, ``adults_per_m2``, ``adults_per_plant`` and ``agent``. A dict with
            ``path`` and the keys of the command's flags, such as ``columns`` and ``where``, says how to read any of
            these.
        fit: Parameters, each with a (low, high) or without one for half to double its value. By default each agent's
            laying under the field formulation, ``damage_max`` under the others, and ``growth_max`` without insects.
        hold_out: The share of the dates, the latest ones, kept back to test the fit.
        seed: The same seed gives the same fit.
        output: A folder for the files. ``help(geohyacinth.studies)`` describes this and the next three.
        scheduler: A Dask scheduler.
        threads: How many runs to make at once.
        progress: Whether to show a bar.

    Returns:
        The fitted values with their intervals, and the scenario that holds them.

    Raises:
        InputError: If the observations cannot be read, or are too few for so many parameters.
    """
    scenario = able_to_vary(as_scenario(scenario), fit)
    hold_out = check_number("hold_out", hold_out, 0, 0.9)
    seed = check_whole("seed", seed, 0, 2**32 - 1)
    notes = WarningLog(quiet=True)
    sources = find_sources(observed, notes)
    inputs = [*input_files(scenario), *sources.files]
    with running(scenario, Calibration, inputs, output, scheduler, threads, progress) as runner:
        repeat_warnings(notes.codes, runner.warn)
        factors = _factors(fit, runner.base)
        observations = read_observations(
            sources,
            runner.site.grid,
            scenario.time,
            runner.warn,
            drifting=mats_of(scenario).by_chance,
            agents=[agent.name for agent in runner.base.agents],
        )
        held = _held_out(observations, hold_out, len(factors))
        first_held = observations.day[held].min(initial=_NEVER)
        sampled = SampleSet(observations.samples)
        base = sampled.job(observations.job(runner.base))
        fitted = np.r_[~held, sampled.day < first_held]
        runner.expect(_fitting.most_runs(len(factors)))

        def residuals(points: np.ndarray) -> np.ndarray:
            found = np.empty((len(points), int(fitted.sum())), np.float32)
            jobs = [in_ranges(base, factors, point) for point in points]
            for number, record in runner.each(jobs, "Fitting"):
                of_cover = observations.modelled(record) - observations.cover
                of_samples = sampled.misses(sampled.curves(jobs[number], record))
                found[number] = np.r_[of_cover, of_samples][fitted]
            return found

        start = np.array([(factor.base - factor.low) / (factor.high - factor.low) for factor in factors])
        found = _fitting.fit(residuals, start.clip(0, 1), seed)
        best = in_ranges(base, factors, found.best)
        after, before = runner.all([best, base], "Testing the fit")

        def error(record: RunOutput, used: np.ndarray) -> float | None:
            misses = (observations.modelled(record) - observations.cover)[used]
            return math.sqrt((misses**2).mean()) if used.any() else None

        errors = {
            "rmse_fitted": error(after, ~held),
            "rmse_fitted_before": error(before, ~held),
            "rmse_held_out": error(after, held),
            "rmse_held_out_before": error(before, held),
        }
        misses = observations.by_date(observations.modelled(after) - observations.cover)
        any_fits = fits(misses[np.unique(observations.day[~held])].to_numpy())
        table = parameter_table(factors, found, any_fits)
        curves_after = sampled.curves(best, after)
        curves_before = sampled.curves(base, before)
        samples = sampled.table(curves_after, curves_before)
        advice = advise(table, errors, any_fits) + advise_of_samples(samples) + formulation_caveat(base)
        summary = runner.summary(**errors, fits=any_fits, seed=seed, advice=advice, parameters=records(table))

    modelled = observations.modelled(after)
    days = np.unique(observations.day)
    dates = pd.DataFrame(
        {
            "date": np.datetime64(scenario.time.start) + days,
            "held_out": np.isin(days, observations.day[held]),
            "observed_cover_pct": observations.by_date(observations.cover).to_numpy(),
            "fitted_cover_pct": observations.by_date(modelled).to_numpy(),
            "cover_before_pct": observations.by_date(observations.modelled(before)).to_numpy(),
            "rmse": [error(after, observations.day == day) for day in days],
        }
    )
    samples.insert(1, "held_out", samples["day"] >= first_held)
    samples.insert(1, "date", np.datetime64(scenario.time.start) + samples.pop("day").to_numpy(int))
    seen = dates.rename(columns={"observed_cover_pct": "observed"})
    courses = {"cover_pct": Course(seen, after.arrays["cover_pct"], before.arrays["cover_pct"])}
    for quantity, rows in samples.groupby("quantity", sort=False):
        courses[quantity] = Course(rows, curves_after[quantity], curves_before[quantity])
    calibrated = _fitted_scenario(best, table, any_fits)
    return saved(Calibration(table, summary, inputs, dates, calibrated, samples, courses), output)
