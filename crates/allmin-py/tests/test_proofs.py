import _thread
import functools
import math
import pickle
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import scipy.special
from common import BOX, MINIMA, assert_minima, himmelblau
from problems.systems import SYSTEMS
from scipy.optimize import LinearConstraint, NonlinearConstraint

import allmin

roots = functools.partial(allmin.find_roots, prove=True, seed=1)
minima = functools.partial(allmin.find_minima, prove=True, seed=1)
MATRIX = np.array([[2.0, 1.0], [0.5, 3.0]])


def holds(boxes, x):
    return ((boxes[..., 0] <= x) & (x <= boxes[..., 1])).all(axis=1)


def accumulated(x):
    total, each = np.zeros(2), np.zeros_like(x)
    total += x
    each[0], each[1] = x[1], 2
    each *= x
    return total + each


@pytest.mark.parametrize(
    "fun",
    [
        lambda x: MATRIX @ x + x @ MATRIX + np.dot(x, x) + x.dot(MATRIX),
        lambda x: [np.sum(x**3), x.prod(), np.mean(x), np.max(x), x.min(), sum(x), *np.cumsum(x)],
        lambda x: (np.outer(x, x) / (x[:, None] + [1, 2])).sum(axis=0),
        lambda x: [np.linalg.norm(x), np.linalg.norm(x - 1, 1), np.hypot(*x), np.arctan2(*x)],
        lambda x: [np.polyval([1, -2, 3], x[0]), *np.diff(x), *np.roll(x, 1), *np.sinc(x)],
        lambda x: np.hstack([np.sin(np.array([x[0], x[1]])), np.log1p(x), np.expm1(x), 2**x]),
        lambda x: np.where((x > 0.4) & ~(x >= 0.8) | (x == 7), np.sqrt(x - 0.4), -x),
        lambda x: [*np.clip(x, 0.3, 0.7), *(x % 0.3), *(x * (x < 0.5)), *np.round(9 * x)],
        lambda x: [*np.arcsinh(x), *np.arctanh(x / 2), *scipy.special.expit(x.astype(float))],
        lambda x: [*(1 / (1 + 1j * x)).imag, *np.exp(1j * x).real, *np.angle(x - 0.5j)],
        lambda x: [(z := x[0] + 1j * x[1]) ** 3, np.sqrt(z), np.log(z), abs(z), z**-2, z**z],
        lambda x: np.concatenate([f(x + 0.5j) for f in (np.sin, np.cos, np.tan, np.tanh, np.conj)]),
        accumulated,
    ],
)
@pytest.mark.filterwarnings("ignore:invalid value")
def test_a_trace_gives_what_its_function_does(fun):
    """The engine raises at the first evaluation that differs from the trace."""
    result = allmin.find_fits(fun, [(0.1, 1)] * 2, 200, prove=True, proof_budget=1, seed=1)
    assert result.nfev > result.nfail and result.proof.examined == 1


@pytest.mark.parametrize(
    ("fun", "words"),
    [
        (lambda x: math.sin(x[0]), "np.sin"),
        (lambda x: np.asarray(x, dtype=float).sum(), "np.zeros_like"),
        (lambda x: x[0] if x[0] > 0 else 1 - x[0], "np.where"),
        (lambda x: 1 if x[0] == 0 else x[0], "np.where"),
        (lambda x: max(x[0], 1), "np.maximum"),
        (lambda x: [1, 2][int(x[0] > 0)], "index"),
        (lambda x: scipy.special.erf(x[0]), "erf"),
        (lambda x: x[0] & 1, "bitwise_and"),
        (lambda x: np.linalg.det([[x[0], 1], [1, x[0]]]), "can't trace"),
        (lambda x: x[0] + np.random.default_rng().normal(), "isn't its formula"),
        (lambda x: np.array([x[0] + 1j * x[0] ** 2]).imag[0] + x[0], "isn't its formula"),
    ],
)
def test_what_cannot_be_traced_is_refused(fun, words):
    with pytest.raises(ValueError, match=words):
        roots(fun, [(-4, 4)])


def test_a_refusal_that_the_function_catches_still_counts():
    def forgiving(x):
        try:
            return math.exp(x[0]) - 2
        except Exception:
            return 1.0

    with pytest.raises(ValueError, match="np.sin"):
        roots(forgiving, [(-4, 4)], on_error="nan")


