"""geohyacinth:report"""

from __future__ import annotations

from typing import Any

from qgis.core import QgsProcessingContext, QgsProcessingFeedback, QgsProcessingOutputHtml, QgsProcessingParameterFile

from ..engine.commands import run_engine
from .base import RESULT_FILES, Algorithm, Parameters, existing_file


class Report(Algorithm):
    """Writes a forecast as one web page, with its answer, maps, curves, plan and warnings. The page needs neither
    QGIS nor the internet, so it can be printed or sent on.

    It is saved beside the result, under the same name. For a forecast without a range, the Report button of the
    panel does this and opens the page.
    """

    NAME = "report"
    TITLE = "Write a report"

    def initAlgorithm(self, _: Any = None) -> None:
        self.add(QgsProcessingParameterFile("INPUT", "Result", fileFilter=RESULT_FILES), "The NetCDF file of a run.")
        self.addOutput(QgsProcessingOutputHtml("REPORT", "Report"))

    def processAlgorithm(
        self, values: Parameters, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> Parameters:
        result = existing_file(self.parameterAsFile(values, "INPUT", context))
        page = result.with_suffix(".html")
        run_engine(["report", result, "--output", page], feedback, self.wording())
        return {"REPORT": str(page)}
