"""The tiled engine against its NumPy twin, and against itself on other thread counts."""

import numba
import numpy as np
import pytest
import shapely
from helpers import dense, placed, points, scenario
from hypothesis import given, settings
from hypothesis import strategies as st

from geohyacinth.common.warning_log import Notes
from geohyacinth.engine.still import tiled
from geohyacinth.engine.still.scheme import TRACE
from geohyacinth.engine.still.tiled import Engine
from geohyacinth.engine.still.twin import Twin
from geohyacinth.run.setup import prepare


@st.composite
def waters(draw):
    """Overlapping or separate blobs with an island, a few tiles across."""
    blob = st.builds(
        lambda x, y, r: shapely.Point(x, y).buffer(r, 2), st.floats(15, 70), st.floats(15, 45), st.floats(6, 15)
    )
    first, *others = draw(st.lists(blob, min_size=2, max_size=5))
    return shapely.union_all([first, *others]).difference(first.centroid.buffer(2.2, 1))


programmes = st.fixed_dictionaries(
    {
        "adults": st.integers(100, 5000),
        "every_days": st.sampled_from([0, 7, 28]),
        "count": st.integers(1, 6),
        "when_bare": st.sampled_from(["inward", "nearest", "skip"]),
    }
)


def assert_twins(case):
    setup = prepare(case, Notes(quiet=True))
    engine, twin = Engine(setup.problem), Twin(setup.problem)
    ours, twins = engine.run(setup.events()), twin.run(setup.events())
    cells = {"biomass": twin.weed, "young_larvae": twin.young, "old_larvae": twin.old, "adults": twin.adults}
    for name, field in engine.fields().items():
        expected = np.where(twin.fraction > 0, cells[name], 0)
        slack = 1e-4 * expected.max() + TRACE  # a trace may be held back at the edge of a sleeping tile
        np.testing.assert_allclose(dense(engine.mesh, field), expected, rtol=0, atol=slack, err_msg=name)
    for name in ("biomass", "young_larvae", "old_larvae", "adults", "log_biomass"):
        np.testing.assert_allclose(
            ours[name], twins[name], rtol=1e-3, atol=1e-5 * twins[name].max() + 1e-9, err_msg=name
        )
    return ours


@settings(max_examples=20)
@given(
    water=waters(),
    releases=st.lists(programmes, min_size=1, max_size=2),
    temperature=st.lists(st.floats(12, 36), min_size=12, max_size=12),
    formulation=st.sampled_from(["published", "cohort"]),
    patchy=st.booleans(),
)
def test_the_tiled_engine_matches_the_twin(water, releases, temperature, formulation, patchy):
    mats = {"infestation": placed(shapely.box(0, 0, water.centroid.x, 99))} if patchy else {}
    climate, model = {"temperature": temperature}, {"formulation": formulation}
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
        scenario(water, 100, releases=[{"adults": 900, "every_days": 30, "spacing": 15}]), Notes(quiet=True)
    )
    shares, make_waves = set(), tiled.make_waves
    monkeypatch.setattr(tiled, "make_waves", lambda cuts: shares.add(len(cuts) - 1) or make_waves(cuts))
    one, two = Engine(setup.problem, 1), Engine(setup.problem, 2)
    np.testing.assert_equal(one.run(setup.events()), two.run(setup.events()))
    assert shares == {1, 2}
    for name, field in one.fields().items():
        np.testing.assert_array_equal(dense(one.mesh, field), dense(one.mesh, two.fields()[name]))
