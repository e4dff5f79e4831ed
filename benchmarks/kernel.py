"""The full model on 512 x 512 cells that all breed: against the twin, the memory bandwidth and one thread."""

import os
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor

import numba
import numpy as np

from geohyacinth.engine.interface import Problem
from geohyacinth.engine.still.twin import Twin

from ._common import Row, best_seconds, seconds
from ._square import CELL_STEPS_PER_DAY, Everywhere, engine_rate, square

# Per cell and step, were each step one sweep of memory: four moving fields and three rows of the brood are
# read and written, and three rows read. Per day: 11 histories read, 5 written, 3 rows written, S read and written.
STREAMED_BYTES = 4 * (2 * 4 + 2 * 3 + 3) + 4 * (11 + 5 + 3 + 2) / 4
# The same if a whole day ran from cache: five fields read and written, and the histories.
MIN_BYTES = 4 * (2 * 5 + 11 + 5) / 4


@numba.njit(nogil=True, fastmath=True)
def _scale(values: np.ndarray, times: int) -> None:
    for _ in range(times):
        for i in range(len(values)):
            values[i] = values[i] * np.float32(0.999) + np.float32(0.1)


def _scaling_rate(floats: int, times: int, threads: int) -> float:
    """Floats read and written in a second, by threads that share nothing."""
    arrays = [np.ones(floats, np.float32) for _ in range(threads)]
    with ThreadPoolExecutor(threads) as pool:
        return threads * floats * times / best_seconds(lambda: list(pool.map(_scale, arrays, [times] * threads)))


def _compiled_afresh() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as cache:
        environment = os.environ | {"NUMBA_CACHE_DIR": cache}
        began = time.perf_counter()
        printed = subprocess.run(
            [sys.executable, "-m", "benchmarks._compile_still"],
            env=environment,
            capture_output=True,
            text=True,
            check=True,
        )
        took = time.perf_counter() - began
    kernels = printed.stdout.split("KERNEL ")[1:]
    yield Row("Starting Python and compiling the still engine, once", f"{took:.0f} s")
    packed = r"\bv?(?:fn?m(?:add|sub)\d*|add|sub|mul|div)ps\b.*[yz]mm|\bf(?:mla|add|mul|div)\b.*\.4s"
    counts = ", ".join(f"`{code.split()[0]}` {len(re.findall(packed, code))}" for code in kernels)
    yield Row("Vector arithmetic instructions in the kernels", counts, "some in each")


def _one_and_two_threads(problem: Problem) -> np.ndarray:
    """Interleaved, so that a change in the machine's load bears on both."""
    rates = [[engine_rate(problem, [Everywhere(problem)], threads) for threads in (1, 2)] for _ in range(8)]
    return np.max(rates, axis=0)


def measure() -> Iterator[Row]:
    yield from _compiled_afresh()
    problem = square(150)
    one, two = _one_and_two_threads(problem)
    yield Row("Full model, 512 × 512, two threads", f"{two / 1e6:.0f} M cell-steps/s")
    for dtype, target in ((np.float64, "25 ×"), (np.float32, "")):
        twin = Twin(problem, dtype)
        twin.adults += 6
        twin.step_day(0)
        rate = CELL_STEPS_PER_DAY / min(seconds(lambda twin=twin, day=day: twin.step_day(day)) for day in range(1, 8))
        yield Row(f"… against the NumPy twin in {dtype.__name__}", f"{two / rate:.1f} × its {rate / 1e6:.1f} M", target)
    bandwidth = 8 * _scaling_rate(50_000_000, 2, 2)
    for traffic, what, target in ((STREAMED_BYTES, "a sweep per step", "50%"), (MIN_BYTES, "a sweep per day", "")):
        limit = bandwidth / traffic
        case = f"… against {bandwidth / 1e9:.0f} GB/s of memory bandwidth, with {what} ({traffic:.0f} bytes)"
        yield Row(case, f"{two / limit:.0%} of {limit / 1e6:.0f} M", target)
    yield Row("Two threads against one", f"{two / one:.2f} ×", "1.7 ×")
    one, two = _one_and_two_threads(square(150, side=192))
    yield Row("… on 192 × 192, whose histories fit in cache", f"{two / one:.2f} ×, to {two / 1e6:.0f} M")
    ideal = _scaling_rate(2048, 1_000_000, 2) / _scaling_rate(2048, 1_000_000, 1)
    yield Row("… for a bare vector loop that shares nothing", f"{ideal:.2f} ×")
