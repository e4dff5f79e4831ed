"""The tiled engine against its NumPy twin, and against itself on other thread counts."""

import numba
import numpy as np
import pytest
import shapely
from helpers import dense, placed, points, scenario
from twin_state import run_twin

from geohyacinth.common import WarningLog
from geohyacinth.engine.still import tiled
from geohyacinth.engine.still.scheme import TRACE
from geohyacinth.engine.still.tiled import TiledEngine
from geohyacinth.engine.still.twin import Twin
from geohyacinth.run.engines import all_events
from geohyacinth.run.setup import prepare


def assert_twins(case):
    setup = prepare(case, WarningLog(quiet=True))
    engine, twin = TiledEngine(setup.problem), Twin(setup.problem)
    ours, twins = (engine.run(all_events(setup)), run_twin(twin, all_events(setup)))
    cells = {"biomass": twin.weed, "young_larvae": twin.young, "old_larvae": twin.old, "adults": twin.adults}
    for name, field in engine.fields().items():
        expected = np.where(twin.fraction > 0, cells[name], 0)
        slack = 1e-3 * expected.max() + 5 * TRACE  # traces wait at the edge of a sleeping tile
        np.testing.assert_allclose(dense(engine.mesh, field), expected, rtol=0, atol=slack, err_msg=name)
    for name in ("biomass", "young_larvae", "old_larvae", "adults", "log_biomass"):
        np.testing.assert_allclose(
            ours[name], twins[name], rtol=1e-3, atol=1e-5 * twins[name].max() + 1e-9, err_msg=name
        )
    return ours


def random_water(random):
    """Overlapping or separate blobs with an island, a few tiles across."""
    circles = random.uniform((15, 15, 6), (70, 45, 15), (random.integers(2, 6), 3))
    first, *others = (shapely.Point(x, y).buffer(radius, 2) for x, y, radius in circles)
    return shapely.union_all([first, *others]).difference(first.centroid.buffer(2.2, 1))


def random_programme(random):
    choices = {"adults": range(100, 5000), "every_days": [0, 7, 28], "count": range(1, 7)}
    choices["when_bare"] = ["inward", "nearest", "skip"]
    return {key: random.choice(values).item() for key, values in choices.items()}


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize("formulation", ["published", "cohort"])
def test_the_tiled_engine_matches_the_twin(formulation, seed):
    random = np.random.default_rng([seed, len(formulation)])
    water, releases = random_water(random), [random_programme(random) for _ in range(random.integers(1, 3))]
    mats = {"infestation": placed(shapely.box(0, 0, water.centroid.x, 99))} if seed % 2 else {}
    climate, model = {"temperature": random.uniform(12, 36, 12)}, {"formulation": formulation}
    assert_twins(scenario(water, 150, releases=releases, climate=climate, model=model, **mats))


@pytest.mark.parametrize("formulation", ["published", "cohort"])
def test_the_tiled_engine_matches_the_twin_with_every_kind_of_management(formulation):
    totals = assert_twins(
        scenario(
            shapely.Point(60, 40).buffer(55).intersection(shapely.box(0, 0, 130, 70)),
            150,
            climate={"preset": "cape-town"},
            model={"formulation": formulation},
            releases=[{"adults": 2000, "every_days": 28, "count": 5}],
            treatments=[
                {"kind": "removal", "efficacy": 1, "area": placed(shapely.box(0, 0, 40.5, 70)), "start": "2027-01-20"},
                {"kind": "herbicide", "efficacy": 0.7, "shore_strip": 4, "every_days": 45},
            ],
            floods=[{"date": "2027-02-15", "share": 0.4}],
            seed_bank={"shore_strip": 3, "above_temperature": 24, "kg_per_m2_day": 0.013},
            open_ends=[{"stretch": points((60, 0)), "loss_per_day": 0.2, "inflow_kg_per_m_day": 2}],
            habitat={
                "nutrient_factor": {"path": placed(shapely.box(70.3, 0, 130, 70)), "value": 0.5},
                "carrying_capacity": {"path": placed(shapely.box(0, 50.5, 130, 70)), "value": 30},
            },
            flight={"share_per_day": 0.005, "group_size": 40, "mean_distance": 20, "above_temperature": 24},
        )
    )
    assert totals["old_larvae"][-1] > 100


@pytest.mark.skipif(numba.config.NUMBA_NUM_THREADS < 2, reason="this machine has one core")
@pytest.mark.parametrize(
    "water", [shapely.box(0, 0, 100, 330), shapely.box(0, 0, 500, 20), shapely.Point(0, 0).buffer(99)]
)
def test_one_thread_and_two_give_the_same_fields(water, monkeypatch):
    setup = prepare(
        scenario(water, 100, releases=[{"adults": 900, "every_days": 30, "spacing": 15}]), WarningLog(quiet=True)
    )
    shares, make_waves = set(), tiled.make_waves
    monkeypatch.setattr(tiled, "make_waves", lambda cuts: shares.add(len(cuts) - 1) or make_waves(cuts))
    one, two = TiledEngine(setup.problem, 1), TiledEngine(setup.problem, 2)
    np.testing.assert_equal(one.run(all_events(setup)), two.run(all_events(setup)))
    assert shares == {1, 2}
    for name, field in one.fields().items():
        np.testing.assert_array_equal(dense(one.mesh, field), dense(one.mesh, two.fields()[name]))
