"""Arguments, return values, errors and ask/tell."""

import doctest
import math
import os
import pickle
import signal
import subprocess
import sys

import numpy as np
import pytest
import scipy.optimize
from common import BOX, MINIMA, Recorder, assert_minima, assert_same, find, himmelblau

import allmin


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"bounds": [(0, 1), (1, 0)]}, "variable 1"),
        ({"bounds": [(math.inf, math.inf)]}, "variable 0"),
        ({"bounds": [(math.nan, 1)]}, "variable 0"),
        ({"bounds": [(-1.797e308, 1.797e308)]}, "variable 0"),
        ({"bounds": [("none", 1)]}, "variable 0"),
        ({"bounds": (0, 1)}, "pair"),
        ({"bounds": []}, "variable"),
        ({"bounds": None}, "variable"),
        ({"bounds": [(0, 1)] * 30_000}, "limit is 1000"),
        ({"budget": 0}, "budget"),
        ({"budget": 2.5}, "budget"),
        ({"seed": -1}, "seed"),
        ({"x0": (7, 0)}, "x0"),
        ({"tolerance": -1}, "tolerance"),
        ({"batch": 0}, "batch"),
        ({"workers": 0}, "workers"),
        ({"on_error": "skip"}, "on_error"),
        ({"max_time": 0}, "max_time"),
        ({"workers": map, "asynchronous": True}, "asynchronous"),
        ({"known": [(0, 0, 170)]}, "known"),
        ({"known": ([(0, 0)], [170, 1])}, "known"),
        ({"known": ([(0, 0, 0)], [170])}, "known"),
        ({"known": ([(0, 7)], [170])}, "known"),
        ({"known": ([(0, 0)], ["170"])}, "known"),
    ],
)
def test_bad_arguments_are_refused_before_any_call(options, words):
    f = Recorder()
    with pytest.raises(ValueError, match=words):
        find(f, **options)
    assert not f.points


@pytest.mark.parametrize("workers", [1, 2])
@pytest.mark.parametrize(
    ("value", "name"),
    [
        ((1.0, 2.0), "tuple"),
        (np.ones(2), "ndarray"),
        (None, "NoneType"),
        ("1", "str"),
        (1j, "comp"),
    ],
)
def test_a_wrong_return_type_is_refused_at_once(value, name, workers):
    f = Recorder(lambda p: value)
    with pytest.raises(TypeError, match=name):
        find(f, workers=workers, on_error="nan")
    assert len(f.points) <= workers


def test_the_function_may_return_an_array_of_one_and_overwrite_its_argument():
    def f(p):
        value = np.array([himmelblau(p)])
        p[:] = np.nan
        return value

    assert_same(find(f, budget=3000), find(budget=3000))
    assert_same(find(f, budget=3000, workers=2), find(budget=3000, batch=2))


def test_scipy_bounds_args_vectorized_and_maximize():
    plain = find(budget=5000, batch=32)
    assert_same(find(bounds=scipy.optimize.Bounds([-6, -6], 6), budget=5000, batch=32), plain)
    assert_same(find(lambda p, k: k * himmelblau(p), budget=5000, batch=32, args=(1,)), plain)
    vectorized = find(lambda points: himmelblau(points.T), budget=5000, vectorized=True)
    assert_minima(vectorized.minima, MINIMA)
    peaks = find(lambda p: 7 - himmelblau(p), maximize=True)
    assert_minima(peaks.minima, MINIMA)
    assert peaks.fun == pytest.approx(7) and "4 global maxima" in repr(peaks)


def failing_at(call, error):
    def f(p):
        if len(recorder.points) == call:
            raise error
        return himmelblau(p)

    recorder = Recorder(f)
    return recorder


def test_an_exception_comes_through_with_the_result_so_far():
    error = ZeroDivisionError("mine")
    with pytest.raises(ZeroDivisionError) as caught:
        find(failing_at(300, error))
    assert caught.value is error
    assert (error.allmin_result.nfev, error.allmin_result.success) == (299, False)
    forgiven = find(failing_at(300, error), on_error="nan")
    assert (forgiven.nfail, len(forgiven.minima)) == (1, 4)


@pytest.mark.parametrize("workers", [1, 2])
def test_an_interrupt_is_never_swallowed(workers):
    def f(p):
        if len(recorder.points) == 300:
            os.kill(os.getpid(), signal.SIGINT)
        return himmelblau(p)

    recorder = Recorder(f)
    with pytest.raises(KeyboardInterrupt) as caught:
        find(recorder, on_error="nan", batch=1, workers=workers)
    assert caught.value.allmin_result.status == "interrupted"
    assert len(recorder.points) < 310


