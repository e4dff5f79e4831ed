"""The bundled examples through the command line, and the files that they leave."""

import json
import shutil

import numpy as np
import pandas as pd
import pytest
import rasterio
import shapely
import xarray as xr
from compliance_checker.runner import CheckSuite, ComplianceChecker
from helpers import EAST, NORTH
from matplotlib.image import imread
from related_cases import at, one_weed, raster, still_animals

import geohyacinth as gh
from geohyacinth import related
from geohyacinth.cli import main


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("signal.signal", lambda *_: None)

    def command(*arguments):
        with pytest.raises(SystemExit) as stop:
            main(["related", *arguments])
        return stop.value.code, *capsys.readouterr()

    return command


@pytest.mark.parametrize(
    ("model", "output", "shorter"),
    [("fishery", "out.csv", "duration=5"), ("epizootic", "out.nc", "days=45"), ("lattice", "out.nc", "years=8")],
)
def test_a_copied_example_runs_without_warnings_and_leaves_its_result_and_picture(run, model, output, shorter):
    assert run("example", model)[0] == 0
    title = "Costs of $5 and $_6 {each}"
    settings = "--set", f"time.{shorter}", "--set", f"title={title}"
    code, printed, told = run(model, f"{model}-example/scenario.toml", "-o", output, "--plot", "out.png", *settings)
    assert (code, told) == (0, "")
    assert printed.startswith(title)
    assert imread("out.png").std() > 0.05
    if model == "fishery":
        assert pd.read_csv(output)["time"].iloc[-1] == 5
    else:
        with xr.open_dataset(output) as maps:
            assert (maps.title, maps.geohyacinth_kind) == (title, model)


def test_json_is_the_only_output(run):
    code, printed, _ = run("fishery", "--json")
    assert code == 0
    assert json.loads(printed)["cases"][0]["equilibria"][0]["fish_in_open_water"] == pytest.approx(200)


def test_the_examples_agents_spread_as_observed_and_thin_the_chamomile():
    treated = related.lattice().summary["species"]
    untreated = related.lattice(changes={"introductions.1.number": 0, "introductions.2.number": 0}).summary["species"]
    assert [species["front_speed_m_per_year"] for species in treated[1:]] == pytest.approx([2800, 5200], rel=0.001)
    with_agents, without = (weed["stages"]["seed_bank"]["final_number"] for weed, *_ in (treated, untreated))
    assert with_agents < 0.9 * without


def test_edits_inputs_and_older_results_are_never_lost(run, tmp_path):
    run("example", "lattice", "-o", ".")
    (scenario := tmp_path / "scenario.toml").write_text(edited := scenario.read_text("utf-8") + "# mine\n", "utf-8")
    assert run("example", "epizootic", "-o", ".")[0] == 2
    assert scenario.read_text("utf-8") == edited

    shutil.copyfile("land-use.tif", "land-use.nc")
    code, _, told = run("lattice", "scenario.toml", "--set", "landscape.path=land-use.nc", "-o", "land-use.nc")
    assert code == 2
    assert "one of the inputs" in told

    before = {file.name: file.read_bytes() for file in tmp_path.iterdir()}
    code, _, told = run("lattice", "scenario.toml", "--set", "species.1.matrix=[[1e60]]", "-o", "land-use.nc")
    assert code == 2
    assert "too dense" in told
    assert {file.name: file.read_bytes() for file in tmp_path.iterdir()} == before


@pytest.fixture(params=["epizootic", "lattice"])
def marked(request, tmp_path):
    """A result with one marked cell off its centre, at (135, 45); the field's name; and the mark's value."""
    if request.param == "epizootic":
        outbreak = [{"at": at(135, 45), "animals": 9}]
        return still_animals(shapely.box(0, 0, 180, 150), 30, 365, outbreaks=outbreak), "infected", 1e4
    land = raster(tmp_path / "land.tif", np.ones((5, 6), np.uint8), 30, corner=(7, 4))
    start = [{"stage": "a", "at": at(135, 45), "number": 9}]
    return one_weed(1, 1, 1, [[1]], landscape=land, introductions=start), "a", 0.01


def test_gdal_finds_a_marked_cell_at_its_place_and_date(marked):
    result, name, value = marked
    with rasterio.open(f'NETCDF:"{result.path}":{name}') as maps:
        assert maps.crs.to_epsg() == 32734
        assert maps.read(2)[maps.index(EAST + 135, NORTH + 45)] == pytest.approx(value)
    assert list(result.dataset[name].actual_range) == pytest.approx([0, value])
    assert str(result.dataset["time"].to_numpy()[1])[:10] == "2028-01-01"
    with pytest.raises(gh.InputError, match="not a hyacinth run"):
        gh.open_result(result.path)


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_results_pass_the_cf_checker(marked, tmp_path):
    CheckSuite.load_all_available_checkers()
    report = tmp_path / "report.txt"
    passed, failed = ComplianceChecker.run_checker(str(marked[0].path), ["cf:1.8"], 0, "strict", output_filename=report)
    assert passed, report.read_text()
    assert not failed
