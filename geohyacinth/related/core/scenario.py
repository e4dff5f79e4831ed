"""Loading the scenario of a related model."""

from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, PrivateAttr, ValidationError

from geohyacinth.common.errors import InputError
from geohyacinth.common.files import bundled, with_side_files
from geohyacinth.scenario.changes import as_tables, change_key
from geohyacinth.scenario.explain import explain
from geohyacinth.scenario.files import convert_leaves, read_toml
from geohyacinth.scenario.sections.base import Number, Section

ScenarioSource = str | PathLike[str] | Mapping[str, Any] | None
"""A TOML file, its sections as a dict, or None for the bundled example."""


def _pair(value: Any) -> Any:
    if not (isinstance(value, list | tuple) and len(value) == 2):
        raise ValueError("Give two numbers, east and then north, such as [5, -2].")
    return value


Pair = Annotated[tuple[Number, Number], BeforeValidator(_pair)]


class RelatedScenario(Section):
    title: str | None = None

    _file: Path | None = PrivateAttr(None)

    @classmethod
    def load(cls, source: ScenarioSource, changes: Mapping[str, Any] | None, model: str) -> Self:
        if isinstance(source, Mapping):
            file, sections = None, as_tables(dict(source))
        else:
            example = bundled("data") / "related" / model / "scenario.toml"
            file = example if source is None else Path(source).expanduser().absolute()
            if file.is_file() and file.suffix.lower() not in (".toml", ".txt", ""):
                raise InputError(
                    f"{file.name} is not a scenario (.toml). `geohyacinth related example {model}` gives one to edit."
                )
            sections = read_toml(file)
        for key, value in (changes or {}).items():
            change_key(sections, key.split("."), value, key)
        try:
            scenario = cls.model_validate(sections, context={"folder": file.parent if file else Path.cwd()})
        except ValidationError as error:
            fault = explain(error, cls)
            raise InputError(f"{file.name}: {fault}" if file else fault) from None
        scenario._file = file
        return scenario

    def input_files(self) -> list[Path]:
        """Every file that a run reads, and so must never write."""
        files = [self._file] if self._file else []
        convert_leaves(as_tables(self), lambda value, _: files.append(value) if isinstance(value, Path) else None)
        return with_side_files(files)
