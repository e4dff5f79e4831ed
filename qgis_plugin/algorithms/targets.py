"""The parameters that give a study its target."""

from __future__ import annotations

from typing import Any

from .base import Algorithm
from .inputs import Inputs
from .parameters import date, number

FIELDS = {
    "target": "TARGET",
    "target_pct": "TARGET",
    "target_cover": "TARGET_COVER",
    "target_cover_pct": "TARGET_COVER",
    "by": "BY",
}


def add_target(algorithm: Algorithm, purpose: str) -> None:
    """Add a target of cover or of biomass, and its date. ``purpose`` is a sentence on what the study does with it."""
    algorithm.add(number("TARGET_COVER", "Target cover (% of the water)", None, 0, most=100), purpose)
    algorithm.add(number("TARGET", "Or target biomass (% of the start)", None, 0), purpose)
    algorithm.add(date("BY", "Reach the target by"), "Such as 2030-12-01. By default the end of the run.")


def target(inputs: Inputs) -> dict[str, Any]:
    """Return the target by the names of the engine's flags."""
    return {
        "target_cover": inputs.read("Double", "TARGET_COVER"),
        "target": inputs.read("Double", "TARGET"),
        "by": inputs.date("BY"),
    }
