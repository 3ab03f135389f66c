"""Answers that never come end a run with an error, and the checkpoint keeps all others."""

import contextlib
import multiprocessing
import multiprocessing.pool
import os
import signal
import sys
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import pytest
from common import assert_kept_all_but_the_origin, assert_same, find, himmelblau

POOLS = {
    "threads": lambda: contextlib.nullcontext(8),
    "thread executor": lambda: ThreadPoolExecutor(8),
    "process executor": lambda: ProcessPoolExecutor(2),
    "pool": lambda: multiprocessing.Pool(2),
    "thread pool": lambda: multiprocessing.pool.ThreadPool(2),
    "map": lambda: contextlib.nullcontext(lambda *args: list(map(*args))),
}


def ending_at_the_origin(p, end, *args):
    if not p.any():
        end(*args)
    time.sleep(0.05)
    return himmelblau(p)


@pytest.mark.parametrize("kind", POOLS)
@pytest.mark.parametrize(
    ("args", "error"), [((next, iter(())), StopIteration), ((sys.exit,), SystemExit)]
)
def test_an_exception_that_ends_loops_or_programs(tmp_path, kind, args, error):
    path = tmp_path / "run.ckpt"
    with POOLS[kind]() as workers, pytest.raises(error) as caught:
        batch = 2 if kind == "process executor" else 8
        options = {"batch": batch, "x0": (0, 0), "checkpoint": path, "workers": workers}
        find(ending_at_the_origin, args=args, **options)
    assert caught.value.allmin_result.status == "failed"
    assert_kept_all_but_the_origin(path, batch)


def test_stop_iteration_in_a_constraint():
    constraint = {"type": "ineq", "fun": lambda p: next(iter(()))}
    with pytest.raises(StopIteration):
        find(lambda points: points[:, 0], vectorized=True, constraints=constraint)


@pytest.mark.parametrize("retiring", [None, 1])
def test_a_worker_that_exits_with_status_0(tmp_path, retiring):
    path = tmp_path / "run.ckpt"
    with multiprocessing.Pool(2, maxtasksperchild=retiring) as pool:
        assert_same(find(budget=20, workers=pool), find(budget=20, batch=2))
        options = {"batch": 8, "x0": (0, 0), "checkpoint": path, "workers": pool}
        with pytest.raises(RuntimeError, match="worker of the pool died"):
            find(ending_at_the_origin, args=(os._exit, 0), **options)
    assert_kept_all_but_the_origin(path, 8)


def test_a_worker_that_dies_where_sigchld_is_ignored():
    with multiprocessing.Pool(2) as pool:
        usual = signal.signal(signal.SIGCHLD, signal.SIG_IGN)
        try:
            with pytest.raises(RuntimeError, match="worker of the pool died"):
                find(ending_at_the_origin, args=(os._exit, 0), x0=(0, 0), workers=pool)
        finally:
            signal.signal(signal.SIGCHLD, usual)
