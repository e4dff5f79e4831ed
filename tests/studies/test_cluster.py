"""Against a real scheduler and two worker processes, on loopback."""

import json
import shutil
import socket

import distributed
import pandas as pd
import psutil
import pytest
from helpers import command
from study_helpers import busy_pond, field_lake, lake, pond

import geohyacinth as gh
from geohyacinth.studies import compare, ensemble, optimise, update

pytestmark = pytest.mark.xdist_group("cluster")

GRID = {"adults": list(range(100, 2500, 100))}


@pytest.fixture(scope="module")
def cluster():
    loopback = {"host": "127.0.0.1", "dashboard": False, "dashboard_address": "127.0.0.1:0"}
    scheduler = {"cls": distributed.Scheduler, "options": loopback | {"port": 0}}
    worker = {"cls": distributed.Nanny, "options": loopback | {"nthreads": 1, "memory_limit": 0}}
    with distributed.SpecCluster({"one": worker, "two": worker}, scheduler) as started:
        yield started


def assert_same(one, other):
    pd.testing.assert_frame_equal(one, other, check_exact=True)


def test_workers_need_none_of_the_files(cluster, tmp_path):
    def remove_the_inputs(stage, share):
        if stage != "Reading the inputs":
            shutil.rmtree(tmp_path / "site", ignore_errors=True)

    busy_pond().to_file(file := tmp_path / "site" / "pond.toml")
    local = ensemble(file, members=6)
    remote = ensemble(file, members=6, scheduler=cluster.scheduler_address, progress=remove_the_inputs)
    assert not file.exists()
    assert_same(remote.members, local.members)
    assert_same(remote.table, local.table)
    assert remote.summary == local.summary


def test_drifting_mats_give_the_local_results_also_when_a_search_uses_two_grids(cluster, monkeypatch):
    monkeypatch.setattr("geohyacinth.studies.optimisation.effort._SCREENING_CELLS", 15)
    for study, keys in ((ensemble, {"members": 3}), (optimise, {"runs": 8, "draws": 2})):
        assert_same(study(lake(70), scheduler=cluster.scheduler_address, **keys).table, study(lake(70), **keys).table)


def test_an_update_gives_the_local_result(cluster):
    surveys = pd.DataFrame({"date": ["2026-12-20"], "cover (%)": [80], "adults per plant": [0.01]})
    local = update(field_lake(30), surveys, members=3)
    remote = update(field_lake(30), surveys, members=3, scheduler=cluster.scheduler_address)
    assert_same(remote.table, local.table)
    assert remote.summary == local.summary


def test_a_search_through_the_user_s_own_client_finds_the_local_plan(cluster):
    with distributed.Client(cluster) as client:
        assert_same(
            optimise(pond(90), runs=20, draws=4, scheduler=client).front, optimise(pond(90), runs=20, draws=4).front
        )
        assert client.status == "running"


def test_the_command_takes_a_scheduler(cluster, tmp_path):
    pond(60).to_file(tmp_path / "pond.toml")
    before = cluster.scheduler.n_tasks
    done = command("compare", "pond.toml", "--scheduler", cluster.scheduler_address, "--json", cwd=tmp_path)
    assert json.loads(done.stdout)["plans"] == compare(pond(60)).summary["plans"], done.stderr
    assert cluster.scheduler.n_tasks > before


def test_results_equal_the_local_ones_when_a_worker_is_killed_halfway(cluster):
    nanny, killed = next(iter(cluster.workers.values())), []

    def kill_one(stage, share):
        if share >= 0.4 and not killed:
            psutil.Process(nanny.pid).kill()
            killed.append(share)

    remote = compare(pond(400), grid=GRID, draws=0, scheduler=cluster.scheduler_address, progress=kill_one)
    assert killed[0] < 0.9
    assert_same(remote.table, compare(pond(400), grid=GRID, draws=0).table)


def test_an_address_where_nothing_listens_is_one_clear_error(monkeypatch):
    monkeypatch.setattr("geohyacinth.studies.core.workers._CONNECT_SECONDS", 0.5)
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        with pytest.raises(gh.InputError, match="No Dask scheduler answers"):
            compare(pond(5), scheduler=f"tcp://127.0.0.1:{reserved.getsockname()[1]}")
