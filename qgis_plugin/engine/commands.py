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

    def __init__(self, feedback: QgsProcessingFeedback, reword: Reword, span_pct: tuple[float, float]) -> None:
        self._feedback = feedback
        self._reword = reword
        self._span_pct = span_pct
        self._stage = None
        self._error = ""
        self.printed: deque[str] = deque(maxlen=200)

    def take(self, line: str) -> None:
        """Act on one line from the engine: a message in JSON, or else plain output."""
        try:
            message: Any = json.loads(line)
        except ValueError:
            message = None
        if not isinstance(message, dict):
            self.printed.append(line)
        elif "stage" in message:
            self._show_progress(message["stage"], message["progress"])
        elif "warning" in message:
            self._feedback.pushWarning(self._reword(message["warning"]))
        elif "note" in message:
            self._feedback.pushInfo(self._reword(message["note"]))
        elif "error" in message:
            self._error = self._reword(message["error"])
        else:
            self.printed.append(line)

    def _show_progress(self, stage: str, share: float) -> None:
        if stage != self._stage:
            self._stage = stage
            self._feedback.setProgressText(stage)
        first, last = self._span_pct
        self._feedback.setProgress(first + share * (last - first))

    def failure(self, program: str, status: int) -> PluginError:
        """Return the error to raise for an engine that ended with this status."""
        if self._error:
            return PluginError(self._error)
        last = next((line for line in reversed(self.printed) if line), "")
        if "No module named" in last:
            return PluginError(f"{program} is not a whole geohyacinth engine ({last}). {HOW_TO_GET_ONE}")
        self._feedback.pushConsoleInfo("\n".join(self.printed))
        cause = last or "It may have run out of memory."
        return PluginError(f"The engine, {program}, stopped unexpectedly with status {status}. {cause}")


def show_printed(text: str, feedback: QgsProcessingFeedback) -> None:
    """Put the engine's output in the log. That is HTML, which would close up the columns of a table."""
    feedback.pushConsoleInfo(re.sub(" {2,}", lambda gap: "\N{NO-BREAK SPACE}" * len(gap.group()), text))


def flags(keys: dict[str, Any]) -> list[str]:
    """Return ``{"max_points": 5}`` as ``["--max-points=5"]``, without the keys that are None."""
    return [f"--{key.replace('_', '-')}={value}" for key, value in keys.items() if value is not None]


def run_engine(
    arguments: Sequence[Any],
    feedback: QgsProcessingFeedback,
    reword: Reword = str,
    span_pct: tuple[float, float] = (0, 100),
) -> str:
    """Run one command of the engine to its end.

    Args:
        arguments: The command and its arguments, as they would follow ``geohyacinth`` in a terminal.
        feedback: It gets the progress and the warnings, and can cancel the command.
        reword: Puts the engine's messages in the words of a form.
        span_pct: Where the progress bar stands when the command begins, and when it ends.

    Returns:
        The last 200 lines that the command printed.

    Raises:
        PluginError: If the command fails or is cancelled.
    """
    command = [*find_engine(), *arguments]
    relay = _Relay(feedback, reword, span_pct)
    with tempfile.TemporaryDirectory(prefix="geohyacinth-") as scratch:
        stop_file = Path(scratch, "stop")
        environment = {"GEOHYACINTH_MESSAGES": "json-ranked", "GEOHYACINTH_STOP_FILE": str(stop_file)}
        try:
            process = Process(command, environment, stop_file)
        except OSError as error:
            raise PluginError(f"Cannot start {command[0]}: {error.strerror}. {HOW_TO_GET_ONE}") from None
        with process:
            for line in process.lines(feedback):
                relay.take(line)
            if process.status:
                raise relay.failure(command[0], process.status)
    feedback.setProgress(span_pct[1])
    return "\n".join(relay.printed)


def ask_engine(scenarios: Sequence[Path] = ()) -> dict[str, Any]:
    """Return what ``geohyacinth plugin describe`` says: its agents, its defaults, and the keys of these files."""
    printed = run_engine(["plugin", "describe", *scenarios], QgsProcessingFeedback())
    return json.loads(printed.rpartition("\n")[2])
