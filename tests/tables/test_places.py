"""The rows of several places are never read as one series without a word."""

import json

import numpy as np
import pandas as pd
import pytest
import shapely
from dated_tables import DAYS, READERS, VALUES, read_with
from helpers import placed
from input_helpers import in_process
from weather_files import weather_of, written

import geohyacinth as gh

every_reader = pytest.mark.parametrize("kind", READERS)


def halves(first, second):
    return [first] * 12 + [second] * 12


@every_reader
@pytest.mark.parametrize(
    "labels",
    [
        halves("Roodeplaat Dam", "Hartbeespoort Dam"),
        halves("N. Bay", "S. Bay"),
        halves("north boat ramp", "south boat ramp"),
        halves("Spring", "Clear"),
        halves("A2H083", "A2H012"),
        ["Presa Endhó", "Laguna de Zumpango"] * 12,
    ],
    ids=range(6),
)
def test_labels_are_named_under_any_heading_whatever_they_say_until_one_is_picked(tmp_path, kind, labels):
    assert f'"Indawo" tells them apart ({labels[0]}' in read_with(kind, tmp_path, {"Indawo": labels})[1]
    values, _ = read_with(kind, tmp_path, {"Indawo": labels}, where=f"Indawo = '{labels[0]}'")
    assert values[0] == pytest.approx(VALUES[0])
    both = f"Indawo IN ('{labels[0]}', '{labels[-1]}')"
    assert read_with(kind, tmp_path, {"Indawo": labels}, where=both) == (pytest.approx(VALUES), "")


@every_reader
@pytest.mark.parametrize("columns", [{"Gauge no": halves(1, 2)}, {"Sampling site": ["Wet", "Dry"] * 12}])
def test_a_heading_of_places_is_enough(tmp_path, kind, columns):
    with pytest.raises(gh.InputError, match="2 places"):
        read_with(kind, tmp_path, columns)


@pytest.mark.parametrize("kind", ["discharge", "surveys"])
def test_coordinates_tell_places_apart(tmp_path, kind):
    with pytest.raises(gh.InputError, match='2 places under "Lat"'):
        read_with(kind, tmp_path, {"Lat": halves(-25.7, -26.9)})
    assert read_with(kind, tmp_path, {"Lat": halves(-25.701, -25.702)})[1] == ""


@every_reader
@pytest.mark.parametrize(
    "columns",
    [
        {"Indawo": halves("Brits", "Kroondal")},
        {"Indawo": ["Brits", "Kroondal", "Brits"] * 8},
        {"Indawo": ["Brits", *[""] * 11, "Kroondal", *[""] * 11]},
        {"Name": halves("Irene", "Pieter")},
        {"NUM_POSTE": halves(13001009, 13054001)},
        {"WMO": [68816, 68262] * 12},
        {"Logger": halves(1, 2)},
        {"Observation point": halves("north", "south")},
        {"Country (code)": halves("ZAF", "ZWE")},
    ],
    ids=range(9),
)
def test_labels_that_may_be_places_are_named(tmp_path, kind, columns):
    values, notes = read_with(kind, tmp_path, columns)
    assert values == pytest.approx(VALUES)
    assert f'"{next(iter(columns))}" tells them apart' in notes


@every_reader
def test_ordinary_labels_pass_without_a_word(tmp_path, kind):
    columns = {
        "Quality": halves("A", "P"),
        "QN_4": halves(10, 3),
        "Remarks": ["Mats at Dam Wall", "Boat Club Bay clear"] * 12,
        "Nota": ["", "Near the Weir", *[""] * 20, "North Bay", ""],
        "Maandnaam": halves("Desember", "Januarie"),
        "Periode": DAYS.isocalendar().week.to_numpy(),
        "Weekdag": DAYS.day_name(),
        "Estación": halves("verano", "otoño"),
        "Observer": halves("Thandi", "Pieter"),
        "Satellite": ["Sentinel-2", "Landsat 8"] * 12,
        "Sky": ["Sunny", "Partly cloudy", "Rain"] * 8,
        "Rain (mm)": halves(1, 5),
        "Gauge": [0, 0, 5, 0, 12, 3] * 4,
        "Site": ["Café Bay", "cafe bay", "CAFÉ BAY."] * 8,
        "Lat": [-34.0049, -34.0051] * 12,
        "Lon": 18.6,
        "Row": range(24),
        "Sunrise": ["05:31", "05:32"] * 12,
    }
    assert read_with(kind, tmp_path, columns) == (pytest.approx(VALUES), "")


def test_a_title_among_the_readings_is_named(tmp_path):
    text = "Brits\ndate,tmax\n2025-01-01,28\n\n{}\ndate,tmax\n2025-01-02,19\n"
    assert '"Kroondal" stands among' in weather_of(written(tmp_path, text.format("Kroondal")))[1]
    assert weather_of(written(tmp_path, text.format("Brits")))[1] == ""


def test_the_nearest_of_several_places_is_shown_by_inspect_and_in_the_report(tmp_path, capsys):
    table = pd.DataFrame({"station": halves("Far", "Near"), "lon": halves(28.0, 18.6), "lat": halves(-26.0, -34.0)})
    table.assign(date=np.tile(DAYS[:12], 2), tmax=halves(35, 25)).to_csv(tmp_path / "weather.csv", index=False)
    placed(shapely.box(0, 0, 20, 10)).to_file(tmp_path / "dam.gpkg")
    flags = (
        tmp_path / "dam.gpkg",
        "--weather",
        tmp_path / "weather.csv",
        "--set",
        "time.start=2026-12-01",
        "--days",
        2,
    )
    facts = json.loads(in_process(capsys, "inspect", *flags, "--json", "-o", tmp_path / "a.png")[1])
    assert "nearest of several; for another, set place" in " ".join(facts["warnings"])
    in_process(capsys, "run", *flags, "-o", tmp_path / "a.nc")
    with gh.open_result(tmp_path / "a.nc") as result:
        page = result.report(tmp_path / "a.html").read_text(encoding="utf-8")
    for text in (" ".join(facts["inputs_read"]), page):
        assert "at Near (one of several places)" in text
        assert "25.0 to 25.0 °C" in text
