"""Three warnings lead, the others follow as notes, and none is lost."""

import json
from typing import get_args

import pytest
from helpers import outcome_of, scenario

from geohyacinth.cli import console
from geohyacinth.common import InputError, WarningLog, log_warning
from geohyacinth.common.warning_log import Code
from geohyacinth.common.warning_ranks import RANKS, rank_warnings, ranked_in

SIX = {
    "Reprojected.": "reprojected",
    "Sea level.": "assumed",
    "Repaired.": "repaired",
    "Provisional.": "provisional",
    "Too hot.": "suspect",
    "Adds little.": "adds-little",
}


def test_every_code_has_a_rank():
    assert {code for kind in get_args(Code) for code in get_args(kind)} == set(RANKS)


def test_the_warnings_that_could_change_a_decision_lead_however_late_they_arise():
    leading, notes = rank_warnings(SIX, SIX)
    assert leading == ["Too hot.", "Adds little.", "Provisional."]
    assert notes == ["Repaired.", "Sea level.", "Reprojected."]


def test_a_routine_warning_does_not_lead_even_alone():
    assert rank_warnings(["Reprojected."], SIX) == ([], ["Reprojected."])


def test_a_caution_is_given_once():
    longer = "Provisional. Winter is unknown."
    assert rank_warnings(["Provisional.", longer, longer], SIX | {longer: "provisional"}) == ([longer], [])


def test_a_result_without_codes_is_ranked_by_its_wording():
    routine = "The coordinate system of dam.shp (WGS 84) is in degrees, so the model and its results use UTM zone 35S."
    cold = "It is too cold here, so little effect is likely."
    assert ranked_in({"warnings": [routine, "Other.", cold]}) == ([cold, "Other."], [routine])


def test_a_summary_keeps_all_warnings_and_names_the_leading_ones():
    summary = outcome_of(scenario(days=2, climate={"temperature": 48})).summary
    assert "°F" in summary["leading_warnings"][0]
    assert summary["leading_warnings"] == ranked_in(json.loads(json.dumps(summary))).leading
    assert list(summary["warning_codes"]) == summary["warnings"]


def test_a_failing_command_prints_three_warnings_and_all_the_notes(capsys, caplog):
    with pytest.raises(InputError), console.showing_warnings():
        for warn in (WarningLog(), WarningLog()):
            for sentence, code in SIX.items():
                warn(code, sentence)
        early = capsys.readouterr().err
        raise InputError("No.")
    assert early == "Warning: Too hot.\nWarning: Adds little.\n"
    assert capsys.readouterr().err == "Warning: Provisional.\nNotes:\n  - Repaired.\n  - Sea level.\n  - Reprojected.\n"
    assert set(caplog.messages) == set(SIX)


def test_a_program_gets_every_warning_as_it_arises(capsys, monkeypatch):
    monkeypatch.setenv("GEOHYACINTH_MESSAGES", "json")
    with console.showing_warnings():
        for sentence, code in SIX.items():
            log_warning(code, sentence)
    assert [json.loads(line) for line in capsys.readouterr().err.splitlines()] == [{"warning": text} for text in SIX]
