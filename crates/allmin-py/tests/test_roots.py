"""Roots, fits and derivatives."""

import itertools
import math
import pickle
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pytest
import scipy.optimize
import scipy.sparse
from common import BOX, MINIMA, Recorder, assert_minima, assert_same, find, himmelblau

import allmin

SQUARE = [(-3, 3)] * 2
FAR, NEAR = math.sqrt(2 + math.sqrt(3)), math.sqrt(2 - math.sqrt(3))
CROSSINGS = [(FAR, NEAR), (NEAR, FAR), (-FAR, -NEAR), (-NEAR, -FAR)]
TIMES = np.linspace(0, 4, 30)
NOISE = 0.02 * np.random.default_rng(1).standard_normal(30)


def curves(p):
    return np.array([p[0] ** 2 + p[1] ** 2 - 4, p[0] * p[1] - 1])


def jacobian(p):
    return np.array([[2 * p[0], 2 * p[1]], [p[1], p[0]]])


def gradient(p):
    a, b = p[0] ** 2 + p[1] - 11, p[0] + p[1] ** 2 - 7
    return np.array([4 * a * p[0] + 2 * b, 2 * a + 4 * b * p[1]])


def roots(fun=curves, bounds=SQUARE, budget=3000, seed=1, **options):
    return allmin.find_roots(fun, bounds, budget, seed=seed, **options)


class Tensor:
    """Like PyTorch's: it is no array until it is detached from its graph."""

    def __init__(self, data, is_attached=True):
        self.data, self.is_attached = data, is_attached

    def detach(self):
        return Tensor(self.data, False)

    def cpu(self):
        return self

    def __array__(self, dtype=None, copy=None):
        assert not self.is_attached
        return np.asarray(self.data)


@pytest.mark.parametrize(
    ("fun", "span", "count"),
    [
        (lambda x: math.cos(x[0]) * math.cosh(x[0]) - 1, (1, 500), 158),
        (lambda x: math.tan(x[0]) - 2 * x[0] / (x[0] ** 2 - 1), (0, 1000), 320),
        (lambda x: np.prod(x - [0.5, 0.5001, 4, 4.05, 9.3]), (0, 10), 5),
        (lambda x: (x**2 - 1) ** 4, (-2, 2), 2),
    ],
)
def test_every_root_of_one_equation(fun, span, count):
    result = roots(fun, [span], 50_000 if count > 5 else None)
    assert len(result.roots) == count and result.roots is result.minima


@pytest.mark.parametrize(
    ("fun", "bounds"),
    [
        (lambda x: (x**2 - 1) / x**2, [(1.1, 2)]),
        (lambda x: x**2 + 1e-6, [(-1, 1)]),
        (lambda x: np.sign(x) + 0.5, [(-1, 1)]),
        (lambda p: [*curves(p), p.sum() - 9], SQUARE),
    ],
)
def test_a_near_miss_is_no_root(fun, bounds):
    result = roots(fun, bounds)
    assert (result.status, result.success, result.rows()) == ("no_root", False, [])
    assert result.roots.shape == (0, len(bounds)) and "0 roots" in repr(result)


def test_the_nearest_miss_is_reported():
    result = roots(lambda x: (x - 0.25) ** 2 + 3, [(-1, 1)])
    assert_minima(result.local_minima, [[0.25]], 1e-4)
    assert "norm is 3" in result.message


@pytest.mark.parametrize("scale", [1, 1e12, 1e-12])
def test_the_size_of_an_equation_changes_nothing(scale):
    result = roots(lambda p: curves(p) * [scale, 1])
    assert_minima(result.roots, CROSSINGS, 1e-9)
    assert not result.warnings


def test_a_curve_of_roots_is_sampled():
    result = roots(lambda p: curves(p)[0])
    assert len(result.roots) > 4 and np.hypot(*result.roots.T) == pytest.approx(2)
    assert any("isolated" in warning for warning in result.warnings)


@pytest.mark.parametrize("workers", [1, 2])
def test_residuals_must_keep_their_length(workers):
    with pytest.raises(ValueError, match="length of the residuals changed"):
        roots(lambda p: np.ones(2 + (p[0] > 0)), workers=workers, on_error="nan")


@pytest.mark.parametrize("bad", [None, "1", [1.0, None], []])
def test_residuals_must_be_numbers(bad):
    with pytest.raises((TypeError, ValueError), match="residuals"):
        roots(lambda p: bad, on_error="nan")


@pytest.mark.parametrize("failure", [math.nan, [1.0, math.nan], np.ma.array([0, 0], mask=[0, 1])])
def test_a_nan_is_a_failed_evaluation(failure):
    result = roots(lambda p: curves(p) if p[0] > 0 else failure)
    assert_minima(result.roots, CROSSINGS[:2])
    assert result.nfail > 0


@pytest.mark.parametrize("jac", [None, lambda p: 3 * complex(*p) ** 2 * np.array([1, 1j])])
def test_a_complex_residual_is_its_two_parts(jac):
    result = roots(lambda p: complex(*p) ** 3 - 1, jac=jac)
    assert_minima(result.roots, [(1, 0), (-0.5, 0.75**0.5), (-0.5, -(0.75**0.5))], 1e-9)
    assert not result.warnings


