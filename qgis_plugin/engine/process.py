"""Running another program from a Processing algorithm, line by line and until it is cancelled."""

from __future__ import annotations

import queue
import subprocess
import threading
from contextlib import suppress
from pathlib import Path
from typing import IO, Any, Iterator, Sequence

from qgis.core import QgsProcessingFeedback

from ..errors import PluginError
from .pythons import NO_WINDOW, clean_environment

_TIDY_SECONDS = 5


def _queue_lines(stream: IO[str], lines: queue.Queue[str | None]) -> None:
    """Put each line of a stream on a queue, and then None."""
    with stream:
        for line in stream:
            lines.put(line.rstrip())
    lines.put(None)


class Process:
    """A running program. Use it in a ``with`` block, at whose end the program has stopped.

    Args:
        command: The program and its arguments.
        environment: Variables to add to QGIS's own, less those that would break another Python.
        stop_file: A file whose making asks the program to stop tidily. Without one, it is just ended.
    """

    def __init__(self, command: Sequence[Any], environment: dict[str, str], stop_file: Path | None = None) -> None:
        self._stop_file = stop_file
        self._process = subprocess.Popen(
            [str(word) for word in command],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            env={**clean_environment(), **environment},
            encoding="utf-8",
            errors="replace",
            creationflags=NO_WINDOW,
        )

    @property
    def status(self) -> int:
        """The exit status. Asking for it waits for the program's end."""
        return self._process.wait()

    def lines(self, feedback: QgsProcessingFeedback) -> Iterator[str]:
        """Yield the lines that the program prints, and raise ``PluginError`` as soon as ``feedback`` is cancelled."""
        lines: queue.Queue[str | None] = queue.Queue()
        threading.Thread(target=_queue_lines, args=(self._process.stdout, lines), daemon=True).start()
        while not feedback.isCanceled():
            try:
                line = lines.get(timeout=0.1)
            except queue.Empty:
                continue
            if line is None:
                return
            yield line
        raise PluginError("Cancelled.")

    def __enter__(self) -> Process:
        return self

    def __exit__(self, *_: Any) -> None:
        # Each way is harsher than the last, and is tried only if the program still runs.
        ask = [self._stop_file.touch] if self._stop_file else []
        for stop in (*ask, self._process.terminate, self._process.kill):
            if self._process.poll() is None:
                stop()
                with suppress(subprocess.TimeoutExpired):
                    self._process.wait(_TIDY_SECONDS)
