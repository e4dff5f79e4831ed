"""Diffusion, drift and loss over the edge, as coefficients for the cells and the faces between them."""

from typing import NamedTuple

import numpy as np
from scipy.special import exprel

from geohyacinth.related.epizootic_model.cells import Cells
from geohyacinth.related.epizootic_model.exits import Exits

_FASTEST_DRAIN = 16
"""A cell drains at most this many times faster than its animals cross a face, lest a sliver shorten the step."""


class Transport(NamedTuple):
    """Rates per day. Those of faces are for a whole cell, so a cell divides them by its fraction."""

    diffusion: np.ndarray
    drift: np.ndarray
    """Positive from the face's first cell to its second."""
    drain: np.ndarray
    """The share of each cell's animals that leaves over the edge."""


def _exit_speed(diffusion: float, outward_drift: np.ndarray, gap: np.ndarray, outflow: np.ndarray) -> np.ndarray:
    """Return the flux over the edge, in metres a day, for each unit of density at ``gap`` metres from it.

    Across the gap the flux is taken as steady, which gives ``leaving × density − returning × density at the edge``
    exactly (Scharfetter and Gummel). At the edge it equals μ × the density there.
    """
    if diffusion:
        leaving, returning = (diffusion / gap / exprel(sign * outward_drift * gap / diffusion) for sign in (-1, 1))
    else:
        leaving = outward_drift.clip(0)
        returning = (-outward_drift).clip(0)
    return np.asarray(leaving / (1 + returning / outflow))


def transport(cells: Cells, exits: Exits, emptied: np.ndarray, diffusion: float, velocity: np.ndarray) -> Transport:
    """Work out how one class of animals moves.

    Args:
        cells: The region.
        exits: Where animals leave it.
        emptied: Which cells are kept empty.
        diffusion: In m² a day.
        velocity: (cells, 2): the drift to the east and to the north, in metres a day.
    """
    faces = cells.faces
    size = cells.ground.grid.cell_size
    share = faces.share * ~emptied[faces.cells[:, 1:3]].any(axis=1)
    east, north = velocity[faces.cells[:, 1:3]].mean(axis=1).T
    speed = _exit_speed(diffusion, (velocity[exits.cell] * exits.outward).sum(axis=1), exits.gap, exits.outflow)
    drain = np.bincount(exits.cell, speed * exits.length, len(cells.fraction)) / (cells.fraction * size**2)
    fastest = _FASTEST_DRAIN * (diffusion / size**2 + np.hypot(*velocity.T) / size)
    return Transport(
        diffusion * share / size**2,
        np.where(faces.southward, -north, east) * share / size,
        np.where(emptied, fastest, np.minimum(drain, fastest)),
    )


def fastest_loss(cells: Cells, moves: Transport) -> float:
    """Return a bound on the share of any cell's animals that can leave it in a day.

    The density that drifts through a face is at most twice that of the cell which it leaves.
    """
    first = cells.faces.cells[:, 1]
    second = cells.faces.cells[:, 2]
    count = len(cells.fraction)
    forward = np.bincount(first, moves.diffusion + 2 * moves.drift.clip(0), count)
    backward = np.bincount(second, moves.diffusion - 2 * moves.drift.clip(None, 0), count)
    return float(((forward + backward) / cells.fraction + moves.drain).max())
