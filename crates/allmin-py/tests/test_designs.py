"""Constraints, and the kinds of variable."""

import math
import pickle
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pytest
import scipy.sparse
from common import Recorder, assert_minima, assert_same, find
from scipy.optimize import Bounds, LinearConstraint, NonlinearConstraint

import allmin
from allmin import Choice, Evaluation, Integer, Log, Periodic

SQUARE = [(-2, 2)] * 2
CORNERS = [(0.5**0.5, -(0.5**0.5)), (-(0.5**0.5), 0.5**0.5)]


def product(p):
    return p[0] * p[1]


def radius(p):
    return p[0] ** 2 + p[1] ** 2


DISC = NonlinearConstraint(radius, -np.inf, 1)


def design(fun=product, bounds=SQUARE, budget=3000, **options):
    return find(fun, bounds, budget, **options)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"bounds": {"c": Log(0, 1)}}, "variable c: .*above 0"),
        ({"bounds": [(0, 1), Log(-1, 1)]}, "variable 1: .*above 0"),
        ({"bounds": {"n": Integer(0.5, 3)}}, "variable n: .*whole"),
        ({"bounds": {"n": Integer(0, 10**30)}}, "variable n: .*limit"),
        ({"bounds": {"a": Periodic(1, 1)}}, "variable a: .*period"),
        ({"bounds": {"m": Choice([])}}, "variable m: .*empty"),
        ({"bounds": {"m": Choice(["oak", "ash", "oak"])}}, "variable m: 'oak' is repeated"),
        ({"bounds": {"m": Choice([1, 2, 1.0])}}, "variable m: .*repeated"),
        ({"bounds": {"m": Choice("oak")}}, "variable m: .*list"),
        ({"bounds": {"m": Choice({"oak", "ash"})}}, "variable m: .*order"),
        ({"bounds": {"m": ["oak", "ash"]}}, "variable m"),
        ({"bounds": {"value": (0, 1)}}, "variable value"),
        ({"bounds": {"m": Choice(["oak"])}, "x0": {"m": "elm"}}, "variable m: .*'elm'"),
        ({"bounds": {"n": Integer(0, 3)}, "x0": {"n": 0.5}}, "variable n: x0"),
        ({"bounds": {"n": Integer(0, 3)}, "x0": {"m": 1}}, "variable n: .*missing"),
        ({"constraints": radius}, r"constraints\[0\] must be"),
        ({"constraints": [DISC, {"type": "less", "fun": radius}]}, r"constraints\[1\]: type"),
        ({"constraints": {"type": "eq"}}, "fun must be callable"),
        ({"constraints": {"type": "eq", "fun": radius, "arg": 1}}, "no key 'arg'"),
        ({"constraints": NonlinearConstraint(radius, 2, 1)}, "no number is between"),
        ({"constraints": NonlinearConstraint(radius, [0, 0], [1] * 3)}, "differ in length"),
        ({"constraints": NonlinearConstraint(radius, [0, 0], 1)}, "1 values, but 2 limits"),
        ({"constraints": LinearConstraint([[1, 1, 1]], 0, 1)}, "2 columns"),
    ],
)
def test_a_bad_design_is_refused_by_name_before_any_call(options, words):
    f = Recorder(product)
    with pytest.raises((TypeError, ValueError), match=words):
        design(f, **options)
    assert not f.points


@pytest.mark.parametrize(
    ("options", "active"),
    [
        ({"constraints": DISC}, "constraints[0] <= 1"),
        ({"constraints": NonlinearConstraint(radius, 0.25, 1)}, "constraints[0] <= 1"),
        (
            {"constraints": {"type": "ineq", "fun": lambda p, r: r - radius(p), "args": (1,)}},
            "constraints[0] >= 0",
        ),
        (
            {
                "constraints": [
                    Bounds(-1.5, 1.5),
                    NonlinearConstraint(lambda p: [p[0], -radius(p)], [-np.inf, -1], [1.2, np.inf]),
                ]
            },
            "constraints[1][1] >= -1",
        ),
        (
            {
                "fun": lambda p: Evaluation(product(p), inequalities=[-1, radius(p) - 1]),
                "constraints": LinearConstraint([1, 1], -1, 1),
            },
            "inequalities[1] <= 0",
        ),
    ],
)
def test_each_form_of_an_inequality_holds_and_is_named(options, active):
    result = design(**options)
    assert_minima(result.minima, CORNERS)
    assert radius(result.minima.T).max() <= 1
    assert result.active == [[active]] * 2 and active in repr(result)


def test_a_comparison_is_no_constraint():
    with pytest.raises(TypeError, match="True or False"):
        design(constraints={"type": "ineq", "fun": lambda p: radius(p) <= 1})
    with pytest.raises(TypeError, match="True or False"):
        design(lambda p: Evaluation(product(p), inequalities=[radius(p) <= 1]))


