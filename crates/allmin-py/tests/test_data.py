"""Fits of data as laboratories and observatories have it."""

import errors
import numpy as np
import pytest
from common import assert_minima
from problems.measurements import PROBLEMS, times
from scipy.integrate import solve_ivp

import allmin

QUICK = ["five aliases of one tone", "two tones", "two damped modes", "an equivalent circuit"]


def sine(p, t):
    return p[2] * np.sin(2 * np.pi * t / p[0] + p[1]) + p[3]


def orbit(budget):
    t = 2_455_000 + times(60, 1000)
    y = sine([7.3, 1, 5, 1], t) + np.random.default_rng(1).normal(0, 1, 60)
    box = [(3, 100), allmin.Periodic(0, 2 * np.pi), (0, 20), (-10, 10)]
    return allmin.find_fits(lambda p: sine(p, t) - y, box, budget, seed=1)


@pytest.mark.parametrize("name", QUICK)
def test_every_best_fit_is_listed_within_a_tenth_of_the_budget(name):
    problem = PROBLEMS[name]
    (fits, least), width = problem.fits(), np.ptp(problem.box(), axis=1)
    result = allmin.find_fits(problem.residuals(), problem.variables, 1000 * len(width), seed=1)
    assert_minima(result.minima / width, fits / width)
    assert result.values == pytest.approx([least] * len(fits), rel=1e-8)


def test_a_period_and_its_error_with_a_phase_over_julian_dates():
    result = orbit(6000)
    expected = 7.3**2 / (2 * np.pi * np.std(times(60, 1000))) / (5 * np.sqrt(60 / 2))
    assert result.minima[:, 0] == pytest.approx([7.3], abs=4 * expected)
    assert result.standard_errors[0, 0] == pytest.approx(expected, rel=0.3)


def test_a_scan_that_the_budget_cuts_short_is_warned_of():
    assert "incomplete" in orbit(1000).warning_kinds


def test_six_peaks_are_added_one_at_a_time():
    t = np.linspace(0, 10, 200)
    truth = np.c_[np.linspace(1, 9, 6), [2, 1, 3, 1.5, 2.5, 0.8], [0.3, 0.2, 0.4] * 2].ravel()

    def model(p):
        return np.exp(-0.5 * ((t[:, None] - p[::3]) / p[2::3]) ** 2) @ p[1::3]

    box, data = [(0, 10), (0, 5), (0.05, 2)] * 6, model(truth)
    assert allmin.find_fits(lambda p: model(p) - data, box, 5000, seed=1).values[0] < 1e-12


def test_a_variable_that_is_linear_only_in_part_is_not_trusted():
    """The detector saturates for amplitudes beyond nearly all of their range."""
    t = np.linspace(0, 5, 40)

    def model(p):
        return np.maximum(p[0], 2 * p[0] - 9.5) * np.exp(-p[1] * t)

    result = allmin.find_fits(lambda p: model(p) - model([9.8, 1]), [(0, 10), (0, 5)], 999, seed=1)
    assert_minima(result.minima, [(9.8, 1)])


def test_standard_errors_are_not_those_of_a_solver_s_jitter():
    t = np.linspace(0.5, 12, 20)

    def model(p, **tolerances):
        def rates(_, u):
            return u[1], -p[0] * u[0] - p[1] * (u[0] ** 2 - 1) * u[1]

        return solve_ivp(rates, (0, 12), [1, 0], t_eval=t, **tolerances).y[0]

    def exact(p):
        return model(p, rtol=1e-10, atol=1e-11)

    y = exact([1.1, 0.9]) + np.random.default_rng(1).normal(0, 0.05, 20)
    result = allmin.find_fits(lambda p: model(p) - y, [(0.8, 1.5), (0.1, 2)], 700, seed=1)
    (x,) = result.minima
    slopes = np.array([(exact(x + step) - exact(x - step)) / 2e-4 for step in 1e-4 * np.eye(2)])
    expected = np.sqrt(np.diag(np.linalg.inv(slopes @ slopes.T)) * result.values[0] / 18)
    assert result.standard_errors[0] == pytest.approx(expected, rel=0.3)


@pytest.mark.parametrize("name", ["a parabola over Unix times", "a mixture, with an equality"])
def test_errors_hold_where_variables_go_closely_together(name):
    kinds, off = errors.run(name, 1)
    assert kinds == []
    assert ((off > 0) & (off < 4)).all()
