"""Drift, held against dated satellite maps of the mats on Hartbeespoort's main basin in 2023.

The maps and their wind are not part of the package. Their folder holds ``main_basin.geojson``, ``wind_daily.csv``
(the day's highest speed in km/h, and its direction) and ``mats/mat_DATE.tif``.
"""

import datetime
from collections.abc import Callable, Iterable, Iterator
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from geohyacinth.common import InputError, WarningLog
from geohyacinth.run.engines import adapter_for, all_events
from geohyacinth.run.setup import prepare
from geohyacinth.scenario.schema import Scenario
from geohyacinth.studies.validation.climates import PRETORIA

_LONGEST_GAP_DAYS, _LEAST_COVER = 10, 0.02
_SEASON_DAYS = 140
"""From the first map until the mats collapse in winter."""
_MEAN_OF_HIGHEST = 0.6
"""A day's vector mean as a share of its highest hour: 0.58 and 0.65 in two hourly records from elsewhere."""


class _Forecast(NamedTuple):
    """Cover in each cell of water: on the map, at the end of the run, and on average over it."""

    seen: np.ndarray
    last: np.ndarray
    mean: np.ndarray
    xy: np.ndarray


def find_maps(folder: Path) -> dict[datetime.date, Path]:
    maps = sorted(folder.glob("mats/mat_????-??-??.tif"))
    if len(maps) < 4:
        raise InputError(f"{folder} holds fewer than four maps named like mats/mat_2023-01-11.tif. Check the folder.")
    return {datetime.date.fromisoformat(path.stem.removeprefix("mat_")): path for path in maps}


def _forecast(path: Path, start: datetime.date, days: int, changes: dict[str, Any]) -> _Forecast:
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
    setup = prepare(scenario, WarningLog(quiet=True))
    engine, mesh = adapter_for(scenario).start(setup, 1), setup.site.grid.mesh
    engine.run(all_events(setup))
    cells = mesh.locate_all()
    water = mesh.fraction.at(*cells) > 0.5
    fields = setup.site.infestation.cover, engine.cover(), engine.whole_run_fields()["time_covered"]
    seen, last, mean = (field.at(*cells)[water] for field in fields)
    return _Forecast(seen, last, mean, np.c_[setup.site.grid.centres(*np.nonzero(water))])


def _scores(forecasts: np.ndarray, seen: np.ndarray, xy: np.ndarray) -> list[float]:
    """Of (pairs, cells) covers: the correlations of the mats' centre to the east and the north, and their overlap."""
    centres, seen_centres = (cover @ xy / cover.sum(axis=1, keepdims=True) for cover in (forecasts, seen))
    overlap = np.minimum(forecasts, seen).sum(axis=1) / np.maximum(forecasts, seen).sum(axis=1)
    return [*(np.corrcoef(centres[:, axis], seen_centres[:, axis])[0, 1] for axis in (0, 1)), overlap.mean()]


def map_scores(
    maps: dict[datetime.date, Path], changes: dict[str, Any], each: Callable[..., Iterable[_Forecast]]
) -> Iterator[tuple[str, float, float]]:
    """What is scored, and the scores of "nothing changes" and of drift; 1 is perfect. ``each`` is a ``map``."""
    dates = list(maps)
    gaps = [(later - date).days for date, later in pairwise(dates)] + [1]
    runs = list(each(lambda date, gap: _forecast(maps[date], date, gap, changes), dates, gaps))
    pairs = [
        (run.seen, run.last, later.seen)
        for (run, later), gap in zip(pairwise(runs), gaps, strict=False)
        if gap <= _LONGEST_GAP_DAYS and min(run.seen.mean(), later.seen.mean()) >= _LEAST_COVER
    ]
    if len(pairs) < 3:
        raise InputError(f"Fewer than three maps with mats are followed by another within {_LONGEST_GAP_DAYS} days.")
    before, forecast, after = np.swapaxes(pairs, 0, 1)
    names = "east-west place of the mats (r)", "north-south place (r)", "overlap (Jaccard)"
    scores = _scores(before, after, runs[0].xy), _scores(forecast, after, runs[0].xy)
    yield from zip((f"{name}, {len(pairs)} pairs" for name in names), *scores, strict=True)

    season = _forecast(maps[dates[0]], dates[0], _SEASON_DAYS, changes)
    later = [run.seen for date, run in zip(dates, runs, strict=True) if 0 < (date - dates[0]).days <= _SEASON_DAYS]
    still, drifting = (np.corrcoef(cover, np.mean(later, axis=0))[0, 1] for cover in (season.seen, season.mean))
    yield f"where mats gather in {_SEASON_DAYS} days (r), {len(later)} maps", still, drifting
