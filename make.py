"""Runs a task in an environment of its own, on any system:  python make.py demo

The tasks are listed in TASKS. This file is written for any Python, so that it can say when one is too old.
"""

import os
import subprocess
import sys

TASKS = {
    "demo": ("", ["geohyacinth demo"]),
    "zip": ("", ["geohyacinth plugin zip"]),
    "test": ("dev", ["python -m pytest --numprocesses auto --dist loadgroup"]),
    "lint": ("dev", ["ruff check .", "ruff format --check .", "lint-imports", "mypy"]),
    "docs": ("dev", ["python -m docs._generate", "mkdocs build"]),
    "benchmarks": ("benchmarks", ["python -m benchmarks"]),
}
"""For each task: the extra of the package that it needs, and its commands."""


def call(*command):
    """Run a command, and exit with its status if it fails."""
    status = subprocess.call([str(word) for word in command])
    if status:
        sys.exit(status)


def environment_with(extra):
    """Make or update .venv with an extra of the package, and return the folder that holds its programs."""
    from pathlib import Path

    from qgis_plugin.engine.pythons import NoPython, fault_of, find_python, python_in

    folder = Path(".venv").absolute()
    python = python_in(folder)
    installed = folder / "-".join(filter(None, ["installed", extra]))
    if fault_of(python):  # there is none, or one that a Python too old has left
        try:
            base = find_python() if fault_of(sys.executable) else sys.executable
        except NoPython as error:
            sys.exit(str(error))
        call(base, "-m", "venv", "--clear", folder)
    if not installed.exists() or installed.stat().st_mtime < Path("pyproject.toml").stat().st_mtime:
        print("Installing the libraries in .venv. The first time, that takes a few minutes.")
        sys.stdout.flush()
        package = ".[" + extra + "]" if extra else "."
        call(python, "-m", "pip", "install", "--quiet", "--prefer-binary", "--editable", package)
        installed.touch()
    return python.parent


def main(names):
    """Run the named tasks in order, from the root of the repository."""
    if sys.version_info < (3, 7):
        sys.exit("This Python is too old: geohyacinth needs 3.11 or newer. Install it from python.org, and try again.")
    if not names or set(names) - set(TASKS):
        sys.exit("Name a task, as in: python make.py demo. The tasks are " + ", ".join(TASKS) + ".")
    os.chdir(os.path.dirname(os.path.abspath(__file__)))
    for name in names:
        extra, commands = TASKS[name]
        programs = environment_with(extra)
        for command in commands:
            words = command.split()
            call(programs / words[0], *words[1:])


if __name__ == "__main__":
    main(sys.argv[1:])
