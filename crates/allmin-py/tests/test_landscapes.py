"""Functions that trip up optimizers, through the Python package."""

import itertools
import math

import numpy as np
import pytest
from common import BOX, MINIMA, Recorder, assert_minima, find, himmelblau


def warns(result, words):
    return any(words in warning for warning in result.warnings)


@pytest.mark.parametrize("failure", [math.nan, math.inf])
def test_failed_evaluations_are_counted(failure):
    f = Recorder(lambda p: failure if p[0] < 0 else himmelblau(p))
    result = find(f)
    assert_minima(result.minima, MINIMA[:2])
    assert result.nfail == sum(p[0] < 0 for p in f.points) > 0


def test_no_finite_value():
    f = Recorder(lambda p: math.nan)
    result = find(f, budget=500)
    assert (len(f.points), result.minima.shape, result.success) == (500, (0, 2), False)
    assert "no finite value" in result.message and math.isnan(result.fun)


def test_every_point_is_in_the_box_and_values_are_exact():
    f = Recorder(lambda x: x @ x)
    result = find(f, [(0, 4)] * 10)
    assert np.min(f.points) >= 0 and np.max(f.points) <= 4
    assert_minima(result.minima, np.zeros((1, 10)))
    assert result.x @ result.x == result.fun


def test_pinned_variables():
    f = Recorder()
    assert_minima(find(f, [(-6, 6), (2, 2)]).minima, [[3, 2]])
    assert {p[1] for p in f.points} == {2}
    assert find(bounds=[(3, 3), (2, 2)]).nfev == 1


def rosenbrock(x):
    return np.sum(100 * (x[1:] - x[:-1] ** 2) ** 2 + (1 - x[:-1]) ** 2)


KNOWN = {
    "corners": (lambda x: -x @ x, [(-1, 1)] * 3, list(itertools.product([-1, 1], repeat=3)), 1e-9),
    "sine": (lambda x: math.sin(x[0]), [(0, 4 * math.pi)], [1.5 * math.pi, 3.5 * math.pi], 1e-6),
    "capped": (lambda p: min(himmelblau(p), 5), BOX, MINIMA, 1e-5),
    "raised": (lambda p: himmelblau(p) + 1e9, BOX, MINIMA, 5e-4),
    "lowered": (lambda p: himmelblau(p) - 1e9, BOX, MINIMA, 5e-4),
    "tiny": (lambda p: 1e-12 * himmelblau(p), BOX, MINIMA, 1e-5),
    "huge": (lambda p: 1e12 * himmelblau(p), BOX, MINIMA, 1e-5),
    "rounded": (lambda p: round(himmelblau(p), 6), BOX, MINIMA, 1e-3),
    "steep": (lambda x: sum(x**4 - 16 * x**2 + 5 * x), [(-500, 500)] * 2, [-2.903534], 1e-4),
    "quartic": (lambda x: sum(x**4), [(-1, 1)] * 3, [0], 1e-3),
    "twins": (
        lambda p: (p[0] ** 2 - 1e-4) ** 2 + p[1] ** 2,
        [(-1, 1)] * 2,
        [[0.01, 0], [-0.01, 0]],
        1e-4,
    ),
    "many variables": (lambda x: x @ x, [(-5, 5)] * 200, [0], 1e-5),
}


@pytest.mark.parametrize("name", KNOWN)
def test_known_minima(name):
    f, bounds, expected, within = KNOWN[name]
    assert_minima(find(f, bounds).minima, expected, within)


def test_units_do_not_matter():
    units = np.array([1e-6, 1e6])
    result = find(lambda p: himmelblau(p / units), np.outer(units, [-6, 6]))
    assert_minima(result.minima / units, MINIMA)
    assert result.found_at.max() < 3 * find().found_at.max()


def test_a_valley_that_meets_the_edge_has_one_minimum():
    assert len(find(rosenbrock, [(0, 0.5)] * 5).minima) == 1


def test_a_condition_number_of_1e20():
    weights = np.logspace(0, 20, 10)
    f = Recorder(lambda x: weights @ x**2)
    assert find(f, [(-5, 5)] * 10).success and np.isfinite(f.points).all()


@pytest.mark.parametrize("budget", [1, 5, 20, 101])
def test_small_budgets(budget):
    f = Recorder()
    result = find(f, budget=budget)
    assert result.nfev == len(f.points) <= budget
    assert result.fun == min(map(himmelblau, f.points))


def test_x0_is_evaluated():
    assert find(x0=(3, 2), budget=30).fun == 0


def test_the_seed_fixes_the_calls_and_a_drawn_one_is_reported():
    first, second, third, fourth = (Recorder() for _ in range(4))
    find(first, budget=2000, seed=0)
    find(second, budget=2000, seed=0)
    find(fourth, budget=2000, seed=find(third, budget=2000, seed=None).seed)
    assert np.array_equal(first.points, second.points)
    assert np.array_equal(third.points, fourth.points)
    assert not np.array_equal(first.points, third.points)


def test_a_lattice_is_found_whole_or_with_a_warning():
    def f(p):
        return math.sin(math.pi * p[0]) ** 2 + math.sin(math.pi * p[1]) ** 2

    bounds = [(-5.5, 5.5)] * 2
    assert_minima(find(f, bounds, 200_000).minima, list(itertools.product(range(-5, 6), repeat=2)))
    assert warns(find(f, bounds, 500), "still turning up")


def test_local_minima_are_listed_apart():
    result = find(lambda x: sum(x**2 + 10 - 10 * np.cos(2 * np.pi * x)), [(-5.12, 5.12)] * 2)
    assert_minima(result.minima, [0])
    assert len(result.local_minima) == len(result.local_values) >= 8
    assert result.local_values[0] == pytest.approx(0.99496, abs=1e-4)


@pytest.mark.parametrize("f", [lambda p: (p @ p - 1) ** 2, lambda p: p[0] ** 2])
def test_a_continuum(f):
    result = find(f, [(-2, 2)] * 2)
    assert warns(result, "aren't isolated") and 10 <= len(result.minima) <= 100
    assert np.ptp(result.minima[:, 1]) > 1.8


def test_flat_and_noisy():
    flat = find(lambda p: 1)
    assert warns(flat, "flat") and len(flat.minima) == 1
    rng = np.random.default_rng(1)
    assert warns(find(lambda p: himmelblau(p) + 0.1 * rng.normal()), "different values")
