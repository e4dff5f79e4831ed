"""geohyacinth:shoreline"""

from __future__ import annotations

import shutil
import tempfile
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsFeature,
    QgsFields,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingParameterFeatureSink,
    QgsVectorLayer,
)

from .. import compat
from ..engine import run_engine
from ..errors import PluginError
from . import site
from .base import Algorithm, Parameters


def copy_to_sink(
    algorithm: Algorithm, source: str, name: str, values: Parameters, context: QgsProcessingContext
) -> str:
    """A GeoPackage's layer, less its ``fid``, which would have to be kept unique while editing."""
    layer, fields = QgsVectorLayer(source, name, "ogr"), QgsFields()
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
    return destination


class Shoreline(Algorithm):
    """Finds the shore that a crew can reach, and spreads release points along it, half a metre into the water.

    Both outputs are ordinary layers. Move, add or delete points, and then give the layer to Simulate releases.
    A column named adults gives each point its own number of weevils.
    """

    NAME, TITLE = "shoreline", "Accessible shoreline and release points"

    def initAlgorithm(self, _: Any = None) -> None:
        site.add_water(self)
        site.add_placing(self)
        self.add(
            QgsProcessingParameterFeatureSink("SHORE", "Accessible shore", compat.LINES),
            "One line for each stretch, with its length in metres.",
        )
        self.add(QgsProcessingParameterFeatureSink("POINTS", "Release points", compat.POINTS), "Numbered from 1.")

    def processAlgorithm(
        self, values: Parameters, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> Parameters:
        folder = Path(tempfile.mkdtemp(prefix="geohyacinth-"))
        try:
            inputs = site.Inputs(self, values, context, feedback, folder)
            keys, output = {**inputs.water(), **inputs.placing()}, folder / "output" / "shoreline.gpkg"
            water = keys.pop("path")
            flags = [f"--{key.replace('_', '-')}={value}" for key, value in keys.items() if value is not None]
            printed = run_engine(["shoreline", water, "--output", output, *flags], feedback)
            feedback.pushInfo(printed.rpartition("\nWrote ")[0])
            return {
                name: copy_to_sink(self, f"{output}|layername={layer}", name, values, context)
                for name, layer in (("SHORE", "accessible_shore"), ("POINTS", "release_points"))
            }
        finally:
            shutil.rmtree(folder, ignore_errors=True)
