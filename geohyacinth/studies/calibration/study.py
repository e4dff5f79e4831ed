"""Fitting parameters to observed cover, and saying how well the observations pin them down."""

import math
from collections.abc import Sequence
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
from geohyacinth.studies.calibration.figure import plot_calibration
from geohyacinth.studies.calibration.observations import find_sources, read_observations
from geohyacinth.studies.core.factors import Factor, Ranges, find_factors, in_ranges
from geohyacinth.studies.core.job import Job
from geohyacinth.studies.core.measures import formulation_caveat
from geohyacinth.studies.core.runner import PathName, running
from geohyacinth.studies.core.study import Study, records, saved

_MAX_PARAMETERS = 6
_WIDEST_PINNED = 0.5
"""An interval that fills more of the range than this has hardly narrowed it."""
_NOT_FITTED = ("release_factor", "temperature_shift", "evaporation_factor", "water_value_factor")


@dataclass(repr=False, eq=False)
class Calibration(Study):
    """``table`` gives each parameter's fitted value, its 95% interval, and whether the data pin it down.

    ``dates`` sets observed beside modelled cover. ``scenario`` holds the fitted values, ready to run.
    """

    _name = "calibrate"
    _other_files = ("calibrated.toml", "dates.csv")
    dates: pd.DataFrame
    scenario: Scenario
    _curves: tuple[np.ndarray, np.ndarray]

    def plot(self) -> Figure:
        return plot_calibration(self, self.dates, *self._curves)

    def _tables(self) -> dict[str, pd.DataFrame]:
        return {"dates.csv": self.dates}

    def _save_others(self, folder: Path) -> None:
        self.scenario.to_file(folder / "calibrated.toml")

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


def _doubt(factors: Sequence[Factor], found: _fitting.Fit, i: int) -> str:
    """Why the data do not pin this parameter down; empty if they do."""
    factor, partner = factors[i], found.partner[i]
    if not found.has_effect[i]:
        return "it makes no difference to the cover on these dates"
    at_end = (found.low <= 1e-6) | (found.high >= 1 - 1e-6)
    wide = found.high - found.low > _WIDEST_PINNED
    # If two parameters are correlated, an interval that is narrow only through the other's range is no evidence.
    if wide[i] or (partner is not None and (at_end | wide)[partner]):
        reason = f"values from {factor.at(found.low[i]):.3g} to {factor.at(found.high[i]):.3g} fit about as well"
        return reason + ("" if partner is None else f", because {factors[partner].name} can make up for it")
    if at_end[i]:
        end = factor.low if found.low[i] <= 1e-6 else factor.high
        return f"the end of its range, {end:g}, fits about as well, so the truth may lie beyond it"
    return ""


def _table(factors: Sequence[Factor], found: _fitting.Fit) -> pd.DataFrame:
    table = pd.DataFrame(factors).rename(columns={"name": "parameter"})
    for name, shares in (("fitted", found.best), ("interval_low", found.low), ("interval_high", found.high)):
        table[name] = [factor.at(share) for factor, share in zip(factors, shares, strict=True)]
    doubts = [_doubt(factors, found, i) for i in range(len(factors))]
    return table.assign(pinned_down=[not doubt for doubt in doubts], doubt=doubts)


def _fitted_scenario(job: Job, factors: Sequence[Factor]) -> Scenario:
    names = [
        factor.name.removesuffix("_factor") if factor.name == "adult_mortality_factor" else factor.name
        for factor in factors
    ]
    return job.scenario.updated({f"parameters.{name}": job.parameters[name] for name in names if name in TABLE})


def _advice(table: pd.DataFrame, errors: dict[str, float | None]) -> list[str]:
    fitted, before, held, held_before = errors.values()
    advice = [f"On the fitted dates the cover is off by {fitted:.2f} points (root mean square); it was {before:.2f}."]
    if held is None or held_before is None or fitted is None:
        advice[0] += " No dates were held out, so nothing shows how well the fit predicts."
    else:
        advice[0] += f" On the held-out dates it is off by {held:.2f}; it was {held_before:.2f}."
        if held > max(2 * fitted, fitted + 2) or held > held_before + 0.5:
            advice.append("The fit predicts the held-out dates poorly. Do not trust it beyond the fitted dates.")
    return advice + [
        f"The data cannot pin down {row.parameter}: {row.doubt}." for row in table.itertuples() if row.doubt
    ]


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
        fit: Parameters, each with a (low, high) or without one for half to double its value.
        hold_out: The share of the dates, the latest ones, kept back to test the fit.

    ``geohyacinth.studies`` describes the other options.
    """
    scenario, hold_out = as_scenario(scenario), check_number("hold_out", hold_out, 0, 0.9)
    seed, sources = check_whole("seed", seed, 0, 2**32 - 1), find_sources(observed, notes := WarningLog(quiet=True))
    inputs = [*input_files(scenario), *sources.files]
    with running(scenario, Calibration, inputs, output, scheduler, threads, progress) as runner:
        repeat_warnings(notes.codes, runner.warn)
        factors = _factors(fit, runner.base)
        observations = read_observations(sources, runner.site.grid, scenario.time, runner.warn)
        held, base = _held_out(observations, hold_out, len(factors)), observations.job(runner.base)
        runner.expect(_fitting.most_runs(len(factors)))

        def residuals(points: np.ndarray) -> np.ndarray:
            found = np.empty((len(points), int((~held).sum())), np.float32)
            for number, record in runner.each((in_ranges(base, factors, point) for point in points), "Fitting"):
                found[number] = (observations.modelled(record) - observations.cover)[~held]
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
        table = _table(factors, found)
        advice = _advice(table, errors) + formulation_caveat(base)
        summary = runner.summary(**errors, seed=seed, advice=advice, parameters=records(table))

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
    curves = after.arrays["cover_pct"], before.arrays["cover_pct"]
    return saved(Calibration(table, summary, inputs, dates, _fitted_scenario(best, factors), curves), output)
