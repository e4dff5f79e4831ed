"""How likely a survey's figure is, given what a run has on that day.

No record gives these errors, so all are assumed, and generously. Each follows Student's t distribution, whose long
tails keep one odd survey from deciding the forecast.
"""

import numpy as np
from scipy import special, stats

from geohyacinth.studies.core.seen_cover import REMNANT_PCT

_TAILS = 4
"""The degrees of freedom of every t distribution here."""
_SURVEY_ERROR = 0.4
"""Of the logarithm: how far the truth where a crew looks differs from the run's mean, anew on each visit."""
_MOST_CLUMPS = 30
"""Insects are clumped, so a count on one plant is as uncertain as it is large. Plants that grow near each other are
alike too, so no count is surer than one on this many separate plants."""
_COVER_ERROR_POINTS = 8

_STEP = 0.05
LOG_VALUES = np.arange(-25, 20, _STEP)
"""The logarithms of a run's value at which the likelihood of a survey is tabulated."""


def _relative(miss: np.ndarray) -> np.ndarray:
    """Return how likely a miss of so many errors is, beside no miss at all."""
    return np.asarray((1 + miss**2 / _TAILS) ** (-(_TAILS + 1) / 2))


def count_likelihood(value: float, effort: float, plants: float) -> np.ndarray:
    """Return the likelihood of a count at each of ``LOG_VALUES``, with 1 at its highest.

    The count is negative binomial about the true load, and that load lies about the run's. So finding none on many
    plants speaks against a heavy load, and hardly at all against a light one.

    Args:
        value: The adults on a plant, or on a m².
        effort: The plants, or the m², that were examined.
        plants: The plants that were examined.
    """
    count = value * effort
    clumps = min(plants, _MOST_CLUMPS)
    log_mean = LOG_VALUES + np.log(effort)
    log_total = np.logaddexp(log_mean, np.log(clumps))
    log_chance = count * (log_mean - log_total) - clumps * log_total
    given_the_load = np.exp(log_chance - log_chance.max())
    errors = _relative((LOG_VALUES[:, None] - LOG_VALUES) / _SURVEY_ERROR)
    likelihood = errors @ given_the_load / errors.sum(axis=1)
    return np.asarray(likelihood / likelihood.max())


def density_likelihood(kg_per_m2: float) -> np.ndarray:
    """Return the likelihood of a weight of weed at each of ``LOG_VALUES``, with 1 at its highest."""
    return _relative((LOG_VALUES - np.log(max(kg_per_m2, 0.1))) / _SURVEY_ERROR)


def cover_likelihood(seen_pct: np.ndarray, run_pct: np.ndarray) -> np.ndarray:
    """Return the likelihood of some covers given a run's, with 1 where they agree. A run keeps no remnant."""
    is_remnant = (run_pct < seen_pct) & (seen_pct <= REMNANT_PCT)
    return _relative(np.where(is_remnant, 0, seen_pct - run_pct) / _COVER_ERROR_POINTS)


def shared_errors(scale: float) -> tuple[np.ndarray, np.ndarray]:
    """Return the possible values of an error that all surveys share, and their chances, both as logarithms."""
    values = scale * np.linspace(-6, 6, 49)
    log_chances = stats.t.logpdf(values / scale, _TAILS)
    return values, log_chances - special.logsumexp(log_chances)
