"""Diffusion on one tile, and the edges through which tiles see each other.

A tile is updated in place, so its neighbours never read its cells: they read the copy of its edges
that it published at the end of the last step. That makes a step independent of the order of tiles,
and so of the number of threads. A side whose neighbour holds no plane for the field lets nothing
through, which keeps mass exact; the neighbour is woken while what reaches it is still a trace.
"""

import numpy as np

from .intrinsics import copy_row, stack_floats
from .jit import inlined, kernel
from .layout import WEED, Terrain, Tiles
from .mesh import CELLS, EAST, NORTH, SOUTH, TILE, WEST
from .scheme import TRACE, VANISHING

f32 = np.float32
WEED_TOLERANCE = 1e-4
"""A sleeping tile wakes when the weed beside it differs from its own by this share."""

_ROW = TILE + 8
"""The padded copy's row length: a whole number of vectors, with room for a cell on each side."""
_FIRST = _ROW + 8
_PADDED = _FIRST + (TILE + 1) * _ROW


@kernel()
def flushed(density: np.float32) -> np.float32:
    return density if density >= f32(VANISHING) else f32(0)


@inlined
def _edge(plane: np.ndarray, copy: int, side: int) -> np.ndarray:
    return plane[CELLS + (copy * 4 + side) * TILE :]


@inlined
def _facing(tiles: Tiles, tile: int, neighbour: int, field: int, side: int, copy: int) -> np.ndarray:
    """The cells just beyond one side; the tile's own edge where nothing may cross."""
    if neighbour >= 0 and tiles.plane_slot[neighbour, field] >= 0:
        return _edge(tiles.planes[tiles.plane_slot[neighbour, field]], copy, side ^ 1)
    return _edge(tiles.planes[tiles.plane_slot[tile, field]], copy, side)


@kernel()
def diffuse(terrain: Terrain, tiles: Tiles, tile: int, field: int, mixing: np.float32, copy: int) -> None:
    """u += mixing × Σ face × (neighbour − u) / fraction, where mixing = D dt / dx²."""
    plane = tiles.planes[tiles.plane_slot[tile, field]]
    north = _facing(tiles, tile, terrain.neighbours[tile, NORTH], field, NORTH, copy)
    south = _facing(tiles, tile, terrain.neighbours[tile, SOUTH], field, SOUTH, copy)
    west = _facing(tiles, tile, terrain.neighbours[tile, WEST], field, WEST, copy)
    east = _facing(tiles, tile, terrain.neighbours[tile, EAST], field, EAST, copy)

    old = stack_floats(_PADDED)
    copy_row(old, _FIRST - _ROW, north, 0)
    copy_row(old, _FIRST + TILE * _ROW, south, 0)
    for row in range(TILE):
        old[_FIRST + row * _ROW - 1] = west[row]
        old[_FIRST + row * _ROW + TILE] = east[row]
        copy_row(old, _FIRST + row * _ROW, plane, row * TILE)

    shore = terrain.shore_slot[tile]
    if shore < 0:
        for row in range(TILE):
            for column in range(TILE):
                at = _FIRST + row * _ROW + column
                around = (old[at - 1] + old[at + 1]) + (old[at - _ROW] + old[at + _ROW])
                plane[row * TILE + column] = old[at] + mixing * (around - f32(4) * old[at])
        return
    fraction, west_faces, north_faces = (terrain.fraction[shore], terrain.west_faces[shore], terrain.north_faces[shore])
    for row in range(TILE):
        for column in range(TILE):
            at, cell = _FIRST + row * _ROW + column, row * TILE + column
            inflow = (
                west_faces[cell + row] * (old[at - 1] - old[at])
                + west_faces[cell + row + 1] * (old[at + 1] - old[at])
                + north_faces[cell] * (old[at - _ROW] - old[at])
                + north_faces[cell + TILE] * (old[at + _ROW] - old[at])
            )
            plane[cell] = old[at] + mixing * inflow / max(fraction[cell], f32(1e-6))


@kernel()
def _reaches(terrain: Terrain, tile: int, side: int, edge: np.ndarray, level: np.float32, slack: np.float32) -> bool:
    """Whether an open face on this side holds anything further than ``slack`` from ``level``."""
    shore, differs = terrain.shore_slot[tile], False
    for i in range(TILE):
        differs |= abs(edge[i] - level) > slack
    if shore < 0 or not differs:
        return differs
    for i in range(TILE):
        if side < WEST:
            face = terrain.north_faces[shore, side * CELLS + i]
        else:
            face = terrain.west_faces[shore, i * (TILE + 1) + (side - WEST) * TILE]
        if face > 0 and abs(edge[i] - level) > slack:
            return True
    return False


@kernel()
def publish(terrain: Terrain, tiles: Tiles, tile: int, field: int, copy: int) -> int:
    """Write the tile's edges. Returns the ``wants`` bits of sides whose neighbour must wake."""
    plane = tiles.planes[tiles.plane_slot[tile, field]]
    edges = _edge(plane, copy, NORTH)
    copy_row(edges, NORTH * TILE, plane, 0)
    copy_row(edges, SOUTH * TILE, plane, CELLS - TILE)
    for i in range(TILE):
        edges[WEST * TILE + i] = plane[i * TILE]
        edges[EAST * TILE + i] = plane[i * TILE + TILE - 1]

    wants = 0
    for side in range(4):
        neighbour = terrain.neighbours[tile, side]
        if neighbour >= 0 and tiles.plane_slot[neighbour, field] < 0:
            level, slack = f32(0), f32(TRACE)
            if field == WEED:
                level = f32(tiles.group_weed[tiles.group[neighbour]])
                slack = level * f32(WEED_TOLERANCE)
            if _reaches(terrain, tile, side, _edge(plane, copy, side), level, slack):
                wants |= 1 << 4 * field + side
    return wants
