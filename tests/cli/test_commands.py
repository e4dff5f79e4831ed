"""The command line, as a new user meets it."""

import json
import subprocess
import sys

import pytest
import shapely
import typer
from helpers import REPOSITORY, SHARED, command, needs_shared, outcome_of, placed

import geohyacinth as gh
from geohyacinth.cli import build_app, main

PROMISED = {
    *("water_area_m2", "release_points", "adults_released", "mean_biomass_pct", "final_biomass_pct"),
    *("lowest_biomass_pct", "final_cover_pct", "water_saved_litres", "warnings"),
}


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """Call the command line in this process, in a folder that holds dam.shp."""
    placed(shapely.box(0, 0, 50, 30)).to_file(tmp_path / "dam.shp")
    monkeypatch.chdir(tmp_path)

    def call(*arguments, status=0):
        with pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        printed = capsys.readouterr()
        assert stop.value.code == status, printed.err
        return printed

    return call


def test_help_loads_none_of_the_heavy_libraries():
    line = [sys.executable, "-X", "importtime", "-m", "geohyacinth", "--help"]
    shown = subprocess.run(line, capture_output=True, text=True, check=True)
    loaded = {row.split("|")[-1].strip() for row in shown.stderr.splitlines()}
    assert "demo" in shown.stdout
    assert "typer" in loaded
    assert not loaded & {"numba", "numpy", "pandas", "pydantic"}


def test_help_groups_every_command_and_cuts_no_line_off(run):
    shown = run("--help").out
    commands = typer.main.get_command(build_app()).commands
    assert "..." not in shown.partition("Options:")[2]
    for name, one in commands.items():
        summary = one.help.split("\n")[0]
        assert f"{name} {summary}" in " ".join(shown.split())
    assert shown.index("Get started:") < shown.index("  init") < shown.index("Forecast:") < shown.index("  ensemble")


def test_version(run):
    assert run("--version").out.strip() == f"geohyacinth {gh.__version__}"


def test_a_shapefile_and_a_temperature_are_enough(run, tmp_path):
    printed = run("run", "dam.shp", "--temperature", 26, "--days", 60, "-o", "out.nc", "--json")
    summary = json.loads(printed.out)
    assert summary.keys() >= PROMISED
    assert (summary["water_area_m2"], summary["adults_released"]) == (1500, 20 * 1000 * 3)
    assert "illustrative" in printed.err
    assert gh.open_result(tmp_path / "out.nc").summary == summary


def test_there_is_no_silent_default_climate(run):
    assert "--temperature" in run("run", "dam.shp", status=2).err


def test_init_inspect_and_run_follow_one_another(run, tmp_path):
    run("init", "dam.shp", "--preset", "cape-town", "-o", "plans/first.toml")
    facts = json.loads(run("inspect", "plans/first.toml", "--json").out)
    assert (facts["shore_m"], facts["release_points"]) == (160, 20)
    assert (tmp_path / "first-preview.png").read_bytes()[1:4] == b"PNG"
    printed = run("run", "plans/first.toml", "--set", "time.days=30", "--set", "releases.spacing=40")
    assert "1,000 adults in 4 releases at 4 points" in printed.out
    assert "already exists" in run("init", "dam.shp", "-o", "plans/first.toml", status=2).err


def test_a_misspelt_key_exits_with_one_line_that_names_the_right_one(run, tmp_path):
    (tmp_path / "s.toml").write_text('[waterbody]\npath = "dam.shp"\n[climate]\ntemprature = 26\n')
    assert run("run", "s.toml", status=2).err.splitlines() == [
        "Error: s.toml: Unknown key temprature under [climate]. Did you mean temperature?"
    ]


def test_control_is_plain_to_see_in_the_default_demo(run, tmp_path):
    assert json.loads(run("demo", "--json").out)["final_biomass_pct"] < 70
    assert {"pond.nc", "pond.png"} <= {path.name for path in (tmp_path / "geohyacinth-demo").iterdir()}


@pytest.mark.parametrize("file", sorted(REPOSITORY.glob("data/*/scenario.toml")), ids=lambda file: file.parent.name)
def test_every_bundled_site_runs(file):
    summary = outcome_of(gh.Scenario.from_file(file, {"time.days": 2})).summary
    assert summary["water_area_m2"] == pytest.approx(summary["polygon_area_m2"], rel=1e-5)
    assert summary["adults_released"] > 0


@needs_shared
def test_a_real_pond_with_access_from_real_roads(run):
    water, roads = SHARED / "data/waterbodies/buffeljags_dam/water_33S.shp", SHARED / "data/other/swellendam_roads"
    flags = "--access", roads / "roads_33S.shp", "--spacing", 25, "--preset", "cape-town", "--start", "2026-12-01"
    summary = json.loads(run("run", water, *flags, "--days", 90, "--json").out)
    assert summary["water_area_m2"] == pytest.approx(109e4, rel=0.01)
    assert summary["crs"].endswith("34S")
    assert summary["final_biomass_pct"] < 100


@needs_shared
def test_the_whole_of_lake_texana_runs_from_us_feet(tmp_path):
    lake = SHARED / "data/waterbodies/lake_texana/texana_boundary_v2.shp"
    done = command("run", lake, "--temperature", 28, "--count", 100, "--days", 30, "--json", cwd=tmp_path)
    summary = json.loads(done.stdout)
    assert summary["water_area_m2"] == pytest.approx(39.2e6, rel=0.002)
    assert (summary["release_points"], summary["adults_released"]) == (100, 200_000)
