"""From readings at any step to one value a day."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from geohyacinth.climate.readers.readings import Readings
from geohyacinth.common import InputError, Warn, counted

HOUR = pd.Timedelta(hours=1)
DAY = pd.Timedelta(days=1)


def step_of(values: pd.Series | pd.DataFrame) -> pd.Timedelta:
    """Give the usual time from one reading to the next."""
    times = values.index.unique().sort_values()
    return (times[1:] - times[:-1]).median() if len(times) > 1 else DAY


def grouped_by_step(parts: list[Readings]) -> Iterator[tuple[bool, pd.DataFrame]]:
    """Join the files of one step, since they may split a day between them. Yield whether each group is hourly."""
    groups: dict[tuple[bool, bool], list[pd.DataFrame]] = {}
    for part in parts:
        step = step_of(part.values)
        groups.setdefault((step <= 6 * HOUR, step >= 28 * DAY), []).append(part.values)
    for (hourly, _), frames in groups.items():
        yield hourly, pd.concat(frames)


def without_repeats(values: pd.Series, what: str, label: str) -> pd.Series:
    """Keep one value for each time.

    Raises:
        InputError: If a time has different values. ``what`` they are and the file's ``label`` go into the message.
    """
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


def by_month(values: pd.Series) -> pd.Series:
    """Give every day the value of its month."""
    monthly = values.groupby(values.index.to_period("M")).mean()
    days = pd.date_range(monthly.index[0].start_time, monthly.index[-1].end_time.normalize())
    return monthly.reindex(days.to_period("M")).set_axis(days).dropna()


def _parts_of_days(values: pd.Series, statistic: str) -> tuple[pd.Series, pd.Series, int]:
    """Reduce readings to one for each part of a day, so that a part with many readings weighs no more.

    Returns:
        Each day's statistic, the number of its parts that have a reading, and the number of parts in a day.
    """
    part = 3 * HOUR if step_of(values) <= 3 * HOUR else 6 * HOUR
    parts = values.groupby(values.index.floor(part)).agg(statistic)
    days = parts.groupby(parts.index.normalize())
    return days.agg(statistic), days.size(), DAY // part


def by_day(values: pd.Series, statistic: str, label: str, *, whole_days: bool = True) -> pd.Series:
    """Reduce readings to one value a day.

    Args:
        values: The readings, by time.
        statistic: "max", "min" or "mean".
        label: What messages call the file.
        whole_days: Whether a day counts only if every part of it was seen. Without its afternoon, it has no maximum.

    Raises:
        InputError: If no day counts.
    """
    step = step_of(values)
    if step >= 28 * DAY and values.index.to_period("M").is_unique:
        return by_month(values)
    if step > 6 * HOUR:
        return values.groupby(values.index.normalize()).agg(statistic)
    days, seen, whole = _parts_of_days(values, statistic)
    if (seen == whole).any():
        return days[seen == whole]
    if whole_days:
        raise InputError(
            f"No day in {label} has readings round the clock. Give whole days, or one row for each day. "
            "If the readings cover the hottest hours, name their column with columns.maximum under [climate]."
        )
    return days


def wind_by_day(values: pd.DataFrame, label: str, warn: Warn) -> pd.DataFrame:
    """Reduce the columns ``u`` and ``v`` to daily means.

    A mean bears gaps better than a maximum does, so a day counts if it was seen for half as long as most days were.
    """
    components = {name: without_repeats(values[name], "winds", label) for name in "uv"}
    readings_a_day = components["u"].groupby(components["u"].index.normalize()).size().median()
    if step_of(values) > 6 * HOUR:
        days = pd.DataFrame({name: by_day(one, "mean", label) for name, one in components.items()})
        is_round_the_clock = readings_a_day == 1  # then it is taken for the day's mean
    else:
        _, seen, whole = _parts_of_days(components["u"], "mean")
        days = pd.DataFrame({name: _parts_of_days(one, "mean")[0] for name, one in components.items()})
        usual = seen.quantile(0.75, interpolation="higher")
        days = days[2 * seen >= usual]
        is_round_the_clock = usual == whole
    if not is_round_the_clock:
        warn(
            "approximate",
            f"{label} has about {counted(readings_a_day, 'reading')} of the wind a day, and not round the clock. "
            "Their mean stands for the day, although the wind at other hours may differ.",
        )
    return days


def side_by_side(columns: dict[str, pd.Series]) -> pd.DataFrame:
    """Put series on all the times of any. pandas 2 loses most rows in joining regular times counted in seconds."""
    times = pd.DatetimeIndex(np.unique(np.concatenate([values.index.to_numpy() for values in columns.values()])))
    return pd.DataFrame({name: values.reindex(times).to_numpy() for name, values in columns.items()}, times)
