"""Runs inside QGIS: what a user does there, and what a user sees."""

import datetime
import gc
import os
import sys
from pathlib import Path
from unittest import mock

import processing
import pyplugin_installer
from osgeo import gdal
from processing.core.ProcessingConfig import ProcessingConfig
from qgis import core, utils
from qgis.PyQt.QtCore import QDate, QDateTime, QEventLoop, QObject, QSize, Qt, QTimer, QUrl, QVariant, pyqtSlot
from qgis.PyQt.QtGui import QColor, QDesktopServices
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import (
    QAbstractButton,
    QComboBox,
    QDialog,
    QDockWidget,
    QGroupBox,
    QLabel,
    QMessageBox,
    QProgressBar,
    QScrollArea,
    QTextEdit,
)

PLUGIN = "geohyacinth_qgis"
iface, project = utils.iface, core.QgsProject.instance()
canvas = iface.mapCanvas()
controller = canvas.temporalController()
running = {}


def _refuse_message_boxes():
    """One would wait for a click for ever."""
    box = core.QgsApplication.activeModalWidget()
    if isinstance(box, QMessageBox):
        box.reject()
        raise AssertionError(f"A message box opened: {box.text()}")


watchdog = QTimer(interval=1000, timeout=_refuse_message_boxes)
watchdog.start()


def pause(milliseconds):
    loop = QEventLoop()
    QTimer.singleShot(milliseconds, loop.quit)
    loop.exec()


def settle():
    pause(30)
    canvas.waitWhileRendering()


def install_zip(path):
    pyplugin_installer.instance().installFromZipFile(path)


def switch_plugin(on):
    return utils.loadPlugin(PLUGIN) and utils.startPlugin(PLUGIN) if on else utils.unloadPlugin(PLUGIN)


def choose_engine(path):
    ProcessingConfig.setSettingValue("GEOHYACINTH_ENGINE", path)


def set_environment(**values):
    for name, value in values.items():
        os.environ.pop(name, None) if value is None else os.environ.update({name: value})


def algorithms():
    return {
        algorithm.name(): {
            "help": algorithm.shortHelpString(),
            "parameters": {one.name(): [one.description(), one.help()] for one in algorithm.parameterDefinitions()},
        }
        for algorithm in core.QgsApplication.processingRegistry().algorithms()
        if algorithm.provider().id() == "geohyacinth"
    }


def _open_from_menu(title):
    menu = next(action.menu() for action in iface.pluginMenu().actions() if "geohyacinth" in action.text())
    next(action for action in menu.actions() if action.text().startswith(title)).trigger()
    gc.collect()  # as happens while a user fills in the form
    return _windows()


def _windows():
    return [window for window in iface.mainWindow().findChildren(QDialog) if window.isVisible()]


def new_project():
    close_windows()
    for designer in iface.openLayoutDesigners():
        designer.close()
    for layer in project.mapLayers().values():
        if layer.isEditable():
            layer.rollBack()
    project.setDirty(False)
    iface.newProject(False)


def save_project(path):
    return project.write(path)


def open_project(path):
    new_project()
    return iface.addProject(path)


def add_file(path, where=None, inside=None):
    """Returns the layer's id. ``where`` selects features; ``inside`` is the name of a group."""
    is_raster = path.startswith("NETCDF:") or path.endswith(".tif")
    layer = core.QgsRasterLayer(path, "mine") if is_raster else core.QgsVectorLayer(path, "mine")
    project.addMapLayer(layer, False)
    (project.layerTreeRoot().findGroup(inside) if inside else project.layerTreeRoot()).addLayer(layer)
    if where:
        layer.selectByExpression(where)
    return layer.id()


def look_of(path):
    layer = iface.addVectorLayer(path, "", "ogr")  # as from the menu; the bare constructor drops the dates of a style
    timing = layer.temporalProperties()
    by_fields = timing.isActive() and timing.mode() == timing.ModeFeatureDateTimeStartAndEndFromFields
    dated_by = [timing.startField(), timing.endField()] if by_fields else None
    return {"colour": layer.renderer().symbol().color().name(), "dated_by": dated_by}


def add_memory_layer(name, definition, shapes, attributes=None):
    layer = core.QgsVectorLayer(definition, name, "memory")
    if "crs=" not in definition:
        layer.setCrs(core.QgsCoordinateReferenceSystem())
    for index, wkt in enumerate(shapes):
        feature = core.QgsFeature(layer.fields())
        feature.setGeometry(core.QgsGeometry.fromWkt(wkt))
        feature.setAttributes(attributes[index] if attributes else [])
        layer.dataProvider().addFeature(feature)
    return project.addMapLayer(layer).id()


