"""The manual's commands and code run, and its generated pages are up to date."""

import re
import shlex
import shutil
import threading
import tomllib
from functools import partial
from http.server import HTTPServer, SimpleHTTPRequestHandler
from pathlib import Path

import pandas as pd
import pytest
import shapely
from drift_helpers import drifting_scenario
from helpers import REPOSITORY, outcome_of, placed

import geohyacinth as gh
from geohyacinth.cli import main
from geohyacinth.climate import power
from geohyacinth.storage.variables import SUMMARY

PAGES = [REPOSITORY / "README.md", *sorted((REPOSITORY / "docs").rglob("*.md"))]
BLOCK = re.compile(r'^( *)```(sh|python|toml|csv)(?: title="([^"]+)")?\n(.*?)^\1```', re.MULTILINE | re.DOTALL)
QUICK = {
    "optimise": "--runs 8 --draws 2 --threads 1",
    "compare": "--draws 0 --threads 1 --set time.days=200",
    "ensemble": "--members 3 --threads 1",
    "update": "--members 2 --threads 1 --set time.days=600",
    "validate": "--only louisiana --members 1 --set drift.cell_size=40",
    "weather": "--start 2025-01-01 --end 2025-01-02",
}
"""Flags that are added to the slow commands."""
SCENARIO = """
waterbody.path = "dam.shp"
time = { start = 2026-12-01, days = 180 }
climate = { temperature = 30, dew_point = 13 }
releases = [{ adults = 1000, count = 3 }]
"""


@pytest.fixture(scope="module")
def readers_files(tmp_path_factory):
    """The files that the pages speak of as the reader's own."""
    folder = tmp_path_factory.mktemp("reader")
    placed(shapely.box(0, 0, 30, 20)).to_file(folder / "dam.shp")
    placed(shapely.LineString([(0, -5), (30, -5)])).to_file(folder / "roads.shp")
    pd.DataFrame({"Date": pd.date_range("2025-01-01", periods=365), "Tmax": 29}).to_csv(folder / "weather.csv")
    (folder / "scenario.toml").write_text(SCENARIO)
    gh.simulate(folder / "scenario.toml", folder / "result.nc").close()
    record = "-BEGIN HEADER-\nNASA/POWER\n-END HEADER-\nYEAR,DOY,T2M_MAX,T2M_MIN,T2M,T2MDEW,WS10M,WD10M\n"
    (folder / "point").write_text(record + "2025,1,28,15,21,12,3,270\n2025,2,28,15,21,12,3,270\n")
    return folder


@pytest.fixture
def local_weather_service(readers_files, monkeypatch):
    with HTTPServer(("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=readers_files)) as server:
        monkeypatch.setenv(power.ADDRESS_VARIABLE, f"http://127.0.0.1:{server.server_port}/point")
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        yield
        server.shutdown()


def run_line(line, monkeypatch):
    """Lines that install, or that run these tests, are only checked to name what exists."""
    program, *words = shlex.split(line, comments=True)
    if program == "cd":
        monkeypatch.chdir(*words)
    elif program == "make":
        assert f'"{words[0]}": (' in (REPOSITORY / "make.py").read_text()
    elif program == "pip":
        extras = tomllib.loads((REPOSITORY / "pyproject.toml").read_text())["project"]["optional-dependencies"]
        assert set(re.findall(r"\w+", words[1])) <= extras.keys()
    else:
        assert program == "geohyacinth"
        with pytest.raises(SystemExit) as stop:
            main([*words, *QUICK.get(words[0], "").split()])
        assert stop.value.code == 0, line


def check_keys(text):
    sections = tomllib.loads(SCENARIO) | tomllib.loads(text)
    sections["model"] = sections.get("model", {}) | {"mats": "drifting"}
    assert gh.Scenario(**sections).model_fields_set == sections.keys()


@pytest.mark.usefixtures("local_weather_service")
@pytest.mark.parametrize(
    "page",
    [page for page in PAGES if BLOCK.search(page.read_text(encoding="utf-8"))],
    ids=lambda page: f"{page.parent.name}/{page.stem}" if page.name != "README.md" else page.stem,
)
def test_a_page_can_be_followed_from_top_to_bottom(page, readers_files, tmp_path, monkeypatch):
    text = page.read_text(encoding="utf-8")
    if page.parent.name != "tutorials":
        written_by_page = ["scenario.toml"] * ("geohyacinth init dam" in text)
        shutil.copytree(readers_files, tmp_path, dirs_exist_ok=True, ignore=lambda *_: written_by_page)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("signal.signal", lambda *_: None)
    for _, language, file, code in BLOCK.findall(text):
        if file:
            Path(file).write_text(code, encoding="utf-8")
        elif language == "sh":
            for line in filter(str.strip, code.splitlines()):
                run_line(line, monkeypatch)
        elif language == "python":
            exec(compile(code, page.name, "exec"), {})
        else:
            check_keys(code)


def test_the_generated_reference_is_up_to_date(monkeypatch):
    monkeypatch.syspath_prepend(REPOSITORY)
    from docs._generate.pages import REFERENCE, pages

    for name, text in pages().items():
        assert (REFERENCE / name).read_text(encoding="utf-8") == text, "Run: make docs"


def test_the_reference_has_every_key_of_the_summary():
    assert sorted(outcome_of(drifting_scenario(days=1)).summary) == sorted(" ".join(SUMMARY).split())


def test_every_page_that_the_project_names_exists():
    files = [*REPOSITORY.glob("*.md"), *(REPOSITORY / "notebooks").glob("*.ipynb")]
    for folder in ("geohyacinth", "qgis_plugin", "data"):
        files += [file for file in (REPOSITORY / folder).rglob("*") if file.suffix in (".py", ".toml", ".md", ".html")]
    named = {name for file in files for name in re.findall(r"docs/[\w/-]+\.(?:md|png|gif)", file.read_text("utf-8"))}
    assert len(named) > 10
    assert [name for name in named if not (REPOSITORY / name).exists()] == []
