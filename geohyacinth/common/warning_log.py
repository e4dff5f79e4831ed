"""Warnings: a sentence for the user, and a code for programs, so that no logic depends on the wording."""

import logging
from collections.abc import Callable, Mapping
from typing import Literal

log = logging.getLogger("geohyacinth")

InputCode = Literal["as-read", "assumed", "damaged", "encoding", "filled", "left-out", "repaired", "reprojected"]
DoubtCode = Literal["approximate", "incomplete", "no-effect", "substituted", "suspect", "uncalibrated", "unused"]
ModelCode = Literal["beyond-reach", "breeding-ended", "formulation", "lasting-cold", "one-draw", "rearing-limit"]
FieldCode = Literal["adds-little", "closed-lake", "no-minimum", "provisional"]
ComputerCode = Literal["checkpoint", "font", "refused", "slow", "stale-files"]
Code = InputCode | DoubtCode | ModelCode | FieldCode | ComputerCode | Literal["read"]
"""What kind of thing a warning says. A warning that some logic acts on has a code of its own.

``read`` is no warning, but an account of what was taken from one file: its name, then columns, units, dates and range.
"""

Warn = Callable[[Code, str], None]


def log_warning(code: Code, sentence: str) -> None:
    """Tell the user at once. The log record has the code as its attribute ``code``."""
    log.log(logging.INFO if code == "read" else logging.WARNING, sentence, extra={"code": code})


def ignore_warning(code: Code, sentence: str) -> None:
    """For a trial reading, or for a run whose warnings were given before."""


class WarningLog(list[str]):
    """The sentences of one job's warnings. As a ``Warn`` it keeps each once and, unless ``quiet``, logs it."""

    def __init__(self, *, quiet: bool = False) -> None:
        super().__init__()
        self.codes: dict[str, Code] = {}
        self.read: list[str] = []
        self._tell = ignore_warning if quiet else log_warning

    def __call__(self, code: Code, sentence: str) -> None:
        if sentence not in self.codes:
            (self.read if code == "read" else self).append(sentence)
            self.codes[sentence] = code
            self._tell(code, sentence)


def repeat_warnings(codes: Mapping[str, Code], warn: Warn) -> None:
    """Pass on the ``codes`` of a ``WarningLog``."""
    for sentence, code in codes.items():
        warn(code, sentence)
