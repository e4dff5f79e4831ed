"""The panel beside the map: a result's summary, its curves, and the curve of the place last clicked."""

from __future__ import annotations

import html
import json
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any, Callable, Iterator

from qgis.core import QgsCoordinateTransform, QgsCsException, QgsLayerTreeGroup, QgsPointXY, QgsProject
from qgis.gui import QgsDockWidget, QgsMapToolPan, QgsVertexMarker
from qgis.PyQt.QtCore import Qt, QTimer, QUrl, pyqtSignal
from qgis.PyQt.QtGui import QColor, QDesktopServices
from qgis.PyQt.QtWidgets import QPushButton, QTextBrowser

from ..background import Job
from ..errors import PluginError, warn_in_bar
from ..loader import STAMP, WARNINGS, load_result, loaded_results
from ..result_file import ResultFile
from ..side_files import stamp
from ..summary import summary_rows
from ..timeline import Timeline, frames_to_show
from .curves import Curves
from .widgets import choices, column, refill, row


class PickTool(QgsMapToolPan):
    """Dragging pans as usual; a click picks a place."""

    picked = pyqtSignal(QgsPointXY)

    def canvasReleaseEvent(self, event: Any) -> None:
        if self.isDragging() or event.button() != Qt.MouseButton.LeftButton:
            super().canvasReleaseEvent(event)
        else:
            self.canvas().setCursor(Qt.CursorShape.OpenHandCursor)
            self.picked.emit(event.mapPoint())


class ResultDock(QgsDockWidget):
    """``with_engine`` calls a function once there is an engine, which it may have to offer first."""

    def __init__(self, iface: Any, with_engine: Callable[[Callable[[], None]], None]) -> None:
        super().__init__("Water hyacinth forecast", iface.mainWindow())
        self.setObjectName("geohyacinth")
        self._iface, self._canvas, self._project = iface, iface.mapCanvas(), QgsProject.instance()
        self._with_engine = with_engine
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
        self.results, self.summary, self.curves = choices("The results in this project"), QTextBrowser(), Curves()
        reload_button, self.report_button = QPushButton("Reload"), QPushButton("Report")
        reload_button.setToolTip("Load the file again, after it was written outside QGIS")
        self.report_button.setToolTip("Write this forecast as a web page beside its file, and open that")
        self._tool.setButton(self.curves.pick_button)
        self.setWidget(column(row(self.results, reload_button, self.report_button), self.summary, self.curves))
        self.widget().layout().setStretchFactor(self.summary, 1)
        self.widget().layout().setStretchFactor(self.curves, 1)
        self.results.activated.connect(lambda _: self._switch())
        reload_button.clicked.connect(lambda _: self._reload())
        self.report_button.clicked.connect(lambda _: self._with_engine(self._write_report))
        self.curves.pick_button.clicked.connect(self._use_tool)
        self.curves.failed.connect(self.summary.setPlainText)

    def detach(self) -> None:
        """Let go of QGIS, before the plugin is unloaded."""
        for signal, slot in self._connections:
            signal.disconnect(slot)
        self._canvas.unsetMapTool(self._tool)
        self._canvas.scene().removeItem(self._marker)

    def show_result(self, path: Path) -> None:
        self.curves.start_afresh()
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
        refill(self.results, [(group.name(), str(path)) for path, group in groups.items()], wanted)
        before, self._result = self._result, None
        self.summary.setPlainText("Run Simulate releases or Load a result, under Plugins > geohyacinth.")
        if groups:
            path = Path(self.results.currentData())
            with self._reporting():
                self._result = ResultFile(path)
                self._describe(groups[path])
        elif self._canvas.mapTool() is self._tool:
            self._use_tool(False)
        result = self._result
        if not (before and result and before.crs_wkt == result.crs_wkt):
            self._place = None
            self._marker.hide()
        self.report_button.setEnabled(bool(result and result.kind == "hyacinth"))
        self.curves.show_result(result, self._place)
        self._mark_date()

    def _describe(self, group: QgsLayerTreeGroup) -> None:
        outdated = stamp(self._result.path) != group.customProperty(STAMP)
        reworded = None if outdated else group.customProperty(WARNINGS)
        sentences = json.loads(reworded) if reworded else self._result.summary.get("warnings", ())
        rows = "".join(
            f'<tr><td style="white-space:pre"><b>{html.escape(name)}</b>&nbsp;</td><td>{html.escape(text)}</td></tr>'
            for name, text in summary_rows(self._result)
        )
        warnings = "".join(f"<p>Warning: {html.escape(text)}</p>" for text in sentences)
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

    def _write_report(self) -> None:
        if self._result:
            self.report_button.setEnabled(False)
            self.report_button.setText("Writing…")
            Job("report", {"INPUT": str(self._result.path)}, self._open_report).start()

    def _open_report(self, outputs: dict[str, Any], error: str | None) -> None:
        self.report_button.setText("Report")
        self._list_results()
        if error:
            warn_in_bar(self._iface, error)
        elif not QDesktopServices.openUrl(QUrl.fromLocalFile(outputs["REPORT"])):
            warn_in_bar(self._iface, f"No browser could be started. Open {outputs['REPORT']} yourself.")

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
            self.curves.setCurrentIndex(1)

    def _mark_date(self) -> None:
        self.curves.mark(self._canvas.temporalRange().begin())
