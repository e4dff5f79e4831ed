"""The command line.

The modules here import the rest of the package inside their commands, so that ``--help`` starts at once.
"""

import signal
import sys
from copy import deepcopy
from functools import wraps
from importlib import import_module
from pathlib import Path
from typing import Annotated, Any

import typer

from geohyacinth.cli import console, plugin, related
from geohyacinth.common import OUT_OF_MEMORY, GeohyacinthError, InputError
from geohyacinth.common.files import full_disk_text
from geohyacinth.common.home import expand_home
from geohyacinth.version import __version__

_COMMANDS = ["demo", "export", "init", "inspect", "planning.compare", "planning.optimise", "report", "reproduce", "run"]
_COMMANDS += ["shoreline", "uncertainty.sensitivity", "uncertainty.ensemble", "uncertainty.calibrate", "validate"]
_COMMANDS += ["uncertainty.update", "weather"]
"""Each as module.function, or by one name where the two are the same."""


def _with_home_expanded(command: Any) -> Any:
    """Wrap a command so that it never sees a ~ in a path."""

    def expanded(value: Any) -> Any:
        if isinstance(value, list):
            return list(map(expanded, value))
        return expand_home(value) if isinstance(value, Path) else value

    return wraps(command)(lambda **given: command(**{name: expanded(value) for name, value in given.items()}))


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"geohyacinth {__version__}")
        raise typer.Exit


def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version and exit.")
    ] = False,
) -> None:
    """Plan the biological control of water hyacinth on real dams and rivers.

    New here? Try: geohyacinth demo
    """


def build_app() -> typer.Typer:
    app = typer.Typer(
        callback=_root,
        no_args_is_help=True,
        add_completion=False,
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    for command in _COMMANDS:
        module, _, function = command.partition(".")
        app.command()(getattr(import_module(f"{__name__}.{module}"), function or module))
    groups = {"plugin": deepcopy(plugin.group), "related": deepcopy(related.group)}
    for name, group in groups.items():
        app.add_typer(group, name=name)
    for registered in (one for group in (app, *groups.values()) for one in group.registered_commands):
        registered.callback = _with_home_expanded(registered.callback)
    return app


def main(arguments: list[str] | None = None) -> None:
    """Run a command. It exits with 2 for bad input, 1 for another failure and 130 when interrupted."""
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that a kill tidies up as Ctrl-C does
    try:
        with console.showing_warnings():
            build_app()(arguments, prog_name="geohyacinth")
    except GeohyacinthError as error:
        console.tell("error", str(error))
        sys.exit(2 if isinstance(error, InputError) else 1)
    except MemoryError:
        console.tell("error", OUT_OF_MEMORY)
        sys.exit(2)
    except Exception as error:
        message = full_disk_text(error)
        if message is None:
            raise
        console.tell("error", message)
        sys.exit(2)
