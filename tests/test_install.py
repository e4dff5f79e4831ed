"""The package works when installed away from its checkout."""

import json
import os
import shutil
import site
import subprocess
import sys
from pathlib import Path

import pytest
from helpers import REPOSITORY


def call(*line, **options):
    done = subprocess.run([str(word) for word in line], capture_output=True, text=True, check=False, **options)
    assert done.returncode == 0, done.stderr
    return done.stdout


def install(source, folder):
    """A new environment with only this package of its own; it borrows the dependencies of this one."""
    call(sys.executable, "-m", "venv", "--without-pip", folder)
    scripts = folder / ("Scripts" if os.name == "nt" else "bin")
    call(sys.executable, "-m", "pip", "--python", folder, "install", "--no-deps", source)
    packages = Path(call(scripts / "python", "-c", "import sysconfig; print(sysconfig.get_path('purelib'))").strip())
    borrowed = {*site.getsitepackages(), str(Path(pytest.__file__).parents[1])}
    (packages / "borrowed.pth").write_text("\n".join(borrowed))
    return scripts, packages


def assert_demo_runs(scripts, packages, folder, **environment):
    assert call(scripts / "python", "-c", "import geohyacinth as g; print(g.__file__)", cwd=folder).startswith(
        str(packages)
    )
    printed = call(scripts / "geohyacinth", "demo", "--json", cwd=folder, env=os.environ | environment)
    assert json.loads(printed)["final_biomass_pct"] < 70


def test_make_py_says_so_when_every_python_is_too_old(tmp_path):
    """In a copy, in which no Python can be new enough."""
    shutil.copy(REPOSITORY / "make.py", tmp_path)
    finder = shutil.copytree(REPOSITORY / "qgis_plugin", tmp_path / "qgis_plugin") / "engine/pythons.py"
    finder.write_text(finder.read_text(encoding="utf-8").replace("OLDEST = (3, 11)", "OLDEST = (3, 99)"), "utf-8")
    line, environment = [sys.executable, tmp_path / "make.py", "demo"], os.environ | {"PATH": ""}
    done = subprocess.run(line, env=environment, capture_output=True, text=True, check=False)
    assert done.returncode == 1
    assert done.stderr.startswith("geohyacinth needs Python 3.99 or newer")
    assert "which is too old" in done.stderr
    assert not (tmp_path / ".venv").exists()


def test_the_demo_runs_from_a_wheel_even_where_no_cache_can_be_written(tmp_path):
    call(sys.executable, "-m", "build", "--outdir", tmp_path / "dist", REPOSITORY)
    scripts, packages = install(next(tmp_path.glob("dist/*.whl")), tmp_path / "environment")
    # A file where each cache folder would go stops even root from writing there.
    for folder in ("engine/still", "storage"):
        (packages / "geohyacinth" / folder / "__pycache__").rename(tmp_path / Path(folder).name)
        (packages / "geohyacinth" / folder / "__pycache__").touch()
    (blocked := tmp_path / "blocked").touch()
    assert_demo_runs(scripts, packages, tmp_path, XDG_CACHE_HOME=str(blocked), NUMBA_CACHE_DIR=str(blocked))
    assert not list(tmp_path.rglob("*.nbi"))
    call(scripts / "geohyacinth", "plugin", "zip", cwd=tmp_path)
    assert list(tmp_path.glob("*.zip"))


@pytest.mark.skipif(not (REPOSITORY / ".git").exists(), reason="this is not a git checkout")
def test_the_demo_runs_from_a_git_url_and_its_kernels_are_cached(tmp_path):
    commit = call("git", "rev-parse", "HEAD", cwd=REPOSITORY).strip()
    scripts, packages = install(f"git+{REPOSITORY.as_uri()}@{commit}", tmp_path / "environment")
    assert_demo_runs(scripts, packages, tmp_path, NUMBA_CACHE_DIR="")
    assert list(packages.rglob("sweep.advance*.nbi"))
