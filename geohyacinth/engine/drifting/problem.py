"""What the drifting engine is given, beyond a ``Problem``."""

from dataclasses import dataclass

import numpy as np

from geohyacinth.biology.life_table import LifeTable
from geohyacinth.engine.interface import Problem
from geohyacinth.engine.mesh import TileField
from geohyacinth.engine.pieces import Pieces


@dataclass(frozen=True, kw_only=True)
class DriftProblem(Problem[LifeTable]):
    """Its ``forcing`` is a life table. Velocities are metres a day, towards the east and the south."""

    pieces: Pieces
    cover: TileField
    """The share of each cell's water under mat on day 0."""
    mat_density: float
    """kg/m² of a loose mat."""
    max_cover: float
    """The share of the water beyond which its mats do not spread."""
    is_field: bool
    """True under the field formulation: cover rises as an S-curve, weed never piles up above the carrying capacity, and
    fliers turn back over land. Under ``cohort``, each pool fills at full speed up to its ``max_cover``, mats can be
    pressed together without limit, and a flight can end anywhere."""
    shelter_m: float
    """Mats within about this distance of the upwind shore feel no wind."""
    wind_variation: float
    """How much the wind differs from place to place, as a share of its speed."""
    seed: int
    """Decides all of the run's random numbers."""
    wind_drift: np.ndarray
    """(days, 2) windage × wind."""
    flow: np.ndarray
    """(days,) multiplies ``current`` and ``potential``."""
    current: np.ndarray
    """(pieces, 2) the current's velocity at a ``flow`` of 1."""
    potential: np.ndarray
    """(pieces,) m² a day, rising downstream. It only decides which rafts move first."""
    outflow: np.ndarray
    """(pieces,) True where mats leave."""
    held_share: np.ndarray
    """(pieces,) the share of each piece in which mats are rooted or caught."""
    floods: dict[int, np.ndarray]
    """By day, (pieces,) True where nothing is held."""
