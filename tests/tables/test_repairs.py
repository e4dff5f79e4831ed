"""Every refusal names a key, and setting that key gives the right values from the same file."""

import re
import zipfile

import geopandas
import numpy as np
import openpyxl
import pandas as pd
import pyogrio
import pytest
import shapely
from dated_tables import DAYS, READERS, VALUES
from helpers import scenario
from pytest import approx

import geohyacinth as gh
from geohyacinth.common import InputError, WarningLog

HEADINGS = {
    "weather": "Tmax (°C)",
    "wind": "Wind direction,Wind speed (m/s)",
    "discharge": "Flow (m3/s)",
    "surveys": "Cover (%)",
}
CHIEF = {"weather": "maximum", "wind": "speed", "discharge": "discharge", "surveys": "cover"}
every_reader = pytest.mark.parametrize("kind", READERS)


def text_of(kind, values=VALUES, heading=None, dates=None, row="{date},{cells}"):
    """A table for one reader. A wind blows from the west, so that its eastward part is its speed."""
    dates = DAYS.strftime("%Y-%m-%d") if dates is None else dates
    west = "270," * (kind == "wind")
    lines = [row.format(date=date, cells=f"{west}{value}") for date, value in zip(dates, values, strict=True)]
    return "\n".join([heading or f"Date,{HEADINGS[kind]}", *lines]) + "\n"


def follow(kind, path, named, keys, expected=VALUES):
    """Check that the file is refused with a message that names a key, and is read rightly with these keys."""
    read = READERS[kind][0]
    with pytest.raises(InputError, match=rf"\b{re.escape(named)}\b"):
        read(path, WarningLog(quiet=True))
    assert read(path, WarningLog(quiet=True), **keys) == approx(expected)


def saved(folder, text):
    (path := folder / "table.csv").write_text(text, encoding="utf-8")
    return path


@every_reader
def test_a_column_with_an_unknown_name(tmp_path, kind):
    heading = "Date," + re.sub(r"[^,(]+\((?=[^,]*$)", "Meting (", HEADINGS[kind])
    follow(kind, saved(tmp_path, text_of(kind, heading=heading)), "columns", {"columns": {CHIEF[kind]: "Meting"}})


@every_reader
def test_two_columns_under_one_heading(tmp_path, kind):
    heading = f"Date,{HEADINGS[kind]},{HEADINGS[kind].rpartition(',')[2]}"
    path = saved(tmp_path, text_of(kind, heading=heading, row="{date},{cells},7"))
    follow(kind, path, f"columns.{CHIEF[kind]}", {"columns": {CHIEF[kind]: 3 if kind == "wind" else 2}})


@pytest.mark.parametrize(
    ("kind", "heading", "size", "unit"),
    [
        ("weather", "Tmax (°C x10)", 10, "tenths"),
        ("weather", "Tmax", 10, "0.1 °C"),
        ("wind", "Wind direction,Wind speed", 3.6, "km/h"),
        ("discharge", "Flow_MCM", 0.0864, "million m3/day"),
        ("surveys", "Cover (%)", 0.01, "share"),
        ("surveys", "Weed area", 8, "m²"),
    ],
)
def test_a_unit_that_cannot_be_told(tmp_path, kind, heading, size, unit):
    path = saved(tmp_path, text_of(kind, (VALUES * size).round(6), f"Date,{heading}"))
    follow(kind, path, "units", {"units": unit})


@pytest.mark.parametrize(("unit", "size"), [("tens of degrees", 10), ("22.5 degrees", 22.5), ("radians", 180 / np.pi)])
def test_directions_that_may_not_be_degrees(tmp_path, unit, size):
    degrees = np.tile([225, 247.5, 270, 292.5] if size > 10 else [250, 260, 270, 280], 6)
    table = pd.DataFrame({"date": DAYS, "speed (m/s)": VALUES, "direction": degrees / size + 3 * (size == 22.5)})
    table.to_csv(path := tmp_path / "a.csv", index=False)
    expected = -VALUES * np.sin(np.radians(degrees + 67.5 * (size == 22.5)))
    if size == 22.5:  # the sectors 13 to 16
        assert table["direction"].max() == 16
    follow("wind", path, "units.direction", {"units": {"direction": unit}}, expected)


def test_a_direction_that_says_both_from_and_to(tmp_path):
    path = saved(tmp_path, text_of("wind", heading="Date,Wind direction (from/to),Wind speed (m/s)"))
    follow("wind", path, "blowing", {"blowing": "towards"}, -VALUES)


def test_a_mark_that_may_part_thousands(tmp_path):
    path = saved(tmp_path, text_of("discharge", [f"{value:.3f}" for value in VALUES]).replace(",", ";"))
    follow("discharge", path, "decimal", {"decimal": "."})
    follow("discharge", path, "decimal", {"decimal": ","}, VALUES * 1000)


@every_reader
@pytest.mark.parametrize("code", [-5_000_000, "E-17"])
def test_a_code_for_a_gap(tmp_path, kind, code):
    code = -80 if kind != "discharge" and code != "E-17" else code
    dates = pd.date_range(DAYS[0], periods=30).strftime("%Y-%m-%d")
    path = saved(tmp_path, text_of(kind, [*VALUES, *[code] * 6], dates=dates))
    follow(kind, path, "missing", {"missing": code})


