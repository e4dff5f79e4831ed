"""Running a command of the engine, and passing on what it says."""

from __future__ import annotations

import json
import re
import tempfile
from collections import deque
from pathlib import Path
from typing import Any, Callable, Sequence

from qgis.core import QgsProcessingFeedback

from ..errors import PluginError
from .finding import HOW_TO_GET_ONE, find_engine
from .process import Process

Reword = Callable[[str], str]


class _Relay:
    """Hands the engine's messages on to Processing, and keeps what would explain a failure."""

    def __init__(self, feedback: QgsProcessingFeedback, reword: Reword) -> None:
        self._feedback, self._reword, self._stage = feedback, reword, None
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
            self._feedback.pushWarning(self._reword(message["warning"]))
        elif "note" in message:
            self._feedback.pushInfo(message["note"])
        elif "error" in message:
            self.error = self._reword(message["error"])

    def failure(self, program: str, status: int) -> PluginError:
        if self.error:
            return PluginError(self.error)
        last = next((line for line in reversed(self.printed) if line), "")
        if "No module named" in last:
            return PluginError(f"{program} is not a whole geohyacinth engine ({last}). {HOW_TO_GET_ONE}")
        self._feedback.pushConsoleInfo("\n".join(self.printed))
        cause = last or "It may have run out of memory."
        return PluginError(f"The engine, {program}, stopped unexpectedly with status {status}. {cause}")


def show_printed(text: str, feedback: QgsProcessingFeedback) -> None:
    """The log is HTML, which would close up the columns of a table."""
    feedback.pushConsoleInfo(re.sub(" {2,}", lambda gap: "\N{NO-BREAK SPACE}" * len(gap.group()), text))


def flags(keys: dict[str, Any]) -> list[str]:
    return [f"--{key.replace('_', '-')}={value}" for key, value in keys.items() if value is not None]


def run_engine(arguments: Sequence[Any], feedback: QgsProcessingFeedback, reword: Reword = str) -> str:
    """Run one command to its end and return what it printed. A failure or a cancel raises ``PluginError``."""
    command, relay = [*find_engine(), *arguments], _Relay(feedback, reword)
    with tempfile.TemporaryDirectory(prefix="geohyacinth-") as scratch:
        stop_file = Path(scratch, "stop")
        environment = {"GEOHYACINTH_MESSAGES": "json", "GEOHYACINTH_STOP_FILE": str(stop_file)}
        try:
            process = Process(command, environment, stop_file)
        except OSError as error:
            raise PluginError(f"Cannot start {command[0]}: {error.strerror}. {HOW_TO_GET_ONE}") from None
        with process:
            for line in process.lines(feedback):
                relay.take(line)
            if process.status:
                raise relay.failure(command[0], process.status)
    return "\n".join(relay.printed)
