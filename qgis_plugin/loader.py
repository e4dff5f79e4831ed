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
"""The group's other custom property: the run's warnings, in the words of the form that made it, as JSON."""


class _Announcer(QObject):
    loaded = pyqtSignal(object, object)
    """The ``ResultFile`` and its ``Timeline``, once they are in the open project."""


announcer = _Announcer()


def _file_of(layer: QgsMapLayer) -> Path | None:
    """Return the file that a layer reads, or None if it reads none."""
    if layer.providerType() not in ("gdal", "ogr", "mdal"):
        return None
    quoted = re.match(r'NETCDF:"(.*)"', layer.source(), re.IGNORECASE)
    try:
        return Path(quoted.group(1) if quoted else layer.source().split("|")[0]).resolve()
    except (OSError, ValueError):  # an address, not a file
        return None


def _groups(parent: QgsLayerTreeGroup) -> Iterator[QgsLayerTreeGroup]:
    """Yield the groups within a group, at any depth."""
    for child in parent.children():
        if QgsLayerTree.isGroup(child):
            yield child
            yield from _groups(child)


def _our_layers(group: QgsLayerTreeGroup) -> list[QgsMapLayer]:
    layers = (node.layer() for node in group.findLayers())
    return [layer for layer in layers if layer is not None and layer.customProperty(OURS)]


def loaded_results(project: QgsProject) -> dict[Path, QgsLayerTreeGroup]:
    """Return the group of each result in a project, by the result's file.

    That file is taken from the group's layers, whose paths QGIS keeps right when a project moves.
    """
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


def remove_result(path: Path, project: QgsProject) -> None:
    """Take a result off the map, if it is there. Layers that the user put in its group stay."""
    group = loaded_results(project).get(path.resolve())
    if group is not None:
        _stop_drawing()
        _remove_group(group, project)


def _remove_group(group: QgsLayerTreeGroup, project: QgsProject) -> None:
    _empty(group, project)
    if not group.children():
        group.parent().removeChildNode(group)


def show_only(path: Path, project: QgsProject) -> None:
    """Tick one result's group, and untick those of all the others, which would show through or cover it."""
    for file, group in loaded_results(project).items():
        group.setItemVisibilityChecked(file == path)
        if file != path:
            group.setExpanded(False)
        elif not group.isExpanded():
            group.setExpanded(True)


def _name_for(result: ResultFile, project: QgsProject) -> str:
    """Return the title and the file's name, with as many of its folders as tell it from the other results."""
    taken = {group.name() for file, group in loaded_results(project).items() if file != result.path}
    parts = result.path.parts
    names = [f"{result.title} ({'/'.join(parts[-count:])})" for count in range(1, len(parts) + 1)]
    return next((name for name in names if name not in taken), names[-1])


@contextmanager
def _let_go_of(path: Path, project: QgsProject) -> Iterator[None]:
    """Close the user's own layers on this result for a while.

    As long as one layer has the file open, QGIS serves the old content to all, and Windows cannot replace it.
    """
    sides = [folder.resolve() for folder in folders(path)]
    options = QgsDataProvider.ProviderOptions()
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
    """Let the maps finish drawing, since a drawing that is under way has its own handles on the files."""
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
    """Return the place for a new result: at the top, but under any points and lines, which the weed would hide."""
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
    """Put a result on the map, and hide any others.

    Args:
        path: Its NetCDF file.
        project: The project. If it has this file already, the new layers take the place of the old ones.
        warn: Shows a warning.
        replacement: A newer result, which takes the place of ``path`` on the disk once QGIS has let go of that.
        reword: Puts the result's warnings in the words of the form that made it.

    Raises:
        PluginError: If the file is no result, or QGIS cannot open it.
    """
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
        group.setName(_name_for(result, project))
        group.setCustomProperty(STAMP, stamp(path))
        group.setCustomProperty(WARNINGS, json.dumps([reword(text) for text in result.summary.get("warnings", ())]))
        GroupBuilder(project, result, timeline, folder).fill(group)
        show_only(path, project)
        _unfold(group)
    except PluginError:
        _remove_group(group, project)
        raise
    timeline.save_in(project)
    if project is QgsProject.instance():
        announcer.loaded.emit(result, timeline)
