"""What the forms of the dam, its plans and its surveys share: a page of fields, and the window around such pages."""

from __future__ import annotations

import json
from pathlib import Path
from typing import Sequence

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QDialog, QDialogButtonBox, QFormLayout, QPlainTextEdit, QVBoxLayout, QWidget

from .. import typed
from ..errors import PluginError
from ..scenario_file import Keys
from ..widgets import plain_label
from .fields import Field
from .layer_editor import Shapes


class Page(QWidget):
    """Some fields, one to a row.

    Attributes:
        editors: The editor of each field, by its key.
    """

    def __init__(self, fields: Sequence[Field]) -> None:
        super().__init__()
        self._fields = fields
        self.editors = {}
        layout = QFormLayout(self)
        layout.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        for field in fields:
            editor = field.editor()
            editor.label = f"“{field.label}”"
            editor.setToolTip(field.tip)
            layout.addRow(field.label, editor)
            self.editors[field.key] = editor

    def show_keys(self, keys: Keys) -> Keys:
        """Fill the fields from dotted keys, and return the keys that no field could take."""
        left = {}
        for key, value in keys.items():
            if key not in self.editors or not self.editors[key].show_value(value):
                left[key] = value
        return left

    def entered(self) -> Keys:
        """Return the fields that are filled in. Layers are still ``Shapes``, which ``with_layers_saved`` replaces.

        Raises:
            PluginError: If a field cannot be read, or is required and empty.
        """
        keys = {}
        for field in self._fields:
            value = self.editors[field.key].value()
            if value is not None:
                keys[field.key] = value
            elif field.required:
                raise PluginError(f"“{field.label}” is empty. Fill it in.")
        return keys


class OtherSettings(QPlainTextEdit):
    """The keys that have no field, one to a line. So an edit that was made to the file is seen here, and kept."""

    def __init__(self, keys: Keys) -> None:
        super().__init__()
        self.setPlaceholderText("Any key of a scenario, one to a line, such as\nfrost.below_temperature = 0")
        lines = (f"{key} = {json.dumps(value, ensure_ascii=False, default=str)}" for key, value in keys.items())
        self.setPlainText("\n".join(lines))

    def entered(self) -> Keys:
        """Return the keys that it holds."""
        return typed.settings(self.toPlainText())


def with_layers_saved(keys: Keys, dam_folder: Path) -> Keys:
    """Copy each layer that was chosen or drawn into the dam's folder, and return the keys with those files."""
    folder = dam_folder / "layers"
    return {key: value.save(folder) if isinstance(value, Shapes) else value for key, value in keys.items()}


class Form(QDialog):
    """A window that leaves the map in use, so that shapes can be selected or drawn. It closes once it has saved.

    Attributes:
        body: The layout to which a subclass adds its pages.
        buttons: Cancel, and whatever buttons a subclass adds.
    """

    def __init__(self, title: str, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setMinimumWidth(88 * self.fontMetrics().averageCharWidth())
        self.body = QVBoxLayout()
        self.problem = plain_label()
        self.problem.setStyleSheet("color: #c62828")
        self.problem.hide()
        self.buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        self.buttons.rejected.connect(self.reject)
        self.buttons.accepted.connect(self.accept)
        layout = QVBoxLayout(self)
        layout.addLayout(self.body)
        layout.addWidget(self.problem)
        layout.addWidget(self.buttons)

    def save(self) -> None:
        """Store what was entered, or raise ``PluginError``."""
        raise NotImplementedError

    def complain(self, sentence: str) -> None:
        """Show what is wrong, and leave the form as it is."""
        self.problem.setText(sentence)
        self.problem.show()

    def accept(self) -> None:
        """Save and close; or stay open and say what is wrong."""
        try:
            self.save()
        except PluginError as error:
            self.complain(str(error))
        else:
            super().accept()

    def done(self, outcome: int) -> None:
        """Close the form, and take what was drawn for it off the map."""
        for editor in self.findChildren(Shapes):
            editor.clear_sketches()
        super().done(outcome)
