"""Fitting parameters to observed cover, and saying how well the observations pin them down."""

import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from geohyacinth.biology.parameters import TABLE
from geohyacinth.common import InputError, Progress, WarningLog, aligned, check_number, check_whole, repeat_warnings
from geohyacinth.scenario.loading import input_files
from geohyacinth.scenario.schema import Scenario, as_scenario
from geohyacinth.studies.calibration import fitting as _fitting
from geohyacinth.studies.calibration.cover import Observations
from geohyacinth.studies.calibration.figure import Course, plot_calibration
from geohyacinth.studies.calibration.observations import find_sources, read_observations
from geohyacinth.studies.calibration.samples import SampleSet, advise_of_samples, curve_of
from geohyacinth.studies.calibration.verdict import advise, fits, parameter_table
from geohyacinth.studies.core.factors import Factor, Ranges, able_to_vary, find_factors, in_ranges
from geohyacinth.studies.core.job import Job
from geohyacinth.studies.core.measures import formulation_caveat
from geohyacinth.studies.core.runner import PathName, running
from geohyacinth.studies.core.study import Study, records, saved

_MAX_PARAMETERS = 6
_NEVER = 10**9
_NOT_FITTED = ("release_factor", "temperature_shift", "evaporation_factor", "water_value_factor")


@dataclass(repr=False, eq=False)
class Calibration(Study):
    """``table`` gives each parameter's fitted value, its 95% interval, and whether the data pin it down.

    ``dates`` sets observed beside modelled cover, and ``samples`` any kg/m² and adults.
    ``scenario`` holds the fitted values, ready to run, and the intervals that ``ensemble`` and ``optimise`` draw from.
    """

    _name = "calibrate"
    _other_files = ("calibrated.toml", "dates.csv", "samples.csv")
    dates: pd.DataFrame
    scenario: Scenario
    samples: pd.DataFrame
    _courses: dict[str, Course]

    def plot(self) -> Figure:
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


def _factors(fit: Ranges, job: Job) -> list[Factor]:
    factors = find_factors(fit, job, (0.5, 2))
    if not 1 <= len(factors) <= _MAX_PARAMETERS:
        raise InputError(f"Give from 1 to {_MAX_PARAMETERS} parameters to fit. sensitivity shows which ones matter.")
    if wrong := [factor.name for factor in factors if factor.name in _NOT_FITTED]:
        raise InputError(
            f"{wrong[0]} is not a parameter that a scenario can keep, so it cannot be fitted. Leave it out."
        )
    return factors


def _held_out(observations: Observations, share: float, parameters: int) -> np.ndarray:
    """Which values lie on the latest dates: predicting those is what a fitted model is for."""
    days = np.unique(observations.day)
    count = min(max(round(share * len(days)), 1), len(days) - 1) if share else 0
    held = np.isin(observations.day, days[len(days) - count :])
    if (left := int((observations.day[~held] > 0).sum())) <= parameters:
        raise InputError(
            f"Too few observations: {left} after the first day {'is' if left == 1 else 'are'} left for the fit, and "
            f"it needs at least {parameters + 1}. Add some, fit fewer parameters, or lower hold_out."
        )
    return held


def _fitted_scenario(job: Job, table: pd.DataFrame, any_fits: bool) -> Scenario:
    """With the intervals under ``[uncertainty]``, for other studies to draw from."""
    changes, intervals = {}, {}
    for row in table.itertuples():
        # A factor becomes part of the curve that it multiplies, so its interval is then around 1.
        name, unit = row.parameter, 1.0
        if name == "adult_mortality_factor":
            name, unit = "adult_mortality", row.fitted
        if name in TABLE:
            changes[f"parameters.{name}"] = job.parameters[name]
        if any_fits and unit and row.interval_low < row.interval_high:
            intervals[row.parameter] = [row.interval_low / unit, row.interval_high / unit]
    earlier = {
        name: span for name, span in (job.scenario.uncertainty or {}).items() if name not in set(table["parameter"])
    }
    return job.scenario.updated(changes | {"uncertainty": earlier | intervals or None})


def calibrate(
    scenario: Scenario | PathName,
    observed: Any,
    fit: Ranges,
    *,
    hold_out: float = 0.25,
    seed: int = 0,
    output: PathName | None = None,
    scheduler: Any = None,
    threads: int | None = None,
    progress: Progress | bool | None = None,
) -> Calibration:
    """Fit parameters to observed cover. The scenario must hold the releases and weather of the observed time.

    >>> calibrate("scenario.toml", "surveys.csv", ["damage_max", "growth_max"])
    >>> calibrate("scenario.toml", {"2027-03-01": "march.tif", "2027-06-01": "june.tif"}, {"growth_max": (0.02, 0.2)})

    Args:
        observed: A table, or its file, with ``date`` and one of ``cover_pct``, ``cover_share``, ``cover_m2``,
            ``cover_ha`` and ``raster``; rasters of cover with dates in their names; or dates with a raster each.
            A table may also have ``kg_per_m2``, ``adults_per_m2`` and ``adults_per_plant``. A dict with ``path`` and
            the keys of the command's flags, such as ``columns`` and ``where``, says how to read any of these.
        fit: Parameters, each with a (low, high) or without one for half to double its value.
        hold_out: The share of the dates, the latest ones, kept back to test the fit.

    ``geohyacinth.studies`` describes the other options.
    """
    scenario = able_to_vary(as_scenario(scenario), fit)
    hold_out = check_number("hold_out", hold_out, 0, 0.9)
    seed, sources = check_whole("seed", seed, 0, 2**32 - 1), find_sources(observed, notes := WarningLog(quiet=True))
    inputs = [*input_files(scenario), *sources.files]
    with running(scenario, Calibration, inputs, output, scheduler, threads, progress) as runner:
        repeat_warnings(notes.codes, runner.warn)
        factors = _factors(fit, runner.base)
        observations = read_observations(
            sources, runner.site.grid, scenario.time, runner.warn, drifting=bool(scenario.drift)
        )
        held, sampled = _held_out(observations, hold_out, len(factors)), SampleSet(observations.samples)
        base, first_held = sampled.job(observations.job(runner.base)), observations.day[held].min(initial=_NEVER)
        fitted = np.r_[~held, sampled.day < first_held]
        runner.expect(_fitting.most_runs(len(factors)))

        def residuals(points: np.ndarray) -> np.ndarray:
            found = np.empty((len(points), int(fitted.sum())), np.float32)
            for number, record in runner.each((in_ranges(base, factors, point) for point in points), "Fitting"):
                found[number] = np.r_[observations.modelled(record) - observations.cover, sampled.misses(record)][
                    fitted
                ]
            return found

        start = np.array([(factor.base - factor.low) / (factor.high - factor.low) for factor in factors])
        found = _fitting.fit(residuals, start.clip(0, 1), seed)
        best = in_ranges(base, factors, found.best)
        after, before = runner.all([best, base], "Testing the fit")

        def error(record: Any, used: np.ndarray) -> float | None:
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
        samples = sampled.table(after, before)
        advice = advise(table, errors, any_fits) + advise_of_samples(samples) + formulation_caveat(base)
        summary = runner.summary(**errors, fits=any_fits, seed=seed, advice=advice, parameters=records(table))

    modelled, days = observations.modelled(after), np.unique(observations.day)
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
        courses[quantity] = Course(rows, curve_of(quantity, after), curve_of(quantity, before))
    calibrated = _fitted_scenario(best, table, any_fits)
    return saved(Calibration(table, summary, inputs, dates, calibrated, samples, courses), output)
