"""A faulty column that the run does not need does not stop it."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from dated_tables import DAYS, READERS, VALUES, read_with
from helpers import UTM, outcome_of, scenario
from weather_files import daily, weather_of, written

import geohyacinth as gh
from geohyacinth.common import WarningLog
from geohyacinth.geo.layers.release_points import read_points
from geohyacinth.scenario.sections.points import PointsLayer


@pytest.mark.parametrize(
    ("kind", "columns"),
    [
        ("weather", {"Tmin": VALUES + 30}),
        ("weather", {"Tmean": VALUES + 9}),
        ("weather", {"Dew point": VALUES + 9}),
        ("weather", {"Tmin": "broken"}),
        ("weather", {"Tmin (K)": 12}),
        ("weather", {"Tmin": ["12 °C", "55 °F"] * 12}),
        ("wind", {"u10 (m/s)": 400, "v10 (m/s)": 400}),
        ("wind", {"u10": 1, "v10": 1}),
        ("surveys", {"Adults per plant": "many"}),
        ("surveys", {"Biomass (kg/m2)": -4}),
        ("surveys", {"Adults per plant": 1, "Weevils per plant": 2}),
    ],
    ids=str,
)
def test_it_is_left_out_with_a_warning(tmp_path, kind, columns):
    values, notes = read_with(kind, tmp_path, columns)
    assert values == pytest.approx(VALUES)
    assert "The run goes without" in notes


@pytest.mark.parametrize("kind", READERS)
def test_faulty_parts_of_a_date_do_not_matter_beside_whole_dates(tmp_path, kind):
    columns = {"Year": "2026/27", "Month": DAYS.month, "Day": DAYS.day_name()}
    assert read_with(kind, tmp_path, columns)[0] == pytest.approx(VALUES)


@pytest.mark.parametrize("kind", ["discharge", "surveys"])
def test_dates_that_go_unused_are_named(tmp_path, kind):
    values, notes = read_with(kind, tmp_path, {"Year": 2020, "Month": DAYS.month, "Day": DAYS.day})
    assert values == pytest.approx(VALUES)
    assert "not from its year, month and day" in notes
    parts = {"Year": DAYS.year, "Month": DAYS.month, "Day": DAYS.day}
    values, notes = read_with(kind, tmp_path, parts | {"date": "", "Entered": "2027-03-14"})
    assert values == pytest.approx(VALUES)
    assert '"Entered" in table.csv are not used' in notes


@pytest.mark.parametrize("other", [{"tmin (°F)": [55, 59]}, {"dew point (K)": [285.2, 286.1]}])
def test_a_unit_is_not_borrowed_from_a_column_that_it_would_contradict(other):
    weather, _ = weather_of(daily(tmax=[28, 30], **other))
    assert weather.maximum.tolist() == [28, 30]
    assert weather.dew_point[0] == pytest.approx(12.4, abs=0.4)


def test_minima_that_may_be_the_maxima_are_refused_until_the_maxima_are_named():
    table = daily("2026-12-01", tmax=[15, 16], tmin=[25, 30])
    with pytest.raises(gh.InputError, match=r"columns\.maximum.*if two are swapped, the maxima \(around 16 °C"):
        weather_of(table, "2026-12-01")
    for heading in ("tmax", "tmin"):
        weather, _ = weather_of(table, "2026-12-01", columns={"maximum": heading})
        assert weather.maximum.tolist() == table[heading].tolist()
    climate = {"file": table, "columns": {"maximum": "tmax"}}
    with pytest.raises(gh.InputError, match="needs each night's minimum"):
        outcome_of(scenario(days=2, climate=climate, frost={"below_temperature": 0, "share": 0.5}))


def test_maxima_that_two_columns_contradict_are_refused():
    with pytest.raises(gh.InputError, match="above the maxima"):
        weather_of(daily(tmax=[15, 16], tmean=[20, 22], tmin=[25, 30]))


def test_headings_that_repeat_do_not_matter(tmp_path):
    text = "date,tmax,elevation,elevation,month,month\n2025-01-01,28,3,4,1,Jan\n2025-01-02,29,3,4,1,Jan\n"
    assert weather_of(written(tmp_path, text))[0].maximum.tolist() == [28, 29]


def test_commas_in_the_last_columns_remarks_do_not_matter_but_decimal_commas_do(tmp_path):
    text = "date,tmax,notes\n2025-01-01,28,hot, dry, still\n2025-01-02,{},\n"
    assert weather_of(written(tmp_path, text.format("29")))[0].maximum.tolist() == [28, 29]
    with pytest.raises(gh.InputError, match="decimal commas"):
        weather_of(written(tmp_path, text.format("29,5,hot")))


def test_a_count_with_gaps_does_not_stop_a_programme_that_gives_its_adults():
    table = pd.DataFrame({"lon": 18.6, "lat": -34.0, "count": [3, None]})
    assert read_points(PointsLayer(path=table), UTM, notes := WarningLog(), adults_known=True).adults is None
    assert '"count" in the DataFrame is not used' in notes[0]


@pytest.mark.parametrize(
    "spare",
    [
        {"rh": (("time", "level"), np.full((24, 2), 50.0))},
        {"tmin": ("time", ["cold"] * 24)},
        {"tmin": ("time", VALUES + 30)},
        {"d2m": ("time", np.full(24, 12.0), {"units": "K"})},
        {"tmin": ("time", VALUES - 9, {"units": 1})},
        {"age": ("time", VALUES, {"units": "days since planting"})},
    ],
    ids=range(6),
)
def test_nor_does_a_faulty_variable_of_netcdf(tmp_path, spare):
    xr.Dataset({"tmax": ("time", VALUES), **spare}, {"time": DAYS}).to_netcdf(path := tmp_path / "a.nc")
    assert weather_of(path, "2026-12-01", 24)[0].maximum == pytest.approx(VALUES)
