"""What a plan costs, and what the water that it saves is worth."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from geohyacinth.biology.species_file import WEEVIL
from geohyacinth.common import Warn
from geohyacinth.events.treatments import PlannedTreatment
from geohyacinth.scenario.sections.control import EconomicsSection


def _with_trips_and_cycles(prices: EconomicsSection, insects: float, day: np.ndarray, cycles: int) -> float:
    return float(insects + len(np.unique(day)) * prices.cost_per_trip + cycles * prices.cost_per_cycle)


def release_cost(
    prices: EconomicsSection, day: np.ndarray, adults: np.ndarray, agent: np.ndarray | str = WEEVIL
) -> float:
    """Return the cost of some releases: their insects, a trip for each day, and each agent's rearing cycles.

    Args:
        prices: The scenario's prices.
        day: The day of each release.
        adults: The insects in each.
        agent: The name of each one's agent, or of the agent of them all.
    """
    if isinstance(agent, str):  # then ``adults`` may also be their total
        insects = adults.sum() * prices.price_of(agent)
        return _with_trips_and_cycles(prices, insects, day, len(np.unique(day // prices.cycle_days)))
    insects = 0.0
    cycles = 0
    for name in np.unique(agent):
        insects += adults[agent == name].sum() * prices.price_of(name)
        cycles += len(np.unique(day[agent == name] // prices.cycle_days))
    return _with_trips_and_cycles(prices, insects, day, cycles)


def treatment_cost(treatments: Iterable[PlannedTreatment]) -> float:
    """Return the cost of some treatments, over all their visits. Those without a price count as free."""
    return float(sum((planned.section.cost_per_hectare or 0) * planned.hectares for planned in treatments))


def peak_demand(day: np.ndarray, adults: np.ndarray, period_days: int) -> float:
    """Return the most insects that are released in any ``period_days`` days in a row.

    Args:
        day: The day of each release.
        adults: The insects in each.
        period_days: The period to which a rearing limit applies.
    """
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


def _warn_of_agents(
    prices: EconomicsSection, day: np.ndarray, adults: np.ndarray, agent: np.ndarray, warn: Warn
) -> None:
    """Warn of releases that pass their agent's rearing limit, and of agents that share one price."""
    names = np.unique(agent)
    for name in names:
        limit = prices.limit_of(name)
        peak = peak_demand(day[agent == name], adults[agent == name], prices.rearing_period_days)
        if limit is not None and peak > limit:
            insects = "insects" if len(names) == 1 else f"insects of the {name}"
            warn(
                "rearing-limit",
                f"The plan needs {peak:,.0f} {insects} within {prices.rearing_period_days} days, "
                f"more than the rearing limit of {limit:,.0f}.",
            )
    if len(names) > 1 and prices.cost_per_insect and not isinstance(prices.cost_per_insect, dict):
        each = ", ".join(f"{name} = {prices.cost_per_insect:g}" for name in names)
        warn(
            "assumed",
            f"All agents cost the same. To price each, write cost_per_insect = {{ {each} }} under [economics].",
        )


def money_figures(
    prices: EconomicsSection | None,
    releases: Mapping[str, np.ndarray],
    agents: Sequence[str],
    treatments: Sequence[PlannedTreatment],
    water_saved_litres: float | None,
    warn: Warn,
) -> dict[str, Any]:
    """Return the summary's figures of cost and worth. None stands for one that the scenario gives no price for.

    Args:
        prices: The scenario's ``[economics]``, if it has any.
        releases: The ``day``, ``adults`` and ``agent`` of each release that was made.
        agents: The names of the run's agents, which ``releases`` gives by number.
        treatments: The planned treatments.
        water_saved_litres: Over the whole run, or None if that is unknown.
        warn: Is told of costs that are left out, and of a rearing limit that is passed.
    """
    day = releases["day"]
    adults = releases["adults"]
    agent = np.array(agents)[releases["agent"]]
    treated = [_treatment_figures(treatment) for treatment in treatments]
    priced = [figures["cost"] for figures in treated if figures["cost"] is not None]
    releases_cost = release_cost(prices, day, adults, agent) if prices else None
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
    if prices is not None:
        _warn_of_agents(prices, day, adults, agent, warn)
    return {
        "currency": prices.currency if prices else "",
        "cost": cost,
        "release_cost": releases_cost,
        "treatments": treated,
        "water_value": value,
        "net_benefit": None if value is None or cost is None else value - cost,
        "break_even_cost_per_insect": value / float(adults.sum()) if value is not None and adults.sum() else None,
    }
