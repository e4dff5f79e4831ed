"""Stand-ins for what the field records leave out: outlines, winds and releases, each drawn at random."""

from typing import Any

import geopandas
import numpy as np
import shapely
from shapely.affinity import rotate, scale, translate

from geohyacinth.common import bundled
from geohyacinth.studies.validation.climates import PRETORIA

_UTM_ZONE, _ORIGIN = "EPSG:32613", (250_000, 2_740_000)
"""Near Culiacán. Only evaporation depends on the place, and no record is of that."""
_LAGOONS_APART_M = 12_000


def placed(shape: shapely.Geometry) -> geopandas.GeoDataFrame:
    """Put a shape that is drawn in metres around (0, 0) on the map, at an arbitrary place."""
    return geopandas.GeoDataFrame(geometry=[translate(shape, *_ORIGIN)], crs=_UTM_ZONE)


def lake(hectares: float, random: np.random.Generator) -> dict[str, Any]:
    """Draw the ``[waterbody]`` of a lake with bays, which is from round to five times as long as it is wide."""
    angle, lobes = np.linspace(0, 2 * np.pi, 120, endpoint=False), np.arange(2, 8)[:, None]
    waves = random.normal(0, 0.3 / lobes) * np.cos(lobes * angle + random.uniform(0, 2 * np.pi, lobes.shape))
    shape = shapely.Polygon(np.exp(waves.sum(axis=0))[:, None] * np.c_[np.cos(angle), np.sin(angle)])
    shape = rotate(scale(shape, random.uniform(1, 5), 1), random.uniform(0, 180))
    factor = np.sqrt(hectares * 1e4 / shape.area)
    return {"path": placed(scale(shape, factor, factor))}


def lagoons(hectares: float, count: int, random: np.random.Generator) -> list[shapely.Geometry]:
    """Return separate lakes with this area in all, too far apart for a weevil to fly between."""
    shapes = []
    for number in range(count):
        shape = lake(hectares / count, random)["path"].geometry[0]
        shapes.append(
            translate(
                shape, _LAGOONS_APART_M * (number % 3) - _ORIGIN[0], _LAGOONS_APART_M * (number // 3) - _ORIGIN[1]
            )
        )
    return shapes


def log_uniform(low: float, high: float, random: np.random.Generator) -> float:
    """Draw a figure of which only the order of magnitude can be guessed."""
    return float(low * (high / low) ** random.random())


def hartbeespoort(time: dict[str, Any], cover_pct: float, random: np.random.Generator) -> dict[str, Any]:
    """Return the sections of Hartbeespoort Dam, which is given the most cover that it has been seen to carry."""
    return {
        "waterbody": {"path": bundled("data") / "hartbeespoort" / "water.geojson"},
        "time": time,
        "climate": PRETORIA,
        "wind": wind(random),
        "infestation": {"cover_pct": cover_pct},
        "drift": {"max_cover_pct": 60},
    }


def river_line(length_m: float) -> shapely.LineString:
    """Return the centreline of a river that meanders eastward, and is a little longer than ``length_m``."""
    east = np.linspace(0, length_m, 400)
    return shapely.LineString(np.c_[east, 300 * np.sin(east / 900)])


def wind(random: np.random.Generator) -> dict[str, Any]:
    """Draw the ``[wind]`` of a record that gives none: 1 to 4 m/s, from any direction."""
    return {"speed": random.uniform(1, 4), "direction": random.uniform(0, 360)}


def release(adults: float, random: np.random.Generator) -> list[dict[str, Any]]:
    """Draw the ``[[releases]]`` of so many adults in all. They are made on the first day, at 2 to 10 places."""
    count = int(random.integers(2, 11))
    return [{"adults": round(adults / count), "count": count}]
