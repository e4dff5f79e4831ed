"""Diffusion, drift and loss over the edge, as coefficients for the cells and the faces between them."""

from typing import NamedTuple

import numpy as np
from scipy.special import exprel

from geohyacinth.related.epizootic_model.cells import Cells
from geohyacinth.related.epizootic_model.exits import Exits

_FASTEST_DRAIN = 16
"""Times the rate at which a cell's animals cross a face. It keeps a sliver from shortening the step."""


class Transport(NamedTuple):
    """Rates per day. Those of faces are for a whole cell, so a cell divides them by its fraction."""

    diffusion: np.ndarray
    drift: np.ndarray
    """Positive from the face's first cell to its second."""
    drain: np.ndarray
    """The share of each cell's animals that leaves over the edge."""


def _exit_speed(diffusion: float, outward_drift: np.ndarray, gap: np.ndarray, outflow: np.ndarray) -> np.ndarray:
    """The flux over the edge per unit of density at ``gap`` metres from it.

    Across the gap the flux is taken as steady, which gives ``leaving × density − returning × density at the edge``
    exactly (Scharfetter and Gummel). At the edge it equals μ × the density there.
    """
    if diffusion:
        leaving, returning = (diffusion / gap / exprel(sign * outward_drift * gap / diffusion) for sign in (-1, 1))
    else:
        leaving, returning = outward_drift.clip(0), (-outward_drift).clip(0)
    return np.asarray(leaving / (1 + returning / outflow))


def transport(cells: Cells, exits: Exits, emptied: np.ndarray, diffusion: float, velocity: np.ndarray) -> Transport:
    """``velocity`` is (cells, 2): metres a day to the east and to the north."""
    faces, size = cells.faces, cells.ground.grid.cell_size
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
    """A bound on the share of any cell's animals that can leave it in a day.

    The density that drifts through a face is at most twice that of the cell which it leaves.
    """
    first, second, count = cells.faces.cells[:, 1], cells.faces.cells[:, 2], len(cells.fraction)
    forward = np.bincount(first, moves.diffusion + 2 * moves.drift.clip(0), count)
    backward = np.bincount(second, moves.diffusion - 2 * moves.drift.clip(None, 0), count)
    return float(((forward + backward) / cells.fraction + moves.drain).max())
