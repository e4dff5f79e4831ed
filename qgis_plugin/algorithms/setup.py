"""geohyacinth:setup"""

from __future__ import annotations

from pathlib import Path
from typing import Any

from processing.core.ProcessingConfig import ProcessingConfig
from qgis.core import QgsProcessingContext, QgsProcessingFeedback, QgsProcessingOutputFile

from ..engine.finding import SETTING
from ..engine.installing import install_engine, remove_engines_but
from .base import Algorithm, Parameters
from .parameters import any_file, folder


class SetUp(Algorithm):
    """Installs the engine, the program that makes the forecasts, in a folder of its own in your QGIS profile.
    Nothing is installed into QGIS's Python. Usually both fields stay empty.

    The plugin carries the engine, and pip downloads its libraries (about 250 MB). An engine that was set up
    before stays in use until the new one works, and is then removed.
    """

    NAME = "setup"
    TITLE = "Set up the engine"
    NEEDS_ENGINE = False

    def initAlgorithm(self, _: Any = None) -> None:
        self.add(
            any_file("PYTHON", "Python to build on"),
            "Version 3.11 or newer. By default the first that fits, of QGIS's own and those installed.",
        )
        self.add(
            folder("WHEELS", "Folder of wheels, for a computer with no internet"),
            "The libraries are then taken from here alone. pip download makes such a folder on another computer.",
        )
        self.addOutput(QgsProcessingOutputFile("ENGINE", "The engine's Python"))

    def processAlgorithm(
        self, values: Parameters, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> Parameters:
        python = self.given(self.parameterAsFile, values, "PYTHON", context)
        wheels = self.given(self.parameterAsFile, values, "WHEELS", context)
        self._engine = install_engine(python and Path(python), wheels and Path(wheels).resolve(), feedback)
        return {"ENGINE": str(self._engine)}

    def postProcessAlgorithm(self, _: QgsProcessingContext, feedback: QgsProcessingFeedback) -> Parameters:
        ProcessingConfig.setSettingValue(SETTING, str(self._engine))
        remove_engines_but(self._engine)
        feedback.pushInfo("The engine is ready.")
        return {}
