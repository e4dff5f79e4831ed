"""The examples that help() shows for the main classes and functions run, and give what they say."""

import doctest
import shutil

import pytest
from helpers import REPOSITORY

import geohyacinth as gh


@pytest.mark.parametrize("name", ["simulate", "Result", "Waterbody"])
def test_the_example_gives_what_it_says(name, tmp_path, monkeypatch):
    shutil.copytree(REPOSITORY / "data/pond", tmp_path / "data/pond")
    monkeypatch.chdir(tmp_path)
    example = doctest.DocTestParser().get_doctest(getattr(gh, name).__doc__, {}, name, None, None)
    outcome = doctest.DocTestRunner().run(example)
    assert outcome.attempted > 2
    assert outcome.failed == 0
