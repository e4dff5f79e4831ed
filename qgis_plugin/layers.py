"""A result as a group of ordinary QGIS layers."""

from __future__ import annotations

import uuid
from pathlib import Path

from qgis.core import (
    Qgis,
    QgsCoordinateReferenceSystem,
    QgsLayerTreeGroup,
    QgsLayerTreeLayer,
    QgsMapLayer,
    QgsMapLayerLegendUtils,
    QgsProject,
    QgsRasterLayer,
    QgsReadWriteContext,
    QgsVectorLayer,
)
from qgis.PyQt.QtXml import QDomDocument

from . import compat, styles
from .errors import PluginError
from .result_file import ResultFile, Variable
from .side_files import MODEL_CELLS
from .timeline import Timeline

OURS = "geohyacinth/made"
"""The custom property of the layers and subgroups that loading again replaces."""
DATED = "geohyacinth/dated"
"""The custom property of a layer that only stands for one date, in a QGIS that needs a layer for each."""
_SCALE_PER_METRE = 10_000
"""The model's cells show from about three to a pixel. Farther out they add nothing, and are slow to draw."""


def _checked(layer: QgsMapLayer) -> QgsMapLayer:
    """Mark a new layer as the plugin's and return it, or raise ``PluginError`` if QGIS could not open it."""
    if not layer.isValid():
        raise PluginError(f"QGIS cannot open {layer.source()}. Move the result to a folder with a plainer name.")
    layer.setCustomProperty(OURS, True)
    return layer


def _open_raster(source: str, name: str, crs: QgsCoordinateReferenceSystem) -> QgsRasterLayer:
    """Open a raster without a style."""
    if compat.ONE_LAYER_ANIMATES:
        return QgsRasterLayer(source, name, "gdal", QgsRasterLayer.LayerOptions(False))
    # Opened as a project opens it. The constructor would first gather histograms for a style that is never
    # used, which for a hundred layers takes many seconds and leaves megabytes of .aux.xml behind.
    document = QDomDocument()
    layer = QgsRasterLayer()
    document.setContent('<maplayer type="raster"><provider>gdal</provider><srs/><pipe/></maplayer>')
    element = document.documentElement()
    for tag, text in (("datasource", source), ("layername", name), ("id", f"geohyacinth_{uuid.uuid4().hex}")):
        element.appendChild(document.createElement(tag)).appendChild(document.createTextNode(text))
    crs.writeXml(element.firstChildElement("srs"), document)
    layer.readLayerXml(element, QgsReadWriteContext())
    return layer


