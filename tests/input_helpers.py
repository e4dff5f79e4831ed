"""Shapes of known size, saved in the ways that people save them."""

import zipfile

import numpy as np
import pytest
import rasterio
import shapely
from helpers import EAST, NORTH, UTM, placed
from rasterio.transform import Affine

import geohyacinth as gh
from geohyacinth.cli import main
from geohyacinth.common import WarningLog
from geohyacinth.run.site import load_site
from geohyacinth.studies.calibration.observations import find_sources, read_observations

DAM = shapely.Polygon([(0, 0), (200, 0), (200, 100), (0, 100)], [[(20, 20), (40, 20), (40, 40), (20, 40)]])
DAM_M2 = 200 * 100 - 20 * 20
POND = shapely.box(300, 0, 330, 30)


def two_waters(**columns):
    return placed(DAM, POND, **(columns or {"name": ["Voëlvlei", "Pond"]}))


def saved(features, path, **options):
    features.to_file(path, **options)
    return path


def zipped(path, files, folder=""):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for file in files:
            archive.write(file, folder + file.name)
    return path


def assert_is_the_dam(lake):
    """In Cape Town, to a metre, and of the right size: UTM and Lo differ in area by 0.04% there."""
    assert lake.area_m2 == pytest.approx(DAM_M2, rel=1e-3)
    west, south, *_ = lake.to_geodataframe().to_crs(UTM).total_bounds
    assert (west, south) == pytest.approx((EAST, NORTH), abs=1)


def refusal(path, **keys):
    with pytest.raises(gh.InputError) as error:
        gh.Waterbody.from_file(path, **keys)
    return str(error.value)


def said(notes):
    return " ".join(notes)


def raster(path, values, size=10, west=EAST, north=NORTH + 20, crs=UTM, dtype="float32", **options):
    """By default its corner is that of the 40 m x 20 m water of ``helpers.scenario``."""
    values = np.array(values, dtype, ndmin=3)
    count, height, width = values.shape
    place = {"transform": Affine(size, 0, west, 0, -size, north), "crs": crs}
    with rasterio.open(path, "w", "GTiff", width, height, count, dtype=dtype, **(place | options)) as file:
        file.write(values)
    return path


def in_process(capsys, *arguments):
    """The exit code, standard output and standard error of a command."""
    with pytest.raises(SystemExit) as stop:
        main([str(argument) for argument in arguments])
    return (stop.value.code, *capsys.readouterr())


def observations_of(observed, site):
    """What ``calibrate`` would fit to, and the log of its reading."""
    notes = WarningLog()
    return read_observations(find_sources(observed, notes), load_site(site, WarningLog()).grid, site.time, notes), notes
