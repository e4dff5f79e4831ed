"""Reading a filled form."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import QgsProcessingContext, QgsProcessingFeedback

from .. import typed
from ..errors import PluginError
from ..saving import save_features
from .base import Algorithm, Parameters, existing_file


class Inputs:
    """The values that an algorithm was given, in the forms that the engine takes.

    Args:
        algorithm: The algorithm that is running.
        values: Its values, by parameter.
        context: Processing's context.
        feedback: The log and the progress bar.
        folder: Where layers are saved for the engine to read.
    """

    def __init__(
        self,
        algorithm: Algorithm,
        values: Parameters,
        context: QgsProcessingContext,
        feedback: QgsProcessingFeedback,
        folder: Path,
    ) -> None:
        self._algorithm = algorithm
        self._values = values
        self._context = context
        self.feedback = feedback
        self.folder = folder
        self.label = algorithm.label

    def read(self, kind: str, name: str) -> Any:
        """Return a parameter's value, or None if it was left empty.

        Args:
            kind: The end of the name of a ``parameterAs...`` method, such as "Int" or "Double".
            name: The parameter.
        """
        method = getattr(self._algorithm, f"parameterAs{kind}")
        return self._algorithm.given(method, self._values, name, self._context)

    def is_given(self, name: str) -> bool:
        """Tell whether a parameter was filled in."""
        return bool(self._algorithm.given(lambda *_: True, self._values, name, self._context))

    def date(self, name: str) -> str | None:
        """Return a date as 2026-12-01, or None if it was left empty."""
        value = self._values.get(name)
        text = value.isoformat() if hasattr(value, "isoformat") else self.read("String", name)
        return typed.date(text, self.label(name)) if text else None

    def file(self, name: str) -> Path | None:
        """Return the path of a file that exists, or None if it was left empty."""
        text = self.read("File", name)
        return existing_file(text) if text else None

    def layer(self, name: str) -> Path | None:
        """Save a layer in ``folder`` and return that file, or None if it was left empty."""
        source = self.read("Source", name)
        if source is None and self._values.get(name):
            raise PluginError(self._algorithm.invalidSourceError(self._values, name))
        return None if source is None else save_features(source, self.folder, self._context, self.feedback)
