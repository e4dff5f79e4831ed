"""Running the fishery: from its scenario to a trajectory, the equilibria and the harvesting rule."""

from collections.abc import Mapping
from dataclasses import dataclass
from os import PathLike
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from geohyacinth.common import WarningLog, check_named
from geohyacinth.common.home import expand_home
from geohyacinth.related.core.scenario import ScenarioSource, load_related
from geohyacinth.related.fishery_model.control import with_and_without_control
from geohyacinth.related.fishery_model.equilibria import equilibria
from geohyacinth.related.fishery_model.harvest import harvesting_rule
from geohyacinth.related.fishery_model.model import Fishery, trajectory
from geohyacinth.related.fishery_model.plot import draw
from geohyacinth.related.fishery_model.schema import DAYS_IN, FisheryScenario
from geohyacinth.related.fishery_model.text import describe
from geohyacinth.scenario.loading import input_files
from geohyacinth.tables.writer import write_csv

_ROWS = 501


@dataclass(frozen=True, repr=False, eq=False)
class FisheryResult:
    """A finished run of the fishery. Print it for its equilibria and its harvesting rule."""

    trajectory: pd.DataFrame
    """Fish, effort and catch over time."""
    summary: dict[str, Any]
    """The catch, and the equilibria and the harvesting rule of each case."""

    def plot(self) -> Figure:
        """Return a Matplotlib figure of the fish and the catch over time."""
        return draw(self.trajectory, self.summary)

    def __repr__(self) -> str:
        return describe(self.summary)


def _trajectory(scenario: FisheryScenario, warn: WarningLog) -> pd.DataFrame:
    model = Fishery.of(scenario)
    start = (scenario.weed_zone.start, scenario.open_water.start)
    if scenario.hyacinth is None:
        times = np.linspace(0, scenario.time.duration or 0, _ROWS)
        return pd.DataFrame({"time": times, **trajectory(model, start, times)})
    table = with_and_without_control(model, sum(start), scenario.hyacinth.result, DAYS_IN[scenario.time.unit])
    warn(
        "uncalibrated",
        "The catch with and without control is geohyacinth's own extension of the published fishery model, "
        "and has not been calibrated. Do not use it as a forecast.",
    )
    return table


def fishery(
    scenario: ScenarioSource = None,
    output: str | PathLike[str] | None = None,
    *,
    changes: Mapping[str, Any] | None = None,
) -> FisheryResult:
    """Run the two-zone fishery of Mpele, Nkansah-Gyekye and Makinde (2014). docs/reference/related.md lists the keys.

    Args:
        scenario: A TOML file, or a dict of its sections. By default the paper's example.
        output: A CSV file to write the trajectory to.
        changes: Keys to change, such as ``{"fishing.effort": 20, "hyacinth.result": "dam.nc"}``.

    Returns:
        An object with ``trajectory`` (a DataFrame), ``summary`` (a dict) and ``plot()``.
    """
    loaded = load_related(FisheryScenario, scenario, changes, "fishery")
    warn = WarningLog()
    path = None if output is None else expand_home(output)
    if path:
        check_named(path, (".csv",), input_files(loaded))
    table = _trajectory(loaded, warn)
    fishing = loaded.fishing
    last = table.iloc[-1]
    models = [Fishery.of(loaded, case) for case in (None, *loaded.cases)]
    summary = {
        "title": loaded.title or "Fishery",
        "time_unit": loaded.time.unit,
        "duration": float(last["time"]),
        "final_fish_under_weed": float(last["fish_under_weed"]),
        "final_fish_in_open_water": float(last["fish_in_open_water"]),
        "final_effort": float(last["effort"]),
        "total_catch": float(last["total_catch"]),
        "total_catch_without_control": float(last["total_catch_without_control"]) if loaded.hyacinth else None,
        "cases": [
            {"equilibria": equilibria(model), "harvest": harvesting_rule(model, fishing.rule, fishing.discount_rate)}
            for model in models
        ],
        "warnings": list(warn),
    }
    if path:
        write_csv(table, path)
    return FisheryResult(table, summary)
