import sqlite3
import subprocess
import sys
from contextlib import closing

import pandas as pd
import pytest
import shapely
from helpers import placed
from study_helpers import busy_pond, pond

import geohyacinth as gh
from geohyacinth.studies import compare

GRID = {"adults": list(range(100, 1300, 100))}


def test_an_interrupted_study_goes_on_where_it_stopped(tmp_path):
    def interrupt(stage, share):
        if share > 0.4:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        compare(pond(90), grid=GRID, draws=0, output=tmp_path, threads=1, progress=interrupt)
    resumed = compare(pond(90), grid=GRID, draws=0, output=tmp_path)
    assert 6 <= resumed.summary["runs_reused"] < resumed.summary["runs"] == 13
    pd.testing.assert_frame_equal(resumed.table, compare(pond(90), grid=GRID, draws=0).table, check_exact=True)


@pytest.mark.parametrize(
    "changes",
    [
        {"waterbody.path": placed(shapely.box(0, 0, 30, 13))},
        {"infestation.path": placed(shapely.box(0, 0, 20, 12))},
        {"habitat.nutrient_factor.value": 0.6},
        {"climate.dew_point": 10},
        {"parameters.crowding": 0.004},
        {"model.formulation": "cohort"},
        {"economics.cost_per_trip": 1},
        {"releases.reach": 3},
        {"treatments.efficacy": 0.7},
        {"treatments.area": placed(shapely.box(0, 7, 30, 12))},
        {"floods.share": 0.4},
        {"flight.seed": 1},
        {"open_ends.loss_per_day": 0.2},
        {"seed_bank.kg_per_m2_day": 0.02},
    ],
    ids=lambda changes: next(iter(changes)),
)
def test_a_kept_run_is_not_used_once_an_input_has_changed(tmp_path, monkeypatch, changes):
    monkeypatch.setattr("geohyacinth.studies.core.study.Study.save", lambda study, folder: None)
    site = busy_pond(6).updated({"treatments.dates": ["2026-12-02"], "floods.date": "2026-12-03"})
    assert compare(site, {"plan": {}}, draws=0, output=tmp_path).summary["runs_reused"] == 0
    again = compare(site.updated(changes), {"plan": {}}, draws=0, output=tmp_path)
    assert again.summary["runs_reused"] == (
        2 if "treatments" in str(changes) else 1 if "releases" in str(changes) else 0
    )


def test_damaged_runs_are_made_again(tmp_path):
    first = compare(pond(60), output=tmp_path)
    with closing(sqlite3.connect(tmp_path / "runs.sqlite")) as database, database:
        database.execute("UPDATE runs_1 SET arrays = substr(arrays, 1, 50)")
    again = compare(pond(60), output=tmp_path)
    assert "damaged" in str(again.summary["warnings"])
    pd.testing.assert_frame_equal(again.table, first.table)


def test_a_file_that_is_not_a_store_of_runs_is_left_alone(tmp_path):
    (tmp_path / "runs.sqlite").write_text("somebody's notes, which are not a database")
    with pytest.raises(gh.GeohyacinthError, match="delete that file"):
        compare(pond(5), output=tmp_path)
    assert (tmp_path / "runs.sqlite").read_text().startswith("somebody's")


def test_a_run_too_large_for_the_memory_is_refused_before_it_starts(monkeypatch):
    monkeypatch.setattr("geohyacinth.studies.core.workers.free_memory", lambda: 1000)
    with pytest.raises(gh.InputError, match="One run of this study needs"):
        compare(pond().updated({"waterbody.path": placed(shapely.box(0, 0, 400, 400))}))


def test_the_grid_is_built_once(monkeypatch):
    from geohyacinth.geo.grid import Grid

    built, build = [], Grid.build
    monkeypatch.setattr(Grid, "build", lambda *arguments: built.append(1) or build(*arguments))
    compare(pond(10), grid=GRID, draws=0)
    assert len(built) == 1


def test_a_script_needs_neither_a_main_guard_nor_dask(tmp_path):
    pond(10).to_file(tmp_path / "pond.toml")
    (tmp_path / "script.py").write_text(
        "import sys\n"
        "sys.modules['distributed'] = sys.modules['SALib'] = None\n"
        "import geohyacinth as gh\n"
        "print(len(gh.studies.compare('pond.toml', grid={'adults': [1, 2]}).table))\n"
        "gh.studies.compare('pond.toml', scheduler='tcp://127.0.0.1:1')\n"
    )
    done = subprocess.run([sys.executable, "script.py"], cwd=tmp_path, capture_output=True, text=True, timeout=300)
    assert done.stdout.strip() == "3"
    assert 'pip install ".[studies]"' in done.stderr
