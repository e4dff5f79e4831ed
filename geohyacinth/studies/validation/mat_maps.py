"""Drift, held against dated satellite maps of the mats on Hartbeespoort's main basin in 2023.

The maps and their wind are not part of the package. Their folder holds ``main_basin.geojson``, ``wind_daily.csv``
(the day's highest speed in km/h, and its direction) and ``mats/mat_DATE.tif``.
"""

import datetime
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from geohyacinth.common import InputError
from geohyacinth.run.engines import adapter_for, all_events
from geohyacinth.run.setup import Setup
from geohyacinth.scenario.schema import Scenario
from geohyacinth.studies.core.job import RunOutput
from geohyacinth.studies.core.run_queue import RunQueue, Task
from geohyacinth.studies.validation.climates import PRETORIA

_LONGEST_GAP_DAYS = 10
_LEAST_COVER = 0.02
"""Two maps make a pair if they are at most _LONGEST_GAP_DAYS apart, and both have this share of the water under mat."""
_SEASON_DAYS = 140
"""The days from the first map until the mats collapse in winter."""
_MEAN_OF_HIGHEST = 0.6
"""A day's vector mean as a share of its highest hour. It was 0.58 and 0.65 in two hourly records from elsewhere."""
_PAIR_SCORES = ("east-west place of the mats (r)", "north-south place (r)", "overlap (Jaccard)")


class MapScore(NamedTuple):
    """What is scored, and the scores of "nothing changes" and of drifting mats. A score of 1 is perfect."""

    what: str
    nothing_changes: float
    drifting: float


class _Forecast(NamedTuple):
    """A run from one map. Each array has a row for each cell of water.

    Attributes:
        seen: The share under mat on the map.
        last: The share under mat at the end of the run.
        mean: The mean share over the run.
        xy: The centre of the cell, in metres.
    """

    seen: np.ndarray
    last: np.ndarray
    mean: np.ndarray
    xy: np.ndarray


@dataclass(frozen=True)
class _Mapping:
    """The ``Job.method`` whose arrays are those of a ``_Forecast``."""

    def __call__(self, setup: Setup) -> RunOutput:
        engine = adapter_for(setup.scenario).start(setup, 1)
        engine.run(all_events(setup))
        grid = setup.site.grid
        cells = grid.mesh.locate_all()
        is_water = grid.mesh.fraction.at(*cells) > 0.5
        covers = {
            "seen": setup.site.infestation.cover,
            "last": engine.cover(),
            "mean": engine.whole_run_fields()["time_covered"],
        }
        arrays = {name: cover.at(*cells)[is_water] for name, cover in covers.items()}
        return RunOutput({}, arrays | {"xy": np.c_[grid.centres(*np.nonzero(is_water))]})


def find_maps(folder: Path) -> dict[datetime.date, Path]:
    """Return the maps in a folder by their dates, or raise an InputError if there are too few."""
    maps = sorted(folder.glob("mats/mat_????-??-??.tif"))
    if len(maps) < 4:
        raise InputError(f"{folder} holds fewer than four maps named like mats/mat_2023-01-11.tif. Check the folder.")
    return {datetime.date.fromisoformat(path.stem.removeprefix("mat_")): path for path in maps}


def _task(path: Path, start: datetime.date, days: int, changes: dict[str, Any]) -> Task:
    """Return the run that starts from the map at ``path``. ``changes`` are keys of ``[drift]``."""
    folder = path.parent.parent
    scenario = Scenario(
        waterbody=folder / "main_basin.geojson",
        time={"start": start, "days": days},
        climate=PRETORIA,
        infestation={"path": path, "values": "cover"},
        wind={"file": folder / "wind_daily.csv", "units": "km/h", "factor": _MEAN_OF_HIGHEST},
        model={"mats": "drifting"},
        drift={"max_cover_pct": 60} | changes,
    )
    return Task.on_own_site(scenario, _Mapping())


def _pair_scores(forecasts: np.ndarray, seen: np.ndarray, xy: np.ndarray) -> list[float]:
    """Return the ``_PAIR_SCORES`` of forecast covers against those that were seen. Both are (pairs, cells)."""
    centres = forecasts @ xy / forecasts.sum(axis=1, keepdims=True)
    seen_centres = seen @ xy / seen.sum(axis=1, keepdims=True)
    east_west = np.corrcoef(centres[:, 0], seen_centres[:, 0])[0, 1]
    north_south = np.corrcoef(centres[:, 1], seen_centres[:, 1])[0, 1]
    overlap = np.minimum(forecasts, seen).sum(axis=1) / np.maximum(forecasts, seen).sum(axis=1)
    return [float(east_west), float(north_south), float(overlap.mean())]


def map_scores(maps: dict[datetime.date, Path], changes: dict[str, Any], queue: RunQueue) -> Iterator[MapScore]:
    """Forecast each map from the one before it, and the whole season from the first, and score the forecasts.

    Args:
        maps: The result of ``find_maps``.
        changes: Keys of ``[drift]`` to replace the defaults.
        queue: Makes one run for each map, and one more.

    Yields:
        The three scores of the pairs of maps, and then that of where mats gather.
    """
    dates = list(maps)
    # The last map starts a run of one day, which serves only to read it.
    gaps = [(later - date).days for date, later in pairwise(dates)] + [1]
    spans = [*zip(dates, gaps, strict=True), (dates[0], _SEASON_DAYS)]
    outputs = queue.all((_task(maps[date], date, days, changes) for date, days in spans), "Comparing the maps")
    *runs, season = (_Forecast(**output.arrays) for output in outputs)

    pairs = [
        (run.seen, run.last, later.seen)
        for (run, later), gap in zip(pairwise(runs), gaps, strict=False)
        if gap <= _LONGEST_GAP_DAYS and min(run.seen.mean(), later.seen.mean()) >= _LEAST_COVER
    ]
    if len(pairs) < 3:
        raise InputError(f"Fewer than three maps with mats are followed by another within {_LONGEST_GAP_DAYS} days.")
    before, forecast, after = np.swapaxes(pairs, 0, 1)
    unchanged = _pair_scores(before, after, season.xy)
    drifted = _pair_scores(forecast, after, season.xy)
    for name, one, other in zip(_PAIR_SCORES, unchanged, drifted, strict=True):
        yield MapScore(f"{name}, {len(pairs)} pairs", one, other)

    later = [run.seen for date, run in zip(dates, runs, strict=True) if 0 < (date - dates[0]).days <= _SEASON_DAYS]
    gathered = np.mean(later, axis=0)
    yield MapScore(
        f"where mats gather in {_SEASON_DAYS} days (r), {len(later)} maps",
        float(np.corrcoef(season.seen, gathered)[0, 1]),
        float(np.corrcoef(season.mean, gathered)[0, 1]),
    )
