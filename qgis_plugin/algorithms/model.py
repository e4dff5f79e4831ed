"""The parameters that say which model runs. The form chooses as ``geohyacinth init`` does, and says why."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCoordinateTransformContext,
    QgsCsException,
    QgsGeometry,
    QgsProcessingParameterEnum,
    QgsVectorLayer,
)

from .. import compat
from ..errors import PluginError
from ..summary import area_text
from .base import Algorithm
from .inputs import Inputs
from .parameters import number, shapes, whole

FIELDS = {
    "model.mats": "MOVEMENT",
    "model.formulation": "FORMULATION",
    "drift.seed": "SEED",
    "drift.max_cover_pct": "MAX_COVER_PCT",
    "drift.temperature_offset": "TEMPERATURE_OFFSET",
    "booms.path": "BOOMS",
}
_CHOOSE = "choose for me"
# Scripts give these choices by their index, so a new one goes last.
_MOVEMENTS = [_CHOOSE, "still", "drifting"]
_FORMULATIONS = ["published", "cohort", _CHOOSE, "field"]
_COHORT_DRIFTS_ABOVE_M2 = 20_000
_DRIFTING_ONLY = ("WIND", "WIND_UNITS", "WIND_SPEED", "BOOMS", "MAX_COVER_PCT", "TEMPERATURE_OFFSET", "SEED")


def add_movement(algorithm: Algorithm) -> None:
    """Add the choice between the model for real waters and the paper's."""
    algorithm.add(
        QgsProcessingParameterEnum("MOVEMENT", "Still or drifting mats", _MOVEMENTS, defaultValue=0),
        "Left to the form, mats drift, which is the model for real waters of any size. Still mats are the paper's.",
    )


def add_drift(algorithm: Algorithm) -> None:
    """Add the advanced parameters that only drifting mats use."""
    algorithm.add(shapes("BOOMS", "Booms", compat.LINES), "Lines that drifting mats cannot cross.", advanced=True)
    algorithm.add(
        number("MAX_COVER_PCT", "Most weed ever seen here (% of the water)", None, 0, most=100),
        "Drifting mats spread no further. Left empty, they can fill the water, which waves prevent on a big lake.",
        advanced=True,
    )
    algorithm.add(
        number("TEMPERATURE_OFFSET", "Mat's temperature less the air's maximum (°C)", None, -15, most=15),
        "Only the cohort formulation has it, so a value here chooses that formulation.",
        advanced=True,
    )


def add_details(algorithm: Algorithm) -> None:
    """Add the seed and the formulation."""
    algorithm.add(
        whole("SEED", "Random seed", None, 0),
        "A run with drifting mats is one draw. The same seed gives the same draw.",
        advanced=True,
    )
    algorithm.add(
        QgsProcessingParameterEnum("FORMULATION", "Formulation", _FORMULATIONS, defaultValue=2),
        "field is for forecasts on real waters. published is the paper's model, for still mats at one temperature. "
        "cohort has the paper's rates, and holds when seasons change.",
        advanced=True,
    )


def _union_of(path: Path, crs: QgsCoordinateReferenceSystem) -> QgsGeometry:
    """Return all the features of a file as one shape, in a coordinate system."""
    layer = QgsVectorLayer(str(path), "", "ogr")
    shape = QgsGeometry.unaryUnion([feature.geometry().makeValid() for feature in layer.getFeatures()])
    shape.transform(QgsCoordinateTransform(layer.crs(), crs, QgsCoordinateTransformContext()))
    return shape


def _water_area_m2(water: dict[str, Any]) -> float:
    """Return the rough area of a ``[waterbody]`` section, or 0 if it cannot be measured. The engine then says why."""
    try:
        middle = _union_of(water["path"], QgsCoordinateReferenceSystem("EPSG:4326")).boundingBox().center()
        local = QgsCoordinateReferenceSystem(f"PROJ:+proj=laea +lat_0={middle.y()} +lon_0={middle.x()} +datum=WGS84")
        shape = _union_of(water["path"], local)
        if water["width"] and not shape.area() > 0:
            shape = shape.buffer(water["width"] / 2, 4)
        if water["clip"]:
            shape = shape.intersection(_union_of(water["clip"], local))
    except QgsCsException:
        return 0.0
    return max(shape.area(), 0.0)


def _refuse_contradictions(inputs: Inputs, mats: str, formulation: str, for_drifting: list[str]) -> None:
    """Raise ``PluginError`` if two fields ask for different models."""
    formulation_label = inputs.label("FORMULATION")
    if formulation == "published" and (mats == "drifting" or for_drifting):
        raise PluginError(f"The published formulation has only still mats. Change {formulation_label}.")
    if formulation == "field" and mats == "still":
        raise PluginError(f"The field formulation has only drifting mats. Change {formulation_label}.")
    if mats == "still" and for_drifting:
        raise PluginError(f"{for_drifting[0]} has no effect on still mats. Clear it, or choose drifting mats.")
    if formulation == "field" and inputs.is_given("TEMPERATURE_OFFSET"):
        offset_label = inputs.label("TEMPERATURE_OFFSET")
        raise PluginError(f"{offset_label} is only for the cohort formulation. Clear it.")


def choose(inputs: Inputs, water: dict[str, Any], temperature_changes: bool) -> tuple[dict[str, str], str]:
    """Choose the model.

    Args:
        inputs: The filled form.
        water: The keys of ``[waterbody]``.
        temperature_changes: Whether the climate has seasons.

    Returns:
        The keys of ``[model]``, and a few sentences that give the reason for them.

    Raises:
        PluginError: If the fields contradict each other.
    """
    mats = _MOVEMENTS[inputs.read("Enum", "MOVEMENT") or 0]
    index = inputs.read("Enum", "FORMULATION")
    formulation = _CHOOSE if index is None else _FORMULATIONS[index]
    for_drifting = [inputs.label(name) for name in _DRIFTING_ONLY if inputs.is_given(name)]
    _refuse_contradictions(inputs, mats, formulation, for_drifting)

    why = "That was asked for."
    if formulation == "published":
        mats = "still"
    elif formulation == _CHOOSE and mats == "still":
        formulation = "cohort" if temperature_changes else "published"
        why = "This is the paper's model, which was asked for."
    elif formulation == _CHOOSE and inputs.is_given("TEMPERATURE_OFFSET"):
        mats = "drifting"
        formulation = "cohort"
        why = f"Only that formulation has {inputs.label('TEMPERATURE_OFFSET')}."
    elif formulation != "cohort":
        mats = "drifting"
        formulation = "field"
        why = "That is the model for real waters of any size."
    elif mats == _CHOOSE and for_drifting:
        mats = "drifting"
    elif mats == _CHOOSE:
        area_m2 = _water_area_m2(water)
        mats = "drifting" if area_m2 > _COHORT_DRIFTS_ABOVE_M2 else "still"
        why = f"Under that formulation, mats drift on waters of over 2 ha; this one has {area_text(area_m2)}."
    return {
        "mats": mats,
        "formulation": formulation,
    }, f"The mats are {mats}, and the formulation is {formulation}. {why}"
