"""Drawing what nobody can know beforehand: the weather, the wind, the drift, the flights, and uncertain parameters."""

import datetime
from dataclasses import asdict, dataclass, replace
from enum import IntEnum
from typing import Any

import numpy as np

from geohyacinth.climate.record import read_record
from geohyacinth.climate.weather import Weather
from geohyacinth.common import check_number, ignore_warning
from geohyacinth.scenario.schema import Scenario
from geohyacinth.studies.core.factors import Factor, Ranges, find_factors, in_ranges, warmer
from geohyacinth.studies.core.job import Job
from geohyacinth.studies.core.runner import Runner

_CAPE_TOWN_SD = 1.1
"""°C, of a month's mean maximum from year to year: NOAA's daily summaries for Cape Town airport, 2007 to 2017."""
_MIN_YEARS = 5
_MIN_RECORDED = 0.9


class Stream(IntEnum):
    """Independent series of draws from one seed, so that no draw which chose a plan also gives its odds."""

    MEMBERS = 0
    SEARCH = 1
    FINALS = 2
    FRESH = 3


def checked_sd(temperature_sd: float | None) -> float | None:
    return None if temperature_sd is None else check_number("temperature_sd", temperature_sd, 0, 5)


def _recorded_years(runner: Runner, scenario: Scenario) -> dict[int, Weather]:
    """The run's weather had it started in each year of the weather file that nearly covers it."""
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
    """What the conditions of a run are drawn from. ``temperature_sd`` is in °C."""

    factors: list[Factor]
    years: dict[int, Weather]
    """Recorded weather by its first year; empty to keep the scenario's."""
    temperature_sd: float
    seed: int

    @classmethod
    def plan(cls, runner: Runner, base: Job, vary: Ranges | None, temperature_sd: float | None, seed: int) -> "Draws":
        """Without ``vary``, the parameters that vary are those under the scenario's ``[uncertainty]``."""
        if vary is None and base.scenario.uncertainty:
            vary = base.scenario.uncertainty
            runner.warn("assumed", f"These are drawn from their ranges under [uncertainty]: {', '.join(vary)}.")
        factors = find_factors(vary or {}, base)
        if temperature_sd is not None:
            return cls(factors, {}, temperature_sd, seed)
        if years := _recorded_years(runner, base.scenario):
            runner.warn(
                "assumed",
                f"Each draw takes the recorded weather from one of {len(years)} years, {min(years)} to {max(years)}.",
            )
            return cls(factors, years, 0.0, seed)
        runner.warn(
            "assumed", f"Months vary by {_CAPE_TOWN_SD:g} °C, as in Cape Town. Give your own site's temperature_sd."
        )
        return cls(factors, {}, _CAPE_TOWN_SD, seed)

    def summary(self) -> dict[str, Any]:
        ranges = [asdict(factor) for factor in self.factors]
        return {"temperature_sd": self.temperature_sd, "weather_years": list(self.years), "ranges": ranges}

    def vary(self, base: Job) -> bool:
        """Whether one draw of this job differs from the next."""
        return bool(self.factors or self.years or self.temperature_sd or base.scenario.flight or base.scenario.drift)

    def job(self, base: Job, number: int, stream: Stream) -> Job:
        return self.member(base, number, stream)[0]

    def member(self, base: Job, number: int, stream: Stream = Stream.MEMBERS) -> tuple[Job, dict[str, float]]:
        """A job, and what was drawn for it. Every plan meets the same conditions in the same draw.

        Each draw has its own generators, so a larger ensemble keeps the members of a smaller one.
        """
        entropy = [self.seed, number, stream] if stream else [self.seed, number]
        for_parameters, for_weather, for_flight = np.random.default_rng(entropy).spawn(3)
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
        if job.scenario.drift:  # the seed decides the wind too
            drawn["drift.seed"] = seed = int(for_flight.integers(2**31))
            job = replace(job, scenario=job.scenario.updated({"drift.seed": seed}), other_winds=True)
        return job, drawn
