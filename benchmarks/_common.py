"""What the benchmarks share."""

import time
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

SHARED_DATA = Path(__file__).parents[2] / "shared" / "data"


class Row(NamedTuple):
    case: str
    measured: str
    target: str = ""


def seconds(job: Callable[[], object]) -> float:
    began = time.perf_counter()
    job()
    return time.perf_counter() - began


def best_seconds(job: Callable[[], object], repeats: int = 3) -> float:
    """The fastest of a few warm runs; the first, which may compile, is not counted."""
    job()
    return min(seconds(job) for _ in range(repeats))
