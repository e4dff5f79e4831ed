"""The examples that ``help(Scenario)`` shows."""

import doctest
import shutil
from pathlib import Path

from geohyacinth.scenario import schema


def test_the_examples_of_scenario_and_its_methods_run_as_shown(tmp_path, monkeypatch):
    shutil.copytree(Path(__file__).parents[2] / "data" / "pond", tmp_path / "data" / "pond")
    monkeypatch.chdir(tmp_path)
    examples = [test for test in doctest.DocTestFinder().find(schema) if test.examples]
    assert {test.name.rpartition(".")[2] for test in examples} == {"Scenario", "from_file", "updated", "to_file"}
    for test in examples:
        assert doctest.DocTestRunner(verbose=False).run(test).failed == 0, test.name
