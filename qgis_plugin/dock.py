"""The panel beside the map: a result's summary, its curves, and the curve of the place last clicked."""

from __future__ import annotations

import html
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any, Iterator

from qgis.core import QgsCoordinateTransform, QgsCsException, QgsPointXY, QgsProject
from qgis.gui import QgsDockWidget, QgsMapToolPan, QgsVertexMarker
from qgis.PyQt.QtCore import Qt, QTimer, pyqtSignal
from qgis.PyQt.QtGui import QColor
from qgis.PyQt.QtWidgets import QComboBox, QHBoxLayout, QLabel, QPushButton, QTextBrowser, QVBoxLayout, QWidget

from .chart import Chart, Curve
from .errors import PluginError, warn_in_bar
from .loader import STAMP, load_result, loaded_results
from .result_file import ResultFile
from .side_files import stamp
from .summary import summary_rows
from .timeline import Timeline, frames_to_show

_WITHOUT = "_without_control"


class PickTool(QgsMapToolPan):
    """Dragging pans as usual; a click picks a place."""

    picked = pyqtSignal(QgsPointXY)

    def canvasReleaseEvent(self, event: Any) -> None:
        if self.isDragging() or event.button() != Qt.MouseButton.LeftButton:
            super().canvasReleaseEvent(event)
        else:
            self.canvas().setCursor(Qt.CursorShape.OpenHandCursor)
            self.picked.emit(event.mapPoint())


def _choices(tip: str) -> QComboBox:
    box = QComboBox()
    box.setToolTip(tip)
    box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
    return box


def _refill(box: QComboBox, items: list[tuple[str, str]], wanted: str | None = None) -> None:
    wanted = wanted or box.currentData()
    box.clear()
    for label, key in items:
        box.addItem(label, key)
    box.setCurrentIndex(max(box.findData(wanted), 0))


def _row(wide: QWidget, button: QWidget) -> QHBoxLayout:
    row = QHBoxLayout()
    row.addWidget(wide, 1)
    row.addWidget(button)
    return row


