"""Scenario files as people type them."""

import datetime
import re

import pytest

import geohyacinth as gh
from geohyacinth.cli.flags.options import parse_value

SCENARIO = """\
title = "Voëlvlei"  # °C
[waterbody]
path = "dam.shp"
[time]
start = 2026-12-01
days = 90
[climate]
temperature = 26.5
[[releases]]
adults = 1000
spacing = 25
"""


@pytest.fixture
def load(tmp_path):
    def load(old="", new="", **how):
        assert old in SCENARIO
        (tmp_path / "s.toml").write_text(SCENARIO.replace(old, new), **{"encoding": "utf-8"} | how)
        return gh.Scenario.from_file(tmp_path / "s.toml")

    return load


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_any_encoding_gives_the_same_scenario(load, encoding):
    assert load(encoding=encoding, newline="\r\n") == load()


def test_a_code_page_that_may_be_misread_is_pointed_out(load, caplog):
    load(encoding="utf-16")
    load("Voëlvlei", "Voelvlei", encoding="cp1252")
    assert not caplog.text
    load("Voëlvlei", "Байкал", encoding="cp1251")
    assert "save it as UTF-8" in caplog.text


@pytest.mark.parametrize(
    ("typed", "parts"),
    [
        (r'"GIS data\dam.shp"', ("GIS data", "dam.shp")),
        (r'"data\new\track.shp"', ("data", "new", "track.shp")),
        (r'"data\\new\\track.shp"', ("data", "new", "track.shp")),
        (r"'data\new\track.shp'", ("data", "new", "track.shp")),
        (r'".\rivers\Umgeni.gpkg"  # from C:\users', ("rivers", "Umgeni.gpkg")),
        (r'"dams\\vo\u00eblvlei.shp"', ("dams", "voëlvlei.shp")),
        (r'"gis\rivers"', ("gis", "rivers")),
        ('"~dam.shp"', ("~dam.shp",)),
    ],
)
def test_a_windows_path_leads_to_the_file_that_was_meant(load, tmp_path, typed, parts):
    assert load('"dam.shp"', typed).waterbody.path == tmp_path.joinpath(*parts)


def test_backslashes_are_mended_in_inline_tables_and_settings_but_not_in_other_text(load, tmp_path):
    access = load("spacing = 25", 'spacing = 25\naccess = { path = "gis\\roads.shp", where = "\\"type\\" = 1" }')
    assert access.releases[0].access.path == tmp_path / "gis" / "roads.shp"
    assert access.releases[0].access.where == '"type" = 1'
    assert load("Voëlvlei", r"Two\nlines").title == "Two\nlines"
    assert parse_value(r'"gis\roads.shp"') == r"gis\roads.shp"


@pytest.mark.parametrize("typed", ['"2026-12-01"', '"2026/12/1"', "2026-12-01T08:00:00", "20261201"])
def test_a_date_may_be_written_in_any_way_that_starts_with_the_year(load, typed):
    assert load("2026-12-01", typed).time.start == datetime.date(2026, 12, 1)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("adults", "adlts", "Did you mean adults?"),
        ("[waterbody]", "[Waterbody]", "Did you mean waterbody?"),
        ("days = 90", "temperature = 3", "belongs under [climate]"),
        ("[[releases]]", "[releases]", "double brackets"),
        ("[time]", "[[time]]", "single brackets"),
        ("days = 90", "days = -4", "days = -4 under [time]"),
        ("days = 90", "days = 1.5", "whole number"),
        ("days = 90", "days = true", "days = true under [time]"),
        ("days = 90", "days = 40000", "36525"),
        ("days = 90", "days = 90\ndays = 9", "Line 7 of s.toml is not valid TOML: `days = 9`. It is given twice"),
        ("adults = 1000", "adults = nan", "adults = nan"),
        ("adults = 1000", 'adults = "many"', "Give a number"),
        ("adults = 1000", "adults = 1 000", "no separators"),
        ("26.5", "26,5", "decimal point"),
        ("26.5", "26, 27, 28", "square brackets"),
        ("spacing = 25", "spacing = 25 m", "without its unit"),
        ("2026-12-01", '"01/12/2026"', "year-month-day"),
        ("2026-12-01", "01/12/2026", "year-month-day"),
        ("2026-12-01", '"2026-02-30"', "no such day"),
        ("2026-12-01", "9999-12-01", "Give a year"),
        ('"dam.shp"', "dam.shp", "double quotes"),
        ('"dam.shp"', "“dam.shp”", "curly quotes"),
        ('"dam.shp"', '"dam.shp"\nwidth = -3', "width = -3 under [waterbody]"),
        ('"dam.shp"', '"dam.shp"\nclip = 3', "name of a file"),
        ('path = "dam.shp"', "", "path under [waterbody] is missing"),
    ],
)
def test_a_mistake_is_named_with_its_repair(load, old, new, words):
    with pytest.raises(gh.InputError, match=re.escape(words)):
        load(old, new)


def test_a_key_can_be_set_beside_a_bare_path(tmp_path):
    (file := tmp_path / "a.toml").write_text(
        'waterbody = "dam.shp"\nclimate.temperature = 26\nreleases = [{ adults = 5, count = 2, access = "roads.gpkg" }]'
    )
    changed = gh.Scenario.from_file(file, {"waterbody.clip": "bay.shp", "releases.access.layer": "tracks"})
    assert (changed.waterbody.path.name, changed.waterbody.clip.path.name) == ("dam.shp", "bay.shp")
    assert (changed.releases[0].access.path.name, changed.releases[0].access.layer) == ("roads.gpkg", "tracks")
    with pytest.raises(gh.InputError, match="not inside a section"):
        gh.Scenario.from_file(file, {"title": "Dam", "title.size": 3})
