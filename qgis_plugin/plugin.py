"""What QGIS starts and stops: the provider, the menu and the dock."""

from __future__ import annotations

from functools import partial
from typing import Any, Callable

from qgis.core import QgsApplication, QgsCoordinateTransform, QgsCsException, QgsProject, QgsRectangle
from qgis.PyQt import sip
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QIcon
from qgis.PyQt.QtWidgets import QDialog, QDockWidget

from . import compat
from .algorithms.base import ICON, Algorithm
from .engine.finding import engine_fault
from .engine.offer import Offer
from .loader import announcer
from .panel.dock import ResultDock
from .provider import ALGORITHMS, Provider
from .result_file import ResultFile
from .timeline import Timeline

_MENU = "&geohyacinth"
_CONTROLLER_WIDTH = 400
_PANEL_WIDTHS = (280, 400)
"""The least and the most, in pixels, that the panel opens with."""


class Plugin:
    def __init__(self, iface: Any) -> None:
        self.iface = iface
        self.provider: Provider | None = None
        self.dock: ResultDock | None = None
        self._actions: list[Any] = []
        self._windows: list[Any] = []

    def initProcessing(self) -> None:
        if self.provider is None:
            self.provider = Provider()
            QgsApplication.processingRegistry().addProvider(self.provider)

    def initGui(self) -> None:
        self.initProcessing()
        compat.keep_worker_threads()
        self.dock = ResultDock(self.iface, self._with_engine)
        self.iface.addDockWidget(Qt.DockWidgetArea.RightDockWidgetArea, self.dock)
        self.dock.hide()
        for algorithm in ALGORITHMS:
            action = compat.QAction(QIcon(ICON), f"{algorithm.TITLE}…", self.iface.mainWindow())
            action.triggered.connect(lambda _=False, chosen=algorithm: self._choose(chosen))
            self._actions.append(action)
        self._actions.append(self.dock.toggleViewAction())
        for action in self._actions:
            self.iface.addPluginToMenu(_MENU, action)
        announcer.loaded.connect(self._present)

    def unload(self) -> None:
        if self.dock is not None:
            announcer.loaded.disconnect(self._present)
            for window in self._living_windows():
                window.close()
            for action in self._actions:
                self.iface.removePluginMenu(_MENU, action)
            self.dock.detach()
            self.iface.removeDockWidget(self.dock)
            self.dock.deleteLater()
        if self.provider is not None:
            QgsApplication.processingRegistry().removeProvider(self.provider)

    def _choose(self, algorithm: type[Algorithm]) -> None:
        if algorithm.NEEDS_ENGINE:
            self._with_engine(partial(self._open_form, algorithm.NAME))  # before the user fills in a form
        else:
            self._open_form(algorithm.NAME)

    def _with_engine(self, go_on: Callable[[], None]) -> None:
        fault = engine_fault()
        if fault is None:
            go_on()
        elif not any(isinstance(window, Offer) and window.isVisible() for window in self._living_windows()):
            offer = Offer(fault, self.iface.mainWindow())
            offer.accepted.connect(go_on)
            self._show(offer)

    def _open_form(self, name: str) -> None:
        import processing

        self._show(processing.createAlgorithmDialog(f"geohyacinth:{name}"))

    def _living_windows(self) -> list[Any]:
        return [window for window in self._windows if not sip.isdeleted(window)]

    def _show(self, window: Any) -> None:
        # Qt keeps the window, but not the Python object behind it, without which Run does nothing.
        self._windows = [*self._living_windows(), window]
        window.show()
        if not isinstance(window, QDialog):
            window.exec()  # from QGIS 4.2 a form is a dockable widget, which QGIS itself opens so

    def _present(self, result: ResultFile, timeline: Timeline) -> None:
        canvas, window = self.iface.mapCanvas(), self.iface.mainWindow()
        bounds = self._bounds_on_map(result)
        # The view moves unless the user has zoomed in on a part of this water. The panels are about to narrow it.
        seen = canvas.extent()
        zoomed_in = bounds is not None and seen.intersects(bounds) and not seen.contains(bounds.scaled(0.9))
        timeline.drive(canvas.temporalController())
        layers = window.findChild(QDockWidget, "Layers")
        layers_width, is_new = min(layers.width(), window.width() // 4), not self.dock.isVisible()
        for controller in window.findChildren(QDockWidget, "Temporal Controller"):
            if not controller.isVisible():
                # It can scroll, and its own least width would crush the list of layers.
                controller.widget().setMinimumWidth(_CONTROLLER_WIDTH)
                controller.show()
                window.resizeDocks([controller], [9 * window.fontMetrics().height()], Qt.Orientation.Vertical)
        self.dock.show_result(result.path)
        if is_new:
            widths = [layers_width, min(max(window.width() // 4, _PANEL_WIDTHS[0]), _PANEL_WIDTHS[1])]
            window.resizeDocks([layers, self.dock], widths, Qt.Orientation.Horizontal)
        if bounds is not None and not zoomed_in:
            window.layout().activate()  # the map takes its new size first
            canvas.setExtent(bounds.scaled(1.05))
        canvas.refresh()

    def _bounds_on_map(self, result: ResultFile) -> QgsRectangle | None:
        bounds = QgsRectangle(result.x[0], result.y[-1], result.x[-1], result.y[0]).buffered(result.cell_size)
        on_map = self.iface.mapCanvas().mapSettings().destinationCrs()
        try:
            return QgsCoordinateTransform(result.crs, on_map, QgsProject.instance()).transformBoundingBox(bounds)
        except QgsCsException:
            return None
