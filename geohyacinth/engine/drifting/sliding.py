"""Where a blocked raft goes.

A blocked raft takes the one of ``layout.SLIDES`` that lies nearest its course and ends where there is room. So a pack
flows round a headland at any angle to the grid. If no slide has room, a raft on the pack's edge searches along that
edge for a place further downstream, which brings the edge square to the wind.

In this module, ``room`` is the open m² in each piece, ``area`` is the raft's m², and (u, v) is the direction of its
course, with a length of 1.
"""

import numpy as np

from geohyacinth.engine.drifting import layout
from geohyacinth.engine.drifting.layout import Basin
from geohyacinth.engine.jit import kernel

u32 = np.uint32
_EDGE_CELLS = 32
"""How far a raft looks along the edge."""
LEAST_GAIN = 0.1
"""The least gain downstream, in cells, for which a raft slides."""
_MOST_LOSS = 1.5
"""The furthest that a raft may go upstream, in cells, while it searches along an edge."""
_SECTORS = 16
"""The number of sectors into which each quarter of the compass is cut."""


def _slides_by_sector() -> np.ndarray:
    """Return, for each sector of ``sector_of``, the half of the slides that lead its way, the straightest first."""
    turn = (np.arange(4 * _SECTORS + 1) + 0.5) / _SECTORS
    east = abs(turn - 2) - 1
    south = np.copysign(1 - abs(east), 2 - turn)
    cosines = np.c_[east, south] @ layout.SLIDES.T / np.hypot(*layout.SLIDES.T)
    return np.ascontiguousarray(np.argsort(-cosines, axis=1)[:, : len(layout.SLIDES) // 2], np.uint8)


_SLIDES_BY_SECTOR = _slides_by_sector()


@kernel()
def sector_of(east: float, south: float) -> int:
    """Return the sector of a direction, counted clockwise from the east.

    Sectors are measured along a diamond and not along a circle, which is quicker than an arc tangent.
    """
    eastward = east / (abs(east) + abs(south) + 1e-30)
    return int(_SECTORS * (3 + eastward if south < 0 else 1 - eastward))


@kernel()
def admits(room: np.ndarray, basin: Basin, piece: int, area: float) -> bool:
    """Whether a piece has a gap through which a raft can pass, even if the gap cannot hold all of the raft."""
    return bool(room[u32(piece)] >= min(area, layout.SMALLEST * basin.cell_m2, basin.area[u32(piece)] / 2))


@kernel()
def along(basin: Basin, start: int, end: int, u: float, v: float) -> float:
    """Return the cells by which the piece ``end`` lies beyond the piece ``start``, in the direction (u, v)."""
    here = basin.places[u32(start)]
    there = basin.places[u32(end)]
    return float((there.centre_x - here.centre_x) * u + (there.centre_y - here.centre_y) * v)


@kernel()
def slide_length(basin: Basin, start: int, end: int, u: float, v: float) -> float:
    """Return the time that a slide between two pieces takes, as the cells that a free raft would drift meanwhile.

    Within 45° of its course, a sliding raft keeps pace with a free one, since it only follows the grid's zigzag.
    Beyond that angle the raft slows, and square to its course it would stop.
    """
    across = along(basin, start, end, 1.0, 0.0)
    down = along(basin, start, end, 0.0, 1.0)
    gain = across * u + down * v
    return float(max(gain, (across * across + down * down) / gain / 2))


@kernel()
def straightest_slide(room: np.ndarray, basin: Basin, start: int, area: float, sector: int) -> tuple[int, int]:
    """Find the slide from ``start`` that has room and lies nearest the raft's ``sector``.

    Returns:
        The piece that it leads to, or -1 if no slide has room; and how many straighter slides were blocked.
    """
    needed = min(area, layout.SMALLEST * basin.cell_m2)
    for choice in range(len(layout.SLIDES) // 2):
        piece = basin.around[u32(start), _SLIDES_BY_SECTOR[u32(sector), choice]]
        if (room[u32(piece)] >= needed) & (piece != start):
            return int(piece), choice
    return -1, 0


@kernel()
def _next_on_edge(
    room: np.ndarray, basin: Basin, start: int, piece: int, area: float, u: float, v: float, side: float
) -> int:
    """Return the next piece of a search that began at ``start`` and has come to ``piece``, or -1.

    That is the neighbour furthest downstream among those that have room, and that lie either to the given ``side`` or
    downstream of ``start``.
    """
    best = -1
    best_gain = -_MOST_LOSS
    for link in range(basin.places[u32(piece)].first_link, basin.places[u32(piece)].end_link):
        beside = basin.link_to[u32(link)]
        if admits(room, basin, beside, area):
            gain = along(basin, start, beside, u, v)
            if gain > best_gain and (gain > LEAST_GAIN or side * along(basin, piece, beside, -v, u) > 0.05):
                best = beside
                best_gain = gain
    return best


@kernel()
def along_the_edge(room: np.ndarray, basin: Basin, start: int, area: float, u: float, v: float, side: float) -> int:
    """Search both ways along the edge of a pack for a piece with room that lies downstream of ``start``.

    ``side`` is 1 or -1, and decides which way is searched first. Returns the piece, or -1 if there is none.
    """
    for _ in range(2):
        piece = start
        side = -side
        for _ in range(_EDGE_CELLS):
            piece = _next_on_edge(room, basin, start, piece, area, u, v, side)
            if piece < 0:
                break
            if along(basin, start, piece, u, v) > LEAST_GAIN:
                return int(piece)
    return -1
