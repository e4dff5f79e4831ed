"""Layers and settings as files that the engine can read, and its files as layers."""

from __future__ import annotations

import itertools
import json
import re
import textwrap
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsFeature,
    QgsFeatureRequest,
    QgsFields,
    QgsProcessingContext,
    QgsProcessingFeatureSource,
    QgsProcessingFeedback,
    QgsVectorFileWriter,
    QgsVectorLayer,
    QgsWkbTypes,
)

from .. import compat
from ..errors import PluginError
from .base import Algorithm, Parameters
from .outputs import show_on_top


def unused(folder: Path, stem: str, suffix: str = "") -> Path:
    """The first of stem, stem-2, stem-3 ... that is not in the folder."""
    paths = (folder / f"{stem}{f'-{n}' if n > 1 else ''}{suffix}" for n in itertools.count(1))
    return next(path for path in paths if not path.exists())


def save_features(
    source: QgsProcessingFeatureSource, folder: Path, context: QgsProcessingContext, feedback: QgsProcessingFeedback
) -> Path:
    """As QGIS shows them: with its filter, selection, unsaved edits and coordinate system.

    The file is named after the layer, so that the engine's messages name something that the user knows.
    """
    name = source.sourceName()
    if not source.sourceCrs().isValid():
        raise PluginError(f"{name} has no coordinate system. Right-click the layer and choose Set Layer CRS.")
    path = unused(folder, re.sub(r"[^\w-]+", "_", name).strip("_-")[:60] or "layer", ".gpkg")
    options = QgsVectorFileWriter.SaveVectorOptions()
    options.driverName, options.layerName = "GPKG", "features"
    options.layerOptions = ["FID=geohyacinth_id", "GEOMETRY_NAME=geohyacinth_shape"]  # the layer may have a "fid"
    kind = QgsWkbTypes.linearType(QgsWkbTypes.flatType(source.wkbType()))
    writer = QgsVectorFileWriter.create(
        str(path), source.fields(), kind, source.sourceCrs(), context.transformContext(), options
    )
    try:
        count = 0
        for feature in source.getFeatures(QgsFeatureRequest(), compat.UNCHECKED_SHAPES):  # the engine repairs them
            if feedback.isCanceled():
                raise PluginError("Cancelled.")
            shape = feature.geometry()
            shape.convertToStraightSegment()
            feature.setGeometry(shape)
            if writer.errorMessage() or not writer.addFeature(feature):
                raise PluginError(f"Cannot save {name} as {path}: {writer.errorMessage()}")
            count += 1
    finally:
        del writer  # closes the file
    if not count:
        raise PluginError(f"{name} has no features to use. Select some, or untick Selected features only.")
    expected = source.featureCount()
    if count < expected:
        feedback.pushWarning(
            f"QGIS could read only {count:,} of the {expected:,} features of {name}. It may be damaged."
        )
    return path


def _toml(value: Any) -> str:
    """JSON spells strings, numbers and lists as TOML does, but for one control character."""
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")


def save_scenario(path: Path, title: str, sections: dict[str, dict[str, Any]], notes: dict[str, str]) -> None:
    """Keys that are None are left out, and so are empty sections. Files beside it are named by relative paths.

    ``notes`` become comments under their headings.
    """
    lines = ["# Written by the QGIS plugin. Run it again there, or with `geohyacinth run`.", f"title = {_toml(title)}"]
    for heading, keys in sections.items():
        given = {key: value for key, value in keys.items() if value is not None}
        lines += ["", heading] if given else []
        lines += [f"# {line}" for line in textwrap.wrap(notes.get(heading, ""), 110)]
        for key, value in given.items():
            if isinstance(value, Path):
                value = value.name if value.parent == path.parent else value.as_posix()
            lines.append(f"{key} = {_toml(value)}")
    path.write_text("\n".join([*lines, ""]), encoding="utf-8")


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
    show_on_top(destination, "accessible_shore" if name == "SHORE" else "release_points", context)
    return destination
