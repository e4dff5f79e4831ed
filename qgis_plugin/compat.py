"""Names that moved between QGIS 3.22 and 4, and a fault of QGIS that the plugin must avoid."""

from functools import reduce
from typing import Any

from qgis import core
from qgis.PyQt import QtCore, QtGui, QtWidgets


def _moved(new: str, old: str) -> Any:
    """Return a member of ``qgis.core`` by its new dotted name, or by its old one in a QGIS that lacks the new."""
    try:
        return reduce(getattr, new.split("."), core)
    except AttributeError:
        return reduce(getattr, old.split("."), core)


QAction = getattr(QtGui, "QAction", None) or QtWidgets.QAction

POINTS = _moved("Qgis.ProcessingSourceType.VectorPoint", "QgsProcessing.SourceType.TypeVectorPoint")
LINES = _moved("Qgis.ProcessingSourceType.VectorLine", "QgsProcessing.SourceType.TypeVectorLine")
POLYGONS = _moved("Qgis.ProcessingSourceType.VectorPolygon", "QgsProcessing.SourceType.TypeVectorPolygon")
ANY_SHAPES = _moved("Qgis.ProcessingSourceType.VectorAnyGeometry", "QgsProcessing.SourceType.TypeVectorAnyGeometry")
TABLES = _moved("Qgis.ProcessingSourceType.Vector", "QgsProcessing.SourceType.TypeVector")
INTEGER = _moved("Qgis.ProcessingNumberParameterType.Integer", "QgsProcessingParameterNumber.Type.Integer")
DOUBLE = _moved("Qgis.ProcessingNumberParameterType.Double", "QgsProcessingParameterNumber.Type.Double")
FOLDER = _moved("Qgis.ProcessingFileParameterBehavior.Folder", "QgsProcessingParameterFile.Behavior.Folder")
ADVANCED = _moved("Qgis.ProcessingParameterFlag.Advanced", "QgsProcessingParameterDefinition.Flag.FlagAdvanced")
UNCHECKED_SHAPES = _moved(
    "Qgis.ProcessingFeatureSourceFlag.SkipGeometryValidityChecks",
    "QgsProcessingFeatureSource.Flag.FlagSkipGeometryValidityChecks",
)

SECONDS = _moved("Qgis.TemporalUnit.Seconds", "QgsUnitTypes.TemporalUnit.TemporalSeconds")
DAYS = _moved("Qgis.TemporalUnit.Days", "QgsUnitTypes.TemporalUnit.TemporalDays")
IRREGULAR = _moved("Qgis.TemporalUnit.IrregularStep", "QgsUnitTypes.TemporalUnit.TemporalIrregularStep")
ANIMATED = _moved("Qgis.TemporalNavigationMode.Animated", "QgsTemporalNavigationObject.NavigationMode.Animated")
RASTER_PICTURE = _moved("Qgis.PictureFormat.Raster", "QgsLayoutItemPicture.Format.FormatRaster")
HIDDEN_IN_LEGEND = _moved("Qgis.LegendComponent.Hidden", "QgsLegendStyle.Style.Hidden")
LEGEND_TEXTS = [
    _moved(f"Qgis.LegendComponent.{name}", f"QgsLegendStyle.Style.{name}") for name in ("Subgroup", "SymbolLabel")
]
ONE_LAYER_ANIMATES = hasattr(core.QgsRasterLayerTemporalProperties, "setFixedRangePerBand")
"""From QGIS 3.38. Before that, each date needs a layer of its own."""


def _text_format(font: QtGui.QFont) -> Any:
    text_format = core.QgsTextFormat.fromQFont(font)
    text_format.setSize(font.pointSizeF())
    return text_format


def set_label_font(label: Any, font: QtGui.QFont) -> None:
    """Set the font of a label in a layout. From QGIS 3.24 that takes a text format."""
    if hasattr(label, "setTextFormat"):
        label.setTextFormat(_text_format(font))
    else:
        label.setFont(font)


def set_legend_font_size(legend: Any, part: Any, points: int) -> None:
    """Set the size of one of the ``LEGEND_TEXTS`` of a legend in a layout. From QGIS 3.30 that takes a text format."""
    font = QtGui.QFont()
    font.setPointSize(points)
    style = legend.style(part)
    if hasattr(style, "setTextFormat"):
        style.setTextFormat(_text_format(font))
    else:
        style.setFont(font)
    legend.setStyle(part, style)


def keep_worker_threads() -> None:
    """Stop Qt from ending QGIS's background threads once they have been idle for 30 s.

    QGIS caches each coordinate system together with the thread that first made it. When that thread ends, the system
    stays "valid" but is empty, until QGIS is restarted. The plugin's algorithms are often the first to meet a system,
    because the engine chooses its own.
    """
    QtCore.QThreadPool.globalInstance().setExpiryTimeout(-1)
    tasks = core.QgsApplication.taskManager()
    if hasattr(tasks, "threadPool"):
        tasks.threadPool().setExpiryTimeout(-1)
