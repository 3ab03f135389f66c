"""Each form of bounds and constraints that SciPy takes."""

import numpy as np
import pytest
import scipy.sparse
from common import assert_same, find
from scipy.optimize import Bounds, LinearConstraint, NonlinearConstraint

import allmin


def wells(x):
    return float(np.sum((x**2 - 1) ** 2))


@pytest.mark.parametrize(
    "bounds",
    [
        Bounds(-2, 2),
        [(-2, 2)],
        (-2, 2),
        ([-2, -2, -2], 2),
        [np.full(3, -2), np.full(3, 2)],
        [(np.array([-2]), np.array([[2.0]]))] * 3,
    ],
)
def test_bounds(bounds):
    options = {"budget": 50, "seed": 1, "x0": [0.5, 0, 1]}
    expected = allmin.find_minima(wells, [(-2, 2)] * 3, **options)
    assert_same(allmin.find_minima(wells, bounds, **options), expected)
    assert allmin.Search(bounds, **options).ask().shape == (1, 3)


def test_two_pairs_are_two_variables():
    points = allmin.Search(([0, 1], [2, 3]), batch=20).ask()
    assert points[:, 0].max() <= 1 and points[:, 1].min() >= 2


@pytest.mark.parametrize(
    "constraint",
    [
        {"type": "ineq", "fun": lambda x, a, b: a * x[0] + b, "args": np.array([1.0, 0.0])},
        {"type": "ineq", "fun": lambda x, *a: a[1] * x[0], "args": range(2)},
        {"type": "ineq", "fun": lambda x, row: row @ x, "args": np.array([1.0, 0.0])},
        {"type": "ineq", "fun": lambda x, by: by["a"] * x[0], "args": {"a": 1}},
        {"type": "INEQ", "fun": lambda x: x[0], "name": "right", "jac": None},
        LinearConstraint(scipy.sparse.csr_array([[True, False]]), 0),
    ],
)
def test_constraints(constraint):
    expected = find(budget=100, constraints=LinearConstraint([1, 0], 0))
    assert_same(find(budget=100, constraints=constraint), expected)


def test_keep_feasible_has_no_effect_on_an_equality():
    kept, plain = (NonlinearConstraint(sum, 5, 5, keep_feasible=it) for it in (True, False))
    assert_same(find(budget=100, constraints=kept), find(budget=100, constraints=plain))
    allmin.Search([(0, 9)], constraints=kept)
