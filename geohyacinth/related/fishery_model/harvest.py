"""The paper's harvesting rule, as printed and with its sign corrected.

Its equation 27 gives the discount rate from the open water, and its equation 23 from the weed zone:

    δ = s − 2 s y / L
    δ = r − 2 r x / K + σ (1 − η) − (σ + α + β)

The printed equation 30b has −σ (1 − η), and equation 31 and Table 3 inherit that. Equating the two leaves a line,
``a x + b y + constant = 0``.
"""

from typing import Any

from geohyacinth.related.fishery_model.model import Fishery

_SIGNS = {"printed": -1, "corrected": 1}


def _weed_zone_return(fishery: Fishery, rule: str) -> float:
    """Return the discount rate δ at which the best stock under the weed is 0, by the printed or the corrected rule."""
    migrants = _SIGNS[rule] * fishery.migration * (1 - fishery.catch_reduction)
    return fishery.weed_growth + migrants - fishery.migration - fishery.mortality


def harvesting_rule(fishery: Fishery, rule: str, discount_rate: float | None) -> dict[str, Any]:
    """Work out the paper's harvesting rule.

    Args:
        fishery: The equations' parameters.
        rule: "printed" or "corrected": the version that gives the optimum.
        discount_rate: δ, per unit of time; or None for no optimum.

    Returns:
        The line's coefficients (Table 3), the harvest per unit of stock (Table 4), and the ``optimum`` on the line.
    """
    weed_slope = 2 * fishery.weed_growth / fishery.weed_capacity
    open_slope = 2 * fishery.open_growth / fishery.open_capacity
    fished = fishery.catchability * fishery.effort
    optimum = None
    if discount_rate is not None:
        optimum = {
            "rule": rule,
            "fish_under_weed": max(_weed_zone_return(fishery, rule) - discount_rate, 0) / weed_slope,
            "fish_in_open_water": max(fishery.open_growth - discount_rate, 0) / open_slope,
        }
    return {
        "weed_zone_coefficient": -weed_slope,
        "open_water_coefficient": open_slope,
        **{f"{name}_constant": _weed_zone_return(fishery, name) - fishery.open_growth for name in _SIGNS},
        "weed_zone_harvest_rate": (1 - fishery.catch_reduction) * fished,
        "open_water_harvest_rate": fished,
        "optimum": optimum,
    }
