"""geohyacinth:optimise"""

from __future__ import annotations

import tempfile
from pathlib import Path
from typing import Any, ClassVar

from qgis.core import (
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingMultiStepFeedback,
    QgsProcessingOutputFile,
    QgsProcessingOutputHtml,
    QgsProcessingParameterDateTime,
    QgsProcessingParameterFeatureSink,
    QgsProcessingParameterFolderDestination,
)

from .. import compat
from ..engine.commands import flags, run_engine, show_printed
from .base import Parameters, RunAlgorithm, existing_file, number, scenario_file, shapes, whole
from .saving import copy_to_sink
from .site import Inputs


class Optimise(RunAlgorithm):
    """Searches for the best release plan for a scenario: how many weevils, how often, from when, and where.
    It then runs that plan and shows it as an animated map.

    It starts from the scenario that was simulated last. Give a budget or a number of insects to get the least
    weed within it; or a target, of cover or of biomass, to get the fewest insects that reach it. With none of
    these, the plan keeps to the scenario's rearing limit, or else to the insects that the scenario uses.

    The log compares the plan with no control and with even spacing, and gives its odds. The folder gets a page
    for the board, a sheet for the crew, GPS points, a dated schedule, and the plan as a scenario.

    The search makes hundreds of runs, so on a large dam study one bay. After a cancel, running again to the same
    folder goes on where it stopped.
    """

    NAME, TITLE = "optimise", "Optimise a release plan"
    FIELDS: ClassVar[dict[str, str]] = {
        **{name.lower(): name for name in ("BUDGET", "MAX_INSECTS", "TARGET", "BY", "ACCESS", "ACCESS_DISTANCE")},
        **{name.lower(): name for name in ("TARGET_COVER", "CHANCE", "MAX_POINTS", "MIN_SPACING", "RUNS")},
        "target_cover_pct": "TARGET_COVER",
        "target_pct": "TARGET",
    }

    def initAlgorithm(self, _: Any = None) -> None:
        self.add(scenario_file(), "A .toml file. At first, the one that was simulated last.")
        self.add(number("BUDGET", "Budget (in the scenario's currency)", None, 0), "The scenario must have prices.")
        self.add(whole("MAX_INSECTS", "Most weevils over the whole plan (adults)", None, 1), "Summed over all visits.")
        self.add(
            number("TARGET_COVER", "Target cover (% of the water)", None, 0, most=100),
            "Seek the fewest insects that bring the cover down to it.",
        )
        self.add(
            number("TARGET", "Or target biomass (% of the start)", None, 0), "Seek the fewest insects that reach it."
        )
        self.add(
            QgsProcessingParameterDateTime("BY", "Reach the target by", compat.DATE, optional=True),
            "By default the end of the run.",
        )
        self.add(
            number("CHANCE", "Chance of reaching it (0 to 1)", None, 0, most=1, decimals=2),
            "The share of the draws of weather and drift in which the target must be met. By default 0.8.",
        )
        self.add(
            shapes("ACCESS", "Roads, paths or slipways", compat.ANY_SHAPES),
            "Places are chosen on the shore near these. By default on the scenario's shore, or among its points.",
        )
        self.add(number("ACCESS_DISTANCE", "Farthest walk from them to the shore (m)", 50, 0), "Only with roads.")
        self.add(whole("MAX_POINTS", "Most release points", None, 1), "By default 20 where mats drift.", True)
        self.add(number("MIN_SPACING", "Least distance between points (m)", None, 0), "By default 5 m.", True)
        self.add(whole("RUNS", "Plans to try", None, 8), "By default 128 to 640, by the water.", True)
        self.add(whole("SEED", "Random seed", 0, 0), "The same seed gives the same plan.", True)
        self.add_load_parameter()
        self.add(QgsProcessingParameterFolderDestination("FOLDER", "Folder for the plan"), "It keeps every run made.")
        self.add(
            QgsProcessingParameterFeatureSink("POINTS", "Points of the best plan", compat.POINTS),
            "With the names that the schedule uses.",
        )
        for name, label in (("PLAN", "Best plan"), ("SCHEDULE", "Schedule"), ("OUTPUT", "Result of the best plan")):
            self.addOutput(QgsProcessingOutputFile(name, label))
        for name, label in (("REPORT", "Page for the board"), ("CREW_SHEET", "Sheet for the crew")):
            self.addOutput(QgsProcessingOutputHtml(name, label))

    def result_path(self, values: Parameters, context: QgsProcessingContext) -> Path:
        return Path(self.parameterAsFileOutput(values, "FOLDER", context), "best.nc")

    def processAlgorithm(
        self, values: Parameters, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> Parameters:
        scenario, folder = existing_file(self.parameterAsFile(values, "SCENARIO", context)), self.output.parent
        steps = QgsProcessingMultiStepFeedback(2, feedback)
        with tempfile.TemporaryDirectory(prefix="geohyacinth-") as scratch:
            inputs = Inputs(self, values, context, feedback, Path(scratch))
            access = inputs.layer("ACCESS")
            amounts = ("BUDGET", "TARGET", "TARGET_COVER", "CHANCE", "MIN_SPACING")
            keys = {name.lower(): inputs.read("Double", name) for name in amounts}
            keys.update(
                {name.lower(): inputs.read("Int", name) for name in ("MAX_INSECTS", "MAX_POINTS", "RUNS", "SEED")}
            )
            keys.update(by=inputs.date("BY"), access=access, output=folder)
            keys.update(access_distance=access and inputs.read("Double", "ACCESS_DISTANCE"))
            findings = run_engine(["optimise", scenario, *flags(keys)], steps, self.reword)
        steps.setCurrentStep(1)
        self.simulate(folder / "best.toml", steps)
        show_printed(findings, feedback)
        return {
            "FOLDER": str(folder),
            "POINTS": copy_to_sink(self, f"{folder / 'points.gpkg'}|layername=points", "POINTS", values, context),
            "PLAN": str(folder / "best.toml"),
            "SCHEDULE": str(folder / "schedule.csv"),
            "REPORT": str(folder / "optimise.html"),
            "CREW_SHEET": str(folder / "crew.html"),
            "OUTPUT": str(self.output),
        }
