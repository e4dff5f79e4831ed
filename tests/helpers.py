"""Small waters, scenarios and runs that many tests share."""

import os
import subprocess
import sys
from pathlib import Path

import geopandas
import numpy as np
import pytest
import shapely
from pyproj import CRS
from shapely.affinity import translate

import geohyacinth as gh
from geohyacinth.common import WarningLog
from geohyacinth.geo.grid import Grid
from geohyacinth.run.outcome import run_totals
from geohyacinth.run.setup import prepare

REPOSITORY = Path(__file__).parent.parent
SHARED = REPOSITORY.parent / "shared"
REFERENCE = Path(__file__).parent / "reference"
needs_shared = pytest.mark.usefixtures("shared_data")

UTM = CRS.from_epsg(32734)
EAST, NORTH = 284_000, 6_235_000
"""A place in Cape Town, at 34° S."""


def missing(what, kind="programs"):
    """Skip a test for want of "data" or "programs". In CI fail it, unless MAY_LACK names that kind."""
    must_have = os.environ.get("CI") == "true" and kind not in os.environ.get("MAY_LACK", "").split(",")
    (pytest.fail if must_have else pytest.skip)(what)


def placed(*shapes, **columns):
    """Shapes given in local metres, as features in Cape Town."""
    return geopandas.GeoDataFrame(columns, geometry=[translate(shape, EAST, NORTH) for shape in shapes], crs=UTM)


def points(*xy, **columns):
    return placed(*shapely.points(xy), **columns)


def local(features):
    """The local coordinates of points."""
    return shapely.get_coordinates(features.geometry.to_numpy()) - (EAST, NORTH)


def grid_of(shape, cell_size=1.0):
    return Grid.build(shape, UTM, cell_size)


def scenario(water=None, days=90, **sections):
    """By default a 40 m x 20 m rectangle at 30 °C with no releases."""
    water = placed(shapely.box(0, 0, 40, 20) if water is None else water)
    return gh.Scenario(
        **{
            "waterbody": {"path": water, "cell_size": sections.pop("cell_size", 1)},
            "time": {"start": "2026-12-01", "days": days},
            "climate": {"temperature": 30, "dew_point": 13, "elevation": 42},
        }
        | sections
    )


def outcome_of(scenario):
    """Totals, releases and summary, without writing a file."""
    return run_totals(prepare(scenario, notes := WarningLog()), notes)


def dense(mesh, field):
    """A field over the mesh's bounding box, 0 on land."""
    cells = mesh.locate_all()
    return np.where(mesh.fraction.at(*cells) > 0, field.at(*cells), 0)


def command(*arguments, cwd, **options):
    """Run the command line in a process of its own."""
    line = [sys.executable, "-m", "geohyacinth", *map(str, arguments)]
    return subprocess.run(line, cwd=cwd, capture_output=True, text=True, check=False, **options)
