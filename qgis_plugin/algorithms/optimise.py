"""geohyacinth:optimise"""

from __future__ import annotations

import tempfile
from pathlib import Path
from typing import Any, ClassVar

from qgis.core import (
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingOutputFile,
    QgsProcessingOutputHtml,
    QgsProcessingOutputLayerDefinition,
    QgsProcessingParameterFeatureSink,
    QgsProcessingParameterFolderDestination,
)

from .. import compat
from ..engine.commands import flags, run_engine, show_printed
from ..saving import unused
from . import targets
from .base import Parameters, RunAlgorithm, existing_file
from .inputs import Inputs
from .outputs import copy_to_sink
from .parameters import SCENARIO_HELP, number, scenario_file, shapes, text, whole

_AMOUNTS = ("BUDGET", "CHANCE", "MIN_SPACING")
_COUNTS = ("MAX_INSECTS", "MAX_POINTS", "RUNS", "SEED")
_SEARCH_PCT = 95
"""The part of the progress bar that the search takes. The rest is the run of the best plan."""
_POINTS_LABEL = "Points of the best plan"


def _flags(inputs: Inputs) -> dict[str, Any]:
    """Return the form's limits and target by the names of the engine's flags."""
    keys = targets.target(inputs)
    keys.update({name.lower(): inputs.read("Double", name) for name in _AMOUNTS})
    keys.update({name.lower(): inputs.read("Int", name) for name in _COUNTS})
    keys["agent"] = inputs.read("String", "AGENT")
    keys["access"] = inputs.layer("ACCESS")
    if keys["access"]:
        keys["access_distance"] = inputs.read("Double", "ACCESS_DISTANCE")
    return keys


class Optimise(RunAlgorithm):
    """Searches for the best release plan for a scenario: how many insects, how often, from when, and where.
    It then runs that plan and shows it as an animated map.

    It starts from the scenario that was simulated last in this project. Give a budget or a number of insects to get
    the least weed within it; or a target, of cover or of biomass, to get the fewest insects that reach it. With none
    of these, the plan keeps to the scenario's rearing limit, or else to the insects that the scenario uses.

    The log compares the plan with no control and with even spacing, and gives its odds. The folder gets a page
    for the board, a sheet for the crew, GPS points, a dated schedule, and the plan as a scenario.

    The search makes hundreds of runs. After a cancel, running again to the same folder goes on where it stopped.
    """

    NAME = "optimise"
    TITLE = "Optimise a release plan"
    FIELDS: ClassVar[dict[str, str]] = {
        **{name.lower(): name for name in (*_AMOUNTS, *_COUNTS, "ACCESS", "ACCESS_DISTANCE", "AGENT")},
        **targets.FIELDS,
    }

    def initAlgorithm(self, _: Any = None) -> None:
        self.add(scenario_file(), SCENARIO_HELP)
        self.add(number("BUDGET", "Budget (in the scenario's currency)", None, 0), "The scenario must have prices.")
        self.add(whole("MAX_INSECTS", "Most insects over the whole plan (adults)", None, 1), "Summed over all visits.")
        targets.add_target(self, "Seek the fewest insects that reach it.")
        self.add(
            number("CHANCE", "Chance of reaching it (0 to 1)", None, 0, most=1, decimals=2),
            "The share of the draws in which the target must be met. By default 0.8.",
        )
        self.add(
            shapes("ACCESS", "Roads, paths or slipways", compat.ANY_SHAPES),
            "Places are chosen on the shore near these. By default on the scenario's shore, or among its points.",
        )
        self.add(number("ACCESS_DISTANCE", "Farthest walk from them to the shore (m)", 50, 0), "Only with roads.")
        self.add(
            text("AGENT", "Agent whose releases to plan"),
            "weevil or planthopper. It is needed if the scenario releases several; the others then go on as they are.",
        )
        for parameter, explanation in (
            (whole("MAX_POINTS", "Most release points", None, 1), "By default 20 where mats drift."),
            (number("MIN_SPACING", "Least distance between points (m)", None, 0), "By default 5 m."),
            (whole("RUNS", "Plans to try", None, 8), "By default, as many as suit the water's size."),
            (whole("SEED", "Random seed", 0, 0), "The same seed gives the same plan."),
        ):
            self.add(parameter, explanation, advanced=True)
        self.add_load_parameter()
        self.add(QgsProcessingParameterFolderDestination("FOLDER", "Folder for the plan"), "It keeps every run made.")
        self.add(
            QgsProcessingParameterFeatureSink("POINTS", _POINTS_LABEL, compat.POINTS, None, True, False),
            "With the names that the schedule uses. By default they are saved in the folder for the plan.",
            advanced=True,
        )
        for name, label in (("PLAN", "Best plan"), ("SCHEDULE", "Schedule"), ("OUTPUT", "Result of the best plan")):
            self.addOutput(QgsProcessingOutputFile(name, label))
        for name, label in (("REPORT", "Page for the board"), ("CREW_SHEET", "Sheet for the crew")):
            self.addOutput(QgsProcessingOutputHtml(name, label))

    def result_path(self, values: Parameters, context: QgsProcessingContext) -> Path:
        return Path(self.parameterAsFileOutput(values, "FOLDER", context), "best.nc")

    def _save_points(self, values: Parameters, context: QgsProcessingContext) -> str:
        """Copy the best plan's points. The engine's own file is not loaded, since the next search replaces that."""
        folder = self.output.parent
        if not values.get("POINTS"):
            project = context.project() if self._load else None
            kept = QgsProcessingOutputLayerDefinition(str(unused(folder, "best-points", ".gpkg")), project)
            kept.destinationName = _POINTS_LABEL
            values = {**values, "POINTS": kept}
        return copy_to_sink(self, f"{folder / 'points.gpkg'}|layername=points", "POINTS", values, context)

    def processAlgorithm(
        self, values: Parameters, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> Parameters:
        self.scenario = existing_file(self.parameterAsFile(values, "SCENARIO", context))
        folder = self.output.parent
        reword = self.wording()
        with tempfile.TemporaryDirectory(prefix="geohyacinth-") as scratch:
            keys = _flags(Inputs(self, values, context, feedback, Path(scratch)))
            arguments = ["optimise", self.scenario, "--output", folder, *flags(keys)]
            findings = run_engine(arguments, feedback, reword, (0, _SEARCH_PCT))
        self.simulate(folder / "best.toml", feedback, _SEARCH_PCT)
        show_printed(reword(findings), feedback)
        return {
            "FOLDER": str(folder),
            "POINTS": self._save_points(values, context),
            "PLAN": str(folder / "best.toml"),
            "SCHEDULE": str(folder / "schedule.csv"),
            "REPORT": str(folder / "optimise.html"),
            "CREW_SHEET": str(folder / "crew.html"),
            "OUTPUT": str(self.output),
        }
