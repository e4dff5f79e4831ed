"""How the wind differs from place to place: shelter under the upwind shore, and eddies over the open water.

One wind for the whole lake would sweep every arm clean, and press the mats into one sheet with a straight edge.
"""

import math

import numpy as np

from geohyacinth.engine.drifting.problem import DriftProblem

_SECTORS = 16
_STEPS_UPWIND = 12
_PATTERNS = 32
_WAVES = 12
_EDDY_SHARE = 1 / 3
"""The wavelength of the eddies, as a share of the square root of the water's area."""
_SQUALLY_SHARE = 1 / 20
"""On this share of the days, drawn at random, no mat is sheltered. Otherwise some would never leave their bay."""
_STREAM = 2
"""Keeps these draws apart from others that are made with the same seed."""


def _exposure(problem: DriftProblem) -> np.ndarray:
    """Return (sectors, pieces): the share of the wind towards each sector that a piece feels.

    It is 0 where the upwind shore is nearer than ``shelter_m``, and rises to 1 at twice that distance.
    """
    pieces = problem.pieces
    if not problem.shelter_m:
        return np.ones((_SECTORS, len(pieces)), np.float32)
    mesh = problem.mesh
    centre = pieces.centre @ [1, 1j]
    step_cells = 2 * problem.shelter_m / mesh.cell_size / _STEPS_UPWIND
    downwind = np.exp(2j * np.pi * np.arange(_SECTORS) / _SECTORS)[:, None]
    fetch = np.zeros((_SECTORS, len(pieces)), np.float32)
    is_open = np.ones(fetch.shape, bool)
    for step in range(_STEPS_UPWIND):
        place = (centre - downwind * (step + 0.5) * step_cells)[is_open]
        rows = np.floor(place.imag).astype(int)
        columns = np.floor(place.real).astype(int)
        water = mesh.fraction.at(*mesh.locate(rows, columns))
        fetch[is_open] += water
        is_open[is_open] = water > 0
    return np.asarray((2 * fetch / _STEPS_UPWIND - 1).clip(0, 1))


def _eddies(problem: DriftProblem, random: np.random.Generator) -> np.ndarray:
    """Return (patterns, pieces): smooth complex fields with a mean of 1, each a sum of waves in random directions."""
    pieces = problem.pieces
    if not problem.wind_variation:
        return np.ones((1, len(pieces)), np.complex64)
    wavelength_cells = _EDDY_SHARE * math.sqrt(pieces.share.sum())
    wavenumbers = 2 * np.pi / wavelength_cells * random.normal(0, math.sqrt(0.5), (_WAVES, 2))
    waves = np.exp(1j * (wavenumbers @ pieces.centre.T)).astype(np.complex64)
    phases = np.exp(2j * np.pi * random.random((_PATTERNS, _WAVES))).astype(np.complex64)
    strength = np.float32(problem.wind_variation / math.sqrt(_WAVES))
    return np.asarray(1 + strength * np.einsum("pw,wn->pn", phases, waves))


class LocalWind:
    """The factors by which each piece's wind differs from the day's wind for the whole water.

    A piece's factor on a day is its entry in that day's row of ``exposure``, times that in its row of ``eddies``.

    Attributes:
        exposure: (sectors + 1, pieces): the share of the wind that is felt. The last row, for a squall, is all ones.
        eddies: (patterns, pieces) complex numbers that weaken and turn the wind.
        exposure_of_day: (days,) rows of ``exposure``.
        eddies_of_day: (days,) rows of ``eddies``.
    """

    def __init__(self, problem: DriftProblem) -> None:
        random = np.random.default_rng([problem.seed, _STREAM])
        self.exposure = np.vstack([_exposure(problem), np.ones(len(problem.pieces), np.float32)])
        self.eddies = _eddies(problem, random)
        days = problem.forcing.days
        for_pattern, for_squall = random.random((days, 2)).T
        self.eddies_of_day = (len(self.eddies) * for_pattern).astype(np.int64)
        east, south = problem.wind_drift[:days].T
        sector = np.rint(_SECTORS * np.arctan2(south, east) / (2 * math.pi)).astype(np.int64) % _SECTORS
        self.exposure_of_day = np.where(for_squall < _SQUALLY_SHARE, _SECTORS, sector)
