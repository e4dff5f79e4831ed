"""geohyacinth:load"""

from __future__ import annotations

from typing import Any

from qgis.core import QgsProcessingContext, QgsProcessingFeedback, QgsProcessingParameterFile

from ..loader import load_result
from ..result_file import ResultFile
from ..summary import leading_and_notes, summary_rows
from .base import RESULT_FILES, Algorithm, Parameters, existing_file, may_touch_project


class Load(Algorithm):
    """Shows a geohyacinth result as a group of animated layers. Press Play in the Temporal Controller.

    It needs no engine. Loading a file again replaces its layers. The outline, the release points and a big
    lake's finest maps are unpacked into a folder beside the result; keep that folder with a saved project.
    """

    NAME = "load"
    TITLE = "Load a result"
    NEEDS_ENGINE = False

    def initAlgorithm(self, _: Any = None) -> None:
        self.add(
            QgsProcessingParameterFile("INPUT", "Result", fileFilter=RESULT_FILES),
            "The NetCDF file of a run, an ensemble or a related model.",
        )

    def processAlgorithm(
        self, values: Parameters, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> Parameters:
        self._path = existing_file(self.parameterAsFile(values, "INPUT", context))
        result = ResultFile(self._path)
        for name, text in summary_rows(result):
            feedback.pushInfo(f"{name}: {text}")
        reword = self.wording()
        leading, notes = leading_and_notes([result.summary])
        for sentence in notes:
            feedback.pushInfo(f"Note: {reword(sentence)}")
        for sentence in leading:
            feedback.pushWarning(reword(sentence))
        return {}

    def postProcessAlgorithm(self, context: QgsProcessingContext, feedback: QgsProcessingFeedback) -> Parameters:
        if may_touch_project(context):
            load_result(self._path, context.project(), feedback.pushWarning)
        elif context.project() is not None:
            feedback.pushWarning("This QGIS cannot load a result from inside a model. Run Load a result by itself.")
        return {}
