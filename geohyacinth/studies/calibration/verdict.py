"""What a fit comes to: whether the model fits at all, and which parameters the data pin down."""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd

from geohyacinth.studies.calibration.fitting import Fit
from geohyacinth.studies.core.factors import Factor

_WIDEST_PINNED = 0.5
"""An interval that fills more of the range than this has hardly narrowed it."""
_ALWAYS_FITS = 5
_NEVER_FITS = 15
"""Points of cover. Satellite maps of one dam that are days apart differ by about the first."""


def fits(misses: np.ndarray) -> bool:
    """Whether the misses in cover, in order of date, could be the surveys' own scatter.

    Scatter shows in the change from one date to the next; a model that cannot follow the data misses alike on both.
    """
    scatter = math.sqrt(np.mean(np.diff(misses) ** 2) / 2) if len(misses) > 1 else 0.0
    return math.sqrt(np.mean(misses**2)) <= min(max(2 * scatter, _ALWAYS_FITS), _NEVER_FITS)


def _doubt(factors: Sequence[Factor], found: Fit, i: int, any_fits: bool) -> str:
    """Say why the data do not pin a parameter down, or return an empty text if they do."""
    factor = factors[i]
    partner = found.partner[i]
    if not found.has_effect[i]:
        return "it makes no difference to what was observed on these dates"
    if not any_fits:
        doubt = f"no value from {factor.low:g} to {factor.high:g} fits"
        at_end = not 1e-6 < found.best[i] < 1 - 1e-6
        return doubt + (
            ", and the nearest is at an end of that range, so the truth may lie beyond it" if at_end else ""
        )
    at_ends = (found.low <= 1e-6) | (found.high >= 1 - 1e-6)
    wide = found.high - found.low > _WIDEST_PINNED
    # If two parameters are correlated, an interval that is narrow only through the other's range is no evidence.
    if wide[i] or (partner is not None and (at_ends | wide)[partner]):
        reason = f"values from {factor.at(found.low[i]):.3g} to {factor.at(found.high[i]):.3g} fit about as well"
        return reason + ("" if partner is None else f", because {factors[partner].name} can make up for it")
    if at_ends[i]:
        end = factor.low if found.low[i] <= 1e-6 else factor.high
        return f"the end of its range, {end:g}, fits about as well, so the truth may lie beyond it"
    return ""


def parameter_table(factors: Sequence[Factor], found: Fit, any_fits: bool) -> pd.DataFrame:
    """Return a row for each parameter: its fitted value, its interval, and any doubt that it is pinned down."""
    table = pd.DataFrame(factors).rename(columns={"name": "parameter"})
    for name, shares in (("fitted", found.best), ("interval_low", found.low), ("interval_high", found.high)):
        table[name] = [factor.at(share) for factor, share in zip(factors, shares, strict=True)]
    doubts = [_doubt(factors, found, i, any_fits) for i in range(len(factors))]
    return table.assign(pinned_down=[not doubt for doubt in doubts], doubt=doubts)


def advise(table: pd.DataFrame, errors: dict[str, float | None], any_fits: bool) -> list[str]:
    """Say how far the fit is off, and which parameters the data cannot pin down."""
    fitted, before, held, held_before = errors.values()
    advice = [f"On the fitted dates the cover is off by {fitted:.2f} points (root mean square); it was {before:.2f}."]
    if held is None or held_before is None or fitted is None:
        advice[0] += " No dates were held out, so nothing shows how well the fit predicts."
    else:
        advice[0] += f" On the held-out dates it is off by {held:.2f}; it was {held_before:.2f}."
        if held > max(2 * fitted, fitted + 2) or held > held_before + 0.5:
            advice.append("The fit predicts the held-out dates poorly. Do not trust it beyond the fitted dates.")
    if not any_fits:
        advice.append(
            "No values in these ranges fit the observations, so the nearest ones and their intervals mean little. "
            "Check the weed at the start, the weather and the releases; or fit other parameters, or wider ranges."
        )
    return advice + [
        f"The data cannot pin down {row.parameter}: {row.doubt}." for row in table.itertuples() if row.doubt
    ]