def test_options_that_cannot_work_are_refused_by_name():
    with pytest.raises(ValueError, match="Search"):
        allmin.Search(BOX, prove=True)
    with pytest.raises(ValueError, match="proof budget"):
        allmin.find_minima(himmelblau, BOX, proof_budget=9)
    with pytest.raises(ValueError, match="local minima"):
        minima(himmelblau, [allmin.Integer(0, 3), (0, 1)], local=True)
    with pytest.raises(ValueError, match="m is a Choice"):
        minima(lambda p: len(p["m"]), {"m": allmin.Choice(["oak", "steel"])})
    with pytest.raises(ValueError, match="at most 50"):
        minima(np.sum, [(0, 1)] * 51)


@pytest.mark.parametrize("name", ["combustion", "economy", "power flow"])
def test_systems_as_they_are(name):
    result = roots(SYSTEMS[name].residuals, SYSTEMS[name].bounds)
    assert (result.status, len(result.roots), result.warnings) == (
        "proved",
        SYSTEMS[name].roots,
        [],
    )
    assert holds(result.proof.boxes, result.roots).all() and not len(result.proof.undecided)


@pytest.mark.parametrize(
    "options",
    [
        {"workers": 3},
        {"workers": ThreadPoolExecutor(2), "asynchronous": True},
        {"fun": lambda x: himmelblau(x.T), "vectorized": True},
        {"fun": lambda x, k: (k * himmelblau(x), 0 * x), "jac": True, "args": (2,)},
        {
            "fun": lambda p: himmelblau([p["a"], p["b"]]),
            "bounds": dict(zip("ab", BOX, strict=True)),
        },
        {"constraints": [LinearConstraint([1, 1], -9, 9), NonlinearConstraint(np.prod, -99, 99)]},
        {"fun": lambda x: allmin.Evaluation(himmelblau(x), [x @ x - 30]), "stop_early": True},
    ],
)
def test_with_other_options(options):
    result = minima(**{"fun": himmelblau, "bounds": BOX} | options)
    assert result.status == "proved" and pickle.loads(pickle.dumps(result.proof)).is_complete
    assert_minima(result.minima, MINIMA)


def test_a_proved_fit_has_the_standard_errors_of_a_searched_one():
    t = np.linspace(0, 4, 12)
    y = 2 * np.exp(-3 * t) + np.exp(-0.4 * t)

    def residuals(p):
        return 1.5 * np.exp(-np.outer(t, p)).sum(axis=1) - y

    proved, found = (allmin.find_fits(residuals, [(0, 9)] * 2, prove=it) for it in (True, False))
    assert proved.status == "proved" and len(proved.minima) == 2
    assert np.sort(proved.standard_errors) == pytest.approx(np.sort(found.standard_errors), 1e-4)


def test_local_minima_and_a_branch_that_is_undefined_where_it_is_not_taken():
    result = minima(
        lambda x: np.sum(x**2 - 10 * np.cos(2 * np.pi * x)), [(-2.2, 2.2)] * 2, local=True
    )
    assert result.status == "proved" and len(result.local_minima) == 24
    assert holds(result.proof.local_boxes, result.local_minima).all()
    with np.errstate(invalid="ignore"):
        result = roots(lambda x: np.where(x > 0, np.sqrt(x) - 1, -x - 1), [(-4, 4)])
    assert result.status == "proved" and sorted(result.roots[:, 0]) == [-1, 1]


@pytest.mark.parametrize("dim", [1, 2, 3])
def test_what_is_undecided_is_warned_of_and_shaded(dim):
    result = roots(lambda x: (x @ x - 1) ** 2, [(-2, 2)] * dim, 2_000, proof_budget=500)
    assert result.status != "proved" and "unproved" in result.warning_kinds
    assert (
        holds(result.proof.undecided, np.eye(dim)[0]).any() and np.isnan(result.proof.boxes).all()
    )
    assert "undecided" in [text.get_text() for text in result.plot().get_legend().texts]


def test_an_interrupt_or_a_time_limit_leaves_what_is_proved_so_far():
    residuals, bounds, _ = SYSTEMS["katsura"]
    endless = functools.partial(roots, residuals, bounds, proof_budget=10**12)
    assert endless(max_time=0.5).status == "time_limit"

    def interrupt_soon(result):
        if result.nfev >= 900 and not timer.ident:
            timer.start()

    timer = threading.Timer(0.5, _thread.interrupt_main)
    with pytest.raises(KeyboardInterrupt) as raised:
        endless(callback=interrupt_soon, max_time=60)
    result = raised.value.allmin_result
    assert len(result.roots) and holds(result.proof.boxes, result.roots).all()
    assert result.status == "interrupted" and len(result.proof.undecided)
