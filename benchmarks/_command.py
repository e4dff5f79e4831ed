"""Timing a whole command, with its peak memory."""

import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import psutil


class Cost(NamedTuple):
    seconds: float
    peak_gb: float

    def __str__(self) -> str:
        return f"{self.seconds:.1f} s, {self.peak_gb:.2f} GB"


def run_command(*arguments: object, folder: Path, environment: dict[str, str] | None = None) -> Cost:
    line = [sys.executable, "-m", "geohyacinth", *map(str, arguments)]
    began, peak = time.perf_counter(), 0
    with (folder / "log.txt").open("w") as log:
        process = psutil.Popen(line, cwd=folder, env=environment, stdout=log, stderr=subprocess.STDOUT)
        while process.poll() is None:
            with suppress(psutil.Error):
                peak = max(peak, process.memory_info().rss)
            time.sleep(0.02)
    if process.returncode:
        raise RuntimeError((folder / "log.txt").read_text())
    return Cost(time.perf_counter() - began, peak / 1e9)
