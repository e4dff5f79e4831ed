"""The limits on inputs, which docs/limits.md lists. Each is checked before the work that it would make slow."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import psutil

from geohyacinth.biology.parameters import resolve
from geohyacinth.common.errors import InputError

if TYPE_CHECKING:
    import shapely

    from geohyacinth.scenario.schema import Scenario

MOST_FILE_BYTES = 2e9
"""For one vector file, and for all that a zip expands to."""
MOST_ZIP_MEMBERS = 10_000
MOST_VERTICES = 5_000_000
MOST_SPAN_M = 2e6
MOST_CELLS = 1e10
MOST_STEPS_PER_DAY = 5_000
MOST_FRAMES = 10_000
MOST_SECONDS = 7 * 86400

# Measured while building the grids of Lake Texana, the Florida waters and the Sacramento Delta.
_BYTES_PER_SHORE_CELL = 950
_BYTES_PER_CELL = 0.1


def bytes_text(count: float) -> str:
    return f"{count / 1e9:,.1f} GB" if count >= 1e9 else f"{math.ceil(count / 1e6):,} MB"


def free_memory() -> float:
    return float(psutil.virtual_memory().available)


def grid_bytes(water: shapely.Geometry, cell_size: float) -> float:
    """The most memory in use while the grid is built."""
    return float(_BYTES_PER_SHORE_CELL * water.length / cell_size + _BYTES_PER_CELL * water.area / cell_size**2)


def check_limits(scenario: Scenario, water: shapely.Geometry) -> None:
    """Refuse, before its grid is built, a run on this water (after any clip) that is too large."""
    cell_size, days, every = scenario.waterbody.cell_size, scenario.time.days, scenario.output.every_days
    smaller = "Under [waterbody], pick one water with name or where, or a part of it with clip"
    smaller += ", or raise cell_size to 1." if cell_size < 1 else "."
    if (cells := water.area / cell_size**2) > MOST_CELLS:
        raise InputError(
            f"{water.area / 1e6:,.0f} km² of water is {cells / 1e9:,.0f} billion cells of {cell_size:g} m; "
            f"the limit is {MOST_CELLS / 1e9:g} billion. {smaller}"
        )
    if (needed := grid_bytes(water, cell_size)) > (free := free_memory()):
        raise InputError(
            f"The grid for {water.area / 1e6:,.0f} km² of water with {water.length / 1e3:,.0f} km of shore needs "
            f"about {bytes_text(needed)} of memory, and {bytes_text(free)} is free. {smaller}"
        )
    if (frames := math.ceil(days / every) + 1) > MOST_FRAMES:
        raise InputError(
            f"A map every {every} days for {days:,} days makes {frames:,} maps; the limit is {MOST_FRAMES:,}. "
            f"Raise every_days under [output] to {math.ceil(days / (MOST_FRAMES - 1))} or more."
        )
    parameters = resolve(scenario.parameters)
    fastest = max(("weed_diffusion", "adult_diffusion", "old_larva_spread"), key=lambda name: parameters[name])
    # Diffusion in open water is stable at no fewer steps than this; the shore can need four times as many.
    if (steps := 4 * parameters[fastest] / cell_size**2) > MOST_STEPS_PER_DAY:
        raise InputError(
            f"{fastest} = {parameters[fastest]:g} on cells of {cell_size:g} m needs at least {steps:,.0f} steps a "
            f"day; the limit is {MOST_STEPS_PER_DAY:,}. Lower it under [parameters], or raise cell_size under "
            "[waterbody]."
        )
