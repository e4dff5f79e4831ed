"""Turning a validation failure into one sentence about the scenario's own keys."""

import typing
from collections.abc import Iterator
from typing import Any

from pydantic import BaseModel, ValidationError

from geohyacinth.common import did_you_mean

_PLAINER = {
    **dict.fromkeys(("int_parsing", "int_from_float", "int_type"), "Give a whole number."),
    **dict.fromkeys(("float_parsing", "float_type", "finite_number"), "Give a number, with a point for any decimals."),
    **dict.fromkeys(("string_type", "string_too_short"), "Give some text, in quotes."),
    "list_type": "Give a list, in square brackets.",
}


def _as_typed(value: Any) -> str:
    """Spell a value as a scenario file does, cut to a length that a message can hold."""
    if isinstance(value, bool):
        text = str(value).lower()
    elif isinstance(value, str):
        text = f'"{value}"'
    else:
        text = str(value)
    text = " ".join(text.split())
    return text if len(text) <= 80 else f"{text[:79]}…"


def _models_in(annotation: Any) -> Iterator[type[BaseModel]]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for argument in typing.get_args(annotation):
        yield from _models_in(argument)


def _follow(model: type[BaseModel], location: tuple[int | str, ...]) -> tuple[type[BaseModel], str, str | None]:
    """Follow an error's location. Return the innermost table, its heading as the file spells it, and the key in it."""
    names: list[str] = []
    number = ""
    for part in location:
        if isinstance(part, int):
            number = f" number {part + 1}"
            continue
        field = model.model_fields.get(part)
        inner = next(_models_in(field.annotation), None) if field else None
        if inner is None:
            key = part
            break
        model = inner
        names.append(part)
    else:
        key = None
    if not names:
        return model, "", key
    heading = f"[[{names[0]}]]{number}" if number else f"[{names[0]}]"
    return model, ", ".join([heading, *names[1:]]), key


def _home_of(root: type[BaseModel], key: str) -> str | None:
    """Return the name of the first section that has a key, if any does."""
    for name, field in root.model_fields.items():
        if any(key in inner.model_fields for inner in _models_in(field.annotation)):
            return name
    return None


def explain(error: ValidationError, root: type[BaseModel]) -> str:
    """Return a message that names one fault in a scenario's keys, and its repair.

    Args:
        error: What pydantic found.
        root: The class of the scenario or section that was checked.
    """
    # A misspelt key also makes the right one go missing; the spelling is the cause.
    fault = min(error.errors(), key=lambda fault: fault["type"] != "extra_forbidden")
    model, heading, key = _follow(root, fault["loc"])
    under = f" under {heading}" if heading else ""
    advice = fault["msg"].removeprefix("Value error, ").replace("Input should", "It must").rstrip(".") + "."
    advice = _PLAINER.get(fault["type"], advice)
    if fault["type"] == "extra_forbidden" and key:
        hint = did_you_mean(key, model.model_fields)
        home = _home_of(root, key)
        if hint.startswith("Choose") and home:
            hint = f"It belongs under [{home}]."
        return f"Unknown key {key}{under}. {hint}"
    if fault["type"] == "missing":
        return f"{key}{under} is missing. Add it." if key else f"The {heading} section is missing. Add it."
    if fault["type"] == "list_type" and key is None:
        return f"Write {heading} with double brackets, [{heading}], once for each."
    if fault["type"] == "model_type":
        return f"{heading or 'A scenario'} must be one table of keys, written with single brackets."
    if key is None and not heading:
        return advice
    if key is None or isinstance(fault["input"], dict):
        return f"{heading or f'[{key}]'}: {advice}"
    return f"{key} = {_as_typed(fault['input'])}{under} is not possible. {advice}"
