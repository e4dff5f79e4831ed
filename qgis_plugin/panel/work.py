"""Making forecasts in the background, one algorithm after another, with a progress bar and Cancel."""

from __future__ import annotations

from functools import partial
from typing import Any, Callable, NamedTuple

from processing.core.ProcessingConfig import ProcessingConfig
from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QProgressBar, QWidget

from .. import ranges
from ..background import Job
from ..dam.store import Dam, Plan
from ..widgets import button, row

MEMBERS_SETTING = "GEOHYACINTH_MEMBERS"


class Step(NamedTuple):
    """One run of an algorithm.

    Attributes:
        label: What the progress bar says meanwhile.
        algorithm: Its id, after "geohyacinth:".
        values: Its parameters.
        before: Called just before it starts.
        after: Called once it has succeeded.
    """

    label: str
    algorithm: str
    values: dict[str, Any]
    before: Callable[[], None] = lambda: None
    after: Callable[[], None] = lambda: None


def first_draw(plan: Plan) -> Step:
    """Return the step that runs a plan once, and puts that run on the map."""
    values = {"SCENARIO": str(plan.file), "OUTPUT": str(plan.result), "LOAD": True}
    return Step(f"{plan.name}: first draw", "simulatescenario", values)


def study(dam: Dam, plan: Plan, surveys: dict[str, Any] | None = None) -> Step:
    """Return the step that finds a plan's range; or with the parameters of some ``surveys``, its updated range."""
    name = ranges.UPDATE if surveys else ranges.ENSEMBLE
    values = {
        "SCENARIO": str(plan.file),
        "FOLDER": str(ranges.folder_of(plan.result, name)),
        "MEMBERS": int(ProcessingConfig.getSetting(MEMBERS_SETTING) or 0) or None,
        "LOAD": False,
        **(surveys or {}),
    }
    return Step(
        f"{plan.name}: {'weighing the surveys' if surveys else 'range'}",
        name,
        values,
        before=partial(ranges.forget, plan.result, name),
        after=partial(ranges.note_finished, plan.result, name, dam.fingerprint(plan)),
    )


class Work(QWidget):
    """Runs steps in turn. It is hidden while there are none.

    Attributes:
        ended: Emitted with the error that stopped the steps, or with an empty text after a success or a cancel.
    """

    ended = pyqtSignal(str)

    def __init__(self) -> None:
        super().__init__()
        self._job: Job | None = None
        self._steps: list[Step] = []
        self._finally: Callable[[], None] | None = None
        self.bar = QProgressBar()
        layout = row(self.bar, button("Cancel", "Stop. Finished draws are kept.", self.cancel), wide=self.bar)
        layout.setContentsMargins(0, 0, 0, 0)
        self.setLayout(layout)
        self.hide()

    @property
    def is_busy(self) -> bool:
        """Whether a step is running."""
        return self._job is not None

    def start(self, steps: list[Step], then: Callable[[], None] | None = None) -> None:
        """Run some steps, and call ``then`` if they all succeed."""
        self._steps = list(steps)
        self._finally = then
        self._next()

    def cancel(self) -> None:
        """Stop the step that is running, and drop the others."""
        if self._job is not None:
            self._job.cancel()

    def _next(self) -> None:
        """Start the next step, or end if there is none."""
        if not self._steps:
            self._end("")
            if self._finally:
                self._finally()
            return
        step = self._steps.pop(0)
        self.bar.setValue(0)
        self.bar.setFormat(f"{step.label}, %p%")
        self.show()
        step.before()
        self._job = Job(step.algorithm, step.values, partial(self._finish, step))
        self._job.progressChanged.connect(self._show_progress)
        self._job.start()

    def _show_progress(self, percent: float) -> None:
        self.bar.setValue(int(percent))

    def _finish(self, step: Step, _: dict[str, Any], error: str | None) -> None:
        """Go on after a step that succeeded, and stop after one that failed or was cancelled."""
        if self._job.isCanceled():
            self._end("")
        elif error:
            self._end(error)
        else:
            try:
                step.after()
            except OSError as failure:
                self._end(f"Cannot write {failure.filename}: {failure.strerror}. Make the forecast again.")
            else:
                self._next()

    def _end(self, error: str) -> None:
        self._job = None
        self.hide()
        self.ended.emit(error)
