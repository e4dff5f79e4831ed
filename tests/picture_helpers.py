"""Reading pictures as a viewer would."""

import numpy as np
from helpers import EAST, NORTH
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import to_rgb

from geohyacinth.plotting.style import LAND, OPEN_WATER, WEED

MARKUP = '</title></script><img src=x onerror="document.title=1"> $x_$ {{7*7}} & Ōhau'
_MEANINGS = {"land": LAND, "open": OPEN_WATER, "weed": WEED(1.0), "thin weed": WEED(0.2)}


def meaning_of(pixel):
    """What a colour stands for, if it is near one that has a meaning."""
    gaps = {name: np.abs(255 * np.array(to_rgb(colour)) - pixel[:3]).max() for name, colour in _MEANINGS.items()}
    nearest = min(gaps, key=gaps.get)
    return nearest if gaps[nearest] < 20 else None


def seen(figure, *places, panel=0):
    """What a map shows at these places, given in local metres."""
    (canvas := FigureCanvasAgg(figure)).draw()
    pixels = np.asarray(canvas.buffer_rgba())
    xy = figure.axes[panel].transData.transform(np.add(places, (EAST, NORTH))).astype(int)
    return [meaning_of(pixels[-1 - y, x]) for x, y in xy]
