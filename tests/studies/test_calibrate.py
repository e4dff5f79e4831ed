import json

import numpy as np
import pandas as pd
import pytest
import rasterio
import shapely
from helpers import EAST, NORTH, UTM, command, outcome_of, placed, points, scenario
from rasterio.transform import from_origin
from study_helpers import busy_pond

import geohyacinth as gh
from geohyacinth.common.warning_log import ignore_warning
from geohyacinth.run.site import load_site
from geohyacinth.studies import calibrate
from geohyacinth.studies.calibration.fitting import fit
from geohyacinth.studies.calibration.observations import find_sources, read_observations

TRUTH = {"growth_max": 0.08, "damage_max": 0.13}


def spreading(days=150, **sections):
    """A mat that spreads from a corner of a 30 m square."""
    return scenario(shapely.box(0, 0, 30, 30), days, infestation=placed(shapely.Point(0, 0).buffer(6)), **sections)


def attacked():
    releases = [{"adults": 3000, "points": points((8, 0.5), (22, 0.5)), "every_days": 56}]
    mat = placed(shapely.box(0, 0, 30, 6))
    return scenario(shapely.box(0, 0, 30, 30), 260, infestation=mat, releases=releases, climate={"temperature": 28})


def surveys(site, truth, noise=2.0):
    days = np.arange(10, site.time.days + 1, 10)
    outcome = outcome_of(site.updated(truth))
    cover = 100 * outcome.daily["cover_area"][days] / outcome.summary["water_area_m2"]
    noisy = (cover + np.random.default_rng(0).normal(0, noise, len(days))).clip(0, 100)
    return pd.DataFrame({"date": [site.time.date_of(day) for day in days], "cover_pct": noisy})


def write_raster(path, values, pixel=1, **profile):
    shape = {"height": values.shape[0], "width": values.shape[1], "count": 1, "dtype": "float32"}
    with rasterio.open(
        path, "w", crs=UTM, transform=from_origin(EAST, NORTH + 30, pixel, pixel), **shape, **profile
    ) as file:
        file.write(values.astype("float32"), 1)


def test_known_parameters_are_recovered_from_noisy_surveys(tmp_path):
    observed = surveys(attacked(), {"parameters": TRUTH})
    study = calibrate(attacked(), observed, list(TRUTH), output=tmp_path)
    for row in study.table.itertuples():
        assert row.fitted == pytest.approx(TRUTH[row.parameter], rel=0.07)
        assert row.interval_low <= TRUTH[row.parameter] <= row.interval_high
        assert row.pinned_down

    intervals = {row.parameter: (row.interval_low, row.interval_high) for row in study.table.itertuples()}
    members = gh.studies.ensemble(tmp_path / "calibrated.toml", members=6).members
    assert "crowding" not in members
    assert all(members[name].between(*interval).all() for name, interval in intervals.items())
    assert members["growth_max"].nunique() == 6

    held = study.dates["held_out"].to_numpy()
    assert list(held) == [False] * 20 + [True] * 6
    rerun = surveys(gh.Scenario.from_file(tmp_path / "calibrated.toml"), {}, noise=0)["cover_pct"]
    assert study.summary["rmse_held_out"] == pytest.approx(np.sqrt(((rerun - observed["cover_pct"])[held] ** 2).mean()))


def test_held_out_dates_do_not_sway_the_fit_and_a_miss_on_them_is_said():
    observed = surveys(spreading(), {"parameters.growth_max": 0.08})
    spoilt = observed.assign(cover_pct=observed["cover_pct"].mask(observed.index >= 11, 5))
    fair, unfair = (calibrate(spreading(), table, "growth_max") for table in (observed, spoilt))
    assert fair.table["fitted"][0] == unfair.table["fitted"][0]
    assert "poorly" not in str(fair.summary["advice"])
    assert "poorly" in str(unfair.summary["advice"])


