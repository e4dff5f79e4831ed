"""Slips that people make, which must never give a wrong answer in silence or lose a file."""

import numpy as np
import pandas as pd
import pytest
import shapely
from helpers import local, outcome_of, placed, points, scenario

import geohyacinth as gh

PLAN = {"adults": 100, "count": 4}


def test_a_result_never_mixes_in_a_later_run_to_the_same_file(tmp_path):
    first = gh.simulate(scenario(days=2, releases=[PLAN]), tmp_path / "out.nc")
    gh.simulate(scenario(days=2), tmp_path / "out.nc")
    for read in (lambda: first.releases, lambda: first.to_netcdf(tmp_path / "copy.nc")):
        with pytest.raises(gh.InputError, match="has been replaced"):
            read()


def test_a_result_never_replaces_another_kind_of_file(tmp_path):
    (notes := tmp_path / "roads.geojson").write_text("mine")
    for write in (lambda: gh.simulate(scenario(days=1), notes), lambda: gh.simulate(scenario(days=1)).to_netcdf(notes)):
        with pytest.raises(gh.InputError, match=r"must end in \.nc"):
            write()
    assert notes.read_text() == "mine"


@pytest.mark.parametrize(
    ("sections", "warning"),
    [
        (
            {"treatments": [{"kind": "removal", "efficacy": 1, "exclude": placed(shapely.box(90, 0, 99, 9))}]},
            "spares nothing",
        ),
        (
            {"infestation": {"path": placed(shapely.box(0, 0, 40, 20)), "biomass": 700}},
            "90% of the starting weed is above",
        ),
        ({"releases": [PLAN | {"rotate": 2}]}, "never served"),
        ({"releases": [PLAN | {"end": "2026-12-20"}]}, "happen only once"),
        ({"economics": {"preset": "thesis", "currency": "USD"}}, "in rand"),
    ],
)
def test_a_key_that_does_not_do_what_was_meant_is_warned_of(sections, warning):
    assert any(warning in text for text in outcome_of(scenario(days=30, **sections)).summary["warnings"])


def test_zeros_typed_for_missing_weather_are_not_taken_as_frost():
    weather = pd.DataFrame({"date": pd.date_range("2026-12-01", periods=31), "tmax": 28.0, "tmin": 16.0})
    weather.loc[10:12, ["tmax", "tmin"]] = 0
    outcome = outcome_of(scenario(days=30, climate={"file": weather}, model={"formulation": "cohort"}))
    assert outcome.daily["temperature"].min() == 28
    assert any("On 3 days" in text for text in outcome.summary["warnings"])


def test_a_release_log_may_have_its_dates_in_three_columns():
    log = points((5, 5), (9, 5), Year=[2026, 2027], Month=[12, 1], Day=[3, 2], adults=[10, 20])
    assert outcome_of(scenario(days=40, releases=[{"points": log}])).releases["day"].tolist() == [2, 32]


def test_points_around_a_river_do_not_pair_off_across_it():
    river = gh.Waterbody.from_geodataframe(placed(shapely.LineString([(0, 0), (2000, 0)])), width=10)
    assert np.diff(np.sort(local(river.shoreline().points(count=10))[:, 0])).min() > 150


def test_no_water_is_saved_before_any_weed_is_harmed():
    assert outcome_of(scenario(days=20, releases=[PLAN])).summary["water_saved_litres"] == 0


def test_an_export_tells_of_maps_left_by_an_earlier_run(tmp_path, caplog):
    for start in ("2026-12-01", "2028-01-01"):
        gh.simulate(scenario(time={"start": start, "days": 1})).export(tmp_path, formats=["geotiff"])
    assert caplog.text.count("earlier run, such as biomass_2026-12-01.tif") == 1
