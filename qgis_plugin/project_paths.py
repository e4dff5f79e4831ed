"""Paths that the open project remembers, and finds again after it has been moved together with its files."""

from __future__ import annotations

from pathlib import Path

from qgis.core import QgsProject

LAST_SCENARIO = "last_scenario"
DAM_FOLDER = "dam_folder"
SURVEY_FILE = "survey_file"
_NAMES = (LAST_SCENARIO, DAM_FOLDER, SURVEY_FILE)
_SCOPE = "geohyacinth"


def remember_path(name: str, path: Path | None) -> None:
    """Keep a path in the open project under a name. None forgets it."""
    project = QgsProject.instance()
    project.writeEntry(_SCOPE, name, path.as_posix() if path else "")
    project.writeEntry(_SCOPE, f"{name}_relative", "")


def remembered_path(name: str) -> Path | None:
    """Return a path that the open project keeps, or None.

    The place relative to the project's file is tried first, so that a copied project uses its own copy of the files.
    """
    project = QgsProject.instance()
    relative = project.readEntry(_SCOPE, f"{name}_relative")[0]
    if relative and Path(project.readPath(relative)).exists():
        return Path(project.readPath(relative)).resolve()
    absolute = project.readEntry(_SCOPE, name)[0]
    return Path(absolute) if absolute else None


def after_reading_project(*_: object) -> None:
    """Settle on the paths that were found, since "Save As" changes what a relative path means."""
    project = QgsProject.instance()
    was_dirty = project.isDirty()
    for name in _NAMES:
        path = remembered_path(name)
        if path:
            remember_path(name, path)
    project.setDirty(was_dirty)


def before_writing_project(*_: object) -> None:
    """Note each path relative to the file that the project is being saved as."""
    project = QgsProject.instance()
    for name in _NAMES:
        absolute = project.readEntry(_SCOPE, name)[0]
        if absolute:
            project.writeEntry(_SCOPE, f"{name}_relative", project.writePath(absolute))
