"""Release points, logs and access from tables and from the columns of vector files."""

import geopandas
import numpy as np
import pandas as pd
import pytest
import shapely
from helpers import EAST, NORTH, UTM, placed, points, scenario

import geohyacinth as gh
from geohyacinth.common import InputError, WarningLog
from geohyacinth.run.setup import prepare

PLACES = [(10, 5), (30, 12), (10, 5)]
DATES = ["2026-12-03", "2026-12-15", "2027-01-20"]
ADULTS = [1500, 200, 12000]


def log(crs=4326, x="longitude", y="latitude"):
    features = points(*PLACES).to_crs(crs)
    return pd.DataFrame({x: features.geometry.x, y: features.geometry.y, "date": DATES, "adults": ADULTS})


def planned(**release):
    programme = prepare(scenario(releases=[release]), notes := WarningLog(quiet=True)).programmes[0]
    return programme, " ".join(notes)


def assert_replayed(programme, within_m=0.01):
    np.testing.assert_allclose(programme.xy[programme.point] - (EAST, NORTH), PLACES, atol=within_m)
    assert programme.day.tolist() == [2, 14, 50]
    assert programme.adults.tolist() == ADULTS


def saved(folder, frame, **options):
    frame.to_csv(path := folder / "log.csv", index=False, **options)
    return path


def test_a_log_is_replayed_from_csv_excel_and_a_dataframe(tmp_path):
    log().assign(date=pd.to_datetime(DATES)).to_excel(tmp_path / "log.xlsx", startrow=2)
    for source in (saved(tmp_path, log()), tmp_path / "log.xlsx", log()):
        assert_replayed(planned(points=source)[0])


def test_a_log_typed_in_a_continental_spreadsheet_is_replayed(tmp_path):
    typed = log().assign(date=["03.12.2026", "15.12.2026", "20.01.2027"], adults=["1.500", "200", "12.000"])
    typed.columns = ["Long", "LAT", "Release date", "No. of weevils"]
    assert_replayed(planned(points=saved(tmp_path, typed, sep=";", decimal=",", encoding="utf-16"))[0])


def test_a_shapefile_is_replayed_from_its_shortened_columns(tmp_path):
    features = points(*PLACES, Release_da=["3/12/2026", "15/12/2026", "20/1/2027"], NUM_ADULTS=ADULTS)
    features.to_crs(3857).to_file(tmp_path / "log.shp")
    assert_replayed(planned(points=tmp_path / "log.shp")[0])


def test_columns_can_be_named():
    table = log().set_axis(["p", "q", "when", "bugs"], axis=1)
    assert_replayed(
        planned(points={"path": table, "columns": {"x": "P", "y": "Q", "date": "when", "adults": "bugs"}})[0]
    )


@pytest.mark.parametrize(("day", "keys"), [("2019-05-04", {}), ("2026-12-04", {"every_days": 28})])
def test_the_day_of_a_survey_is_no_release_and_is_not_passed_over(day, keys):
    _, notes = planned(points=log().drop(columns="date").assign(Opname=day), **keys)
    assert '"Opname" in the DataFrame is not used' in notes


def test_columns_that_look_useful_but_are_not_used_are_named():
    _, notes = planned(points=log().rename(columns={"date": "date of visit", "adults": "weevil total"}), adults=5)
    assert 'dates of the releases are taken from "date of visit"' in notes
    assert '"weevil total" in the DataFrame is not used' in notes


def test_a_column_of_point_numbers_does_not_replace_the_scenarios_adults():
    programme, _ = planned(points=points(*PLACES[:2], number=[1, 2]), adults=500)
    assert programme.adults.tolist() == [500, 500]


def test_a_logs_dates_can_be_set_aside_for_a_calendar():
    with pytest.raises(InputError, match=r"gives its own dates.*points.columns.date = false"):
        planned(points=log(), every_days=50)
    programme, _ = planned(points={"path": log(), "columns": {"date": False}}, every_days=50)
    assert programme.day.tolist() == [0, 0, 0, 50, 50, 50]


def test_x_and_y_are_in_the_waters_system_unless_they_are_degrees_or_crs_says_otherwise():
    programme, notes = planned(points=log(UTM, "Easting", "Northing"))
    assert_replayed(programme)
    assert "taken to be in WGS 84 / UTM zone 34S" in notes
    assert_replayed(planned(points=log(4326, "X", "Y"))[0])
    assert_replayed(planned(points={"path": log(3857, "x", "y"), "crs": "EPSG:3857"})[0])


