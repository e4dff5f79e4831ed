"""What QGIS starts and stops: the provider, the menu, the toolbar's button and the panel."""

from __future__ import annotations

from functools import partial
from typing import Any, Callable

from qgis.core import QgsApplication, QgsCoordinateTransform, QgsCsException, QgsProject, QgsRectangle
from qgis.PyQt import sip
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QIcon
from qgis.PyQt.QtWidgets import QDialog, QDockWidget, QGroupBox, QScrollArea, QSplitter, QWidget

from . import compat, project_paths
from .algorithms.base import ICON, Algorithm
from .engine.finding import engine_fault
from .engine.offer import Offer
from .loader import announcer
from .panel.dock import Dock
from .pickers import hide_dates
from .printing import LayoutWatcher
from .provider import ALGORITHMS, Provider
from .result_file import ResultFile
from .timeline import Timeline

_MENU = "&geohyacinth"
_CONTROLLER_WIDTH = 400
_PANEL_WIDTHS = (280, 400)
"""The least and the most, in pixels, that the panel opens with."""
_HELP_WIDTH = 280
_MARGINS = 110
"""The pixels that a form's frames and its upright scrollbar take beside its fields."""


def _enlarge(form: QWidget) -> None:
    """Give a Processing form the room that its fields need, as far as the screen has it. QGIS opens it too small."""
    areas = form.mainWidget().findChildren(QScrollArea)
    if not areas:
        return
    fields = areas[0].widget()
    # The advanced parameters may be wider than the rest, so they are unfolded while the width is measured.
    folded = [group for group in fields.findChildren(QGroupBox) if group.property("collapsed")]
    for group in folded:
        group.setProperty("collapsed", False)
    fields.layout().activate()
    width = fields.minimumSizeHint().width() + _MARGINS
    for group in folded:
        group.setProperty("collapsed", True)
    screen = form.screen().availableGeometry()
    form.resize(
        min(max(form.width(), width + _HELP_WIDTH), screen.width()),
        min(max(form.height(), fields.sizeHint().height() + 170), screen.height() - 60),
    )
    place = form.frameGeometry()
    if not screen.contains(place):
        place.moveCenter(screen.center())
        form.move(place.topLeft())
    for splitter in form.findChildren(QSplitter, "splitter"):
        splitter.setSizes([max(width, form.width() - _HELP_WIDTH), _HELP_WIDTH])


