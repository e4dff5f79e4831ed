"""Building the ``Basin``, which is the water as the kernels read it, from a ``DriftProblem``."""

from functools import reduce
from itertools import permutations

import numpy as np
from scipy.spatial import KDTree

from geohyacinth.engine.drifting import layout
from geohyacinth.engine.drifting.layout import Basin
from geohyacinth.engine.drifting.problem import DriftProblem
from geohyacinth.engine.mesh import CELLS, STEPS_TO_SIDES
from geohyacinth.engine.pieces import Pieces

_SIDES = "north", "south", "west", "east"


def _open_links(pieces: Pieces) -> tuple[np.ndarray, np.ndarray]:
    """From and to, both ways round, sorted by the first and then from the narrowest to the widest."""
    links, length = pieces.links[pieces.link_open], pieces.link_length[pieces.link_open]
    start, end = np.r_[links, links[:, ::-1]].T
    order = np.lexsort((np.r_[length, length], start))
    return start[order], end[order]


def _clearance(pieces: Pieces, plain: np.ndarray) -> np.ndarray:
    """Cells from the place of any raft in a piece to the nearest one that is not ``plain``."""
    distance = KDTree(pieces.corner[~plain]).query(pieces.corner)[0]
    return np.asarray((distance - np.sqrt(2) * (1 + layout.MAX_LEAD)).clip(0))


def _aligned(count: int, dtype: np.dtype) -> np.ndarray:
    """Zeros that start at a multiple of their own size, so that none lies across two cache lines."""
    size = dtype.itemsize
    memory = np.zeros((count + 1) * size, np.uint8)
    return memory[-memory.ctypes.data % size :][: count * size].view(dtype)


def _places(problem: DriftProblem, start: np.ndarray, end: np.ndarray) -> np.ndarray:
    pieces, size = problem.pieces, problem.mesh.cell_size
    places = _aligned(len(pieces), layout.PLACE)
    plain = (pieces.share > 1 - 1e-6) & ~problem.outflow
    for side, (down, across) in zip(_SIDES, STEPS_TO_SIDES, strict=True):
        facing = (pieces.corner[end] - pieces.corner[start] == (across, down)).all(axis=1)
        places[side] = -1
        places[side][start[facing]] = end[facing]
        plain &= places[side] >= 0
    places["left"], places["top"] = pieces.corner.T
    places["centre_x"], places["centre_y"] = pieces.centre.T
    places["current_x"], places["current_y"] = problem.current.T / size
    places["potential"] = problem.potential / size**2
    places["clearance"] = np.where(problem.outflow, layout.OUTFLOW, _clearance(pieces, plain))
    bounds = np.searchsorted(start, np.arange(len(pieces) + 1))
    places["first_link"], places["end_link"] = bounds[:-1], bounds[1:]
    return places


def _around(places: np.ndarray, outflow: np.ndarray) -> np.ndarray:
    """A slide takes its steps in any order that stays on open water, and ends early at an outflow."""
    own = np.arange(len(places), dtype=np.int32)
    beyond = {side: np.r_[np.where(outflow, own, places[side]), -1] for side in _SIDES}
    around = np.repeat(own[:, None], len(layout.SLIDES), axis=1)
    for way, (across, down) in enumerate(layout.SLIDES):
        sides = ["east" if across > 0 else "west"] * abs(across) + ["south" if down > 0 else "north"] * abs(down)
        for route in sorted(set(permutations(sides))):
            end = reduce(lambda piece, side: beyond[side][piece], route, own)
            around[end >= 0, way] = end[end >= 0]
    return around


def make_basin(problem: DriftProblem) -> Basin:
    mesh, pieces, cell_m2 = problem.mesh, problem.pieces, float(problem.mesh.cell_size**2)
    start, end = _open_links(pieces)
    piece_in = np.full(len(mesh) * CELLS, -1, np.int32)
    piece_in[pieces.cell[::-1]] = np.arange(len(pieces))[::-1]
    tile_at = np.full((mesh.tile_row.max() + 1, mesh.tile_column.max() + 1), -1, np.int32)
    tile_at[mesh.tile_row, mesh.tile_column] = np.arange(len(mesh))
    places = _places(problem, start, end)
    graph = places, end.astype(np.int32), _around(places, problem.outflow), piece_in.reshape(-1, CELLS), tile_at
    return Basin(cell_m2, pieces.share * cell_m2, *graph)
