"""The one loader of scenarios, for the hyacinth model and the related ones: keys in, a checked object out."""

from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any, TypeVar

from pydantic import BaseModel, PrivateAttr, ValidationError

from geohyacinth.common import InputError, with_side_files
from geohyacinth.scenario.explain import explain
from geohyacinth.scenario.files import leaves
from geohyacinth.scenario.sections.base import Layer, Section
from geohyacinth.scenario.toml_text import REPEATED_SECTIONS

_S = TypeVar("_S", bound=Section)
_WITH_A_PATH = ("waterbody", "infestation", "points", "discharge", "file")


class Document(Section):
    """A whole scenario. It remembers its file, which is one of its inputs."""

    title: str | None = None
    """The title is shown on pictures and reports."""
    _file: Path | None = PrivateAttr(None)


def load(
    kind: type[_S] | _S,
    keys: Mapping[str, Any],
    changes: Mapping[str, Any] | None = None,
    *,
    file: Path | None = None,
    folder: Path | None = None,
) -> _S:
    """Check keys, and return them as a scenario or a section.

    Args:
        kind: The class to make, or an empty instance to fill.
        keys: The keys, as nested tables.
        changes: New values by dotted key, which are set before the check.
        file: The file that the keys came from. Errors name it.
        folder: The folder to which paths are relative. By default it is the file's, or else the working folder.

    Raises:
        InputError: If a key is unknown, missing or not possible.
    """
    loaded = kind.__new__(kind) if isinstance(kind, type) else kind
    keys = as_tables(dict(keys)) if changes else keys
    for key, value in (changes or {}).items():
        _change_key(keys, key.split("."), value, key)
    try:
        context = {"folder": folder or (file.parent if file else Path.cwd())}
        loaded.__pydantic_validator__.validate_python(keys, self_instance=loaded, context=context)
    except ValidationError as error:
        raise InputError((f"{file.name}: " if file else "") + explain(error, type(loaded))) from None
    if isinstance(loaded, Document):
        loaded._file = file  # noqa: SLF001 (this module's own)
    return loaded


def source_file(scenario: Document) -> Path | None:
    """Return the file that a scenario was read from, or None if it was made in Python."""
    return scenario._file  # noqa: SLF001 (this module's own)


def data_files(scenario: Document) -> list[Path]:
    """Return the files that a scenario's keys name."""
    return [leaf for leaf in leaves(as_tables(scenario)) if isinstance(leaf, Path)]


def input_files(scenario: Document) -> list[Path]:
    """Return every file that a run reads, and so must never write: the scenario, its data and their side files."""
    return [*with_side_files(data_files(scenario)), *filter(None, [source_file(scenario)])]


def as_tables(value: Any, *, defaults: bool = False) -> Any:
    """Turn sections into plain dicts of the given keys, or of all keys with ``defaults``. Data is not copied."""
    if isinstance(value, BaseModel):
        keys = [key for key in type(value).model_fields if defaults or key in value.model_fields_set]
        return {key: as_tables(getattr(value, key), defaults=defaults) for key in keys}
    if isinstance(value, dict):
        return {key: as_tables(item, defaults=defaults) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [as_tables(item, defaults=defaults) for item in value]
    return value


def _change_key(table: Any, path: list[str], value: Any, whole_key: str) -> None:
    """Set a value in nested tables, in place. ``path`` holds the parts of ``whole_key`` that are still to follow."""
    key = path[0]
    rest = path[1:]
    if isinstance(table, list):
        if not key.isdigit():  # no index: every entry
            for entry in table:
                _change_key(entry, path, value, whole_key)
        elif int(key) >= len(table):
            raise InputError(f"Cannot set {whole_key}: there are {len(table)} of these, counted from 0.")
        elif rest:
            _change_key(table[int(key)], rest, value, whole_key)
        else:
            table[int(key)] = as_tables(value)
    elif not isinstance(table, dict):
        raise InputError(f"Cannot set {whole_key}: {key} is not inside a section. Check the key.")
    elif rest:
        if table.get(key) in (None, []):
            table[key] = [{}] if key in REPEATED_SECTIONS else {}
        elif isinstance(table[key], str | PathLike) and (rest[0] in Layer.model_fields or key in _WITH_A_PATH):
            table[key] = {"path": table[key]}  # a bare path stands for that
        _change_key(table[key], rest, value, whole_key)
    elif value is None:
        table.pop(key, None)
    else:
        table[key] = as_tables(value)
