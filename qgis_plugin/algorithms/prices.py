"""The parameters for costs and benefits."""

from __future__ import annotations

from typing import Any

from .base import Algorithm
from .inputs import Inputs
from .parameters import number, text, whole

_PRICES = {
    "COST_PER_INSECT": ("Cost of one insect", 4, "To buy or rear."),
    "COST_PER_TRIP": ("Cost of a trip to release them", 2, "Travel and wages, for each day with releases."),
    "COST_PER_CYCLE": ("Cost of rearing, for each 30 days", 2, "The running cost of the rearing station."),
    "WATER_VALUE_PER_LITRE": ("Value of a litre of water saved", 6, "For the net benefit. It needs a dew point."),
}
"""For each parameter, its label, the decimals that it shows, and its tooltip."""
FIELDS = {f"economics.{name.lower()}": name for name in (*_PRICES, "CURRENCY", "REARING_LIMIT")}


def add_prices(algorithm: Algorithm) -> None:
    """Add the currency, the prices and the rearing limit, all as advanced parameters."""
    algorithm.add(text("CURRENCY", "Currency"), "Such as R or USD. It only labels the amounts.", advanced=True)
    for name, (label, decimals, explanation) in _PRICES.items():
        algorithm.add(number(name, label, None, 0, decimals=decimals), explanation, advanced=True)
    limit = whole("REARING_LIMIT", "Most insects that can be reared in 28 days", None, 1)
    algorithm.add(limit, "Optimise keeps to it.", advanced=True)


def economics(inputs: Inputs) -> dict[str, Any]:
    """Return the keys of ``[economics]``."""
    prices = {name.lower(): inputs.read("Double", name) for name in _PRICES}
    return {
        "currency": inputs.read("String", "CURRENCY"),
        **prices,
        "rearing_limit": inputs.read("Int", "REARING_LIMIT"),
    }
