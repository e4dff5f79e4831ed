"""Short ways to define the usual kinds of parameter. Each takes the name that scripts use, and the form's label."""

from __future__ import annotations

from typing import Any

from qgis.core import (
    QgsProcessingParameterDefinition,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterFile,
    QgsProcessingParameterNumber,
    QgsProcessingParameterString,
)

from .. import compat
from ..project_paths import LAST_SCENARIO, remembered_path

Parameter = QgsProcessingParameterDefinition


def shapes(name: str, label: str, *kinds: Any, optional: bool = True) -> Parameter:
    """Define a vector layer of these kinds of shape, such as ``compat.POLYGONS``."""
    return QgsProcessingParameterFeatureSource(name, label, list(kinds), optional=optional)


def whole(name: str, label: str, default: int | None, least: int, in_form: int | None = None) -> Parameter:
    """Define a whole number.

    Args:
        name: What scripts call it.
        label: What the form calls it.
        default: What a script gets that leaves it out. With None, it may stay empty.
        least: The lowest value allowed.
        in_form: What the form starts with, if that is not the default.
    """
    parameter = QgsProcessingParameterNumber(name, label, compat.INTEGER, default, default is None, least)
    if in_form is not None:
        parameter.setGuiDefaultValueOverride(in_form)
    return parameter


def number(
    name: str, label: str, default: float | None, least: float, most: float | None = None, decimals: int = 1
) -> Parameter:
    """Define a number from ``least`` to ``most``, shown with so many decimals. With no default, it may stay empty."""
    parameter = QgsProcessingParameterNumber(name, label, compat.DOUBLE, default, default is None, least)
    if most is not None:
        parameter.setMaximum(most)
    parameter.setMetadata({"widget_wrapper": {"decimals": decimals}})
    return parameter


def text(name: str, label: str, several_lines: bool = False) -> Parameter:
    """Define text that may stay empty."""
    return QgsProcessingParameterString(name, label, multiLine=several_lines, optional=True)


def date(name: str, label: str) -> Parameter:
    """Define a date, as text. QGIS's own date field silently puts back the earlier date if a typed one is unfinished.

    Scripts may still give a ``QDate`` or a ``QDateTime``.
    """
    return text(name, f"{label} (year-month-day)")


def any_file(name: str, label: str) -> Parameter:
    """Define an optional file of any name. QGIS's own filter, *.*, refuses a name without a dot."""
    return QgsProcessingParameterFile(name, label, optional=True, fileFilter="All files (*)")


def folder(name: str, label: str) -> Parameter:
    """Define an optional folder that exists."""
    return QgsProcessingParameterFile(name, label, compat.FOLDER, optional=True)


def scenario_file() -> Parameter:
    """Define SCENARIO. The form starts with the one that this project simulated last; a script must name one."""
    parameter = QgsProcessingParameterFile("SCENARIO", "Scenario", fileFilter="Scenarios (*.toml)")
    last = remembered_path(LAST_SCENARIO)
    if last and last.is_file():
        parameter.setGuiDefaultValueOverride(str(last))
    return parameter


SCENARIO_HELP = "A .toml file. At first, the one that was simulated last in this project."
