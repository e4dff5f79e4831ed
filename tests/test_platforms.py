"""What differs between systems. These run under Wine with ``.ci/platforms wine``."""

import json
import os
import runpy
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import shapely
from helpers import REPOSITORY, command, scenario

import geohyacinth as gh
from geohyacinth.common import ascii_paths

RELEASES = [{"adults": 500, "count": 2}]


@pytest.mark.skipif(os.name != "nt", reason="elsewhere the name makes no difference")
def test_the_demo_runs_in_the_folder_of_a_user_called_josé(tmp_path):
    (home := tmp_path / "José").mkdir()
    done = command("demo", "--json", cwd=home, env=os.environ | dict.fromkeys(("TMP", "TEMP", "TMPDIR"), str(home)))
    assert done.returncode == 0, done.stderr
    assert json.loads(done.stdout)["final_biomass_pct"] < 70
    assert {".nc", ".png", ".html"} <= {file.suffix for file in (home / "geohyacinth-demo").iterdir()}


@pytest.mark.parametrize("short_names", [True, False], ids=["as the system is", "as on a disk without short names"])
@pytest.mark.parametrize("name", ["José/étang.nc", "霞ヶ浦/結果.nc"])
def test_a_result_is_written_and_read_under_any_name(tmp_path, monkeypatch, name, short_names):
    if not short_names:
        monkeypatch.setattr(ascii_paths, "name_for_library", lambda path: str(path) if str(path).isascii() else None)
    path = tmp_path / name
    summary = gh.simulate(scenario(days=30, releases=RELEASES), path).summary
    with gh.open_result(path) as result:
        assert result.summary == summary
        assert float(result.dataset["biomass"][0].sum()) == pytest.approx(800 * 70)
        assert result.shapes["water"].area == pytest.approx(800)
    assert set(tmp_path.rglob("*")) == {path.parent, path}


def test_a_notebook_cell_runs_twice_and_the_first_result_never_shows_the_second(tmp_path):
    first = gh.simulate(scenario(days=30), tmp_path / "a.nc")
    assert len(first.daily) == 31
    unread = first.dataset["biomass"]
    second = gh.simulate(scenario(days=30, releases=RELEASES), tmp_path / "a.nc")
    assert np.nanmin(second.dataset["biomass"]) < 69
    first.close()
    with pytest.raises(gh.InputError, match=r"a\.nc has been replaced"):
        unread.load()


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks")
def test_a_forked_child_runs_after_its_parent_has_started_the_threads(tmp_path):
    scenario(shapely.box(0, 0, 300, 300), 20, releases=[{"adults": 3000, "count": 60}]).to_file(tmp_path / "lake.toml")
    program = """
import os, sys, geohyacinth as gh
gh.simulate("lake.toml", threads=1)
if os.fork() == 0:
    gh.simulate("lake.toml", threads=2)
    os._exit(0)
sys.exit(os.waitstatus_to_exitcode(os.wait()[1]))
"""
    done = subprocess.run([sys.executable, "-c", program], cwd=tmp_path, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr


def test_a_stop_file_ends_a_run_and_leaves_nothing(tmp_path):
    """It is how QGIS cancels: Windows ends a process without letting it tidy up."""
    scenario(shapely.box(0, 0, 200, 200), 36_000, releases=RELEASES, output={"every_days": 3000}).to_file(
        tmp_path / "long.toml"
    )
    (folder := tmp_path / "results").mkdir()
    line = [sys.executable, "-m", "geohyacinth", "run", tmp_path / "long.toml", "--checkpoint-seconds", "inf"]
    environment = os.environ | {"GEOHYACINTH_MESSAGES": "json", "GEOHYACINTH_STOP_FILE": str(tmp_path / "stop")}
    with subprocess.Popen(line, cwd=folder, env=environment, stderr=subprocess.PIPE, text=True) as process:
        assert any("Simulating" in message for message in process.stderr)
        assert list(folder.iterdir())
        (tmp_path / "stop").touch()
        process.communicate()
    assert process.returncode == 130
    assert list(folder.iterdir()) == []


@pytest.mark.skipif(
    not Path(sys.base_prefix, "sqlite3.dll").is_file(), reason="it rearranges the embeddable Python for Windows"
)
def test_set_up_finds_the_sqlite_of_a_python_that_is_laid_out_as_qgis_lays_out_its_own(tmp_path):
    pythons = runpy.run_path(str(REPOSITORY / "qgis_plugin/engine/pythons.py"))
    home = tmp_path / "QGIS é/apps/Python312"
    shutil.copytree(sys.base_prefix, home, ignore=shutil.ignore_patterns("libraries", "sqlite3.dll", "*._pth"))
    python = home / "python.exe"
    [archive] = home.glob("python3*.zip")
    archive.with_suffix("._pth").write_text(f"{archive.name}\n.\n")
    assert "sqlite3" in pythons["fault_of"](python)

    (tmp_path / "QGIS é/bin").mkdir()
    shutil.copy(Path(sys.base_prefix, "sqlite3.dll"), tmp_path / "QGIS é/bin")
    assert pythons["fault_of"](python).startswith("lacks venv and ensurepip"), "which only this kind of Python does"
    (tmp_path / "sqlite.pth").write_text(pythons["startup_line"](python), encoding="ascii")
    code = "import site, sys; site.addsitedir(sys.argv[1]); import sqlite3; sqlite3.connect(':memory:')"
    subprocess.run([python, "-c", code, tmp_path], check=True, stdin=subprocess.DEVNULL, capture_output=True)
