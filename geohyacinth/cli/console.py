"""What commands say on standard error.

A person gets at most three warnings, and then the others as a list of notes. A decisive warning is printed as soon as
it arises, so that a long study can be stopped. The rest wait until the command ends, when they can be ranked.

With ``GEOHYACINTH_MESSAGES=json`` each message is one line of JSON, for the QGIS plugin and other programs:
``{"warning": ...}``, ``{"error": ...}``, ``{"note": ...}`` or ``{"stage": ..., "progress": 0 to 1}``.
With ``json`` it gets every warning as it arises; with ``json-ranked``, the warnings and notes that a person gets.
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
from geohyacinth.common.warning_ranks import MOST_LEADING, Rank, rank_of, rank_warnings

_ABOUT_THE_WAIT = ("checkpoint", "slow")
"""The codes of notes that are of no use once the command has ended."""


def _for_a_program() -> bool:
    return os.environ.get("GEOHYACINTH_MESSAGES") in ("json", "json-ranked")


def tell(kind: str, sentence: str) -> None:
    """Print one message on standard error.

    Args:
        kind: "note", "warning" or "error".
        sentence: The message.
    """
    plain = sentence if kind == "note" else f"{kind.capitalize()}: {sentence}"
    print(json.dumps({kind: sentence}) if _for_a_program() else plain, file=sys.stderr, flush=True)


class _Teller(logging.Handler):
    """Prints the package's warnings: the urgent ones at once, and the others in ``finish``."""

    def __init__(self) -> None:
        super().__init__(logging.WARNING)
        self._codes: dict[str, str] = {}
        self._told: list[str] = []

    def emit(self, record: logging.LogRecord) -> None:
        """Print one warning now, or keep it for ``finish``."""
        sentence = record.getMessage()
        code = getattr(record, "code", "assumed")
        if os.environ.get("GEOHYACINTH_MESSAGES") == "json":
            tell("warning", sentence)
        elif code in _ABOUT_THE_WAIT:
            tell("note", sentence)
        elif sentence not in self._codes:
            self._codes[sentence] = code
            if rank_of(code) == Rank.DECISIVE and len(self._told) < MOST_LEADING:
                self._told.append(sentence)
                tell("warning", sentence)

    def finish(self) -> None:
        """Print the leading warnings that were held back, and then the notes."""
        leading, notes = rank_warnings(self._codes, self._codes)
        for sentence in leading:
            if sentence not in self._told:
                tell("warning", sentence)
        if notes:
            tell("note", "\n  - ".join(["Notes:", *notes]))


@contextmanager
def showing_warnings() -> Iterator[None]:
    """Print the warnings of the work in this block, also if that work fails or is interrupted."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # a Windows pipe cannot spell every name
    teller = _Teller()
    log.addHandler(teller)
    try:
        yield
    finally:
        log.removeHandler(teller)
        teller.finish()


@cache
def _stop_when_made(file: Path) -> None:
    """Interrupt the command, as Ctrl-C does, as soon as this file exists.

    A file is used because Windows has no signal that lets a program without a terminal tidy up.
    """

    def watch() -> None:
        while not file.exists():
            time.sleep(0.1)
        _thread.interrupt_main(signal.SIGTERM)

    threading.Thread(target=watch, daemon=True).start()


def progress() -> Progress | None:
    """Return what a command should pass as ``progress``: a printer of JSON lines, or None for the terminal's bar."""
    if not _for_a_program():
        return None
    stop_file = os.environ.get("GEOHYACINTH_STOP_FILE")
    if stop_file:
        _stop_when_made(Path(stop_file))
    return lambda stage, share: print(json.dumps({"stage": stage, "progress": share}), file=sys.stderr, flush=True)