@pytest.mark.parametrize("westing_and_southing", ["xy", "YX"])
def test_south_african_lo_is_read_as_qgis_and_as_surveyors_write_it(westing_and_southing):
    assert_replayed(planned(points={"path": log(2048, *westing_and_southing), "crs": "EPSG:2048"})[0])


@pytest.mark.parametrize(
    "spelling",
    ["{d}°{m}'{s:.4f}\"{side}", "{side} {d} {minutes:.6f}", "{degrees:.8f}° {side}", "{d} {m} {s:.4f} {side}"],
)
def test_degrees_may_be_written_with_minutes_and_a_side(tmp_path, spelling):
    def spelt(degrees, side):
        minutes = degrees % 1 * 60
        return spelling.format(
            degrees=degrees, d=int(degrees), minutes=minutes, m=int(minutes), s=minutes % 1 * 60, side=side
        )

    table = log()
    table = table.assign(
        longitude=[spelt(x, "E") for x in table.longitude], latitude=[spelt(-y, "S") for y in table.latitude]
    )
    programme, _ = planned(points=saved(tmp_path, table[["longitude", "latitude"]]), adults=1)
    np.testing.assert_allclose(programme.xy - (EAST, NORTH), PLACES, atol=0.01)


def test_a_heading_that_names_one_side_gives_the_sign():
    table = log(x="Longitude (E/W)").assign(latitude=-log().latitude).rename(columns={"latitude": "Latitude (°S)"})
    assert_replayed(planned(points=table)[0])


def test_a_table_of_points_or_of_wkt_is_access(tmp_path):
    slipway = placed(shapely.Point(20, -3))
    degrees = slipway.to_crs(4326).geometry
    for table in (
        pd.DataFrame({"lon": degrees.x, "lat": degrees.y}),
        pd.DataFrame({"WKT": degrees.to_wkt(rounding_precision=9)}),
    ):
        programme, _ = planned(access=saved(tmp_path, table), access_distance=5, count=1, adults=1)
        assert geopandas.GeoSeries(programme.shoreline).length.sum() == pytest.approx(8, abs=0.1)  # a 3-4-5 triangle


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"latitude": -log().latitude}, r"line 2 of log.csv is .* km from the water.*missing minus sign"),
        ({"latitude": [np.nan, *log().latitude[1:]]}, "no coordinates in line 2"),
        ({"latitude": 6_235_000}, "not a longitude and a latitude.*crs"),
        ({"date": [DATES[0], "", DATES[2]]}, '"date" is empty in line 3'),
        ({"date": ["03/12/2026", "05/12/2026", "02/01/2027"]}, "cannot be told. Set points.date_order"),
        ({"date": ["2016-12-03"] * 3}, "all fall outside the run"),
        ({"adults": [1, -5, 1]}, 'line 3 of log.csv, "-5" under "adults" is not a possible number'),
        ({"adults": [1, 2, "many"]}, "line 4 .* is not a number"),
    ],
)
def test_a_fault_in_a_log_is_refused_with_its_line(tmp_path, change, message):
    with pytest.raises(InputError, match=message):
        planned(points=saved(tmp_path, log().assign(**change)))


def test_a_table_without_coordinates_lists_its_columns():
    with pytest.raises(InputError, match=r"its columns are: a, b, date, adults.*columns.x"):
        planned(points=log(x="a", y="b"))


def test_where_picks_one_waters_rows_from_a_log_of_many(tmp_path):
    table = pd.concat([log().assign(latitude=-26, dam="Vaal", size=9), log().assign(dam="Ours", size=10)])
    for condition in ("dam = 'Ours'", "size > 9"):
        assert_replayed(planned(points={"path": saved(tmp_path, table), "where": condition})[0])


@pytest.mark.parametrize("delimiter", [",", "\t"])
def test_an_outline_of_many_vertices_is_one_cell(tmp_path, delimiter):
    lake = placed(shapely.Point(0, 0).buffer(100, quad_segs=1500)).to_crs(4326).geometry
    path = saved(tmp_path, pd.DataFrame({"WKT": lake.to_wkt(rounding_precision=9), "name": "Our dam"}), sep=delimiter)
    assert gh.Waterbody.from_file(path).area_m2 == pytest.approx(np.pi * 100**2, rel=1e-4)
