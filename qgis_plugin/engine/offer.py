"""The window that offers to set the engine up, the first time that a form needs it."""

from __future__ import annotations

from typing import Any

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QDialog, QDialogButtonBox, QProgressBar, QVBoxLayout, QWidget

from ..background import Job
from ..widgets import plain_label

_OFFER = (
    "Forecasts are made by a separate program, the engine. Set up downloads its libraries (about 250 MB) and "
    "installs them in a folder of their own (1 GB) in your QGIS profile. QGIS itself is not changed. This takes a "
    "few minutes, and is needed once."
)


class Offer(QDialog):
    """The offer. It is accepted once the engine works.

    Args:
        fault: A sentence that says why there is no engine that can be used.
        parent: QGIS's window.
    """

    def __init__(self, fault: str, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Set up geohyacinth")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setMinimumWidth(480)
        self._job: Job | None = None
        self._status = plain_label(fault)
        self._bar = QProgressBar()
        self._status.setStyleSheet("font-weight: bold")
        self._bar.hide()
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        self._start_button = buttons.addButton("Set up", QDialogButtonBox.ButtonRole.AcceptRole)
        buttons.accepted.connect(self._start)
        buttons.rejected.connect(self.reject)
        layout = QVBoxLayout(self)
        for widget in (self._status, plain_label(_OFFER), self._bar, buttons):
            layout.addWidget(widget)

    def _start(self) -> None:
        self._start_button.setEnabled(False)
        self._bar.setValue(0)
        self._bar.show()
        self._job = Job("setup", {}, self._finish)
        self._job.stage.connect(self._status.setText)
        self._job.progressChanged.connect(self._show_progress)
        self._job.start()

    def _show_progress(self, percent: float) -> None:
        self._bar.setValue(int(percent))

    def _finish(self, _: dict[str, Any], error: str | None) -> None:
        """Close after a success or a cancel. After a failure, show its cause and offer to try again."""
        cancelled = self._job.isCanceled()
        self._job = None
        if error is None:
            self.accept()
        elif cancelled:
            self.reject()
        else:
            self._status.setText(error)
            self._bar.hide()
            self._start_button.setEnabled(True)
            self.resize(self.width(), self.layout().heightForWidth(self.width()))

    def reject(self) -> None:
        """While a set-up runs, the window stays until that has tidied up."""
        if self._job is None:
            super().reject()
        else:
            self._status.setText("Cancelling")
            self._job.cancel()
