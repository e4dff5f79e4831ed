"""What a plan costs, and what the water that it saves is worth."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from geohyacinth.common import Warn
from geohyacinth.events.treatments import PlannedTreatment
from geohyacinth.scenario.sections.control import EconomicsSection


def release_cost(prices: EconomicsSection, day: np.ndarray, adults: np.ndarray) -> float:
    """For releases on these days: the insects, one trip for each day, and each rearing cycle with a release in it."""
    trips, cycles = len(np.unique(day)), len(np.unique(day // prices.cycle_days))
    return float(adults.sum() * prices.cost_per_insect + trips * prices.cost_per_trip + cycles * prices.cost_per_cycle)


def treatment_cost(treatments: Iterable[PlannedTreatment]) -> float:
    """Those without a price count as free."""
    return float(sum((planned.section.cost_per_hectare or 0) * planned.hectares for planned in treatments))


def peak_demand(day: np.ndarray, adults: np.ndarray, period_days: int) -> float:
    """The most insects released in any run of ``period_days`` days."""
    if not len(day):
        return 0.0
    so_far = np.r_[np.zeros(period_days), np.cumsum(np.bincount(day, adults))]
    return float((so_far[period_days:] - so_far[:-period_days]).max())


def _treatment_figures(treatment: PlannedTreatment) -> dict[str, Any]:
    price = treatment.section.cost_per_hectare
    return {
        "kind": treatment.section.kind,
        "area_m2": float(treatment.area.area),
        "visits": len(treatment.days),
        "cost": None if price is None else price * treatment.hectares,
    }


def money_figures(
    prices: EconomicsSection | None,
    releases: Mapping[str, np.ndarray],
    treatments: Sequence[PlannedTreatment],
    water_saved_litres: float | None,
    warn: Warn,
) -> dict[str, Any]:
    """None stands for a figure that the scenario gives no prices for."""
    day, adults = releases["day"], releases["adults"]
    treated = [_treatment_figures(treatment) for treatment in treatments]
    priced = [figures["cost"] for figures in treated if figures["cost"] is not None]
    releases_cost = release_cost(prices, day, adults) if prices else None
    cost = value = None
    if prices is not None or priced:
        cost = sum(priced) + (releases_cost or 0.0)
        if len(priced) < len(treatments):
            warn("incomplete", "The cost leaves out treatments that have no cost_per_hectare.")
        if prices is None and len(day):
            warn("incomplete", "The cost leaves out the releases. Add their prices under [economics].")
    if prices is not None and prices.water_value_per_litre is not None and water_saved_litres is not None:
        value = water_saved_litres * prices.water_value_per_litre
    if prices is not None and prices.preset and prices.currency not in ("R", "ZAR"):
        warn(
            "suspect",
            f"The preset's prices are in rand, and currency only relabels them as {prices.currency}. Give your own.",
        )
    if prices is not None and prices.rearing_limit is not None:
        peak = peak_demand(day, adults, prices.rearing_period_days)
        if peak > prices.rearing_limit:
            warn(
                "rearing-limit",
                f"The plan needs {peak:,.0f} insects within {prices.rearing_period_days} days, "
                f"more than the rearing limit of {prices.rearing_limit:,.0f}.",
            )
    return {
        "currency": prices.currency if prices else "",
        "cost": cost,
        "release_cost": releases_cost,
        "treatments": treated,
        "water_value": value,
        "net_benefit": None if value is None or cost is None else value - cost,
        "break_even_cost_per_insect": value / float(adults.sum()) if value is not None and adults.sum() else None,
    }