class GroupBuilder:
    """Makes the layers of one result.

    Args:
        project: The project that gets the layers.
        result: The result.
        timeline: When each of its maps shows.
        side_folder: The folder of its shapes and its finest maps.
    """

    def __init__(self, project: QgsProject, result: ResultFile, timeline: Timeline, side_folder: Path) -> None:
        self._project = project
        self._result = result
        self._timeline = timeline
        self._folder = side_folder

    def fill(self, group: QgsLayerTreeGroup) -> None:
        """Add the layers to a group. The first field is shown, and lies lowest, so that others can go over it."""
        names = {path.stem for path in self._folder.glob("*.fgb")}
        for name in [*sorted(names - set(styles.SHAPES)), *(name for name in styles.SHAPES if name in names)]:
            self._add_shapes(group, name)
        for field in self._result.whole_run_fields:
            layer = self._raster(field, self._result.source(field), field.label)
            node = self._add_with_key(group, layer)
            node.setItemVisibilityChecked(False)
            node.setExpanded(False)
        main, *others = self._result.fields
        for field in reversed(others):
            self._add_maps(group, field, field.label, self._result.source(field), shown=False)
        if self._result.patches:
            size = self._result.patches.cell_size
            name = f"Biomass at {size:g} m where weevils bred ({main.unit})"
            for layer in self._add_maps(group, main, name, (self._folder / MODEL_CELLS).as_posix(), legend=False):
                layer.setMinimumScale(size * _SCALE_PER_METRE)
                layer.setMaximumScale(0)
                layer.setScaleBasedVisibility(True)
        self._add_maps(group, main, main.label, self._result.source(main))

    def _add_shapes(self, group: QgsLayerTreeGroup, name: str) -> None:
        layer = _checked(QgsVectorLayer((self._folder / f"{name}.fgb").as_posix(), name, "ogr"))
        styles.colour_shapes(layer, name)
        layer.setReadOnly(True)
        self._project.addMapLayer(layer, False)
        group.addLayer(layer).setItemVisibilityChecked(name not in styles.HIDDEN_SHAPES)

    def _raster(self, field: Variable, source: str, name: str, frame: int = 0) -> QgsRasterLayer:
        layer = _checked(_open_raster(source, name, self._result.crs))
        styles.colour_raster(layer, frame + 1, styles.ramp(field, self._result))
        return layer

    def _add_with_key(self, group: QgsLayerTreeGroup, layer: QgsRasterLayer) -> QgsLayerTreeLayer:
        """Add a raster with its colours in the legend, but without QGIS's line that names one band, and so one date."""
        self._project.addMapLayer(layer, False)
        node = QgsLayerTreeLayer(layer)
        colours = len(layer.legendSymbologyItems())
        lines = len(layer.legend().createLayerTreeModelLegendNodes(node))
        QgsMapLayerLegendUtils.setLegendNodeOrder(node, list(range(lines - colours, lines)))
        group.addChildNode(node)
        return node

    def _dated_raster(self, field: Variable, source: str, name: str, frame: int) -> QgsRasterLayer:
        """Return a layer that shows during one frame; or during each in turn, if this QGIS can do that."""
        layer = self._raster(field, source, name, frame)
        timing = layer.temporalProperties()
        ranges = self._timeline.ranges
        if compat.ONE_LAYER_ANIMATES:
            timing.setMode(Qgis.RasterTemporalMode.FixedRangePerBand)
            timing.setFixedRangePerBand({shown + 1: during for shown, during in ranges.items()})
        else:
            timing.setMode(Qgis.RasterTemporalMode.FixedTemporalRange)
            timing.setFixedTemporalRange(ranges[frame])
        timing.setIsActive(True)
        return layer

    def _add_maps(
        self, group: QgsLayerTreeGroup, field: Variable, name: str, source: str, shown: bool = True, legend: bool = True
    ) -> list[QgsRasterLayer]:
        """Add a field's maps for all dates.

        Args:
            group: The result's group.
            field: The field.
            name: What the list of layers calls it.
            source: The raster that has a band for each date.
            shown: Whether it starts ticked.
            legend: Whether its legend starts unfolded, if it is shown.

        Returns:
            The new layers: one for each date, or a single one from QGIS 3.38.
        """
        frames = sorted(self._timeline.ranges, reverse=True)  # with the controller off, the last date is on top
        if compat.ONE_LAYER_ANIMATES:
            layers = [self._dated_raster(field, source, name, frames[0])]
            node = self._add_with_key(group, layers[0])
        else:
            # The last date's layer shows the key for all. Under that date's name it would mislabel every frame.
            names = [name, *(self._result.date_text(self._result.times[frame]) for frame in frames[1:])]
            layers = [self._dated_raster(field, source, name, frame) for name, frame in zip(names, frames)]
            self._project.addMapLayers(layers[1:], False)
            node = _subgroup(name)
            self._add_with_key(node, layers[0])
            earlier = _subgroup("Dates")
            for layer in layers[1:]:
                layer.setCustomProperty(DATED, True)
                earlier.addLayer(layer).setExpanded(False)
            node.addChildNode(earlier)
            group.addChildNode(node)
        node.setItemVisibilityChecked(shown)
        node.setExpanded(shown and legend)
        return layers


def _subgroup(name: str) -> QgsLayerTreeGroup:
    group = QgsLayerTreeGroup(name)
    group.setCustomProperty(OURS, True)
    group.setExpanded(False)
    return group
