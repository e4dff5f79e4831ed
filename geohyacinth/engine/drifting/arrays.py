"""Building the kernels' fixed arrays from a ``DriftProblem``."""

import numpy as np
from scipy.spatial import KDTree

from geohyacinth.biology.forcing import Forcing, decay
from geohyacinth.engine.drifting import layout
from geohyacinth.engine.drifting.layout import Basin, Taps
from geohyacinth.engine.drifting.problem import DriftProblem
from geohyacinth.engine.drifting.reactions import DAY, STEPS
from geohyacinth.engine.mesh import CELLS, STEPS_TO_SIDES
from geohyacinth.engine.pieces import Pieces

_VECTOR = 8
"""Histories are a whole number of vectors long, so that loops over them need no tail."""


def _open_links(pieces: Pieces) -> tuple[np.ndarray, np.ndarray]:
    """From and to, both ways round, sorted by the first and then from the narrowest to the widest."""
    links, length = pieces.links[pieces.link_open], pieces.link_length[pieces.link_open]
    start, end = np.r_[links, links[:, ::-1]].T
    order = np.lexsort((np.r_[length, length], start))
    return start[order], end[order]


def _clearance(pieces: Pieces, plain: np.ndarray) -> np.ndarray:
    """Cells from the place of any raft in a piece to the nearest one that is not ``plain``."""
    distance = KDTree(pieces.corner[~plain]).query(pieces.corner)[0]
    return np.asarray((distance - np.sqrt(2) * (1 + layout.PLAY)).clip(0))


def make_basin(problem: DriftProblem) -> Basin:
    mesh, pieces, size = problem.mesh, problem.pieces, problem.mesh.cell_size
    start, end = _open_links(pieces)
    sides = np.full((len(pieces), 4), -1, np.int32)
    for side, (down, across) in enumerate(STEPS_TO_SIDES):
        facing = (pieces.corner[end] - pieces.corner[start] == (across, down)).all(axis=1)
        sides[start[facing], side] = end[facing]
    plain = (pieces.share > 1 - 1e-6) & (sides >= 0).all(axis=1) & ~problem.outflow
    clearance = np.where(problem.outflow, -1, _clearance(pieces, plain))
    places = np.c_[pieces.corner, pieces.centre, problem.current / size, problem.potential / size**2, clearance]
    piece_in = np.full(len(mesh) * CELLS, -1, np.int32)
    piece_in[pieces.cell[::-1]] = np.arange(len(pieces))[::-1]
    tile_at = np.full((mesh.tile_row.max() + 1, mesh.tile_column.max() + 1), -1, np.int32)
    tile_at[mesh.tile_row, mesh.tile_column] = np.arange(len(mesh))
    link_start = np.searchsorted(start, np.arange(len(pieces) + 1)).astype(np.int32)
    graph = sides, link_start, end.astype(np.int32), piece_in.reshape(-1, CELLS), tile_at
    return Basin(float(size**2), pieces.share * size**2, np.ascontiguousarray(places, float), *graph)


def make_taps(forcing: Forcing) -> Taps:
    delays = forcing.delays[: layout.PUPATED + 1]
    lengths = np.array([0, *(delay.longest + 1 for delay in delays)])
    ring = np.cumsum(-(-lengths // _VECTOR) * _VECTOR)
    starts, columns, taps = [], [], 0
    for delay, first, length in zip(delays, ring, np.diff(ring), strict=False):
        day = np.repeat(np.arange(forcing.days), np.diff(delay.start))
        columns.append(first + (day - delay.lag) % length)
        starts.append(taps + delay.start)
        taps += len(day)
    weights = np.concatenate([delay.weight for delay in delays])
    return Taps(np.stack(starts).astype(np.uint32), np.concatenate(columns).astype(np.uint32), weights, ring)


def daily_coefficients(forcing: Forcing) -> np.ndarray:
    days = np.zeros(forcing.days, DAY)
    days["damage"] = forcing.damage / STEPS
    days["crowding"] = forcing.parameters["crowding"] / STEPS
    days["half_saturation"] = forcing.parameters["half_saturation"]
    days["young_kept"], days["young_gain"] = decay(forcing.young_mortality, 1 / STEPS)
    days["old_kept"], days["old_gain"] = decay(forcing.old_mortality, 1 / STEPS)
    days["adults_kept"], days["adults_gain"] = decay(forcing.adult_mortality, 1)
    return days
