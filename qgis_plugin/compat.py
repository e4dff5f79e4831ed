"""Names that moved between QGIS 3.22 and 4."""

from functools import reduce
from typing import Any

from qgis import core
from qgis.PyQt import QtGui, QtWidgets


def _moved(new: str, old: str) -> Any:
    """A member of ``qgis.core``, by the dotted name that this QGIS knows."""
    try:
        return reduce(getattr, new.split("."), core)
    except AttributeError:
        return reduce(getattr, old.split("."), core)


QAction = getattr(QtGui, "QAction", None) or QtWidgets.QAction

POINTS = _moved("Qgis.ProcessingSourceType.VectorPoint", "QgsProcessing.SourceType.TypeVectorPoint")
LINES = _moved("Qgis.ProcessingSourceType.VectorLine", "QgsProcessing.SourceType.TypeVectorLine")
POLYGONS = _moved("Qgis.ProcessingSourceType.VectorPolygon", "QgsProcessing.SourceType.TypeVectorPolygon")
ANY_SHAPES = _moved("Qgis.ProcessingSourceType.VectorAnyGeometry", "QgsProcessing.SourceType.TypeVectorAnyGeometry")
INTEGER = _moved("Qgis.ProcessingNumberParameterType.Integer", "QgsProcessingParameterNumber.Type.Integer")
DOUBLE = _moved("Qgis.ProcessingNumberParameterType.Double", "QgsProcessingParameterNumber.Type.Double")
DATE = _moved("Qgis.ProcessingDateTimeParameterDataType.Date", "QgsProcessingParameterDateTime.Type.Date")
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
ONE_LAYER_ANIMATES = hasattr(core.QgsRasterLayerTemporalProperties, "setFixedRangePerBand")
"""From QGIS 3.38. Before that, each date needs a layer of its own."""
