"""The parameters that say where the water is and where weevils can be released."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import QgsProcessingContext, QgsProcessingFeedback

from .. import compat
from ..errors import PluginError
from .base import Algorithm, Parameters, number, shapes, whole
from .saving import save_features

FIELDS = {
    "waterbody.width": "WIDTH",
    "waterbody.clip": "CLIP",
    **{f"releases.{name.lower()}": name for name in ("COUNT", "SPACING", "ACCESS", "ACCESS_DISTANCE", "EXCLUDE")},
    "access_distance": "ACCESS_DISTANCE",
}


def add_water(algorithm: Algorithm) -> None:
    algorithm.add(
        shapes("WATER", "Dam or river", compat.POLYGONS, compat.LINES, optional=False),
        "The outline of the water, in any coordinate system. To use one dam of many, select it first and tick "
        "Selected features only. Lines are river centrelines, and need a width.",
    )
    algorithm.add(number("WIDTH", "Width of river centrelines (m)", None, 0.1), "Only for lines.", advanced=True)
    algorithm.add(
        shapes("CLIP", "Study only the part inside", compat.POLYGONS),
        "A bay or a reach, say. The edges that this cuts are not shore.",
        advanced=True,
    )


def add_placing(algorithm: Algorithm, advanced_access: bool = False) -> None:
    algorithm.add(
        whole("COUNT", "Number of release points", 20, 1),
        "Spread evenly along the accessible shore. The default is illustrative.",
    )
    algorithm.add(number("SPACING", "Or one point every (m)", None, 0.1), "Used in place of the number of points.")
    algorithm.add(
        shapes("ACCESS", "Roads, paths or slipways", compat.ANY_SHAPES),
        "The shore near these is accessible. Without them, all the outer shore is, but no island.",
        advanced_access,
    )
    algorithm.add(
        number("ACCESS_DISTANCE", "Farthest walk from them to the shore (m)", 50, 0),
        "Also how far from the water a given release point may lie.",
        advanced_access,
    )
    algorithm.add(
        shapes("EXCLUDE", "Shore that cannot be used", compat.ANY_SHAPES),
        "Reed beds or private land, say.",
        advanced=True,
    )


class Inputs:
    """Reads an algorithm's parameters as scenario keys, saving layers in ``folder`` on the way."""

    def __init__(
        self,
        algorithm: Algorithm,
        values: Parameters,
        context: QgsProcessingContext,
        feedback: QgsProcessingFeedback,
        folder: Path,
    ) -> None:
        self._algorithm, self._values, self._context = algorithm, values, context
        self.feedback, self.folder = feedback, folder

    def read(self, kind: str, name: str) -> Any:
        """``kind`` completes the name of a ``parameterAs...`` method. None stands for a parameter left empty."""
        return self._algorithm.given(getattr(self._algorithm, f"parameterAs{kind}"), self._values, name, self._context)

    def is_given(self, name: str) -> bool:
        return bool(self._algorithm.given(lambda *_: True, self._values, name, self._context))

    def label(self, name: str) -> str:
        return f"“{self._algorithm.parameterDefinition(name).description()}”"

    def date(self, name: str) -> str | None:
        moment = self.read("DateTime", name)
        if moment is not None and not moment.isValid():
            raise PluginError(f"{self.label(name)} is not a date. Write it as year-month-day, such as 2026-12-01.")
        return None if moment is None else moment.toString("yyyy-MM-dd")

    def layer(self, name: str) -> Path | None:
        source = self.read("Source", name)
        if source is None and self._values.get(name):
            raise PluginError(self._algorithm.invalidSourceError(self._values, name))
        return None if source is None else save_features(source, self.folder, self._context, self.feedback)

    def water(self) -> dict[str, Any]:
        return {"path": self.layer("WATER"), "width": self.read("Double", "WIDTH"), "clip": self.layer("CLIP")}

    def placing(self) -> dict[str, Any]:
        spacing = self.read("Double", "SPACING")
        return {
            "spacing": spacing,
            "count": self.read("Int", "COUNT") if spacing is None else None,
            "access": self.layer("ACCESS"),
            "access_distance": self.read("Double", "ACCESS_DISTANCE"),
            "exclude": self.layer("EXCLUDE"),
        }