class Plugin:
    """The object that QGIS asks for. Under qgis_process, ``iface`` is None and only ``initProcessing`` is called."""

    def __init__(self, iface: Any) -> None:
        self.iface = iface
        self.provider: Provider | None = None
        self.dock: Dock | None = None
        self._actions: list[Any] = []
        self._windows: list[Any] = []
        self._connections: list[tuple[Any, Any]] = []

    def initProcessing(self) -> None:
        """Add the algorithms to the toolbox."""
        if self.provider is None:
            self.provider = Provider()
            QgsApplication.processingRegistry().addProvider(self.provider)

    def initGui(self) -> None:
        """Add the panel, the menu and the toolbar's button."""
        self.initProcessing()
        compat.keep_worker_threads()
        project = QgsProject.instance()
        self._connections = [
            (announcer.loaded, self._present),
            (project.readProject, project_paths.after_reading_project),
            (project.writeProject, project_paths.before_writing_project),
        ]
        if not compat.ONE_LAYER_ANIMATES:
            self._connections.append((QgsApplication.instance().focusChanged, hide_dates))
        for signal, slot in self._connections:
            signal.connect(slot)
        self._layout_watcher = LayoutWatcher(self.iface)
        self.dock = Dock(self.iface, self._with_engine)
        self.iface.addDockWidget(Qt.DockWidgetArea.RightDockWidgetArea, self.dock)
        self.dock.hide()
        self.dock.enter_project()

        self._add_action("Dam, plans and forecasts", self._open_panel)
        self.iface.addToolBarIcon(self._actions[0])
        for algorithm in ALGORITHMS:
            self._add_action(f"{algorithm.TITLE}…", partial(self._choose, algorithm))

    def _add_action(self, text: str, call: Callable[[], None]) -> None:
        action = compat.QAction(QIcon(ICON), text, self.iface.mainWindow())
        action.triggered.connect(lambda *_: call())
        self.iface.addPluginToMenu(_MENU, action)
        self._actions.append(action)

    def unload(self) -> None:
        """Take away all that was added."""
        if self.dock is not None:
            for signal, slot in self._connections:
                signal.disconnect(slot)
            self._layout_watcher.detach()
            for window in self._living_windows():
                window.close()
            self.iface.removeToolBarIcon(self._actions[0])
            for action in self._actions:
                self.iface.removePluginMenu(_MENU, action)
            self.dock.detach()
            self.iface.removeDockWidget(self.dock)
            self.dock.deleteLater()
        if self.provider is not None:
            QgsApplication.processingRegistry().removeProvider(self.provider)

    def _open_panel(self) -> None:
        if not self.dock.isVisible():
            self._show_panel(partial(self.dock.setUserVisible, True))
        self.dock.plans.begin()

    def _show_panel(self, show: Callable[[], None]) -> None:
        """Call a function that opens the panel, and then share the window's width out, if the panel was closed."""
        window = self.iface.mainWindow()
        layers = window.findChild(QDockWidget, "Layers")
        layers_width = min(layers.width(), window.width() // 4)
        was_closed = not self.dock.isVisible()
        show()
        if was_closed:
            least, most = _PANEL_WIDTHS
            panel_width = min(max(window.width() // 4, least), most)
            window.resizeDocks([layers, self.dock], [layers_width, panel_width], Qt.Orientation.Horizontal)

    def _choose(self, algorithm: type[Algorithm]) -> None:
        if algorithm.NEEDS_ENGINE:
            self._with_engine(partial(self._open_form, algorithm.NAME))  # before the user fills in a form
        else:
            self._open_form(algorithm.NAME)

    def _with_engine(self, go_on: Callable[[], None]) -> None:
        """Call a function now if there is an engine, or else once the user has set one up."""
        fault = engine_fault()
        if fault is None:
            go_on()
        elif not any(isinstance(window, Offer) and window.isVisible() for window in self._living_windows()):
            offer = Offer(fault, self.iface.mainWindow())
            offer.accepted.connect(go_on)
            self._show(offer)

    def _open_form(self, name: str) -> None:
        import processing

        form = processing.createAlgorithmDialog(f"geohyacinth:{name}")
        self._show(form)
        if isinstance(form, QDialog):
            _enlarge(form)  # only now, since QGIS gives a form the size of the last one as it shows it

    def _living_windows(self) -> list[Any]:
        return [window for window in self._windows if not sip.isdeleted(window)]

    def _show(self, window: Any) -> None:
        # Qt keeps the window, but not the Python object behind it, without which Run does nothing.
        self._windows = [*self._living_windows(), window]
        window.show()
        if not isinstance(window, QDialog):
            window.exec()  # from QGIS 4.2 a form is a dockable widget, which QGIS itself opens so

    def _open_controller(self) -> None:
        window = self.iface.mainWindow()
        for controller in window.findChildren(QDockWidget, "Temporal Controller"):
            if not controller.isVisible():
                # It can scroll, and its own least width would crush the list of layers.
                controller.widget().setMinimumWidth(_CONTROLLER_WIDTH)
                controller.show()
                window.resizeDocks([controller], [9 * window.fontMetrics().height()], Qt.Orientation.Vertical)

    def _present(self, result: ResultFile, timeline: Timeline) -> None:
        """Show a result that has just been loaded: its panel, its Play button, and its water on the map."""
        canvas = self.iface.mapCanvas()
        bounds = self._bounds_on_map(result)
        # The view moves unless the user has zoomed in on a part of this water. The panels are about to narrow it.
        seen = canvas.extent()
        is_zoomed_in = bounds is not None and seen.intersects(bounds) and not seen.contains(bounds.scaled(0.9))
        timeline.drive(canvas.temporalController())

        def open_panels() -> None:
            self._open_controller()
            self.dock.show_result(result.path)

        self._show_panel(open_panels)
        if bounds is not None and not is_zoomed_in:
            self.iface.mainWindow().layout().activate()  # the map takes its new size first
            canvas.setExtent(bounds.scaled(1.05))
        canvas.refresh()

    def _bounds_on_map(self, result: ResultFile) -> QgsRectangle | None:
        """Return the result's extent in the map's coordinates, or None if it has none there."""
        bounds = QgsRectangle(result.x[0], result.y[-1], result.x[-1], result.y[0]).buffered(result.cell_size)
        on_map = self.iface.mapCanvas().mapSettings().destinationCrs()
        try:
            return QgsCoordinateTransform(result.crs, on_map, QgsProject.instance()).transformBoundingBox(bounds)
        except QgsCsException:
            return None
