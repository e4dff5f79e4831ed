"""Refusing a run that is too large, before the work that it would make slow. See docs/reference/limits.md."""

import math
import shutil
from dataclasses import dataclass
from pathlib import Path

import shapely

from geohyacinth.common import InputError, bytes_text, time_text
from geohyacinth.common.limits import free_memory
from geohyacinth.run.parameters import read_parameters
from geohyacinth.scenario.schema import Scenario
from geohyacinth.storage.output_grid import coarsening_of

_MAX_CELLS = 1e10
_MAX_STEPS_PER_DAY = 5_000
_MAX_FRAMES = 10_000
_MAX_SECONDS = 7 * 86400

# Measured while building the grids of Lake Texana, the Florida waters and the Sacramento Delta.
_BYTES_PER_SHORE_CELL = 950
_BYTES_PER_CELL = 0.1


@dataclass(frozen=True)
class Estimate:
    """What a run will need, worked out before it starts."""

    memory_bytes: float
    further_bytes: float
    """The part of that which is not yet in use once the grid is built."""
    disk_bytes: float
    """At the peak: frames and checkpoints as well as the result."""
    seconds: float
    steps_per_day: int
    output_cell_size_m: float


def grid_bytes(water: shapely.Geometry, cell_size: float) -> float:
    """The most memory in use while the grid is built."""
    return float(_BYTES_PER_SHORE_CELL * water.length / cell_size + _BYTES_PER_CELL * water.area / cell_size**2)


def check_limits(scenario: Scenario, water: shapely.Geometry) -> None:
    """Refuse, before its grid is built, a run on this water (after any clip) that is too large."""
    cell_size, days, every = scenario.waterbody.cell_size, scenario.time.days, scenario.output.every_days
    if (frames := math.ceil(days / every) + 1) > _MAX_FRAMES:
        raise InputError(
            f"A map every {every} days for {days:,} days makes {frames:,} maps; the limit is {_MAX_FRAMES:,}. "
            f"Raise every_days under [output] to {math.ceil(days / (_MAX_FRAMES - 1))} or more."
        )
    if scenario.drift:  # its cells follow the size of the water
        return
    smaller = "Under [waterbody], pick one water with name or where, or a part of it with clip"
    smaller += ", or raise cell_size to 1." if cell_size < 1 else "."
    if (cells := water.area / cell_size**2) > _MAX_CELLS:
        raise InputError(
            f"{water.area / 1e6:,.0f} km² of water is {cells / 1e9:,.0f} billion cells of {cell_size:g} m; "
            f"the limit is {_MAX_CELLS / 1e9:g} billion. {smaller}"
        )
    if (needed := grid_bytes(water, cell_size)) > (free := free_memory()):
        raise InputError(
            f"The grid for {water.area / 1e6:,.0f} km² of water with {water.length / 1e3:,.0f} km of shore needs "
            f"about {bytes_text(needed)} of memory, and {bytes_text(free)} is free. {smaller}"
        )
    coarsening_of(shapely.envelope(water).area / cell_size**2, cell_size, scenario.output.cell_size)
    parameters = read_parameters(scenario)
    fastest = max(("weed_diffusion", "adult_diffusion", "old_larva_spread"), key=lambda name: parameters[name])
    # Diffusion in open water is stable at no fewer steps than this; the shore can need four times as many.
    if (steps := 4 * parameters[fastest] / cell_size**2) > _MAX_STEPS_PER_DAY:
        raise InputError(
            f"{fastest} = {parameters[fastest]:g} on cells of {cell_size:g} m needs at least {steps:,.0f} steps a "
            f"day; the limit is {_MAX_STEPS_PER_DAY:,}. Lower it under [parameters], or raise cell_size under "
            "[waterbody]."
        )


def check_fits(needs: Estimate, output: Path) -> None:
    if needs.seconds > _MAX_SECONDS:
        raise InputError(
            f"This run would take about {time_text(needs.seconds)} to compute, at {needs.steps_per_day:,} steps "
            f"a day; the limit is {time_text(_MAX_SECONDS)}. Use fewer days or release points, clip the water, or "
            "raise cell_size if it is under 1."
        )
    if needs.further_bytes > (free := free_memory()):
        raise InputError(
            f"This run needs about {bytes_text(needs.further_bytes)} of memory, and {bytes_text(free)} is free. "
            "Use fewer release points or days, or clip the water to the part that matters."
        )
    if needs.disk_bytes > (free := shutil.disk_usage(output.parent).free):
        raise InputError(
            f"This run needs about {bytes_text(needs.disk_bytes)} of disk in {output.parent}, and "
            f"{bytes_text(free)} is free. Write it elsewhere, or raise every_days under [output]."
        )
