"""Small jobs, where starting up is most of the time."""

import os
import tempfile
from collections.abc import Iterator
from pathlib import Path

import geohyacinth as gh
from geohyacinth.common import bundled

from ._command import run_command
from ._common import Row, best_seconds


def measure() -> Iterator[Row]:
    scenario = gh.Scenario.from_file(bundled("data") / "kuilsriver/scenario.toml")
    took = best_seconds(lambda: gh.simulate(scenario, progress=False), 30)
    yield Row("Kuilsriver, 720 days, in process, from its files to NetCDF", f"{took:.3f} s", "0.1 s")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        environment = os.environ | {"NUMBA_CACHE_DIR": str(folder / "cache")}
        for when, target in (("the first time", "45 s"), ("warm", "10 s")):
            cost = run_command("demo", folder=folder, environment=environment)
            yield Row(f"`geohyacinth demo`, {when}", f"{cost.seconds:.1f} s", target)
        took = min(run_command("--help", folder=folder).seconds for _ in range(3))
        yield Row("`geohyacinth --help`", f"{took:.2f} s", "0.4 s")
