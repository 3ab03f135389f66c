"""A paid-for evaluation is never lost."""

import itertools
import multiprocessing
import os
import shutil
import signal
import subprocess
import sys
import threading
import warnings
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from common import BOX, MINIMA, Recorder, assert_minima, assert_same, find, himmelblau

from allmin import Evaluation

# A notice that no test expects is a fault.
pytestmark = pytest.mark.filterwarnings("error::UserWarning")

# How many recorded points a resume evaluates again, if the function has no noise.
CHECKS = 5

# Each call leaves a byte in a file, and the process kills itself at a given one.
SCRIPT = """
import os, sys
from common import find, himmelblau

def f(p):
    with open(sys.argv[1] + "/calls", "ab") as calls:
        calls.write(b".")
    if os.path.getsize(sys.argv[1] + "/calls") == int(os.environ["KILL_AT"]):
        os.kill(os.getpid(), 9)
    return himmelblau(p)

find(f, budget=1000, batch=8, checkpoint=sys.argv[1] + "/run.ckpt", trust_checkpoint=True)
"""


def test_only_the_evaluation_in_flight_is_repeated_after_a_kill(tmp_path):
    def run(kill_at):
        command = [sys.executable, "-c", SCRIPT, str(tmp_path)]
        environment = {**os.environ, "KILL_AT": str(kill_at)}
        return subprocess.run(command, cwd=os.path.dirname(__file__), env=environment).returncode

    assert [run(call) for call in (1, 45, 703, 0)] == [-signal.SIGKILL] * 3 + [0]
    assert (tmp_path / "calls").stat().st_size == 1000 + 3
    assert_same(find(budget=1000, checkpoint=tmp_path / "run.ckpt"), find(budget=1000, batch=8))


def test_a_larger_budget_goes_on(tmp_path):
    find(budget=500, checkpoint=tmp_path / "run.ckpt", workers=4)
    f = Recorder()
    result = find(f, budget=2000, seed=None, checkpoint=tmp_path / "run.ckpt")
    assert_same(result, find(budget=2000, batch=4))
    assert len(f.points) == 1500 + CHECKS


@pytest.mark.parametrize(
    ("f", "bounds"), [(lambda p: himmelblau(p) + 1, BOX), (himmelblau, [(-6, 7)] * 2)]
)
def test_another_problem_is_refused(tmp_path, f, bounds):
    path = tmp_path / "run.ckpt"
    find(budget=100, checkpoint=path)
    before = path.read_bytes()
    with pytest.raises(ValueError, match="different problem"):
        find(f, bounds, checkpoint=path)
    assert path.read_bytes() == before


def test_a_foreign_file_is_left_alone(tmp_path):
    path = tmp_path / "data.csv"
    path.write_text("x,y\n1,2\n")
    with pytest.raises(ValueError, match="checkpoint"):
        find(checkpoint=path)
    assert path.read_text() == "x,y\n1,2\n"


@pytest.fixture
def path(tmp_path):
    return tmp_path / "run.ckpt"


def run_script(script, path, **options):
    command = [sys.executable, "-c", script, str(path)]
    return subprocess.Popen(command, cwd=os.path.dirname(__file__), **options)


def test_a_kill_loses_only_the_asynchronous_calls_in_flight(path):
    script = """
import itertools, os, random, sys, time
from common import find, himmelblau
calls = itertools.count(1)
def f(p):
    if next(calls) == 600:
        os.kill(os.getpid(), 9)
    time.sleep(random.random() / 1000)
    return himmelblau(p)
find(f, budget=2000, workers=8, asynchronous=True, checkpoint=sys.argv[1])
"""
    assert run_script(script, path).wait() == -signal.SIGKILL
    f = Recorder()
    result = find(f, budget=2000, workers=8, asynchronous=True, checkpoint=path)
    assert 600 + len(f.points) - CHECKS <= 2000 + 8 and result.nfev == 2000
    assert_minima(result.minima, MINIMA)


@pytest.mark.parametrize("options", [{}, {"workers": 3}, {"workers": 3, "asynchronous": True}])
def test_the_function_is_asked_whether_it_has_changed(path, tmp_path, options):
    data, centre = tmp_path / "data", [0.0, 0.0]
    data.write_text("0")

    def f(p):
        return sum((x - c) ** 2 for x, c in zip(p, centre, strict=True)) + float(data.read_text())

    def assert_refused(f):
        with pytest.raises(ValueError, match=r"run\.ckpt.*different problem") as caught:
            find(f, budget=400, checkpoint=path, **options)
        assert path.read_bytes() == before and not len(caught.value.allmin_result.minima)

    find(f, budget=300, checkpoint=path, **options)
    before = path.read_bytes()
    assert_refused(lambda p: f(p) + (p[1] < -1))
    centre[1] = 0.5
    assert_refused(f)
    centre[1] = 0.0
    data.write_text("1e-3")
    assert_refused(f)

    unasked = Recorder(f)
    assert find(unasked, budget=300, checkpoint=path, trust_checkpoint=True).nfev == 300
    assert not unasked.points


