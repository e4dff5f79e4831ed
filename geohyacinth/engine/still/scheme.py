"""The numerical choices that the tiled engine and its twin share."""

import math

import numpy as np

from geohyacinth.biology.forcing import Forcing, decay
from geohyacinth.engine.mesh import Mesh
from geohyacinth.engine.still.layout import DAY, FIRST_HISTORY_ROW, StepCoefficients

MIN_STEPS_PER_DAY = 4
VANISHING = 1e-15
"""Densities below this are 0. Denormal numbers would slow every kernel."""
MIN_WEED_IN_CROWDING = 1e-6
"""Crowding divides by the weed, which is taken to be at least so many kg/m²."""
MAX_DAILY_CROWDING = 1e30
"""A day's crowding divides survival by at most this, which keeps the product within float32."""
TRACE = 1e-5
"""Fewer insects than this on a m² do not wake a tile."""
_STABILITY_MARGIN = 0.9
_WAKE_EARLY = 0.8
"""A tile gets its stage block when adults reach this share of the Allee threshold, before the first egg."""


def steps_per_day(mesh: Mesh, forcing: Forcing) -> int:
    """Return how many steps a day needs for diffusion to stay positive and stable.

    There must be so many that no cell gives away all that it holds in one step.
    """
    parameters = forcing.parameters
    per_m2 = mesh.stiffness / mesh.cell_size**2 / _STABILITY_MARGIN
    fastest = max(parameters["weed_diffusion"], parameters["adult_diffusion"], forcing.old_diffusion.max())
    # The averaging G is done as diffusion, spread over all of a day's steps but the first.
    for_averaging = 1 + math.ceil(parameters["old_larva_spread"] * per_m2)
    return max(MIN_STEPS_PER_DAY, math.ceil(fastest * per_m2), for_averaging)


def history_rows(forcing: Forcing) -> np.ndarray:
    """Return ``StepCoefficients.history_row``. Each history has a row for today, and for each day of its delay."""
    return FIRST_HISTORY_ROW + np.cumsum([0] + [delay.longest + 1 for delay in forcing.delays])


def step_coefficients(mesh: Mesh, forcing: Forcing) -> StepCoefficients:
    """Scale a run's daily rates to its steps and cells, and lay out its delays for the kernels."""
    parameters = forcing.parameters
    steps = steps_per_day(mesh, forcing)
    step_days = 1 / steps
    cell_m2 = mesh.cell_size**2
    columns = {
        "growth": forcing.growth * step_days,
        "damage": forcing.damage * step_days,
        "crowding": parameters["crowding"] * step_days,
        "half_saturation": parameters["half_saturation"],
        "cover_threshold": parameters["cover_threshold"],
        "allee_threshold": parameters["allee_threshold"],
        "breeding_threshold": max(_WAKE_EARLY * parameters["allee_threshold"], TRACE),
        "laying_floor": forcing.laying_floor,
        "log_survival_cap": forcing.log_survival_cap,
        "weed_mixing": parameters["weed_diffusion"] * step_days / cell_m2,
        "adult_mixing": parameters["adult_diffusion"] * step_days / cell_m2,
        "old_mixing": forcing.old_diffusion * step_days / cell_m2,
        "averaged_mixing": parameters["old_larva_spread"] / (steps - 1) / cell_m2,
    }
    columns["young_kept"], columns["young_gain"] = decay(forcing.young_mortality, step_days)
    columns["old_kept"], columns["old_gain"] = decay(forcing.old_mortality, step_days)
    columns["adults_kept"], columns["adults_gain"] = decay(forcing.adult_mortality, step_days)
    days = np.zeros(forcing.days + 1, DAY)
    for name, values in columns.items():
        days[name][:-1] = values
    days[-1] = days[-2]  # the last day is measured, never stepped

    first_row = history_rows(forcing)
    starts = []
    rows = []
    taps = 0
    # The taps of all histories are joined in one list, and each lag becomes a row of the history's ring.
    for delay, first, length in zip(forcing.delays, first_row, np.diff(first_row), strict=False):
        day_of_tap = np.repeat(np.arange(forcing.days), np.diff(delay.start))
        rows.append(first + (day_of_tap - delay.lag) % length)
        starts.append(taps + delay.start)
        taps += len(day_of_tap)
    weights = np.concatenate([delay.weight for delay in forcing.delays]).astype(np.float32)
    return StepCoefficients(
        steps_per_day=steps,
        days=days,
        tap_start=np.stack(starts),
        tap_row=np.concatenate(rows),
        tap_weight=weights,
        history_row=first_row,
    )
