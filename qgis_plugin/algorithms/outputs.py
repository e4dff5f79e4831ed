"""The layers that algorithms put on the map beside a result."""

from __future__ import annotations

from functools import partial

from qgis.core import (
    QgsMapLayer,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingLayerPostProcessorInterface,
    QgsProject,
)
from qgis.PyQt.QtCore import QTimer

from ..styles import shape_symbol


def _move_to_top(project: QgsProject, layer_id: str) -> None:
    node = project.layerTreeRoot().findLayer(layer_id)
    if node is not None:
        project.layerTreeRoot().insertChildNode(0, node.clone())
        node.parent().removeChildNode(node)


class _OnTop(QgsProcessingLayerPostProcessorInterface):
    def __init__(self, style: str) -> None:
        super().__init__()
        self._style = style

    def postProcessLayer(self, layer: QgsMapLayer, context: QgsProcessingContext, _: QgsProcessingFeedback) -> None:
        layer.renderer().setSymbol(shape_symbol(layer, self._style))
        # Later, because some versions of QGIS place the layer in the tree only after this call.
        QTimer.singleShot(0, partial(_move_to_top, context.project(), layer.id()))


_KEPT: list[_OnTop] = []
"""QGIS keeps only the C++ half of a post-processor."""


def show_on_top(destination: str, style: str, context: QgsProcessingContext) -> None:
    """QGIS would put the layer wherever the selection is, which may be under the weed."""
    if context.willLoadLayerOnCompletion(destination):
        _KEPT.append(_OnTop(style))
        context.layerToLoadOnCompletionDetails(destination).setPostProcessor(_KEPT[-1])
