"""Threads, executors, pools and maps."""

import functools
import itertools
import multiprocessing
import os
import threading
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import pytest
from common import (
    MINIMA,
    Recorder,
    assert_kept_all_but_the_origin,
    assert_minima,
    assert_same,
    find,
    himmelblau,
)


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


def test_a_bare_pool_works_with_its_size():
    with multiprocessing.Pool(3) as pool:
        for workers in (pool, pool.map, pool.imap_unordered):
            assert_same(find(budget=300, workers=workers), find(budget=300, batch=3))
        in_any_order = functools.partial(pool.imap_unordered, chunksize=1)
        assert_same(find(budget=300, batch=7, workers=in_any_order), find(budget=300, batch=7))


class Unbuildable(Exception):
    def __init__(self, first, second):
        super().__init__(f"{first} and {second}")


def failing_at_the_origin(p, error, *details):
    if not p.any():
        raise error(*details)
    return himmelblau(p)


@pytest.mark.parametrize("kind", ["pool", "its map", "another map"])
def test_an_exception_loses_no_other_call(tmp_path, kind):
    options = {"batch": 8, "x0": (0, 0), "checkpoint": tmp_path / "run.ckpt"}
    with multiprocessing.Pool(2) as pool:
        options["workers"] = {"pool": pool, "its map": pool.map}.get(kind, lambda *a: pool.map(*a))
        with pytest.raises(KeyError, match="mine") as caught:
            find(failing_at_the_origin, args=(KeyError, "mine"), **options)
        assert "failing_at_the_origin" in str(caught.value.__cause__)
        assert_kept_all_but_the_origin(options["checkpoint"], 8)
        with pytest.raises(RuntimeError, match="Unbuildable: this and that"):
            find(failing_at_the_origin, args=(Unbuildable, "this", "that"), **options)


def test_a_pool_whose_worker_dies_does_not_hang(tmp_path):
    path = tmp_path / "run.ckpt"
    with multiprocessing.Pool(2) as pool, pytest.raises(RuntimeError, match="exit code 3"):
        options = {"batch": 8, "x0": (0, 0), "checkpoint": path, "workers": pool}
        find(failing_at_the_origin, args=(os._exit, 3), **options)
    assert_kept_all_but_the_origin(path, 8)


def test_a_map_that_drops_results_is_refused():
    with pytest.raises(ValueError, match="fewer results"):
        find(batch=4, workers=lambda f, points: map(f, points[1:]))


@pytest.mark.parametrize("kind", ["threads", "executor", "pool"])
def test_no_asynchronous_worker_waits_for_a_slow_call(kind):
    calls, others_went_on = itertools.count(1), threading.Event()

    def f(p):
        call = next(calls)
        if call == 1:
            assert others_went_on.wait(60)
        if call == 500:
            others_went_on.set()
        return himmelblau(p)

    with ThreadPoolExecutor(4) as executor, multiprocessing.pool.ThreadPool(4) as pool:
        workers = {"threads": 4, "executor": executor, "pool": pool}[kind]
        result = find(f, budget=3000, workers=workers, asynchronous=True)
    assert result.nfev == next(calls) - 1 == 3000
    assert_minima(result.minima, MINIMA)


@pytest.mark.parametrize("workers", [1, 3])
def test_asynchronous_calls_may_be_vectorized(workers):
    f = Recorder(lambda points: himmelblau(points.T))
    result = find(f, budget=8000, workers=workers, asynchronous=True, vectorized=True)
    assert_minima(result.minima, MINIMA)
    assert max(map(len, f.points)) == 32


@pytest.mark.parametrize("end", [{"callback": lambda now: True}, {"max_time": 0.05}])
def test_an_early_end_keeps_the_asynchronous_calls_under_way(end):
    f = Recorder(lambda p: time.sleep(0.005) or himmelblau(p))
    result = find(f, budget=20_000, workers=8, asynchronous=True, **end)
    assert result.status in ("callback", "time_limit") and result.nfev == len(f.points)
