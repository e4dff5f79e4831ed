"""From a record to a value for every day of a run."""

import calendar

import numpy as np
import pandas as pd

from geohyacinth.climate.record import WeatherRecord
from geohyacinth.common import InputError, Warn, counted

LONGEST_SHORT_GAP_DAYS = 5
_FEW_DAYS = 10


def month_names(months: np.ndarray) -> str:
    """List months, counted from 0, as in "January, May and June"."""
    *others, last = (calendar.month_name[month + 1] for month in np.unique(months))
    return f"{', '.join(others)} and {last}" if others else last


def _fill(known: pd.Series, dated: bool, dates: np.ndarray, month: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Give a value for each date, and say where each came from: "record", "short gap", "long gap" and so on.

    A short gap is interpolated. Other days get the record's mean for their month, which is NaN if the record lacks that
    month.
    """
    normals = known.groupby(known.index.month).mean().reindex(range(1, 13)).to_numpy()
    if not dated or known.empty:
        return normals[month], np.full(len(dates), "normal")
    have = known.index.to_numpy().astype("datetime64[D]").astype(int)
    want = dates.astype(int)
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
    """Return the maximum in °C on each day of a run, and warn of the days that had to be filled in.

    Args:
        record: What the weather files give.
        dates: The days of the run, as datetime64[D].
        month: Each day's month by the run's calendar, from 0 to 11.
        warn: Receives the warnings.

    Raises:
        InputError: If the run needs a month for which the record has no temperatures.
    """
    known = record.days["maximum"].dropna()
    label = record.label
    values, origin = _fill(known, record.dated, dates, month)
    span = f" ({known.index[0]:%Y-%m-%d} to {known.index[-1]:%Y-%m-%d})" if record.dated else ""
    lacking = np.isnan(values)
    if lacking.any():
        raise InputError(
            f"There are no temperatures for {month_names(month[lacking])} in {label}{span}, and the run needs them. "
            "Give a record of a whole year at least, or keep [time] to the months that it has."
        )
    count = np.sum(origin == "short gap")
    if count:
        warn(
            "filled",
            f"Short gaps in {label} were filled from the days on either side: {counted(count, 'day')} of the run.",
        )
    count = np.sum(origin == "long gap")
    if count:
        warn(
            "filled",
            f"Gaps of over {LONGEST_SHORT_GAP_DAYS} days in {label} were filled with the record's monthly means: "
            f"{counted(count, 'day')} of the run.",
        )
    count = np.sum(origin == "beyond")
    if count:
        share = "The whole run lies" if count == len(dates) else f"The run has {counted(count, 'day')}"
        warn("filled", f"{share} beyond the record in {label}{span}. The record's monthly means are used there.")
    seen = np.bincount(known.index.month - 1, minlength=12)
    thin = np.isin(origin, ["long gap", "beyond"]) & (seen[month] < _FEW_DAYS)
    if thin.any():
        warn(
            "approximate",
            f"The mean for {month_names(month[thin])} rests on under {_FEW_DAYS} days of {label}. Get a longer record.",
        )
    return values


def whole_month_offsets(record: WeatherRecord, dates: np.ndarray, month: np.ndarray, run: slice) -> np.ndarray:
    """Return, for each day of the run, its whole month's mean maximum less that of the run's days in that month.

    ``dates`` and ``month`` cover whole months, of which ``run`` picks the run's days. ``month`` goes on past 11.
    """
    maxima = pd.Series(_fill(record.days["maximum"].dropna(), record.dated, dates, month % 12)[0])
    whole = maxima.groupby(month).transform("mean").to_numpy()[run]
    return np.asarray(whole - maxima.iloc[run].groupby(month[run]).transform("mean").to_numpy())


def daily_values(
    record: WeatherRecord, name: str, dates: np.ndarray, month: np.ndarray, warn: Warn
) -> np.ndarray | None:
    """Return each day's value of the quantity ``name``, or None if the record lacks it for some month of the run.

    Only gaps on days that have a maximum are reported, since ``daily_maxima`` reports the others. The other arguments
    are as there.
    """
    if name not in record.days:
        return None
    what = name.replace("_", " ").replace("mean", "mean temperature")
    values, origin = _fill(record.days[name].dropna(), record.dated, dates, month)
    lacking = np.isnan(values)
    if lacking.any():
        warn(
            "unused",
            f"The {what} in {record.label} is not used, because it has none for {month_names(month[lacking])}.",
        )
        return None
    measured = _fill(record.days["maximum"].dropna(), record.dated, dates, month)[1] == "record"
    count = np.sum(measured & (origin != "record"))
    if count:
        warn("filled", f"Gaps in the {what} of {record.label} were filled: {counted(count, 'day')} of the run.")
    return values
