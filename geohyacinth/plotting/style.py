"""The colours that every picture shares. They differ in lightness too, so they hold for colour-blind readers."""

import math
from typing import Any, NamedTuple

from matplotlib.colors import LinearSegmentedColormap, Normalize, PowerNorm, SymLogNorm, to_hex
from matplotlib.ticker import MaxNLocator

from geohyacinth.analysis.phrases import agent_text, names_its_agents
from geohyacinth.storage.result_file import StoredRun
from geohyacinth.storage.variables import stocks_of

INK = "#26302b"
MUTED = "#66706b"
LAND = "#f1eee7"
OPEN_WATER = "#7fbde6"
SERIES = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000")
"""For curves: the palette of Okabe and Ito."""

WEED = LinearSegmentedColormap.from_list("weed", ["#fbfbd4", "#c9e49a", "#74bb70", "#2d8649", "#0d4d2d"])
INSECTS = LinearSegmentedColormap.from_list("insects", ["#fffdf7", "#fdc98a", "#f0783c", "#b5293c", "#4d0f3f"])


_INSECT_TICKS = (0, 0.01, 1, 100, 10_000)
_SOME_COVER = 0.05
"""A map of cover shows a cell with less than this share under mat as open water."""


class Mark(NamedTuple):
    """How one kind of shape is named in a legend, and its colour."""

    label: str
    colour: str


MARKS = {
    "accessible_shore": Mark("accessible shore", "#e69f00"),
    "open_ends": Mark("open end", "#0050b2"),
    "treated": Mark("treated area", "#7a3fb0"),
    "flooded": Mark("flood area", "#0072b2"),
    "seed_bank": Mark("seed bank", "#a8702f"),
    "booms": Mark("boom", "#000000"),
    "inflow": Mark("inflow", "#009e73"),
    "outflow": Mark("outflow", "#0050b2"),
    "release_points": Mark("release point", "#d81b60"),
}
"""How a site's shapes are drawn, by their names in ``Result.shapes``."""


def weed_colours(top: float, cover_threshold: float = 1.0) -> dict[str, Any]:
    """Return Matplotlib's ``cmap`` and ``norm`` for weed up to ``top``. Under ``cover_threshold`` it is open water."""
    return {
        "cmap": WEED.with_extremes(under=OPEN_WATER),
        "norm": Normalize(cover_threshold, max(top, 2 * cover_threshold)),
    }


class Scale(NamedTuple):
    """How one field of one result is coloured, the same on every date.

    Attributes:
        label: The field's name and unit.
        colours: Matplotlib's ``cmap`` and ``norm``.
        ticks: The values to mark on the colour bar.
        below: What a value under the scale means, if anything.
        exceeded: Whether some values lie above the scale.
    """

    label: str
    colours: dict[str, Any]
    ticks: list[float]
    below: str = ""
    """What lies under the scale."""
    exceeded: bool = False

    @property
    def ramp(self) -> list[str]:
        """Evenly spaced colours, for a gradient on a web page."""
        return [to_hex(self.colours["cmap"](step / 8)) for step in range(9)]

    @property
    def places(self) -> list[tuple[float, float]]:
        """Each tick, and how far along the ramp it stands, in per cent."""
        return [(tick, round(100 * float(self.colours["norm"](tick)), 1)) for tick in self.ticks]


def _rounded_down(value: float) -> float:
    power = 10.0 ** math.floor(math.log10(value))
    return math.floor(value / power) * power


def _ticks(low: float, high: float) -> list[float]:
    round_values = MaxNLocator(7, steps=[1, 2, 5, 10]).tick_values(0, high)
    return [low, *(float(tick) for tick in round_values if low + 0.1 * (high - low) < tick <= high * 1.0001)]


def _insects_label(result: StoredRun, field: str) -> str:
    """Name a mapped stock, with its agent unless the run has the weevil alone."""
    stock = next(stock for stock in stocks_of(result.summary) if stock.name == field)
    return f"{agent_text(stock.agent)} {stock.plural}" if names_its_agents(result.summary) else stock.plural


def _insects_scale(result: StoredRun, field: str, top: float) -> Scale:
    """Return the colours of a stage of an agent, from none up to ``top`` on a m²."""
    label = f"{_insects_label(result, field)} per m²"
    if result.summary["formulation"] == "field":
        # Insects multiply a millionfold before the collapse. Only logarithms show them in the years until then.
        norm = SymLogNorm(_INSECT_TICKS[1], vmin=0, vmax=top)
        ticks = [tick for tick in _INSECT_TICKS if tick < top / 10]
        return Scale(label, {"cmap": INSECTS, "norm": norm}, [*ticks, _rounded_down(top)])
    # The scale goes by square roots, or the crowd at a release point would hide the colony around it.
    ticks = [0, *(_rounded_down(top * share) for share in (1 / 12, 1 / 3, 1))]
    return Scale(label, {"cmap": INSECTS, "norm": PowerNorm(0.5, 0, top)}, ticks)


def scale_of(result: StoredRun, field: str) -> Scale:
    """Return the colours of a mapped field: biomass, cover, or a stage of an agent."""
    highest = float(result.dataset[field].attrs["actual_range"][1])
    if field == "cover":
        return Scale("share of the water under mat", weed_colours(1, _SOME_COVER), [_SOME_COVER, 0.5, 1], "open water")
    if field != "biomass":
        return _insects_scale(result, field, max(highest, 1))
    parameters = result.scenario["parameters"]
    least = parameters["cover_threshold"]
    uneven = "carrying_capacity" in result.scenario.get("habitat", {})
    colours = weed_colours(highest if uneven else parameters["carrying_capacity"], least)
    top = colours["norm"].vmax
    return Scale("water hyacinth (kg/m²)", colours, _ticks(least, top), "open water", highest > 1.01 * top)
