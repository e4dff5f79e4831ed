"""The optimiser's result."""

from dataclasses import dataclass
from pathlib import Path

import geopandas
import pandas as pd
from matplotlib.figure import Figure

from geohyacinth.common import decimals_for
from geohyacinth.report.crew import files as crew_files
from geohyacinth.report.crew.plan import CrewPlan
from geohyacinth.scenario.schema import Scenario
from geohyacinth.studies.board.page import write_page
from geohyacinth.studies.core.outlook import save_site
from geohyacinth.studies.core.plan_table import BEST, CHEAPER, plans_text
from geohyacinth.studies.core.study import Study
from geohyacinth.studies.optimisation.figure import Drawing, plot_optimisation

_PAGE_FILES = ("optimise-courses.csv", "optimise-site.gpkg")
_CHEAPER_PREFIX = "cheaper-"
_CHEAPER_FILES = ("cheaper.toml", *(_CHEAPER_PREFIX + name for name in crew_files.FILES))


@dataclass(repr=False, eq=False)
class Optimisation(Study):
    """``table`` sets the best plan beside no control, the scenario's own plan, an evenly spaced and a cheaper one.

    ``scenario`` is the best plan, ready to run. ``points`` are its places and ``schedule`` its releases by
    date. ``front`` holds the plans that no cheaper plan beats; with a target, no plan with fewer insects.
    ``cheaper`` is the cheapest plan found with nine tenths of the effect, or None if that saves little.
    """

    _name = "optimise"
    _other_files = ("optimise.html", "best.toml", *crew_files.FILES, "front.csv", *_PAGE_FILES)
    _occasional_files = _CHEAPER_FILES
    scenario: Scenario
    points: geopandas.GeoDataFrame
    schedule: pd.DataFrame
    front: pd.DataFrame
    cheaper: Scenario | None
    _crews: dict[str, CrewPlan]
    _drawing: Drawing

    def plot(self) -> Figure:
        return plot_optimisation(self, self._crews[BEST], self._drawing)

    def _table_text(self) -> str:
        decimals = decimals_for(self.table["mean_biomass_pct"])
        return plans_text(self.table, self._drawing.measure, decimals, self.summary)

    def _tables(self) -> dict[str, pd.DataFrame]:
        return {"front.csv": self.front, "optimise-courses.csv": self._drawing.courses}

    def _save_page(self, folder: Path) -> None:
        write_page(folder, study=self._name)

    def _save_plan(self, folder: Path, name: str, scenario: Scenario, file: str, prefix: str) -> None:
        crew_files.write_crew_files(self._crews[name], folder, prefix)
        changes = {"releases.points": folder / f"{prefix}points.gpkg"} if scenario.releases else {}
        scenario.updated(changes).to_file(folder / file)

    def _save_others(self, folder: Path) -> list[str]:
        save_site(folder / "optimise-site.gpkg", self._crews[BEST])
        self._save_plan(folder, BEST, self.scenario, "best.toml", "")
        if self.cheaper is None:  # an earlier search's plan would pass for this one's
            (folder / _CHEAPER_FILES[0]).unlink(missing_ok=True)
            crew_files.remove_crew_files(folder, _CHEAPER_PREFIX)
            return []
        self._save_plan(folder, CHEAPER, self.cheaper, _CHEAPER_FILES[0], _CHEAPER_PREFIX)
        return list(_CHEAPER_FILES)
