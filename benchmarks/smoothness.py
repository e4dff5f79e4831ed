"""How the day on which a full lake's cover halves moves with the cells, the temperature and the number released."""

import math
import os
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np

from geohyacinth.studies.validation.records import RECORDS, member_sections
from geohyacinth.studies.validation.trace import scenario_of, trace

from ._common import Row

_DRAWS = range(5)
_BATAMOTE_M2 = 120e4


def _median_day(changes: dict[str, Any], cells: int) -> float:
    """Return the median day of halving of Batamote's draws, with some scenario keys changed."""
    cell_size = math.sqrt(_BATAMOTE_M2 / cells)
    scenarios = [
        scenario_of(member_sections(RECORDS["batamote"], draw), "drifting", {"cell_size": cell_size}).updated(changes)
        for draw in _DRAWS
    ]
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        return float(np.median([run.halved_on() for run in pool.map(trace, scenarios)]))


def _row(what: str, values: Sequence[int], days: Sequence[float], target: str = "") -> Row:
    case = f"Batamote halves, by {what} ({'; '.join(f'{value:,}' for value in values)})"
    return Row(case, f"on days {'; '.join(f'{day:,.0f}' for day in days)}", target)


def measure() -> Iterator[Row]:
    cells = 500, 2000, 8000
    yield _row("cells", cells, [_median_day({}, count) for count in cells], "within 30 days")

    maxima = 24, 26, 28, 30, 32, 34, 36
    climates = [{"temperature": maximum, "minimum_temperature": maximum - 10} for maximum in maxima]
    days = [_median_day({"climate": climate, "time.days": 2200}, 500) for climate in climates]
    yield _row("constant maximum in °C, with nights 10 °C cooler", maxima, days)

    totals = 100, 1000, 10_000, 100_000, 1_000_000
    days = [_median_day({"releases": [{"adults": total / 5, "count": 5}], "time.days": 1600}, 500) for total in totals]
    yield _row("weevils released", totals, days)