@pytest.mark.parametrize("scale", [1, 1e9, 1e-9])
def test_the_size_of_an_equality_changes_nothing(scale):
    circle = {"type": "eq", "fun": lambda p: scale * (radius(p) - 1)}
    result = design(lambda p: p[0] ** 2 * p[1], constraints=circle)
    assert_minima(result.minima, [(0.81650, -0.57735), (-0.81650, -0.57735)], 1e-4)


@pytest.mark.parametrize("matrix", [np.array, scipy.sparse.csr_array])
def test_linear_equalities_and_inequalities_may_share_a_matrix(matrix):
    rows = LinearConstraint(matrix([[1.0, 1, 1], [1, 0, 0]]), [1, -np.inf], [1, 0.5])
    result = design(lambda p: -(p @ p), [(0, 1)] * 3, constraints=rows)
    assert_minima(result.minima, [(0, 1, 0), (0, 0, 1)])


def test_a_line_of_minima_no_feasible_point_and_a_repeated_constraint():
    line = design(np.sum, [(0, 3)] * 2, constraints=LinearConstraint([1, 1], 3))
    assert len(line.minima) > 2 and line.values == pytest.approx(3)
    assert any("isolated" in warning for warning in line.warnings)

    clash = [LinearConstraint([1], lb=2), LinearConstraint([1], ub=1)]
    none = design(np.sum, [(0, 3)], constraints=clash)
    assert (none.status, none.success, len(none.minima)) == ("no_feasible_point", False, 0)
    sides = "constraints[0] >= 2", "constraints[1] <= 1"
    assert any(f"`{side}` is missed by" in none.message for side in sides)

    assert_minima(design(constraints=[DISC, DISC]).minima, CORNERS)


@pytest.mark.parametrize("options", [{}, {"workers": 2}, {"vectorized": True}])
def test_keep_feasible_spares_the_function(options):
    def fragile(p):
        assert np.all(radius(p.T) <= 1)
        return product(p.T)

    disc = NonlinearConstraint(radius, -np.inf, 1, keep_feasible=True)
    result = design(fragile, constraints=disc, **options)
    assert_minima(result.minima, CORNERS)
    assert result.nfail == 0


def test_keep_feasible_guards_a_simulator_with_constraints_of_its_own():
    def simulate(p):
        assert radius(p) <= 1
        return Evaluation(product(p), inequalities=[p[0] - 0.6, -p[0] - 0.6])

    disc = NonlinearConstraint(radius, -np.inf, 1, keep_feasible=True)
    result = design(simulate, [(-5, 5)] * 2, constraints=disc)
    assert_minima(result.minima, [(0.6, -0.8), (-0.6, 0.8)])


def test_a_constraint_may_be_nan_where_another_keeps_feasible():
    rim = NonlinearConstraint(lambda p: p[0] if radius(p) <= 1 else math.nan, -np.inf, 2)
    disc = NonlinearConstraint(radius, -np.inf, 1, keep_feasible=True)
    result = design(constraints=[rim, disc])
    assert_minima(result.minima, CORNERS)
    assert result.active == [["constraints[1] <= 1"]] * 2


def test_a_constraint_that_is_nan_makes_a_failed_evaluation():
    sides = {"type": "ineq", "fun": lambda p: [1 - radius(p), 1] if p[0] > 0 else math.nan}
    result = design(constraints=sides)
    assert_minima(result.minima, CORNERS[:1])
    assert result.nfail > 0


def test_constraints_work_with_every_way_to_evaluate(tmp_path):
    options = {"budget": 1500, "batch": 4, "constraints": DISC}
    plain = design(**options)
    assert_minima(plain.minima, CORNERS)
    with ProcessPoolExecutor(2) as pool:
        remote = design(workers=pool, **options)
    assert_same(remote, plain)
    assert remote.active == plain.active
    design(checkpoint=tmp_path / "disc.ckpt", **options | {"budget": 100})
    assert_same(design(checkpoint=tmp_path / "disc.ckpt", **options), plain)
    assert_minima(design(constraints=DISC, workers=3, asynchronous=True).minima, CORNERS)

    def together(points):
        return Evaluation(product(points.T), inequalities=[radius(points.T) - 1])

    assert_minima(design(together, vectorized=True).minima, CORNERS)

    search = allmin.Search(SQUARE, seed=1, **options)
    while not search.done:
        points = search.ask()
        if search.result().nfev == 100:
            search = pickle.loads(pickle.dumps(search))
        search.tell(map(product, points))
    assert_same(search.result(), plain)


def test_a_known_point_that_is_infeasible_is_no_minimum():
    result = design(constraints=DISC, known=([(2, -2)], [-4]), x0=(-2, 2))
    assert_minima(result.minima, CORNERS)


