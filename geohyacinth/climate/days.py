"""From readings at any step to one value a day."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from geohyacinth.climate.readers.readings import Readings
from geohyacinth.common import InputError

HOUR, DAY = pd.Timedelta(hours=1), pd.Timedelta(days=1)


def step_of(values: pd.Series | pd.DataFrame) -> pd.Timedelta:
    times = values.index.unique().sort_values()
    return (times[1:] - times[:-1]).median() if len(times) > 1 else DAY


def grouped_by_step(parts: list[Readings]) -> Iterator[tuple[bool, pd.DataFrame]]:
    """Whether hourly, and the joined values. Files of one step are joined because they may split a day between them."""
    groups: dict[tuple[bool, bool], list[pd.DataFrame]] = {}
    for part in parts:
        step = step_of(part.values)
        groups.setdefault((step <= 6 * HOUR, step >= 28 * DAY), []).append(part.values)
    for (hourly, _), frames in groups.items():
        yield hourly, pd.concat(frames)


def without_repeats(values: pd.Series, what: str, label: str) -> pd.Series:
    groups = values.groupby(level=0)
    differing = (groups.max() - groups.min()) > 0.051
    # When summer time ends, an hourly record has one hour twice.
    if differing.mean() > (0.01 if step_of(values) < DAY / 2 else 0):
        raise InputError(
            f"There are different {what} for {differing.idxmax():%Y-%m-%d} in {label} "
            f"({differing.sum():,} such dates). Correct the dates, name the column of hours with columns.time, "
            "or keep only one place's rows with where."
        )
    return groups.mean()


def by_day(values: pd.Series, statistic: str, label: str) -> pd.Series:
    """``statistic`` is "max", "min" or "mean"."""
    step = step_of(values)
    if step >= 28 * DAY and values.index.to_period("M").is_unique:
        monthly = values.set_axis(values.index.to_period("M"))
        days = pd.date_range(monthly.index[0].start_time, monthly.index[-1].end_time.normalize())
        return monthly.reindex(days.to_period("M")).set_axis(days).dropna()
    if step > 6 * HOUR:
        return values.groupby(values.index.normalize()).agg(statistic)
    # A day counts only if every part of it was seen: without its afternoon, it has no maximum.
    part = 3 * HOUR if step <= 3 * HOUR else 6 * HOUR
    parts = values.groupby(values.index.floor(part)).agg(statistic)
    days = parts.groupby(parts.index.normalize())
    if (whole := days.agg(statistic)[days.size() == DAY // part]).empty:
        raise InputError(f"No day in {label} has readings round the clock. Give whole days, or one row for each day.")
    return whole


def side_by_side(columns: dict[str, pd.Series]) -> pd.DataFrame:
    """On all the times of any. pandas 2 loses most rows in joining regular times that are counted in seconds."""
    times = pd.DatetimeIndex(np.unique(np.concatenate([values.index.to_numpy() for values in columns.values()])))
    return pd.DataFrame({name: values.reindex(times).to_numpy() for name, values in columns.items()}, times)
