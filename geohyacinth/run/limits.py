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
    """The most memory in use at any time."""
    further_bytes: float
    """The part of ``memory_bytes`` that is not yet in use once the grid is built."""
    disk_bytes: float
    """The most disk in use at any time, for frames and checkpoints as well as the result."""
    seconds: float
    """The time to compute, on the benchmarks' machine."""
    steps_per_day: int
    """How many time steps make a simulated day."""
    output_cell_size_m: float
    """The size of the cells of the result's maps."""


def grid_bytes(water: shapely.Geometry, cell_size: float) -> float:
    """Estimate the most memory in use while a grid is built. The water and the cell size are in metres."""
    return float(_BYTES_PER_SHORE_CELL * water.length / cell_size + _BYTES_PER_CELL * water.area / cell_size**2)


def check_limits(scenario: Scenario, water: shapely.Geometry) -> None:
    """Refuse a run that is too large, before its grid is built.

    Args:
        scenario: The run.
        water: Its outline in metres, after any clip.

    Raises:
        InputError: If the run needs too many maps, cells or steps, or its grid needs more memory than is free.
    """
    days = scenario.time.days
    every = scenario.output.every_days
    frames = math.ceil(days / every) + 1
    if frames > _MAX_FRAMES:
        raise InputError(
            f"A map every {every} days for {days:,} days makes {frames:,} maps; the limit is {_MAX_FRAMES:,}. "
            f"Raise every_days under [output] to {math.ceil(days / (_MAX_FRAMES - 1))} or more."
        )
    if scenario.model.mats == "still":  # the cells of drifting mats grow with the water
        _check_still_grid(scenario, water)


def _check_still_grid(scenario: Scenario, water: shapely.Geometry) -> None:
    """Refuse a grid for still mats that has too many cells, or whose cells need too many steps a day."""
    cell_size = scenario.waterbody.cell_size
    smaller = "Under [waterbody], pick one water with name or where, or a part of it with clip"
    smaller += ", or raise cell_size to 1." if cell_size < 1 else "."
    cells = water.area / cell_size**2
    if cells > _MAX_CELLS:
        raise InputError(
            f"{water.area / 1e6:,.0f} km² of water is {cells / 1e9:,.0f} billion cells of {cell_size:g} m; "
            f"the limit is {_MAX_CELLS / 1e9:g} billion. {smaller}"
        )
    needed = grid_bytes(water, cell_size)
    free = free_memory()
    if needed > free:
        raise InputError(
            f"The grid for {water.area / 1e6:,.0f} km² of water with {water.length / 1e3:,.0f} km of shore needs "
            f"about {bytes_text(needed)} of memory, and {bytes_text(free)} is free. {smaller}"
        )
    coarsening_of(shapely.envelope(water).area / cell_size**2, cell_size, scenario.output.cell_size)
    parameters = read_parameters(scenario)
    fastest = max(("weed_diffusion", "adult_diffusion", "old_larva_spread"), key=lambda name: parameters[name])
    # Diffusion in open water is stable at no fewer steps than this; the shore can need four times as many.
    steps = 4 * parameters[fastest] / cell_size**2
    if steps > _MAX_STEPS_PER_DAY:
        raise InputError(
            f"{fastest} = {parameters[fastest]:g} on cells of {cell_size:g} m needs at least {steps:,.0f} steps a "
            f"day; the limit is {_MAX_STEPS_PER_DAY:,}. Lower it under [parameters], or raise cell_size under "
            "[waterbody]."
        )


def check_fits(needs: Estimate, output: Path) -> None:
    """Raise an InputError if a run needs too much time, more memory than is free, or more disk beside ``output``."""
    if needs.seconds > _MAX_SECONDS:
        raise InputError(
            f"This run would take about {time_text(needs.seconds)} to compute, at {needs.steps_per_day:,} steps "
            f"a day; the limit is {time_text(_MAX_SECONDS)}. Use fewer days or release points, clip the water, or "
            "raise cell_size if it is under 1."
        )
    free = free_memory()
    if needs.further_bytes > free:
        raise InputError(
            f"This run needs about {bytes_text(needs.further_bytes)} of memory, and {bytes_text(free)} is free. "
            "Use fewer release points or days, or clip the water to the part that matters."
        )
    free = shutil.disk_usage(output.parent).free
    if needs.disk_bytes > free:
        raise InputError(
            f"This run needs about {bytes_text(needs.disk_bytes)} of disk in {output.parent}, and "
            f"{bytes_text(free)} is free. Write it elsewhere, or raise every_days under [output]."
        )
