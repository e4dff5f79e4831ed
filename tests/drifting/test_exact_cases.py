"""Cases with a known answer."""

import geopandas
import numpy as np
import pytest
import shapely
from drift_helpers import INERT, LAKE, MOTH, Run, patch, species_file, steady
from helpers import EAST, NORTH, UTM, outcome_of, placed, points, scenario
from scipy.optimize import brentq

from geohyacinth.engine.drifting import layout
from geohyacinth.engine.drifting.drift import drift
from geohyacinth.engine.drifting.rafts import regroup
from geohyacinth.engine.drifting.shoving import shove
from geohyacinth.geo.crs.systems import north_bearing

ANGLES = [0, 11, 22.5, 45, 73, 90, 137, 180, 203, 250, 315, 341]


def downwind(run, direction):
    """A unit vector on the map, whose north is not quite true north."""
    bearing = np.radians(direction + 180 + north_bearing(run.grid.crs, EAST, NORTH))
    return np.array([np.sin(bearing), np.cos(bearing)])


def degrees_between(one, other):
    return abs(np.degrees(np.angle((one @ [1, 1j]) / (other @ [1, 1j]))))


@pytest.mark.parametrize("direction", ANGLES)
@pytest.mark.parametrize(("speed", "days"), [(0.02, 30), (0.3, 2)])
def test_a_free_mat_drifts_at_windage_times_the_wind(direction, speed, days):
    mat = patch(shapely.Point(0, 0).buffer(100))
    run = Run(shapely.box(-800, -800, 800, 800), days, infestation=mat, parameters=INERT, wind=steady(speed, direction))
    start = run.centre
    moved = run.go().centre - start
    assert np.hypot(*moved) == pytest.approx(0.01 * speed * 86400 * days, rel=0.05)
    assert degrees_between(moved, downwind(run, direction)) < 3


@pytest.mark.parametrize("direction", ANGLES)
@pytest.mark.parametrize("cover", [0.15, 0.5])
def test_a_mat_packs_into_the_segment_of_a_round_lake(direction, cover):
    sections = {"infestation": {"cover_pct": 100 * cover}, "parameters": INERT, "wind": steady(2, direction)}
    run = Run(LAKE, 20, {"cell_size": 8}, **sections).go()
    angle = brentq(lambda angle: angle - np.sin(angle) - 2 * np.pi * cover, 0, 2 * np.pi)
    centroid = 4 * 200 * np.sin(angle / 2) ** 3 / (3 * (angle - np.sin(angle)))
    assert np.hypot(*run.centre) == pytest.approx(centroid, rel=0.03)
    assert degrees_between(run.centre, downwind(run, direction)) < 3


@pytest.mark.parametrize("angle", [0, 11, 22.5, 34, 45, 67, 79])
def test_a_pack_flows_round_a_headland_at_any_angle_to_the_grid(angle):
    """The wind blows onto the headland at 78°, and could take a free mat 690 m in the day."""

    def turned(shape, by=angle):
        return shapely.affinity.rotate(shape, by, (0, 0))

    bay = shapely.box(-400, -200, 400, 200).difference(shapely.Polygon([(-150, -200), (0, 0), (150, -200)]))
    mat, wind = patch(turned(shapely.box(-400, -200, 0, 0))), steady(0.8, 295 - angle)
    run = Run(turned(bay), 1, {"cell_size": 8}, infestation=mat, parameters=INERT, wind=wind).go()
    assert turned(shapely.Point(run.centre), -angle).x > 0


def ragged_lake():
    arm, island = shapely.box(150, -6, 420, 6), shapely.Point(-40, 30).buffer(45)
    return LAKE.union(arm).difference(island)


@pytest.mark.parametrize("held_strip", [0, 15])
def test_no_cell_is_ever_more_than_full(held_strip):
    def check(run):
        assert (run.engine.state.mat_area() <= run.engine.basin.area * (1 + 1e-6) + 1e-6).all()

    releases = [{"adults": 5000, "count": 10}]
    sections = {"infestation": {"cover_pct": 30}, "wind": {"speed": 3}, "releases": releases}
    run = Run(ragged_lake(), 500, {"held_strip": held_strip, "flight_share": 0.01}, **sections).go(check)
    assert run.cover_pct.max() > 99.9
    assert run.cover_pct[(run.cover_pct > 99.9).argmax() :].min() < 90, "the weevils open it again"


