"""Runs inside QGIS: what a user does and sees in the panel, its forms and the print layout."""

from pathlib import Path

import actions
from actions import PLUGIN, canvas, iface, pause, project
from processing.core.ProcessingConfig import ProcessingConfig
from qgis import core, utils
from qgis.PyQt.QtCore import QModelIndex, QRectF, Qt, QUrl
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QAbstractButton, QComboBox, QPlainTextEdit, QTabWidget, QWidget


def _dock():
    return utils.plugins[PLUGIN].dock


def _form():
    return _dock().plans.form


def use_draws(count):
    ProcessingConfig.setSettingValue("GEOHYACINTH_MEMBERS", count)


def open_panel():
    """By the toolbar's button. Returns the titles of the windows that open."""
    action = next(one for one in iface.pluginToolBar().actions() if one.text() == "Dam, plans and forecasts")
    QTest.mouseClick(iface.pluginToolBar().widgetForAction(action), Qt.LeftButton)
    return [window.windowTitle() for window in actions._windows()]


def _editor(label):
    """The field with this label, on the tab in front if that has one. Its tab is brought to the front."""
    found = [one for one in _form().findChildren(QWidget) if getattr(one, "label", None) == f"“{label}”"]
    editor = next((one for one in found if one.isVisible()), found[0])
    for tabs in _form().findChildren(QTabWidget):
        if tabs.indexOf(editor.parent()) >= 0:
            tabs.setCurrentWidget(editor.parent())
    return editor


def fill(fields):
    """Enter text, or choose an entry, in the open form's fields by their labels."""
    for label, text in fields.items():
        if label == "Other settings":
            _form().findChild(QPlainTextEdit).setPlainText(text)
            continue
        box = _editor(label).box
        if isinstance(box, QComboBox):
            assert box.findText(text) >= 0, f"{label} does not offer {text}"
            box.setCurrentIndex(box.findText(text))
        else:
            box.setText(text)


def entered(label):
    if label == "Other settings":
        return _form().findChild(QPlainTextEdit).toPlainText()
    box = _editor(label).box
    return box.currentText() if isinstance(box, QComboBox) else box.text()


def click(label):
    """Click a button of the open form, or else of the panel. Returns the problem that is then shown, if any."""
    holder = _form() or _dock()
    button = next(one for one in holder.findChildren(QAbstractButton) if one.text().replace("&", "") == label)
    assert button.isEnabled() and button.isVisible()
    QTest.mouseClick(button, Qt.LeftButton)
    while label == "Download" and not button.isEnabled():
        pause(50)
    problem = (_form() or _dock().plans).problem
    return problem.text() if problem.isVisible() else None


def draw(label, places):
    """Press a field's Draw, click these places on the map, and right-click."""
    form = _form()
    QTest.mouseClick(_editor(label).draw_button, Qt.LeftButton)
    assert not form.isVisible()
    for place in places:
        actions.click_map(*place)
    QTest.mouseClick(canvas.viewport(), Qt.RightButton)
    pause(20)
    assert form.isVisible()


def wait_for_first_draw():
    """Returns what the progress bar says once that run is on the map."""
    while "first draw" in _dock().plans.work.bar.format() and _dock().plans.work.is_busy:
        pause(20)
    return _dock().plans.work.bar.format()


def plans():
    """Wait until the panel is idle, and return what its upper part shows."""
    part = _dock().plans
    while part.work.is_busy:
        pause(50)
    return {
        "dam": part.title.text(),
        "list": [part.list.item(row).text() for row in range(part.list.count())],
        "chosen": part.list.currentRow(),
        "problem": part.problem.text(),
    }


def choose_plan(row):
    plans = _dock().plans.list
    QTest.mouseClick(plans.viewport(), Qt.LeftButton, pos=plans.visualItemRect(plans.item(row)).center())


def choose_result(row):
    box = _dock().results
    while box.currentIndex() != row:
        QTest.keyClick(box, Qt.Key_Down if box.currentIndex() < row else Qt.Key_Up)


def unfold_notes():
    if "Show " in _dock().summary.toPlainText():
        _dock().summary.anchorClicked.emit(QUrl("notes"))


def comparison():
    [window] = actions._windows()
    window.chart.grab()
    table = window.table
    rows = [[table.item(row, at).text() for at in range(table.columnCount())] for row in range(table.rowCount())]
    curves = {curve.label: curve.values.tolist() for curve in window.chart.curves}
    QTest.mouseClick(window.copy_button, Qt.LeftButton)
    is_copied = core.QgsApplication.clipboard().pixmap().width() >= window.width()
    window.close()
    return {"rows": rows, "curves": curves, "is_copied": is_copied}


def _legend_lines(model, parent):
    indexes = [model.index(row, 0, parent) for row in range(model.rowCount(parent))]
    return [line for index in indexes for line in (str(index.data()), *_legend_lines(model, index))]


def _describe(layout):
    exporter = core.QgsLayoutExporter(layout)
    assert not exporter.renderPageToImage(0, dpi=30).isNull()  # items take their final size when they are drawn
    page = layout.pageCollection().page(0).rect().adjusted(-1, -1, 1, 1)
    items = [item for item in layout.items() if isinstance(item, core.QgsLayoutItem)]
    items = [item for item in items if not isinstance(item, core.QgsLayoutItemPage)]

    def of_kind(kind):
        return [item for item in items if isinstance(item, kind)]

    [map_item] = of_kind(core.QgsLayoutItemMap)
    [legend] = of_kind(core.QgsLayoutItemLegend)
    during = map_item.temporalRange()
    rasters = [layer for layer in map_item.layersToRender() if isinstance(layer, core.QgsRasterLayer)]
    drawn = [layer for layer in rasters if layer.temporalProperties().isVisibleInTemporalRange(during)]
    return {
        "labels": {label.id(): label.currentText() for label in of_kind(core.QgsLayoutItemLabel)},
        "dates_drawn": [actions._date_drawn(layer, during) for layer in drawn] if map_item.isTemporal() else "all",
        "shows_the_view": map_item.extent().contains(canvas.extent().scaled(0.99)),
        "legend": _legend_lines(legend.model(), QModelIndex()),
        "scale_mm": [bar.rect().width() for bar in of_kind(core.QgsLayoutItemScaleBar)],
        "charts": [not picture.isMissingImage() for picture in of_kind(core.QgsLayoutItemPicture)],
        "off_the_page": [item.displayName() for item in items if not page.contains(item.sceneBoundingRect())],
    }


def printed():
    """The project's one layout."""
    [layout] = project.layoutManager().layouts()
    return _describe(layout)


def lay_out_by_hand():
    """Make a new print layout, and add a map and a legend as the designer's tools do."""
    layout = core.QgsPrintLayout(project)
    layout.initializeDefaults()
    layout.setName("mine")
    project.layoutManager().addLayout(layout)
    iface.openLayoutDesigner(layout)
    map_item = core.QgsLayoutItemMap(layout)
    map_item.attemptSetSceneRect(QRectF(10, 10, 100, 100))
    layout.addLayoutItem(map_item)
    map_item.setExtent(canvas.extent())
    legend = core.QgsLayoutItemLegend(layout)
    legend.attemptSetSceneRect(QRectF(120, 10, 50, 50))
    layout.addLayoutItem(legend)
    pause(50)
    return _describe(layout)


def reworded(form, scenario, sentences):
    """The engine's sentences as an algorithm shows them while it runs this scenario."""
    algorithm = core.QgsApplication.processingRegistry().createAlgorithmById(f"geohyacinth:{form}")
    algorithm.scenario = Path(scenario)
    return list(map(algorithm.wording(), sentences))
