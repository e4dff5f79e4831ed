"""Bare scenarios of the two spatial related models, for tests to add to."""

import numpy as np
import rasterio
import shapely
from helpers import EAST, NORTH, UTM, placed
from rasterio.transform import Affine

from geohyacinth import related


def raster(path, values, cell_size, corner=(0, 0), nodata=None, crs=UTM):
    """Write bands whose south-west corner lies at these local metres."""
    bands = np.asarray(values).reshape(-1, *np.shape(values)[-2:])
    count, height, width = bands.shape
    transform = Affine(cell_size, 0, EAST + corner[0], 0, -cell_size, NORTH + corner[1] + height * cell_size)
    with rasterio.open(path, "w", "GTiff", width, height, count, crs, transform, bands.dtype, nodata) as file:
        file.write(bands)
    return path


def at(x, y):
    return [EAST + x, NORTH + y]


def line(*xy):
    return placed(shapely.LineString(xy))


def frame(result, name, index=-1):
    """One map, and the local x and y of its cells."""
    data = result.dataset[name][index]
    return data.to_numpy().astype(float), *np.meshgrid(data.x - EAST, data.y - NORTH)


def still_animals(region, cell_size, days, **changes):
    """100 susceptible animals per km² that do nothing but what ``changes`` say. Two underscores stand for a dot."""
    sections = {
        "region": {"path": placed(region), "cell_size": cell_size},
        "time": {"start": "2027-01-01", "days": days},
        "susceptible": {"capacity_per_km2": 100, "growth": 0, "diffusion": 0},
        "infected": {"disease_mortality": 0, "diffusion": 0},
        "contagion": {"mean": 0},
        "output": {"every_days": days},
    }
    return related.epizootic(sections, changes={key.replace("__", "."): value for key, value in changes.items()})


def one_weed(columns, rows, years, matrix, **sections):
    """Stages a, b, c... on even land with 10 m cells; by default one a per m² everywhere."""
    return related.lattice(
        {
            "landscape": {"path": placed(shapely.box(0, 0, 10 * columns, 10 * rows)), "cell_size": 10},
            "time": {"start": "2027-01-01", "years": years},
            "species": [{"name": "weed", "stages": list("abcdef"[: len(matrix)]), "matrix": matrix}],
            "introductions": [{"stage": "a", "density": 1}],
        }
        | sections
    )
