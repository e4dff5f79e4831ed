"""What a species' matrix and kernels imply while it is rare, on perfect habitat with hosts to spare."""

import math
from collections.abc import Sequence

import numpy as np
from scipy.optimize import minimize_scalar

from geohyacinth.related.lattice_model.model import kernel_of
from geohyacinth.related.lattice_model.schema import DispersalSection, SpeciesSection

_LARGEST_EXPONENT = 200


def growth_rate(matrix: np.ndarray) -> float:
    """Return the factor by which a rare species grows in a year: its matrix's dominant eigenvalue."""
    return float(np.abs(np.linalg.eigvals(matrix)).max())


def front_speed(species: SpeciesSection, dispersal: Sequence[DispersalSection]) -> float | None:
    """Return how fast a species' front moves without jumps, in metres a year.

    The speed is the least of ln ρ(B ∘ M(s)) / s over the front's steepness s. There B is the species' matrix, M holds
    the kernels' moments, and ρ is the dominant eigenvalue.

    Returns:
        The speed; 0 if the species does not move or grow; or None for a fat-tailed kernel, whose front speeds up
        without end.
    """
    matrix = np.array(species.matrix)
    kernels = {
        (row, column): (section.staying_share, kernel_of(section))
        for row, column in np.argwhere(matrix)
        for section in dispersal
        if section.covers(species.stages[column], species.stages[row])
    }
    if not kernels or growth_rate(matrix) <= 1:
        return 0.0
    if any(kernel.shape == "fat-tailed" for _, kernel in kernels.values()):
        return None

    def speed(steepness: float) -> float:
        weighted = matrix.copy()
        for entry, (staying, kernel) in kernels.items():
            weighted[entry] *= staying + (1 - staying) * math.exp(kernel.log_moment(steepness))
        return math.log(growth_rate(weighted)) / steepness

    steepest = min(
        (math.sqrt(2 * _LARGEST_EXPONENT) if kernel.shape == "gaussian" else 1) / kernel.scale
        for _, kernel in kernels.values()
    )
    return float(minimize_scalar(speed, bounds=(0, steepest), options={"xatol": 1e-9 * steepest}).fun)
