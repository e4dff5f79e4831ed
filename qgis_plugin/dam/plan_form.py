"""The form of one named plan: its releases, its spraying or harvesting, and its booms."""

from __future__ import annotations

from functools import partial
from typing import Any

from qgis.PyQt.QtWidgets import QDialogButtonBox, QHBoxLayout, QPushButton, QTabWidget, QWidget

from ..errors import PluginError
from ..scenario_file import Keys, dotted, nested
from .editors import Text
from .fields import Field, plan_fields
from .layer_editor import Shapes
from .pages import Form, OtherSettings, Page, with_layers_saved
from .store import PLAN_SECTIONS, Dam, Plan

_TAB_TITLES = {"releases": "Releases", "treatments": "Spraying or harvesting", "booms": "Boom"}
_NAME = Field("name", "Name of the plan", Text, "It labels the plan's map and its curve.", required=True)


class _EntryPage(Page):
    """One entry of a section of the plan. Keys that an edit to the file added are shown under its fields."""

    def __init__(self, section: str, fields: list[Field], entry: Keys) -> None:
        super().__init__(fields)
        self.section = section
        left = self.show_keys(dotted(entry))
        self._other = OtherSettings(left) if left else None
        if self._other:
            self.layout().addRow("Other settings", self._other)

    def entered(self) -> Keys:
        """Return the entry's keys. Points that are given take the place of a number of points."""
        keys = {**(self._other.entered() if self._other else {}), **super().entered()}
        if self.section != "releases":
            return keys
        if "points" in keys:
            keys.pop("count", None)
        elif "adults" not in keys or not keys.keys() & {"count", "spacing", "points.path"}:
            raise PluginError(
                "Releases need the adults per point and visit, and a number of points or a layer of them."
            )
        return keys


class PlanForm(Form):
    """Makes or changes a plan.

    Args:
        dam: The dam that the plan belongs to.
        plan: The plan. One without a file is added to the dam.
        engine: What ``ask_engine`` returned.
        parent: QGIS's window.

    Attributes:
        wants_forecast: Whether the form was closed with "Save and forecast".
    """

    def __init__(self, dam: Dam, plan: Plan, engine: dict[str, Any], parent: QWidget) -> None:
        super().__init__("Plan", parent)
        self.plan = plan
        self.wants_forecast = False
        self._dam = dam
        self._fields = plan_fields(engine["agents"])
        self._heading = Page([_NAME])
        self._heading.show_keys({"name": plan.name})
        self._tabs = QTabWidget()
        self._tabs.setTabsClosable(True)
        self._tabs.tabCloseRequested.connect(self._remove_entry)
        for section in PLAN_SECTIONS:
            for entry in plan.sections.get(section, ()):
                self._add_entry(section, entry)
        self._tabs.setCurrentIndex(0)

        adding = QHBoxLayout()
        for section, title in _TAB_TITLES.items():
            button = QPushButton(f"Add {title.lower()}")
            button.setAutoDefault(False)
            usual = engine["new_releases"] if section == "releases" else {}
            button.clicked.connect(partial(self._add_entry, section, usual))
            adding.addWidget(button)
        self.body.addWidget(self._heading)
        self.body.addWidget(self._tabs)
        self.body.addLayout(adding)

        self.buttons.addButton("Save", QDialogButtonBox.ButtonRole.AcceptRole)
        self._forecast_button = self.buttons.addButton("Save and forecast", QDialogButtonBox.ButtonRole.AcceptRole)
        self._forecast_button.setDefault(True)
        self.buttons.clicked.connect(self._note_button)  # Qt emits this before "accepted"
        self._heading.editors["name"].setFocus()
        self._heading.editors["name"].box.selectAll()

    def _note_button(self, button: QPushButton) -> None:
        self.wants_forecast = button is self._forecast_button

    def _add_entry(self, section: str, entry: Keys, *_: Any) -> None:
        page = _EntryPage(section, self._fields[section], entry)
        self._tabs.setCurrentIndex(self._tabs.addTab(page, _TAB_TITLES[section]))

    def _remove_entry(self, index: int) -> None:
        page = self._tabs.widget(index)
        for editor in page.findChildren(Shapes):
            editor.clear_sketches()
        self._tabs.removeTab(index)
        page.deleteLater()

    def save(self) -> None:
        """Write the plan's scenario. No layer is copied until every tab has been read without fault."""
        name = self._heading.entered()["name"]
        if any(other.name.casefold() == name.casefold() for other in self._dam.plans if other is not self.plan):
            raise PluginError(f"Another plan is called {name}. Give this one a name of its own.")
        entries = []
        for index in range(self._tabs.count()):
            page = self._tabs.widget(index)
            try:
                entries.append((page.section, page.entered()))
            except PluginError:
                self._tabs.setCurrentIndex(index)
                raise
        sections: dict[str, list[Keys]] = {section: [] for section in PLAN_SECTIONS}
        for section, keys in entries:
            sections[section].append(nested(with_layers_saved(keys, self._dam.folder)))
        self.plan.name = name
        self.plan.sections = sections
        self._dam.save_plan(self.plan)
