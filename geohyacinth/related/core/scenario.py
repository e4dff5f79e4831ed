"""Loading the scenario of a related model."""

from collections.abc import Mapping
from os import PathLike
from typing import Annotated, Any, TypeVar

from pydantic import BeforeValidator

from geohyacinth.common import InputError, bundled
from geohyacinth.common.home import expand_home
from geohyacinth.scenario.files import read_toml
from geohyacinth.scenario.loading import Document, load
from geohyacinth.scenario.sections.base import Number

_D = TypeVar("_D", bound=Document)
ScenarioSource = str | PathLike[str] | Mapping[str, Any] | None
"""A TOML file, its sections as a dict, or None for the bundled example."""


def _pair(value: Any) -> Any:
    if not (isinstance(value, list | tuple) and len(value) == 2):
        raise ValueError("Give two numbers, east and then north, such as [5, -2].")
    return value


Pair = Annotated[tuple[Number, Number], BeforeValidator(_pair)]


def load_related(kind: type[_D], source: ScenarioSource, changes: Mapping[str, Any] | None, model: str) -> _D:
    """Read and check a related model's scenario.

    Args:
        kind: The class of that scenario.
        source: A TOML file, its sections as a dict, or None for the bundled example.
        changes: Keys to change, by their dotted names.
        model: The model's name, which is also that of its example.
    """
    if isinstance(source, Mapping):
        return load(kind, source, changes)
    file = bundled("data") / f"related/{model}/scenario.toml" if source is None else expand_home(source).absolute()
    if file.is_file() and file.suffix.lower() not in (".toml", ".txt", ""):
        raise InputError(
            f"{file.name} is not a scenario (.toml). `geohyacinth related example {model}` gives one to edit."
        )
    return load(kind, read_toml(file), changes, file=file)