class ResultDock(QgsDockWidget):
    def __init__(self, iface: Any) -> None:
        super().__init__("Water hyacinth forecast", iface.mainWindow())
        self.setObjectName("geohyacinth")
        self._iface, self._canvas, self._project = iface, iface.mapCanvas(), QgsProject.instance()
        self._result: ResultFile | None = None
        self._place: QgsPointXY | None = None  # in the result's coordinates
        self._marker = QgsVertexMarker(self._canvas)
        self._marker.setColor(QColor("black"))
        self._marker.setPenWidth(2)
        self._marker.hide()
        self._tool = PickTool(self._canvas)
        self._build()
        # Layers go in the middle of a reload too, so look once things have settled.
        self._settled = QTimer(self)
        self._settled.setSingleShot(True)
        self._connections = [
            (self._settled.timeout, self._list_results),
            (self._project.layersRemoved, self._look_again),
            (self._project.readProject, self._look_again),
            (self._canvas.temporalRangeChanged, self._mark_date),
            (self._tool.picked, self._pick),
        ]
        for signal, slot in self._connections:
            signal.connect(slot)
        self._list_results()

    def _build(self) -> None:
        self.results, self.series = _choices("The results in this project"), _choices("Curves for the whole water")
        self.fields = _choices("What to show for the place that you click")
        self.summary, self.whole_chart, self.place_chart = QTextBrowser(), Chart(), Chart()
        self.place_label = QLabel()
        self.place_label.setWordWrap(True)
        reload_button, self.pick_button = QPushButton("Reload"), QPushButton("Pick a place")
        reload_button.setToolTip("Load the file again, after it was written outside QGIS")
        self.pick_button.setCheckable(True)
        self._tool.setButton(self.pick_button)
        self.setWidget(QWidget())
        layout = QVBoxLayout(self.widget())
        layout.addLayout(_row(self.results, reload_button))
        layout.addWidget(self.summary, 5)
        layout.addWidget(self.series)
        layout.addWidget(self.whole_chart, 4)
        layout.addLayout(_row(self.fields, self.pick_button))
        layout.addWidget(self.place_label)
        layout.addWidget(self.place_chart, 4)
        self.results.activated.connect(lambda _: self._switch())
        self.series.activated.connect(lambda _: self._plot_whole())
        self.fields.activated.connect(lambda _: self._plot_place())
        reload_button.clicked.connect(lambda _: self._reload())
        self.pick_button.clicked.connect(self._use_tool)

    def detach(self) -> None:
        """Let go of QGIS, before the plugin is unloaded."""
        for signal, slot in self._connections:
            signal.disconnect(slot)
        self._canvas.unsetMapTool(self._tool)
        self._canvas.scene().removeItem(self._marker)

    def show_result(self, path: Path) -> None:
        self._list_results(str(path))
        self.setUserVisible(True)
        if self._canvas.mapTool() is None or type(self._canvas.mapTool()) is QgsMapToolPan:
            self._use_tool(True)

    @contextmanager
    def _reporting(self) -> Iterator[None]:
        """The file may have been moved or damaged since it was loaded."""
        try:
            yield
        except PluginError as error:
            self.summary.setPlainText(str(error))

    def _use_tool(self, wanted: bool) -> None:
        if wanted:
            self._canvas.setMapTool(self._tool)
        else:
            self._iface.actionPan().trigger()

    def _look_again(self, *_: Any) -> None:
        self._settled.start(0)

    def _list_results(self, wanted: str | None = None) -> None:
        groups = loaded_results(self._project)
        _refill(self.results, [(group.name(), str(path)) for path, group in groups.items()], wanted)
        before, self._result = self._result, None
        self.summary.setPlainText("Run Simulate releases or Load a result, under Plugins > geohyacinth.")
        if groups:
            path = Path(self.results.currentData())
            with self._reporting():
                self._result = ResultFile(path)
                self._describe(outdated=stamp(path) != groups[path].customProperty(STAMP))
        elif self._canvas.mapTool() is self._tool:
            self._use_tool(False)
        result = self._result
        if not (before and result and before.crs_wkt == result.crs_wkt):
            self._place = None
            self._marker.hide()
        series = [(one.label, one.name) for one in result.series if not one.name.endswith(_WITHOUT)] if result else []
        _refill(self.series, series)
        _refill(self.fields, [(field.label, field.name) for field in result.fields] if result else [])
        for widget in (self.series, self.whole_chart):
            widget.setVisible(bool(series))
        self._plot_whole()
        self._plot_place()
        self._mark_date()

    def _describe(self, outdated: bool) -> None:
        rows = "".join(
            f'<tr><td style="white-space:pre"><b>{html.escape(name)}</b>&nbsp;</td><td>{html.escape(text)}</td></tr>'
            for name, text in summary_rows(self._result)
        )
        warnings = "".join(f"<p>Warning: {html.escape(text)}</p>" for text in self._result.summary.get("warnings", ()))
        notice = "<p><b>This file has changed since it was loaded. Press Reload.</b></p>" if outdated else ""
        self.summary.setHtml(f"{notice}<table>{rows}</table>{warnings}")

    def _switch(self) -> None:
        self._list_results()
        if self._result:
            timeline = Timeline(self._result, frames_to_show(self._result, lambda _: None))
            timeline.save_in(self._project)
            timeline.drive(self._canvas.temporalController())

    def _reload(self) -> None:
        if self.results.count():
            with self._reporting():
                load_result(Path(self.results.currentData()), self._project, partial(warn_in_bar, self._iface))

    def _plot_whole(self) -> None:
        self.whole_chart.plot([])
        if self._result and self.series.count():
            name, known = self.series.currentData(), [series.name for series in self._result.series]
            curves = {"total": name, "without control": name + _WITHOUT}
            with self._reporting():
                found = [Curve(label, *self._result.curve(key)) for label, key in curves.items() if key in known]
                self.whole_chart.plot(found, self._result.date_text)

    def _pick(self, point: QgsPointXY) -> None:
        if self._result:
            on_map = self._canvas.mapSettings().destinationCrs()
            try:
                self._place = QgsCoordinateTransform(on_map, self._result.crs, self._project).transform(point)
            except QgsCsException:  # on the far side of the world
                return
            self._marker.setCenter(point)
            self._marker.show()
            self._list_results()  # the file may have been written anew, with another grid

    def _plot_place(self) -> None:
        self.place_chart.plot([])
        self.place_label.setText("Click the map to see what happens there.")
        if self._result and self._place is not None:
            with self._reporting():
                x, y = self._place.x(), self._place.y()
                found = self._result.history(self.fields.currentData(), x, y)
                if found is None:
                    self.place_label.setText("This result has no value there.")
                else:
                    self.place_label.setText(f"The {found[1]:g} m cell at {x:.0f}, {y:.0f}")
                    self.place_chart.plot([Curve("this place", self._result.times, found[0])], self._result.date_text)

    def _mark_date(self) -> None:
        shown = self._canvas.temporalRange().begin()
        for chart in (self.whole_chart, self.place_chart):
            chart.mark(self._result.origin.secsTo(shown) if self._result and shown.isValid() else None)
