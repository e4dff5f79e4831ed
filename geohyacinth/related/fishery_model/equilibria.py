"""Every state of rest with no negative stock or effort, and what its eigenvalues say."""

import math
from collections.abc import Iterator
from itertools import product
from typing import Any

import numpy as np
from scipy.optimize import brentq

from geohyacinth.related.fishery_model.model import Fishery

_NEGLIGIBLE = 1e-10
"""A rate below this share of the growth rates is zero but for rounding."""


def _stocks(fishery: Fishery, effort: float, has_weed_fish: bool, has_open_fish: bool) -> tuple[float, float]:
    """Return the two stocks at rest under this effort (the paper's equations 6 and 7). Either may be 0."""
    weed_rate, open_rate = fishery.growth_when_scarce(effort)
    under_weed = max(weed_rate, 0) * fishery.weed_capacity / fishery.weed_growth if has_weed_fish else 0.0
    if not has_open_fish:
        return under_weed, 0.0
    crowding = fishery.open_growth / fishery.open_capacity
    arriving = fishery.migration * under_weed
    root = math.sqrt(open_rate**2 + 4 * crowding * arriving)
    # Each form of the quadratic's root is taken where it does not cancel.
    return under_weed, (open_rate + root) / (2 * crowding) if open_rate >= 0 else 2 * arriving / (root - open_rate)


def _efforts(fishery: Fishery, present: tuple[bool, bool]) -> Iterator[float]:
    """Yield the efforts at which the fishery can rest, with fish ``present`` in these zones.

    A fixed effort is the only one. An effort that follows profit rests at 0, and where it leaves no profit. Profit
    falls as effort rises, so there is at most one such effort.
    """
    if not fishery.effort_response:
        yield fishery.effort
        return
    yield 0.0

    def profit(effort: float) -> float:
        return fishery.profit_per_effort(*_stocks(fishery, effort, *present))

    if profit(0) > 0:
        too_much = 1 / fishery.catchability
        while profit(too_much) > 0:
            too_much *= 2
        yield brentq(profit, 0, too_much, xtol=1e-15 * too_much)


def equilibria(fishery: Fishery) -> list[dict[str, Any]]:
    """Return each state of rest, with its stocks, effort, catch rate, stability and eigenvalues; stable ones first."""
    found = []
    negligible = _NEGLIGIBLE * min(fishery.weed_growth, fishery.open_growth)
    for present in product((True, False), repeat=2):
        if present == (True, False) and fishery.migration:
            continue  # migrants always stock the open water
        for effort in _efforts(fishery, (present[0], present[1])):
            under_weed, in_open = _stocks(fishery, effort, *present)
            if (under_weed > 0, in_open > 0) != present:
                continue
            eigenvalues = np.sort_complex(np.linalg.eigvals(fishery.jacobian(under_weed, in_open, effort)))[::-1]
            leading = eigenvalues[0].real
            stability = "stable" if leading < 0 else "unstable"
            found.append(
                {
                    "fish_under_weed": under_weed,
                    "fish_in_open_water": in_open,
                    "effort": effort,
                    "catch_rate": effort * fishery.catch_per_effort(under_weed, in_open),
                    "stability": "marginal" if abs(leading) <= negligible else stability,
                    "eigenvalues": [[float(value.real), float(value.imag)] for value in eigenvalues],
                }
            )
    return sorted(found, key=lambda state: ("stable", "marginal", "unstable").index(str(state["stability"])))
