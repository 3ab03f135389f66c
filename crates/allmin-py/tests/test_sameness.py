"""Minima that are the same, and families of them."""

import pickle
from pathlib import Path
from typing import Any

import matplotlib.figure
import numpy as np
import pytest
from common import BOX, assert_minima, himmelblau

import allmin


def symmetric(p: Any) -> Any:
    """It is 0 where the first pair is 1 and 2, and the second 3 and 4, each in any order."""
    a, b, c, d = p.values() if isinstance(p, dict) else p
    return [a + b - 3, a * b - 2, c + d - 7, c * d - 12]


def wells(x: Any, *args: Any) -> Any:
    return (x[..., 0] ** 2 - 1) ** 2


@pytest.mark.parametrize(
    ("interchangeable", "count"),
    [
        (["a", "b"], 2),
        (np.array([[2], [-1]]), 2),
        ([[("a",), ("b",)], [(2,), (3,)]], 1),
        (zip("ab"), 2),
        ([], 4),
    ],
)
def test_each_form_of_interchangeable(interchangeable: Any, count: int) -> None:
    bounds = dict.fromkeys("abcd", (0, 5))
    result = allmin.find_roots(symmetric, bounds, 3000, interchangeable=interchangeable, seed=1)
    assert len(result.roots) == count
    assert np.abs(result.roots - [1, 2, 3, 4]).max(axis=1).min() < 1e-6


def test_complex_variables_trade_places_whole() -> None:
    result = allmin.find_roots(
        lambda z: [z.sum() - 3 - 1j, z.prod() - (1 + 2j) * (2 - 1j)],
        [allmin.Complex(-3 - 3j, 3 + 3j)] * 2,
        3000,
        interchangeable=[0, 1],
        seed=1,
    )
    assert_minima(result.roots, [[1 + 2j, 2 - 1j]])


@pytest.mark.parametrize(
    "given", [[0, 1], [0, 2], [0, 0], ["x", "y"], [0], [(0, 1), ()], "ab", {0, 1}, [0.0, 1.0], 2]
)
def test_a_false_or_senseless_claim_is_refused(given: Any) -> None:
    with pytest.raises(ValueError, match="interchangeable"):
        allmin.find_minima(himmelblau, BOX, 5000, interchangeable=given, seed=1)


@pytest.mark.parametrize(
    "options",
    [
        {"fingerprint": np.abs, "args": (2,)},
        {"fingerprint": lambda x, power: x**power, "args": (2,)},
        {"fingerprint": lambda x: x**2, "args": (3,), "workers": 2},
        {"fingerprint": lambda x: x[:, 0] ** 2, "vectorized": True},
    ],
)
def test_a_fingerprint_takes_what_the_function_takes(options: dict[str, Any]) -> None:
    assert_minima(abs(allmin.find_minima(wells, [(-2, 2)], 1000, seed=1, **options).minima), [[1]])


def test_a_fingerprint_outlives_a_pickle_and_a_checkpoint(tmp_path: Path) -> None:
    search = allmin.Search([(-2, 2)], 1000, fingerprint=np.square, seed=1)
    search = pickle.loads(pickle.dumps(search))
    while not search.done:
        search.tell(wells(search.ask()))
    assert len(search.result().minima) == 1
    for budget in 500, 1000:
        result = allmin.find_minima(
            wells, [(-2, 2)], budget, fingerprint=lambda x: x**2, checkpoint=tmp_path / "run"
        )
        assert len(pickle.loads(pickle.dumps(result)).minima) == 1


@pytest.mark.parametrize("options", [{}, {"workers": 2}, {"on_error": "nan"}])
def test_what_a_fingerprint_raises_reaches_the_caller(options: dict[str, Any]) -> None:
    raised = []

    def broken(x: Any) -> Any:
        raised.append(KeyError("mine"))
        raise raised[-1]

    with pytest.raises(KeyError) as caught:
        allmin.find_minima(wells, [(-2, 2)], 10**6, fingerprint=broken, seed=1, **options)
    assert raised == [caught.value]
    assert caught.value.allmin_result.nfev < 1000  # type: ignore[attr-defined]


@pytest.mark.parametrize(
    "fingerprint", [3, lambda x: None, lambda x: [], lambda x: [1] * (2 if x[0] > 0 else 3)]
)
def test_a_bad_fingerprint_is_named(fingerprint: Any) -> None:
    with pytest.raises((TypeError, ValueError), match="fingerprint"):
        allmin.find_minima(wells, [(-2, 2)], 1000, fingerprint=fingerprint, seed=1)


def test_a_family_is_shown_as_one_thing() -> None:
    result = allmin.find_minima(lambda x: (x @ x - 1) ** 2 * (x @ x), [(-2, 2)] * 2, 5000, seed=1)
    assert result.dimension.tolist() == (abs(result.minima).sum(axis=1) > 0.5).tolist()
    assert len(set(result.family)) == 2 < len(result.family)
    heading, *lines = repr(result).splitlines()
    assert heading.startswith("2 families of global minima")
    assert sum(line.startswith("  ") for line in lines) == 2
    legend = result.plot(ax=matplotlib.figure.Figure().subplots()).get_legend()
    assert legend and any("dimension 1" in text.get_text() for text in legend.get_texts())