def test_constraints_select_among_roots():
    result = allmin.find_roots(np.sin, [(-7, 7)], 2000, seed=1, constraints=Bounds(1, 7))
    assert_minima(result.roots, [[math.pi], [2 * math.pi]])


def test_a_small_space_is_gone_through():
    f = Recorder(lambda p: (p["a"] + p["b"] - 3) ** 2)
    result = find(f, {"a": Integer(0, 3), "b": Integer(0, 3)})
    rows = sorted(result.rows(), key=lambda row: row["a"])
    assert rows == [{"a": a, "b": 3 - a, "value": 0} for a in range(4)]
    # Two more than there are points, to see whether the function is noisy.
    assert result.status == "complete" and len(f.points) == 16 + 2
    assert {type(value) for point in f.points for value in point.values()} == {int}


def test_a_periodic_fit_is_listed_once():
    t = np.arange(40) / 4
    bounds = [(0, 5), (0, 30), Periodic(0, 2 * math.pi)]
    result = allmin.find_fits(
        lambda p: p[0] * np.sin(p[1] * t + p[2]) - 2 * np.sin(3 * t), bounds, seed=1
    )
    assert_minima(result.minima[:, :2], [(2, 3), (2, 8 * math.pi - 3), (2, 8 * math.pi + 3)])


STIFFNESS = {"=cmd()": 1, "<b>": 2, "a $b$": 1}
MIXED = {"c": Log(1e-9, 1e-2), "m": Choice(STIFFNESS), "size": Choice([10, 2.5, 4])}


def mixed(p):
    return np.log10(p["c"] / 1e-6) ** 2 + STIFFNESS[p["m"]] + (p["size"] - 5) ** 2


def assert_mixed(result):
    rows = sorted(result.rows(), key=lambda row: row["m"])
    best = {"c": pytest.approx(1e-6, rel=1e-4), "size": 4, "value": pytest.approx(2)}
    assert rows == [best | {"m": "=cmd()"}, best | {"m": "a $b$"}]


def test_variables_keep_their_names_and_their_own_values(tmp_path):
    f, start = Recorder(mixed), {"m": "<b>", "c": 1e-3, "size": 2.5}
    result = design(f, MIXED, x0=start, checkpoint=tmp_path / "mixed.ckpt")
    assert_mixed(result)
    assert start in f.points and "m=a $b$, size=4" in repr(result)
    assert sorted(result.minima[:, 1:].tolist()) == [[0, 4], [2, 4]]
    assert_mixed(design(mixed, MIXED, 500, known=(result.rows(), result.values)))
    other = MIXED | {"m": Choice(list(STIFFNESS)[::-1])}
    with pytest.raises(ValueError, match="different problem"):
        design(mixed, other, checkpoint=tmp_path / "mixed.ckpt")


def test_named_variables_work_with_every_way_to_evaluate():
    def together(columns):
        return [
            mixed(dict(zip(columns, row, strict=True)))
            for row in zip(*columns.values(), strict=True)
        ]

    assert_mixed(design(together, MIXED, vectorized=True))
    with ProcessPoolExecutor(2) as pool:
        assert_mixed(design(mixed, MIXED, 1500, workers=pool, asynchronous=True))
    search = allmin.Search(MIXED, 1500, seed=1)
    search.tell(map(mixed, search.ask()))
    while asked := search.ask_one():
        search.tell_one(asked[0], mixed(asked[1]))
    assert_mixed(search.result())


def test_a_choice_gives_the_very_object():
    options = [np.zeros(2), np.ones(2), [1, 2], np.zeros(3)]
    result = find(lambda p: -np.sum(p["v"]), {"v": Choice(options)})
    assert result.rows()[0]["v"] is options[2] and result.minima.tolist() == [[2]]


@pytest.mark.parametrize("free", [["c"], ["m"], ["c", "m"], ["size", "m"], list(MIXED)])
def test_a_plot_shows_names_and_own_values(free):
    figure = pytest.importorskip("matplotlib.figure").Figure()
    pinned = {"c": (1e-6, 1e-6), "m": Choice(["<b>"]), "size": (4, 4)}
    result = design(mixed, pinned | {name: MIXED[name] for name in free}, 1000)
    for fun in None, mixed:
        ax = result.plot(fun, ax=figure.add_subplot())
        figure.draw_without_rendering()
        texts = [it.get_text() for it in ax.findobj(pytest.importorskip("matplotlib.text").Text)]
        assert all(any(text.startswith(name) for text in texts) for name in free)
        assert (r"a \$b\$" in texts) == ("m" in free)
        assert (ax.get_xscale() == "log") == ("c" in free and len(free) < 3)


def test_a_plot_marks_what_is_infeasible():
    figure = pytest.importorskip("matplotlib.figure").Figure()
    ax = design(constraints=DISC).plot(ax=figure.add_subplot())
    figure.draw_without_rendering()
    assert "infeasible" in ax.get_legend_handles_labels()[1]
