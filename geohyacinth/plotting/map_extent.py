"""A map's extent and scale bar, in metres, whether Matplotlib or a browser draws it."""

import math
from collections.abc import Sequence

import shapely

Bounds = tuple[float, float, float, float]
"""West, south, east and north."""


def padded(bounds: Sequence[float]) -> Bounds:
    """With a margin, and wide and tall enough to hold a scale bar and a north arrow however thin the water is."""
    west, south, east, north = bounds
    longest = max(east - west, north - south)
    dx = max(0.05 * longest, (0.4 * longest - (east - west)) / 2)
    dy = max(0.05 * longest, (0.3 * longest - (north - south)) / 2)
    below = max(dy, 0.07 * longest, 0.13 * (north - south))  # the scale bar lies here, clear of the water
    return west - dx, south - below, east + dx, north + dy


def fitted(bounds: Bounds, aspect: float) -> Bounds:
    """Widened or heightened about the centre until height / width is ``aspect``."""
    west, south, east, north = bounds
    dx = max((north - south) / aspect - (east - west), 0) / 2
    dy = max((east - west) * aspect - (north - south), 0) / 2
    return west - dx, south - dy, east + dx, north + dy


def is_dry(bounds: Bounds, water: shapely.Geometry, *, left: bool, top: bool) -> bool:
    """Whether a scale bar in this corner would lie on land."""
    west, south, east, north = bounds
    dx, dy = 0.3 * (east - west), 0.1 * (north - south)
    x, y = west if left else east - dx, north - dy if top else south
    return bool(shapely.clip_by_rect(water, x, y, x + dx, y + dy).is_empty)


def emptiest_corners(bounds: Bounds, water: shapely.Geometry) -> tuple[bool, bool]:
    """Whether the scale bar (below) and the north arrow (above) cover less water on the left than on the right."""
    west, south, east, north = bounds
    dx, dy = (east - west), (north - south) * 0.12

    def wet(left: float, right: float, bottom: float) -> int:
        return round(100 * float(shapely.clip_by_rect(water, left, bottom, right, bottom + dy).area) / (dx * dy))

    return (
        wet(west, west + 0.3 * dx, south) <= wet(east - 0.3 * dx, east, south),
        wet(west, west + 0.1 * dx, north - dy) < wet(east - 0.1 * dx, east, north - dy),
    )


def scale_length(map_width_m: float) -> tuple[float, str]:
    """The longest round distance within a quarter of the map's width, and its label."""
    power = 10.0 ** math.floor(math.log10(map_width_m / 4))
    metres = power * max(step for step in (1, 2, 5) if step == 1 or step * power <= map_width_m / 4)
    return metres, f"{metres / 1000:g} km" if metres >= 1000 else f"{metres:g} m"
