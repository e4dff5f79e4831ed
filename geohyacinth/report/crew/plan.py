"""A release plan as a crew sees it: named points, dated visits, and the insects to have ready."""

import datetime
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

import geopandas
import numpy as np
import pandas as pd
import shapely
from pyproj import CRS

from geohyacinth.common import counted, date_text
from geohyacinth.run.setup import RunInputs
from geohyacinth.storage.result_file import StoredRun, stored_shapes

_DRAWN = ("water", "accessible_shore", "treated")


def _interval_text(days: int) -> str:
    if days % 7:
        return "every day" if days == 1 else f"every {days} days"
    return "every week" if days == 7 else f"every {days // 7} weeks"


@dataclass(frozen=True)
class CrewPlan:
    """``points`` has a ``name`` for each place. ``releases`` has a row for each release, in order of date:
    ``visit``, ``date``, ``point``, ``adults``, and ``latitude`` and ``longitude`` in degrees of WGS 84.
    """

    title: str
    shapes: dict[str, shapely.Geometry]
    """The ``water``, and whatever else of the site the map shows."""
    points: geopandas.GeoDataFrame
    releases: pd.DataFrame

    @property
    def crs(self) -> CRS:
        return self.points.crs

    @classmethod
    def of(
        cls, title: str, shapes: Mapping[str, shapely.Geometry], crs: CRS, xy: np.ndarray, releases: pd.DataFrame
    ) -> Self:
        """``releases`` has ``date``, ``adults``, and ``place``, which is a row of ``xy``."""
        releases = releases[releases["adults"] > 0].sort_values(["date", "place"], kind="stable")
        used, point = np.unique(releases["place"].to_numpy(int), return_inverse=True)
        names = np.array([f"P{number:0{len(str(len(used)))}}" for number in range(1, len(used) + 1)], str)
        points = geopandas.GeoDataFrame({"name": names}, geometry=shapely.points(xy[used]), crs=crs)
        degrees, adults = points.geometry.to_crs(4326), releases["adults"].to_numpy()
        table = {
            "visit": np.unique(releases["date"], return_inverse=True)[1] + 1,
            "date": releases["date"].to_numpy(),
            "point": names[point],
            "adults": adults if (adults % 1).any() else adults.astype(int),
            "latitude": degrees.y.to_numpy()[point].round(8),
            "longitude": degrees.x.to_numpy()[point].round(8),
        }
        return cls(title, {name: shapes[name] for name in _DRAWN if name in shapes}, points, pd.DataFrame(table))

    @classmethod
    def planned(cls, title: str, shapes: Mapping[str, shapely.Geometry], crs: CRS, inputs: RunInputs) -> Self:
        """The releases that a scenario asks for."""
        programmes = inputs.programmes
        firsts = np.cumsum([0, *(len(programme.xy) for programme in programmes)])
        rows = [np.c_[p.day, first + p.point, p.adults] for p, first in zip(programmes, firsts, strict=False)]
        day, place, adults = np.concatenate([np.empty((0, 3)), *rows]).T
        dates = np.datetime64(inputs.scenario.time.start) + day.astype(int)
        xy = np.concatenate([np.empty((0, 2)), *(programme.xy for programme in programmes)])
        return cls.of(title, shapes, crs, xy, pd.DataFrame({"date": dates, "place": place, "adults": adults}))

    @classmethod
    def made_in(cls, result: StoredRun) -> Self:
        """The releases of a run, each at its planned point: where the weed will really lie is the crew's to see."""
        made, shapes = result.releases, stored_shapes(result)
        xy = shapely.get_coordinates(shapes["release_points"])
        place = np.empty(len(made), int)
        first = 0
        for _, rows in made.groupby("programme"):
            first = _first_point(xy, rows, first)
            place[rows.index] = first + rows["point"] - 1
            first += rows["point"].max()
        releases = pd.DataFrame({"date": made["date"], "place": place, "adults": made["adults"]})
        return cls.of(result.summary["title"], shapes, result.crs, xy, releases)

    def visits(self) -> pd.DataFrame:
        """A row for each visit: its ``date``, ``points`` and ``adults``."""
        by_visit = self.releases.groupby("visit")
        return by_visit.agg(date=("date", "first"), points=("point", "nunique"), adults=("adults", "sum")).reset_index()

    def rearing_calendar(self) -> pd.DataFrame:
        """For each visit, the adults to have ready, the days that there are to rear them, and the total so far."""
        visits = self.visits()
        return pd.DataFrame(
            {
                "visit": visits["visit"],
                "ready_by": visits["date"],
                "adults": visits["adults"],
                "days_since_last_visit": visits["date"].diff().dt.days.astype("Int64"),
                "adults_so_far": visits["adults"].cumsum(),
            }
        )

    def in_words(self) -> str:
        if self.releases.empty:
            return "no releases"
        visits, adults = self.visits(), self.releases["adults"]
        where = "one point" if len(self.points) == 1 else f"each of {len(self.points):,} points"
        if adults.nunique() > 1:
            what = f"{counted(adults.sum(), 'adult')} in all at {counted(len(self.points), 'point')}"
        else:
            what = f"{counted(adults.iloc[0], 'adult')} at {where}"
        if visits["points"].min() < len(self.points):
            what += ", which take turns"
        dates: list[datetime.date] = list(visits["date"].dt.date)
        if len(dates) == 1:
            return f"{what}, once, on {date_text(dates[0])}"
        if len(dates) == 2:
            return f"{what}, on {date_text(dates[0])} and {date_text(dates[1])}"
        gaps = set(visits["date"].diff().dt.days[1:].astype(int))
        rhythm = f"{_interval_text(gaps.pop())}, " if len(gaps) == 1 else ""
        return f"{what}, {rhythm}on {len(dates):,} visits from {date_text(dates[0])} to {date_text(dates[-1])}"


def _first_point(xy: np.ndarray, made: geopandas.GeoDataFrame, earliest: int) -> int:
    """Where a programme's points begin among the planned points of all programmes.

    A result does not say how many points each had, and some may have had no release. But it does say how far each
    release moved from its point, and only the right beginning agrees with that.
    """
    made = made.drop_duplicates("point")
    point, places = made["point"].to_numpy() - 1, shapely.get_coordinates(made.geometry.to_numpy())
    candidates = range(earliest, len(xy) - point.max())
    moved = made["moved_m"].to_numpy()
    return min(candidates, key=lambda first: np.abs(np.hypot(*(xy[first + point] - places).T) - moved).max().round(2))
