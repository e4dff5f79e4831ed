"""The optimiser's result, and the files that a crew takes to the field."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import geopandas
import numpy as np
import pandas as pd
import shapely
from matplotlib.figure import Figure

from geohyacinth.common import decimals_for, replacing
from geohyacinth.common.geopackage import write_geopackage
from geohyacinth.scenario.schema import Scenario
from geohyacinth.scenario.sections.site import TimeSection
from geohyacinth.studies.core.plan_table import plans_text
from geohyacinth.studies.core.study import Study
from geohyacinth.studies.optimisation.designs import ReleaseSchedule
from geohyacinth.studies.optimisation.figure import plot_optimisation
from geohyacinth.studies.optimisation.places import Places


def crew_schedule(
    plan: ReleaseSchedule, places: Places, time: TimeSection
) -> tuple[geopandas.GeoDataFrame, pd.DataFrame]:
    """The points, and one row for each release to make."""
    shapes = geopandas.GeoSeries(shapely.points(places.release_xy(plan.places)), crs=places.shore.crs)
    number, degrees = np.arange(len(shapes)), shapes.to_crs(4326)
    names = np.array([f"P{i + 1:0{len(str(len(shapes)))}}" for i in number], str)
    points = geopandas.GeoDataFrame({"name": names, "group": number % plan.rotate + 1}, geometry=shapes)
    served = plan.served()
    visit = np.repeat(np.arange(len(served)), [len(group) for group in served]).astype(int)
    point = np.concatenate([np.empty(0, int), *served])
    schedule = {
        "visit": visit + 1,
        "date": np.datetime64(time.start) + np.array(plan.days, int)[visit],
        "point": names[point],
        "adults": plan.adults,
        "latitude": degrees.y.to_numpy()[point].round(8),
        "longitude": degrees.x.to_numpy()[point].round(8),
    }
    return points, pd.DataFrame(schedule)


@dataclass(repr=False, eq=False)
class Optimisation(Study):
    """``table`` sets the best plan beside no control, the scenario's own plan and an evenly spaced one.

    ``scenario`` is the best plan, ready to run. ``points`` are its places and ``schedule`` its releases by
    date. ``front`` holds the plans that no cheaper plan beats; with a target, no plan with fewer insects.
    """

    _name = "optimise"
    _other_files = ("best.toml", "points.gpkg", "points.gpx", "schedule.csv", "front.csv")
    scenario: Scenario
    points: geopandas.GeoDataFrame
    schedule: pd.DataFrame
    front: pd.DataFrame
    _drawing: dict[str, Any]

    def plot(self) -> Figure:
        return plot_optimisation(self, self.points, self.schedule, self.front, **self._drawing)

    def _table_text(self) -> str:
        decimals = decimals_for(self.table["mean_biomass_pct"])
        return plans_text(self.table, self._drawing["measure"], decimals, self.summary["currency"])

    def _tables(self) -> dict[str, pd.DataFrame]:
        return {"front.csv": self.front, "schedule.csv": self.schedule}

    def _save_others(self, folder: Path) -> None:
        write_geopackage(folder / "points.gpkg", {"points": self.points}, {"points": "Point"})
        with replacing(folder / "points.gpx") as temporary:
            waypoints = self.points[["name", "geometry"]].to_crs(4326)
            waypoints.to_file(temporary, driver="GPX", layer="waypoints", geometry_type="Point")
        changes = {"releases.points": folder / "points.gpkg"} if self.scenario.releases else {}
        self.scenario.updated(changes).to_file(folder / "best.toml")
