"""geohyacinth:optimise"""

from __future__ import annotations

import tempfile
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingMultiStepFeedback,
    QgsProcessingOutputFile,
    QgsProcessingParameterDateTime,
    QgsProcessingParameterFeatureSink,
    QgsProcessingParameterFile,
    QgsProcessingParameterFolderDestination,
)

from .. import compat
from ..engine import flags, run_engine, show_printed
from .base import SCENARIO_FILES, Parameters, RunAlgorithm, existing_file, number, shapes, whole
from .saving import copy_to_sink
from .site import Inputs


class Optimise(RunAlgorithm):
    """Searches for the best release plan for a scenario: how many weevils, how often, from when, and where.
    It then runs that plan and shows it as an animated map.

    Start from the scenario that Simulate releases saved. Give a budget or a number of insects to get the least
    weed within it; or a target to get the fewest insects that reach it. With none of these, the plan keeps to the
    scenario's rearing limit, or else to the insects that the scenario uses.

    The log compares the plan with no control and with even spacing, and says whether the advice holds under the
    other formulation. The folder gets the plan as a scenario, GPS points and a dated schedule for the crew.

    The search makes hundreds of runs, so on a large dam study one bay. After a cancel, running again to the same
    folder goes on where it stopped. It needs an engine installed with the studies extra.
    """

    NAME, TITLE = "optimise", "Optimise a release plan"

    def initAlgorithm(self, _: Any = None) -> None:
        self.add(QgsProcessingParameterFile("SCENARIO", "Scenario", fileFilter=SCENARIO_FILES), "A .toml file.")
        self.add(number("BUDGET", "Budget (in the scenario's currency)", None, 0), "Needs prices under [economics].")
        self.add(whole("MAX_INSECTS", "Most weevils over the whole plan (adults)", None, 1), "Summed over all visits.")
        self.add(number("TARGET", "Target biomass (% of the start)", None, 0), "Seek the fewest insects that reach it.")
        self.add(
            QgsProcessingParameterDateTime("BY", "Reach the target by", compat.DATE, optional=True),
            "By default the end of the run.",
        )
        self.add(
            shapes("ACCESS", "Roads, paths or slipways", compat.ANY_SHAPES),
            "Places are chosen on the shore near these. By default on the scenario's shore, or among its points.",
        )
        self.add(number("ACCESS_DISTANCE", "Farthest walk from them to the shore (m)", 50, 0), "Only with roads.")
        self.add(whole("MAX_POINTS", "Most release points", None, 1), "By default one for every 3 m of shore.", True)
        self.add(whole("RUNS", "Plans to try", None, 8), "By default 160 to 640, by the size of the water.", True)
        self.add(whole("SEED", "Random seed", 0, 0), "The same seed gives the same plan.", True)
        self.add_load_parameter()
        self.add(QgsProcessingParameterFolderDestination("FOLDER", "Folder for the plan"), "It keeps every run made.")
        self.add(
            QgsProcessingParameterFeatureSink("POINTS", "Points of the best plan", compat.POINTS),
            "With the names that the schedule uses.",
        )
        for name, label in (("PLAN", "Best plan"), ("SCHEDULE", "Schedule"), ("OUTPUT", "Result of the best plan")):
            self.addOutput(QgsProcessingOutputFile(name, label))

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
            keys = {name.lower(): inputs.read("Double", name) for name in ("BUDGET", "TARGET")}
            keys.update(
                {name.lower(): inputs.read("Int", name) for name in ("MAX_INSECTS", "MAX_POINTS", "RUNS", "SEED")}
            )
            keys.update(by=inputs.date("BY"), access=access, output=folder)
            keys.update(access_distance=access and inputs.read("Double", "ACCESS_DISTANCE"))
            findings = run_engine(["optimise", scenario, *flags(keys)], steps)
        steps.setCurrentStep(1)
        self.simulate(folder / "best.toml", steps)
        show_printed(findings, feedback)
        return {
            "FOLDER": str(folder),
            "POINTS": copy_to_sink(self, f"{folder / 'points.gpkg'}|layername=points", "POINTS", values, context),
            "PLAN": str(folder / "best.toml"),
            "SCHEDULE": str(folder / "schedule.csv"),
            "OUTPUT": str(self.output),
        }
