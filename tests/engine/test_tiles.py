"""Tiles wake when they must, sleep when they can, and cost nothing in between."""

from types import SimpleNamespace

import numba
import numpy as np
import pytest
import shapely
from engine_helpers import Act, Watch, problem
from helpers import grid_of, points, scenario
from twin_state import run_twin

import geohyacinth as gh
from geohyacinth.common import WarningLog
from geohyacinth.engine import vectormath
from geohyacinth.engine.still import pool
from geohyacinth.engine.still.layout import OLD
from geohyacinth.engine.still.tiled import TiledEngine
from geohyacinth.engine.still.twin import Twin
from geohyacinth.run.engines import all_events
from geohyacinth.run.setup import prepare


def awake(engine):
    return len(engine.store.awake)


def test_the_tiles_awake_do_not_depend_on_the_size_of_the_lake():
    counts = []
    for side in (320, 3200):
        plan = [{"adults": 1000, "points": points((160, 0))}]
        setup, watch = (
            prepare(scenario(shapely.box(0, 0, side, side), 120, releases=plan), WarningLog()),
            Watch((120,), awake),
        )
        TiledEngine(setup.problem).run(all_events(setup), [watch])
        counts.append(watch.seen[120])
    assert counts[0] == counts[1] <= 6


def test_even_weed_regrows_by_the_logistic_curve_without_waking_a_tile():
    grid, watch = grid_of(shapely.Point(0, 0).buffer(100)), Watch((60,), awake)
    totals = TiledEngine(problem(grid, [30] * 60, grid.mesh.constant(7))).run(observers=[watch])
    exact = 70 / (1 + 9 * np.exp(-0.11 * 0.875 * np.arange(61)))
    np.testing.assert_allclose(totals["biomass"] / grid.mesh.area_m2, exact, rtol=1e-6)
    assert watch.seen[60] == 0


def test_a_flood_wakes_no_more_tiles_than_the_weevils_do():
    grid, counts = grid_of(shapely.box(0, 0, 640, 640)), []
    release = Act((0,), lambda water: water.add_adults(np.array([210]), np.array([528]), np.array([500.0])))
    for events in ([release], [release, Act((40,), lambda water: water.scale_all(0.1))]):
        TiledEngine(problem(grid, [30] * 90)).run(events, [watch := Watch((90,), awake)])
        counts.append(watch.seen[90])
    assert counts[1] <= counts[0] + 4


def test_tiles_sleep_again_once_the_weevils_have_died_and_the_weed_has_recovered():
    grid = grid_of(shapely.box(0, 0, 96, 96))
    release = Act((0,), lambda water: water.add_adults(np.array([4]), np.array([5]), np.array([400.0])))
    watch = Watch((60, 600), lambda engine: (awake(engine), len(engine.store.holding(OLD))))
    totals = TiledEngine(problem(grid, [30] * 600, adult_mortality=0.3, pupa_survival_max=0.01)).run([release], [watch])
    assert watch.seen[60][1] >= 1
    assert watch.seen[600] == (0, 0)
    assert totals["biomass"][-1] == pytest.approx(70 * 96 * 96)


def test_a_tile_that_slept_through_a_cool_month_still_remembers_it():
    grid, celsius = grid_of(shapely.box(0, 0, 32, 32)), np.repeat([30, 18, 30], [630, 30, 90])
    release = Act((0, 660), lambda water: water.add_adults(np.array([0]), np.array([500]), np.array([300.0])))
    case, watch = problem(grid, celsius, adult_mortality=0.3, pupa_survival_max=0.01), Watch((629,), awake)
    ours, twins = TiledEngine(case).run([release], [watch]), run_twin(Twin(case), [release])
    assert watch.seen[629] == 0
    assert ours["old_larvae"][660:].sum() == pytest.approx(twins["old_larvae"][660:].sum(), rel=1e-3)


def test_a_run_that_outgrows_memory_stops_with_advice_and_leaves_nothing(tmp_path, monkeypatch):
    case = scenario(shapely.box(0, 0, 4000, 30), 60, releases=[{"adults": 500, "spacing": 30}])
    monkeypatch.setattr(pool, "psutil", SimpleNamespace(virtual_memory=lambda: SimpleNamespace(available=0)))
    monkeypatch.setattr(pool, "_UNCHECKED_BYTES", 1e6)
    with pytest.raises(gh.InputError, match=r"outgrown this computer's memory.*fewer release points"):
        gh.simulate(case, tmp_path / "out.nc")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("in_place", [True, False])
def test_a_pool_keeps_its_content_as_it_grows(in_place, monkeypatch):
    monkeypatch.setattr(pool, "_GROWS_IN_PLACE", pool._GROWS_IN_PLACE and in_place)
    blocks, rows = pool.Pool(100), []
    for value in range(200):
        rows.extend(blocks.take(1))
        blocks.blocks[rows[-1]] = value
    np.testing.assert_array_equal(blocks.blocks[rows, 99], np.arange(200))


def test_the_vector_log_and_exp_match_numpy():
    @numba.njit
    def both(x, y):
        return [vectormath.log(value) for value in x], [vectormath.exp_negative(value) for value in y]

    x, y = np.geomspace(1, 1e30, 999, dtype="f4"), np.linspace(-59, 0, 999, dtype="f4")
    logs, exps = both(x, y)
    np.testing.assert_allclose(logs, np.log(x.astype(float)), rtol=1e-6)
    np.testing.assert_allclose(exps, np.exp(y.astype(float)), rtol=5e-6)
