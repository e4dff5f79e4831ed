"""Keeping the layers of single dates out of QGIS's drop-down lists of layers.

Before QGIS 3.38, each date of a map needs a layer of its own, and QGIS has no way to mark a layer as not for choosing.
Nothing is lost by hiding them: the layer that holds a map's key has every date as a band.
"""

from __future__ import annotations

from qgis.gui import QgsMapLayerComboBox
from qgis.PyQt import sip
from qgis.PyQt.QtWidgets import QWidget

from .layers import DATED


def hide_dates(_: QWidget | None, focused: QWidget | None) -> None:
    """Hide those layers in a list that has just got the focus. Connect this to the application's ``focusChanged``."""
    if focused is None or not focused.inherits("QgsMapLayerComboBox"):
        return
    box = sip.cast(focused, QgsMapLayerComboBox)  # Python sees one that QGIS made as a plain QComboBox
    for row in range(box.count()):
        layer = box.layer(row)
        if layer is not None and layer.customProperty(DATED):
            box.view().setRowHidden(row, True)
