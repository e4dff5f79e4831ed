"""Choosing among the dates and fields that a result has maps of."""

from __future__ import annotations

import datetime
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import numpy as np

from geohyacinth.common.errors import InputError, did_you_mean
from geohyacinth.common.warning_log import log
from geohyacinth.storage.variables import FIELDS

if TYPE_CHECKING:
    from geohyacinth.api.result import Result


def map_dates(result: Result) -> list[datetime.date]:
    return list(result.dataset["time"].to_numpy().astype("datetime64[D]").tolist())


def date_text(date: datetime.date | str) -> str:
    """With the month in letters, which reads the same in every country."""
    date = datetime.date.fromisoformat(date) if isinstance(date, str) else date
    return f"{date.day} {date:%b %Y}"


def _as_date(value: Any) -> datetime.date:
    value = getattr(value, "values", value)  # one of a dataset's own times
    try:
        return datetime.date.fromisoformat(str(value).strip().replace("T", " ").split(" ")[0])
    except ValueError:
        raise InputError(f"{value!r} is not a date. Write year-month-day, such as 2026-12-01.") from None


def frame_of(result: Result, date: Any) -> int:
    """The map nearest this date; the last for None."""
    dates = map_dates(result)
    if date is None:
        return len(dates) - 1
    wanted = _as_date(date)
    if not dates[0] <= wanted <= dates[-1]:
        raise InputError(f"{wanted} is outside the run. Give a date from {dates[0]} to {dates[-1]}.")
    frame = min(range(len(dates)), key=lambda index: abs(dates[index] - wanted))
    if dates[frame] != wanted:
        log.warning(
            f"There is no map of {wanted}; the nearest is of {dates[frame]}. every_days under [output] sets them."
        )
    return frame


def frames_of(result: Result, dates: Any, most: int | None = None) -> list[int]:
    """The maps of one date or several. For None, all of them; or ``most``, evenly spread from first to last."""
    if dates is None:
        count = result.dataset.sizes["time"]
        return [round(index) for index in np.linspace(0, count - 1, min(most or count, count))]
    several = isinstance(dates, Iterable) and not isinstance(dates, str) and getattr(dates, "ndim", 1) > 0
    if not (frames := sorted({frame_of(result, date) for date in (dates if several else [dates])})):
        raise InputError("The list of dates is empty. Give at least one.")
    return frames


def check_field(field: str) -> str:
    if field not in FIELDS:
        raise InputError(f"There is no field {field!r}. {did_you_mean(str(field), FIELDS)}")
    return field
