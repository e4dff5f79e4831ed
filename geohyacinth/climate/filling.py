"""From a record to a value for every day of a run."""

import calendar

import numpy as np
import pandas as pd

from geohyacinth.climate.record import WeatherRecord
from geohyacinth.common import InputError, Warn, counted

LONGEST_SHORT_GAP_DAYS = 5
_FEW_DAYS = 10


def month_names(months: np.ndarray) -> str:
    """Months counted from 0."""
    *others, last = (calendar.month_name[month + 1] for month in np.unique(months))
    return f"{', '.join(others)} and {last}" if others else last


def _fill(known: pd.Series, dated: bool, dates: np.ndarray, month: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The values, NaN in a month that the record lacks; and where each came from."""
    normals = known.groupby(known.index.month).mean().reindex(range(1, 13)).to_numpy()
    if not dated or known.empty:
        return normals[month], np.full(len(dates), "normal")
    have, want = known.index.to_numpy().astype("datetime64[D]").astype(int), dates.astype(int)
    after = np.searchsorted(have, want).clip(max=len(have) - 1)
    origin = np.select(
        [
            (want < have[0]) | (want > have[-1]),
            have[after] == want,
            have[after] - have[after - 1] <= LONGEST_SHORT_GAP_DAYS + 1,
        ],
        ["beyond", "record", "short gap"],
        "long gap",
    )
    return np.where(np.isin(origin, ["record", "short gap"]), np.interp(want, have, known), normals[month]), origin


def daily_maxima(record: WeatherRecord, dates: np.ndarray, month: np.ndarray, warn: Warn) -> np.ndarray:
    """``dates`` are datetime64[D], and ``month`` counts each one's month from 0 by the run's calendar."""
    known, label = record.days["maximum"].dropna(), record.label
    values, origin = _fill(known, record.dated, dates, month)
    span = f" ({known.index[0]:%Y-%m-%d} to {known.index[-1]:%Y-%m-%d})" if record.dated else ""
    if (lacking := np.isnan(values)).any():
        raise InputError(
            f"There are no temperatures for {month_names(month[lacking])} in {label}{span}, and the run needs them. "
            "Give a record of a whole year at least, or keep [time] to the months that it has."
        )
    if count := np.sum(origin == "short gap"):
        warn(
            "filled",
            f"Short gaps in {label} were filled from the days on either side: {counted(count, 'day')} of the run.",
        )
    if count := np.sum(origin == "long gap"):
        warn(
            "filled",
            f"Gaps of over {LONGEST_SHORT_GAP_DAYS} days in {label} were filled with the record's monthly means: "
            f"{counted(count, 'day')} of the run.",
        )
    if count := np.sum(origin == "beyond"):
        share = "The whole run lies" if count == len(dates) else f"The run has {counted(count, 'day')}"
        warn("filled", f"{share} beyond the record in {label}{span}. The record's monthly means are used there.")
    seen = np.bincount(known.index.month - 1, minlength=12)
    if (thin := np.isin(origin, ["long gap", "beyond"]) & (seen[month] < _FEW_DAYS)).any():
        warn(
            "approximate",
            f"The mean for {month_names(month[thin])} rests on under {_FEW_DAYS} days of {label}. Get a longer record.",
        )
    return values


def whole_month_offsets(record: WeatherRecord, dates: np.ndarray, month: np.ndarray, run: slice) -> np.ndarray:
    """For each day of the run, its whole month's mean maximum less that of the run's own days in the month.

    ``dates`` and ``month`` cover whole months, of which ``run`` picks the run's days. ``month`` goes on past 11.
    """
    maxima = pd.Series(_fill(record.days["maximum"].dropna(), record.dated, dates, month % 12)[0])
    whole = maxima.groupby(month).transform("mean").to_numpy()[run]
    return np.asarray(whole - maxima.iloc[run].groupby(month[run]).transform("mean").to_numpy())


def daily_values(
    record: WeatherRecord, name: str, dates: np.ndarray, month: np.ndarray, warn: Warn
) -> np.ndarray | None:
    """A quantity that a run can do without. Only gaps that the maxima lack are reported."""
    if name not in record.days:
        return None
    what = name.replace("_", " ").replace("mean", "mean temperature")
    values, origin = _fill(record.days[name].dropna(), record.dated, dates, month)
    if (lacking := np.isnan(values)).any():
        warn(
            "unused",
            f"The {what} in {record.label} is not used, because it has none for {month_names(month[lacking])}.",
        )
        return None
    measured = _fill(record.days["maximum"].dropna(), record.dated, dates, month)[1] == "record"
    if count := np.sum(measured & (origin != "record")):
        warn("filled", f"Gaps in the {what} of {record.label} were filled: {counted(count, 'day')} of the run.")
    return values
