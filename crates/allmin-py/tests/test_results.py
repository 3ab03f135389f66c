"""Reading a result, and that Python says what the command says."""

import json
import subprocess
import sys
from typing import Any

import numpy as np
import pytest

import allmin
from allmin import _native

PLANE = {"x": (-2, 2), "y": (-2, 2)}
VARIABLES = ["--var", "x=-2:2", "--var", "y=-2:2"]


def answer(*words: str) -> Any:
    command = [sys.executable, "-m", "allmin", *words, "--seed", "1", "--json"]
    return json.loads(subprocess.run(command, capture_output=True).stdout)


def assert_says_the_same(result: allmin.Result, output: Any) -> None:
    for key in ("status", "message", "warnings", "warning_kinds"):
        assert getattr(result, key) == output[key]


def tilted(**options: Any) -> allmin.Result:
    def fun(p: dict[str, float]) -> float:
        return (p["x"] ** 2 - 1) ** 2 + 0.1 * p["x"] + p["y"]

    return allmin.find_minima(fun, {"x": (-2, 2), "y": (0, 1)}, 4000, seed=1, **options)


def test_rows_can_go_on_with_the_local_minima() -> None:
    result = tilted(local=True)
    best, local = result.rows(local=True)
    assert best == result.rows()[0] | {"is_global": True} and "is_global" not in result.rows()[0]
    x = pytest.approx(0.98726, abs=1e-4)
    assert local == {"x": x, "y": 0, "value": result.local_values[0], "is_global": False}
    clash = allmin.find_minima(lambda p: p["is_global"], {"is_global": (0, 1)}, 100)
    with pytest.raises(ValueError, match="is_global"):
        clash.rows(local=True)


def test_local_minima_are_printed_if_they_were_sought() -> None:
    assert "1 local minimum\n  f(x=0.987" in str(tilted(local=True))
    plain = tilted()
    assert len(plain.local_minima) == 1 and "0.987" not in str(plain)


def test_on_bound_is_shaped_like_the_minima() -> None:
    assert tilted().on_bound.tolist() == [[False, True]]
    bounds = [(1, 1), allmin.Integer(0, 3), allmin.Integer(0, 3), allmin.Log(1e-3, 7)]
    result = allmin.find_minima(lambda x: x[1] + (x[2] - 1) ** 2 - x[3], bounds, 2000, seed=1)
    assert result.on_bound.tolist() == [[False, True, False, True]]
    none = allmin.find_roots(lambda x: x @ x + 1, [(-1, 1)] * 3, 100)
    assert (none.on_bound.shape, none.on_bound.dtype) == ((0, 3), bool)


def test_roots_are_called_roots() -> None:
    result = allmin.find_roots(lambda p: p["x"] ** 2 + p["y"] ** 2 - 1, PLANE, seed=1)
    output = answer("solve", "--equation", "x^2 + y^2 = 1", *VARIABLES)
    assert_says_the_same(result, output)
    assert result.warning_kinds == ["not_isolated"] and "the roots" in result.warnings[0]
    assert result.nfev == output["evaluations"] == 20_000


def test_maxima_are_called_maxima() -> None:
    options: dict[str, Any] = {"seed": 1, "maximize": True, "stop_early": True}
    result = allmin.find_minima(lambda p: -(p["x"] ** 2) - p["y"] ** 2, PLANE, **options)
    flags = ["--expr", "-x^2 - y^2", "--maximize", "--stop-early"]
    assert_says_the_same(result, answer("solve", *flags, *VARIABLES))
    assert "another maximum" in result.message


def test_the_nearest_miss_is_told_alike() -> None:
    result = allmin.find_roots(lambda p: p["x"] - 5, {"x": (0, 2)}, seed=1)
    assert_says_the_same(result, answer("solve", "--equation", "x = 5", "--var", "x=0:2"))
    miss = "at the nearest miss, (x = 2), the residuals' norm is 3"
    assert result.message == f"no root was found; {miss}"


def test_each_confounded_group_has_its_warning(tmp_path: Any) -> None:
    t = np.arange(1.0, 9.0)
    y = 2 * t + 0.1 * (-1) ** t
    data = tmp_path / "data.csv"
    np.savetxt(data, np.c_[t, y], delimiter=",", header="t,y", comments="")
    bounds = dict.fromkeys("abc", (1, 3))
    result = allmin.find_fits(lambda p: y - p["a"] * p["b"] * t, bounds, 5000, seed=1)
    flags = [f"--var={name}=1:3" for name in bounds] + ["--budget", "5000"]
    assert_says_the_same(result, answer("fit", str(data), "--model", "y = a*b*t + 0*c", *flags))
    assert result.warning_kinds == ["not_isolated", "confounded", "confounded"]
    assert "the fits aren't" in result.warnings[0]
    assert sorted(result.warnings[1:]) == [
        "the data can't tell a and b apart",
        "the data don't fix c, which has no effect on the fit",
    ]


def test_the_engine_refuses_a_goal_or_a_kind_that_it_does_not_know() -> None:
    settings = allmin.Search([(0, 1)])._settings
    with pytest.raises(ValueError, match="no goal `saddles`"):
        _native.Engine(settings._replace(goal="saddles"))
    settings.space.variables[0] = settings.space.variables[0]._replace(kind="angle")
    with pytest.raises(ValueError, match="no kind of variable `angle`"):
        _native.Engine(settings)
