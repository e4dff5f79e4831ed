"""Styles that QGIS applies by itself: a ``.qml`` beside a GeoTIFF, and the table ``layer_styles`` in a GeoPackage."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple
from xml.etree.ElementTree import Element, SubElement, tostring

import numpy as np
import pyogrio
from matplotlib.colors import to_hex, to_rgb

from geohyacinth.analysis.phrases import agent_text
from geohyacinth.common import replacing
from geohyacinth.plotting.style import INK, MARKS, OPEN_WATER, SERIES, WEED, scale_of
from geohyacinth.storage.result_file import StoredRun


class Stop(NamedTuple):
    """One step of a raster's colour ramp."""

    value: float
    colour: str
    label: str


_VERSION = "3.22.0"
_WATER = [Stop(0, OPEN_WATER, "land"), Stop(1, OPEN_WATER, "water")]
_START_AND_END_FIELDS = "2"
"""QGIS's number for a layer whose features each hold their own dates."""


def _stops(result: StoredRun, field: str) -> list[Stop]:
    """Return the colours that the pictures and the report give a field, which are the same on every date."""
    if field == "water_fraction":
        return _WATER
    scale = scale_of(result, field)
    colours = scale.colours["cmap"]
    norm = scale.colours["norm"]
    values = sorted({*scale.ticks, float(norm.vmax)})
    stops = [Stop(value, to_hex(colours(norm(value))), f"{value:.3g}") for value in values]
    return [Stop(0.999 * values[0], OPEN_WATER, scale.below), *stops] if scale.below else stops


def write_raster_style(result: StoredRun, field: str, path: Path) -> None:
    """Write the ``.qml`` file at ``path``, by which QGIS colours a GeoTIFF of this field."""
    stops = _stops(result, field)
    style = Element("qgis", version=_VERSION, styleCategories="Symbology")
    limits = {"classificationMin": str(stops[0].value), "classificationMax": str(stops[-1].value)}
    renderer = SubElement(SubElement(style, "pipe"), "rasterrenderer", limits, type="singlebandpseudocolor", band="1")
    ramp = SubElement(SubElement(renderer, "rastershader"), "colorrampshader", colorRampType="INTERPOLATED")
    for value, colour, label in stops:
        alpha = "0" if label == "land" else "255"
        SubElement(ramp, "item", value=str(value), color=colour, label=label, alpha=alpha)
    SubElement(ramp, "rampLegendSettings", useContinuousLegend="0")
    with replacing(path) as temporary:
        temporary.write_bytes(tostring(style))


def _rgba(colour: str, alpha: int = 255) -> str:
    return ",".join([*(str(round(255 * part)) for part in to_rgb(colour)), str(alpha)])


def _add_symbol(symbols: Element, number: int, layer: str, kind: str, colour: str) -> None:
    """Add the symbol for a layer with this ``kind`` of shape, under QGIS's names for its type, class and options."""
    if "Point" in kind:
        symbol_type = "marker"
        options = {"color": _rgba(colour), "outline_color": _rgba("white")}
        options["size"] = "1.2" if layer == "releases" else "2"
    elif "Line" in kind:
        symbol_type = "line"
        options = {"line_color": _rgba(colour), "line_width": "0.5"}
    elif layer == "mats":
        symbol_type = "fill"
        options = {"color": _rgba(to_hex(WEED(0.75))), "outline_style": "no"}
    else:
        symbol_type = "fill"
        options = {"color": _rgba(colour), "outline_color": _rgba(colour)}
        options["style"] = "no" if layer == "water" else "b_diagonal"
    symbol = SubElement(symbols, "symbol", type=symbol_type, name=str(number))
    symbol_layer = SubElement(symbol, "layer", {"class": f"Simple{symbol_type.capitalize()}"})
    listed = SubElement(symbol_layer, "Option", type="Map")
    for option, value in options.items():
        SubElement(listed, "Option", type="QString", name=option, value=value)


def _add_renderer_by_agent(style: Element, agents: Sequence[str]) -> None:
    """Give the releases of each agent a colour and a line in the legend."""
    renderer = SubElement(style, "renderer-v2", type="categorizedSymbol", attr="agent")
    categories = SubElement(renderer, "categories")
    symbols = SubElement(renderer, "symbols")
    for number, agent in enumerate(agents):
        SubElement(categories, "category", value=agent, label=agent_text(agent), symbol=str(number), render="true")
        _add_symbol(symbols, number, "releases", "Point", SERIES[number % len(SERIES)])


def _vector_style(layer: str, kind: str, agents: Sequence[str]) -> str:
    style = Element("qgis", version=_VERSION, styleCategories="Symbology|Temporal")
    if layer == "mats":  # so that the Temporal Controller shows one date at a time
        SubElement(style, "temporal", enabled="1", mode=_START_AND_END_FIELDS, startField="date", endField="until")
    if layer == "releases" and len(agents) > 1:
        _add_renderer_by_agent(style, agents)
    else:
        symbols = SubElement(SubElement(style, "renderer-v2", type="singleSymbol"), "symbols")
        _add_symbol(symbols, 0, layer, kind, MARKS[layer].colour if layer in MARKS else INK)
    return tostring(style, encoding="unicode")


def add_layer_styles(path: Path, kinds: Mapping[str, str], agents: Sequence[str] = ()) -> None:
    """Store a default style for each layer in a GeoPackage.

    Args:
        path: The GeoPackage, which has its layers already.
        kinds: The kind of shape in each layer, such as "Point", by the layer's name.
        agents: The agents in the layer of releases. If there are several, each gets its own colour.
    """
    blank = ("f_table_catalog", "f_table_schema", "styleSLD", "description", "owner", "ui")
    columns = {name: np.full(len(kinds), "", object) for name in blank}
    columns["f_geometry_column"] = np.full(len(kinds), "geom", object)
    columns["update_time"] = np.full(len(kinds), np.datetime64("now", "ms"))
    columns |= dict.fromkeys(("f_table_name", "styleName"), np.array(list(kinds), object))
    columns["styleQML"] = np.array([_vector_style(layer, kind, agents) for layer, kind in kinds.items()], object)
    columns["useAsDefault"] = np.ones(len(kinds), bool)
    pyogrio.raw.write(str(path), None, list(columns.values()), list(columns), layer="layer_styles", driver="GPKG")
