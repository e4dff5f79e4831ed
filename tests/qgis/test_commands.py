"""`geohyacinth plugin` and `geohyacinth shoreline`, and the installed plugin under qgis_process."""

import ast
import configparser
import io
import os
import subprocess
import sys
import zipfile
from importlib.metadata import PathDistribution
from pathlib import Path
from types import SimpleNamespace

import geopandas
import pytest
import shapely
from helpers import REPOSITORY, command, needs_shared, placed
from packaging.requirements import Requirement
from qgis_harness import DAMS, PLUGIN, Home

import geohyacinth as gh
from geohyacinth.cli.qgis import plugin

on_linux = pytest.mark.skipif(sys.platform != "linux", reason="the profile's place is that of Linux")


@pytest.fixture
def home(tmp_path):
    return Home(tmp_path / "new user")


def install(home, *options):
    return command("plugin", "install", *options, cwd=home.folder, env=home.environment)


@needs_shared
def test_after_install_qgis_process_simulates_a_real_shapefile(home):
    assert install(home).returncode == 0
    done = home.qgis_process("geohyacinth:simulate", WATER=DAMS, TEMPERATURE=28, DAYS=30, COUNT=3, OUTPUT="dams.nc")
    assert done.returncode == 0, done.stdout + done.stderr
    with gh.open_result(home.folder / "dams.nc") as result:
        area = geopandas.read_file(DAMS).to_crs(32734).area.sum()
        assert result.summary["water_area_m2"] == pytest.approx(area, rel=1e-3)
    refused = home.qgis_process("geohyacinth:simulate", WATER=DAMS, OUTPUT="other.nc")
    assert refused.returncode == 1
    assert "Give either a temperature" in refused.stdout + refused.stderr


@on_linux
def test_installing_again_replaces_the_plugin_and_changes_only_its_own_settings(home):
    settings = home.profile / "QGIS/QGIS3.ini"
    others = b"[UI]\r\nstate=@ByteArray(\\0\\xff%)\r\nname=Andr\xe9\r\n\r\n[Processing]\r\n"
    ours = b"Configuration\\GEOHYACINTH_ENGINE=/gone\r\n[PythonPlugins]\r\nx=true\r\ngeohyacinth_qgis=false\r\n"
    settings.write_bytes(others + ours)
    (folder := home.profile / "python/plugins" / PLUGIN).mkdir(parents=True)
    (folder / "of_an_older_version.py").touch()
    assert install(home).returncode == 0
    assert settings.read_bytes() == others + b"[PythonPlugins]\r\ngeohyacinth_qgis=true\r\nx=true\r\n"
    assert (folder / "engine.txt").read_text() == sys.executable
    assert not (folder / "of_an_older_version.py").exists()


@on_linux
def test_install_finds_the_usual_profile_of_each_qgis(home):
    three, four = home.profile.with_name("rivière"), home.profile.parents[2] / "QGIS4/profiles/default"
    three.mkdir()
    four.mkdir(parents=True)
    (three.parent / "profiles.ini").write_text("[core]\ndefaultProfile=rivi\\xe8re\n")
    assert install(home).returncode == 0
    assert sorted(path.parents[3] for path in home.folder.rglob("engine.txt")) == [three, four]
    assert f"{PLUGIN}=true" in (four / "QGIS/QGIS4.ini").read_text()
    refused = install(home, "--profile", "riviere")
    assert refused.returncode == 2
    assert "Did you mean rivière?" in refused.stderr


def test_on_macos_the_plugin_is_switched_on_in_the_settings_that_qgis_reads_there(tmp_path, monkeypatch):
    monkeypatch.setattr(plugin, "sys", SimpleNamespace(platform="darwin", executable=sys.executable))
    monkeypatch.setattr(Path, "home", lambda: tmp_path)
    monkeypatch.delenv("QGIS_CUSTOM_CONFIG_PATH", raising=False)
    plugin.install()
    settings = tmp_path / "Library/Application Support/QGIS/QGIS3/profiles/default/qgis.org/QGIS3.ini"
    assert f"{PLUGIN}=true" in settings.read_text()


