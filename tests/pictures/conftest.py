"""Three small results that between them have everything a picture can show."""

import pytest
import shapely
from helpers import placed, points, scenario
from picture_helpers import MARKUP
from shapely import box

import geohyacinth as gh


def run(tmp_path_factory, plan):
    with gh.simulate(plan, tmp_path_factory.mktemp("pictures") / "result.nc", threads=1) as result:
        yield result


@pytest.fixture(scope="session")
def managed(tmp_path_factory):
    """100 m x 60 m, less an island of 100 m². Its north-west 40 m x 30 m is harvested on day 30, 31 December."""
    habitat = tmp_path_factory.mktemp("private-folder") / "features.gpkg"
    placed(box(90, 50, 100, 60)).to_file(habitat)
    harvest = {"kind": "removal", "efficacy": 1, "area": placed(box(0, 30, 40, 60)), "cost_per_hectare": 5000}
    spray = {"kind": "herbicide", "efficacy": 0.5, "area": placed(box(50, 50, 60, 60)), "cost_per_hectare": 1000}
    plan = scenario(
        box(0, 0, 100, 60).difference(box(60, 25, 70, 35)),
        days=90,
        title=MARKUP,
        releases=[{"adults": 2000, "every_days": 28, "points": points((20, 0.5), (50, 0.5))}],
        treatments=[harvest | {"dates": ["2026-12-31"]}, spray | {"dates": ["2027-01-05", "2027-02-05"]}],
        floods=[{"date": "2027-02-10", "share": 0.25, "area": placed(box(80, 0, 100, 20))}],
        seed_bank={"shore_strip": 2, "above_temperature": 20, "kg_per_m2_day": 0.001},
        open_ends=[{"stretch": placed(box(99, 30, 101, 40)), "loss_per_day": 0.1, "inflow_kg_per_m_day": 2}],
        habitat={"nutrient_factor": {"path": habitat, "value": 0.4}},
        flight={"share_per_day": 0.002, "group_size": 10, "mean_distance": 8, "above_temperature": 20},
        economics={"currency": "<b>R", "water_value_per_litre": 0.002, "cost_per_trip": 100},
        parameters={"allee_threshold": 2},
    )
    yield from run(tmp_path_factory, plan)


@pytest.fixture(scope="session")
def river(tmp_path_factory):
    """1.5 km long, with maps at 12 m. Each of three releases clears a hole far smaller than a cell of those."""
    water = shapely.LineString([(0, 0), (1000, 0), (1400, 300)]).buffer(20, cap_style="flat")
    releases = [{"adults": 3000, "points": points((200, 0), (600, 0), (1200, 150))}]
    plan = scenario(water, days=60, releases=releases, output={"cell_size": 12, "every_days": 20})
    yield from run(tmp_path_factory, plan)


@pytest.fixture(scope="session")
def bare(tmp_path_factory):
    """One day, no control and no dew point, on a triangle whose long side cuts through cells."""
    water = shapely.Polygon([(0, 0), (20, 0), (0, 10)])
    yield from run(tmp_path_factory, scenario(water, days=1, title="=1+1", climate={"temperature": 25}))
