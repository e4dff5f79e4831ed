"""The commands and the Python interface, from their definitions."""

import inspect
import textwrap
from collections.abc import Iterator
from typing import Any

import griffe
import typer

from docs._generate.markdown import line, source_of, table
from geohyacinth.cli import build_app
from geohyacinth.scenario.sections.base import Section


def _is_argument(parameter: Any) -> bool:
    return parameter.param_type_name == "argument"


def _flag(parameter: Any) -> str:
    """Spell an option or argument. Typer's own spelling is not used, because it differs between versions."""
    if _is_argument(parameter):
        return parameter.metavar or parameter.name.upper()
    return " ".join(filter(None, [", ".join(parameter.opts), parameter.metavar]))


def _help(parameter: Any) -> str:
    default = parameter.default
    has_default = default is not None and default is not False and not parameter.required
    text = parameter.help or ""
    return line(f"{text} [default: {default}]" if has_default else text)


def commands(command: Any = None, name: str = "geohyacinth") -> Iterator[str]:
    """Yield the Markdown blocks for a command called ``name``, or for all in a group. By default it yields them all."""
    command = command or typer.main.get_command(build_app())
    for word, inner in sorted(getattr(command, "commands", {}).items()):
        if not inner.hidden:
            yield from commands(inner, f"{name} {word}")
    if hasattr(command, "commands"):
        return
    yield f"## {name.partition(' ')[2]}"
    arguments = [_flag(parameter) for parameter in command.params if _is_argument(parameter)]
    yield f"`{' '.join([name, *arguments, '[OPTIONS]'])}`"
    for paragraph in inspect.cleandoc(command.help).split("\n\n"):
        is_example = paragraph.startswith("\b")
        yield f"```text\n{textwrap.dedent(paragraph[2:])}\n```" if is_example else line(paragraph)
    shown = (parameter for parameter in command.params if not parameter.hidden)
    yield table(["Option", "Meaning"], ([f"`{_flag(parameter)}`", _help(parameter)] for parameter in shown))


def _signature(written: griffe.Function) -> str:
    words = []
    for parameter in written.parameters:
        if parameter.kind is griffe.ParameterKind.keyword_only and "*" not in words:
            words.append("*")
        if parameter.kind is griffe.ParameterKind.var_keyword:
            words.append(f"**{parameter.name}")
        elif parameter.name not in ("self", "cls"):
            words.append(parameter.name + (f"={parameter.default}" if parameter.default else ""))
    return f"({', '.join(words)})"


def _paragraphs(text: str) -> Iterator[str]:
    """Yield text as Markdown blocks. A paragraph that is indented, or is a doctest, becomes a block of code."""
    for paragraph in text.split("\n\n"):
        is_example = paragraph.startswith((">>>", "    "))
        yield f"```text\n{textwrap.dedent(paragraph)}\n```" if is_example else line(paragraph)


def _described(written: griffe.Object) -> Iterator[str]:
    """Yield a docstring as Markdown blocks, with its arguments and its attributes as tables."""
    if written.docstring is None:
        return
    kinds = griffe.DocstringSectionKind
    for part in written.docstring.parsed:
        if part.kind in (kinds.parameters, kinds.attributes):
            heading = "Argument" if part.kind is kinds.parameters else "Attribute"
            yield table([heading, "Meaning"], ([f"`{entry.name}`", line(entry.description)] for entry in part.value))
        elif part.kind in (kinds.returns, kinds.yields):
            yield f"{part.kind.value.capitalize()}: {line(' '.join(entry.description for entry in part.value))}"
        elif part.kind is kinds.raises:
            for entry in part.value:
                yield f"Raises `{entry.annotation}`: {line(entry.description)}"
        elif part.kind is kinds.examples:
            for _, text in part.value:
                yield from _paragraphs(text)
        elif part.kind is kinds.admonition:
            yield from _paragraphs(part.value.description)
        elif part.kind is kinds.text:
            yield from _paragraphs(part.value)
        else:
            raise ValueError(f"The reference cannot show the {part.kind.value} in the docstring of {written.path}.")


def python_name(name: str, thing: Any) -> Iterator[str]:
    """Yield the Markdown blocks for a function, or for a class with its public methods and properties."""
    written = source_of(thing)
    yield f"### {name}"
    if written.is_function:
        yield f"`{written.name}{_signature(written)}`"
    yield from _described(written)
    bases = [base for base in getattr(thing, "__mro__", ()) if base.__module__.startswith("geohyacinth")]
    bases = [base for base in bases if base is not Section]  # its methods are internal
    members = {key: member for base in reversed(bases) for key, member in source_of(base).members.items()}
    for key, member in members.items():
        if key[0] != "_" and member.docstring and key not in getattr(thing, "model_fields", ()):
            yield f"**`{key}{_signature(member) if member.is_function else ''}`**"
            yield from _described(member)
