"""Flags that several commands share, declared once and handed to each command as one argument.

Typer reads a command's flags from its signature. So the decorator here gives the command a new signature, in which
one argument is replaced by a whole group of flags.
"""

import inspect
import typing
from collections.abc import Callable, Mapping
from functools import wraps
from typing import Any

Command = Callable[..., None]


def _parameter(name: str, annotation: Any) -> inspect.Parameter:
    """Return a flag as a parameter of a signature. A switch is off by default, and any other flag is None."""
    is_switch = typing.get_args(annotation)[0] is bool
    default = False if is_switch else None
    return inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=annotation)


def flag_group(argument: str, flags: Mapping[str, Any], gather: Callable[..., Any]) -> Callable[[Command], Command]:
    """Make a decorator that gives a command a group of flags.

    Args:
        argument: The name of the command's own argument that receives the group.
        flags: The ``Annotated`` type of each flag, by name.
        gather: Takes the flags' values as keywords, and returns the value of ``argument``.

    Returns:
        The decorator.
    """
    added = [_parameter(name, annotation) for name, annotation in flags.items()]

    def decorate(command: Command) -> Command:
        @wraps(command)
        def with_flags(**given: Any) -> None:
            group = gather(**{name: given.pop(name) for name in flags})
            command(**given, **{argument: group})

        own = inspect.signature(command).parameters.values()
        kept = [one.replace(kind=inspect.Parameter.KEYWORD_ONLY) for one in own if one.name != argument]
        parameters = [*kept, *added]
        with_flags.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
        with_flags.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
        return with_flags

    return decorate
