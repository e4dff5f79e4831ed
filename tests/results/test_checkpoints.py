"""Interrupted runs lose nothing, and resume to the same result."""

import json
import os
import signal
import subprocess
import sys

import numpy as np
import pytest
import shapely
import xarray as xr
from helpers import command, placed, points, scenario

import geohyacinth as gh


def eventful(**changes):
    return scenario(
        shapely.Point(0, 0).buffer(60),
        150,
        climate={"preset": "cape-town"},
        infestation=placed(shapely.box(-99, -99, 20, 99)),
        releases=[{"adults": 3000, "every_days": 14, "count": 4}],
        treatments=[{"kind": "herbicide", "efficacy": 0.9, "shore_strip": 3, "every_days": 40}],
        floods=[{"date": "2027-01-10", "share": 0.2}],
        open_ends=[{"stretch": points((-60, 0)), "loss_per_day": 0.1}],
        flight={"share_per_day": 0.01, "group_size": 30, "mean_distance": 25, "above_temperature": 24},
        output={"cell_size": 2},
    ).updated(changes)


def interrupt(case, output, stage="Simulating", share=0.5, **options):
    def stop(now, done):
        if now == stage and done >= share:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        gh.simulate(case, output, progress=stop, **{"checkpoint_seconds": 0} | options)
    return output.with_name(f"{output.name}.checkpoint")


def assert_same(first, second):
    with xr.open_datatree(first) as one, xr.open_datatree(second) as other:
        xr.testing.assert_equal(one, other)
        assert one.attrs["geohyacinth_summary"] == other.attrs["geohyacinth_summary"]


@pytest.mark.parametrize(("stage", "share"), [("Simulating", 0.37), ("Writing the maps", 0.5)])
def test_a_resumed_run_equals_an_unbroken_one(tmp_path, stage, share):
    gh.simulate(eventful(), tmp_path / "whole.nc")
    interrupt(eventful(), tmp_path / "out.nc", stage, share)
    shares = []
    gh.simulate(eventful(), tmp_path / "out.nc", resume=True, progress=lambda *told: shares.append(told))
    assert min(done for now, done in shares if now == "Simulating") >= share
    assert_same(tmp_path / "whole.nc", tmp_path / "out.nc")
    assert sorted(path.name for path in tmp_path.iterdir()) == ["out.nc", "whole.nc"]


@pytest.mark.parametrize("stop", ["kill", "terminate"])
def test_after_a_kill_the_earlier_result_is_whole_and_the_run_resumes(tmp_path, stop):
    eventful().to_file(tmp_path / "case.toml")
    gh.simulate(tmp_path / "case.toml", tmp_path / "whole.nc")
    (tmp_path / "out.nc").write_text("an earlier result")
    line = [sys.executable, "-m", "geohyacinth", "run", "case.toml", "-o", "out.nc", "--checkpoint-seconds", "0"]
    environment = os.environ | {"GEOHYACINTH_MESSAGES": "json"}
    with subprocess.Popen(line, cwd=tmp_path, env=environment, stderr=subprocess.PIPE, text=True) as process:
        next(message for message in process.stderr if json.loads(message).get("progress", 0) > 0.1)
        getattr(process, stop)()
        assert "Traceback" not in process.stderr.read()
    assert process.returncode != 0
    assert (tmp_path / "out.nc").read_text() == "an earlier result"
    resumed = command("run", "case.toml", "-o", "out.nc", "--resume", cwd=tmp_path)
    assert "starts from day 0" not in resumed.stderr
    assert_same(tmp_path / "whole.nc", tmp_path / "out.nc")


@pytest.mark.parametrize("change", [{"releases.adults": 2999}, {"infestation": placed(shapely.box(-99, -99, 21, 99))}])
def test_a_checkpoint_of_another_scenario_is_refused_and_kept(tmp_path, change):
    folder = interrupt(eventful(), tmp_path / "out.nc")
    with pytest.raises(gh.InputError, match="another scenario"):
        gh.simulate(eventful(**change), tmp_path / "out.nc", resume=True)
    assert (folder / "state.npz").exists()


