"""The examples that help() shows for the main classes and functions run, and give what they say."""

import doctest
import shutil

import pytest
from helpers import REPOSITORY

import geohyacinth as gh
from geohyacinth import studies


@pytest.mark.parametrize(
    "name", ["simulate", "Result", "Waterbody", "compare", "ensemble", "optimise", "sensitivity", "update"]
)
def test_the_example_gives_what_it_says(name, tmp_path, monkeypatch):
    shutil.copytree(REPOSITORY / "data/pond", tmp_path / "data/pond")
    monkeypatch.chdir(tmp_path)
    example = doctest.DocTestParser().get_doctest(
        getattr(studies if name in studies.__all__ else gh, name).__doc__, {}, name, None, None
    )
    outcome = doctest.DocTestRunner().run(example)
    assert outcome.attempted > 2
    assert outcome.failed == 0
