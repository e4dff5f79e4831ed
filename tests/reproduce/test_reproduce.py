"""The study and its command, as a user meets them."""

import json
import sys

import distributed
import numpy as np
import pandas as pd
import pytest

from geohyacinth import InputError
from geohyacinth.cli import main
from geohyacinth.studies import reproduce
from geohyacinth.studies.reproduction.paper_cases import PAPER_FIGURES

pytestmark = pytest.mark.xdist_group("reproduce")
SOLVERS = ["thesis", "published", "cohort"]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("reproduce")


@pytest.fixture(scope="module")
def study(folder):
    return reproduce(tables=["4.5", "5.1"], output=folder)


def panels(study, name, solver):
    paper = PAPER_FIGURES[name]
    runs = [paper.runs(panel, [solver]) for panel in paper.panels]
    return [study._records[run].arrays for each in runs for run in each.values()]


def exit_code(*arguments):
    with pytest.raises(SystemExit) as stop:
        main(["reproduce", *map(str, arguments)])
    return stop.value.code


def test_the_folder_has_each_row_beside_the_printed_figures_and_every_picture(study, folder):
    table = pd.read_csv(folder / "reproduce.csv", dtype={"table": str})
    assert table["printed"][5:].tolist() == [79, 71, 68, 63, 50, 50, 50, 50, 50]
    assert table["printed_mean_adults"][:5].tolist() == [212, 218, 316, 1469, 55]
    assert table[SOLVERS].notna().all(axis=None)
    for solver in SOLVERS:
        assert table[f"{solver}_adults_released"][5:].tolist() == table["printed_adults_released"][5:].tolist()
    assert {path.stem for path in folder.glob("*.png")} == {"reproduce", *PAPER_FIGURES}
    assert study.summary["warnings"] == []


def test_the_engine_comes_within_four_points_of_table_4_5(study):
    rows = study.table[study.table["table"] == "4.5"]
    assert rows["published"].to_numpy() == pytest.approx(rows["printed"].to_numpy(), abs=4)


@pytest.mark.parametrize("solver", SOLVERS)
def test_the_figures_show_what_the_paper_says_of_them(study, solver):
    (spread,) = panels(study, "figure-5", solver)
    x, y = np.indices((30, 30)) + 0.5
    near = spread["adults_30"][np.hypot(x - 15, y) <= 4].sum() / spread["adults_30"].sum()
    assert near == pytest.approx(1 - np.exp(-(4**2) / (4 * 0.09 * 30)), abs=0.08)
    (mat,) = panels(study, "figure-6", solver)
    assert (mat["cover"][56] / 4) ** (1 / 56) == pytest.approx(1.08, abs=0.01)
    few, many = panels(study, "figure-7", solver)
    assert many["biomass"].mean() < few["biomass"].mean()
    summer, winter = panels(study, "figure-8", solver)
    assert summer["biomass"][-1] < 0.9 * winter["biomass"][-1]
    once, _, weekly = (np.argmax(daily["biomass"] < 700) for daily in panels(study, "figure-9", solver))
    assert 0 < weekly < once


@pytest.mark.parametrize("solver", SOLVERS)
def test_mkhadzi_has_open_water_by_day_72_along_the_release_bank(study, solver):
    (daily,) = panels(study, "mkhadzi", solver)
    assert (daily["biomass_40"] > 1).all()
    assert (daily["biomass_72"][:, 0] < 1).mean() > 0.5
    assert (daily["biomass_72"][:, 10:] > 60).all()


def test_one_cell_is_the_non_spatial_model(study):
    """At 30 °C, until the first moult: A = 20 exp(−μA t), and L1' = R1 − (μ1 + J L1 / K) L1 from day 8."""
    daily, young, step = panels(study, "one-cell", "published")[4], 0.0, 0.001
    for age in np.arange(0, 19, step):
        hatching = 4.4 * 0.95 * (20 * np.exp(-0.0167 * age) - 3)
        young += step * (hatching - (-np.log(0.6) / 20 + 0.0054 * young / 70) * young)
    assert daily["young_larvae"][8 + 19] == pytest.approx(young, rel=0.01)
    assert daily["adults"][50] == pytest.approx(20 * np.exp(-0.0167 * 50), rel=0.001)


def test_the_command_goes_on_from_kept_runs_and_prints_json(study, folder, capsys):
    assert exit_code("--tables", "4.5", "--solvers", "thesis", "-o", folder, "--json") == 0
    printed = capsys.readouterr()
    summary = json.loads(printed.out)
    assert summary["runs_reused"] == summary["runs"]
    assert [row["thesis"] for row in summary["rows"]] == study.table["thesis"][:5].tolist()
    assert printed.err == ""


def test_the_text_sets_rows_side_by_side_and_names_a_diverged_one(study, monkeypatch):
    assert "1 x 48,000 once final 79" in " ".join(str(study).split())
    assert "None of this is a test against field data" in " ".join(str(study).split())
    monkeypatch.setattr(study, "table", study.table.assign(thesis=study.table["thesis"].drop(5)))
    assert "1 x 48,000 once final 79 diverged" in " ".join(str(study).split())


def test_a_cluster_gives_the_same_figures(study):
    loopback = {"host": "127.0.0.1", "dashboard": False, "dashboard_address": "127.0.0.1:0"}
    scheduler = {"cls": distributed.Scheduler, "options": loopback | {"port": 0}}
    worker = {"cls": distributed.Worker, "options": loopback | {"nthreads": 2, "memory_limit": 0}}
    with distributed.SpecCluster({"one": worker}, scheduler) as cluster:
        again = reproduce(tables="4.5", solvers="thesis", scheduler=cluster.scheduler_address)
    assert again.table["thesis"].tolist() == study.table["thesis"][:5].tolist()


def test_without_scikit_fem_it_says_what_to_install(monkeypatch, tmp_path, capsys):
    monkeypatch.setitem(sys.modules, "skfem", None)
    assert exit_code("-o", tmp_path / "out") == 2
    assert 'pip install ".[reproduce]"' in capsys.readouterr().err
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--tables", "7"], 'no table "7"'),
        (["--solvers", "cohorts"], "Did you mean cohort?"),
        (["--solvers", ""], "No solver"),
        (["--search", "sidways"], "Did you mean sideways?"),
        (["-o", "rows.csv"], "is a folder"),
    ],
)
def test_bad_options_get_one_message_and_write_nothing(arguments, words, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    assert exit_code(*arguments) == 2
    assert words in capsys.readouterr().err
    assert not list(tmp_path.iterdir())


def test_an_unknown_figure_lists_the_known(study):
    with pytest.raises(InputError, match="figure-5"):
        study.plot("figure-4")
