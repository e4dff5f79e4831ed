"""What the benchmarks share."""

import logging
import sys
import time
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import NamedTuple

SHARED_DATA = Path(__file__).parents[2] / "shared" / "data"


class Row(NamedTuple):
    case: str
    measured: str
    target: str = ""


def print_parts(parts: Mapping[str, Callable[[], Iterable[Row]]]) -> None:
    """Measure the parts that the command line names, or all, and print them as rows of a Markdown table."""
    logging.getLogger("geohyacinth").setLevel(logging.ERROR)
    for name in sys.argv[1:] or parts:
        for row in parts[name]():
            print(f"| {row.case} | {row.measured} | {row.target} |", flush=True)


def seconds(job: Callable[[], object]) -> float:
    began = time.perf_counter()
    job()
    return time.perf_counter() - began


def best_seconds(job: Callable[[], object], repeats: int = 3) -> float:
    """The fastest of a few warm runs; the first, which may compile, is not counted."""
    job()
    return min(seconds(job) for _ in range(repeats))
