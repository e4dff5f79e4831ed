"""Drawing what nobody can know beforehand: the weather, the wind, the drift, the flights and how well insects do."""

import datetime
import math
from dataclasses import asdict, dataclass, replace
from enum import IntEnum
from typing import Any

import numpy as np

from geohyacinth.biology.species_file import THESIS_NAMES, WEEVIL
from geohyacinth.climate.record import read_record
from geohyacinth.climate.weather import Weather
from geohyacinth.common import check_number, ignore_warning
from geohyacinth.scenario.schema import Scenario
from geohyacinth.studies.core.factors import Factor, Ranges, find_factors, in_ranges, varied, warmer
from geohyacinth.studies.core.job import Job
from geohyacinth.studies.core.mats import is_field, mats_of
from geohyacinth.studies.core.runner import Runner
from geohyacinth.studies.core.spread import laying_factor, laying_of

_CAPE_TOWN_SD = 1.1
"""°C, of a month's mean maximum from year to year: NOAA's daily summaries for Cape Town airport, 2007 to 2017."""
_MIN_YEARS = 5
_MIN_RECORDED = 0.9
_GOLDEN_RATIO = (math.sqrt(5) - 1) / 2
_LAYING = laying_of(WEEVIL)


class Stream(IntEnum):
    """Independent series of draws from one seed, so that no draw which chose a plan also gives its odds."""

    MEMBERS = 0
    SEARCH = 1
    FINALS = 2
    FRESH = 3
    CANDIDATES = 4


def checked_sd(temperature_sd: float | None) -> float | None:
    """Check a study's argument ``temperature_sd``, which is in °C."""
    return None if temperature_sd is None else check_number("temperature_sd", temperature_sd, 0, 5)


def _recorded_years(runner: Runner, scenario: Scenario) -> dict[int, Weather]:
    """Return the run's weather had it started in each year of the weather file that nearly covers it."""
    if not scenario.climate.file or scenario.climate.temperature:
        return {}
    record = read_record(scenario.climate, runner.site.shore.outline.longitude_latitude, ignore_warning)
    start = scenario.time.start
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
    """What the conditions of a run are drawn from.

    Attributes:
        factors: The figures that are drawn evenly from a range.
        years: Recorded weather by its first year; empty to keep the scenario's.
        temperature_sd: By how much each month is warmer or cooler than the scenario has it, in °C.
        seed: The same seed gives the same draws.
        has_spread: Whether the weevil's laying is drawn from the spread between the recorded waters.
        fixed_share: The place in that spread, from 0 to 1, if every draw is to have the same one.
    """

    factors: list[Factor]
    years: dict[int, Weather]
    temperature_sd: float
    seed: int
    has_spread: bool = False
    fixed_share: float | None = None

    @classmethod
    def plan(
        cls,
        runner: Runner,
        base: Job,
        vary: Ranges | None,
        temperature_sd: float | None,
        seed: int,
        *,
        with_spread: bool = True,
    ) -> "Draws":
        """Decide what varies between the draws of a job, and tell the user what is assumed.

        Args:
            runner: Reads the weather, and takes the warnings.
            base: The job that the draws change.
            vary: The figures to draw from ranges. By default those under the scenario's ``[uncertainty]``.
            temperature_sd: In °C. By default recorded years are drawn, or else Cape Town's figure is used.
            seed: The same seed gives the same draws.
            with_spread: Whether to draw from the spread between waters. That is done only under the field formulation,
                and only if laying has no range of its own.
        """
        if vary is None and base.scenario.uncertainty:
            vary = base.scenario.uncertainty
            runner.warn("assumed", f"These are drawn from their ranges under [uncertainty]: {', '.join(vary)}.")
        factors = find_factors(vary or {}, base)
        has_own_range = any(THESIS_NAMES.get(factor.name, factor.name) == _LAYING for factor in factors)
        has_spread = with_spread and is_field(base.scenario) and not has_own_range
        if temperature_sd is not None:
            return cls(factors, {}, temperature_sd, seed, has_spread)
        years = _recorded_years(runner, base.scenario)
        if years:
            runner.warn(
                "assumed",
                f"Each draw takes the recorded weather from one of {len(years)} years, {min(years)} to {max(years)}.",
            )
            return cls(factors, years, 0.0, seed, has_spread)
        runner.warn(
            "assumed",
            f"A month is taken to vary from year to year by {_CAPE_TOWN_SD:g} °C, as in Cape Town. "
            "Give your own site's temperature_sd.",
        )
        return cls(factors, {}, _CAPE_TOWN_SD, seed, has_spread)

    def summary(self) -> dict[str, Any]:
        """Return the keys of a study's summary that say what was drawn."""
        ranges = [asdict(factor) for factor in self.factors]
        return {"temperature_sd": self.temperature_sd, "weather_years": list(self.years), "ranges": ranges}

    def vary(self, base: Job) -> bool:
        """Tell whether one draw of this job differs from the next."""
        by_chance = base.scenario.flight or mats_of(base.scenario).by_chance
        return bool(self.factors or self.years or self.temperature_sd or by_chance)

    def job(self, base: Job, number: int, stream: Stream) -> Job:
        """Return a job under the conditions of one draw."""
        return self.member(base, number, stream)[0]

    def member(self, base: Job, number: int, stream: Stream = Stream.MEMBERS) -> tuple[Job, dict[str, float]]:
        """Return a job under the conditions of one draw, and the figures that were drawn for it.

        Every plan meets the same conditions in the same draw. Each draw has its own generators, so a larger ensemble
        keeps the members of a smaller one.
        """
        entropy = [self.seed, number, stream] if stream else [self.seed, number]
        for_parameters, for_weather, for_chance = np.random.default_rng(entropy).spawn(3)
        shares = for_parameters.random(len(self.factors))
        drawn = {factor.name: factor.at(share) for factor, share in zip(self.factors, shares, strict=True)}
        if self.years:
            year = int(for_weather.choice(list(self.years)))
            drawn["weather_year"] = year
            weather = self.years[year]
        else:
            month = base.weather.month - base.weather.month[0]
            weather = warmer(base.weather, for_weather.normal(0, self.temperature_sd, month[-1] + 1)[month])
        drawn["mean_temperature_anomaly"] = float((weather.maximum - base.weather.maximum).mean())
        job = replace(base, weather=weather)
        if self.has_spread and WEEVIL in job.active_agents:
            drawn[_LAYING] = job.parameters[_LAYING] * laying_factor(self._share(number, stream))
            job = varied(job, {_LAYING: drawn[_LAYING]})
        job = in_ranges(job, self.factors, shares)
        if job.scenario.flight:
            job = replace(job, scenario=job.scenario.updated({"flight.seed": int(for_chance.integers(2**31))}))
        if mats_of(job.scenario).by_chance:
            seed = int(for_chance.integers(2**31))  # the seed of the drift decides the wind too
            drawn["drift.seed"] = seed
            job = replace(job, scenario=job.scenario.updated({"drift.seed": seed}), other_winds=True)
        return job, drawn

    def _share(self, number: int, stream: Stream) -> float:
        """Return a draw's place in the spread between waters, from 0 to 1.

        Steps of the golden ratio from a random start cover the spread evenly, however many draws are made. So twenty
        draws date a collapse about as well as a hundred independent ones.
        """
        if self.fixed_share is not None:
            return self.fixed_share
        start = np.random.default_rng([self.seed, stream]).random()
        return float((start + number * _GOLDEN_RATIO) % 1)
