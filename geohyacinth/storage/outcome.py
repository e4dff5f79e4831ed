"""What a run comes to, apart from its maps."""

from dataclasses import dataclass
from typing import Any

import numpy as np


@dataclass(frozen=True)
class Outcome:
    daily: dict[str, np.ndarray]
    """The series of ``fields.DAILY``, from day 0 to the last."""
    releases: dict[str, np.ndarray]
    """``day`` and the columns of ``fields.RELEASES``, for each release made."""
    summary: dict[str, Any]
