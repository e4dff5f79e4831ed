"""The panel beside the map: the dam and its plans, and under them the findings and the curves of one result."""

from __future__ import annotations

import json
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any, Callable, Iterator

from qgis.core import QgsCoordinateTransform, QgsCsException, QgsLayerTreeGroup, QgsPointXY, QgsProject
from qgis.gui import QgsDockWidget, QgsMapToolPan, QgsVertexMarker
from qgis.PyQt.QtCore import Qt, QTimer, QUrl, pyqtSignal
from qgis.PyQt.QtGui import QColor, QDesktopServices
from qgis.PyQt.QtWidgets import QTextBrowser

from ..background import Job
from ..dam.fields import panel_wording
from ..errors import PluginError, warn_in_bar
from ..loader import STAMP, WARNINGS, load_result, loaded_results, remove_result, show_only
from ..printing import make_layout
from ..ranges import Range, range_of
from ..result_file import ResultFile
from ..side_files import stamp
from ..timeline import Timeline, frames_to_show
from ..widgets import button, choices, column, refill, row
from ..wording import Wording
from .curves import Curves
from .findings import findings_html
from .plans import Plans, WithEngine

_NOTHING_YET = "A forecast will show here. To open one that was made elsewhere, choose Load a result in the menu."


class PickTool(QgsMapToolPan):
    """Dragging pans as usual, and a click emits ``picked`` with the place."""

    picked = pyqtSignal(QgsPointXY)

    def canvasReleaseEvent(self, event: Any) -> None:
        if self.isDragging() or event.button() != Qt.MouseButton.LeftButton:
            super().canvasReleaseEvent(event)
        else:
            self.canvas().setCursor(Qt.CursorShape.OpenHandCursor)
            self.picked.emit(event.mapPoint())


