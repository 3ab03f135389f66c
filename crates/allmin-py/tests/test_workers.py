"""However the evaluations are spread, the result is the same."""

import multiprocessing
import os
import signal
import threading
from concurrent.futures import ProcessPoolExecutor

import pytest
from common import assert_same, find, himmelblau
from dask.distributed import Client, LocalCluster


def test_eight_calls_are_under_way_at_once():
    everyone = threading.Barrier(8, timeout=60)

    def f(p):
        everyone.wait()
        return himmelblau(p)

    result = find(f, budget=800, workers=8)
    assert result.batch == 8
    assert_same(result, find(budget=800, batch=8))


def test_processes_and_maps():
    expected = find(budget=600, batch=6)
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        assert_same(find(budget=600, batch=6, workers=pool), expected)
        assert_same(find(budget=600, batch=6, workers=pool.map), expected)


@pytest.mark.filterwarnings("ignore")
def test_a_dask_worker_is_killed_in_the_middle_of_a_call(tmp_path):
    trigger, victim = tmp_path / "trigger", tmp_path / "victim"

    def f(p):
        try:
            trigger.rename(victim)
        except FileNotFoundError:
            return (p[0] ** 2 + p[1] - 11) ** 2 + (p[0] + p[1] ** 2 - 7) ** 2
        os.kill(os.getpid(), signal.SIGKILL)

    def arm(now):
        if now.nfev == 160:
            trigger.touch()

    options = {"host": "127.0.0.1", "dashboard_address": None, "local_directory": str(tmp_path)}
    with LocalCluster(n_workers=2, threads_per_worker=1, **options) as cluster:  # noqa: SIM117
        with Client(cluster) as client:
            result = find(f, budget=400, batch=8, workers=client, callback=arm)
    assert victim.exists()
    assert_same(result, find(budget=400, batch=8))
