"""The NetCDF library must never be entered by two threads at once. A failure kills Python, so it runs apart."""

import copy
import pickle
import subprocess
import sys

from helpers import REPOSITORY, scenario

import geohyacinth as gh

_READING_WHILE_WRITING = """
import threading
from concurrent.futures import ThreadPoolExecutor
import geohyacinth as gh
from helpers import scenario

case, done = scenario(days=20, output={"every_days": 2}), threading.Event()
gh.simulate(case, "first.nc")

def read():
    while not done.is_set():
        result = gh.open_result("first.nc")  # left for the garbage collector to close
        assert float(result.dataset["biomass"].max()) == 70 and result.shapes["water"].area == 800

with ThreadPoolExecutor(2) as pool:
    readers = [pool.submit(read) for _ in range(2)]
    try:
        for _ in range(25):
            gh.simulate(case, "second.nc")
    finally:
        done.set()
    print([reader.result() for reader in readers])
"""


def test_results_can_be_read_in_some_threads_while_another_simulates(tmp_path):
    script = f"import sys; sys.path.append({str(REPOSITORY / 'tests')!r})\n{_READING_WHILE_WRITING}"
    done = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True, text=True, check=False)
    assert (done.returncode, done.stdout.strip()) == (0, "[None, None]"), done.stderr


def test_a_dataset_still_reads_after_a_copy_a_pickle_or_a_close():
    with gh.simulate(scenario(days=5)) as result:
        datasets = [copy.deepcopy(result.dataset), pickle.loads(pickle.dumps(result.dataset)), result.dataset]
    assert [float(dataset["biomass"].max()) for dataset in datasets] == [70] * 3
