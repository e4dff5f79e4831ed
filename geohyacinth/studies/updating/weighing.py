"""Weighing candidate runs by the surveys. The method is adaptive importance sampling.

A first round of candidates is spread over all kinds of water. A second goes where the first explained the surveys
best. Each candidate's weight is its likelihood, corrected for how thickly the two rounds together sampled its kind.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import softmax

from geohyacinth.studies.core.draws import Draws, Stream
from geohyacinth.studies.core.job import Job
from geohyacinth.studies.core.runner import Runner
from geohyacinth.studies.updating.evidence import Evidence
from geohyacinth.studies.updating.kinds import BIN_EDGES, Kinds

_BIN_CHANCES = np.diff(BIN_EDGES)
_FEWEST_EFFECTIVE = 8
"""If the weight falls on fewer runs than this, the surveys are given less say until it does not."""


def effective_count(weights: np.ndarray) -> float:
    """Return how many equal runs some weighted ones are worth: Kish's effective sample size."""
    return float(weights.sum() ** 2 / (weights**2).sum())


def weighted_quantiles(values: np.ndarray, weights: np.ndarray, shares: Any) -> np.ndarray:
    """Return the values under which these shares of the weight lie. Values of NaN are left out."""
    order = np.argsort(values)[: np.isfinite(values).sum()]
    so_far = np.cumsum(weights[order])
    if not len(order) or not so_far[-1] > 0:
        return np.full(np.shape(shares), np.nan)
    return np.asarray(values[order][np.searchsorted(so_far, np.multiply(shares, so_far[-1]))])


def _ranks(bin_shares: np.ndarray, count: int, offset: float) -> np.ndarray:
    """Return so many ranks, evenly spaced within each bin, with these shares of them in the bins."""
    return np.asarray(np.interp((np.arange(count) + offset) / count, np.r_[0, np.cumsum(bin_shares)], BIN_EDGES))


def _bins(ranks: np.ndarray) -> np.ndarray:
    return np.digitize(ranks, BIN_EDGES[1:-1])


def posterior_weights(log_prior: np.ndarray, log_likelihood: np.ndarray) -> tuple[np.ndarray, bool]:
    """Return weights that sum to 1, and whether the surveys had to be given less say."""
    fewest = min(_FEWEST_EFFECTIVE, len(log_prior) / 4)
    say = 1.0
    while effective_count(softmax(log_prior + say * log_likelihood)) < fewest and say > 0.01:
        say *= 0.9
    return softmax(log_prior + say * log_likelihood), say < 1


@dataclass(frozen=True)
class Drawer:
    """Makes the job of a candidate: the weather of its number, on the water of its rank."""

    draws: Draws
    kinds: Kinds

    def member(self, base: Job, number: int, rank: float) -> tuple[Job, dict[str, Any]]:
        """Return the job, and the figures that were drawn for it."""
        job, drawn = self.draws.member(base, number, Stream.CANDIDATES)
        job, of_the_water = self.kinds.at(job, rank)
        return job, drawn | of_the_water


@dataclass(frozen=True)
class Candidates:
    """Runs as far as the last survey, with their weights.

    Attributes:
        ranks: The kind of water of each.
        modelled: What each has on the days of the surveys, as ``Evidence.modelled`` returns it.
        log_prior: The logarithm of each one's weight before any survey.
        weights: Each one's weight given all the surveys. They sum to 1.
        is_softened: Whether the surveys were given less say, because too few runs would have carried the answer.
    """

    ranks: np.ndarray
    modelled: dict[str, np.ndarray]
    log_prior: np.ndarray
    weights: np.ndarray
    is_softened: bool

    def chance_under(self, rank: float) -> float:
        """Return the chance that the water ranks under a mark."""
        return min(float(self.weights[self.ranks < rank].sum()), 1.0)

    def weights_on(self, day: int, evidence: Evidence) -> np.ndarray:
        """Return the weights as they were on a day, given only the surveys until then."""
        return posterior_weights(self.log_prior, evidence.log_likelihood(self.modelled, day))[0]

    def resample(self, count: int, lowest_rank: float = 0, highest_rank: float = 1) -> list[int]:
        """Pick so many candidates between two ranks, each about as often as its weight says: systematic resampling."""
        order = np.argsort(self.ranks, kind="stable")
        order = order[(self.ranks[order] >= lowest_rank) & (self.ranks[order] < highest_rank)]
        if not count:
            return []
        so_far = np.cumsum(self.weights[order])
        picked: list[int] = order[np.searchsorted(so_far, (np.arange(count) + 0.5) / count * so_far[-1])].tolist()
        return picked


def weigh(runner: Runner, drawer: Drawer, evidence: Evidence, per_round: int) -> Candidates:
    """Run two rounds of so many candidates as far as the last survey, and weigh them by the surveys."""
    offsets = np.random.default_rng(drawer.draws.seed).uniform(0.1, 0.9, 2)
    ranks = np.empty(0)
    records = []
    rounds = []
    # The first round gives every bin some runs, however unlikely it is beforehand.
    bin_shares = 0.3 * _BIN_CHANCES + 0.7 / len(_BIN_CHANCES)
    for offset in offsets:
        new = _ranks(bin_shares, per_round, offset)
        jobs = (
            evidence.job(drawer.member(runner.base, number, rank)[0]) for number, rank in enumerate(new, len(ranks))
        )
        records += runner.all(jobs, "Weighing the surveys")
        ranks = np.r_[ranks, new]
        rounds.append(bin_shares)
        modelled = evidence.modelled(records)
        log_prior = np.log(_BIN_CHANCES / np.mean(rounds, axis=0))[_bins(ranks)]
        weights, is_softened = posterior_weights(log_prior, evidence.log_likelihood(modelled))
        found = np.convolve(np.bincount(_bins(ranks), weights, len(_BIN_CHANCES)), [0.15, 0.7, 0.15], "same")
        bin_shares = found / found.sum()
    return Candidates(ranks, modelled, log_prior, weights, is_softened)