def test_a_noisy_function_resumes(path):
    rng = np.random.default_rng(1)
    for budget in (300, 600, 900):
        result = find(lambda p: himmelblau(p) + rng.normal(), budget=budget, checkpoint=path)
        assert result.nfev == budget


@pytest.mark.parametrize("change", ["tolerance", "damage"])
def test_a_search_that_goes_another_way_gives_a_notice_and_the_same_minima(path, change):
    def wells(x):
        return np.sum((x**2 - 1) ** 2)

    options = {"bounds": [(-2, 2)] * 3, "budget": 3000, "checkpoint": path}
    find(wells, **options)
    if change == "damage":
        lines = path.read_text().splitlines(keepends=True)
        path.write_text("".join([*lines[:40], "x" + lines[40], *lines[41:]]))
    with pytest.warns(UserWarning, match="checkpoint") as notices:
        result = find(wells, tolerance=0.01 if change == "tolerance" else None, **options)
    cause = "changed: tolerance" if change == "tolerance" else "afresh"
    assert notices[0].filename.endswith("common.py") and cause in str(notices[-1].message)
    assert_minima(result.minima, list(itertools.product([-1, 1], repeat=3)), 1e-3)


def test_a_file_of_format_1_goes_on(path):
    warnings.filterwarnings("ignore", "the search can't retrace")
    shutil.copy(Path(__file__).parents[3] / "tests/samples/format-1/run.ckpt", path)
    for budget, calls in [(300, 0), (400, 100), (400, 0)]:
        f = Recorder(lambda p: (p[0] ** 2 - 1) ** 2)
        assert_minima(find(f, [(-2, 2)], budget, seed=None, checkpoint=path).minima, [[-1], [1]])
        assert len(f.points) == calls + CHECKS


def test_forked_workers_do_not_keep_the_lock(path):
    with ProcessPoolExecutor(2, multiprocessing.get_context("fork")) as pool:
        find(budget=500, workers=pool, checkpoint=path)
        assert find(budget=800, workers=pool, checkpoint=path).nfev == 800


def test_workers_that_outlive_a_kill_do_not_keep_the_lock(path):
    script = """
import concurrent.futures, multiprocessing, sys, time
from common import find
def wait(now):
    print(flush=True)
    time.sleep(600)
pool = concurrent.futures.ProcessPoolExecutor(2, multiprocessing.get_context("fork"))
find(workers=pool, checkpoint=sys.argv[1], callback=wait)
"""
    with run_script(script, path, stdout=subprocess.PIPE, start_new_session=True) as run:
        try:
            run.stdout.readline()
            with pytest.raises(ValueError, match="in use"):
                find(budget=100, checkpoint=path)
            run.kill()
            run.wait()
            assert find(budget=100, checkpoint=path).nfev == 100
        finally:
            os.killpg(run.pid, signal.SIGKILL)


@pytest.mark.parametrize(
    "options", [{}, {"workers": 4}, {"workers": 4, "asynchronous": True}, {"vectorized": True}]
)
def test_an_outage_ends_the_run_and_a_resume_tries_again(path, options):
    calls, licences = itertools.count(1), 19

    def f(p):
        if next(calls) > licences:
            raise OSError("no licence")
        return himmelblau(p.T)

    options = {"budget": 3000, "checkpoint": path, "on_error": "nan", **options}
    with pytest.warns(RuntimeWarning, match="OSError: no licence"):
        stopped = find(f, **options)
    assert (stopped.status, stopped.success) == ("failed", False) and next(calls) < 60
    licences = np.inf
    with pytest.warns(UserWarning):
        resumed = find(f, **options)
    assert (resumed.nfev, resumed.nfail) == (3000, 0)
    assert_minima(resumed.minima, MINIMA)


def test_more_workers_on_a_resume_all_work(path):
    find(budget=100, checkpoint=path)
    everyone = threading.Barrier(8, timeout=60)

    def f(p):
        everyone.wait()
        return himmelblau(p)

    result = find(f, budget=900, workers=8, checkpoint=path, trust_checkpoint=True)
    assert result.batch == 8
    assert_same(find(budget=900, checkpoint=path), result)


def test_a_whole_evaluation_reaches_the_file(path):
    find(lambda p: Evaluation(himmelblau(p), inequalities=[-1.5]), budget=3, checkpoint=path)
    assert path.read_text().count("\tinequalities -1.5\t") == 3
