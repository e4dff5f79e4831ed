"""Saving layers as files that the engine can read."""

from __future__ import annotations

import itertools
import re
from pathlib import Path

from qgis.core import (
    QgsFeatureRequest,
    QgsProcessingContext,
    QgsProcessingFeatureSource,
    QgsProcessingFeedback,
    QgsVectorFileWriter,
    QgsWkbTypes,
)

from . import compat
from .errors import PluginError


def plain_name(name: str, otherwise: str) -> str:
    """Return a user's name for something as a name that every file system takes, or ``otherwise`` if none is left."""
    return re.sub(r"[^\w-]+", "_", name).strip("_-")[:60] or otherwise


def unused(folder: Path, stem: str, suffix: str = "") -> Path:
    """Return the first of stem, stem-2, stem-3 and so on, with the suffix, that is not in the folder."""
    names = itertools.chain([stem], (f"{stem}-{number}" for number in itertools.count(2)))
    paths = (folder / f"{name}{suffix}" for name in names)
    return next(path for path in paths if not path.exists())


def make_folder(folder: Path) -> None:
    """Make a folder unless it is there, or raise ``PluginError``."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise PluginError(f"Cannot write {folder}: {error.strerror}. Choose another place.") from None


def save_features(
    source: QgsProcessingFeatureSource, folder: Path, context: QgsProcessingContext, feedback: QgsProcessingFeedback
) -> Path:
    """Save features as QGIS shows them: with the layer's filter, selection, unsaved edits and coordinate system.

    Args:
        source: The features. They may have no shapes, as in a spreadsheet.
        folder: Where to save them. No file there is replaced.
        context: Processing's context.
        feedback: It can cancel the saving, and is warned of features that QGIS could not read.

    Returns:
        A new GeoPackage. It is named after the layer, so that the engine's messages name something that the user knows.

    Raises:
        PluginError: If there are no features or no coordinate system, or the file cannot be written.
    """
    name = source.sourceName()
    kind = QgsWkbTypes.linearType(QgsWkbTypes.flatType(source.wkbType()))
    if QgsWkbTypes.displayString(kind) != "NoGeometry" and not source.sourceCrs().isValid():
        raise PluginError(f"{name} has no coordinate system. Right-click the layer and choose Set Layer CRS.")
    path = unused(folder, plain_name(name, "layer"), ".gpkg")
    options = QgsVectorFileWriter.SaveVectorOptions()
    options.driverName = "GPKG"
    options.layerName = "features"
    options.layerOptions = ["FID=geohyacinth_id", "GEOMETRY_NAME=geohyacinth_shape"]  # the layer may have a "fid"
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