def test_two_parameters_that_only_act_as_a_product_are_not_pinned_down():
    study = calibrate(
        spreading(), surveys(spreading(), {"parameters.growth_max": 0.08}), ["growth_max", "nutrient_factor"]
    )
    assert not study.table["pinned_down"].any()
    assert "nutrient_factor can make up for it" in study.table["doubt"][0]
    assert study.table["fitted"].prod() == pytest.approx(0.08 * 0.875, rel=0.07)


def test_a_parameter_without_effect_is_named_and_left_as_it_was():
    study = calibrate(spreading(), surveys(spreading(), {"parameters.growth_max": 0.08}), ["growth_max", "damage_max"])
    assert list(study.table["pinned_down"]) == [True, False]
    assert "cannot pin down damage_max: it makes no difference" in study.summary["advice"][-1]
    assert study.scenario.parameters["damage_max"] == pytest.approx(0.0951)


def test_a_truth_beyond_the_range_is_not_passed_off_as_a_fit():
    study = calibrate(spreading(), surveys(spreading(), {"parameters.growth_max": 0.04}), {"growth_max": (0.08, 0.2)})
    assert "may lie beyond" in study.table["doubt"][0]


def test_where_no_value_fits_none_is_said_to_fit_about_as_well():
    observed = surveys(spreading(), {})
    study = calibrate(spreading(), observed.assign(cover_pct=np.linspace(90, 5, len(observed))), "growth_max")
    assert study.summary["fits"] is False
    assert "No values in these ranges fit" in str(study.summary["advice"])
    assert "about as well" not in str(study.summary["advice"])
    assert study.scenario.uncertainty is None


def test_a_flood_s_share_is_recovered_with_every_section_on():
    site = busy_pond(50).updated({"parameters.cover_threshold": 30, "floods.date": "2026-12-18", "time.days": 50})
    study = calibrate(site, surveys(site, {"floods.share": 0.7}, noise=1), {"floods.share": (0, 1)})
    assert study.scenario.floods[0].share == pytest.approx(0.7, abs=0.05)


def test_the_interval_of_a_straight_line_is_the_textbook_one():
    x = np.linspace(-100, 100, 40)
    y = 0.6 * x + 10 * (-1) ** np.arange(40)
    slope = x @ y / (x @ x)
    margin = 2.0227 * np.sqrt(((y - slope * x) ** 2).sum() / 39 / (x @ x))  # Student's t for 39 degrees of freedom
    found = fit(lambda sets: sets * x - y, np.array([0.1]), 0)
    assert found.best[0] == pytest.approx(slope)
    assert (slope - found.low[0], found.high[0] - slope) == pytest.approx((margin, margin), rel=0.15)


