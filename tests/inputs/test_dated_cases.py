"""Small files in the layouts of public services, each of which was once misread or refused. The values are made up."""

from pathlib import Path

import numpy as np
import pytest
from input_helpers import observations_of, said
from pytest import approx

import geohyacinth as gh
from geohyacinth.climate.currents import velocity_in_netcdf, velocity_in_raster
from geohyacinth.climate.flow import daily_discharge
from geohyacinth.climate.weather import daily_weather
from geohyacinth.climate.wind import daily_wind
from geohyacinth.common import WarningLog, ignore_warning
from geohyacinth.geo.grid import Grid
from geohyacinth.geo.layers.outline import read_outline

CASES = Path(__file__).parents[1] / "cases"
POND = (31.857, -25.402)
CFS = 0.3048**3
KNOT = 1852 / 3600
DAY = np.arange(10)


def case(name, **changes):
    return gh.Scenario.from_file(CASES / name / "scenario.toml", changes), WarningLog(quiet=True)


def speed_and_bearing(east, north):
    return np.hypot(east, north), np.degrees(np.arctan2(east, north)) % 360


@pytest.mark.parametrize(
    ("name", "expected", "words"),
    [
        ("discharge-999999", (100 + 10 * DAY) * CFS, "no discharge for 1 day"),
        ("discharge-bom-value", 0.25 * DAY, "Water Course Discharge"),
        ("discharge-dws-daily", 2 + 0.25 * DAY, "no discharge for 1 day"),
        ("discharge-dws-points", 2 + 0.25 * DAY, ""),
        ("discharge-grdc", 15.25 + 0.125 * DAY, "no discharge for 1 day"),
        ("discharge-reverse-flow", (100 + 10 * DAY) * CFS * (DAY != 4), "2026-12-05 (-0.991 m³/s)"),
        ("discharge-usgs-flow-no-unit", 100 + 10 * DAY, "read as m³/s. That may be wrong. Set discharge.units"),
    ],
)
def test_a_gauges_file_gives_its_discharge(name, expected, words):
    scenario, notes = case(name)
    assert daily_discharge(scenario.current, scenario.time, notes) == approx(expected)
    assert words in said(notes) if words else not notes


def test_a_unit_can_be_set_on_a_discharge_that_is_given_as_a_bare_path():
    scenario, notes = case("discharge-usgs-flow-no-unit", **{"current.discharge.units": "cfs"})
    assert daily_discharge(scenario.current, scenario.time, notes) == approx((100 + 10 * DAY) * CFS)
    assert not notes


@pytest.mark.parametrize(
    ("name", "speed", "bearing", "words"),
    [
        ("wind-blowing-towards", 4, 315, ""),
        ("wind-era5-two-files", 4, 315, "nearest of several"),
        ("wind-iem-all-columns", 4, 315, ""),
        ("wind-iem-variable", 8 * KNOT * 2 / 3, 320, "taken as variable"),
        ("wind-isd", 4, 315, ""),
        ("wind-ndbc", 4, 315, ""),
        ("wind-tens-of-degrees", 2 * (np.cos(np.radians(5)) + np.cos(np.radians(15))), 315, ""),
    ],
)
def test_a_stations_file_gives_its_wind(name, speed, bearing, words):
    scenario, notes = case(name)
    wind = daily_wind(scenario.wind, scenario.climate, scenario.time, POND, notes)
    assert speed_and_bearing(*wind.known[0]) == approx((speed, bearing), abs=0.01)
    assert words in said(notes) if words else not notes


@pytest.mark.parametrize(
    ("name", "changes", "speed", "bearing"),
    [
        ("current-delft3d-damaged", {}, 0.0005, 90),
        ("current-delft3d-damaged", {"current.file.east": None, "current.file.north": None}, 0.0005, 90),
        ("current-grid-axes", {}, 0.0005, 30),
        ("current-raster-feet", {}, 0.001 * 0.3048, 90),
        ("current-sigma-layers", {}, 0.0005, 90),
    ],
)
def test_a_models_file_gives_its_current(name, changes, speed, bearing):
    scenario, notes = case(name, **changes)
    outline = read_outline(scenario.waterbody, ignore_warning)
    if name == "current-raster-feet":
        grid = Grid.build(outline.water, outline.crs, 20)
        velocity = velocity_in_raster(
            scenario.current.file, grid, grid.mesh.locate(np.array([2]), np.array([2])), notes
        )
    else:
        velocity = velocity_in_netcdf(
            scenario.current.file, np.array(outline.water.centroid.coords), outline.crs, notes
        )
    found_speed, found_bearing = speed_and_bearing(*velocity[0])
    assert found_speed == approx(speed, rel=1e-4)
    assert found_bearing == approx(bearing, abs=0.6)  # the north of the UTM grid is 0.5° from true north there
    assert not notes


def test_a_flow_beside_the_temperature_is_no_minimum():
    scenario, notes = case("weather-flow-column")
    weather = daily_weather(scenario.climate, scenario.time, POND, notes)
    assert (weather.maximum[:3].tolist(), weather.minimum) == ([29, 30, 28], None)


def test_two_bays_on_different_dates_are_named():
    scenario, notes = case("weather-two-bays")
    daily_weather(scenario.climate, scenario.time, POND, notes)
    assert '"Where" tells them apart (N. Bay, S. Bay)' in said(notes)


def test_a_gps_that_wanders_between_surveys_gives_one_place():
    found, notes = observations_of(CASES / "survey-kobo-location/surveys.csv", case("survey-kobo-location")[0])
    assert (list(found.day), list(found.cover)) == ([2, 7, 12, 17, 22, 27], [21, 25, 29, 34, 39, 45])
    assert not notes