def test_a_callback_or_the_clock_ends_the_search():
    result = find(callback=lambda now: len(now.minima) == 4)
    assert result.status == "callback" and result.success and result.nfev < 50_000
    assert find(budget=10**15, max_time=0.05).status == "time_limit"


def test_a_call_leaves_no_trace(tmp_path):
    script = """
import numpy as np, allmin
before = str(np.random.get_state())
assert len(allmin.find_minima(lambda x: x @ x, [(-1, 1)] * 2, 2000).minima) == 1
assert before == str(np.random.get_state())
"""
    tmp_path.chmod(0o555)
    done = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True)
    assert (done.returncode, done.stdout, done.stderr) == (0, b"", b"")
    assert not list(tmp_path.iterdir())


def test_ask_and_tell_survive_misuse_and_pickling():
    search = allmin.Search(BOX, budget=1001, seed=1, batch=4)
    while not search.done:
        with pytest.raises(RuntimeError):
            search.tell([0.0] * 4)
        points = search.ask()
        search = pickle.loads(pickle.dumps(search))
        assert np.array_equal(search.ask(), points)
        with pytest.raises(ValueError):
            search.tell([0.0] * (len(points) - 1))
        search.tell(map(himmelblau, points))
    assert search.ask().shape == (0, 2)
    assert_same(pickle.loads(pickle.dumps(search.result())), find(budget=1001, batch=4))


def test_points_are_handed_out_and_told_in_any_order():
    search, out, rng = allmin.Search(BOX, budget=2000, seed=1), [], np.random.default_rng(1)
    while not search.done:
        while len(out) < 16 and (asked := search.ask_one()):
            out.append(asked)
        if search.result().nfev % 100 == 0:
            search = pickle.loads(pickle.dumps(search))
        ticket, x = out.pop(rng.integers(len(out)))
        search.tell_one(ticket, himmelblau(x))
        with pytest.raises(ValueError, match="ticket"):
            search.tell_one(ticket, 0.0)
    assert search.ask_one() is None and search.result().nfev == 2000
    assert_minima(search.result().minima, MINIMA)


def test_known_evaluations_cost_nothing():
    earlier = Recorder()
    find(earlier, budget=3000)
    f = Recorder()
    result = find(f, budget=100, known=(earlier.points, [himmelblau(x) for x in earlier.points]))
    assert result.nfev == len(f.points) == 100
    assert_minima(result.minima, MINIMA)
    assert find(np.abs, [(-1, 1)], budget=1, known=([0.5, 0], [0.5, 0])).fun == 0


def test_hits_errors_local_and_stop_early():
    result = find(stop_early=True)
    assert result.status == "stopped_early" and result.success and result.nfev < 50_000
    assert_minima(result.minima, MINIMA)
    assert result.hits.shape == (4,) and result.hits.min() > 1 and result.errors.tolist() == [0] * 4
    rastrigin = find(
        lambda x: x @ x - 10 * np.cos(2 * np.pi * x).sum(), [(-2.3, 2.3)] * 2, local=True
    )
    assert (len(rastrigin.minima), len(rastrigin.local_minima)) == (1, 24)


def test_a_users_optimizer_is_scored():
    problem = pickle.loads(pickle.dumps(allmin.problem("gecco2024", 6, instance=3, dim=5)))
    assert problem.budget == 250_000
    assert problem(problem.minima) == pytest.approx(problem.optimum)
    assert problem.score(problem.minima).score == 1
    assert problem.score(problem.minima[::2])[:2] == (0.5, 1)
    assert problem.score([]).score == 0
    with pytest.raises(ValueError):
        problem([0.0])
    with pytest.raises(ValueError, match="cec2026"):
        allmin.problem("cec", 1)


@pytest.mark.parametrize("module", [allmin, allmin._find, allmin._search])
def test_docstring_examples(module):
    outcome = doctest.testmod(module)
    assert outcome.attempted and not outcome.failed


@pytest.mark.parametrize("dim", [1, 2, 4])
def test_a_plot_calls_the_function_only_on_request(dim):
    figure = pytest.importorskip("matplotlib.figure").Figure()
    f = Recorder(lambda x: np.sum((x**2 - 1) ** 2))
    result = find(f, [(-2, 2)] * dim, 3000)
    ax = result.plot(ax=figure.add_subplot(), names=["$a", "b", "c", "d"][:dim])
    figure.draw_without_rendering()
    assert len(f.points) == 3000 and ax.get_ylabel()
    result.plot(f, ax=figure.add_subplot())
    assert (len(f.points) > 3000) == (dim <= 2)
