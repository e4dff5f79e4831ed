"""Print layouts that show the date on the map, with a legend that fits the page."""

from __future__ import annotations

import itertools
from typing import TYPE_CHECKING, Any

from qgis.core import (
    QgsLayerTree,
    QgsLayerTreeGroup,
    QgsLayoutItem,
    QgsLayoutItemLabel,
    QgsLayoutItemLegend,
    QgsLayoutItemMap,
    QgsLayoutItemPicture,
    QgsLayoutItemScaleBar,
    QgsLayoutPoint,
    QgsLayoutSize,
    QgsLegendRenderer,
    QgsPrintLayout,
    QgsProject,
    QgsRasterLayer,
    QgsRectangle,
)
from qgis.gui import QgsMapCanvas
from qgis.PyQt.QtCore import QBuffer, QIODevice, QLocale, QRectF, QSize, Qt, QTimer
from qgis.PyQt.QtGui import QFont

from . import compat
from .layers import DATED, OURS
from .loader import STAMP, loaded_results
from .ranges import Range
from .result_file import ResultFile

if TYPE_CHECKING:
    from .panel.chart import Chart

# The places of the items on a landscape A4 page, in millimetres.
_TITLE = QRectF(10, 7, 277, 11)
_DATE = QRectF(10, 18, 277, 8)
_MAP = QRectF(10, 28, 180, 160)
_SCALE = QRectF(10, 190, 80, 12)
_LEGEND = QRectF(194, 26, 93, 80)
_CHART_TITLE = QRectF(196, 108, 91, 6)
_CHART = QRectF(196, 114, 91, 58)
_CAPTION = QRectF(196, 174, 91, 30)
_PIXELS_PER_MM = 4


def _shorten(group: QgsLayerTreeGroup, is_in_result: bool = False) -> None:
    """Take the hidden results, the hidden layers of results, and the layers of single dates out of a legend's tree."""
    for node in list(group.children()):
        is_group = QgsLayerTree.isGroup(node)
        is_result = is_group and bool(node.customProperty(STAMP))
        is_dated = not is_group and node.layer() is not None and node.layer().customProperty(DATED)
        if is_dated or ((is_in_result or is_result) and not node.itemVisibilityChecked()):
            group.removeChildNode(node)
        elif is_group:
            _shorten(node, is_in_result or is_result)
            if node.customProperty(OURS) and not node.children():
                group.removeChildNode(node)
            elif node.customProperty(OURS):
                QgsLegendRenderer.setNodeLegendStyle(node, compat.HIDDEN_IN_LEGEND)  # its key has the same name


def _fit_item(item: QgsLayoutItem, canvas: QgsMapCanvas) -> None:
    """Give a new map the canvas's date, and shorten a new legend. By itself QGIS would show the last date."""
    if isinstance(item, QgsLayoutItemMap) and not item.isTemporal() and canvas.mapSettings().isTemporal():
        item.setIsTemporal(True)
        item.setTemporalRange(canvas.temporalRange())
        item.invalidateCache()
    elif isinstance(item, QgsLayoutItemLegend) and item.autoUpdateModel():
        item.setAutoUpdateModel(False)
        _shorten(item.model().rootGroup())
        item.adjustBoxSize()


class LayoutWatcher:
    """Fits the maps and legends that the user adds to any layout, while the project has a result."""

    def __init__(self, iface: Any) -> None:
        self._iface = iface
        self._is_attached = True
        iface.layoutDesignerOpened.connect(self._watch)

    def detach(self) -> None:
        """Stop, before the plugin is unloaded."""
        self._is_attached = False
        self._iface.layoutDesignerOpened.disconnect(self._watch)

    def _watch(self, designer: Any) -> None:
        layout = designer.layout()
        if layout is not None:
            layout.itemAdded.connect(lambda item: self._fit_soon(layout, item.uuid()))

    def _fit_soon(self, layout: Any, item_id: str) -> None:
        """Wait until the designer has given the item its own defaults."""

        def fit() -> None:
            if self._is_attached and loaded_results(QgsProject.instance()):
                _fit_item(layout.itemByUuid(item_id), self._iface.mapCanvas())

        QTimer.singleShot(0, fit)


def _place(layout: QgsPrintLayout, item: QgsLayoutItem, name: str, box: QRectF) -> None:
    layout.addLayoutItem(item)
    item.setId(name)
    item.attemptMove(QgsLayoutPoint(box.x(), box.y()))
    item.attemptResize(QgsLayoutSize(box.width(), box.height()))


def _add_label(layout: QgsPrintLayout, name: str, text: str, box: QRectF, points: int, bold: bool = False) -> None:
    """Add text of a size in points, as an item of this name in a box of the page."""
    label = QgsLayoutItemLabel(layout)
    label.setText(text.replace("[%", "[\N{ZERO WIDTH SPACE}%"))  # QGIS would run [% ... %] as an expression
    label.setHAlign(Qt.AlignmentFlag.AlignLeft)
    font = QFont()
    font.setPointSize(points)
    font.setBold(bold)
    compat.set_label_font(label, font)
    _place(layout, label, name, box)


