"""Running one of the plugin's algorithms without its form."""

from __future__ import annotations

from typing import Any, Callable

from qgis.core import (
    QgsApplication,
    QgsProcessingAlgRunnerTask,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProject,
)
from qgis.PyQt.QtCore import QTimer, pyqtSignal

_RUNNING: set[Job] = set()
"""QGIS crashes if Python collects the context or the feedback of a task that still runs."""


class Job(QgsProcessingFeedback):
    """One run of an algorithm in the background, for the open project.

    Args:
        name: The algorithm's id, after "geohyacinth:".
        values: Its parameters.
        done: Called on the main thread with the outputs and the error, which is None after a success.

    Attributes:
        stage: Emitted with the name of each stage that the work reaches.
    """

    stage = pyqtSignal(str)

    def __init__(self, name: str, values: dict[str, Any], done: Callable[[dict[str, Any], str | None], None]) -> None:
        super().__init__()
        self._done = done
        self._error: str | None = None
        self._context = QgsProcessingContext()
        self._context.setProject(QgsProject.instance())
        algorithm = QgsApplication.processingRegistry().algorithmById(f"geohyacinth:{name}")
        self._task = QgsProcessingAlgRunnerTask(algorithm, values, self._context, self)
        self._task.executed.connect(self._finish)

    def start(self) -> None:
        """Hand the job to QGIS's task manager."""
        _RUNNING.add(self)
        QgsApplication.taskManager().addTask(self._task)

    def setProgressText(self, text: str) -> None:
        self.stage.emit(text)

    def reportError(self, error: str, fatalError: bool = False) -> None:
        self._error = error

    def _finish(self, succeeded: bool, outputs: dict[str, Any]) -> None:
        QTimer.singleShot(0, lambda: _RUNNING.discard(self))
        # QGIS reports a success even if loading the result failed afterwards, so an error counts in any case.
        self._done(outputs, self._error or (None if succeeded else "Cancelled."))
