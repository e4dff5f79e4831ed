"""Every sentence in the engine's source that a form can reach must give advice that can be followed in QGIS.

The sentences are collected from the source, so a new one is checked as soon as it is written. If it fails here, give
the plugin's ``wording.py`` a phrase for it or a form a field; or, if no form can reach it, say so below.
"""

import ast
import re
import typing
from functools import cache

import pytest
from helpers import REPOSITORY
from qgis_harness import one_window

import geohyacinth as gh

pytestmark = one_window

PACKAGE = REPOSITORY / "geohyacinth"
NO_FORM_RUNS = r"related/|studies/(validation|reproduction|sensitivities)/|calibration/(study|fitting|verdict)|export/"
NEEDS_A_TERMINAL_OR_A_FILE_OF_PLANS = r"cli/|scenario/template|storage/checkpoints|report/crew/|comparison/plans"
FORMS = {"studies/optimisation/": "optimise", "studies/comparison/": "compare", "studies/calibration/": "update"}
"""The form that reaches each folder's sentences. Simulate releases, and the panel's own runs, reach all the others."""
FOR_A_TERMINAL = re.compile(r"geohyacinth [a-z]+\b(?<! folder)(?<! engine)(?<! result)|(?<!\w)--[a-z]|pip install")
FOR_A_FILE = re.compile(r"(?<![\w\]])\[+[a-z_]+\]")


def sentences_in(path):
    """Its strings of several words, with X for each value that is filled in. Docstrings are left out."""
    tree = ast.parse(path.read_text(encoding="utf-8"))
    skipped = {id(node.value) for node in ast.walk(tree) if isinstance(node, ast.Expr)}
    skipped |= {id(part) for node in ast.walk(tree) if isinstance(node, ast.JoinedStr) for part in node.values}
    for node in ast.walk(tree):
        parts = node.values if isinstance(node, ast.JoinedStr) else [node]
        if id(node) not in skipped and isinstance(node, ast.JoinedStr | ast.Constant):
            text = "".join(str(part.value) if isinstance(part, ast.Constant) else "X" for part in parts)
            if len(text.split()) > 2 and not re.search(r"\n|\(\?", text):  # neither a template nor a pattern
                yield text


@cache
def sentences_by_file():
    names = {path: path.relative_to(PACKAGE).as_posix() for path in sorted(PACKAGE.rglob("*.py"))}
    out_of_reach = re.compile(f"{NO_FORM_RUNS}|{NEEDS_A_TERMINAL_OR_A_FILE_OF_PLANS}")
    return {name: list(sentences_in(path)) for path, name in names.items() if not out_of_reach.search(name)}


def reached_by(form):
    found = []
    for name, sentences in sentences_by_file().items():
        forms = [one for folder, one in FORMS.items() if name.startswith(folder)] or ["simulate", "ensemble"]
        found += sentences if form in forms else []
    return found


def keys_of(section):
    annotation = gh.Scenario.model_fields[section].annotation
    return {key for kind in (annotation, *typing.get_args(annotation)) for key in getattr(kind, "model_fields", ())}


@pytest.mark.parametrize("form", ["simulate", "ensemble", "update", "optimise", "compare"])
def test_no_advice_on_a_plan_of_the_panel_or_a_filled_form_needs_a_terminal_or_toml(qgis, tmp_path, form):
    sentences = reached_by(form)
    assert len(sentences) > 20
    (tmp_path / "dam.toml").touch()
    shown = qgis.reworded(form, tmp_path / "plan-1.toml", sentences)
    assert [text for text in shown if FOR_A_TERMINAL.search(text) or FOR_A_FILE.search(text)] == []

    # What is sent to "Other settings" must be a key that can be given there, not just any word before a section.
    sent = {key for text in shown for key in re.findall(r"“([a-z_]+)\.([a-z_]+)[ .”]", text)}
    assert sent or form not in ("simulate", "ensemble")
    assert [(section, key) for section, key in sent if section != "parameters" and key not in keys_of(section)] == []
