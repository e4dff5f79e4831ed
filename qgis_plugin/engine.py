"""Finding the engine, and running it as a process of its own."""

from __future__ import annotations

import json
import os
import queue
import re
import shutil
import subprocess
import threading
from collections import deque
from pathlib import Path
from typing import IO, Any, Sequence

from processing.core.ProcessingConfig import ProcessingConfig
from qgis.core import QgsProcessingFeedback

from .errors import PluginError

SETTING = "GEOHYACINTH_ENGINE"
HOW_TO_GET_ONE = (
    "To get the engine, make a Python 3.11 (or newer) environment outside QGIS. In it, from the geohyacinth "
    'folder, run: pip install ".[studies]" and then: geohyacinth plugin install. If you have an engine already, '
    "choose its Python under Settings > Options > Processing > Providers > geohyacinth. Results load without it."
)
_POINTER = Path(__file__).with_name("engine.txt")
"""Written by `geohyacinth plugin install`."""
_QGIS_ONLY = ("PYTHON", "__PYVENV", "PROJ_", "GDAL_", "GEOTIFF_", "HDF5_PLUGIN")
"""QGIS's launchers point these at its own Python and libraries, which would break the engine's."""
_TIDY_SECONDS = 5


def find_engine() -> list[str]:
    """The command that starts the engine: by the user's setting, else the installer's, else from the PATH."""
    program = str(ProcessingConfig.getSetting(SETTING) or "").strip().strip('"')
    if not program and _POINTER.is_file():
        program = _POINTER.read_text(encoding="utf-8").strip()
    program = program or shutil.which("geohyacinth") or ""
    if not program:
        raise PluginError(f"The geohyacinth engine was not found. {HOW_TO_GET_ONE}")
    if not Path(program).is_file():
        raise PluginError(f"There is no geohyacinth engine at {program}. {HOW_TO_GET_ONE}")
    return [program] if Path(program).stem.lower() == "geohyacinth" else [program, "-m", "geohyacinth"]


def _environment() -> dict[str, str]:
    kept = {name: value for name, value in os.environ.items() if not name.upper().startswith(_QGIS_ONLY)}
    # PYTHONSAFEPATH keeps the working folder off the import path. Unlike -I, it lets `pip install --user` work.
    return {**kept, "PYTHONSAFEPATH": "1", "PYTHONUTF8": "1", "PYTHONUNBUFFERED": "1", "GEOHYACINTH_MESSAGES": "json"}


def _queue_lines(stream: IO[str], lines: queue.Queue[str | None]) -> None:
    with stream:
        for line in stream:
            lines.put(line.rstrip())
    lines.put(None)


class _Relay:
    """Hands the engine's messages on to Processing, and keeps what would explain a failure."""

    def __init__(self, feedback: QgsProcessingFeedback) -> None:
        self._feedback, self._stage = feedback, None
        self.error = ""
        self.printed: deque[str] = deque(maxlen=200)

    def take(self, line: str) -> None:
        try:
            message: Any = json.loads(line)
        except ValueError:
            message = None
        if not isinstance(message, dict):
            self.printed.append(line)
        elif "stage" in message:
            if message["stage"] != self._stage:
                self._stage = message["stage"]
                self._feedback.setProgressText(self._stage)
            self._feedback.setProgress(100 * message["progress"])
        elif "warning" in message:
            self._feedback.pushWarning(message["warning"])
        elif "note" in message:
            self._feedback.pushInfo(message["note"])
        elif "error" in message:
            self.error = message["error"]

    def failure(self, program: str, status: int) -> PluginError:
        if self.error:
            return PluginError(self.error)
        last = next((line for line in reversed(self.printed) if line), "")
        if "No module named" in last:
            return PluginError(f"{program} is not a whole geohyacinth engine ({last}). {HOW_TO_GET_ONE}")
        self._feedback.pushConsoleInfo("\n".join(self.printed))
        cause = last or "It may have run out of memory."
        return PluginError(f"The engine, {program}, stopped unexpectedly with status {status}. {cause}")


def _stop(process: subprocess.Popen[str]) -> None:
    process.terminate()  # the engine removes its unfinished files
    try:
        process.wait(_TIDY_SECONDS)
    except subprocess.TimeoutExpired:
        process.kill()
        process.wait()


def show_printed(text: str, feedback: QgsProcessingFeedback) -> None:
    """The log is HTML, which would close up the columns of a table."""
    feedback.pushConsoleInfo(re.sub(" {2,}", lambda gap: "\N{NO-BREAK SPACE}" * len(gap.group()), text))


def flags(keys: dict[str, Any]) -> list[str]:
    return [f"--{key.replace('_', '-')}={value}" for key, value in keys.items() if value is not None]


def run_engine(arguments: Sequence[Any], feedback: QgsProcessingFeedback) -> str:
    """Run one command to its end and return what it printed. A failure or a cancel raises ``PluginError``."""
    command = [*find_engine(), *map(str, arguments)]
    try:
        process = subprocess.Popen(
            command,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            env=_environment(),
            encoding="utf-8",
            errors="replace",
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
    except OSError as error:
        raise PluginError(f"Cannot start {command[0]}: {error.strerror}. {HOW_TO_GET_ONE}") from None
    lines: queue.Queue[str | None] = queue.Queue()
    threading.Thread(target=_queue_lines, args=(process.stdout, lines), daemon=True).start()
    relay = _Relay(feedback)
    try:
        while True:
            if feedback.isCanceled():
                raise PluginError("Cancelled.")
            try:
                line = lines.get(timeout=0.1)
            except queue.Empty:
                continue
            if line is None:
                break
            relay.take(line)
        status = process.wait()
    finally:
        if process.poll() is None:
            _stop(process)
    if status:
        raise relay.failure(command[0], status)
    return "\n".join(relay.printed)
