"""The colours that every picture shares. They differ in lightness too, so they hold for colour-blind readers."""

from typing import Any, NamedTuple

from matplotlib.colors import LinearSegmentedColormap, Normalize

INK = "#26302b"
MUTED = "#66706b"
LAND = "#f1eee7"
OPEN_WATER = "#7fbde6"
SERIES = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000")
"""For curves: the palette of Okabe and Ito."""

WEED = LinearSegmentedColormap.from_list("weed", ["#fbfbd4", "#c9e49a", "#74bb70", "#2d8649", "#0d4d2d"])
INSECTS = LinearSegmentedColormap.from_list("insects", ["#fffdf7", "#fdc98a", "#f0783c", "#b5293c", "#4d0f3f"])


class Mark(NamedTuple):
    label: str
    colour: str


MARKS = {
    "accessible_shore": Mark("accessible shore", "#e69f00"),
    "open_ends": Mark("open end", "#0050b2"),
    "treated": Mark("treated area", "#7a3fb0"),
    "flooded": Mark("flood area", "#0072b2"),
    "seed_bank": Mark("seed bank", "#a8702f"),
    "release_points": Mark("release point", "#d81b60"),
}
"""How a site's shapes are drawn, by their names in ``Result.shapes``."""


def weed_colours(top: float, cover_threshold: float = 1.0) -> dict[str, Any]:
    """``cmap`` and ``norm`` for biomass up to ``top``. Too little weed to cover the surface shows as open water."""
    return {
        "cmap": WEED.with_extremes(under=OPEN_WATER),
        "norm": Normalize(cover_threshold, max(top, 2 * cover_threshold)),
    }
