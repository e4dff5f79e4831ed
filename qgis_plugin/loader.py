"""Putting a result into a project, in place of an earlier one from the same file. Main thread only."""

from __future__ import annotations

import json
import re
from contextlib import contextmanager
from pathlib import Path
from typing import Callable, Iterator

from qgis import utils
from qgis.core import (
    QgsDataProvider,
    QgsLayerTree,
    QgsLayerTreeGroup,
    QgsLayerTreeNode,
    QgsMapLayer,
    QgsProject,
    QgsWkbTypes,
)
from qgis.PyQt.QtCore import QObject, pyqtSignal

from .errors import PluginError, Warn
from .layers import OURS, GroupBuilder
from .result_file import ResultFile
from .side_files import folders, side_files, stamp
from .timeline import Timeline, frames_to_show

STAMP = "geohyacinth/stamp"
"""The custom property of a result's group: which run it shows."""
WARNINGS = "geohyacinth/warnings"
"""Another: the run's warnings, in the words of the form that made it, as JSON."""


class _Announcer(QObject):
    loaded = pyqtSignal(object, object)
    """The ``ResultFile`` and its ``Timeline``, once they are in the open project."""


announcer = _Announcer()


def _file_of(layer: QgsMapLayer) -> Path | None:
    if layer.providerType() not in ("gdal", "ogr", "mdal"):
        return None
    quoted = re.match(r'NETCDF:"(.*)"', layer.source(), re.IGNORECASE)
    try:
        return Path(quoted.group(1) if quoted else layer.source().split("|")[0]).resolve()
    except (OSError, ValueError):  # an address, not a file
        return None


def _groups(parent: QgsLayerTreeGroup) -> Iterator[QgsLayerTreeGroup]:
    for child in parent.children():
        if QgsLayerTree.isGroup(child):
            yield child
            yield from _groups(child)


def _our_layers(group: QgsLayerTreeGroup) -> list[QgsMapLayer]:
    layers = (node.layer() for node in group.findLayers())
    return [layer for layer in layers if layer is not None and layer.customProperty(OURS)]


def loaded_results(project: QgsProject) -> dict[Path, QgsLayerTreeGroup]:
    """Each result's file is taken from its layers, whose paths QGIS keeps right when a project moves."""
    found = {}
    for group in _groups(project.layerTreeRoot()):
        if group.customProperty(STAMP):
            maps = next((layer for layer in _our_layers(group) if layer.source().startswith("NETCDF:")), None)
            if maps is not None:
                found[_file_of(maps)] = group
    return found


def _empty(group: QgsLayerTreeGroup, project: QgsProject) -> None:
    """Remove what the plugin put there, and leave what the user did."""
    layers = [layer.id() for layer in _our_layers(group)]
    for node in group.findLayers():
        if node.layerId() in layers:
            node.parent().removeChildNode(node)
    for subgroup in reversed(list(_groups(group))):
        if subgroup.customProperty(OURS) and not subgroup.children():
            subgroup.parent().removeChildNode(subgroup)
    project.removeMapLayers(layers)


@contextmanager
def _let_go_of(path: Path, project: QgsProject) -> Iterator[None]:
    """Close the user's own layers on this result for a while.

    As long as one layer has the file open, QGIS serves the old content to all, and Windows cannot replace it.
    """
    sides, options = [folder.resolve() for folder in folders(path)], QgsDataProvider.ProviderOptions()
    files = {layer: _file_of(layer) for layer in project.mapLayers().values()}
    held = {layer: layer.source() for layer, file in files.items() if file and (file == path or file.parent in sides)}
    for layer in held:
        layer.setDataSource("", layer.name(), layer.providerType(), options)
    try:
        yield
    finally:
        for layer, source in held.items():
            layer.setDataSource(source, layer.name(), layer.providerType(), options)


def _stop_drawing() -> None:
    """A drawing under way has its own handles on the files."""
    for canvas in utils.iface.mapCanvases() if utils.iface else ():
        canvas.waitWhileRendering()
        canvas.stopRendering()


def _replace(new: Path, path: Path) -> None:
    try:
        new.replace(path)
    except OSError as error:
        raise PluginError(
            f"Cannot replace {path.name} ({error.strerror}); another program may have it open. The new result is {new}."
        ) from None


def _place_for_group(root: QgsLayerTreeGroup) -> int:
    """At the top, but under any points and lines there, which the weed would hide."""
    for index, node in enumerate(root.children()):
        layers = [leaf.layer() for leaf in node.findLayers()] if QgsLayerTree.isGroup(node) else [node.layer()]
        kinds = [QgsWkbTypes.displayString(layer.wkbType()) if hasattr(layer, "wkbType") else "" for layer in layers]
        if not all("Point" in kind or "Line" in kind for kind in kinds):
            return index
    return len(root.children())


def _unfold(node: QgsLayerTreeNode) -> None:
    """Open in the list of layers what is marked as open. The list follows only changes, and missed the first."""
    if node.isExpanded():
        node.setExpanded(False)
        node.setExpanded(True)
        for child in node.children():
            _unfold(child)


def load_result(
    path: Path, project: QgsProject, warn: Warn, replacement: Path | None = None, reword: Callable[[str], str] = str
) -> None:
    """``replacement`` is a new result that takes the place of ``path`` once QGIS has let go of that."""
    path = path.resolve()
    if '"' in str(path):
        raise PluginError(f"QGIS cannot open NetCDF files with a quotation mark in their path. Rename {path}.")
    result = ResultFile(replacement or path)  # refuse a bad file while the old layers still stand
    group = loaded_results(project).get(path)
    _stop_drawing()
    if group is None:
        group = project.layerTreeRoot().insertGroup(_place_for_group(project.layerTreeRoot()), "")
    _empty(group, project)
    try:
        with _let_go_of(path, project):
            if replacement:
                _replace(replacement, path)
                result = ResultFile(path)
            folder = side_files(result, warn)
        timeline = Timeline(result, frames_to_show(result, warn))
        group.setName(f"{result.title} ({path.name})")
        group.setCustomProperty(STAMP, stamp(path))
        group.setCustomProperty(WARNINGS, json.dumps([reword(text) for text in result.summary.get("warnings", ())]))
        GroupBuilder(project, result, timeline, folder).fill(group)
        _unfold(group)
    except PluginError:
        _empty(group, project)
        if not group.children():
            group.parent().removeChildNode(group)
        raise
    timeline.save_in(project)
    if project is QgsProject.instance():
        announcer.loaded.emit(result, timeline)
