"""Whether the printed odds and intervals hold, and how long a plan for drifting mats takes.

These take many minutes, so each can be run alone: ``python -m benchmarks.odds ponds``, ``basin`` or ``intervals``.
"""

import time
from collections.abc import Callable, Iterator
from typing import Any

import geopandas
import numpy as np
import pandas as pd
import shapely

import geohyacinth as gh
from geohyacinth.common import WarningLog
from geohyacinth.run.outcome import run_totals
from geohyacinth.run.setup import prepare
from geohyacinth.studies import calibrate, ensemble, optimise

from ._common import SHARED_DATA, Row, print_parts
from .studies import KUILSRIVER, real_pond

_MEMBERS = 200
_SURVEYS = 80


def _timed(study: Callable[..., Any], *arguments: Any, **keys: Any) -> tuple[Any, str]:
    wall, processor = time.perf_counter(), time.process_time()
    found = study(*arguments, **keys, progress=False)
    return found, f"{time.perf_counter() - wall:.0f} s, {time.process_time() - processor:.0f} s of CPU"


def _odds(site: str, scenario: gh.Scenario, target_pct: float, **access: Any) -> Row:
    plan, taken = _timed(optimise, scenario, target_pct=target_pct, **access)
    check = ensemble(plan.scenario, [], members=_MEMBERS, target_pct=target_pct, seed=1, progress=False)
    measured = (
        f"printed {plan.summary['chance']:.1%}, {_MEMBERS} other members {check.summary['chance']:.1%}; "
        f"{plan.summary['outlook'][0]['releases']}; {taken}"
    )
    return Row(f"optimise --target {target_pct:g}: {site}, {scenario.model.formulation}", measured, "within 10 points")


def ponds() -> Iterator[Row]:
    """On each water, a target that some plan can reach; and on Kuilsriver, one that needs luck."""
    kuilsriver = gh.Scenario.from_file(KUILSRIVER / "both-banks.toml")
    banks = {"access": KUILSRIVER / "banks.geojson", "access_distance": 0}
    if SHARED_DATA.is_dir():
        yield _odds("a real pond with road access", real_pond("cohort"), 92)
    for target_pct in (10, 50):
        yield _odds("Kuilsriver, both banks", kuilsriver, target_pct, **banks)


def basin() -> Iterator[Row]:
    """From the map of 11 January 2023. The temperatures are Pretoria's, and the prices the thesis's."""
    if not (folder := SHARED_DATA / "hartbeespoort").is_dir():
        return
    scenario = gh.Scenario(
        title="Hartbeespoort, main basin",
        waterbody=folder / "main_basin.geojson",
        time={"start": "2023-01-11", "days": 1080},
        climate={"temperature": [29, 28, 27, 24, 22, 19, 20, 22, 26, 27, 27, 28]},
        model={"mats": "drifting"},
        drift={"max_cover_pct": 60},  # the most that the dam has been seen to carry
        infestation={"path": folder / "mats" / "mat_2023-01-11.tif", "values": "cover"},
        wind={"file": folder / "wind_daily.csv", "units": "km/h", "factor": 0.6},  # the file has daily maxima
        economics={"preset": "thesis"},
    )
    ensemble(scenario.updated({"time.days": 2, "releases": [{"adults": 1, "count": 1}]}), members=2, progress=False)
    plan, taken = _timed(optimise, scenario, budget=200_000)
    measured = f"{plan.summary['runs']} runs, {taken}. {' '.join(plan.summary['advice'])}"
    yield Row("optimise --budget 200000: Hartbeespoort's basin, drifting, three years", measured, "300 s on two cores")


def intervals() -> Iterator[Row]:
    """A mat that grows and is attacked, seen on 15 dates with errors of 2 points.

    Each survey has its own truth, within the ranges that are searched. In some the mat fills the water.
    """

    def placed(shape: shapely.Geometry) -> geopandas.GeoSeries:
        return geopandas.GeoSeries([shape], crs=32734).translate(284_000, 6_235_000)

    site = gh.Scenario(
        waterbody=placed(shapely.box(0, 0, 30, 30)),
        time={"start": "2026-12-01", "days": 150},
        climate={"temperature": 28},
        infestation=placed(shapely.box(0, 0, 30, 6)),
        releases=[{"adults": 3000, "every_days": 56, "points": placed(shapely.MultiPoint([(8, 0.5), (22, 0.5)]))}],
    )
    random, days, held = np.random.default_rng(0), np.arange(10, 151, 10), []
    processor = time.process_time()
    for _ in range(_SURVEYS):
        truth = {"growth_max": random.uniform(0.06, 0.16), "damage_max": random.uniform(0.07, 0.14)}
        notes = WarningLog(quiet=True)
        cover = run_totals(prepare(site.updated({"parameters": truth}), notes), notes).daily["cover_area"][days] / 9
        seen = (cover + random.normal(0, 2, len(days))).clip(0, 100)
        surveys = pd.DataFrame({"date": map(site.time.date_of, days), "cover_pct": seen})
        table = calibrate(site, surveys, list(truth), hold_out=0, progress=False, threads=1).table
        held.append([row.interval_low <= truth[row.parameter] <= row.interval_high for row in table.itertuples()])
    growth, damage = np.sum(held, axis=0)
    measured = f"growth {growth} and damage {damage} times; {time.process_time() - processor:.0f} s of CPU"
    yield Row(f"calibrate: 95% intervals that hold the truth, in {_SURVEYS} synthetic surveys", measured, "about 95%")


_PARTS = {"ponds": ponds, "basin": basin, "intervals": intervals}


def measure() -> Iterator[Row]:
    for part in _PARTS.values():
        yield from part()


if __name__ == "__main__":
    print_parts(_PARTS)
