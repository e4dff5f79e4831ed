"""Drawing the members of an ensemble: parameters, weather and flight."""

import datetime
from dataclasses import dataclass, replace

import numpy as np

from geohyacinth.climate.record import read_record
from geohyacinth.climate.weather import Weather
from geohyacinth.common import ignore_warning
from geohyacinth.studies.core.factors import Factor, Ranges, find_factors, in_ranges, usual_names, warmer
from geohyacinth.studies.core.job import Job
from geohyacinth.studies.core.runner import Runner

_CAPE_TOWN_SD = 1.1
"""°C, of a month's mean maximum from year to year: NOAA's daily summaries for Cape Town airport, 2007 to 2017."""
_MIN_YEARS = 5
_MIN_RECORDED = 0.9


def _recorded_years(runner: Runner) -> dict[int, Weather]:
    """The run's weather had it started in each year of the weather file that nearly covers it."""
    scenario = runner.base.scenario
    if not scenario.climate.file or scenario.climate.temperature:
        return {}
    record, start = (
        read_record(scenario.climate, runner.site.shore.outline.longitude_latitude, ignore_warning),
        scenario.time.start,
    )
    known = record.days["maximum"].dropna().index
    years = {}
    for year in sorted(set(known.year)) if record.dated else ():
        first = datetime.date(year, start.month, 1) + datetime.timedelta(start.day - 1)
        dates = np.datetime64(first) + np.arange(scenario.time.days)
        if np.isin(dates, known.to_numpy("datetime64[D]")).mean() >= _MIN_RECORDED:
            years[year] = runner.weather(scenario.updated({"time.start": first}), ignore_warning)
    return years if len(years) >= _MIN_YEARS else {}


@dataclass(frozen=True)
class Draws:
    """What the members of an ensemble are drawn from."""

    factors: list[Factor]
    years: dict[int, Weather]
    """Recorded weather by its first year; empty to keep the scenario's."""
    temperature_sd: float
    seed: int

    @classmethod
    def plan(cls, runner: Runner, vary: Ranges | None, temperature_sd: float | None, seed: int) -> "Draws":
        factors = find_factors(usual_names(runner.base) if vary is None else vary, runner.base)
        if vary is None:
            runner.warn(
                "assumed", "The ranges are those of the thesis's sensitivity analysis, not measured uncertainties."
            )
        if temperature_sd is not None:
            return cls(factors, {}, temperature_sd, seed)
        if years := _recorded_years(runner):
            runner.warn(
                "assumed",
                f"Each member takes the recorded weather from one of {len(years)} years, {min(years)} to {max(years)}.",
            )
            return cls(factors, years, 0.0, seed)
        runner.warn(
            "assumed", f"Months vary by {_CAPE_TOWN_SD:g} °C, as in Cape Town. Give your own site's temperature_sd."
        )
        return cls(factors, {}, _CAPE_TOWN_SD, seed)

    def member(self, base: Job, number: int) -> tuple[Job, dict[str, float]]:
        """Each member has its own streams, so a larger ensemble keeps the members of a smaller one."""
        for_parameters, for_weather, for_flight = np.random.default_rng([self.seed, number]).spawn(3)
        shares = for_parameters.random(len(self.factors))
        drawn = {factor.name: factor.at(share) for factor, share in zip(self.factors, shares, strict=True)}
        if self.years:
            drawn["weather_year"] = year = int(for_weather.choice(list(self.years)))
            weather = self.years[year]
        else:
            month = base.weather.month - base.weather.month[0]
            weather = warmer(base.weather, for_weather.normal(0, self.temperature_sd, month[-1] + 1)[month])
        drawn["mean_temperature_anomaly"] = float((weather.maximum - base.weather.maximum).mean())
        job = in_ranges(replace(base, weather=weather), self.factors, shares)
        if job.scenario.flight:
            job = replace(job, scenario=job.scenario.updated({"flight.seed": int(for_flight.integers(2**31))}))
        return job, drawn
