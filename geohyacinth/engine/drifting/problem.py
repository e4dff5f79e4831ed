"""What the drifting engine is given, beyond a ``Problem``."""

from dataclasses import dataclass

import numpy as np

from geohyacinth.engine.interface import Problem
from geohyacinth.engine.mesh import TileField
from geohyacinth.engine.pieces import Pieces


@dataclass(frozen=True, kw_only=True)
class DriftProblem(Problem):
    """Its ``forcing`` is of the cohort formulation. Velocities are metres a day, towards the east and the south."""

    pieces: Pieces
    cover: TileField
    """The share of each cell's water under mat on day 0."""
    mat_density: float
    """kg/m² of a loose mat."""
    max_cover: float
    """The share of a pool beyond which its mats do not spread."""
    flight_share: float
    """Of the adults, a day."""
    flight_distance: float
    """The mean, in metres."""
    seed: int
    wind_drift: np.ndarray
    """(days, 2) windage × wind."""
    flow: np.ndarray
    """(days,) multiplies ``current`` and ``potential``."""
    current: np.ndarray
    """(pieces, 2)"""
    potential: np.ndarray
    """(pieces,) m² a day, rising downstream. It only decides which rafts move first."""
    outflow: np.ndarray
    """(pieces,) True where mats leave."""
    held_share: np.ndarray
    """(pieces,) the share of each piece in which mats are rooted or caught."""
    floods: dict[int, np.ndarray]
    """By day, (pieces,) True where nothing is held."""
