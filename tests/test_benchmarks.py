"""Every benchmark starts. None is timed here, and none is run to its end."""

import importlib
import sys
import time
from concurrent import futures

import pytest
from helpers import REPOSITORY, needs_shared

NAMES = sorted(file.stem for file in (REPOSITORY / "benchmarks").glob("*.py") if file.stem != "__init__")


class StartedError(Exception):
    """A benchmark has set its first case up, and is about to measure it."""


def stopping(function):
    """Wrap a function so that it raises StartedError when a benchmark calls it."""

    def wrapper(*arguments, **keywords):
        if sys._getframe(1).f_globals["__name__"].startswith("benchmarks."):
            raise StartedError
        return function(*arguments, **keywords)

    return wrapper


@pytest.fixture
def load(monkeypatch):
    monkeypatch.syspath_prepend(REPOSITORY)
    return lambda name: importlib.import_module(f"benchmarks.{name}")


@pytest.mark.parametrize("name", NAMES)
def test_every_module_finds_what_it_imports(load, name):
    assert load(name).__doc__


@needs_shared
@pytest.mark.parametrize("name", [name for name in NAMES if not name.startswith("_")])
def test_every_benchmark_gets_as_far_as_its_first_measurement(load, monkeypatch, name):
    module = load(name)
    monkeypatch.setattr(time, "perf_counter", stopping(time.perf_counter))
    monkeypatch.setattr(futures.Executor, "map", stopping(futures.Executor.map))
    with pytest.raises(StartedError):
        next(module.measure())
