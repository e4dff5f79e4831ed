"""The editor for shapes: a layer of the project, the copy that the dam keeps, or shapes drawn on the map."""

from __future__ import annotations

from pathlib import Path
from typing import Any, Sequence

from qgis import utils
from qgis.core import (
    QgsFeature,
    QgsGeometry,
    QgsMapLayer,
    QgsProcessingContext,
    QgsProcessingFeatureSource,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingFeedback,
    QgsProcessingUtils,
    QgsProject,
    QgsRasterLayer,
    QgsVectorLayer,
    QgsWkbTypes,
)
from qgis.PyQt.QtCore import QTimer
from qgis.PyQt.QtWidgets import QCheckBox, QPushButton

from ..errors import PluginError, warn_in_bar
from ..layers import OURS
from ..saving import make_folder, save_features
from ..widgets import choices
from .drawing import DrawTool, sketch
from .editors import Editor

_KEPT = "kept"
_DRAWN = "drawn"
_HOW_TO_DRAW = "Click each point on the map, and right-click to finish. Escape gives up."
_MEMORY_KINDS = {"Point": "MultiPoint", "Line": "LineString", "Polygon": "Polygon"}


class _BarFeedback(QgsProcessingFeedback):
    """Shows warnings in QGIS's message bar."""

    def pushWarning(self, sentence: str) -> None:
        warn_in_bar(utils.iface, sentence)


def kind_of(layer: QgsMapLayer) -> str:
    """Return "Point", "Line", "Polygon", "Raster" or "Table"; or an empty text for any other layer."""
    if isinstance(layer, QgsRasterLayer):
        return "Raster"
    if not isinstance(layer, QgsVectorLayer):
        return ""
    name = QgsWkbTypes.displayString(QgsWkbTypes.linearType(layer.wkbType()))
    return next((kind for kind in ("Point", "Line", "Polygon") if kind in name), "Table")