@every_reader
def test_a_table_without_headings(tmp_path, kind):
    path = saved(tmp_path, text_of(kind).partition("\n")[2])
    columns = {"date": 1, CHIEF[kind]: 2} | ({"direction": 2, "speed": 3} if kind == "wind" else {})
    follow(
        kind, path, "heading_row", {"heading_row": 0, "columns": columns} | ({"units": "m/s"} if kind == "wind" else {})
    )


@every_reader
def test_a_title_that_passes_for_the_headings(tmp_path, kind):
    title = "Year,Month,Day,Hour\n2026,12,31,0\n\n"
    follow(kind, saved(tmp_path, title + text_of(kind)), "heading_row", {"heading_row": 4})


@every_reader
def test_dates_whose_order_cannot_be_told(tmp_path, kind):
    path = saved(tmp_path, text_of(kind, VALUES[:12], dates=DAYS[:12].strftime("%d/%m/%Y")))
    with pytest.raises(InputError, match="date_order"):
        READERS[kind][0](path, WarningLog(quiet=True))
    assert READERS[kind][0](path, WarningLog(quiet=True), date_order="dmy")[:12] == approx(VALUES[:12])


def test_one_stray_date_does_not_settle_the_order(tmp_path):
    dates = [*DAYS[:12].strftime("%m/%d/%Y"), "13/11/2026"]
    path = saved(tmp_path, text_of("weather", VALUES[:13], dates=dates))
    with pytest.raises(InputError, match=r"13/11/2026.*date_order"):
        READERS["weather"][0](path, WarningLog(quiet=True))
    with pytest.raises(InputError, match=r"13/11/2026.*missing"):
        READERS["weather"][0](path, WarningLog(quiet=True), date_order="mdy")
    found = READERS["weather"][0](path, WarningLog(quiet=True), date_order="mdy", missing="13/11/2026")
    assert found[:12] == approx(VALUES[:12])


def test_dates_that_a_spreadsheet_half_converted(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Date", "Tmax"])
    for day, value in zip(DAYS, VALUES, strict=True):
        book.active.append([day.replace(month=day.day, day=12) if day.day <= 12 else f"{day:%d/%m/%Y}", value])
    book.save(path := tmp_path / "a.xlsx")
    follow("weather", path, "date_order", {"date_order": "dmy"})


@every_reader
def test_two_columns_of_dates(tmp_path, kind):
    path = saved(tmp_path, text_of(kind, heading=f"Gemeet,{HEADINGS[kind]},Ingevoer", row="{date},{cells},2027-03-14"))
    follow(kind, path, "columns.date", {"columns": {"date": "Gemeet"}})


@every_reader
def test_several_places(tmp_path, kind):
    text = text_of(kind, heading=f"Date,{HEADINGS[kind]},Bay", row="{date},{cells},North")
    path = saved(tmp_path, text + text_of(kind, VALUES + 5, row="{date},{cells},South").partition("\n")[2])
    follow(kind, path, "where", {"where": "\"Bay\" = 'North'"})


@every_reader
def test_several_tables_in_a_zip(tmp_path, kind):
    with zipfile.ZipFile(path := tmp_path / "a.zip", "w") as archive:
        archive.writestr("data/north.csv", text_of(kind))
        archive.writestr("data/south.csv", text_of(kind, VALUES + 5))
    follow(kind, path, "layer", {"layer": "north.csv"})


@every_reader
def test_several_layers_in_a_geopackage(tmp_path, kind):
    table = pd.DataFrame({"date": DAYS, **READERS[kind][1]})
    points = geopandas.GeoDataFrame(table, geometry=[shapely.Point(284_000, 6_235_000)] * 24, crs=32734)
    points.to_file(path := tmp_path / "field.gpkg", layer="visits")
    assert READERS[kind][0](path, WarningLog(quiet=True)) == approx(VALUES)
    pyogrio.write_dataframe(table[::2], path, layer="copy")
    follow(kind, path, "layer", {"layer": "visits"})
    assert [file.name for file in tmp_path.iterdir()] == ["field.gpkg"]


def test_the_points_of_a_geopackage_tell_its_places_apart(tmp_path):
    points = shapely.points([(18.6, -34)] * 12 + [(27.8, -25.7)] * 12)
    table = geopandas.GeoDataFrame({"date": DAYS, "cover_pct": VALUES}, geometry=points, crs=4326)
    table.to_file(path := tmp_path / "field.gpkg")
    follow("surveys", path, "where", {"where": '"longitude of the shape" < 20'}, VALUES[:12])


def test_a_logger_that_runs_only_by_day(tmp_path):
    hours = [day + pd.Timedelta(hours=hour) for day in DAYS for hour in (8, 11, 14, 17)]
    celsius = np.add.outer(VALUES, [-6, -2, 0, -3]).ravel()
    pd.DataFrame({"time": hours, "Temp": celsius}).to_csv(path := tmp_path / "a.csv", index=False)
    follow("weather", path, "columns.maximum", {"columns": {"maximum": "Temp"}})


def test_the_keys_mean_the_same_when_they_are_saved_and_loaded_again(tmp_path):
    keys = {"heading_row": 0, "decimal": ",", "missing": [-1, "ice"], "columns": {"date": 1}}
    climate = {"file": saved(tmp_path, text_of("weather")), "units": {"minimum": "degF", "maximum": "0.5 degC"}}
    scenario(climate=climate | keys).to_file(tmp_path / "saved.toml")
    again = gh.Scenario.from_file(tmp_path / "saved.toml").climate
    assert (again.units, again.columns.date) == ({"minimum": "°F", "maximum": "0.5 degC"}, "1")
    assert (again.heading_row, again.decimal, again.missing) == (0, ",", [-1, "ice"])
