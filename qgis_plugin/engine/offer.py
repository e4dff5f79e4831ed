"""The window that offers to set the engine up, the first time that a form needs it."""

from __future__ import annotations

from typing import Any

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QDialog, QDialogButtonBox, QLabel, QProgressBar, QVBoxLayout, QWidget

from ..background import Job

_OFFER = (
    "Forecasts are made by a separate program, the engine. Set up downloads its libraries (about 250 MB) and "
    "installs them in a folder of their own (1 GB) in your QGIS profile. QGIS itself is not changed. This takes a "
    "few minutes, and is needed once."
)


def _label(text: str) -> QLabel:
    label = QLabel(text)
    label.setTextFormat(Qt.TextFormat.PlainText)
    label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
    label.setWordWrap(True)
    return label


class Offer(QDialog):
    """It is accepted once the engine works. ``fault`` says why there is none that can be used."""

    def __init__(self, fault: str, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Set up geohyacinth")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setMinimumWidth(480)
        self._job: Job | None = None
        self._status, self._bar = _label(fault), QProgressBar()
        self._status.setStyleSheet("font-weight: bold")
        self._bar.hide()
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        self._start_button = buttons.addButton("Set up", QDialogButtonBox.ButtonRole.AcceptRole)
        buttons.accepted.connect(self._start)
        buttons.rejected.connect(self.reject)
        layout = QVBoxLayout(self)
        for widget in (self._status, _label(_OFFER), self._bar, buttons):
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
        cancelled, self._job = self._job.isCanceled(), None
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
