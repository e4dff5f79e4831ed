"""The field records."""

import json

import numpy as np
import pandas as pd
import pytest
from helpers import SHARED, needs_shared

import geohyacinth as gh
from geohyacinth.cli import main
from geohyacinth.common import ignore_warning, silent
from geohyacinth.studies.core.run_queue import open_queue
from geohyacinth.studies.validation.mat_maps import find_maps, map_scores
from geohyacinth.studies.validation.records import RECORDS, member_sections
from geohyacinth.studies.validation.trace import scenario_of, trace


def test_the_defaults_clear_hilda_in_time_where_still_mats_do_not():
    cover, halved = gh.studies.validate(only="hilda", members=3, drift={"cell_size": 20}).table.itertuples()
    assert cover.drifting < 10
    assert cover.still > 80
    assert halved.runs_that_hold == 3


def medians(name, members, cell_size):
    """Each finding of a record, with the median of some runs."""
    record = RECORDS[name]
    scenarios = [scenario_of(member_sections(record, n), "drifting", {"cell_size": cell_size}) for n in range(members)]
    runs = list(map(trace, scenarios))
    return [(finding, np.median([finding.measure(run) for run in runs])) for finding in record.findings]


def cover_miss(findings):
    return np.mean([finding.miss(value) for finding, value in findings if finding.cover_days])


def test_the_defaults_still_fit_batamote():
    """This guards the fit against a change of the engine. It validates nothing."""
    findings = medians("batamote", 5, 50)
    assert cover_miss(findings) < 12
    assert 350 / 2 < findings[-1][1] < 350 * 2


@pytest.mark.parametrize("name", ["endho", "growth-2022"])
def test_the_cover_rises_as_the_satellites_saw_it(name):
    assert cover_miss(medians(name, 5, 200)) < 10


def test_each_planthopper_season_is_forecast_better_than_by_no_change_with_that_season_left_out():
    findings = [pair for name in RECORDS if name.startswith("planthopper-") for pair in medians(name, 1, 250)]
    assert cover_miss(findings) < 12 < cover_miss([(finding, finding.unchanged) for finding, _ in findings])


@pytest.mark.parametrize("name", RECORDS)
def test_every_record_has_a_scenario_and_members_that_differ(name):
    first, again, second = (member_sections(RECORDS[name], member) for member in (0, 0, 1))
    assert first["wind"] == again["wind"] != second["wind"]
    assert scenario_of(first, "drifting", {}).model.formulation == "field"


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
    with open_queue(None, None, 1, ignore_warning, silent) as queue:
        (_, unchanged, drifting), *_ = map_scores(maps, {"cell_size": 100}, queue)
    assert drifting > max(unchanged, 0) + 0.2
