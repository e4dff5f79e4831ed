"""A map's extent and scale bar, in metres, whether Matplotlib or a browser draws it."""

import math
from collections.abc import Sequence

import shapely

Bounds = tuple[float, float, float, float]
"""West, south, east and north."""


def padded(bounds: Sequence[float]) -> Bounds:
    """Add a margin to some bounds, with room for a scale bar and a north arrow however thin the water is."""
    west, south, east, north = bounds
    longest = max(east - west, north - south)
    dx = max(0.05 * longest, (0.4 * longest - (east - west)) / 2)
    dy = max(0.05 * longest, (0.3 * longest - (north - south)) / 2)
    below = max(dy, 0.07 * longest, 0.13 * (north - south))  # the scale bar lies here, clear of the water
    return west - dx, south - below, east + dx, north + dy


def fitted(bounds: Bounds, aspect: float) -> Bounds:
    """Widen or heighten some bounds about their centre, until their height over their width is ``aspect``."""
    west, south, east, north = bounds
    dx = max((north - south) / aspect - (east - west), 0) / 2
    dy = max((east - west) * aspect - (north - south), 0) / 2
    return west - dx, south - dy, east + dx, north + dy


def is_dry(bounds: Bounds, water: shapely.Geometry, *, left: bool, top: bool) -> bool:
    """Say whether a scale bar would lie wholly on land, in the corner of a map that ``left`` and ``top`` choose."""
    west, south, east, north = bounds
    dx = 0.3 * (east - west)
    dy = 0.1 * (north - south)
    x = west if left else east - dx
    y = north - dy if top else south
    return bool(shapely.clip_by_rect(water, x, y, x + dx, y + dy).is_empty)


def emptiest_corners(bounds: Bounds, water: shapely.Geometry) -> tuple[bool, bool]:
    """Choose the sides on which the scale bar, below, and the north arrow, above, hide less water.

    Returns:
        Whether the bar should be on the left, and whether the arrow should.
    """
    west, south, east, north = bounds
    dx = east - west
    dy = (north - south) * 0.12

    def wet(left: float, right: float, bottom: float) -> int:
        return round(100 * float(shapely.clip_by_rect(water, left, bottom, right, bottom + dy).area) / (dx * dy))

    return (
        wet(west, west + 0.3 * dx, south) <= wet(east - 0.3 * dx, east, south),
        wet(west, west + 0.1 * dx, north - dy) < wet(east - 0.1 * dx, east, north - dy),
    )


def scale_length(map_width_m: float) -> tuple[float, str]:
    """Return the longest round distance within a quarter of a map's width, in metres, and its label."""
    power = 10.0 ** math.floor(math.log10(map_width_m / 4))
    metres = power * max(step for step in (1, 2, 5) if step == 1 or step * power <= map_width_m / 4)
    return metres, f"{metres / 1000:g} km" if metres >= 1000 else f"{metres:g} m"
