"""Drawing a shape on the map for a form, with no layer to make first."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsGeometry, QgsPointXY
from qgis.gui import QgsMapCanvas, QgsMapTool, QgsRubberBand
from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtGui import QColor

_LEAST_CLICKS = {"Point": 1, "Line": 2, "Polygon": 3}


def _shape_through(places: list[QgsPointXY], kind: str) -> QgsGeometry:
    """Return points, a line or a polygon. With too few places for that kind, return as much as there is."""
    if kind == "Polygon" and len(places) >= _LEAST_CLICKS["Polygon"]:
        return QgsGeometry.fromPolygonXY([places])
    if kind != "Point" and len(places) >= _LEAST_CLICKS["Line"]:
        return QgsGeometry.fromPolylineXY(places)
    return QgsGeometry.fromMultiPointXY(places)


def sketch(canvas: QgsMapCanvas) -> QgsRubberBand:
    """Return an empty overlay for a shape that is being drawn. Its owner must remove it from the canvas's scene."""
    band = QgsRubberBand(canvas)
    band.setStrokeColor(QColor("#7a3fb0"))
    band.setFillColor(QColor(122, 63, 176, 70))
    band.setWidth(2)
    return band


class DrawTool(QgsMapTool):
    """Each click adds a corner, a right click finishes, and Escape gives up.

    Args:
        canvas: The map.
        kind: "Point", "Line" or "Polygon".

    Attributes:
        finished: Emitted once, with the shape in the map's coordinates, or with None if there is none. Choosing
            another tool gives up too.
    """

    finished = pyqtSignal(object)

    def __init__(self, canvas: QgsMapCanvas, kind: str) -> None:
        super().__init__(canvas)
        self.setCursor(Qt.CursorShape.CrossCursor)
        self._kind = kind
        self._places: list[QgsPointXY] = []
        self._band: QgsRubberBand | None = sketch(canvas)

    def canvasMoveEvent(self, event: Any) -> None:
        if self._band is not None:
            self._band.setToGeometry(_shape_through([*self._places, event.mapPoint()], self._kind), None)

    def canvasReleaseEvent(self, event: Any) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            self._places.append(event.mapPoint())
            self.canvasMoveEvent(event)
        elif event.button() == Qt.MouseButton.RightButton:
            is_whole = len(self._places) >= _LEAST_CLICKS[self._kind]
            self._finish(_shape_through(self._places, self._kind) if is_whole else None)

    def keyPressEvent(self, event: Any) -> None:
        if event.key() == Qt.Key.Key_Escape:
            self._finish(None)

    def deactivate(self) -> None:
        """Give up, because another tool has been chosen."""
        super().deactivate()
        self._finish(None)

    def _finish(self, shape: QgsGeometry | None) -> None:
        if self._band is not None:
            self.canvas().scene().removeItem(self._band)
            self._band = None
            self.finished.emit(shape)