def _widened(view: QgsRectangle, aspect: float) -> QgsRectangle:
    """Return the smallest rectangle around a view whose width is ``aspect`` times its height."""
    width = max(view.width(), view.height() * aspect)
    return QgsRectangle.fromCenterAndSize(view.center(), width, width / aspect)


def _add_map(layout: QgsPrintLayout, canvas: QgsMapCanvas) -> QgsLayoutItemMap:
    """Add the canvas's view. It keeps to these layers, whichever result is chosen later."""
    item = QgsLayoutItemMap(layout)
    _place(layout, item, "Map", _MAP)
    item.setCrs(canvas.mapSettings().destinationCrs())
    item.setFrameEnabled(True)
    item.setExtent(_widened(canvas.extent(), _MAP.width() / _MAP.height()))
    item.setLayers(canvas.layers())
    item.setKeepLayerSet(True)
    _fit_item(item, canvas)
    return item


def _add_legend(layout: QgsPrintLayout, map_item: QgsLayoutItemMap, group: QgsLayerTreeGroup) -> None:
    """Add the keys of the result's layers that are shown: first its maps, and then its shapes."""
    legend = QgsLayoutItemLegend(layout)
    legend.setLinkedMap(map_item)
    legend.setAutoUpdateModel(False)
    root = legend.model().rootGroup()
    root.removeAllChildren()
    shown = [node for node in group.findLayers() if node.isVisible() and not node.layer().customProperty(DATED)]
    shown.sort(key=lambda node: not isinstance(node.layer(), QgsRasterLayer))
    for node in shown:
        root.addChildNode(node.clone())
    if sum(isinstance(node.layer(), QgsRasterLayer) for node in shown) > 1:
        legend.setColumnCount(2)
    for style in compat.LEGEND_TEXTS:
        compat.set_legend_font_size(legend, style, 9)
    legend.setSymbolHeight(3)
    _place(layout, legend, "Legend", _LEGEND)


def _add_scale(layout: QgsPrintLayout, map_item: QgsLayoutItemMap) -> None:
    scale = QgsLayoutItemScaleBar(layout)
    scale.setLinkedMap(map_item)
    scale.applyDefaultSettings()
    scale.applyDefaultSize(scale.guessUnits())
    _place(layout, scale, "Scale", _SCALE)


def _add_chart(layout: QgsPrintLayout, chart: Chart) -> None:
    """Add the chart as a picture that is stored in the project."""
    size = QSize(round(_CHART.width() * _PIXELS_PER_MM), round(_CHART.height() * _PIXELS_PER_MM))
    png = QBuffer()
    png.open(QIODevice.OpenModeFlag.WriteOnly)
    chart.picture(size).save(png, "PNG")
    picture = QgsLayoutItemPicture(layout)
    picture.setPicturePath(f"base64:{bytes(png.data().toBase64()).decode()}", compat.RASTER_PICTURE)
    _place(layout, picture, "Chart", _CHART)


def _date_on_map(canvas: QgsMapCanvas, result: ResultFile) -> str:
    """Return the date of the map that the canvas shows. With the Temporal Controller off, that is the last."""
    seconds = result.times[-1]
    if canvas.mapSettings().isTemporal():
        now = result.origin.secsTo(canvas.temporalRange().end())
        seconds = max((time for time in result.times if time + 1 <= now), default=result.times[0])
    return QLocale.c().toString(result.date(seconds).date(), "d MMMM yyyy")


def make_layout(
    canvas: QgsMapCanvas,
    result: ResultFile,
    group: QgsLayerTreeGroup,
    chart: Chart,
    chart_title: str,
    spread: Range | None,
) -> QgsPrintLayout:
    """Add a print layout of what is on the screen to the open project.

    Args:
        canvas: The map, whose view and date are printed.
        result: The result that it shows.
        group: That result's layers.
        chart: The panel's chart of the whole water.
        chart_title: What that chart shows.
        spread: The result's range, if it has one. Its answer becomes the chart's caption.

    Returns:
        The layout, which has a title, the date, the map, a legend, a scale and the chart on one A4 page.
    """
    project = QgsProject.instance()
    date = _date_on_map(canvas, result)
    layout = QgsPrintLayout(project)
    layout.initializeDefaults()
    names = (f"{result.title}, {date}" + (f" ({number})" if number > 1 else "") for number in itertools.count(1))
    layout.setName(next(name for name in names if project.layoutManager().layoutByName(name) is None))

    is_one_draw = result.kind == "hyacinth" and result.summary.get("mats") == "drifting"
    _add_label(layout, "Title", result.title, _TITLE, 20, bold=True)
    unaware = ", made without the surveys" if spread and spread.is_updated else ""
    _add_label(layout, "Date", f"{date}: one draw of the forecast{unaware}" if is_one_draw else date, _DATE, 13)
    map_item = _add_map(layout, canvas)
    _add_legend(layout, map_item, group)
    _add_scale(layout, map_item)
    if chart.curves:
        _add_label(layout, "Title of the chart", chart_title, _CHART_TITLE, 9, bold=True)
        _add_chart(layout, chart)
    if spread:
        _add_label(layout, "Caption", " ".join(spread.answer), _CAPTION, 7)
    project.layoutManager().addLayout(layout)
    return layout
