"""The form that says where the surveys are. The project remembers it, and each update reads the surveys afresh."""

from __future__ import annotations

from functools import partial
from typing import Any

from qgis.core import QgsProject
from qgis.PyQt.QtWidgets import QDialogButtonBox, QWidget

from ..errors import PluginError
from ..project_paths import SURVEY_FILE, remember_path, remembered_path
from ..widgets import plain_label
from .editors import Choice, File, Text
from .fields import DATE_ORDERS, Field
from .layer_editor import Shapes
from .pages import Form, OtherSettings, Page

_SCOPE = "geohyacinth"
_EXPLANATION = (
    "Give each survey a row, with its Date. Add Plants examined and Adults counted, or Cover (%), or all three. "
    "A count of 0 tells something too. The plan must hold the releases that were really made."
)
_FIELDS = [
    Field("SURVEYS", "Layer of surveys", partial(Shapes, ("Table", "Point", "Line", "Polygon"))),
    Field("SURVEY_FILE", "Or a spreadsheet", partial(File, "a CSV file, a workbook, or a folder of scenes")),
    Field("DATE_ORDER", "Order of the dates", partial(Choice, DATE_ORDERS), "For dates such as 01/02/2028."),
    Field("UNIT", "Unit of the cover", partial(Text, "percent, share, m2, ha or km2, if the heading does not say")),
    Field("LAYER", "Sheet of the workbook", partial(Text, "if it has several")),
]
_TEXTS = ("DATE_ORDER", "UNIT", "LAYER")


class SurveyForm(Form):
    """Asks for the surveys of a plan.

    Attributes:
        values: The parameters of the algorithm "update" that describe the surveys, once the form has been accepted.
    """

    def __init__(self, plan_name: str, parent: QWidget) -> None:
        super().__init__(f"Surveys: {plan_name}", parent)
        self.values: dict[str, Any] = {}
        self._page = Page(_FIELDS)
        self._other = OtherSettings({})
        self._other.setPlaceholderText("One to a line, such as\ncolumn.cover = Weed")
        self._other.setFixedHeight(4 * self.fontMetrics().height())
        self._page.layout().addRow("Other settings", self._other)
        self.body.addWidget(plain_label(_EXPLANATION))
        self.body.addWidget(self._page)
        self.buttons.addButton("Update the forecast", QDialogButtonBox.ButtonRole.AcceptRole).setDefault(True)
        self._recall()

    def _recall(self) -> None:
        """Fill the fields as they were last left in this project."""
        stored = {name: QgsProject.instance().readEntry(_SCOPE, f"surveys/{name}")[0] for name in _TEXTS}
        stored["SURVEY_FILE"] = remembered_path(SURVEY_FILE)
        self._page.show_keys({name: value for name, value in stored.items() if value})
        self._other.setPlainText(QgsProject.instance().readEntry(_SCOPE, "surveys/READING")[0])
        layers = self._page.editors["SURVEYS"].box
        layers.setCurrentIndex(max(layers.findData(QgsProject.instance().readEntry(_SCOPE, "surveys/layer_id")[0]), 0))

    def save(self) -> None:
        """Fill ``values``, and have the project remember the fields."""
        entered = self._page.entered()
        self._other.entered()  # refuses a line that cannot be read
        layers = entered.get("SURVEYS")
        file = entered.get("SURVEY_FILE")
        if (layers is None) == (file is None):
            raise PluginError("Give the surveys either as a layer or as a spreadsheet, but not both.")
        self.values = {name: entered.get(name, "") for name in _TEXTS}
        self.values["READING"] = self._other.toPlainText()
        for name, text in self.values.items():
            QgsProject.instance().writeEntry(_SCOPE, f"surveys/{name}", text)
        QgsProject.instance().writeEntry(_SCOPE, "surveys/layer_id", layers.layer().id() if layers else "")
        remember_path(SURVEY_FILE, file)
        if layers:
            self.values["SURVEYS"] = layers.source()
        else:
            self.values["SCENES" if file.is_dir() else "SURVEY_FILE"] = str(file)
