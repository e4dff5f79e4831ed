"""The wind on each day of a run: recorded, drawn from other days of the record, or varied around typed values."""

from dataclasses import dataclass
from functools import cache

import numpy as np
import pandas as pd

from geohyacinth.climate.days import grouped_by_step, wind_by_day
from geohyacinth.climate.filling import month_names
from geohyacinth.climate.readers.files import read_each
from geohyacinth.climate.readers.readings import AbsentError, LongitudeLatitude, account, label_of, one_place
from geohyacinth.climate.readers.wind_files import read_wind_file, to_ten_metres, towards, with_halves_joined
from geohyacinth.climate.weather import months
from geohyacinth.common import InputError, Warn, counted, ignore_warning, listing
from geohyacinth.scenario.sections.climate import ClimateSection
from geohyacinth.scenario.sections.site import TimeSection
from geohyacinth.scenario.sections.wind import WindColumns, WindSection

BLOCK_DAYS = 5
"""Days are drawn in runs of this length, so that a spell of one wind stays a spell."""
SEASON_DAYS = 15
"""A drawn block starts within this many days of the same date, in any year."""

# Illustrative, for want of a record.
LIGHT_WIND_M_S = 2.0
SPREAD = 0.5
"""The standard deviation of each component, as a share of the typed speed."""
PERSISTENCE = 0.5
"""The correlation of one day's departure from the mean with the next day's."""

_STREAM = 1
"""Keeps these draws apart from others that are made with the same seed."""


def _day_of_year(dates: np.ndarray) -> np.ndarray:
    return np.asarray((dates - dates.astype("datetime64[Y]")).astype(int))


def _days_apart(day_of_year: np.ndarray, other: int | np.ndarray) -> np.ndarray:
    return np.asarray(np.abs((day_of_year - other + 182) % 365 - 182))


@dataclass(frozen=True, eq=False)
class Wind:
    """Daily vector means, 10 m above the ground, in m/s towards true east and north."""

    source: str
    """Where it comes from, as a phrase for the summary."""
    dates: np.ndarray
    """The run's days, as datetime64[D]."""
    known: np.ndarray
    """(days, 2): the recorded wind, NaN where there is none; or the typed mean."""
    spread: np.ndarray | None = None
    """(days,): the standard deviation of each component around a typed mean."""
    record_dates: np.ndarray | None = None
    record: np.ndarray | None = None
    """(recorded days, 2)."""

    def draw(self, seed: int, *, other_years: bool = False) -> np.ndarray:
        """Draw the wind of each day. A longer run begins with the same days.

        Args:
            seed: Decides the draw.
            other_years: Whether days that have a record are drawn too.

        Returns:
            (days, 2) m/s towards the east and the north.
        """
        random = np.random.default_rng([seed, _STREAM])
        if self.spread is not None:
            return np.asarray(self.known + self.spread[:, None] * _red_noise(len(self.dates), random))
        drawn = self._block_bootstrap(random)
        return drawn if other_years else np.where(np.isnan(self.known), drawn, self.known)

    def _block_bootstrap(self, random: np.random.Generator) -> np.ndarray:
        assert self.record is not None
        assert self.record_dates is not None
        seasons = _day_of_year(self.record_dates)
        has_next = np.append(np.diff(self.record_dates).astype(int) == 1, False)

        @cache
        def in_season(day_of_year: int) -> np.ndarray:
            apart = _days_apart(seasons, day_of_year)
            return np.flatnonzero(apart <= apart.min() + SEASON_DAYS)

        rows: list[int] = []
        for day, day_of_year in enumerate(_day_of_year(self.dates).tolist()):
            goes_on = day % BLOCK_DAYS and has_next[rows[-1]]
            rows.append(rows[-1] + 1 if goes_on else random.choice(in_season(day_of_year)))
        return self.record[rows]


def _red_noise(days: int, random: np.random.Generator) -> np.ndarray:
    """Draw (days, 2) numbers of mean 0 and variance 1: a first-order autoregression."""
    noise = random.standard_normal((days, 2))
    for day in range(1, days):
        noise[day] = PERSISTENCE * noise[day - 1] + np.sqrt(1 - PERSISTENCE**2) * noise[day]
    return noise


def _range_text(values: np.ndarray) -> str:
    low = f"{values.min():.3g}"
    high = f"{values.max():.3g}"
    return low if low == high else f"{low} to {high}"


def _typed(section: WindSection, dates: np.ndarray, month: np.ndarray) -> Wind:
    to_m_s = section.typed_unit_m_s * to_ten_metres(section.height or 10) * (section.factor or 1)
    speed = np.array(section.speed)[month] * to_m_s
    if section.direction is None:
        # The length of such a vector has a Rayleigh distribution, whose mean is the spread times √(π/2).
        source = f"{_range_text(speed)} m/s from any direction (illustrative)" if speed.any() else "calm"
        return Wind(source, dates, np.zeros((len(dates), 2)), speed / np.sqrt(np.pi / 2))
    degrees = np.array(section.direction)[month]
    origin = f"from {degrees[0]:g}°" if np.ptp(degrees) == 0 else "from each month's direction"
    variation = "steady" if section.steady else "varied from day to day by an illustrative spread"
    spread = speed * (0 if section.steady else SPREAD)
    return Wind(f"{_range_text(speed)} m/s {origin}, {variation}", dates, towards(speed, degrees), spread)


