"""Colours and symbols. A field's ramp is the same on every date, so a change of colour is a change on the water."""

from __future__ import annotations

import math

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
)
from qgis.PyQt.QtGui import QColor

from .result_file import Variable

_WEED = ("#cfe8f7", "#d9e8a3", "#6aa84f", "#1b5e20")
_CHANCE = ("#f7f4e9", "#c7e9b4", "#41b6c4", "#2c7fb8", "#253494")
_OTHER = ("#fde725", "#5ec962", "#21918c", "#3b528b", "#440154")
_WEEVILS = {
    "young_larvae": ("#ffffb2", "#fecc5c", "#fd8d3c", "#d94701"),
    "old_larvae": ("#fee5d9", "#fc9272", "#ef3b2c", "#99000d"),
    "adults": ("#f2e5f7", "#c994c7", "#9e4fb5", "#54278f"),
}


def _rounded_up(value: float) -> float:
    """To two figures, forgiving float32's last digit: 70.00001 is 70."""
    if not value:
        return 0.0
    step = 10 ** (math.floor(math.log10(abs(value))) - 1)
    return math.ceil(value / step - 1e-3) * step


def _evenly(low: float, high: float, colours: tuple[str, ...]) -> list[tuple[float, str]]:
    return [(low + (high - low) * i / (len(colours) - 1), colour) for i, colour in enumerate(colours)]


def ramp(field: Variable, kind: str) -> list[tuple[float, str]]:
    """Rising values and their colours."""
    if kind == "ensemble" and not field.unit:
        return _evenly(0, 1, _CHANCE)
    low, high = (value if math.isfinite(value) else 0 for value in field.attributes.get("actual_range", (0, 1)))
    low, high = -_rounded_up(-min(low, 0)), _rounded_up(high) if high > 0 else 1
    if field.name.startswith("biomass"):
        return list(zip((0, high / 10, high / 2, high), _WEED))
    if kind == "hyacinth" and field.name in _WEEVILS:
        # Densities fall a thousandfold within metres of a release. Where there are none, the weed shows through.
        colours = _WEEVILS[field.name]
        return [(0, f"#00{colours[0][1:]}"), *zip((high / 1000, high / 100, high / 10, high), colours)]
    return _evenly(low, high, _OTHER)


def number_text(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"


def colour_raster(layer: QgsRasterLayer, band: int, stops: list[tuple[float, str]], unit: str) -> None:
    low, high = stops[0][0], stops[-1][0]
    colours = QgsColorRampShader(low, high)
    colours.setColorRampItemList(
        [
            QgsColorRampShader.ColorRampItem(value, QColor(colour), f"{number_text(value)} {unit}".strip())
            for value, colour in stops
        ]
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


SHAPE_STYLES = {
    "release_points": ("Release points", QgsMarkerSymbol, {"color": "#c2185b", "outline_color": "white", "size": "2"}),
    "releases_made": (
        "Where releases were made",
        QgsMarkerSymbol,
        {"color": "white", "outline_color": "#c2185b", "size": "1.4"},
    ),
    "accessible_shore": ("Accessible shore", QgsLineSymbol, {"color": "#e69f00", "width": "0.5"}),
    "treated": ("Treated area", QgsFillSymbol, {"style": "b_diagonal", "color": "#d55e00", "outline_color": "#d55e00"}),
    "water": ("Edge of the water", QgsFillSymbol, {"style": "no", "outline_color": "#333333", "outline_width": "0.2"}),
}


def symbol(shape: str) -> QgsSymbol:
    _, kind, properties = SHAPE_STYLES[shape]
    return kind.createSimple(properties)
