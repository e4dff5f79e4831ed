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
    """Return the start and the end of each link that no boom closes, in both directions.

    The links are sorted by their start, and then from the narrowest to the widest.
    """
    links = pieces.links[pieces.link_open]
    length = pieces.link_length[pieces.link_open]
    start, end = np.r_[links, links[:, ::-1]].T
    order = np.lexsort((np.r_[length, length], start))
    return start[order], end[order]


def _clearance(pieces: Pieces, plain: np.ndarray) -> np.ndarray:
    """Return how many cells a raft in each piece can leap without meeting a piece that is not ``plain`` water."""
    distance = KDTree(pieces.corner[~plain]).query(pieces.corner)[0]
    return np.asarray((distance - np.sqrt(2) * (1 + layout.MAX_LEAD)).clip(0))


def _aligned(count: int, dtype: np.dtype) -> np.ndarray:
    """Return zeroed records that start at a multiple of their own size, so that none spans two cache lines."""
    size = dtype.itemsize
    memory = np.zeros((count + 1) * size, np.uint8)
    return memory[-memory.ctypes.data % size :][: count * size].view(dtype)


def _places(problem: DriftProblem, start: np.ndarray, end: np.ndarray) -> np.ndarray:
    """Return each piece's ``PLACE``, given the open links."""
    pieces = problem.pieces
    size = problem.mesh.cell_size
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
    places["first_link"] = bounds[:-1]
    places["end_link"] = bounds[1:]
    return places


def _around(places: np.ndarray, outflow: np.ndarray) -> np.ndarray:
    """Return (pieces, slides): the piece that each slide leads to, or the piece itself if land is in the way.

    A slide takes its steps in any order that stays on the water, and ends early at an outflow.
    """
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
    """Return the water of a problem, in the form that the kernels read."""
    mesh = problem.mesh
    pieces = problem.pieces
    cell_m2 = float(mesh.cell_size**2)
    start, end = _open_links(pieces)
    piece_in = np.full(len(mesh) * CELLS, -1, np.int32)
    piece_in[pieces.cell[::-1]] = np.arange(len(pieces))[::-1]
    tile_at = np.full((mesh.tile_row.max() + 1, mesh.tile_column.max() + 1), -1, np.int32)
    tile_at[mesh.tile_row, mesh.tile_column] = np.arange(len(mesh))
    places = _places(problem, start, end)
    return Basin(
        cell_m2=cell_m2,
        area=pieces.share * cell_m2,
        places=places,
        link_to=end.astype(np.int32),
        around=_around(places, problem.outflow),
        piece_in=piece_in.reshape(-1, CELLS),
        tile_at=tile_at,
    )