@pytest.mark.parametrize("formulation", ["cohort", "field"])
def test_drift_split_and_merge_keep_the_weed_and_every_stage(tmp_path, formulation):
    agents = (
        ["weevil"] if formulation == "cohort" else ["weevil", "planthopper", species_file(tmp_path / "moth.toml", MOTH)]
    )
    releases = [{"adults": 3000, "count": 12, "agent": agent} for agent in agents]
    sections = {"infestation": {"cover_pct": 50}, "releases": releases}
    run = Run(ragged_lake(), 100, {"max_cover_pct": 50}, formulation, **sections).go()
    state, basin, random = run.engine.state, run.engine.basin, np.random.default_rng(1)

    def amounts():
        histories = state.snapshot()["history"].sum(axis=0, dtype=float)
        return np.r_[state.values[: layout.X].sum(axis=1), histories]

    pieces = len(basin.area)
    before, counts, work = amounts(), set(), np.zeros((3, len(basin.area) + 1), np.int32)
    assert (before[: layout.X] > 0).all()
    for _ in range(300):
        state.reserve()
        wind = complex(*random.normal(0, 20, 2))
        drift(state.rafts, basin, wind, np.ones(pieces, np.complex64), 0.0, np.zeros(pieces), work[0, :-1])
        regroup(state.rafts, basin.cell_m2, work[:2])
        shove(state.rafts, basin, work, np.full(pieces, 70.0), formulation == "cohort")
        counts.add(len(run.area))
    assert len(counts) > 20
    np.testing.assert_allclose(amounts(), before, rtol=1e-5)


@pytest.mark.parametrize("tilt", [0, 17, 45])
@pytest.mark.parametrize("barrier", ["causeway", "boom"])
def test_nothing_crosses_a_causeway_or_a_boom(barrier, tilt):
    line = shapely.affinity.rotate(shapely.LineString([(7, -250), (7, 250)]), tilt, (7, 0))
    sections = {"infestation": patch(shapely.Point(-120, 0).buffer(30)), "wind": {"speed": 4, "direction": 270}}
    if barrier == "boom":
        run = Run(LAKE, 200, booms=[{"path": placed(line)}], **sections)
    else:
        run = Run(LAKE.difference(line.buffer(1.5)), 200, **sections)
    west = line.buffer(500, single_sided=True)
    assert shapely.contains_xy(west, *run.go().piece_centres.T).all()
    assert run.area.sum() == pytest.approx(run.grid.water.intersection(placed(west).geometry[0]).area, rel=1e-3)


@pytest.mark.parametrize("seed", range(8))
def test_a_boom_whose_ends_are_snapped_onto_the_bank_holds(seed):
    bank, random = placed(LAKE).geometry[0].exterior, np.random.default_rng(seed)
    boom = shapely.LineString(bank.interpolate(random.uniform([0.2, 0.7], [0.3, 0.8]), normalized=True))
    sections = {"infestation": patch(shapely.Point(-140, 0).buffer(40)), "wind": {"speed": 5, "direction": 270}}
    run = Run(LAKE, 20, booms=[{"path": geopandas.GeoSeries([boom], crs=UTM)}], **sections).go()
    assert run.piece_centres[:, 0].max() < 70


@pytest.mark.parametrize("barrier", ["causeway", "boom"])
def test_an_outflow_takes_no_mat_through_a_barrier_just_before_it(barrier):
    water, line = shapely.box(0, 0, 425, 200), shapely.LineString([(413, -9), (413, 209)])
    sections = {"infestation": patch(shapely.box(0, 0, 100, 200)), "parameters": INERT, "wind": steady(3, 270)}
    sections |= {"current": {"outflow": points((416, 100))}, "drift": {"cell_size": 50}}
    assert Run(water, 10, **sections).go().totals["weed_lost_kg"].sum() > 0
    barred = {"booms": [{"path": placed(line)}]} if barrier == "boom" else {}
    run = Run(water if barred else water.difference(line.buffer(1.5)), 10, **sections, **barred).go()
    assert run.totals["weed_lost_kg"].sum() == 0


