"""Setting the engine up from QGIS, with the real pip, a folder of wheels, and sockets of the tests' own."""

import site
import socket
import sys
import tomllib
from importlib import metadata
from pathlib import Path

import pytest
import shapely
from helpers import REPOSITORY, placed
from packaging.requirements import Requirement
from qgis_harness import named, one_window

from geohyacinth.cli.qgis.wheel import zipped

pytestmark = one_window
OFFER = "Set up geohyacinth"
on_posix = pytest.mark.skipif(sys.platform == "win32", reason="its stand-in is a shell script")


@pytest.fixture
def engines(qgis):
    """With no engine chosen. Lists those in the profile."""
    qgis.choose_engine("")
    yield lambda: set((qgis.home.profile / "geohyacinth").glob("engine-*"))
    qgis.set_environment(PIP_NO_INDEX="1", PIP_INDEX_URL=None, PIP_FIND_LINKS=None)


def wheels_that_borrow_our_libraries(folder):
    """An empty wheel for each library, of the version in use here, that points to this environment's."""
    project = tomllib.loads((REPOSITORY / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    borrowed = "\n".join({*site.getsitepackages(), str(Path(pytest.__file__).parents[1])})
    for line in project["dependencies"] + project["optional-dependencies"]["studies"]:
        name = Requirement(line).name.replace("-", "_")
        version = metadata.version(name)
        files = {
            "METADATA": f"Metadata-Version: 2.1\nName: {name}\nVersion: {version}\n",
            "WHEEL": "Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any\n",
            "RECORD": "",
        }
        files = {f"{name}-{version}.dist-info/{file}": text for file, text in files.items()} | {f"{name}.pth": borrowed}
        wheel = zipped({file: text.encode() for file, text in files.items()})
        (folder / f"{name}-{version}-py3-none-any.whl").write_bytes(wheel)
    return folder


def script(path, text):
    path.write_text(f"#!/bin/sh\necho '{text}'\n")
    path.chmod(0o755)
    return str(path)


def test_the_first_form_offers_to_set_up_and_then_opens_and_runs(qgis, engines, tmp_path):
    (earlier := qgis.home.profile / "geohyacinth/engine-earlier").mkdir(parents=True)
    qgis.set_environment(PIP_FIND_LINKS=str(wheels_that_borrow_our_libraries(tmp_path)))
    pond = qgis.add_memory_layer("pond", "Polygon?crs=EPSG:32734", [placed(shapely.box(0, 0, 9, 9)).geometry[0].wkt])
    assert qgis.open_from_menu("Accessible shoreline") == [OFFER]
    assert qgis.answer_offer("Set up") == ["Accessible shoreline and release points"], qgis.offer_text()
    [engine] = engines()
    assert engine != earlier
    assert engine in Path(qgis.chosen_engine()).parents
    assert list(engine.glob("lib/*/site-packages/geohyacinth/cli"))
    assert qgis.fill_in_and_run(WATER=pond, COUNT=3)["ok"]
    assert len(qgis.features(named(qgis.tree(), "Release points")["id"])) == 3


def test_without_a_network_it_says_so_and_a_cancel_stops_it_and_neither_leaves_anything(qgis, engines):
    before = engines()
    with socket.socket() as index:
        index.bind(("127.0.0.1", 0))  # it refuses connections until it listens, and then never answers
        qgis.set_environment(PIP_NO_INDEX=None, PIP_INDEX_URL=f"http://127.0.0.1:{index.getsockname()[1]}/simple")
        qgis.open_from_menu("Simulate releases")
        assert qgis.answer_offer("Set up") == [OFFER]
        assert "could not be downloaded. Connect to the internet" in qgis.offer_text()
        assert engines() == before

        index.listen()
        qgis.answer_offer("Set up", until="Downloading the libraries")
        assert len(engines() - before) == 1
        assert qgis.answer_offer("Cancel") == []
    assert engines() == before
    assert not qgis.chosen_engine()


@on_posix
@pytest.mark.parametrize(
    ("answer", "words"),
    [
        ('[[3, 9], "linux-x86_64", true, []]', "is Python 3.9, which is too old. Install Python 3.13"),
        ('[[3, 12], "linux-x86_64", true, ["ensurepip"]]', "install python3-venv"),
        ("Python was not found; run without arguments to install from the Microsoft Store", "does not start"),
    ],
)
def test_a_python_that_does_not_fit_is_named_with_the_reason(qgis, engines, tmp_path, answer, words):
    before = engines()
    outcome = qgis.run_from_menu("Set up the engine", PYTHON=script(tmp_path / "python", answer))
    assert not outcome["ok"]
    assert words in outcome["log"] and "Traceback" not in outcome["log"]
    assert engines() == before


@on_posix
@pytest.mark.parametrize(
    ("engine", "words"),
    [
        ("none", "is not set up yet"),
        ("older", "The engine (0.0.9) is older than this plugin"),
        ("QGIS's Python", "/usr/bin/python3 does not start a geohyacinth engine"),
        ("removed", "is no longer at"),
    ],
)
def test_an_engine_that_cannot_be_used_brings_the_offer_and_only_loading_goes_on(
    qgis, engines, tmp_path, engine, words
):
    older = script(tmp_path / "geohyacinth", "geohyacinth 0.0.9")
    qgis.choose_engine({"none": "", "older": older, "QGIS's Python": "/usr/bin/python3"}.get(engine, older))
    if engine == "removed":
        Path(older).unlink()
    assert qgis.open_from_menu("Optimise") == [OFFER]
    assert words in qgis.offer_text()
    assert qgis.answer_offer("Cancel") == []
    assert qgis.open_from_menu("Load") == ["Load a result"]
    [error] = qgis.run("report", INPUT=__file__)["errors"]
    assert words in error and "Set up the engine" in error
