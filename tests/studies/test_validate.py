"""The field records."""

import json

import numpy as np
import pandas as pd
import pytest
from helpers import SHARED, needs_shared

import geohyacinth as gh
from geohyacinth.cli import main
from geohyacinth.studies.validation.mat_maps import find_maps, map_scores
from geohyacinth.studies.validation.records import RECORDS, member_sections
from geohyacinth.studies.validation.trace import scenario_of, trace


def test_the_defaults_clear_hilda_where_still_mats_do_not():
    (row,) = gh.studies.validate(only="hilda", members=3).table.itertuples()
    assert row.drifting < 10
    assert row.still > 80
    assert row.runs_that_hold >= 2


def test_with_the_defaults_batamote_mostly_collapses_in_its_third_summer():
    runs = [trace(scenario_of(member_sections(RECORDS["batamote"], member), "drifting", {})) for member in range(3)]
    after_two_years, that_august = np.median([run.cover_pct[[731, 936]] for run in runs], axis=0)
    assert after_two_years > 50
    assert that_august < 10


@pytest.mark.parametrize("name", RECORDS)
def test_every_record_has_a_scenario_for_both_engines_and_members_that_differ(name):
    first, again, second = (member_sections(RECORDS[name], member) for member in (0, 0, 1))
    assert first["wind"] == again["wind"] != second["wind"]
    assert [scenario_of(first, mats, {}).model.mats for mats in ("still", "drifting")] == ["still", "drifting"]


def test_the_command_reports_a_failure_as_one(tmp_path, capsys):
    line = ["validate", "--only", "louisiana", "--members", "2", "--set", "drift.cell_size=40", "-o", str(tmp_path)]
    with pytest.raises(SystemExit, match="0"):
        main(line)
    assert "0 of 2" in capsys.readouterr().out
    assert pd.read_csv(tmp_path / "validate.csv")["seen_high"].item() == 71
    assert json.loads((tmp_path / "validate.json").read_text())["drift"] == {"cell_size": 40}


@pytest.mark.parametrize(
    ("keys", "message"),
    [({"only": "hilde"}, "hilda"), ({"drift": {"mat_densty": 3}}, "mat_density"), ({"maps": "."}, "fewer than four")],
)
def test_a_slip_is_refused_before_any_run(keys, message):
    with pytest.raises(gh.InputError, match=message):
        gh.studies.validate(**keys)


@needs_shared
def test_the_wind_tells_more_of_where_the_mats_lie_east_to_west_than_their_last_map_does():
    maps = dict(list(find_maps(SHARED / "data/hartbeespoort").items())[:22])
    (_, unchanged, drifting), *_ = map_scores(maps, {"cell_size": 100}, map)
    assert drifting > max(unchanged, 0) + 0.2