def _read_days(section: WindSection, site: LongitudeLatitude, warn: Warn) -> tuple[pd.DataFrame, bool]:
    """Read the record's daily vector means, and whether its years are real. Files without wind are passed over."""
    label = label_of(section)
    found, windless = read_each(section, lambda file: read_wind_file(file, section, site, warn))
    if not found:
        raise AbsentError(f"Every wind in {label} is missing. Choose another station or period.")
    if not any({"u", "v"} <= set(part.values) for part in with_halves_joined(found, ignore_warning)):
        held = listing(sorted({key for part in found for key in part.values}))
        raise AbsentError(f"Of the wind, {label} hold only: {held}. Add a file with the other of the pair.")
    parts = with_halves_joined(one_place(found, section, site, warn), warn)
    days = [wind_by_day(values, label, warn) for _, values in grouped_by_step(parts)]
    for part in parts:
        warn("read", account(part, "wind", np.hypot(part.values["u"], part.values["v"]), "m/s at 10 m"))
    if windless:
        warn("read", f"{listing(windless, 5)}: no wind.")
    return pd.concat(days).groupby(level=0).first(), parts[0].dated


def _recorded(section: WindSection, dates: np.ndarray, site: LongitudeLatitude, warn: Warn) -> Wind:
    days, dated = _read_days(section, site, warn)
    label = label_of(section)
    record_dates = days.index.to_numpy().astype("datetime64[D]")
    known = np.full((len(dates), 2), np.nan)
    if dated:
        _, in_run, in_record = np.intersect1d(dates, record_dates, return_indices=True)
        known[in_run] = days.to_numpy()[in_record]
    lacking = np.isnan(known[:, 0])
    source = f"recorded in {label}"
    if lacking.any():
        source = (
            f"drawn from the seasons of {label}" if lacking.all() else f"{source}, and drawn from it for other days"
        )
        warn(
            "filled",
            f"There is no wind in {label} for {counted(int(lacking.sum()), 'day')} of the run. "
            "They are drawn, by the seed, from the same season of the record.",
        )
    seasons = np.unique(_day_of_year(record_dates))
    nearest = _days_apart(seasons, np.arange(366)[:, None]).min(axis=1)
    unseen = nearest[_day_of_year(dates)] > SEASON_DAYS
    if unseen.any():
        warn(
            "approximate",
            f"There is no wind in {label} for {month_names(dates[unseen].astype('datetime64[M]').astype(int) % 12)} "
            "of any year, so that of the nearest season is used. Give a record of a whole year at least.",
        )
    return Wind(source, dates, known, None, record_dates, days.to_numpy())


def _in_weather_file(section: WindSection, climate: ClimateSection) -> WindSection:
    """Give the section the file of [climate], and those of its keys that say how to read the rows."""
    keys = {key: getattr(climate, key) for key in climate.ROW_KEYS if getattr(section, key) is None}
    columns = {key: getattr(climate.columns, key, None) for key in ("date", "time")}
    columns |= section.columns.model_dump(exclude_none=True) if section.columns else {}
    return section.model_copy(update={"file": climate.file, "columns": WindColumns(**columns), **keys})


def daily_wind(
    section: WindSection | None,
    climate: ClimateSection,
    time: TimeSection,
    longitude_latitude: LongitudeLatitude,
    warn: Warn,
) -> Wind:
    """Take the wind from [wind]; else from the weather file; else as light and variable."""
    section = section or WindSection()
    dates = np.datetime64(time.start) + np.arange(time.days)
    month = months(time) % 12
    if section.speed is not None:
        return _typed(section, dates, month)
    if section.file:
        return _recorded(section, dates, longitude_latitude, warn)
    expects_record = bool(section.model_dump(exclude_defaults=True))
    if climate.file:
        try:
            return _recorded(_in_weather_file(section, climate), dates, longitude_latitude, warn)
        except AbsentError:
            if expects_record:
                raise
    elif expects_record:
        raise InputError("There is no wind for the keys under [wind] to apply to. Add file, or speed and direction.")
    lack = f"There is no wind with a direction in {label_of(climate)}" if climate.file else "No wind is given"
    warn(
        "assumed",
        f"{lack}, so it is taken as light and variable ({LIGHT_WIND_M_S:g} m/s, illustrative). Where the mats gather "
        "then means little. Add speed under [wind], with a direction; or give a file of the wind.",
    )
    light = _typed(WindSection(speed=[LIGHT_WIND_M_S]), dates, month)
    return Wind("light and variable (illustrative)", dates, light.known, light.spread)