def features(layer_id):
    layer = project.mapLayer(layer_id)
    return [{"wkt": one.geometry().asWkt(), **one.attributeMap()} for one in layer.getFeatures()]


def edit_points(layer_id, keep, adults):
    """Delete all but the first points and give those their own numbers, without saving the edits."""
    layer = project.mapLayer(layer_id)
    assert layer.startEditing()
    layer.addAttribute(core.QgsField("adults", QVariant.Int))
    ids = sorted(layer.allFeatureIds())
    layer.deleteFeatures(ids[keep:])
    for feature_id, number in zip(ids[:keep], adults, strict=True):
        layer.changeAttributeValue(feature_id, layer.fields().indexOf("adults"), number)


def sample(layer_id, x, y, band):
    return project.mapLayer(layer_id).dataProvider().sample(core.QgsPointXY(x, y), band)[0]


class Feedback(core.QgsProcessingFeedback):
    def __init__(self):
        super().__init__()
        self.seen = {"errors": [], "warnings": [], "notes": [], "stages": [], "progress": []}
        self.progressChanged.connect(self.seen["progress"].append, Qt.DirectConnection)

    def reportError(self, text, fatal=False):
        self.seen["errors"].append(text)

    def pushWarning(self, text):
        self.seen["warnings"].append(text)

    def pushInfo(self, text):
        self.seen["notes"].append(text)

    def setProgressText(self, text):
        self.seen["stages"].append(text)


def start(name, selected=(), **parameters):
    """In the background, as the dialog does it. ``selected`` names the inputs with "Selected features only"."""
    for key in selected:
        parameters[key] = core.QgsProcessingFeatureSourceDefinition(parameters[key], True)
    feedback = Feedback()
    context = processing.tools.dataobjects.createContext(feedback)
    algorithm = core.QgsApplication.processingRegistry().algorithmById(f"geohyacinth:{name}")
    task = core.QgsProcessingAlgRunnerTask(algorithm, parameters, context, feedback)
    running.clear()
    running.update(task=task, context=context, feedback=feedback)
    task.executed.connect(lambda ok, outputs: running.update(outcome={"ok": ok, "outputs": outputs}))
    core.QgsApplication.taskManager().addTask(task)


def wait_for_stage(stage):
    while stage not in running["feedback"].seen["stages"] and "outcome" not in running:
        pause(50)


def finish(cancel=False):
    if cancel:
        running["feedback"].cancel()
    while "outcome" not in running:
        pause(50)
    for layer in list(running["context"].temporaryLayerStore().mapLayers().values()):
        if layer.id() in running["outcome"]["outputs"].values():
            project.addMapLayer(running["context"].takeResultLayer(layer.id()))
    return running["outcome"] | running["feedback"].seen


def run(name, **parameters):
    start(name, **parameters)
    return finish()


def scenario_from_form(folder, first_day=None, **parameters):
    """The text of the scenario that Simulate releases saves, which is not run. ``first_day`` names a class of date."""
    days = {"QDate": QDate(2027, 3, 4), "QDateTime": QDateTime(2027, 3, 4, 0, 0), "date": datetime.date(2027, 3, 4)}
    parameters |= {"START": days[first_day]} if first_day else {}
    simulate = sys.modules[f"{PLUGIN}.algorithms.simulate"].Simulate
    with mock.patch.object(simulate, "simulate"):
        outcome = run("simulate", **parameters, LOAD=False, OUTPUT=f"{folder}/unused.nc")
    assert outcome["ok"], outcome["errors"]
    return Path(outcome["outputs"]["SCENARIO"]).read_text(encoding="utf-8")


def open_from_menu(title):
    return [window.windowTitle() for window in _open_from_menu(title)]


def _offer():
    return next((window for window in _windows() if window.windowTitle() == "Set up geohyacinth"), None)


def _button(window, label):
    return next(button for button in window.findChildren(QAbstractButton) if button.text().replace("&", "") == label)


def offer_text():
    return " ".join(label.text() for label in _offer().findChildren(QLabel))


def answer_offer(label, until=None):
    """Click a button, and wait for a text in the window; or else for the outcome. Returns the windows then open."""
    QTest.mouseClick(_button(_offer(), label), Qt.LeftButton)
    while _offer() and not _button(_offer(), "Set up").isEnabled() and not (until and until in offer_text()):
        pause(50)
    return [window.windowTitle() for window in _windows()]


def close_windows():
    for window in _windows():
        window.close()


def chosen_engine():
    return ProcessingConfig.getSetting("GEOHYACINTH_ENGINE")


