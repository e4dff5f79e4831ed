"""The layers that algorithms put on the map beside a result."""

from __future__ import annotations

from functools import partial

from qgis.core import (
    QgsFeature,
    QgsFields,
    QgsMapLayer,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingLayerPostProcessorInterface,
    QgsProject,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QTimer

from ..errors import PluginError
from ..styles import shape_symbol
from .base import Algorithm, Parameters


def _move_to_top(project: QgsProject, layer_id: str) -> None:
    node = project.layerTreeRoot().findLayer(layer_id)
    if node is not None:
        project.layerTreeRoot().insertChildNode(0, node.clone())
        node.parent().removeChildNode(node)


class _OnTop(QgsProcessingLayerPostProcessorInterface):
    """Styles a new layer and moves it to the top. QGIS would put it at the selection, which may be under the weed."""

    def __init__(self, style: str) -> None:
        super().__init__()
        self._style = style

    def postProcessLayer(self, layer: QgsMapLayer, context: QgsProcessingContext, _: QgsProcessingFeedback) -> None:
        layer.renderer().setSymbol(shape_symbol(layer, self._style))
        # The move waits, because some versions of QGIS place the layer in the tree only after this call.
        QTimer.singleShot(0, partial(_move_to_top, context.project(), layer.id()))


_KEPT: list[_OnTop] = []
"""QGIS keeps only the C++ half of a post-processor, so the Python half is kept alive here."""


def copy_to_sink(
    algorithm: Algorithm, source: str, name: str, values: Parameters, context: QgsProcessingContext
) -> str:
    """Copy a layer that the engine wrote to one of an algorithm's outputs.

    Args:
        algorithm: The algorithm that is running.
        source: The layer of a GeoPackage. Its ``fid`` is left out, since that would have to stay unique while editing.
        name: The output, "SHORE" or "POINTS".
        values: The algorithm's values.
        context: Processing's context.

    Returns:
        The file or the id of the new layer.
    """
    layer = QgsVectorLayer(source, name, "ogr")
    fields = QgsFields()
    for field in layer.fields():
        if field.name() != "fid":
            fields.append(field)
    sink, destination = algorithm.parameterAsSink(values, name, context, fields, layer.wkbType(), layer.crs())
    if sink is None:
        raise PluginError(algorithm.invalidSinkError(values, name))
    for feature in layer.getFeatures():
        copy = QgsFeature(fields)
        copy.setGeometry(feature.geometry())
        copy.setAttributes([feature[field.name()] for field in fields])
        if not sink.addFeature(copy):
            raise PluginError(f"Cannot write to {destination}: {sink.lastError()}")
    if context.willLoadLayerOnCompletion(destination):
        _KEPT.append(_OnTop("accessible_shore" if name == "SHORE" else "release_points"))
        context.layerToLoadOnCompletionDetails(destination).setPostProcessor(_KEPT[-1])
    return destination
