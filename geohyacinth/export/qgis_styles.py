"""Styles that QGIS applies by itself: a ``.qml`` beside a GeoTIFF, and the table ``layer_styles`` in a GeoPackage."""

from collections.abc import Mapping
from pathlib import Path
from xml.etree.ElementTree import Element, SubElement, tostring

import numpy as np
import pyogrio
from matplotlib.colors import to_hex, to_rgb

from geohyacinth.common import replacing
from geohyacinth.plotting.style import INK, MARKS, OPEN_WATER, WEED, scale_of
from geohyacinth.storage.result_file import StoredRun

Stop = tuple[float, str, str]
"""A value, its colour and its label."""
_VERSION = "3.22.0"
_WATER: list[Stop] = [(0, OPEN_WATER, "land"), (1, OPEN_WATER, "water")]
_START_AND_END_FIELDS = "2"
"""QGIS's number for a layer whose features each hold their own dates."""


def _stops(result: StoredRun, field: str) -> list[Stop]:
    """The colours of the pictures and the report, the same on every date."""
    if field == "water_fraction":
        return _WATER
    scale = scale_of(result, field)
    colours, norm = scale.colours["cmap"], scale.colours["norm"]
    values = sorted({*scale.ticks, float(norm.vmax)})
    stops = [(value, to_hex(colours(norm(value))), f"{value:.3g}") for value in values]
    return [(0.999 * values[0], OPEN_WATER, scale.below), *stops] if scale.below else stops


def write_raster_style(result: StoredRun, field: str, path: Path) -> None:
    stops, style = _stops(result, field), Element("qgis", version=_VERSION, styleCategories="Symbology")
    limits = {"classificationMin": str(stops[0][0]), "classificationMax": str(stops[-1][0])}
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


def _symbol(name: str, kind: str) -> tuple[str, str, dict[str, str]]:
    """QGIS's names for the type and the class of the symbol, and its options."""
    colour = _rgba(MARKS[name].colour if name in MARKS else INK)
    if "Point" in kind:
        size = "1.2" if name == "releases" else "2"
        return "marker", "SimpleMarker", {"color": colour, "outline_color": _rgba("white"), "size": size}
    if "Line" in kind:
        return "line", "SimpleLine", {"line_color": colour, "line_width": "0.5"}
    if name == "mats":
        return "fill", "SimpleFill", {"color": _rgba(to_hex(WEED(0.75))), "outline_style": "no"}
    fill = "no" if name == "water" else "b_diagonal"
    return "fill", "SimpleFill", {"color": colour, "outline_color": colour, "style": fill}


def _vector_style(name: str, kind: str) -> str:
    style = Element("qgis", version=_VERSION, styleCategories="Symbology|Temporal")
    if name == "mats":  # so that the Temporal Controller shows one date at a time
        SubElement(style, "temporal", enabled="1", mode=_START_AND_END_FIELDS, startField="date", endField="until")
    symbol_type, symbol_class, options = _symbol(name, kind)
    symbols = SubElement(SubElement(style, "renderer-v2", type="singleSymbol"), "symbols")
    layer = SubElement(SubElement(symbols, "symbol", type=symbol_type, name="0"), "layer", {"class": symbol_class})
    listed = SubElement(layer, "Option", type="Map")
    for option, value in options.items():
        SubElement(listed, "Option", type="QString", name=option, value=value)
    return tostring(style, encoding="unicode")


def add_layer_styles(path: Path, kinds: Mapping[str, str]) -> None:
    """``kinds`` gives each layer's kind of shape, such as "Point"."""
    blank = ("f_table_catalog", "f_table_schema", "styleSLD", "description", "owner", "ui")
    columns = {name: np.full(len(kinds), "", object) for name in blank}
    columns["f_geometry_column"] = np.full(len(kinds), "geom", object)
    columns["update_time"] = np.full(len(kinds), np.datetime64("now", "ms"))
    columns |= dict.fromkeys(("f_table_name", "styleName"), np.array(list(kinds), object))
    columns["styleQML"] = np.array([_vector_style(name, kind) for name, kind in kinds.items()], object)
    columns["useAsDefault"] = np.ones(len(kinds), bool)
    pyogrio.raw.write(str(path), None, list(columns.values()), list(columns), layer="layer_styles", driver="GPKG")