def run_from_menu(title, **parameters):
    """Open a form from the Plugins menu, fill in these fields, leave the rest as they come, and click Run."""
    _open_from_menu(title)
    return fill_in_and_run(**parameters)


def fill_in_and_run(**parameters):
    [form] = _windows()
    finished, progress = [], []
    form.findChild(QProgressBar).valueChanged.connect(progress.append)
    form.algorithmFinished.connect(lambda ok, _: finished.append(ok))
    form.mainWidget().setParameters(parameters)
    QTest.mouseClick(form.runButton(), Qt.LeftButton)
    assert finished or not form.runButton().isEnabled(), "Run did nothing"
    while not finished:
        pause(50)
    log = form.findChild(QTextEdit, "txtLog").toPlainText()
    form.close()
    return {"ok": finished[0], "log": log, "progress": progress}


def _unfold_advanced(form, unfolded=True):
    """QGIS remembers this for the next form, so fold it again afterwards."""
    for group in form.mainWidget().findChildren(QGroupBox):
        assert group.setProperty("collapsed", not unfolded)


def form_as_it_opens(title):
    """Its first values, and whether it needs scrolling sideways once Advanced Parameters is unfolded."""
    [form] = _open_from_menu(title)
    _unfold_advanced(form)
    pause(100)
    wrappers = form.mainWidget().wrappers
    facts = {
        "values": {name: wrapper.parameterValue() or None for name, wrapper in wrappers.items()},
        "scrolls_sideways": form.mainWidget().findChild(QScrollArea).horizontalScrollBar().maximum() > 0,
        "height": form.height(),
    }
    _unfold_advanced(form, False)
    form.close()
    return facts


def type_and_run(title, field, text, **parameters):
    """Like ``run_from_menu``, with one field typed key by key and then left."""
    [form] = _open_from_menu(title)
    form.mainWidget().setParameters(parameters)
    box = form.mainWidget().wrappers[field].wrappedWidget()
    QTest.keyClicks(box, text)
    QTest.keyClick(box, Qt.Key_Tab)
    return fill_in_and_run()


def rasters_on_offer(title, field):
    """The rows that a form's list of layers shows when it is clicked."""
    [form] = _open_from_menu(title)
    _unfold_advanced(form)
    box = form.mainWidget().wrappers[field].wrappedWidget().findChild(QComboBox)
    core.QgsApplication.setActiveWindow(form)  # there is no window manager to do it
    box.setFocus()
    pause(50)
    names = [box.itemText(row).partition(" [")[0] for row in range(box.count()) if not box.view().isRowHidden(row)]
    _unfold_advanced(form, False)
    form.close()
    return list(filter(None, names))


def _node(node):
    facts = {"name": node.name(), "shown": node.itemVisibilityChecked()}
    if core.QgsLayerTree.isGroup(node):
        return facts | {"children": [_node(child) for child in node.children()]}
    layer = node.layer()
    facts |= {"id": layer.id(), "valid": layer.isValid(), "source": layer.source()}
    if isinstance(layer, core.QgsRasterLayer):
        lines = layer.legend().createLayerTreeModelLegendNodes(node)
        shown = [lines[index] for index in core.QgsMapLayerLegendUtils.legendNodeOrder(node)]
        facts["legend"] = [line.data(Qt.DisplayRole) for line in shown]
    return facts


def tree():
    return [_node(child) for child in project.layerTreeRoot().children()]


def lines_in_sight():
    """What the list of layers shows without unfolding anything."""
    view, lines = iface.layerTreeView(), []
    index = view.model().index(0, 0)
    while index.isValid():
        lines.append(index.data())
        index = view.indexBelow(index)
    return lines


def show(name, shown=True):
    root = project.layerTreeRoot()
    node = root.findGroup(name) or next(node for node in root.findLayers() if node.name() == name)
    node.setItemVisibilityChecked(shown)


def look_at(bounds, crs):
    project.setCrs(core.QgsCoordinateReferenceSystem(crs))
    settle()
    canvas.setExtent(core.QgsRectangle(*bounds))
    canvas.refresh()


def one_layer_animates():
    return core.Qgis.QGIS_VERSION_INT >= 33800


def _date_drawn(layer, during):
    """By the file's own account of the band that QGIS draws."""
    if one_layer_animates():
        number = layer.temporalProperties().bandForTemporalRange(layer, during)
    else:
        number = layer.renderer().band()
    file = gdal.Open(layer.source())
    band = file.GetRasterBand(number)
    if band.GetDescription():
        return band.GetDescription()
    origin = datetime.date.fromisoformat(file.GetMetadataItem("time#units").split()[2])
    return str(origin + datetime.timedelta(seconds=float(band.GetMetadataItem("NETCDF_DIM_time"))))


