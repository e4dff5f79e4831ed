"""Warnings: a sentence for the user, and a code for programs, so that no logic depends on the wording."""

import logging
from collections.abc import Callable, Mapping
from typing import Any, Literal

from geohyacinth.common.warning_ranks import rank_warnings

log = logging.getLogger("geohyacinth")

InputCode = Literal["as-read", "assumed", "damaged", "encoding", "filled", "left-out", "repaired", "reprojected"]
DoubtCode = Literal["approximate", "incomplete", "no-effect", "substituted", "suspect", "uncalibrated", "unused"]
ModelCode = Literal["beyond-reach", "breeding-ended", "formulation", "lasting-cold", "one-draw", "rearing-limit"]
FieldCode = Literal["adds-little", "closed-lake", "no-minimum", "provisional"]
ComputerCode = Literal["checkpoint", "font", "refused", "slow", "stale-files"]
Code = InputCode | DoubtCode | ModelCode | FieldCode | ComputerCode | Literal["read"]
"""What kind of thing a warning says. A warning that some logic acts on has a code of its own.

Each code has a rank in ``warning_ranks``, which decides the warnings that a reader sees first.

``read`` is no warning, but an account of what was taken from one file: its name, then columns, units, dates and range.
"""

Warn = Callable[[Code, str], None]
"""A function that takes a warning's code and its sentence."""


def log_warning(code: Code, sentence: str) -> None:
    """Send a warning to the ``geohyacinth`` logger. The log record has the code as its attribute ``code``."""
    log.log(logging.INFO if code == "read" else logging.WARNING, sentence, extra={"code": code})


def ignore_warning(code: Code, sentence: str) -> None:
    """Drop a warning. This suits a trial reading, or a run whose warnings were given before."""


class WarningLog(list[str]):
    """The list of one job's warnings. Call it as a ``Warn`` to add one; a sentence is kept only once.

    Args:
        quiet: Whether to keep the warnings without logging them.

    Attributes:
        codes: The code of each sentence.
        read: The accounts of what was taken from each file, which are kept apart from the warnings.
    """

    def __init__(self, *, quiet: bool = False) -> None:
        super().__init__()
        self.codes: dict[str, Code] = {}
        self.read: list[str] = []
        self._tell = ignore_warning if quiet else log_warning

    def __call__(self, code: Code, sentence: str) -> None:
        if sentence in self.codes:
            return
        if code == "read":
            self.read.append(sentence)
        else:
            self.append(sentence)
        self.codes[sentence] = code
        self._tell(code, sentence)

    def summary_keys(self) -> dict[str, Any]:
        """Return a summary's ``warnings``, their ``warning_codes``, and the ``leading_warnings`` among them."""
        return {
            "leading_warnings": rank_warnings(self, self.codes).leading,
            "warning_codes": {sentence: self.codes[sentence] for sentence in self},
            "warnings": list(self),
        }


def repeat_warnings(codes: Mapping[str, Code], warn: Warn) -> None:
    """Give each warning in the ``codes`` of a ``WarningLog`` to ``warn``."""
    for sentence, code in codes.items():
        warn(code, sentence)
