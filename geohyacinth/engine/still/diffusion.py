"""Explicit finite-volume diffusion on one tile, and the halo exchange between tiles.

A tile is updated in place, so its neighbours never read its cells. They read its halo, which is the copy of its edges
that it wrote at the end of the last step. That makes a step independent of the order of the tiles, and so of the number
of threads. A plane has two halos, and the argument ``copy``, 0 or 1, says which is meant.

Nothing passes through a side whose neighbour holds no plane for the field, which keeps the mass exact. The neighbour is
woken while what would reach it is still a trace.
"""

import numpy as np

from geohyacinth.engine.jit import inlined, kernel
from geohyacinth.engine.mesh import CELLS, EAST, NORTH, SOUTH, TILE, WEST
from geohyacinth.engine.still.layout import WEED, StateArrays, StaticArrays
from geohyacinth.engine.still.row_vectors import east_of, filled, load, store, west_of
from geohyacinth.engine.still.scheme import TRACE, VANISHING

f32 = np.float32
WEED_TOLERANCE = 1e-4
"""A sleeping tile wakes when the weed beside it differs from its own by this share."""


@kernel()
def zero_if_tiny(density: np.float32) -> np.float32:
    """Return the density, or 0 if it is negative or below ``VANISHING``."""
    return density if density >= f32(VANISHING) else f32(0)


@inlined
def _edge(plane: np.ndarray, copy: int, side: int) -> np.ndarray:
    """Return a view of a plane that starts at one side of one of its halos."""
    return plane[CELLS + (copy * 4 + side) * TILE :]


@inlined
def _beyond_side(tiles: StateArrays, tile: int, neighbour: int, field: int, side: int, copy: int) -> np.ndarray:
    """Return the cells just beyond one side of a tile. Where nothing may cross, the tile's own edge stands in."""
    if neighbour >= 0 and tiles.plane_slot[neighbour, field] >= 0:
        return _edge(tiles.planes[tiles.plane_slot[neighbour, field]], copy, side ^ 1)
    return _edge(tiles.planes[tiles.plane_slot[tile, field]], copy, side)


@kernel()
def diffuse(static: StaticArrays, tiles: StateArrays, tile: int, field: int, mixing: np.float32, copy: int) -> None:
    """Diffuse one field of one tile for one step, in place.

    Each cell gains ``mixing`` × Σ face × (neighbour − cell) / fraction. In open water the faces and fractions are all
    1, so a quicker loop is used. Both loops go down the tile a row at a time, and keep the old values of the row above
    in registers.

    Args:
        static: The mesh.
        tiles: The state.
        tile: The number of a tile that holds the field.
        field: One of the moving fields of ``layout``.
        mixing: The diffusion coefficient times the step, over the area of a cell.
        copy: Which of the neighbours' halos to read.
    """
    plane = tiles.planes[tiles.plane_slot[tile, field]]
    north = _beyond_side(tiles, tile, static.neighbours[tile, NORTH], field, NORTH, copy)
    south = _beyond_side(tiles, tile, static.neighbours[tile, SOUTH], field, SOUTH, copy)
    west = _beyond_side(tiles, tile, static.neighbours[tile, WEST], field, WEST, copy)
    east = _beyond_side(tiles, tile, static.neighbours[tile, EAST], field, EAST, copy)

    above = load(north, 0)
    mixings = filled(mixing)
    here = load(plane, 0)
    shore = static.shore_slot[tile]
    if shore < 0:
        for row in range(TILE):
            below = load(plane, (row + 1) * TILE) if row < TILE - 1 else load(south, 0)
            around = (west_of(here, west[row]) + east_of(here, east[row])) + (above + below)
            store(plane, row * TILE, here + mixings * (around - filled(f32(4)) * here))
            above = here
            here = below
        return
    fraction = static.fraction[shore]
    west_faces = static.west_faces[shore]
    north_faces = static.north_faces[shore]
    for row in range(TILE):
        at = row * TILE
        below = load(plane, at + TILE) if row < TILE - 1 else load(south, 0)
        inflow = (
            load(west_faces, at + row) * (west_of(here, west[row]) - here)
            + load(west_faces, at + row + 1) * (east_of(here, east[row]) - here)
            + load(north_faces, at) * (above - here)
            + load(north_faces, at + TILE) * (below - here)
        )
        # Land has no inflow, so the tiny term only keeps 0 / 0 away.
        store(plane, at, here + mixings * inflow / (load(fraction, at) + filled(f32(1e-20))))
        above = here
        here = below


@kernel()
def _reaches(
    static: StaticArrays, tile: int, side: int, edge: np.ndarray, level: np.float32, slack: np.float32
) -> bool:
    """Whether any cell of an edge has an open face on this side, and differs from ``level`` by over ``slack``."""
    shore = static.shore_slot[tile]
    differs = False
    for i in range(TILE):
        differs |= abs(edge[i] - level) > slack
    if shore < 0 or not differs:
        return differs
    for i in range(TILE):
        if side < WEST:
            face = static.north_faces[shore, side * CELLS + i]
        else:
            face = static.west_faces[shore, i * (TILE + 1) + (side - WEST) * TILE]
        if face > 0 and abs(edge[i] - level) > slack:
            return True
    return False


@kernel()
def write_halo(tiles: StateArrays, tile: int, field: int, copy: int) -> None:
    """Copy the four edges of a tile's plane into one of its two halos."""
    plane = tiles.planes[tiles.plane_slot[tile, field]]
    edges = _edge(plane, copy, NORTH)
    store(edges, NORTH * TILE, load(plane, 0))
    store(edges, SOUTH * TILE, load(plane, CELLS - TILE))
    for i in range(TILE):
        edges[WEST * TILE + i] = plane[i * TILE]
        edges[EAST * TILE + i] = plane[i * TILE + TILE - 1]


@kernel()
def sides_to_wake(static: StaticArrays, tiles: StateArrays, tile: int, field: int, copy: int) -> int:
    """The ``wake_requests`` bits of the sides where the field is about to cross into a tile that does not hold it."""
    plane = tiles.planes[tiles.plane_slot[tile, field]]
    wake_requests = 0
    for side in range(4):
        neighbour = static.neighbours[tile, side]
        if neighbour >= 0 and tiles.plane_slot[neighbour, field] < 0:
            level = f32(0)
            slack = f32(TRACE)
            if field == WEED:
                level = f32(tiles.group_weed[tiles.group[neighbour]])
                slack = level * f32(WEED_TOLERANCE)
            if _reaches(static, tile, side, _edge(plane, copy, side), level, slack):
                wake_requests |= 1 << (4 * field + side)
    return wake_requests