def _frame():
    during = canvas.temporalRange()
    layers = [layer for layer in canvas.layers() if isinstance(layer, core.QgsRasterLayer)]
    drawn = [layer for layer in layers if layer.temporalProperties().isVisibleInTemporalRange(during)]
    return [during.begin().toString("yyyy-MM-dd"), [_date_drawn(layer, during) for layer in drawn]]


def press_play():
    """The date of each frame that plays, and the dates of the maps that are drawn on it."""
    panel = iface.mainWindow().findChild(QDockWidget, "Temporal Controller")
    controller.setFramesPerSecond(20)
    controller.rewindToStart()
    frames = [_frame()]
    connection = canvas.temporalRangeChanged.connect(lambda: frames.append(_frame()))
    panel.findChild(QAbstractButton, "mForwardButton").click()
    while controller.animationState() != controller.Idle:
        pause(50)
    canvas.temporalRangeChanged.disconnect(connection)
    return frames


def dates_shown():
    """Of the top map on each frame, without waiting for them to be drawn."""
    canvas.freeze(True)
    dates = []
    for frame in range(controller.totalFrameCount()):
        go_to_frame(frame)
        dates += _frame()[1][:1]
    canvas.freeze(False)
    return list(dict.fromkeys(dates))


def go_to_frame(frame):
    controller.setCurrentFrameNumber(frame % max(controller.totalFrameCount(), 1))


def render(path, bounds, crs, size, frame):
    """The rasters that the map shows on one frame of the controller, on a clear background."""
    go_to_frame(frame)
    settings = core.QgsMapSettings()  # not the canvas's: a screen's fractional DPI stretches rasters by 0.2%
    settings.setIsTemporal(True)
    settings.setTemporalRange(canvas.temporalRange())
    settings.setLayers([layer for layer in canvas.layers() if isinstance(layer, core.QgsRasterLayer)])
    settings.setDestinationCrs(core.QgsCoordinateReferenceSystem(crs))
    settings.setOutputSize(QSize(*size))
    settings.setExtent(core.QgsRectangle(*bounds))
    settings.setBackgroundColor(QColor(0, 0, 0, 0))
    job = core.QgsMapRendererSequentialJob(settings)
    job.start()
    job.waitForFinished()
    assert job.renderedImage().save(path)


def click_map(x, y):
    pixel = canvas.getCoordinateTransform().transform(core.QgsPointXY(x, y)).toQPointF().toPoint()
    QTest.mouseClick(canvas.viewport(), Qt.LeftButton, pos=pixel)


def press(label):
    QTest.mouseClick(_button(utils.plugins[PLUGIN].dock, label), Qt.LeftButton)


class Browser(QObject):
    opened = None

    @pyqtSlot(QUrl)
    def visit(self, address):
        self.opened = address.toLocalFile()


def press_report():
    """The file that the browser is asked to open."""
    browser, button = Browser(), utils.plugins[PLUGIN].dock.report_button
    QDesktopServices.setUrlHandler("file", browser, "visit")
    press("Report")
    while button.text() != "Report":
        pause(50)
    QDesktopServices.unsetUrlHandler("file")
    return browser.opened


def dock():
    panel = utils.plugins[PLUGIN].dock
    for chart in (panel.curves.whole_chart, panel.curves.place_chart):
        chart.grab()  # paints it
    whole = panel.curves.whole_chart.curves
    return {
        "visible": panel.isVisible(),
        "summary": panel.summary.toPlainText(),
        "place": panel.curves.place_label.text(),
        "results": [panel.results.itemText(row) for row in range(panel.results.count())],
        "bands": {curve.label: [edge.tolist() for edge in curve.band] for curve in whole if curve.band},
        "whole_curves": {curve.label: curve.values.tolist() for curve in panel.curves.whole_chart.curves},
        "place_curve": [value for curve in panel.curves.place_chart.curves for value in curve.values.tolist()],
    }


def close_panels():
    """As before the first result."""
    window = iface.mainWindow()
    for panel in window.findChildren(QDockWidget):
        is_on_the_right = window.dockWidgetArea(panel) == Qt.RightDockWidgetArea  # as Processing's list of pages is
        if is_on_the_right or panel.objectName() == "Temporal Controller":
            panel.close()


def resize_window(width, height):
    iface.mainWindow().showNormal()
    iface.mainWindow().setGeometry(0, 0, width, height)
    pause(200)


def sizes():
    parts = {"window": iface.mainWindow(), "layers": iface.layerTreeView(), "map": canvas}
    return {name: [part.width(), part.height()] for name, part in parts.items()}
