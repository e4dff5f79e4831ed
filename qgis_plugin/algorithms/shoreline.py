"""geohyacinth:shoreline"""

from __future__ import annotations

import shutil
import tempfile
from pathlib import Path
from typing import Any

from qgis.core import QgsProcessingContext, QgsProcessingFeedback, QgsProcessingParameterFeatureSink

from .. import compat
from ..engine.commands import flags, run_engine
from . import site
from .base import Algorithm, Parameters
from .inputs import Inputs
from .outputs import copy_to_sink


class Shoreline(Algorithm):
    """Finds the shore that a crew can reach, and spreads release points along it, half a metre into the water.

    Both outputs are ordinary layers. Move, add or delete points, and then give the layer to a plan.
    A column named adults gives each point its own number of insects.
    """

    NAME = "shoreline"
    TITLE = "Accessible shoreline and release points"
    FIELDS = site.FIELDS

    def initAlgorithm(self, _: Any = None) -> None:
        site.add_water(self)
        site.add_placing(self)
        self.add(
            QgsProcessingParameterFeatureSink("SHORE", "Accessible shore", compat.LINES),
            "One line for each stretch, with its length in metres.",
        )
        self.add(QgsProcessingParameterFeatureSink("POINTS", "Release points", compat.POINTS), "Numbered from 1.")

    def processAlgorithm(
        self, values: Parameters, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> Parameters:
        folder = Path(tempfile.mkdtemp(prefix="geohyacinth-"))
        try:
            inputs = Inputs(self, values, context, feedback, folder)
            keys = {**site.waterbody(inputs), **site.placing(inputs)}
            output = folder / "output" / "shoreline.gpkg"
            water = keys.pop("path")
            printed = run_engine(["shoreline", water, "--output", output, *flags(keys)], feedback, self.wording())
            feedback.pushInfo(printed.rpartition("\nWrote ")[0])
            return {
                name: copy_to_sink(self, f"{output}|layername={layer}", name, values, context)
                for name, layer in (("SHORE", "accessible_shore"), ("POINTS", "release_points"))
            }
        finally:
            shutil.rmtree(folder, ignore_errors=True)
