"""Dates written as one number, where only the whole column shows what is counted."""

import re
from collections.abc import Sequence

import numpy as np

from geohyacinth.common.dates import read_date
from geohyacinth.tables.numbers import possible_numbers

_FIRST_S = 315_532_800
_LAST_S = 4_102_444_800
"""1980 and 2100, in seconds since 1970."""
_SPREADSHEET_THOUSANDS = range(30, 60)
"""Day numbers from 30,000 to 59,999 are 1982 to 2064."""


def since_1970(texts: Sequence[str]) -> np.ndarray | None:
    """Read seconds or milliseconds since 1970 as datetime64[s] in UTC, or give None if the texts are not that."""
    # A spreadsheet that writes 1.79712E+12 has rounded the time by hours.
    if not texts or not all(re.fullmatch(r"[\d,.]{9,}|\d\.\d+[eE]\d\d?", text) for text in texts):
        return None
    # 2026120114 is also a date and an hour, which few counts of seconds happen to be.
    sample = texts[:200]
    if 2 * sum(text.startswith(("19", "20")) and read_date(text) is not None for text in sample) > len(sample):
        return None
    counts = np.array([possible_numbers(text).get(".", np.nan) for text in texts])
    for per_second in (1, 1e3, 1e6, 1e9):
        seconds = counts / per_second
        if _FIRST_S <= seconds.max() < _LAST_S and seconds.min() >= _FIRST_S / 4:
            return np.asarray(seconds.astype("int64").astype("datetime64[s]"))
    return None


def year_and_day(texts: Sequence[str]) -> np.ndarray | None:
    """Read YYDDD, as crop models write dates, as datetime64[s]. Give None for what may be a spreadsheet's dates."""
    if not texts or not all(re.fullmatch(r"[0-9]{5}", text) for text in texts):
        return None
    years, days = np.divmod(np.array(texts, int), 1000)
    if days.min() < 1 or days.max() > 366 or np.isin(years, _SPREADSHEET_THOUSANDS).any():
        return None
    starts = (np.where(years < 50, 2000, 1900) + years - 1970).astype("datetime64[Y]")
    dates = starts.astype("datetime64[D]") + (days - 1)
    return dates.astype("datetime64[s]") if (dates.astype("datetime64[Y]") == starts).all() else None
