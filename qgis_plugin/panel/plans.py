"""The upper part of the panel: the project's dam, the list of its plans, and what can be done with them."""

from __future__ import annotations

import copy
from functools import partial
from pathlib import Path
from typing import Any, Callable

from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtWidgets import QDialog, QListWidget, QSizePolicy, QVBoxLayout, QWidget

from .. import ranges
from ..dam.dam_form import DamForm
from ..dam.plan_form import PlanForm
from ..dam.store import DAM_FILE, Dam, Plan
from ..dam.survey_form import SurveyForm
from ..engine.commands import ask_engine
from ..engine.finding import engine_fault
from ..errors import PluginError
from ..project_paths import DAM_FOLDER, remember_path, remembered_path
from ..widgets import button, plain_label, row
from . import work
from .comparison import Comparison

_MOST_ROWS = 5
"""The list scrolls if there are more plans."""
WithEngine = Callable[[Callable[[], None]], None]
"""A function that calls another one once there is an engine, which it may have to offer first."""


class Plans(QWidget):
    """The dam and its plans. All that it shows is read from the dam's folder, which the project remembers.

    Args:
        window: QGIS's window, which owns the forms.
        with_engine: Calls a function once there is an engine.

    Attributes:
        dam: The project's dam, or None.
        form: The form that is open, or None.
        chosen: Emitted with the result file of a plan that the user chose, or whose forecast has changed.
        deleted: Emitted with the result file of a plan that was deleted.
    """

    chosen = pyqtSignal(object)
    deleted = pyqtSignal(object)

    def __init__(self, window: QWidget, with_engine: WithEngine) -> None:
        super().__init__()
        self.dam: Dam | None = None
        self.form: QDialog | None = None
        self._window = window
        self._with_engine = with_engine
        self._engine: dict[str, Any] | None = None
        self._comparison: Comparison | None = None
        self._build()
        self._show_dam()

    def _build(self) -> None:
        """Make the list and the buttons, and connect them."""
        self.title = plain_label()
        self.title.setStyleSheet("font-weight: bold")
        self.problem = plain_label()
        self.problem.setStyleSheet("color: #c62828")
        self.problem.hide()
        self.list = QListWidget()
        self.list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.list.currentRowChanged.connect(self._choose)
        self.list.itemClicked.connect(lambda _: self._choose())  # the map may show another result meanwhile
        self.list.itemDoubleClicked.connect(lambda _: self._guarded(self._change_plan))
        self.work = work.Work()
        self.work.ended.connect(self._end_work)
        self.buttons = {
            text: button(text, tip, partial(self._guarded, action))
            for text, tip, action in (
                ("Dam…", "Describe the water, its weather, its weed and its insects", self._describe_dam),
                ("New…", "Make a plan", self._new_plan),
                ("Copy…", "Make a plan that starts as this one", self._copy_plan),
                ("Change…", "Change this plan", self._change_plan),
                ("Delete", "Take this plan off the list. Its files stay in the dam's folder.", self._delete_plan),
                ("Forecast", "Put this plan's first draw on the map, and then find its range", self._forecast),
                ("Compare", "Set all the plans side by side", self._compare),
                ("Surveys…", "Update this plan's forecast from counts or cover", self._ask_for_surveys),
            )
        }
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(4)
        layout.addLayout(row(self.title, self.buttons["Dam…"], wide=self.title))
        layout.addWidget(self.list)
        layout.addLayout(row(*(self.buttons[text] for text in ("New…", "Copy…", "Change…", "Delete"))))
        layout.addLayout(row(*(self.buttons[text] for text in ("Forecast", "Compare", "Surveys…"))))
        layout.addWidget(self.work)
        layout.addWidget(self.problem)
        self.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Maximum)

    def leave_project(self) -> None:
        """Stop all that belongs to the project that is being closed."""
        self.work.cancel()
        for window in (self.form, self._comparison):
            if window is not None:
                window.reject()
        self.dam = None
        self._complain("")
        self._show_dam()

    def enter_project(self) -> None:
        """Show the open project's dam. Without an engine its files cannot be read, but its forecasts still show."""
        self.dam = None
        try:
            if remembered_path(DAM_FOLDER) and engine_fault() is None:
                self._engine = self._engine or ask_engine()
                self._read_dam()
        except PluginError as error:
            self._complain(str(error))
        self._show_dam()

    def begin(self) -> None:
        """Ask for the dam, unless the project has one."""
        if self.dam is None:
            self._guarded(self._describe_dam_if_none)

    def _describe_dam_if_none(self) -> None:
        """The project may turn out to have a dam, once there is an engine to read it."""
        if self.dam is None:
            self._describe_dam()

    def _read_dam(self) -> None:
        """Bring ``dam`` up to date with its files, which may have been edited."""
        folder = remembered_path(DAM_FOLDER)
        if folder is not None:
            dam = self.dam or Dam(folder)
            dam.read()
            self.dam = dam

    def _guarded(self, action: Callable[[], None]) -> None:
        """Do what a button asks, once there is an engine and the dam is up to date. An error shows in the panel.

        If a form is open, it is brought to the front instead.
        """
        may_start_anew = action in (self._describe_dam, self._describe_dam_if_none)

        def go_on() -> None:
            self._complain("")
            try:
                self._engine = self._engine or ask_engine()
                if may_start_anew and not self._has_files():
                    self.dam = None
                else:
                    self._read_dam()
                self._show_dam()
                action()
            except PluginError as error:
                self._complain(str(error))

        if self.form is not None:
            self.form.show()
            self.form.raise_()
        elif not self.work.is_busy:
            self._with_engine(go_on)

    @staticmethod
    def _has_files() -> bool:
        """Tell whether the dam's folder is still there. If it is not, the dam can be described anew."""
        folder = remembered_path(DAM_FOLDER)
        return folder is not None and (folder / DAM_FILE).is_file()

    def _complain(self, sentence: str) -> None:
        self.problem.setText(sentence)
        self.problem.setVisible(bool(sentence))

    @property
    def plan(self) -> Plan | None:
        """The plan that is chosen in the list."""
        plans = self.dam.plans if self.dam else []
        return plans[self.list.currentRow()] if 0 <= self.list.currentRow() < len(plans) else None

    @property
    def decisive_codes(self) -> list[str]:
        """The engine's codes of the warnings that could overturn a forecast. There are none until it has been asked."""
        return self._engine["decisive_codes"] if self._engine else []

    def is_current(self, plan: Plan) -> bool:
        """Tell whether a plan has a range that was made since it, or the dam, last changed."""
        fingerprint = self.dam.fingerprint(plan)
        return ranges.made_for(plan.result, ranges.ENSEMBLE) == fingerprint

    def has_changed(self, plan: Plan) -> bool:
        """Tell whether a plan, or the dam, has changed since the plan's range was made."""
        return ranges.made_for(plan.result, ranges.ENSEMBLE) is not None and not self.is_current(plan)

    def _state_of(self, plan: Plan) -> str:
        """Return the words that follow a plan's name in the list."""
        if self.is_current(plan):
            return " (updated from surveys)" if ranges.made_for(plan.result, ranges.UPDATE) else ""
        return " (changed since its forecast)" if self.has_changed(plan) else " (no range yet)"

    def _show_dam(self, wanted: Plan | None = None) -> None:
        """Fill the list, and enable the buttons that can be used. The choice stays, unless another is ``wanted``."""
        plans = self.dam.plans if self.dam else []
        chosen = plans.index(wanted) if wanted in plans else min(max(self.list.currentRow(), 0), len(plans) - 1)
        if self.dam:
            self.title.setText(self.dam.name)
        else:
            self.title.setText("Press Dam… to open the dam." if self._has_files() else "No dam is described yet.")
        self.title.setToolTip(str(self.dam.folder) if self.dam else "")
        self.list.blockSignals(True)
        self.list.clear()
        self.list.addItems([plan.name + self._state_of(plan) for plan in plans])
        self.list.setCurrentRow(chosen)
        self.list.blockSignals(False)
        rows = min(max(len(plans), 2), _MOST_ROWS)
        self.list.setFixedHeight(rows * max(self.list.sizeHintForRow(0), self.fontMetrics().height()) + 6)
        self.list.setVisible(self.dam is not None)
        least_plans = {"Dam…": 0, "New…": 0, "Compare": 2}
        for text, one in self.buttons.items():
            one.setVisible(self.dam is not None or text == "Dam…")
            one.setEnabled(len(plans) >= least_plans.get(text, 1) and not self.work.is_busy)

    def follow(self, result: Path) -> None:
        """Choose the plan whose first draw is this file, if there is one."""
        plan = self.dam and self.dam.plan_of(result)
        if plan:
            self._show_dam(plan)

    def _choose(self) -> None:
        """Have the map show the forecast of the chosen plan."""
        if self.plan:
            self.chosen.emit(self.plan.result)

    def _open(self, form: QDialog, accepted: Callable[[], None]) -> None:
        """Show a form. Only one is open at a time, so that none saves over another."""

        def finish(outcome: int) -> None:
            self.form = None
            if outcome:
                accepted()

        self.form = form
        form.finished.connect(finish)
        form.show()

    def _describe_dam(self) -> None:
        form = DamForm(self.dam, self._engine, self._window)
        self._open(form, lambda: self._keep_dam(form.dam))

    def _keep_dam(self, dam: Dam) -> None:
        """Make a dam that was just saved the project's, and go on to its first plan if it has none."""
        self.dam = dam
        remember_path(DAM_FOLDER, dam.folder)
        self._show_dam()
        self._choose()
        if not dam.plans:
            self._new_plan()

    def _edit(self, plan: Plan) -> None:
        form = PlanForm(self.dam, plan, self._engine, self._window)
        self._open(form, lambda: self._keep_plan(plan, form.wants_forecast))

    def _keep_plan(self, plan: Plan, wants_forecast: bool) -> None:
        self._show_dam(plan)
        self._choose()
        if wants_forecast:
            self._guarded(self._forecast)

    def _new_plan(self) -> None:
        name = f"Plan {len(self.dam.plans) + 1}" if self.dam.plans else "Weevils"
        self._edit(Plan(name, {"releases": [dict(self._engine["new_releases"])]}))

    def _copy_plan(self) -> None:
        self._edit(Plan(f"{self.plan.name}, copy", copy.deepcopy(self.plan.sections)))

    def _change_plan(self) -> None:
        self._edit(self.plan)

    def _delete_plan(self) -> None:
        plan = self.plan
        self.dam.delete_plan(plan)
        self.deleted.emit(plan.result)
        self._show_dam()
        self._choose()

    def _steps_for(self, plan: Plan, always: bool = False) -> list[work.Step]:
        """Return the steps of a plan's forecast. There are none if it is up to date, unless ``always``."""
        self.dam.save_plan(plan)  # the dam's file may have been edited
        if self.is_current(plan) and not always:
            return []
        return [work.first_draw(plan), work.study(self.dam, plan)]

    def _start(self, steps: list[work.Step], then: Callable[[], None] | None = None) -> None:
        self.work.start(steps, then)
        self._show_dam()

    def _forecast(self) -> None:
        self._start(self._steps_for(self.plan, always=True))

    def _compare(self) -> None:
        self._start([step for plan in self.dam.plans for step in self._steps_for(plan)], self._show_comparison)

    def _show_comparison(self) -> None:
        """Open the window of all the plans' ranges, in place of any earlier one."""
        try:
            found = {plan.name: ranges.Range(ranges.folder_of(plan.result, ranges.ENSEMBLE)) for plan in self.dam.plans}
        except PluginError as error:
            self._complain(str(error))
            return
        if self._comparison is not None:
            self._comparison.reject()
        self._comparison = Comparison(self.dam.name, found, self._window)
        self._comparison.finished.connect(self._forget_comparison)
        self._comparison.show()

    def _forget_comparison(self) -> None:
        self._comparison = None

    def _ask_for_surveys(self) -> None:
        plan = self.plan
        form = SurveyForm(plan.name, self._window)
        self._open(form, lambda: self._guarded(partial(self._update, plan, form.values)))

    def _update(self, plan: Plan, surveys: dict[str, Any]) -> None:
        """Update a plan's range from surveys, after forecasting it if it has changed."""
        self._start(
            [*self._steps_for(plan), work.study(self.dam, plan, surveys)], partial(self.chosen.emit, plan.result)
        )

    def _end_work(self, error: str) -> None:
        self._complain(error)
        self._show_dam()
        self._choose()
