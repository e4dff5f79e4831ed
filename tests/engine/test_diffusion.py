"""Diffusion against exact solutions, in the compiled engine."""

import numpy as np
import pytest
import shapely
from engine_helpers import INERT, Watch, adults_everywhere, field_of, problem
from helpers import SHARED, dense, grid_of, needs_shared, outcome_of, points, scenario
from shapely.affinity import rotate

import geohyacinth as gh
from geohyacinth.engine.still.layout import AVERAGED
from geohyacinth.engine.still.tiled import TiledEngine
from geohyacinth.geo.grid import Grid


def slowest_mode(grid, slope, days):
    """The decay rate over D of what is left of a slope, once the faster modes have died."""
    mesh, watch = grid.mesh, Watch((days, 2 * days))
    start = field_of(grid, lambda x, y: 100 + slope(x, y))
    TiledEngine(problem(grid, [25] * 2 * days, start, **INERT, weed_diffusion=0.2)).run(observers=[watch])
    mean = mesh.total(start) / mesh.area_m2
    early, late = (mesh.total(f["biomass"].map(lambda w: (w - mean) ** 2)) for f in watch.seen.values())
    return np.log(early / late) / 2 / days / 0.2


def test_the_slowest_mode_of_a_disc_decays_at_the_exact_rate():
    disc = shapely.Point(31.3, 20.6).buffer(10, quad_segs=64)
    assert slowest_mode(grid_of(disc), lambda x, y: x - 31.3, 150) == pytest.approx((1.841184 / 10) ** 2, rel=0.004)


@pytest.mark.parametrize(("width", "share"), [(3, 0.021), (1.5, 0.04)])
def test_the_slowest_mode_of_a_slanted_channel_decays_at_the_exact_rate(width, share):
    channel = rotate(shapely.box(0.2, 0.3, 60.2, 0.3 + width), 30)
    assert slowest_mode(grid_of(channel), lambda x, y: x - 30, 1500) == pytest.approx((np.pi / 60) ** 2, rel=share)


@needs_shared
def test_diffusion_keeps_mass_on_a_real_shoreline():
    lake = gh.Waterbody.from_file(
        SHARED / "data/waterbodies/sacramento_delta/hydro_delta_marsh.shp", name="Cordelia Slough"
    )
    grid = Grid.build(lake.geometry, lake.crs, 1.0)
    mats = grid.share_inside(shapely.multipoints(shapely.get_coordinates(lake.geometry)[::40]).buffer(12))
    totals = TiledEngine(problem(grid, [25] * 200, mats.map(lambda share: 70 * share), **INERT)).run()
    assert totals["cover"][-1] > 1.5 * totals["cover"][0]
    np.testing.assert_allclose(totals["biomass"], totals["biomass"][0], rtol=6e-8)


@pytest.mark.parametrize("angle", [0, 17, 45])
def test_nothing_crosses_a_causeway(angle):
    west, east = (rotate(shapely.box(x, 0, x + 20, 20), angle, origin=(0, 0)) for x in (0.4, 23.4))
    grid, watch = grid_of(west | east), Watch((50,))
    in_west, in_east = grid.share_inside(west), grid.share_inside(east)
    release = adults_everywhere(grid, in_west.map(lambda share: 6 * share))
    TiledEngine(problem(grid, [28] * 50, in_west.map(lambda share: 70 * share))).run([release], [watch])
    for name, field in watch.seen[50].items():
        assert grid.mesh.total(field.combine(in_west, np.multiply)) > 0, name
        assert grid.mesh.total(field.combine(in_east, np.multiply)) == 0, name


@pytest.mark.parametrize(("cell_size", "diffusion"), [(0.25, 0.09), (1, 25), (5, 0.09), (0.5, 2)])
def test_a_release_spreads_as_far_as_theory_says_at_any_cell_size_and_diffusion(cell_size, diffusion):
    side, days = 300 if diffusion > 1 else 60, 8
    grid, watch = grid_of(shapely.box(0, 0, side, side), cell_size), Watch((0, days))
    centre = side / 2 + cell_size / 2
    release = adults_everywhere(grid, field_of(grid, lambda x, y: 1e3 * (np.hypot(x - centre, y - centre) < 0.01)))
    TiledEngine(problem(grid, [25] * days, **INERT, adult_diffusion=diffusion)).run([release], [watch])
    adults = watch.seen[days]["adults"]
    spread = grid.mesh.total(adults.combine(field_of(grid, lambda x, y: (x - centre) ** 2), np.multiply))
    assert adults.planes.min() >= 0
    assert spread / grid.mesh.total(watch.seen[0]["adults"]) == pytest.approx(2 * diffusion * days, rel=0.005)


def test_fast_diffusion_among_slivers_stays_stable():
    star = shapely.Polygon(
        [(20 + r * np.cos(a), 20 + r * np.sin(a)) for a, r in zip(np.arange(14) * 0.449, [19, 3] * 7, strict=True)]
    )
    plan = [{"adults": 500, "points": points((20, 20))}]
    daily = outcome_of(scenario(star, 20, releases=plan, parameters=INERT | {"adult_diffusion": 30})).daily
    np.testing.assert_allclose(daily["total_adults"], 500, rtol=1e-5)


def test_old_larval_averaging_tends_to_the_mirrored_gaussian():
    """Larvae that hatch in one cell beside a corner, and what G has made of them at the end of the day."""
    grid = grid_of(shapely.box(0, 0, 3.2, 3.2), 0.1)
    release = adults_everywhere(grid, field_of(grid, lambda x, y: 10.0 * (np.hypot(x - 0.35, y - 0.55) < 0.01)))
    watch = Watch((31,), lambda engine: engine.store.read(AVERAGED, np.array([0]))[0])
    TiledEngine(problem(grid, [30] * 31, adult_diffusion=0)).run([release], [watch])

    def mirrored(at, source):
        return sum(np.exp(-((at - image) ** 2) / (4 * 0.065)) for image in (source, -source))

    exact = dense(grid.mesh, field_of(grid, lambda x, y: mirrored(x, 0.35) * mirrored(y, 0.55))).ravel()
    averaged = watch.seen[31]
    np.testing.assert_allclose(averaged / averaged.sum(), exact / exact.sum(), atol=0.015 * exact.max() / exact.sum())


def test_a_plant_front_moves_at_the_fisher_speed():
    grid = grid_of(shapely.box(0, 0, 200, 8))
    mat = grid.share_inside(shapely.box(0, 0, 10, 8)).map(lambda share: 70 * share)
    metres = TiledEngine(problem(grid, [30] * 800, mat)).run()["biomass"] / 70 / 8
    assert (metres[800] - metres[400]) / 400 == pytest.approx(2 * np.sqrt(0.11 * 0.875 * 0.08), rel=0.025)
