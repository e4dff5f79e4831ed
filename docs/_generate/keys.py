"""The keys of a scenario, from its pydantic models."""

import json
from collections.abc import Iterator
from typing import Any, Literal, get_args, get_origin

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from docs._generate.markdown import docstring, line, source_of, table
from geohyacinth.scenario.sections.base import Layer

_FILLED_IN = {("Observed", "files"), ("Observed", "dates")}
"""Fields that the code fills in from another key."""


def _parts(annotation: Any) -> Iterator[Any]:
    """Yield a type and all the types nested in it."""
    yield annotation
    for argument in get_args(annotation):
        yield from _parts(argument)


def _section(field: FieldInfo) -> type[BaseModel] | None:
    """Return the class of the table that a key holds, or None for a plain value."""
    models = (part for part in _parts(field.annotation) if isinstance(part, type) and issubclass(part, BaseModel))
    return next(models, None)


def _meaning(model: type[BaseModel], key: str) -> str:
    """Return a key's choices and its docstring, which may be inherited."""
    written = (source_of(base).members.get(key) for base in model.__mro__ if base.__module__.startswith("geohyacinth"))
    meaning = next(filter(None, map(docstring, written)), "")
    parts = _parts(model.model_fields[key].annotation)
    words = [word for part in parts if get_origin(part) is Literal for word in get_args(part)]
    choices = ", ".join(f"`{json.dumps(word)}`" for word in words)
    return f"{choices}. {meaning}".strip() if choices else meaning


def _default(field: FieldInfo) -> str:
    if field.is_required():
        return "required"
    if field.default_factory or _section(field) or field.default in (None, "", [], {}):
        return ""
    return f"`{json.dumps(field.default)}`"


def key_rows(model: type[BaseModel], prefix: str = "") -> Iterator[list[str]]:
    """Yield the key, default and meaning for each key of a section and of the tables in it.

    The keys that every file takes are left out, since the reference lists them once. ``prefix`` is the dotted path of a
    nested table.
    """
    for key, field in model.model_fields.items():
        common = issubclass(model, Layer) and model is not Layer and key in Layer.model_fields
        if (common and (prefix or key != "path")) or (model.__name__, key) in _FILLED_IN:
            continue
        section = _section(field)
        meaning = _meaning(model, key)
        if not meaning:
            raise ValueError(f"{model.__name__}.{key} has no docstring, so the reference would not explain it.")
        about = line(section.__doc__) if section and issubclass(section, Layer) and section is not Layer else ""
        yield [f"`{prefix}{key}`", _default(field), f"{meaning} {about}".strip()]
        if section and section is not Layer:
            yield from key_rows(section, f"{prefix}{key}.")


def key_table(model: type[BaseModel]) -> str:
    """Return the Markdown table of a section's keys."""
    return table(["Key", "Default", "Meaning"], key_rows(model))


def sections(document: type[BaseModel], level: str) -> Iterator[str]:
    """Yield a table of the keys outside any section, and then each section under a heading of ``level``, as in "##"."""
    fields = document.model_fields
    plain = [key for key, field in fields.items() if _section(field) is None]
    yield table(["Key", "Default", "Meaning"], ([f"`{k}`", _default(fields[k]), _meaning(document, k)] for k in plain))
    for key, field in fields.items():
        section = _section(field)
        if section:
            heading = f"[[{key}]]" if get_origin(field.annotation) is list else f"[{key}]"
            yield f"{level} `{heading}`"
            about = _meaning(document, key) if section is Layer else line(section.__doc__ or "")
            yield f"{about} Required." if field.is_required() else about
            yield "It takes [the keys of any file](scenario.md#files)." if section is Layer else key_table(section)
