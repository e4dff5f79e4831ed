"""A release plan as a crew sees it: named points, dated visits, and the insects to have ready."""

import datetime
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Self

import geopandas
import numpy as np
import pandas as pd
import shapely
from pyproj import CRS

from geohyacinth.biology.agents import prefixed
from geohyacinth.biology.species_file import WEEVIL
from geohyacinth.common import counted, date_text
from geohyacinth.report.crew.surveys import Survey, adults_per_plant, findable_adults, survey_calendar
from geohyacinth.run.setup import RunInputs
from geohyacinth.storage.result_file import StoredRun, stored_shapes

_DRAWN = ("water", "accessible_shore", "treated")


def _interval_text(days: int) -> str:
    if days % 7:
        return "every day" if days == 1 else f"every {days} days"
    return "every week" if days == 7 else f"every {days // 7} weeks"


@dataclass(frozen=True)
class CrewPlan:
    """What a crew is to do.

    Attributes:
        title: The name of the site.
        shapes: The ``water``, and whatever else of the site the map shows.
        points: A ``name`` for each place.
        releases: A row for each release, in order of date: ``visit``, ``date``, ``point``, ``adults``, and ``latitude``
            and ``longitude`` in degrees of WGS 84. Unless all are of the weevil, this and ``points`` have ``agent``.
        surveys: The counts to make afterwards.
        for_update: Whether ``update`` can read those counts. Otherwise ``calibrate`` can.
    """

    title: str
    shapes: dict[str, shapely.Geometry]
    points: geopandas.GeoDataFrame
    releases: pd.DataFrame
    surveys: tuple[Survey, ...] = ()
    for_update: bool = False

    @property
    def crs(self) -> CRS:
        """The coordinate system of the points and shapes."""
        return self.points.crs

    @property
    def names_agents(self) -> bool:
        """Whether any release is of another agent than the weevil, so that each must say which it is of."""
        return "agent" in self.releases

    @classmethod
    def of(
        cls, title: str, shapes: Mapping[str, shapely.Geometry], crs: CRS, xy: np.ndarray, releases: pd.DataFrame
    ) -> Self:
        """Name the places of some ``releases``: rows of ``date``, ``agent``, ``adults`` and ``place`` in ``xy``."""
        releases = releases[releases["adults"] > 0].sort_values(["date", "place"], kind="stable")
        used, point = np.unique(releases["place"].to_numpy(int), return_inverse=True)
        names = np.array([f"P{number:0{len(str(len(used)))}}" for number in range(1, len(used) + 1)], str)
        points = geopandas.GeoDataFrame({"name": names}, geometry=shapely.points(xy[used]), crs=crs)
        degrees = points.geometry.to_crs(4326)
        adults = releases["adults"].to_numpy()
        agents = {}
        if (releases["agent"] != WEEVIL).any():
            agents = {"agent": releases["agent"].to_numpy()}
            points["agent"] = releases.groupby("place")["agent"].first().to_numpy()
        table = {
            "visit": np.unique(releases["date"], return_inverse=True)[1] + 1,
            "date": releases["date"].to_numpy(),
            "point": names[point],
            **agents,
            "adults": adults if (adults % 1).any() else adults.astype(int),
            "latitude": degrees.y.to_numpy()[point].round(8),
            "longitude": degrees.x.to_numpy()[point].round(8),
        }
        return cls(title, {name: shapes[name] for name in _DRAWN if name in shapes}, points, pd.DataFrame(table))

    @classmethod
    def planned(cls, title: str, shapes: Mapping[str, shapely.Geometry], crs: CRS, inputs: RunInputs) -> Self:
        """Return the releases that a scenario asks for."""
        programmes = inputs.programmes
        firsts = np.cumsum([0, *(len(programme.xy) for programme in programmes)])
        rows = [np.c_[p.day, first + p.point, p.adults] for p, first in zip(programmes, firsts, strict=False)]
        day, place, adults = np.concatenate([np.empty((0, 3)), *rows]).T
        dates = np.datetime64(inputs.scenario.time.start) + day.astype(int)
        xy = np.concatenate([np.empty((0, 2)), *(programme.xy for programme in programmes)])
        agents = [programme.agent for programme in programmes for _ in programme.day]
        releases = pd.DataFrame({"date": dates, "place": place, "agent": agents, "adults": adults})
        return cls.of(title, shapes, crs, xy, releases)

    @classmethod
    def made_in(cls, result: StoredRun) -> Self:
        """Return the releases of a run, each at its planned point. The crew will see where the weed really lies."""
        made = result.releases
        shapes = stored_shapes(result)
        xy = shapely.get_coordinates(shapes["release_points"])
        place = np.empty(len(made), int)
        first = 0
        for _, rows in made.groupby("programme"):
            first = _first_point(xy, rows, first)
            place[rows.index] = first + rows["point"] - 1
            first += rows["point"].max()
        releases = pd.DataFrame(
            {"date": made["date"], "place": place, "agent": made["agent"], "adults": made["adults"]}
        )
        plan = cls.of(result.summary["title"], shapes, result.crs, xy, releases)

        biomass_kg = result.daily["total_biomass"].to_numpy()
        plant_mass = result.scenario["parameters"].get("plant_mass", 1.0)
        loads = {}
        for agent in dict.fromkeys(made["agent"]):
            adults = findable_adults(agent, result.daily[f"total_{prefixed(agent, 'adults')}"].to_numpy(), biomass_kg)
            loads[agent] = adults_per_plant(adults, biomass_kg, plant_mass)[None]
        start = datetime.date.fromisoformat(result.summary["start"])
        return plan.with_surveys(start, loads, for_update=result.summary["formulation"] == "field")

    def with_surveys(self, start: datetime.date, loads: Mapping[str, np.ndarray], *, for_update: bool) -> Self:
        """Return the plan with the counts to make after its first release.

        Args:
            start: The date of day 0.
            loads: For each agent, the (runs, days) adults on a plant.
            for_update: Whether ``update`` can read the counts.
        """
        if self.releases.empty:
            return self
        first_day = (self.releases["date"].iloc[0].date() - start).days
        return replace(self, surveys=tuple(survey_calendar(start, first_day, loads)), for_update=for_update)

    def of_agent(self, agent: str) -> Self:
        """Return the releases of one agent, with their points."""
        if not self.names_agents:
            return self if agent == WEEVIL else replace(self, points=self.points[:0], releases=self.releases[:0])
        points = self.points[self.points["agent"] == agent]
        return replace(self, points=points, releases=self.releases[self.releases["agent"] == agent])

    def visits(self) -> pd.DataFrame:
        """Return a row for each visit: its ``date``, ``points`` and ``adults``."""
        by_visit = self.releases.groupby("visit")
        return by_visit.agg(date=("date", "first"), points=("point", "nunique"), adults=("adults", "sum")).reset_index()

    def _rearing_of_one_agent(self) -> pd.DataFrame:
        visits = self.visits()
        return pd.DataFrame(
            {
                "visit": visits["visit"],
                "ready_by": visits["date"],
                **({"agent": self.releases["agent"].iloc[0]} if self.names_agents else {}),
                "adults": visits["adults"],
                "days_since_last_visit": visits["date"].diff().dt.days.astype("Int64"),
                "adults_so_far": visits["adults"].cumsum(),
            }
        )

    def _by_agent(self) -> list[Self]:
        return [self.of_agent(agent) for agent in self.releases["agent"].unique()] if self.names_agents else [self]

    def rearing_calendar(self) -> pd.DataFrame:
        """Return, for each visit and agent, the adults to have ready, the days to rear them, and the total so far."""
        calendars = map(CrewPlan._rearing_of_one_agent, self._by_agent())
        return pd.concat(calendars).sort_values("visit", kind="stable", ignore_index=True)

    def in_words(self) -> str:
        """Describe the releases, as in "500 adults at each of 4 points, once, on 1 Dec 2026"."""
        if self.releases.empty:
            return "no releases"
        return "; and ".join(map(CrewPlan._one_agent_in_words, self._by_agent()))

    def _one_agent_in_words(self) -> str:
        adult = f"{self.releases['agent'].iloc[0]} adult" if self.names_agents else "adult"
        visits = self.visits()
        adults = self.releases["adults"]
        where = "one point" if len(self.points) == 1 else f"each of {len(self.points):,} points"
        if adults.nunique() > 1:
            what = f"{counted(adults.sum(), adult)} in all at {counted(len(self.points), 'point')}"
        else:
            what = f"{counted(adults.iloc[0], adult)} at {where}"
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
    """Return where a programme's points begin among the planned points of all programmes.

    A result does not say how many points each had, and some may have had no release. But it does say how far each
    release moved from its point, and only the right beginning agrees with that.
    """
    made = made.drop_duplicates("point")
    point = made["point"].to_numpy() - 1
    places = shapely.get_coordinates(made.geometry.to_numpy())
    candidates = range(earliest, len(xy) - point.max())
    moved = made["moved_m"].to_numpy()
    return min(candidates, key=lambda first: np.abs(np.hypot(*(xy[first + point] - places).T) - moved).max().round(2))
