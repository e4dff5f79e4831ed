"""Which engine the plugin uses, and whether that is fit for it."""

from __future__ import annotations

import os
import re
import shutil
import subprocess
from functools import lru_cache
from pathlib import Path

from processing.core.ProcessingConfig import ProcessingConfig

from ..errors import PluginError
from .pythons import NO_WINDOW, clean_environment

SETTING = "GEOHYACINTH_ENGINE"
HOW_TO_GET_ONE = "Choose Plugins > geohyacinth > Set up the engine. Results load without it."
PLUGIN_FOLDER = Path(__file__).parents[1]
_POINTER = PLUGIN_FOLDER / "engine.txt"
"""Written by `geohyacinth plugin install`."""


def _version_in(text: str, prefix: str) -> tuple[int, ...]:
    """Return the version that follows a prefix. It is empty if there is none, as in a plugin run from its source."""
    found = re.search(rf"^{prefix}(\d+(?:\.\d+)*)", text, re.MULTILINE)
    return tuple(map(int, found.group(1).split("."))) if found else ()


def _program() -> str:
    """Return the engine's program, or an empty text.

    The setting comes first, which Set up writes too; then the Python that installed the plugin; then the PATH.
    """
    program = os.path.expanduser(str(ProcessingConfig.getSetting(SETTING) or "").strip().strip('"'))  # noqa: PTH111
    if not program and _POINTER.is_file():
        program = _POINTER.read_text(encoding="utf-8").strip()
    return program or shutil.which("geohyacinth") or ""


def _command(program: str) -> list[str]:
    """Return the command for a program that is either the engine's own script or a Python."""
    return [program] if Path(program).stem.lower() == "geohyacinth" else [program, "-m", "geohyacinth"]


@lru_cache(maxsize=None)
def _check_version(program: str) -> None:
    """Raise ``PluginError`` unless a program starts an engine that is new enough. Only a pass is cached."""
    try:
        printed = subprocess.run(
            [*_command(program), "--version"],
            stdin=subprocess.DEVNULL,
            capture_output=True,
            env=clean_environment(),
            encoding="utf-8",
            errors="replace",
            timeout=120,
            creationflags=NO_WINDOW,
            check=False,
        ).stdout
    except (OSError, subprocess.TimeoutExpired):
        printed = ""
    engine = _version_in(printed, "geohyacinth ")
    plugin = _version_in((PLUGIN_FOLDER / "metadata.txt").read_text(encoding="utf-8"), "version=")
    if not engine:
        raise PluginError(f"{program} does not start a geohyacinth engine.")
    if engine < plugin:
        has, wants = (".".join(map(str, version)) for version in (engine, plugin))
        raise PluginError(f"The engine ({has}) is older than this plugin ({wants}).")


def engine_fault() -> str | None:
    """Return a sentence that says why there is no engine that this plugin can use, or None if there is one."""
    program = _program()
    if not program:
        return "The geohyacinth engine is not set up yet."
    if not Path(program).is_file():
        return f"The geohyacinth engine is no longer at {program}."
    try:
        _check_version(program)
    except PluginError as error:
        return str(error)
    return None


def find_engine() -> list[str]:
    """Return the command that starts the engine, or raise ``PluginError``."""
    fault = engine_fault()
    if fault:
        raise PluginError(f"{fault} {HOW_TO_GET_ONE}")
    return _command(_program())
