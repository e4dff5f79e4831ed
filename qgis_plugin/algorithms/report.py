"""geohyacinth:report"""

from __future__ import annotations

from typing import Any

from qgis.core import QgsProcessingContext, QgsProcessingFeedback, QgsProcessingOutputHtml, QgsProcessingParameterFile

from ..engine.commands import run_engine
from .base import RESULT_FILES, Algorithm, Parameters, existing_file


class Report(Algorithm):
    """Writes a forecast as one web page, with its answer, maps, curves, plan and warnings. The page needs neither
    QGIS nor the internet, so it can be printed or sent on.

    It is saved beside the result, under the same name. The Report button of the panel does this and opens the page.
    """

    NAME, TITLE = "report", "Write a report"

    def initAlgorithm(self, _: Any = None) -> None:
        self.add(QgsProcessingParameterFile("INPUT", "Result", fileFilter=RESULT_FILES), "The NetCDF file of a run.")
        self.addOutput(QgsProcessingOutputHtml("REPORT", "Report"))

    def processAlgorithm(
        self, values: Parameters, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> Parameters:
        result = existing_file(self.parameterAsFile(values, "INPUT", context))
        run_engine(["report", result, "--output", result.with_suffix(".html")], feedback)
        return {"REPORT": str(result.with_suffix(".html"))}
