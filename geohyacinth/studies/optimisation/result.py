"""The optimiser's result."""

from dataclasses import dataclass
from pathlib import Path

import geopandas
import pandas as pd
from matplotlib.figure import Figure

from geohyacinth.biology.agents import agent_name
from geohyacinth.common import aligned, decimals_for
from geohyacinth.report.crew import files as crew_files
from geohyacinth.report.crew.plan import CrewPlan
from geohyacinth.scenario.schema import Scenario, given_keys
from geohyacinth.studies.board.page import write_page
from geohyacinth.studies.core.outlook import save_site
from geohyacinth.studies.core.plan_table import BEST, CHEAPER, plans_text
from geohyacinth.studies.core.study import Study
from geohyacinth.studies.core.time_for_money import time_for_money_rows
from geohyacinth.studies.optimisation.figure import Drawing, plot_optimisation

_PAGE_FILES = ("optimise-courses.csv", "optimise-site.gpkg")
_CHEAPER_PREFIX = "cheaper-"
_CHEAPER_FILES = ("cheaper.toml", *(_CHEAPER_PREFIX + name for name in crew_files.FILES))


@dataclass(repr=False, eq=False)
class Optimisation(Study):
    """The result of ``optimise``. ``save`` also writes the board's page, the crew's files and the plan as best.toml.

    Attributes:
        table: The best plan beside no control, the scenario's own plan, and any evenly spaced or cheaper one.
        summary: The main figures. Under the field formulation, ``halved_dates`` is the range of the collapse, and
            ``time_for_money`` gives the months that larger and smaller plans gain or lose.
        scenario: The best plan, ready to run.
        points: Its named places.
        schedule: Its releases, by date.
        front: The plans that no cheaper plan beats; or, with a target, no plan with fewer insects.
        cheaper: The cheapest plan found with nine tenths of the effect, or None if that saves little.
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
        """Draw the plans by their effort and effect, the course of the best, and its map."""
        return plot_optimisation(self, self._crews[BEST], self._drawing)

    def _table_text(self) -> str:
        decimals = decimals_for(self.table["mean_biomass_pct"])
        plans = plans_text(self.table, self._drawing.measure, decimals, self.summary)
        bought = time_for_money_rows(self.summary)
        return (
            f"{plans}\n\nWhat time money buys, where the insects do as usual:\n{aligned(bought)}" if bought else plans
        )

    def _tables(self) -> dict[str, pd.DataFrame]:
        return {"front.csv": self.front, "optimise-courses.csv": self._drawing.courses}

    def _save_page(self, folder: Path) -> None:
        write_page(folder, study=self._name)

    def _save_plan(self, folder: Path, name: str, scenario: Scenario, file: str, prefix: str) -> None:
        crew_files.write_crew_files(self._crews[name], folder, prefix)
        releases = given_keys(scenario).get("releases", [])
        agents = [agent_name(section.agent) for section in scenario.releases]
        if agents[:1] == [self.summary["agent"]]:
            points: dict[str, object] = {"path": folder / f"{prefix}points.gpkg"}
            if len(set(agents)) > 1:  # the crew's points are those of all agents
                points["where"] = f"agent = '{agents[0]}'"
            scenario = scenario.updated({"releases": [{**releases[0], "points": points}, *releases[1:]]})
        scenario.to_file(folder / file)

    def _save_others(self, folder: Path) -> list[str]:
        save_site(folder / "optimise-site.gpkg", self._crews[BEST])
        self._save_plan(folder, BEST, self.scenario, "best.toml", "")
        if self.cheaper is None:  # an earlier search's plan would pass for this one's
            (folder / _CHEAPER_FILES[0]).unlink(missing_ok=True)
            crew_files.remove_crew_files(folder, _CHEAPER_PREFIX)
            return []
        self._save_plan(folder, CHEAPER, self.cheaper, _CHEAPER_FILES[0], _CHEAPER_PREFIX)
        return list(_CHEAPER_FILES)
