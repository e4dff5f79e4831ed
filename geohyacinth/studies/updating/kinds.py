"""The kinds of water that an update starts from: those where the insects thrive, and those where they fail.

Each kind has a stretch of one scale from 0 to 1, as long as its chance before any survey. A place on that scale is
called a rank. From the lowest rank up:

- The insects breed, but crowd each other at a load too light to harm the weed, as in West Java.
- They hardly multiply at all.
- They thrive, and lay as in the spread between the recorded waters.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import ndtr

from geohyacinth.biology.species_file import WEEVIL
from geohyacinth.studies.core.factors import Factor, varied
from geohyacinth.studies.core.job import Job
from geohyacinth.studies.core.spread import FAILED, THRIVED, laying_factor, laying_of

FAILS_UNDER = FAILED / (FAILED + THRIVED)
"""The chance of failure before any survey is the share of the recorded waters that failed."""
_LEVELS_OFF_UNDER = 0.05
"""Assumed. The records do not say how often a failure starts like a success."""
BEHIND_UNDER = FAILS_UNDER + 0.1 * (1 - FAILS_UNDER)
"""A water is behind if its insects fail, or do worse than on nine in ten of the waters where they thrive."""

_FAILING_LAYING = (0.04, 0.2)
"""Assumed factors on laying. With the first a weevil does not replace itself, and with the second a collapse takes a
decade or so."""
_LEVELLING_CROWDING = (0.1, 0.025)
"""Values of ``young_larva_crowding`` that hold weevils near the 0.5 to 1.6 adults a plant that West Java had."""

BIN_EDGES = np.r_[
    np.linspace(0, _LEVELS_OFF_UNDER, 3)[:-1],
    np.linspace(_LEVELS_OFF_UNDER, FAILS_UNDER, 4),
    FAILS_UNDER + (1 - FAILS_UNDER) * ndtr(np.linspace(-2.4, 2.4, 13)),
    1,
]
"""Stretches of the scale within which waters are much alike. They are short in the tails of the spread."""


def _between(ends: tuple[float, float], share: float) -> float:
    """Return the value that lies a share of the way from one end to the other, on a scale of logarithms."""
    return float(ends[0] * (ends[1] / ends[0]) ** share)


def thriving_ranks(count: int) -> np.ndarray:
    """Return so many ranks, evenly over the waters where the insects thrive."""
    return FAILS_UNDER + (1 - FAILS_UNDER) * (np.arange(count) + 0.5) / count


@dataclass(frozen=True)
class Kinds:
    """Turns a rank into the figures of a run.

    Attributes:
        agent: The agent that is judged, or None if the water has none. Any but the weevil borrows the weevil's spread.
        own_range: The user's own range of its laying, which then stands for the spread between waters.
    """

    agent: str | None
    own_range: Factor | None

    def _thriving_laying(self, usual: float, share: float) -> float:
        return float(self.own_range.at(share)) if self.own_range else usual * laying_factor(share)

    def at(self, job: Job, rank: float) -> tuple[Job, dict[str, Any]]:
        """Return a job on the water of this rank, and the figures that were set for it."""
        if self.agent is None:
            return job, {}
        laying = laying_of(self.agent)
        usual = job.parameters[laying]
        if rank >= FAILS_UNDER:
            figures = {laying: self._thriving_laying(usual, (rank - FAILS_UNDER) / (1 - FAILS_UNDER))}
        elif rank >= _LEVELS_OFF_UNDER or self.agent != WEEVIL:
            share = max(rank - _LEVELS_OFF_UNDER, 0) / (FAILS_UNDER - _LEVELS_OFF_UNDER)
            figures = {laying: usual * _between(_FAILING_LAYING, share)}
        else:
            share = rank / _LEVELS_OFF_UNDER
            unrelated_share = 997 * share % 1  # how fast they start says nothing of where they level off
            figures = {
                laying: self._thriving_laying(usual, unrelated_share),
                "young_larva_crowding": _between(_LEVELLING_CROWDING, share),
            }
        return varied(job, figures), {"thrives": bool(rank >= FAILS_UNDER), **figures}
