"""What commands say on standard error.

With ``GEOHYACINTH_MESSAGES=json`` each message is one line of JSON, for the QGIS plugin and other programs:
``{"warning": ...}``, ``{"error": ...}``, ``{"note": ...}`` or ``{"stage": ..., "progress": 0 to 1}``.
Such a program cancels a command by making the file that ``GEOHYACINTH_STOP_FILE`` names.
"""

import _thread
import io
import json
import logging
import os
import signal
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path

from geohyacinth.common import Progress, log


def _for_a_program() -> bool:
    return os.environ.get("GEOHYACINTH_MESSAGES") == "json"


def tell(kind: str, sentence: str) -> None:
    """``kind`` is "note", "warning" or "error"."""
    plain = sentence if kind == "note" else f"{kind.capitalize()}: {sentence}"
    print(json.dumps({kind: sentence}) if _for_a_program() else plain, file=sys.stderr, flush=True)


class _Teller(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        tell("warning", record.getMessage())


@contextmanager
def showing_warnings() -> Iterator[None]:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # a Windows pipe cannot spell every name
    log.addHandler(handler := _Teller(logging.WARNING))
    try:
        yield
    finally:
        log.removeHandler(handler)


@cache
def _stop_when_made(file: Path) -> None:
    """As on Ctrl-C. Windows has no signal that lets a program without a terminal tidy up."""

    def watch() -> None:
        while not file.exists():
            time.sleep(0.1)
        _thread.interrupt_main(signal.SIGTERM)

    threading.Thread(target=watch, daemon=True).start()


def progress() -> Progress | None:
    """What to pass as ``progress``. None draws the bar in a terminal."""
    if not _for_a_program():
        return None
    if stop_file := os.environ.get("GEOHYACINTH_STOP_FILE"):
        _stop_when_made(Path(stop_file))
    return lambda stage, share: print(json.dumps({"stage": stage, "progress": share}), file=sys.stderr, flush=True)