class Dock(QgsDockWidget):
    """The plugin's one panel.

    Args:
        iface: QGIS's interface.
        with_engine: Calls a function once there is an engine, which it may have to offer first.
    """

    def __init__(self, iface: Any, with_engine: WithEngine) -> None:
        super().__init__("Water hyacinth", iface.mainWindow())
        self.setObjectName("geohyacinth")
        self._iface = iface
        self._canvas = iface.mapCanvas()
        self._project = QgsProject.instance()
        self._with_engine = with_engine
        self._result: ResultFile | None = None
        self._range: Range | None = None
        self._place: QgsPointXY | None = None  # in the result's coordinates
        self._shows_notes = False
        self._marker = QgsVertexMarker(self._canvas)
        self._marker.setColor(QColor("black"))
        self._marker.setPenWidth(2)
        self._marker.hide()
        self._tool = PickTool(self._canvas)
        self._build()
        # Layers are removed in the middle of a reload too, so the panel looks again once things have settled.
        self._settled = QTimer(self)
        self._settled.setSingleShot(True)
        self._connections = [
            (self._settled.timeout, self._list_results),
            (self._project.layersRemoved, self._look_again),
            (self._project.cleared, self.plans.leave_project),
            (iface.projectRead, self.enter_project),
            (self._canvas.temporalRangeChanged, self._mark_date),
            (self._tool.picked, self._pick),
        ]
        for signal, slot in self._connections:
            signal.connect(slot)

    def _build(self) -> None:
        """Make the panel's widgets, and connect them."""
        self.plans = Plans(self._iface.mainWindow(), self._with_engine)
        self.results = choices("The results in this project. Only the one that is chosen shows on the map.")
        self.summary = QTextBrowser()
        self.summary.setOpenLinks(False)
        self.summary.setMinimumHeight(3 * self.fontMetrics().height())
        self.curves = Curves()
        self.reload_button = button("Reload", "Load the file again, after it was written outside QGIS", self._reload)
        self.report_button = button("Report", "Open this forecast as a web page, to print or send on", self._report)
        self.print_button = button("Print map", "Make a print layout of the date that is on the map", self._print)
        self._tool.setButton(self.curves.pick_button)
        choosing = row(self.results, self.reload_button, self.report_button, self.print_button, wide=self.results)
        self.setWidget(column(self.plans, choosing, self.summary, self.curves))
        self.widget().layout().setStretchFactor(self.summary, 1)
        self.widget().layout().setStretchFactor(self.curves, 1)
        self.plans.chosen.connect(self._switch_to)
        self.plans.deleted.connect(lambda path: remove_result(path, self._project))
        self.results.activated.connect(lambda _: self._switch_to(Path(self.results.currentData())))
        self.summary.anchorClicked.connect(lambda _: self._fold_notes())
        self.curves.pick_button.clicked.connect(self._use_tool)
        self.curves.failed.connect(self.summary.setPlainText)

    def detach(self) -> None:
        """Let go of QGIS, before the plugin is unloaded."""
        self.plans.leave_project()
        for signal, slot in self._connections:
            signal.disconnect(slot)
        self._canvas.unsetMapTool(self._tool)
        self._canvas.scene().removeItem(self._marker)

    def enter_project(self) -> None:
        """Show the open project's dam, and the result that is on its map."""
        self.plans.enter_project()
        shown = [path for path, group in loaded_results(self._project).items() if group.isVisible()]
        self._list_results(str(shown[0]) if shown else None)
        if shown:
            self.plans.follow(shown[0])
        if self.plans.dam:
            self.setUserVisible(True)

    def show_result(self, path: Path) -> None:
        """Open the panel on a result that has just been loaded."""
        self.curves.start_afresh()
        self.plans.follow(path)
        self._list_results(str(path))
        self.setUserVisible(True)
        if self._canvas.mapTool() is None or type(self._canvas.mapTool()) is QgsMapToolPan:
            self._use_tool(True)

    @contextmanager
    def _reporting(self) -> Iterator[None]:
        """Show an error in place of the findings. The file may have been moved or damaged since it was loaded."""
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
        """Read the chosen result afresh, and show it. ``wanted`` is the path of another one to choose."""
        groups = loaded_results(self._project)
        refill(self.results, [(self._label_of(path, group), str(path)) for path, group in groups.items()], wanted)
        before = self._result
        self._result = None
        self._range = None
        self.summary.setPlainText(_NOTHING_YET)
        self.reload_button.setVisible(False)
        if groups:
            path = Path(self.results.currentData())
            self.reload_button.setVisible(True)
            with self._reporting():
                self._result = ResultFile(path)
                self._range = range_of(self._result)
                self._describe(groups[path])
        elif self._canvas.mapTool() is self._tool:
            self._use_tool(False)
        result = self._result
        if not (before and result and before.crs_wkt == result.crs_wkt):
            self._place = None
            self._marker.hide()
        self.report_button.setEnabled(bool(self._range or (result and result.kind == "hyacinth")))
        self.print_button.setEnabled(result is not None)
        self.curves.show_result(result, self._range, self._place)
        self._mark_date()

    def _label_of(self, path: Path, group: QgsLayerTreeGroup) -> str:
        """Return what the list of results calls one. A plan's goes by the plan's name alone, for lack of room."""
        plan = self.plans.dam and self.plans.dam.plan_of(path)
        return plan.name if plan else group.name()

    def _wording_for(self, group: QgsLayerTreeGroup) -> Callable[[str], str]:
        """Return the function that puts the result's warnings in the words of the form that made it."""
        if self.plans.dam and self.plans.dam.plan_of(self._result.path):
            return panel_wording()
        stored = json.loads(group.customProperty(WARNINGS) or "[]")
        reworded = dict(zip(self._result.summary.get("warnings", ()), stored))
        return lambda sentence: Wording()(reworded.get(sentence, sentence))

    def _describe(self, group: QgsLayerTreeGroup) -> None:
        """Show the findings of the chosen result, under a notice if they are out of date."""
        plan = self.plans.dam and self.plans.dam.plan_of(self._result.path)
        is_outdated = stamp(self._result.path) != group.customProperty(STAMP)
        notice = ""
        if is_outdated:
            notice = "This file has changed since it was loaded. Press Reload."
        elif plan and self.plans.has_changed(plan):
            notice = "The plan or the dam has changed since this forecast. Press Forecast."
        reword = Wording() if is_outdated else self._wording_for(group)
        self.reload_button.setVisible(is_outdated or not plan)
        text = findings_html(self._result, self._range, reword, notice, self._shows_notes, self.plans.decisive_codes)
        self.summary.setHtml(text)

    def _fold_notes(self) -> None:
        self._shows_notes = not self._shows_notes
        position = self.summary.verticalScrollBar().value()
        self._list_results()
        self.summary.verticalScrollBar().setValue(position)

    def _switch_to(self, path: Path) -> None:
        """Show one result on the map and in the panel, and hide the others. The date stays if the result has it."""
        path = path.resolve()
        if path not in loaded_results(self._project):
            if path.is_file():  # a plan's forecast, whose layers were removed
                self._load(path)
            return
        show_only(path, self._project)
        self.plans.follow(path)
        before = self._result
        self._list_results(str(path))
        result = self._result
        has_same_dates = (
            before and result and (before.origin, list(before.times)) == (result.origin, list(result.times))
        )
        if result and not has_same_dates:
            timeline = Timeline(result, frames_to_show(result, lambda _: None))
            timeline.save_in(self._project)
            timeline.drive(self._canvas.temporalController())

    def _load(self, path: Path) -> None:
        with self._reporting():
            load_result(path, self._project, partial(warn_in_bar, self._iface))

    def _reload(self) -> None:
        self._load(Path(self.results.currentData()))

    def _report(self) -> None:
        """Open the range's page for the board; or without a range, write a report of the one run."""
        if self._range:
            self._open_page(str(self._range.page))
        else:
            self._with_engine(self._write_report)

    def _write_report(self) -> None:
        if self._result:
            self.report_button.setEnabled(False)
            self.report_button.setText("Writing…")
            Job("report", {"INPUT": str(self._result.path)}, self._end_report).start()

    def _end_report(self, outputs: dict[str, Any], error: str | None) -> None:
        self.report_button.setText("Report")
        self._list_results()
        if error:
            warn_in_bar(self._iface, error)
        else:
            self._open_page(outputs["REPORT"])

    def _open_page(self, path: str) -> None:
        if not QDesktopServices.openUrl(QUrl.fromLocalFile(path)):
            warn_in_bar(self._iface, f"No browser could be started. Open {path} yourself.")

    def _print(self) -> None:
        """Make a print layout of what is on the screen, and open it."""
        self._canvas.temporalController().pause()
        show_only(self._result.path, self._project)
        group = loaded_results(self._project)[self._result.path]
        chart = self.curves.whole_chart
        layout = make_layout(self._canvas, self._result, group, chart, self.curves.series.currentText(), self._range)
        self._iface.openLayoutDesigner(layout)

    def _pick(self, point: QgsPointXY) -> None:
        """Show the curve of a place that was clicked, given in the map's coordinates."""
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
