"""Least squares for a model that is slow, a little rough, and best run many at a time.

Cover counts whole cells, so it changes in small jumps and has no useful derivative. Slopes are therefore taken
over wide steps, and intervals come from profiles of the error itself. All parameters here run from 0 to 1.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import optimize, stats

Residuals = Callable[[np.ndarray], np.ndarray]
"""A function from (sets, parameters) values to their (sets, observations) misses."""

_SCREEN_PER_PARAMETER = 16
_STARTS = 3
_STEPS = (0.12, 0.08, 0.05, 0.03, 0.02, 0.02)
"""The width over which slopes are taken, in each round of the fit."""
_PROFILE_STEPS = (0.04, 0.02)
_PROFILE_ROUNDS = 6
_STRIDES = (1.0, 0.5, 0.2)
_EXACT = 1e-3
_MIN_ERROR = 0.5
"""Points of cover. No survey is more exact. Without this floor, a perfect fit gives intervals of no width."""


@dataclass(frozen=True)
class Fit:
    """A finished fit. Each parameter's values are shares of the way through its range.

    Attributes:
        best: The values that fit best.
        low: The lower end of each parameter's 95% interval.
        high: Its upper end.
        has_effect: Whether each parameter changes what was observed.
        partner: For each parameter, the index of another that can make up for it, or None.
    """

    best: np.ndarray
    low: np.ndarray
    high: np.ndarray
    has_effect: np.ndarray
    partner: list[int | None]


def most_runs(parameters: int) -> int:
    """Return about how many runs a fit of so many parameters takes."""
    per_round = 2 * parameters + len(_STRIDES)
    profile = 2 * parameters * _PROFILE_ROUNDS * (1 + (parameters > 1) * len(_PROFILE_STEPS) * (per_round - 2))
    return _screen_size(parameters) + _STARTS * len(_STEPS) * per_round + profile // 2


def _screen_size(parameters: int) -> int:
    return 2 ** (_SCREEN_PER_PARAMETER * parameters - 1).bit_length()


class _Model:
    """The residuals of a model, which remembers every set of parameters that it has run."""

    def __init__(self, residuals: Residuals) -> None:
        self._residuals = residuals
        self.seen: dict[tuple[float, ...], np.ndarray] = {}

    def __call__(self, points: Sequence[np.ndarray] | np.ndarray) -> np.ndarray:
        keys = [tuple(np.clip(point, 0, 1).round(9).tolist()) for point in points]
        new = [key for key in dict.fromkeys(keys) if key not in self.seen]
        if new:
            self.seen |= zip(new, self._residuals(np.array(new)), strict=True)
        return np.array([self.seen[key] for key in keys], float)

    def errors(self, points: Sequence[np.ndarray] | np.ndarray) -> np.ndarray:
        """Return the sum of squares at each point."""
        return np.asarray((self(points) ** 2).sum(axis=1))

    def ranked(self) -> tuple[np.ndarray, np.ndarray]:
        """Return all the points that have been run and their sums of squares, from the best."""
        points = np.array(list(self.seen))
        errors = np.concatenate([self.errors([point]) for point in points])  # singly, as maps make residuals long
        order = np.argsort(errors, kind="stable")
        return points[order], errors[order]

    def slopes(self, points: np.ndarray, free: np.ndarray, step: float) -> list[np.ndarray]:
        """Return the (observations, free parameters) slopes at each point, taken over this step."""
        nudges = [step * np.eye(points.shape[1])[mask] for mask in free]
        ends = [
            ((point + nudge).clip(0, 1), (point - nudge).clip(0, 1))
            for point, nudge in zip(points, nudges, strict=True)
        ]
        self(np.concatenate([side for pair in ends for side in pair]))  # all in one batch
        return [(self(up) - self(down)).T / (up - down).sum(axis=1) for up, down in ends]

    def descend(self, points: np.ndarray, free: np.ndarray, steps: Sequence[float]) -> np.ndarray:
        """Gauss-Newton from several points in step, each moving only its ``free`` parameters, and never uphill."""
        for step in steps if free.any() else ():
            tries = np.repeat(points[:, None], len(_STRIDES) + 1, axis=1)
            for i, (slope, residual) in enumerate(zip(self.slopes(points, free, step), self(points), strict=True)):
                at = points[i, free[i]]
                move = optimize.lsq_linear(slope, -residual, (-at.clip(max=0.3), (1 - at).clip(max=0.3)), "bvls").x
                tries[i, 1:, free[i]] += np.outer(move, _STRIDES)
            errors = self.errors(tries.reshape(-1, points.shape[1])).reshape(len(points), -1)
            points = tries[np.arange(len(points)), errors.argmin(axis=1)].clip(0, 1)
        return points


def _allowance(residuals: np.ndarray, parameters: int) -> float:
    """Return how much worse than the best a fit can be, and still lie within the 95% interval."""
    error = float(residuals @ residuals)
    # On a full or a clear water a survey can err only one way, so up to half of them agree exactly with the model.
    # Counting those would understate the scatter.
    count = max(int((np.abs(residuals) > _EXACT).sum()), len(residuals) // 2, parameters + 1)
    # Widen the variance by the lag-1 autocorrelation of the residuals.
    alike = float(np.clip(residuals[1:] @ residuals[:-1] / error, 0, 0.95)) if error else 0.0
    variance = max(error / (count - parameters), _MIN_ERROR**2) * (1 + alike) / (1 - alike)
    return float(variance * stats.f.ppf(0.95, 1, count - parameters))


def _profile(model: _Model, best: np.ndarray, worst_error: float, guide: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Profile likelihood: move each parameter both ways, refitting the others, until the fit is worse than allowed.

    ``guide`` is the covariance that the slopes suggest, in units of the allowance.
    """
    size = len(best)
    which = np.tile(np.arange(size), 2)
    sign = np.repeat([-1, 1], size)
    room = np.where(sign < 0, best[which], 1 - best[which])
    inside = np.zeros(2 * size)
    outside = np.full(2 * size, np.inf)
    anchor = np.repeat(best[None], 2 * size, axis=0)
    first = np.sqrt(guide.diagonal())[which].clip(0.02, 0.25)
    for _ in range(_PROFILE_ROUNDS):
        going = np.flatnonzero((inside < room) & (outside - inside > np.maximum(0.25 * inside, 0.01)))
        if not len(going):
            break
        reach = np.where(np.isinf(outside), np.maximum(2.2 * inside, first), (inside + outside) / 2).clip(max=room)
        # Along the valley: as the slopes suggest at first, and then onward as it has run so far.
        heading = (guide / guide.diagonal()[:, None])[which] * sign[:, None]
        heading[inside > 0] = (anchor - best)[inside > 0] / inside[inside > 0, None]
        starts = (best + heading * reach[:, None]).clip(0, 1)[going]
        unsettled = model.errors(starts) > worst_error
        if unsettled.any():
            free = np.arange(size) != which[going[unsettled], None]
            starts[unsettled] = model.descend(starts[unsettled], free, _PROFILE_STEPS)
        fits = model.errors(starts) <= worst_error
        inside[going[fits]] = reach[going[fits]]
        anchor[going[fits]] = starts[fits]
        outside[going[~fits]] = reach[going[~fits]]
    ends = best[which] + sign * np.minimum((inside + outside) / 2, room)
    return ends[:size], ends[size:]


