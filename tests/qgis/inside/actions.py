"""Runs inside QGIS: what a user does there, and what a user sees."""

import gc
import os

import processing
import pyplugin_installer
from processing.core.ProcessingConfig import ProcessingConfig
from qgis import core, utils
from qgis.PyQt.QtCore import QEventLoop, QSize, Qt, QTimer, QVariant
from qgis.PyQt.QtGui import QColor
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QAbstractButton, QDialog, QDockWidget, QTextEdit

PLUGIN = "geohyacinth_qgis"
iface, project = utils.iface, core.QgsProject.instance()
canvas = iface.mapCanvas()
controller = canvas.temporalController()
running = {}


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
    iface.messageBar().clearWidgets()
    next(action for action in menu.actions() if action.text().startswith(title)).trigger()
    gc.collect()  # as happens while a user fills in the form
    return _windows()


def _windows():
    return [window for window in iface.mainWindow().findChildren(QDialog) if window.isVisible()]


def choose_from_menu(title):
    forms = _open_from_menu(title)
    seen = {"messages": [item.text() for item in iface.messageBar().items()], "forms": [f.windowTitle() for f in forms]}
    for form in forms:
        form.close()
    return seen


def new_project():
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
    layer = core.QgsRasterLayer(path, "mine") if path.startswith("NETCDF:") else core.QgsVectorLayer(path, "mine")
    project.addMapLayer(layer, False)
    (project.layerTreeRoot().findGroup(inside) if inside else project.layerTreeRoot()).addLayer(layer)
    if where:
        layer.selectByExpression(where)
    return layer.id()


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
        self.seen = {"errors": [], "warnings": [], "stages": [], "progress": []}
        self.progressChanged.connect(self.seen["progress"].append, Qt.DirectConnection)

    def reportError(self, text, fatal=False):
        self.seen["errors"].append(text)

    def pushWarning(self, text):
        self.seen["warnings"].append(text)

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


def run_from_menu(title, **parameters):
    """Open a form from the Plugins menu, fill in these fields, leave the rest as they come, and click Run."""
    [form] = _open_from_menu(title)
    finished = []
    form.algorithmFinished.connect(lambda ok, _: finished.append(ok))
    form.mainWidget().setParameters(parameters)
    QTest.mouseClick(form.runButton(), Qt.LeftButton)
    assert finished or not form.runButton().isEnabled(), "Run did nothing"
    while not finished:
        pause(50)
    log = form.findChild(QTextEdit, "txtLog").toPlainText()
    form.close()
    return {"ok": finished[0], "log": log}


def _node(node):
    facts = {"name": node.name(), "shown": node.itemVisibilityChecked()}
    if core.QgsLayerTree.isGroup(node):
        return facts | {"children": [_node(child) for child in node.children()]}
    layer = node.layer()
    facts |= {"id": layer.id(), "valid": layer.isValid(), "source": layer.source()}
    if isinstance(layer, core.QgsRasterLayer):
        facts["legend"] = [label for label, _ in layer.legendSymbologyItems()]
    return facts


def tree():
    return [_node(child) for child in project.layerTreeRoot().children()]


def show(name, shown=True):
    root = project.layerTreeRoot()
    node = root.findGroup(name) or next(node for node in root.findLayers() if node.name() == name)
    node.setItemVisibilityChecked(shown)


def look_at(bounds, crs):
    project.setCrs(core.QgsCoordinateReferenceSystem(crs))
    settle()
    canvas.setExtent(core.QgsRectangle(*bounds))
    canvas.refresh()


def _frame():
    during = canvas.temporalRange()
    layers = [layer for layer in canvas.layers() if isinstance(layer, core.QgsRasterLayer)]
    drawn = [layer.name() for layer in layers if layer.temporalProperties().isVisibleInTemporalRange(during)]
    return [during.begin().toString("yyyy-MM-dd"), drawn]


def press_play():
    """The date of each frame that plays, and the maps that are drawn on it."""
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


def go_to_frame(frame):
    controller.setCurrentFrameNumber(frame % controller.totalFrameCount())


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
    next(b for b in utils.plugins[PLUGIN].dock.findChildren(QAbstractButton) if b.text() == label).click()


def dock():
    panel = utils.plugins[PLUGIN].dock
    panel.grab()  # paints the charts
    return {
        "visible": panel.isVisible(),
        "summary": panel.summary.toPlainText(),
        "place": panel.place_label.text(),
        "whole_curves": {curve.label: curve.values.tolist() for curve in panel.whole_chart.curves},
        "place_curve": [value for curve in panel.place_chart.curves for value in curve.values.tolist()],
    }
