import json

import numpy as np
import pandas as pd
import pytest
import rasterio
import shapely
import xarray as xr
from helpers import EAST, NORTH, UTM, command, outcome_of, placed, scenario
from study_helpers import busy_pond, pond

from geohyacinth.studies import ensemble


def test_with_nothing_drawn_every_quantile_is_the_scenario_s_own_curve():
    table = ensemble(pond(), [], members=3, temperature_sd=0).table
    biomass = outcome_of(pond()).daily["total_biomass"]
    for quantile in ("05", "50", "95"):
        assert table[f"biomass_pct_q{quantile}"].to_numpy() == pytest.approx(100 * biomass / biomass[0])


def test_quantiles_are_those_of_the_members_run_one_by_one():
    study = ensemble(pond(), {"damage_max": (0.02, 0.2)}, members=5, temperature_sd=0)
    drawn = study.members["damage_max"]
    finals = sorted(outcome_of(pond(parameters={"damage_max": c})).summary["final_biomass_pct"] for c in drawn)
    assert drawn.between(0.02, 0.2).all()
    assert drawn.nunique() == 5
    last = study.table.iloc[-1]
    assert [last["biomass_pct_q25"], last["biomass_pct_q50"], last["biomass_pct_q75"]] == pytest.approx(finals[1:4])


def test_a_seed_fixes_the_members_and_a_larger_ensemble_reuses_them(tmp_path):
    small, large = (ensemble(busy_pond(70), members=count, seed=3, output=tmp_path) for count in (3, 5))
    pd.testing.assert_frame_equal(small.members, ensemble(busy_pond(70), members=5, seed=3).members[:3])
    assert large.summary["runs_reused"] == 3 + 1  # and the scenario's own run
    assert not np.isin(ensemble(busy_pond(70), members=3, seed=4).members["crowding"], small.members["crowding"]).any()


def test_months_vary_by_the_given_deviation_and_move_the_result():
    study = ensemble(scenario(days=20, infestation=placed(shapely.box(0, 0, 5, 5))), [], members=150, temperature_sd=2)
    assert study.members["mean_temperature_anomaly"].std() == pytest.approx(2, rel=0.15)
    # Growth is fastest at the scenario's 30 °C, so any anomaly slows it.
    assert study.members["final_biomass_pct"].corr(study.members["mean_temperature_anomaly"].abs()) < -0.7
    assert "formulations can differ" in study.summary["advice"][-1]


def test_members_take_whole_years_from_a_long_weather_record():
    dates = pd.date_range("2001-01-01", "2006-12-31")
    record = pd.DataFrame({"date": dates, "tmax": dates.year - 1980.0})
    site = pond(60, climate={"file": record}, time={"start": "2027-03-01", "days": 80})
    study = ensemble(site, [], members=4)
    assert study.summary["weather_years"] == [2001, 2002, 2003, 2004, 2005, 2006]
    assert study.members["weather_year"].nunique() > 1
    for member in study.members.itertuples():
        steady = pond(80, climate={"temperature": member.weather_year - 1980})
        assert member.final_biomass_pct == pytest.approx(outcome_of(steady).summary["final_biomass_pct"])


def test_flight_is_drawn_anew_for_each_member():
    assert ensemble(busy_pond(), [], members=3, temperature_sd=0).members["mean_biomass_pct"].nunique() == 3


def test_the_map_gives_the_share_of_members_in_which_each_place_is_clear(tmp_path):
    # With no growth or spread, a harvest leaves 70 (1 - efficacy) kg/m²: under 1 if the efficacy passes 69/70.
    harvest = {"kind": "removal", "efficacy": 0.98, "area": placed(shapely.box(0, 0, 10, 20)), "dates": ["2026-12-10"]}
    still = scenario(days=30, treatments=[harvest], parameters={"growth_max": 0, "weed_diffusion": 0})
    study = ensemble(still, {"treatments.efficacy": (0.97, 1)}, members=20, output=tmp_path)
    expected = (study.members["treatments.efficacy"] > 69 / 70).mean()
    assert 0 < expected < 1
    with xr.open_dataset(tmp_path / "ensemble.nc") as maps:
        assert maps.attrs["geohyacinth_kind"] == "ensemble"
        assert float(maps["chance_clear"][0].max()) == 0
    with rasterio.open(f'NETCDF:"{tmp_path / "ensemble.nc"}":chance_clear') as raster:
        assert raster.crs.to_epsg() == UTM.to_epsg()
        inside, outside = raster.sample([(EAST + 5.5, NORTH + 9.5), (EAST + 25.5, NORTH + 9.5)], 2)
    assert (inside[0], outside[0]) == pytest.approx((expected, 0))
    assert study.summary["clearest_mean_clear_pct"] == pytest.approx(25 * expected)


def test_the_command_can_draw_the_weather_alone(tmp_path):
    pond(30).to_file(tmp_path / "pond.toml")
    done = command("ensemble", "pond.toml", "--members", 3, "--vary", "none", "--json", cwd=tmp_path)
    assert json.loads(done.stdout)["ranges"] == [], done.stderr
    assert len(pd.read_csv(tmp_path / "pond-ensemble" / "ensemble.csv")) == 31
