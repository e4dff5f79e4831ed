"""The parameters for the weed on the first day."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import QgsProcessingParameterEnum, QgsProcessingParameterNumber, QgsProcessingParameterRasterLayer

from .. import compat
from ..errors import PluginError
from .base import Algorithm
from .inputs import Inputs
from .parameters import folder, number, shapes

FIELDS = {
    "infestation.cover_pct": "COVER_PCT",
    "infestation.values": "COVER_VALUES",
    "infestation.threshold": "NDVI_THRESHOLD",
}
_RASTER_VALUES = {
    "cover from 0 to 1": "cover",
    "cover in percent": "percent",
    "biomass in kg/m²": "biomass",
    "NDVI": "ndvi",
    "a satellite scene, with named red and near-infrared bands": None,
}


def add_share(algorithm: Algorithm) -> None:
    """Add the weed as a percentage of the water."""
    algorithm.add(
        number("COVER_PCT", "Weed at the start (% of the water)", None, 0, most=100),
        "Left empty, the whole water is covered, unless you give a map or a satellite scene under Advanced Parameters.",
    )


def add_maps(algorithm: Algorithm) -> None:
    """Add the weed as polygons, a raster or a scene, all as advanced parameters."""
    for parameter, explanation in (
        (shapes("MATS", "Mats of weed at the start", compat.POLYGONS), "The rest of the water starts open."),
        (
            QgsProcessingParameterRasterLayer("COVER", "Or a raster of weed at the start", optional=True),
            "A map of cover, an index, or a satellite scene in one file.",
        ),
        (
            QgsProcessingParameterEnum("COVER_VALUES", "That raster holds", list(_RASTER_VALUES), defaultValue=0),
            "Of all but a scene, the first band is used.",
        ),
        (
            folder("SCENE", "Or the folder of a satellite scene"),
            "A Sentinel-2 or Landsat scene, unpacked, with its bands under the names that they came with.",
        ),
        (
            QgsProcessingParameterNumber("NDVI_THRESHOLD", "NDVI from which it is weed", compat.DOUBLE, optional=True),
            "For NDVI or a scene. The log gives the threshold that was used.",
        ),
    ):
        algorithm.add(parameter, explanation, advanced=True)


def infestation(inputs: Inputs) -> dict[str, Any]:
    """Return the keys of ``[infestation]``, or raise ``PluginError`` if the weed is given in several ways."""
    share = inputs.read("Double", "COVER_PCT")
    scene = inputs.read("File", "SCENE")
    mats = inputs.layer("MATS")
    raster = inputs.read("RasterLayer", "COVER")
    if sum(way is not None for way in (share, scene, mats, raster)) > 1:
        raise PluginError("Give the weed at the start in one way only: a percentage, mats, a raster or a scene.")
    keys = {"cover_pct": share, "path": mats, "threshold": inputs.read("Double", "NDVI_THRESHOLD")}
    if scene:
        keys["path"] = Path(scene).resolve()
    elif raster:
        if not Path(raster.source()).is_file():
            raise PluginError(f"{raster.name()} is not a plain file. Export it as a GeoTIFF, and choose that.")
        keys["path"] = Path(raster.source()).resolve()
        keys["values"] = list(_RASTER_VALUES.values())[inputs.read("Enum", "COVER_VALUES") or 0]
    elif keys["threshold"] is not None:
        raise PluginError("An NDVI threshold needs a raster or a satellite scene. Give one, or clear the threshold.")
    return keys