def test_every_form_of_derivatives_gives_the_same_search():
    plain = find(budget=1000, jac=gradient, batch=4)
    assert_minima(plain.minima, MINIMA)
    assert not plain.warnings and set(plain.values) != set(find(budget=1000, batch=4).values)

    def by_name(p):
        x = [p["x"], p["y"]]
        return himmelblau(x), dict(zip("yx", gradient(x)[::-1], strict=True))

    def together(points):
        return [himmelblau(x) for x in points], Tensor([gradient(x) for x in points])

    for options in [
        {"fun": lambda p: (Tensor(himmelblau(p)), Tensor(gradient(p)))},
        {"fun": by_name, "bounds": {"x": BOX[0], "y": BOX[1]}},
        {"fun": together, "vectorized": True},
        {"fun": lambda p, k: himmelblau(p), "jac": lambda p, k: k * gradient(p), "args": (1,)},
        {"jac": gradient, "workers": 2},
    ]:
        assert_same(find(budget=1000, batch=4, **{"jac": True} | options), plain)


def test_a_jacobian_may_be_sparse():
    sparse = roots(jac=lambda p: scipy.sparse.csr_array(jacobian(p)))
    assert_same(sparse, roots(jac=jacobian))
    assert_minima(sparse.roots, CROSSINGS, 1e-9)


def test_wrong_derivatives_are_noticed():
    for result in find(budget=3000, jac=lambda p: -gradient(p)), roots(jac=lambda p: jacobian(p).T):
        assert len(result.minima) == 4 and "derivatives" in result.warnings[0]
    with pytest.raises(ValueError, match=r"shape \(3, 2\)"):
        roots(lambda p: [*p, 0], jac=lambda p: np.eye(2, 3))
    with pytest.raises(TypeError, match="jac=True"):
        find(jac=True)
    with pytest.raises(TypeError, match="jac"):
        find(jac="2-point")


def decays(p):
    model = p[0] * np.exp(-p[1] * TIMES) + p[2] * np.exp(-p[3] * TIMES)
    return model - (2 * np.exp(-3 * TIMES) + np.exp(-0.4 * TIMES) + NOISE)


def test_fits_have_the_standard_errors_of_the_textbook():
    result = allmin.find_fits(decays, [(0, 5), (0, 9)] * 2, 5000, seed=1)
    fit = scipy.optimize.least_squares(decays, result.x, xtol=1e-15)
    assert_minima(result.minima, [fit.x, np.roll(fit.x, 2)])
    assert result.values == pytest.approx(2 * fit.cost)
    errors = np.sqrt(np.diag(np.linalg.inv(fit.jac.T @ fit.jac)) * 2 * fit.cost / (30 - 4))
    assert result.standard_errors[0] == pytest.approx(errors, rel=1e-4)
    assert "2 best fits" in repr(result) and "+-" in repr(result) and not result.confounded


def test_a_fit_that_is_as_good_within_the_noise_is_marked():
    def residuals(p):
        """The scatter is a little less at 1 than at -1, and at 3 a bias remains."""
        return (p[0] ** 2 - 1) * (p[0] - 3) ** 2 * TIMES + (1 - p[0] / 1000) * NOISE + (p[0] > 2.5)

    result = allmin.find_fits(residuals, [(-2, 4)], 3000, seed=1, local=True)
    assert_minima(result.minima, [[1]], 0.01)
    assert_minima(result.local_minima[result.plausible], [[-1]], 0.01)
    assert not result.plausible.all() and result.local_standard_errors[0, 0] > 0


def test_confounded_variables_are_named():
    bounds = {"offset": (-1, 1), "a": (0.5, 4), "b": (0.5, 4), "idle": (0, 1)}
    result = allmin.find_fits(
        lambda p: p["offset"] + (p["a"] * p["b"] - 2) * TIMES + NOISE, bounds, 3000, seed=1
    )
    assert result.confounded == [["a", "b"], ["idle"]]
    assert "the data can't tell a and b apart" in result.warnings
    assert np.isinf(result.standard_errors[0]).tolist() == [False, True, True, True]


def test_roots_work_with_every_way_to_evaluate(tmp_path):
    plain = roots(budget=1500, batch=4, jac=jacobian)
    assert_minima(plain.roots, CROSSINGS, 1e-9)
    with ProcessPoolExecutor(2) as pool:
        assert_same(roots(budget=1500, batch=4, jac=jacobian, workers=pool), plain)
    options = {"batch": 4, "jac": jacobian, "checkpoint": tmp_path / "roots.ckpt"}
    roots(budget=100, **options)
    assert_same(roots(budget=1500, **options), plain)
    assert_minima(roots(workers=3, asynchronous=True).roots, CROSSINGS, 1e-9)
    assert_minima(roots(lambda points: curves(points.T).T, vectorized=True).roots, CROSSINGS, 1e-9)

    search = allmin.Search(SQUARE, 1500, goal="roots", jac=True, seed=1, batch=4)
    while not search.done:
        search.tell((curves(x), jacobian(x)) for x in search.ask())
    assert_same(pickle.loads(pickle.dumps(search)).result(), plain)


def test_known_residuals_and_sums_of_squares_are_built_on():
    earlier = Recorder(curves)
    roots(earlier, budget=1000)
    known = earlier.points, map(curves, earlier.points)
    assert_minima(roots(budget=100, known=known).roots, CROSSINGS, 1e-9)
    grid = np.array(list(itertools.product([1, 2], [0.4, 3], repeat=2)))
    known = grid, [decays(p) @ decays(p) for p in grid]
    assert (
        len(allmin.find_fits(decays, [(0, 5), (0, 9)] * 2, 3000, seed=1, known=known).minima) == 2
    )


def test_roots_cannot_be_maximized():
    with pytest.raises(ValueError, match="maximize"):
        roots(maximize=True)
