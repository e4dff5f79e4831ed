"""Running one of the plugin's algorithms without its form."""

from __future__ import annotations

from typing import Any, Callable

from qgis.core import QgsApplication, QgsProcessingAlgRunnerTask, QgsProcessingContext, QgsProcessingFeedback
from qgis.PyQt.QtCore import QTimer, pyqtSignal

_RUNNING: set[Job] = set()
"""QGIS crashes if Python collects the context or the feedback of a task that still runs."""


class Job(QgsProcessingFeedback):
    """``done`` is called on the main thread, with the outputs and the error, if there was one."""

    stage = pyqtSignal(str)

    def __init__(self, name: str, values: dict[str, Any], done: Callable[[dict[str, Any], str | None], None]) -> None:
        super().__init__()
        self._done, self._error, self._context = done, "Cancelled.", QgsProcessingContext()
        algorithm = QgsApplication.processingRegistry().algorithmById(f"geohyacinth:{name}")
        self._task = QgsProcessingAlgRunnerTask(algorithm, values, self._context, self)
        self._task.executed.connect(self._finish)

    def start(self) -> None:
        _RUNNING.add(self)
        QgsApplication.taskManager().addTask(self._task)

    def setProgressText(self, text: str) -> None:
        self.stage.emit(text)

    def reportError(self, error: str, fatalError: bool = False) -> None:
        self._error = error

    def _finish(self, succeeded: bool, outputs: dict[str, Any]) -> None:
        QTimer.singleShot(0, lambda: _RUNNING.discard(self))
        self._done(outputs, None if succeeded else self._error)
