"""A Dask cluster as workers."""

import contextlib
import os
import signal
import threading
import time

import numpy as np
import pytest
from common import MINIMA, assert_kept_all_but_the_origin, assert_minima, assert_same, find
from dask.distributed import Client, LocalCluster, get_worker

import allmin

pytestmark = pytest.mark.filterwarnings("ignore")


@contextlib.contextmanager
def cluster_of(workers, folder, processes=False, threads=1):
    options = {"host": "127.0.0.1", "dashboard_address": None, "local_directory": str(folder)}
    cluster = LocalCluster(
        n_workers=workers,
        threads_per_worker=threads,
        processes=processes,
        protocol="tcp://",
        **options,
    )
    with cluster, Client(cluster) as client:
        yield client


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

    with cluster_of(2, tmp_path, processes=True) as client:
        result = find(f, budget=400, batch=8, workers=client, callback=arm)
    assert victim.exists()
    assert_same(result, find(budget=400, batch=8))


def test_a_point_that_kills_its_workers_is_a_failure_and_no_other_is(tmp_path):
    def f(p):
        time.sleep(0.2 if p.any() else 0.05)
        return p @ p if p.any() else os.kill(os.getpid(), signal.SIGKILL)

    with cluster_of(1, tmp_path, processes=True, threads=2) as client:
        result = find(f, budget=6, x0=(0, 0), workers=client, on_error="nan")
    assert_same(result, find(lambda p: p @ p or np.nan, budget=6, x0=(0, 0), batch=2))
    assert result.nfail > 0


def test_the_batch_grows_with_a_cluster_that_is_starting(tmp_path):
    with cluster_of(0, tmp_path) as client, pytest.warns(UserWarning, match="no workers yet"):
        client.loop.add_callback(client.loop.call_later, 1, client.cluster.scale, 3)
        result = find(workers=client, callback=lambda now: now.batch == 3)
    assert result.status == "callback"


def test_calls_under_way_outlast_an_exception(tmp_path):
    def f(p):
        time.sleep(0.5 * p.any())
        return 1 / float(p @ p)

    path = tmp_path / "run.ckpt"
    with cluster_of(4, tmp_path) as client, pytest.raises(ZeroDivisionError):
        find(f, x0=(0, 0), workers=client, checkpoint=path)
    assert_kept_all_but_the_origin(path, 4)


class Counted:
    """Data that counts how often it is pickled."""

    pickled = 0

    def __reduce__(self):
        Counted.pickled += 1
        return Counted, ()


def test_args_are_sent_once_and_futures_among_them_resolved(tmp_path):
    def f(p, counted, large, scattered):
        return p @ p + large[0] + scattered["centre"][0]

    with cluster_of(2, tmp_path) as client:
        args = (Counted(), np.ones(2_000_000), {"centre": client.scatter(np.full(3, 2.0))})
        result = find(f, budget=200, args=args, x0=(0, 0), workers=client)
    assert result.fun == 3 and Counted.pickled <= 10


@pytest.mark.parametrize("as_executor", [False, True])
def test_asynchronous_calls_go_to_every_worker(tmp_path, as_executor):
    def f(p):
        with open(tmp_path / f"calls-{get_worker().name}", "ab") as calls:
            calls.write(b".")
        return (p[0] ** 2 + p[1] - 11) ** 2 + (p[0] + p[1] ** 2 - 7) ** 2

    with cluster_of(3, tmp_path) as client:
        workers = client.get_executor() if as_executor else client
        result = find(f, budget=900, workers=workers, asynchronous=True)
    calls = [path.stat().st_size for path in tmp_path.glob("calls-*")]
    assert len(calls) == 3 and min(calls) > 100 and sum(calls) == 900
    assert_minima(result.minima, MINIMA)


def test_residuals_constraints_and_names_reach_a_cluster(tmp_path):
    def residuals(p, level):
        return [p["wave"](p["x"]) - level]

    bounds = {"x": (0, 3), "wave": allmin.Choice([np.sin, np.cos])}
    options = {
        "seed": 1,
        "batch": 8,
        "constraints": {"type": "ineq", "fun": lambda p: p["x"] - 0.8},
    }
    with cluster_of(2, tmp_path) as client:
        level = client.scatter(0.5)
        result = allmin.find_roots(residuals, bounds, 300, args=level, workers=client, **options)
    assert_same(result, allmin.find_roots(residuals, bounds, 300, args=0.5, **options))
    assert_minima(result.roots, [(5 * np.pi / 6, 0), (np.pi / 3, 1)])


class Unreadable(float):
    def __reduce__(self):
        return int, ("this can't be unpickled",)


def test_answers_that_never_come_end_the_run(tmp_path):
    with cluster_of(1, tmp_path) as client:
        with pytest.raises(StopIteration):
            find(lambda p: next(iter(())), workers=client)
        with pytest.raises(ValueError, match="can't be unpickled"):
            find(lambda p: Unreadable(1), workers=client)
        client.cluster.scale(0)
        while client.nthreads():
            time.sleep(0.01)
        assert find(workers=client, max_time=0.1).status == "time_limit"
        with pytest.raises(Exception, match="[cC]losed|cancelled"):
            threading.Timer(0.3, client.close).start()
            find(workers=client)