def fit(residuals: Residuals, start: np.ndarray, seed: int) -> Fit:
    """Fit parameters by least squares, and find their 95% intervals.

    A scatter of points over the ranges is tried first. The best few are improved by Gauss-Newton steps. Then each
    parameter is pushed both ways, with the others refitted, until the fit is significantly worse.

    Args:
        residuals: Runs the model.
        start: The scenario's own values, from 0 to 1.
        seed: Decides the scatter.
    """
    model = _Model(residuals)
    size = len(start)
    model([start, *stats.qmc.Sobol(size, seed=seed).random(_screen_size(size))])
    model.descend(model.ranked()[0][:_STARTS], np.ones((_STARTS, size), bool), _STEPS)
    best = model.ranked()[0][0]
    allowance = _allowance(model([best])[0], size)
    [slope] = model.slopes(best[None], np.ones((1, size), bool), _STEPS[2])
    guide = np.linalg.inv(slope.T @ slope / allowance + np.eye(size))  # the identity is a weak prior
    low, high = _profile(model, best, model.errors([best])[0] + allowance, guide)

    points, errors = model.ranked()  # a profile may have come upon a better fit, or a second one far away
    allowed = points[errors <= errors[0] + allowance]
    ends = [np.where(np.arange(size) == i, end, points[0]) for i in range(size) for end in (0, 1)]
    moved = np.abs(model(ends) - model(points[:1])).max(axis=1).reshape(size, 2).max(axis=1)
    spread = np.sqrt(guide.diagonal())
    likeness = np.abs(guide / np.outer(spread, spread)) - np.eye(size)
    partner = [int(row.argmax()) if row.max() > 0.8 else None for row in likeness]
    has_effect = moved > 1e-3
    best = np.where(has_effect, points[0], start)  # a parameter without effect keeps its value
    return Fit(best, np.minimum(low, allowed.min(axis=0)), np.maximum(high, allowed.max(axis=0)), has_effect, partner)
