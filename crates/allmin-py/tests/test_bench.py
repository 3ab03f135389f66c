"""The answers that the benchmarks judge by, and their way of counting."""

import itertools

import numpy as np
import pytest
import scipy.optimize
from harness import Distinct, Task, race, ratio
from problems.costly import COSTLY
from problems.untuned import UNTUNED


@pytest.mark.parametrize("name", COSTLY | UNTUNED)
def test_descents_find_no_other_global_minimum_of_a_costly_function(name):
    f, bounds, minima = (COSTLY | UNTUNED)[name]
    (low, high), minima = np.transpose(bounds), np.array(minima)
    least = f(minima[0])
    assert [f(x) for x in minima] == pytest.approx([least] * len(minima), abs=1e-9)
    assert ((low < minima) & (minima < high)).all()
    for start in np.random.default_rng(1).uniform(low, high, (10, len(low))):
        end = scipy.optimize.minimize(f, start, bounds=bounds, tol=1e-12)
        assert end.fun > least + 1e-6 or np.abs(minima - end.x).max(axis=1).min() < 1e-2


@pytest.mark.parametrize(("budget", "run"), [(50, (1, 8, 1)), (5, (0.5, np.inf, 1))])
def test_a_race_ends_at_the_last_minimum_or_with_the_budget(budget, run):
    box = np.array([[0.0, 10.0]])
    distinct = Distinct(box, 0.15)

    def identify(x, value):
        return distinct(x) if value in (2, 3, 7) else None

    def walk(task):
        for step in itertools.count():
            task.f(np.array([step]))

    assert race(walk, Task(np.sum, box, budget, 1, 2, identify)) == run


def test_a_ratio_says_what_it_leaves_out():
    assert ratio([1, 8, np.inf], [2, 1, 5]) == "2.00 (on 2 of 3)"
