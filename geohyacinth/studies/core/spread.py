"""How well weevils do from one water to another, by the field records.

Nutrients, spraying, frost, floods and predators differ between waters, and no user can give them all. One figure
stands for them: the rate at which the adults lay. Drawing it gives the odds the model's own error.
"""

from collections.abc import Iterable

import numpy as np
from scipy.special import ndtri

from geohyacinth.biology.agents import prefixed
from geohyacinth.biology.species_file import WEEVIL

_LAYING_BY_SHARE = {
    0.001: 0.1,
    0.01: 0.13,
    0.05: 0.21,
    0.1: 0.27,
    0.25: 0.36,
    0.5: 0.46,
    0.75: 0.61,
    0.9: 0.91,
    0.95: 1.14,
    0.99: 1.47,
    0.999: 1.59,
}
"""Eggs an adult a day, on the waters where weevils thrive, by the share of those waters that have less.

Fitted to when the cover halved in Sinaloa, on the Sepik, at Los Sauces and at New Year's Dam, by
``python -m benchmarks._fit_spread``. Four programmes fix it only loosely.
"""
_LAYING_IN_THE_FIT = 0.51
"""The weevil's own figure when the spread was fitted. A scenario with another figure scales the whole spread."""

THRIVED = 6
FAILED = 4
"""The waters on record where weevils cleared the weed, and where they did not. They are no random sample."""

IF_THEY_THRIVE = (
    f"The dates and odds hold if the weevils thrive here. On {FAILED} of the {THRIVED + FAILED} waters on record "
    "they did not: Hartbeespoort, the Sacramento Delta, Florida and West Java. Weevils lived on in all four, "
    "and the weed stayed. The model cannot tell such a water beforehand, so count the weevils after the release."
)


def laying_of(agent: str) -> str:
    """Return the name of the parameter that stands for how well an agent does."""
    return prefixed(agent, "adult_laying")


def laying_factor(share: float) -> float:
    """Return the factor on laying of a thriving water that does better than this share of them, from 0 to 1."""
    scores = ndtri(list(_LAYING_BY_SHARE))
    logarithms = np.log(list(_LAYING_BY_SHARE.values()))
    return float(np.exp(np.interp(ndtri(share), scores, logarithms)) / _LAYING_IN_THE_FIT)


def odds_notes(agents: Iterable[str], *, has_spread: bool) -> list[str]:
    """Say what the odds of a study under the field formulation rest on, and what they leave out.

    Args:
        agents: The names of those that are released or established.
        has_spread: Whether the weevil's laying was drawn from the spread between waters.
    """
    agents = list(dict.fromkeys(agents))
    notes = [IF_THEY_THRIVE] if has_spread and WEEVIL in agents else []
    notes += [
        f"There is no record of how much the {agent} differs from water to water. The odds leave that out, and also "
        "the chance that it fails to establish, so they are too sure."
        for agent in agents
        if agent != WEEVIL
    ]
    return notes
