"""Flags that several commands share, declared once and handed to each command as one argument."""

import inspect
import typing
from collections.abc import Callable, Mapping
from functools import wraps
from typing import Any

Command = Callable[..., None]


def flag_group(argument: str, flags: Mapping[str, Any], gather: Callable[..., Any]) -> Callable[[Command], Command]:
    """Show Typer these annotated ``flags`` in place of a command's ``argument``, which gets ``gather(**flags)``."""
    keyword = inspect.Parameter.KEYWORD_ONLY
    added = [
        inspect.Parameter(name, keyword, default=False if typing.get_args(kind)[0] is bool else None, annotation=kind)
        for name, kind in flags.items()
    ]

    def decorate(command: Command) -> Command:
        @wraps(command)
        def with_flags(**given: Any) -> None:
            group = gather(**{name: given.pop(name) for name in flags})
            command(**given, **{argument: group})

        own = inspect.signature(command).parameters
        parameters = [*(own[name].replace(kind=keyword) for name in own if name != argument), *added]
        with_flags.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
        with_flags.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
        return with_flags

    return decorate
