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
MAX_DAILY_CROWDING = 1e30
"""A day's crowding divides survival by at most this, which keeps the product within float32."""
TRACE = 1e-5
"""Insects per m² that are too few to wake a tile."""
_STABILITY_MARGIN = 0.9
_WAKE_EARLY = 0.8
"""A tile gets its stage block when adults reach this share of the Allee threshold, before the first egg."""


def steps_per_day(mesh: Mesh, forcing: Forcing) -> int:
    """Enough steps that no cell gives away all it holds in one, so diffusion stays positive and stable."""
    parameters = forcing.parameters
    per_m2 = mesh.stiffness / mesh.cell_size**2 / _STABILITY_MARGIN
    fastest = max(parameters["weed_diffusion"], parameters["adult_diffusion"], forcing.old_diffusion.max())
    # The averaging G is done as diffusion, spread over all of a day's steps but the first.
    for_averaging = 1 + math.ceil(parameters["old_larva_spread"] * per_m2)
    return max(MIN_STEPS_PER_DAY, math.ceil(fastest * per_m2), for_averaging)


def history_rows(forcing: Forcing) -> np.ndarray:
    """Rings are as long as this run's longest delays, plus today."""
    return FIRST_HISTORY_ROW + np.cumsum([0] + [delay.longest + 1 for delay in forcing.delays])


def step_coefficients(mesh: Mesh, forcing: Forcing) -> StepCoefficients:
    parameters, steps = forcing.parameters, steps_per_day(mesh, forcing)
    step_days, cell_m2 = 1 / steps, mesh.cell_size**2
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
    starts, rows, taps = [], [], 0
    for delay, first, length in zip(forcing.delays, first_row, np.diff(first_row), strict=False):
        day = np.repeat(np.arange(forcing.days), np.diff(delay.start))
        rows.append(first + (day - delay.lag) % length)
        starts.append(taps + delay.start)
        taps += len(day)
    weights = np.concatenate([delay.weight for delay in forcing.delays]).astype(np.float32)
    return StepCoefficients(steps, days, np.stack(starts), np.concatenate(rows), weights, first_row)
