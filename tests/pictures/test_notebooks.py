"""Every notebook runs from top to bottom, and can be read without running it."""

import re
import shutil

import nbformat
import pytest
from helpers import REPOSITORY
from nbclient import NotebookClient

NOTEBOOKS = sorted((REPOSITORY / "notebooks").glob("*.ipynb"))
each_notebook = pytest.mark.parametrize("file", NOTEBOOKS, ids=lambda file: file.stem)


def outputs(notebook):
    return [output for cell in notebook.cells for output in cell.get("outputs", [])]


def pictures(notebook):
    shown = [output.get("data", {}) for output in outputs(notebook)]
    return sum("image/png" in data or '<img src="data:' in data.get("text/html", "") for data in shown)


def test_the_notebooks_are_found():
    assert len(NOTEBOOKS) >= 3


@each_notebook
def test_a_notebook_is_stored_with_its_pictures_and_no_errors_or_paths(file):
    notebook = nbformat.read(file, 4)
    assert pictures(notebook) >= 2
    assert not [output for output in outputs(notebook) if output.output_type == "error"]
    assert not re.search(r"[\s\"'(](/(tmp|home|root|work|Users)/|[A-Z]:\\\\)", file.read_text(encoding="utf-8"))


@each_notebook
def test_a_notebook_runs_and_draws_as_many_pictures_as_it_shows(file, tmp_path, monkeypatch):
    shutil.copytree(REPOSITORY / "data", tmp_path / "data")
    (folder := tmp_path / "notebooks").mkdir()
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path / "ipython"))
    monkeypatch.delenv("MPLBACKEND", raising=False)
    stored = pictures(notebook := nbformat.read(file, 4))
    NotebookClient(notebook, timeout=900, startup_timeout=300, resources={"metadata": {"path": folder}}).execute()
    assert pictures(notebook) == stored
