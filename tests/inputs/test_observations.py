"""Tables of surveys, and coordinates as people write them."""

import pandas as pd
import pytest
import typer
from helpers import UTM, scenario
from input_helpers import observations_of, said
from typer.testing import CliRunner

import geohyacinth as gh
from geohyacinth.cli.flags.observations import with_observation_flags
from geohyacinth.common import WarningLog
from geohyacinth.geo.layers.release_points import read_points
from geohyacinth.scenario.sections.points import PointsLayer

TWO_DAMS = "date,Dam,cover_pct\n2026-12-11,A,10\n2026-12-11,B,70\n2026-12-31,A,45\n2026-12-31,B,80\n"


def read(folder, text, **keys):
    (path := folder / "surveys.csv").write_text(text, encoding="utf-8")
    return observations_of({"path": path, **keys}, scenario())


@pytest.mark.parametrize(
    ("text", "keys"),
    [
        ("system:time_start,WH area (m2)\n1796947200000,80\n1798675200000,360\n", {}),
        ("Year,Month,Day,Open water cover,Weed %\n2026,12,11,90,10\n2026,12,31,55,45\n", {}),
        ("Wanneer,Bedekking\n11/12/2026,0.1\n31/12/2026,0.45\n", {"columns": {"cover": "Bedekking"}, "unit": "share"}),
        ("date,mat_ha,cover_pct\n2026-12-11,0.01,10\n2026-12-31,0.04,45\n", {}),
        (TWO_DAMS, {"where": "dam = 'A'"}),
    ],
)
def test_dates_and_cover_are_found(tmp_path, text, keys):
    found, notes = read(tmp_path, text, **keys)
    assert (list(found.day), list(found.cover)) == ([10, 30], pytest.approx([10, 45]))
    assert "2026-12-11 to 2026-12-31" in notes.read[0]


@pytest.mark.parametrize(
    ("text", "keys", "words"),
    [
        (TWO_DAMS, {}, '2 places under "Dam"'),
        (TWO_DAMS.replace("Dam", "Plek"), {"where": "cover_pct > 0"}, "2 places"),
        ("date,Water cover (%)\n2026-12-11,80\n", {}, "no column of cover"),
        ("date,cover_pct\n2026-12-11,80\n", {"threshold": 0.3}, "is for rasters"),
        ("date,cover_pct\n2026-12-11,80\n", {"colums": {}}, "columns"),
        (
            "date,cover_pct,adults_per_plant\n2026-12-11,80,-1\n",
            {"columns": {"adults_per_plant": "adults_per_plant"}},
            "line 2",
        ),
    ],
)
def test_a_doubtful_table_is_refused(tmp_path, text, keys, words):
    with pytest.raises(gh.InputError, match=words):
        read(tmp_path, text, **keys)


def test_a_second_column_of_dates_is_named(tmp_path):
    assert '"Entered"' in said(read(tmp_path, "date,Entered,cover_pct\n2026-12-11,2027-01-04,10\n")[1])


def test_samples_from_the_mats_keep_their_own_dates(tmp_path):
    text = "date,cover_pct,Biomass (kg/m²),Adults/m2,Weevils per plant\n2026-12-21,,31.2,,0.5\n2026-12-11,10,40.8,12,\n"
    found, _ = read(tmp_path, text)
    assert list(found.day) == [10]
    assert {key: (list(one.day), list(one.value)) for key, one in found.samples.items()} == {
        "kg_per_m2": ([10, 20], [40.8, 31.2]),
        "adults_per_m2": ([10], [12]),
        "adults_per_plant": ([20], [0.5]),
    }


def test_the_flags_become_the_keys_of_the_observations():
    given, app = [], typer.Typer()

    @app.command()
    @with_observation_flags
    def command(reading):
        given.append(reading)

    CliRunner().invoke(app, ["--column", "cover=Weed (%)", "--classes", "1", "--classes", "3", "--offset", "0"])
    assert given == [{"columns": {"cover": "Weed (%)"}, "classes": [1, 3], "offset": 0}]


@pytest.mark.parametrize(
    "cells",
    [
        {"lon": "18d30m36sE", "lat": "33d45m18sS"},
        {"lon": "18-30-36E", "lat": "33-45-18S"},
        {"lon": "18.30.36E", "lat": "33.45.18.0S"},
        {"lon": "18:30:36", "lat": "-33:45:18"},
        {"lon": "18.51", "lat": "33.755-"},
        {"Coordinates": "-33.755, 18.51"},
        {"lon, lat": "18,51; -33,755"},
        {"GPS": "E 18°30.6' S 33°45.3'"},
        {"Location": "33°45'18\"S 18°30'36\"E"},
        {".geo": '{"geodesic":false,"type":"Point","coordinates":[18.51,-33.755]}'},
        {"Plek": "POINT (18.51 -33.755)"},
    ],
)
def test_a_place_is_the_same_in_every_spelling(cells):
    def place(cells):
        return read_points(PointsLayer(path=pd.DataFrame([cells])), UTM, WarningLog()).xy

    assert place(cells) == pytest.approx(place({"lon": 18.51, "lat": -33.755}), abs=0.01)