@pytest.mark.parametrize("angle", [0, 10, 45, 90])
def test_a_mat_in_a_canal_keeps_pace_with_the_wind(angle):
    canal, mat = (shapely.affinity.rotate(shapely.box(*x), angle, (0, 0)) for x in ((0, 1, 3000, 9), (200, 0, 500, 10)))
    run = Run(canal, 4, {"cell_size": 30}, infestation=patch(mat), parameters=INERT, wind=steady(0.5, 270 - angle))
    start = run.centre
    assert np.hypot(*(run.go().centre - start)) == pytest.approx(0.01 * 0.5 * 86400 * 4, rel=0.05)


@pytest.mark.parametrize("cover_pct", [0.05, 5])
def test_no_weed_sinks_for_being_cut_finer_than_a_plant(cover_pct):
    sections = {"infestation": {"cover_pct": cover_pct}, "parameters": INERT, "wind": {"speed": 3}}
    run = Run(ragged_lake(), 200, {"cell_size": 5}, **sections).go()
    np.testing.assert_allclose(run.totals["biomass"], cover_pct / 100 * run.grid.mesh.area_m2 * 25, rtol=1e-5)


def test_an_arm_narrower_than_a_cell_stays_open():
    arm = shapely.LineString([(0, 0), (300, 130)]).buffer(2)
    water = shapely.union_all([shapely.Point(0, 0).buffer(60), arm, shapely.Point(300, 130).buffer(60)])
    mat = patch(shapely.Point(0, 0).buffer(25))
    run = Run(water, 120, infestation=mat, parameters=INERT, wind=steady(2, 247)).go()
    assert np.average(run.piece_centres[:, 0] > 240, weights=run.area) > 0.5


def river(width):
    along = np.linspace(0, 3000, 200)
    line = shapely.LineString(np.c_[along, 250 * np.sin(along / 300)])
    ends = [placed(shapely.Point(line.coords[end]).buffer(width)) for end in (0, -1)]
    current = {"inflow": ends[0], "outflow": ends[1], "discharge": 0.01 * width, "depth": 2}
    return line, line.buffer(width / 2, cap_style="flat"), current


@pytest.mark.parametrize("width", [12, 70])
def test_the_flow_through_every_cross_section_is_the_discharge(width):
    _, water, current = river(width)
    run = Run(water.difference(shapely.Point(1414, -250).buffer(width / 5)), current=current)
    column = run.pieces.corner[:, 0]
    m3_s = run.engine.problem.flow[0] * run.engine.problem.current[:, 0] / 86400 * run.pieces.share * 20 * 2
    through_each_column = np.bincount(column.astype(int), m3_s)[int(column.min()) + 8 : -8]
    np.testing.assert_allclose(through_each_column, 0.01 * width, rtol=1e-6)


@pytest.mark.parametrize("width", [12, 30, 70])
def test_a_mat_goes_down_a_river_at_the_speed_of_its_water_and_then_leaves(width):
    line, water, current = river(width)
    mat, travelled = patch(line.interpolate(300).buffer(width / 3)), []

    def note(run):
        if len(run.area):
            travelled.append(np.average(line.project(shapely.points(run.piece_centres)), weights=run.area))

    run = Run(water, 20, current=current, infestation=mat, parameters=INERT).go(note)
    assert (travelled[3] - travelled[0]) / 3 == pytest.approx(0.01 / 2 * 86400, rel=0.05)
    assert run.totals["biomass"][-1] == 0
    assert run.totals["weed_lost_kg"].sum() == pytest.approx(run.totals["biomass"][0])


@pytest.mark.parametrize("temperature", [28, [28, 30, 31, 34, 36, 36, 36, 35, 35, 35, 32, 29]])
def test_an_evenly_stocked_lake_follows_the_still_engine_until_it_thins(temperature):
    water, climate = shapely.box(0, 0, 10, 10), {"temperature": temperature}
    every_m2 = points(*(np.mgrid[:10, :10].reshape(2, -1).T + 0.5))
    releases = [{"adults": 1, "points": every_m2}]
    keys = {"model": {"formulation": "cohort"}, "parameters": {"allee_threshold": 0}}
    still = outcome_of(scenario(water, 700, climate=climate, releases=releases, **keys)).daily["total_biomass"]
    run = Run(water, 700, {"cell_size": 5, "flight_share": 0, "mat_density": 35}, climate=climate, releases=releases)
    biomass = run.go().totals["biomass"]
    thinned = int((run.cover_pct < 99.999).argmax())
    assert thinned > 60
    assert biomass[thinned - 1] > 35 * 100 > biomass[thinned]
    assert abs(biomass - still)[:thinned].max() / still[0] < 0.01