def contents(wheel):
    return {name: wheel.read(name) for name in wheel.namelist() if ".dist-info/" not in name}


def requirements(wheel):
    lines = PathDistribution(zipfile.Path(wheel, f"geohyacinth-{gh.__version__}.dist-info/")).requires
    needs = [need for need in map(Requirement, lines) if not need.marker or need.marker.evaluate({"extra": "studies"})]
    return {(need.name.lower(), need.specifier) for need in needs}


def test_the_zip_is_the_same_from_a_wheel_as_from_the_source_and_carries_that_wheel(tmp_path):
    build = [sys.executable, "-m", "hatchling", "build", "--target", "wheel", "--directory", tmp_path]
    subprocess.run(build, cwd=REPOSITORY, check=True, capture_output=True)
    [built_wheel] = tmp_path.glob("*.whl")
    with zipfile.ZipFile(built_wheel) as wheel:
        wheel.extractall(tmp_path / "site")
    from_wheel = {"cwd": tmp_path, "env": os.environ | {"PYTHONPATH": str(tmp_path / "site")}}
    where = subprocess.check_output([sys.executable, "-c", "import geohyacinth as g; print(g.__file__)"], **from_wheel)
    assert where.decode().startswith(str(tmp_path))
    command("plugin", "zip", "-o", "wheel.zip", **from_wheel).check_returncode()
    command("plugin", "install", "--profiles-path", "portable", **from_wheel).check_returncode()
    command("plugin", "zip", "-o", "source.zip", cwd=tmp_path).check_returncode()

    with zipfile.ZipFile(tmp_path / "wheel.zip") as built, zipfile.ZipFile(tmp_path / "source.zip") as source:
        files = {name: built.read(name) for name in built.namelist()}
        assert files == {name: source.read(name) for name in source.namelist()}
    with (
        zipfile.ZipFile(io.BytesIO(files[f"{PLUGIN}/{built_wheel.name}"])) as carried,
        zipfile.ZipFile(built_wheel) as wheel,
    ):
        assert contents(carried) == contents(wheel)
        assert requirements(carried) == requirements(wheel)
    assert all((tmp_path / "portable/profiles/default/python/plugins" / name).is_file() for name in files)
    assert not any(sys.executable.encode() in content for content in files.values())
    (metadata := configparser.ConfigParser()).read_string(files[f"{PLUGIN}/metadata.txt"].decode())
    assert metadata["general"]["version"] == gh.__version__


def test_the_plugin_is_python_3_7_and_imports_only_what_qgis_brings():
    allowed = {"qgis", "processing", "osgeo", "numpy", *sys.stdlib_module_names} - {"tomllib", "zoneinfo", "graphlib"}
    for path in (REPOSITORY / "qgis_plugin").rglob("*.py"):
        nodes = list(ast.walk(ast.parse(path.read_text(encoding="utf-8"), feature_version=(3, 7))))
        names = [node.module for node in nodes if isinstance(node, ast.ImportFrom) and not node.level]
        names += [alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names]
        assert {name.split(".")[0] for name in names} <= allowed, path


def test_shoreline_writes_the_reachable_bank_and_never_overwrites_edits(tmp_path):
    placed(shapely.box(0, 0, 100, 40)).to_file(tmp_path / "dam.gpkg")
    placed(shapely.LineString([(-20, -5), (120, -5)])).to_file(tmp_path / "road.gpkg")
    line = ("shoreline", "dam.gpkg", "--access", "road.gpkg", "--access-distance", 10, "--spacing", 10)
    assert command(*line, cwd=tmp_path).returncode == 0
    output = tmp_path / "dam-shoreline.gpkg"
    assert list(geopandas.read_file(output, layer="accessible_shore")["length_m"]) == [pytest.approx(5 + 100 + 5)]
    assert len(geopandas.read_file(output, layer="release_points")) == 11
    refused = command(*line, cwd=tmp_path)
    assert refused.returncode == 2
    assert "already exists" in refused.stderr
