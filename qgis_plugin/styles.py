"""Colours and symbols. A field's ramp is the same on every date, so a change of colour is a change on the water."""

from __future__ import annotations

import math
from typing import Iterable, NamedTuple

from qgis.core import (
    QgsColorRampLegendNodeSettings,
    QgsColorRampShader,
    QgsFillSymbol,
    QgsLineSymbol,
    QgsMarkerSymbol,
    QgsRasterLayer,
    QgsRasterShader,
    QgsSingleBandPseudoColorRenderer,
    QgsSymbol,
    QgsVectorLayer,
    QgsWkbTypes,
)
from qgis.PyQt.QtGui import QColor

from .result_file import ResultFile, Variable

_OPEN_WATER = "#7fbde6"
_WEED = ("#fbfbd4", "#c9e49a", "#74bb70", "#2d8649", "#0d4d2d")
_CHANCE = ("#f7f4e9", "#c7e9b4", "#41b6c4", "#2c7fb8", "#253494")
_OTHER = ("#fffdf0", "#fdc98a", "#f0783c", "#b5293c", "#4d0f3f")
_INSECTS = (
    ("#ffffb2", "#fecc5c", "#fd8d3c", "#d94701"),
    ("#feebe2", "#fbb4b9", "#f768a1", "#ae017e"),
    ("#f2e5f7", "#c994c7", "#9e4fb5", "#54278f"),
    ("#fee5d9", "#fcae91", "#fb6a4a", "#a50f15"),
    ("#f6e8c3", "#dfc27d", "#bf812d", "#543005"),
    ("#f0f0f0", "#bdbdbd", "#737373", "#252525"),
)
"""The stocks of a run take these ramps in turn. None is green or blue, which are the weed and the water."""
SHARES = ("cover", "time_covered", "chance_clear")
"""The fields that a file holds from 0 to 1, and that are shown in percent."""

SHAPES = {
    "release_points": ("Release points", "#d81b60"),
    "releases_made": ("Where releases were made", "#222222"),
    "booms": ("Booms", "#000000"),
    "inflow": ("Inflow", "#009e73"),
    "outflow": ("Outflow", "#0050b2"),
    "open_ends": ("Open ends", "#0050b2"),
    "accessible_shore": ("Accessible shore", "#e69f00"),
    "treated": ("Treated area", "#7a3fb0"),
    "flooded": ("Flood area", "#0072b2"),
    "seed_bank": ("Seed bank", "#a8702f"),
    "water": ("Edge of the water", "#26302b"),
    "region": ("Study area", "#26302b"),
}
"""The name and the colour of each kind of shape, from the top of the map down."""
HIDDEN_SHAPES = ("releases_made", "flooded", "seed_bank")


class Stop(NamedTuple):
    """One colour of a ramp, with the value that it stands for and its line in the legend."""

    value: float
    colour: str
    label: str


def number_text(value: float) -> str:
    """Return a number to three figures, or whole from 100 up."""
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"


def _rounded_up(value: float) -> float:
    """Round up to two figures, forgiving float32's last digit: 70.00001 is 70."""
    if not value:
        return 0.0
    step = 10 ** (math.floor(math.log10(value)) - 1)
    return math.ceil(value / step - 1e-3) * step


def _quarters(low: float, high: float) -> list[float]:
    return [low + (high - low) * i / 4 for i in range(5)]


def ramp(field: Variable, result: ResultFile) -> list[Stop]:
    """Return the colours of one of a result's fields, from its lowest value to its highest."""

    def stops(values: Iterable[float], colours: Iterable[str]) -> list[Stop]:
        return [Stop(v, colour, f"{number_text(v)} {field.unit}".strip()) for v, colour in zip(values, colours)]

    if result.kind == "ensemble" and field.name.startswith("chance"):
        return [Stop(chance, colour, f"{chance:.0%}") for chance, colour in zip(_quarters(0, 1), _CHANCE)]
    if field.name in SHARES:
        shares = (0.01, 0.25, 0.5, 0.75, 1)
        return [Stop(0, _OPEN_WATER, "open water"), *(Stop(v, c, f"{v:.0%} covered") for v, c in zip(shares, _WEED))]
    low, high = (value if math.isfinite(value) else 0 for value in field.attributes.get("actual_range", (0, 1)))
    low = -_rounded_up(max(-low, 0))
    high = _rounded_up(max(high, 0)) or 1
    if result.kind == "hyacinth" and field.name == "biomass":
        cover = result.scenario.get("parameters", {}).get("cover_threshold") or 1
        open_water = Stop(cover * 0.999 - 1e-9, _OPEN_WATER, "open water")
        return [open_water, *stops([cover, *_quarters(0, max(high, 5 * cover))[1:]], _WEED)]
    if result.kind == "hyacinth" and field.name in result.stocks:
        # On still mats, densities fall a hundredfold within metres of a release. In the field model they rise a
        # millionfold over the years. Where there are none, the weed shows through.
        shares = (1e-6, 1e-4, 1e-2, 1) if result.summary["formulation"] == "field" else (0.01, 0.1, 0.3, 1)
        colours = _INSECTS[result.stocks.index(field.name) % len(_INSECTS)]
        return stops((0, *(high * share for share in shares)), (f"#00{colours[0][1:]}", *colours))
    if result.kind == "lattice":  # a spreading population spans many powers of ten
        return stops((0, high / 1000, high / 100, high / 10, high), _OTHER)
    return stops(_quarters(low, high), _OTHER)


def colour_raster(layer: QgsRasterLayer, band: int, stops: list[Stop]) -> None:
    """Draw one band of a layer, counted from 1, with a ramp."""
    low = stops[0].value
    high = stops[-1].value
    colours = QgsColorRampShader(low, high)
    colours.setColorRampItemList(
        [QgsColorRampShader.ColorRampItem(stop.value, QColor(stop.colour), stop.label) for stop in stops]
    )
    legend = QgsColorRampLegendNodeSettings()
    legend.setUseContinuousLegend(False)  # a continuous one labels only its ends, which hides uneven steps
    colours.setLegendSettings(legend)
    shader = QgsRasterShader(low, high)
    shader.setRasterShaderFunction(colours)
    renderer = QgsSingleBandPseudoColorRenderer(layer.dataProvider(), band)
    renderer.setClassificationMin(low)
    renderer.setClassificationMax(high)
    renderer.setShader(shader)
    layer.setRenderer(renderer)


def shape_symbol(layer: QgsVectorLayer, name: str) -> QgsSymbol:
    """Return the symbol for a layer that holds the shapes of this name, such as "booms"."""
    colour = SHAPES[name][1] if name in SHAPES else "#0050b2"
    kind = QgsWkbTypes.displayString(layer.wkbType())
    if "Point" in kind:
        size = "1.2" if name == "releases_made" else "2"
        return QgsMarkerSymbol.createSimple({"color": colour, "outline_color": "white", "size": size})
    if "Line" in kind:
        return QgsLineSymbol.createSimple({"color": colour, "width": "0.9" if name == "booms" else "0.5"})
    fill = "no" if name in ("water", "region") else "b_diagonal"
    return QgsFillSymbol.createSimple({"style": fill, "color": colour, "outline_color": colour})


def colour_shapes(layer: QgsVectorLayer, name: str) -> None:
    """Give a layer the label and the symbol of the shapes of this name."""
    layer.setName(SHAPES[name][0] if name in SHAPES else name.replace("_", " ").capitalize())
    layer.renderer().setSymbol(shape_symbol(layer, name))
