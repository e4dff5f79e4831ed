"""Choosing among the dates and fields that a result has maps of."""

import datetime
from collections.abc import Iterable
from typing import Any

import numpy as np

from geohyacinth.common import InputError, did_you_mean, log_warning
from geohyacinth.common.dates import date_argument
from geohyacinth.storage.result_file import StoredRun
from geohyacinth.storage.variables import map_variables, stocks_of


def map_dates(result: StoredRun) -> list[datetime.date]:
    """Return the date of each stored map. A map's place in this list is its frame."""
    return list(result.dataset["time"].to_numpy().astype("datetime64[D]").tolist())


def frame_of(result: StoredRun, date: Any) -> int:
    """Return the frame of the stored map nearest to a date, or of the last map for None.

    If there is no map of that very day, a warning says which one stands in.

    Raises:
        InputError: If ``date`` is no date, or lies outside the run.
    """
    dates = map_dates(result)
    if date is None:
        return len(dates) - 1
    wanted = date_argument(date, f"{date!r} is not a date.")
    if not dates[0] <= wanted <= dates[-1]:
        raise InputError(f"{wanted} is outside the run. Give a date from {dates[0]} to {dates[-1]}.")
    frame = min(range(len(dates)), key=lambda index: abs(dates[index] - wanted))
    if dates[frame] != wanted:
        log_warning(
            "substituted",
            f"There is no map of {wanted}; the nearest is of {dates[frame]}. every_days under [output] sets them.",
        )
    return frame


def frames_of(result: StoredRun, dates: Any, most: int | None = None) -> list[int]:
    """Return the frames of the maps nearest to some dates, in order and each once.

    Args:
        result: The run.
        dates: One date or several. None stands for all the maps.
        most: If ``dates`` is None, take at most this many maps, evenly spread from the first to the last.
    """
    if dates is None:
        count = result.dataset.sizes["time"]
        return [round(index) for index in np.linspace(0, count - 1, min(most or count, count))]
    several = isinstance(dates, Iterable) and not isinstance(dates, str) and getattr(dates, "ndim", 1) > 0
    frames = sorted({frame_of(result, date) for date in (dates if several else [dates])})
    if not frames:
        raise InputError("The list of dates is empty. Give at least one.")
    return frames


def check_field(result: StoredRun, field: str) -> str:
    """Return a field's name if the result has maps of it.

    Raises:
        InputError: If it has none. The message suggests the fields that it has.
    """
    mapped = [name for name in map_variables(stocks_of(result.summary)) if name in result.dataset]
    if field not in mapped:
        raise InputError(f"There is no field {field!r}. {did_you_mean(str(field), mapped)}")
    return field