@pytest.mark.parametrize(("pixel", "scale"), [(1, 1), (3, 100)])
def test_known_parameters_are_recovered_from_noisy_rasters_with_gaps(tmp_path, pixel, scale):
    random = np.random.default_rng(1)
    with gh.simulate(spreading(parameters={"growth_max": 0.08})) as result:
        for frame in result.dataset["biomass"][1:]:
            cover = (frame.to_numpy() >= 1) ^ (random.random(frame.shape) < 0.03)
            cover = scale * cover.reshape(30 // pixel, pixel, -1, pixel).mean(axis=(1, 3))
            cover[: 9 // pixel, : 9 // pixel] = 255  # a cloud
            write_raster(tmp_path / f"cover_{str(frame.time.values)[:10]}.tif", cover, pixel, nodata=255)
    study = calibrate(spreading(), sorted(tmp_path.glob("*.tif")), ["growth_max"])
    assert study.table["fitted"][0] == pytest.approx(0.08, rel=0.07)
    assert study.table["pinned_down"][0]
    assert study.summary["rmse_held_out"] < study.summary["rmse_held_out_before"]


def read(source):
    site = spreading()
    return read_observations(
        find_sources(source, ignore_warning), load_site(site, print).grid, site.time, ignore_warning
    )


@pytest.mark.parametrize(
    "text",
    [
        "date,cover_pct\n2026-12-31,45.5\n2026-12-11,10\n2027-01-05,\n",
        "Survey date;Cover (%)\n11/12/2026;10\n31/12/2026;45,5\n",
        "Date,Weed cover\n2026-12-11,10%\n2026-12-31,45.5%\n",
        "date,cover_share\n2026-12-11,0.1\n2026-12-31,0.455\n",
        "date,Cover (m²),cloud cover\n2026-12-11,90,3\n2026-12-31,409.5,4\n",
        "date,Weed area [ha]\n2026-12-11,0.009\n2026-12-31,0.04095\n2030-01-01,0.01\n",
    ],
)
def test_cover_is_read_in_the_unit_that_its_heading_gives(tmp_path, text):
    (tmp_path / "surveys.csv").write_text(text, encoding="utf-8")
    observations = read(tmp_path / "surveys.csv")
    assert list(observations.day) == [10, 30]
    assert observations.cover == pytest.approx([10, 45.5])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("date,cover\n2026-12-11,0.1\n2026-12-31,0.45\n", "may be shares"),
        ("date,cover_pct\n2026-12-11,10\n2026-12-31,140\n", "line 3"),
        ("date,cover (acres)\n2026-12-11,10\n", "the water has 0.22.* acres"),
        ("date,cover_pct\n2026-12-11,10\n,20\n", "has no date"),
        ("date,cover_pct\n2020-12-11,10\n", "falls within the run"),
        ("date,raster\n2026-12-11,lost.tif\n", "no file"),
    ],
)
def test_a_doubtful_table_is_refused(tmp_path, text, message):
    (tmp_path / "surveys.csv").write_text(text)
    with pytest.raises(gh.InputError, match=message):
        read(tmp_path / "surveys.csv")


@pytest.mark.parametrize(
    ("name", "value", "message"),
    [("2027-01-01.tif", 255, "no-data value"), ("2027-01-01.tif", -0.4, "convert"), ("march.tif", 1, "one date")],
)
def test_a_doubtful_raster_is_refused(tmp_path, name, value, message):
    write_raster(tmp_path / name, np.full((30, 30), value))
    with pytest.raises(gh.InputError, match=message):
        read([tmp_path / name])


def test_a_mask_whose_clear_water_is_no_data_is_refused(tmp_path):
    write_raster(tmp_path / "2027-01-01.tif", np.eye(30), nodata=0)
    with pytest.raises(gh.InputError, match="0 as its no-data value"):
        read([tmp_path / "2027-01-01.tif"])


def test_a_table_lists_rasters_beside_it_and_what_they_say_of_the_land_is_ignored(tmp_path):
    values = np.full((40, 40), 50.0)
    values[:30, :30] = np.arange(30) < 12
    write_raster(tmp_path / "march.tif", values)
    (tmp_path / "list.csv").write_text("date,raster\n2027-03-01,march.tif\n")
    observations = read(tmp_path / "list.csv")
    assert observations.by_date(observations.cover).to_dict() == pytest.approx({90: 40}, abs=0.5)


def test_too_few_dates_are_refused():
    with pytest.raises(gh.InputError, match="Too few observations"):
        calibrate(spreading(30), surveys(spreading(30), {}), ["growth_max", "weed_diffusion"])


def test_the_command_fits_a_table(tmp_path):
    spreading().to_file(tmp_path / "site.toml")
    surveys(spreading(), {"parameters.growth_max": 0.08}).set_axis(["date", "seen (%)"], axis=1).to_csv(
        tmp_path / "surveys.csv", index=False
    )
    done = command(
        "calibrate",
        "site.toml",
        "surveys.csv",
        "--column",
        "cover=seen (%)",
        "--fit",
        "growth_max=0.02:0.2",
        "--json",
        cwd=tmp_path,
    )
    assert json.loads(done.stdout)["parameters"][0]["fitted"] == pytest.approx(0.08, rel=0.07), done.stderr
