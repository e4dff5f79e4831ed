"""What QGIS starts and stops: the provider, the menu and the dock."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsApplication, QgsCoordinateTransform, QgsCsException, QgsProject, QgsRectangle
from qgis.PyQt import sip
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QIcon
from qgis.PyQt.QtWidgets import QDockWidget

from . import compat
from .algorithms.base import ICON
from .dock import ResultDock
from .engine import find_engine
from .errors import PluginError, warn_in_bar
from .loader import announcer
from .provider import ALGORITHMS, Provider
from .result_file import ResultFile
from .timeline import Timeline

_MENU = "&geohyacinth"


class Plugin:
    def __init__(self, iface: Any) -> None:
        self.iface = iface
        self.provider: Provider | None = None
        self.dock: ResultDock | None = None
        self._actions: list[Any] = []
        self._forms: list[Any] = []

    def initProcessing(self) -> None:
        if self.provider is None:
            self.provider = Provider()
            QgsApplication.processingRegistry().addProvider(self.provider)

    def initGui(self) -> None:
        self.initProcessing()
        self.dock = ResultDock(self.iface)
        self.iface.addDockWidget(Qt.DockWidgetArea.RightDockWidgetArea, self.dock)
        self.dock.hide()
        for algorithm in ALGORITHMS:
            action = compat.QAction(QIcon(ICON), f"{algorithm.TITLE}…", self.iface.mainWindow())
            action.triggered.connect(lambda _=False, name=algorithm.NAME: self._open_dialog(name))
            self._actions.append(action)
        self._actions.append(self.dock.toggleViewAction())
        for action in self._actions:
            self.iface.addPluginToMenu(_MENU, action)
        announcer.loaded.connect(self._present)

    def unload(self) -> None:
        if self.dock is not None:
            announcer.loaded.disconnect(self._present)
            for action in self._actions:
                self.iface.removePluginMenu(_MENU, action)
            self.dock.detach()
            self.iface.removeDockWidget(self.dock)
            self.dock.deleteLater()
        if self.provider is not None:
            QgsApplication.processingRegistry().removeProvider(self.provider)

    def _open_dialog(self, name: str) -> None:
        import processing

        try:
            if name != "load":
                find_engine()  # before the user fills in a form
        except PluginError as error:
            warn_in_bar(self.iface, str(error))
            return
        form = processing.createAlgorithmDialog(f"geohyacinth:{name}")
        # Qt keeps the window, but not the Python object behind it, without which Run does nothing.
        self._forms = [*(kept for kept in self._forms if not sip.isdeleted(kept)), form]
        form.show()

    def _present(self, result: ResultFile, timeline: Timeline) -> None:
        timeline.drive(self.iface.mapCanvas().temporalController())
        for panel in self.iface.mainWindow().findChildren(QDockWidget, "Temporal Controller"):
            panel.show()
        self.dock.show_result(result.path)
        self._bring_into_view(result)

    def _bring_into_view(self, result: ResultFile) -> None:
        """Unless the user is already looking at it."""
        canvas = self.iface.mapCanvas()
        bounds = QgsRectangle(result.x[0], result.y[-1], result.x[-1], result.y[0]).buffered(result.cell_size)
        try:
            to_map = QgsCoordinateTransform(result.crs, canvas.mapSettings().destinationCrs(), QgsProject.instance())
            bounds = to_map.transformBoundingBox(bounds)
        except QgsCsException:
            return
        if not canvas.extent().intersects(bounds) or canvas.extent().area() > 50 * bounds.area():
            canvas.setExtent(bounds.scaled(1.05))
        canvas.refresh()