class Shapes(Editor):
    """Chooses a layer, of which the dam then keeps a copy.

    Args:
        kinds: The kinds of layer to offer, as ``kind_of`` names them.
        empty: What it means to choose none.
        drawn_name: What to call shapes that are drawn, which are of the first kind. Without it, none can be drawn.
    """

    def __init__(self, kinds: Sequence[str], empty: str = "none", drawn_name: str = "") -> None:
        self.box = choices()
        self.selected_only = QCheckBox("Selected features only")
        self.draw_button = QPushButton("Draw")
        self.draw_button.setAutoDefault(False)
        super().__init__(self.box, self.selected_only, self.draw_button)
        self._kinds = kinds
        self._drawn_name = drawn_name
        self._kept: str | Path | None = None
        self._drawn: QgsVectorLayer | None = None
        self._sketches: list[Any] = []
        self.box.addItem(empty, "")
        for layer in QgsProject.instance().layerTreeRoot().layerOrder() + self._tables():
            if kind_of(layer) in kinds and not layer.customProperty(OURS):
                self.box.addItem(layer.name(), layer.id())
        self.draw_button.setVisible(bool(drawn_name))
        self.draw_button.clicked.connect(self._start_drawing)
        self.box.currentIndexChanged.connect(self._offer_selection)
        self._offer_selection()

    @staticmethod
    def _tables() -> list[QgsMapLayer]:
        """Return the layers without shapes, which have no place in the order of drawing."""
        return [layer for layer in QgsProject.instance().mapLayers().values() if kind_of(layer) == "Table"]

    def layer(self) -> QgsMapLayer | None:
        """Return the project's layer that is chosen, if one is."""
        return QgsProject.instance().mapLayer(self.box.currentData())

    def choose_likely_layer(self) -> None:
        """Choose the active layer if it is of the first kind, or else the top layer of that kind."""
        project = QgsProject.instance()
        offered = [project.mapLayer(self.box.itemData(row)) for row in range(self.box.count())]
        likely = [layer for layer in offered if kind_of(layer) == self._kinds[0]]
        active = utils.iface.activeLayer()
        if likely:
            self.box.setCurrentIndex(offered.index(active if active in likely else likely[0]))

    def _offer_selection(self) -> None:
        """Show the box for a layer of several features, and tick it if some are selected."""
        layer = self.layer()
        is_vector = isinstance(layer, QgsVectorLayer)
        self.selected_only.setVisible(is_vector and layer.featureCount() != 1)
        self.selected_only.setChecked(is_vector and layer.featureCount() != 1 and layer.selectedFeatureCount() > 0)

    def _choose_own_item(self, label: str, key: str) -> None:
        if self.box.findData(key) < 0:
            self.box.insertItem(1, label, key)
        self.box.setItemText(self.box.findData(key), label)
        self.box.setCurrentIndex(self.box.findData(key))

    def show_value(self, value: Any) -> bool:
        if not isinstance(value, (str, Path)):
            return False
        self._kept = value
        self._choose_own_item(f"{Path(value).stem} (as saved)", _KEPT)
        return True

    def value(self) -> Any:
        """Return a stored path; or else this editor itself, whose ``save`` gives the path of a new copy."""
        chosen = self.box.currentData()
        if chosen == _KEPT:
            return self._kept
        if chosen and chosen != _DRAWN and self.layer() is None:
            raise PluginError(f"The layer for {self.label} has been removed from the project. Choose another.")
        return self if chosen else None

    def source(self) -> QgsProcessingFeatureSourceDefinition:
        """Return the chosen layer as an algorithm takes it."""
        return QgsProcessingFeatureSourceDefinition(self.box.currentData(), self.selected_only.isChecked())

    def save(self, folder: Path) -> Path:
        """Copy the chosen features into a folder, and return the new file. A raster stays where it is."""
        layer = self.layer()
        if kind_of(layer) == "Raster":
            if not Path(layer.source()).is_file():
                raise PluginError(f"{layer.name()} is not a plain file. Export it as a GeoTIFF, and choose that.")
            return Path(layer.source()).resolve()
        context = QgsProcessingContext()
        context.setProject(QgsProject.instance())
        if self.box.currentData() == _DRAWN:
            source = QgsProcessingFeatureSource(self._drawn, context)
        else:
            source = QgsProcessingUtils.variantToSource(self.source(), context)
        make_folder(folder)
        return save_features(source, folder, context, _BarFeedback())

    def _start_drawing(self) -> None:
        """Put the form away until the shape is finished."""
        canvas = utils.iface.mapCanvas()
        self._tool_before = canvas.mapTool()
        self._tool = DrawTool(canvas, self._kinds[0])
        self._tool.finished.connect(self._end_drawing)
        self._hint = utils.iface.messageBar().createMessage(self._drawn_name, _HOW_TO_DRAW)
        utils.iface.messageBar().pushWidget(self._hint)
        self.window().hide()
        canvas.setMapTool(self._tool)
        canvas.setFocus()

    def _end_drawing(self, shape: QgsGeometry | None) -> None:
        if shape is not None:
            self._add_drawn(shape)
        if self._hint in utils.iface.messageBar().items():
            utils.iface.messageBar().popWidget(self._hint)
        QTimer.singleShot(0, self._return_to_form)  # the tool may be in the middle of being changed

    def _return_to_form(self) -> None:
        canvas = utils.iface.mapCanvas()
        if canvas.mapTool() is self._tool:
            canvas.unsetMapTool(self._tool)
            if self._tool_before is not None:
                canvas.setMapTool(self._tool_before)
        self.window().show()

    def _add_drawn(self, shape: QgsGeometry) -> None:
        """Add a shape to those drawn so far. If something else was chosen meanwhile, start afresh."""
        canvas = utils.iface.mapCanvas()
        if self.box.currentData() != _DRAWN:
            self.clear_sketches()
            self._drawn = QgsVectorLayer(_MEMORY_KINDS[self._kinds[0]], self._drawn_name, "memory")
            self._drawn.setCrs(canvas.mapSettings().destinationCrs())
        feature = QgsFeature()
        feature.setGeometry(shape)
        self._drawn.dataProvider().addFeature(feature)
        self._sketches.append(sketch(canvas))
        self._sketches[-1].setToGeometry(shape, None)
        self._choose_own_item(f"drawn on the map ({len(self._sketches)})", _DRAWN)

    def clear_sketches(self) -> None:
        """Take what was drawn off the map."""
        for band in self._sketches:
            utils.iface.mapCanvas().scene().removeItem(band)
        self._sketches = []
