"""Variables with no bounds, fractions and complex variables, in each way that a search is run."""

import cmath
import math
import pickle
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

import matplotlib.figure
import numpy as np
import pytest
from common import assert_minima
from scipy.optimize import Bounds, LinearConstraint

import allmin
from allmin import Complex, Fractions

SQUARE = Complex(-2 + 2j, 2 - 2j)
CUBE_ROOTS = np.exp(2j * np.pi * np.arange(3) / 3)[:, None]
BLEND = np.array([0.2, 0.3, 0.5])


def cubic(z: Any) -> Any:
    return z[..., 0] ** 3 - 1


def axes() -> Any:
    return matplotlib.figure.Figure().subplots()


@pytest.mark.parametrize(
    ("bounds", "x0"),
    [
        ([(None, 5), (0, math.inf)], None),
        (Bounds([-np.inf, 0], np.inf), None),
        ((None, [5, 50]), None),
        ((None, None), [1, 1]),
        (None, [1, 1]),
    ],
)
def test_each_way_to_give_no_bound(bounds: Any, x0: Any) -> None:
    result = allmin.find_roots(lambda x: x - [-300, 20], bounds, 1000, x0=x0, seed=1)
    assert_minima(result.roots, [[-300, 20]])
    low, high = result.plot(ax=axes()).get_xlim()
    assert -1000 < low < -300 < high < 1000


def test_fractions_take_places_in_a_list_and_are_an_array_in_a_dict() -> None:
    listed = allmin.find_fits(lambda x: x - [7, *BLEND], [(0, 9), Fractions(3)], 1500, seed=1)
    assert_minima(listed.minima, [[7, *BLEND]])

    def fun(p: Any) -> Any:
        return np.sum((p["w"] - BLEND) ** 2), {"w": 2 * (p["w"] - BLEND)}

    start = {"w": [0.5, 0.5, 0]}
    named = allmin.find_minima(fun, {"w": Fractions(3)}, 1000, jac=True, x0=start, seed=1)
    assert named.rows()[0]["w"] == pytest.approx(BLEND, abs=1e-5)
    assert "w[2]=0.5" in repr(named) and "wrong_derivatives" not in named.warning_kinds


def test_a_plot_of_fractions_keeps_to_their_triangle() -> None:
    def fun(w: Any) -> Any:
        assert w.min() >= 0 and w.sum() == pytest.approx(1)
        return np.sum((w - BLEND) ** 2)

    at_most = LinearConstraint([0, 0, 1], ub=0.3)
    result = allmin.find_minima(fun, [Fractions(3)], 2000, x0=BLEND, constraints=at_most, seed=1)
    assert_minima(result.minima, [[0.3, 0.4, 0.3]], within=1e-4)
    assert result.plot(fun, ax=axes()).get_ylabel() == "x[1]"


@pytest.mark.parametrize(
    "options",
    [
        {"jac": lambda z: 3 * z**2},
        {"vectorized": True},
        {"prove": True},
        {"x0": [1j], "known": (CUBE_ROOTS.ravel(), cubic(CUBE_ROOTS))},
    ],
)
def test_complex_roots(options: dict[str, Any]) -> None:
    result = allmin.find_roots(cubic, [SQUARE], 1500, seed=1, **options)
    assert_minima(result.roots, CUBE_ROOTS)
    assert not result.warnings and result.on_bound.shape == (3, 1)
    assert result.plot(ax=axes(), names=["z"]).get_ylabel() == "z.imag"
    if result.proof:
        assert result.status == "proved" and result.proof.boxes.shape == (3, 1, 2)
        assert np.abs(result.proof.boxes - result.roots[..., None]).max() < 1e-3


def test_complex_roots_by_workers_and_from_a_checkpoint(tmp_path: Path) -> None:
    options: dict[str, Any] = {"seed": 1, "batch": 2, "checkpoint": tmp_path / "run.ckpt"}
    with ProcessPoolExecutor(2) as pool:
        allmin.find_roots(cubic, [SQUARE], 100, workers=pool, **options)
    assert_minima(allmin.find_roots(cubic, [SQUARE], 1500, **options).roots, CUBE_ROOTS)


def test_a_complex_variable_beside_others_by_ask_and_tell() -> None:
    bounds = {"n": allmin.Integer(1, 2), "z": SQUARE}
    search = allmin.Search(bounds, 2000, jac=True, x0={"n": 1, "z": 1j}, seed=1)
    assert search.ask() == [{"n": 1, "z": 1j}]
    search = pickle.loads(pickle.dumps(search))
    while not search.done:
        gaps = [(p["z"] - cmath.rect(1, p["n"]), p["n"]) for p in search.ask()]
        search.tell([(abs(gap) ** 2 - n, {"z": 2 * gap}) for gap, n in gaps])
    result = search.result()
    assert result.rows()[0]["z"] == pytest.approx(cmath.rect(1, 2), abs=1e-5)
    assert repr(result).count("n=2, z=-0.416") == 1
    assert "wrong_derivatives" not in result.warning_kinds


def test_each_part_of_a_complex_variable_has_its_standard_error() -> None:
    data = np.array([1 + 1j, 1.2 + 0.5j, 0.8 + 1.5j])
    result = allmin.find_fits(lambda z: z - data, [SQUARE], 500, seed=1)
    error = math.sqrt(np.sum(abs(data - data.mean()) ** 2) / 4 / 3)
    assert result.standard_errors.tolist() == [[pytest.approx(error * (1 + 1j), rel=1e-4)]]


@pytest.mark.parametrize(
    ("bounds", "options", "words"),
    [
        ([(0, 1), Fractions(0)], {}, "variable 1: Fractions takes a count"),
        ([Fractions(10**9)], {}, "Fractions takes a count"),
        ([Fractions(2)], {"x0": [0.5, 0.9]}, "sum"),
        ({"w": Fractions(3)}, {"x0": {"w": [1, 0]}}, "variable w: .* 3 numbers"),
        ([Complex("a", 1)], {}, "corners"),  # type: ignore[arg-type]
        ([Complex(-1, 1)], {}, "both corners"),
        ([(-1j, 1j)], {}, "pair of numbers"),
        ([SQUARE, (1, 0)], {}, "variable 1"),
        ([SQUARE, (0, 1)], {"x0": [0, 1j]}, "complex number for a real variable"),
        ({"z": SQUARE}, {"x0": {"z": 9j}}, r"variable z\.imag"),
        ([SQUARE], {"constraints": LinearConstraint([1], 0, 1)}, "Complex"),
        ([allmin.Log(1, math.inf)], {}, "finite"),
        ([(math.inf, math.inf)], {}, "variable 0"),
    ],
)
def test_a_bad_variable_is_refused(bounds: Any, options: dict[str, Any], words: str) -> None:
    with pytest.raises(ValueError, match=words):
        allmin.find_minima(lambda x: pytest.fail("it was called"), bounds, **options)
