"""The list of commands, in the groups that ``--help`` shows."""

import sys
from collections.abc import Callable
from copy import deepcopy
from functools import wraps
from pathlib import Path
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from geohyacinth.cli.check import related, reproduce, sensitivity, validate
from geohyacinth.cli.forecast import ensemble, export, report, run
from geohyacinth.cli.plan import compare, optimise
from geohyacinth.cli.qgis import plugin
from geohyacinth.cli.start import demo, init, inspect, shoreline, weather
from geohyacinth.cli.surveys import calibrate, update
from geohyacinth.common.home import expand_home
from geohyacinth.version import __version__

_COMMANDS: dict[str, dict[str, Callable[..., None] | typer.Typer]] = {
    "Get started": {
        "demo": demo.demo,
        "init": init.init,
        "weather": weather.weather,
        "shoreline": shoreline.shoreline,
        "inspect": inspect.inspect,
    },
    "Forecast": {"run": run.run, "ensemble": ensemble.ensemble, "report": report.report, "export": export.export},
    "Choose a plan": {"compare": compare.compare, "optimise": optimise.optimise},
    "Learn from surveys": {"update": update.update, "calibrate": calibrate.calibrate},
    "Work in QGIS": {"plugin": plugin.group},
    "Test the model, and try others": {
        "validate": validate.validate,
        "sensitivity": sensitivity.sensitivity,
        "reproduce": reproduce.reproduce,
        "related": related.group,
    },
}
"""The commands by heading and by name. A ``typer.Typer`` is a command that has commands of its own."""
_OTHER_HEADING = "Commands"


class _GroupedHelp(TyperGroup):
    """A command whose help lists its own commands under headings, and wraps a long summary instead of cutting it."""

    def format_commands(self, ctx: Any, formatter: Any) -> None:
        """Write the list of commands into the help. Typer calls this with its context and its formatter."""
        shown = {name: command for name, command in self.commands.items() if not command.hidden}
        headings = _COMMANDS if ctx.parent is None else {_OTHER_HEADING: shown}
        longest = max(map(len, shown))
        for heading, names in headings.items():
            rows = [(name.ljust(longest), shown[name].get_short_help_str(sys.maxsize)) for name in names]
            with formatter.section(heading):
                formatter.write_dl(rows)


def _expanded(value: Any) -> Any:
    """Return the value of a flag with ~ replaced by the home folder in each path."""
    if isinstance(value, list):
        return [_expanded(item) for item in value]
    return expand_home(value) if isinstance(value, Path) else value


def _with_home_expanded(command: Any) -> Any:
    """Wrap a command so that it never sees a ~ in a path. The shells of Windows do not expand it."""

    @wraps(command)
    def wrapped(**given: Any) -> None:
        command(**{name: _expanded(value) for name, value in given.items()})

    return wrapped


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
    """Return the whole command line as a Typer application."""
    app = typer.Typer(
        cls=_GroupedHelp,
        callback=_root,
        no_args_is_help=True,
        add_completion=False,
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    for commands in _COMMANDS.values():
        for name, command in commands.items():
            if isinstance(command, typer.Typer):
                group = deepcopy(command)
                for inner in group.registered_commands:
                    inner.callback = _with_home_expanded(inner.callback)
                app.add_typer(group, name=name, cls=_GroupedHelp)
            else:
                app.command(name)(_with_home_expanded(command))
    return app