def test_a_checkpoint_is_refused_when_an_input_file_has_changed(tmp_path):
    eventful().to_file(tmp_path / "case.toml")
    interrupt(tmp_path / "case.toml", tmp_path / "out.nc")
    eventful(infestation=placed(shapely.box(-99, -99, 21, 99))).to_file(tmp_path / "case.toml")
    with pytest.raises(gh.InputError, match="an input file has changed"):
        gh.simulate(tmp_path / "case.toml", tmp_path / "out.nc", resume=True)


@pytest.mark.parametrize("file", ["state.npz", "frame-30.npz"])
@pytest.mark.parametrize("damage", ["flip", "cut", "empty"])
def test_a_damaged_checkpoint_is_refused(tmp_path, file, damage):
    path = interrupt(eventful(), tmp_path / "out.nc") / file
    data = bytearray(path.read_bytes())
    data[len(data) // 2] ^= 1
    path.write_bytes({"flip": data, "cut": data[:9999], "empty": b""}[damage])
    with pytest.raises(gh.InputError, match=r"damaged.*without --resume"):
        gh.simulate(eventful(), tmp_path / "out.nc", resume=True)


def test_a_checkpoint_has_a_format_version_and_no_pickles(tmp_path):
    state = interrupt(eventful(), tmp_path / "out.nc") / "state.npz"
    with np.load(state, allow_pickle=False) as saved:
        arrays = dict(saved)
    assert arrays["format"] == 1
    np.savez(state, **arrays | {"format": 2})
    with pytest.raises(gh.InputError, match="newer geohyacinth"):
        gh.simulate(eventful(), tmp_path / "out.nc", resume=True)


def test_an_interruption_before_any_checkpoint_leaves_nothing_and_resume_starts_again(tmp_path, caplog):
    interrupt(eventful(), tmp_path / "out.nc", checkpoint_seconds=1e6)
    assert not list(tmp_path.iterdir())
    assert gh.simulate(eventful(), tmp_path / "out.nc", resume=True).summary["days"] == 150
    assert "starts from day 0" in caplog.text


def test_two_runs_cannot_write_one_output_at_once(tmp_path):
    def second_run(stage, share):
        if stage == "Simulating":
            gh.simulate(scenario(), tmp_path / "out.nc")

    with pytest.raises(gh.InputError, match="Another run is writing"):
        gh.simulate(scenario(), tmp_path / "out.nc", progress=second_run)


def test_a_folder_of_the_users_with_the_checkpoints_name_is_left_alone(tmp_path):
    (tmp_path / "out.nc.checkpoint").mkdir()
    (notes := tmp_path / "out.nc.checkpoint/notes.txt").write_text("mine")
    with pytest.raises(gh.InputError, match="in the way"):
        gh.simulate(scenario(), tmp_path / "out.nc")
    assert notes.read_text() == "mine"


@pytest.mark.parametrize("room", [20_000, 90_000])
@pytest.mark.parametrize("checkpoint_seconds", [0, 999])
def test_a_disk_that_fills_leaves_the_earlier_result_whole(tmp_path, room, checkpoint_seconds):
    resource = pytest.importorskip("resource", reason="file size limits stand in for a full disk")
    eventful().to_file(tmp_path / "case.toml")
    gh.simulate(tmp_path / "case.toml", tmp_path / "out.nc").close()
    earlier, files = (tmp_path / "out.nc").read_bytes(), set(tmp_path.iterdir())

    def limit():
        signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
        resource.setrlimit(resource.RLIMIT_FSIZE, (room, room))

    run = command(
        "run", "case.toml", "-o", "out.nc", "--checkpoint-seconds", checkpoint_seconds, cwd=tmp_path, preexec_fn=limit
    )
    assert (run.returncode, "Traceback" in run.stderr) == (2, False), run.stderr
    assert "disk" in run.stderr
    assert (tmp_path / "out.nc").read_bytes() == earlier
    assert set(tmp_path.iterdir()) == files
