"""The form in which the dam is described, once."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import QgsProject
from qgis.PyQt.QtCore import QStandardPaths
from qgis.PyQt.QtWidgets import QDialogButtonBox, QPushButton, QTabWidget, QWidget

from .. import typed
from ..background import Job
from ..errors import PluginError
from ..saving import make_folder, plain_name, unused
from ..scenario_file import Keys, dotted, nested
from .editors import File
from .fields import OTHER_TAB, Field, dam_tabs
from .layer_editor import Shapes
from .pages import Form, OtherSettings, Page, with_layers_saved
from .store import DAM_FILE, Dam

_FOLDER = Field(
    "folder",
    "Keep its files in",
    lambda: File("a new folder beside the project, or in Documents", is_folder=True),
    "The dam, its plans and their forecasts are kept here. A folder that holds a dam already is opened as it is.",
)


def _usual_home() -> Path:
    """Return the project's folder, or the user's documents while the project has not been saved."""
    documents = QStandardPaths.writableLocation(QStandardPaths.StandardLocation.DocumentsLocation)
    return Path(QgsProject.instance().homePath() or documents)


def _check_together(keys: Keys) -> None:
    """Refuse fields that exclude each other. The engine would do so too, but only at the first forecast."""
    has_file = any(key.startswith("climate.file") or key == "climate.preset" for key in keys)
    if ("climate.temperature" in keys) == has_file:
        raise PluginError("Give either “Mean daily maximum (°C)” or a weather file, but not both.")
    if "infestation.cover_pct" in keys and "infestation.path" in keys:
        raise PluginError("Give the weed at the start either as a percentage or as a map, but not both.")
    for number in (0, 1):
        given = [key for key in keys if key.startswith(f"established.{number}.")]
        if given and (len(given) == 1 or f"established.{number}.agent" not in given):
            raise PluginError("Under Insects, give both the agent and its count, or neither.")


class DamForm(Form):
    """Describes a new dam, or changes the project's.

    Args:
        dam: The dam to change, or None for a new one.
        engine: What ``ask_engine`` returned.
        parent: QGIS's window.

    Attributes:
        dam: The dam, once the form has been accepted.
    """

    def __init__(self, dam: Dam | None, engine: dict[str, Any], parent: QWidget) -> None:
        super().__init__("The dam or river", parent)
        self.dam = dam
        self._new_folder: Path | None = None
        self._download: Job | None = None
        fields = dam_tabs(engine["agents"])
        if dam is None:
            fields["Basics"] = [*fields["Basics"], _FOLDER]
        self._pages = {title: Page(rows) for title, rows in fields.items()}
        self._editors = {key: editor for page in self._pages.values() for key, editor in page.editors.items()}

        keys = dotted(dam.keys if dam else engine["new_scenario"])
        if dam is None:
            keys["time.start"] = typed.first_of_next_month()
            self._editors["waterbody.path"].choose_likely_layer()
            layer = self._editors["waterbody.path"].layer()
            keys["title"] = layer.name() if layer else ""
        tabs = QTabWidget()
        for title, page in self._pages.items():
            keys = page.show_keys(keys)
            tabs.addTab(page, title)
        self._other = OtherSettings(keys)
        tabs.addTab(self._other, OTHER_TAB)
        tabs.setUsesScrollButtons(False)
        self.body.addWidget(tabs)

        self._download_button = QPushButton("Download")
        self._download_button.setAutoDefault(False)
        self._download_button.setToolTip("From NASA POWER, with the wind. This sends the water's position to NASA.")
        self._download_button.clicked.connect(self._start_download)
        self._editors["climate.file"].layout().addWidget(self._download_button)
        self.buttons.addButton("Save", QDialogButtonBox.ButtonRole.AcceptRole).setDefault(True)
        self._editors["title"].setFocus()
        self._editors["title"].box.selectAll()

    def _folder(self) -> Path:
        """Return the dam's folder. That of a new dam may not exist yet."""
        if self.dam:
            return self.dam.folder
        chosen = self._editors["folder"].value()
        if chosen:
            return chosen.resolve()
        if self._new_folder is None or not self._new_folder.exists():
            name = plain_name(self._editors["title"].value() or "", "dam")
            self._new_folder = unused(_usual_home(), name).resolve()
        return self._new_folder

    def save(self) -> None:
        """Write the dam's scenario, with copies of the layers that were chosen."""
        folder = self._folder()
        if self.dam is None and (folder / DAM_FILE).is_file():
            self._open_instead(folder)
            return
        keys = self._other.entered()
        for page in self._pages.values():
            keys.update(page.entered())
        keys.pop("folder", None)
        _check_together(keys)
        dam = self.dam or Dam(folder)
        dam.save(nested(with_layers_saved(keys, folder)))
        self.dam = dam

    def _open_instead(self, folder: Path) -> None:
        """Open the dam that a folder holds, unless that would throw away a description that was typed."""
        if self._editors["climate.temperature"].value() is not None or self._editors["climate.file"].value():
            raise PluginError(
                f"{folder} holds a dam already. Choose another folder; or to open that dam, clear the weather here."
            )
        dam = Dam(folder)
        dam.read()
        self.dam = dam

    def _start_download(self) -> None:
        """Download the weather for the chosen outline into the dam's folder, in the background."""
        outline = self._editors["waterbody.path"]
        try:
            folder = self._folder()
            water = outline.value()
            if water is None:
                raise PluginError("Choose the outline of the water first.")
            make_folder(folder)
            values = {
                "WATER": outline.source() if isinstance(water, Shapes) else str(folder / water),
                "WIDTH": self._editors["waterbody.width"].value(),
                "OUTPUT": str(unused(folder, "weather", ".csv")),
            }
        except PluginError as error:
            self.complain(str(error))
            return
        self._download_button.setEnabled(False)
        self._download = Job("weather", values, self._end_download)
        self._download.start()

    def _end_download(self, outputs: dict[str, Any], error: str | None) -> None:
        """Put the new file in its field, in place of any typed temperatures."""
        if self._download is None:  # the form has been closed
            return
        self._download = None
        self._download_button.setEnabled(True)
        if error:
            self.complain(error)
        else:
            self._editors["climate.file"].box.setText(outputs["OUTPUT"])
            self._editors["climate.temperature"].box.clear()
            self._editors["climate.minimum_temperature"].box.clear()

    def done(self, outcome: int) -> None:
        """Close the form, and stop any download."""
        if self._download is not None:
            self._download.cancel()
            self._download = None
        super().done(outcome)
