"""How often a fit's interval of 1.96 standard errors holds the truth, over simulated data sets.

Each of ten models gets as many data sets as there are seeds, and a search that stops early or
after 1,500 evaluations for each variable. Each variable of each best fit is one interval.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from harness import Array, in_parallel, scope, table
from numpy import exp, pi, sin
from problems.measurements import TURN, Problem, times
from scipy.integrate import odeint, solve_ivp

import allmin

BUDGET_PER_VARIABLE = 1_500
T = np.linspace(0.1, 10, 100)
DOSES = np.geomspace(1e-3, 1e3, 100)
DATES = 2_455_000 + times(100, 100)
SECONDS = 1.7e9 + np.linspace(0, 3e5, 100)


class Case(NamedTuple):
    problem: Problem
    options: dict[str, Any] = {}  # noqa: RUF012
    exact: Callable[[Array], Any] | None = None
    """What makes the data, if the model only comes near it."""


def growth(p: Array, **tolerances: float) -> Any:
    def rate(_: float, u: Array) -> Any:
        return p[0] * u * (1 - u / p[1])

    return solve_ivp(rate, (0, 10), [0.2], t_eval=T, **tolerances).y[0]


def epidemic(p: Array, tolerance: float = 1e-4) -> Any:
    def rates(u: Array, _: float) -> Any:
        return -p[0] * u[0] * u[1], (p[0] * u[0] - p[1]) * u[1]

    return p[2] * odeint(rates, (1, 0.01), T, rtol=tolerance, atol=tolerance / 1000)[:, 1]


def mixture(p: Array) -> Any:
    return exp(-0.5 * (T[:, None] - [3, 5, 6.5]) ** 2) @ p


CASES = {
    "a decay": Case(
        Problem(
            lambda p: p[0] * exp(-p[1] * T) + p[2], [(0, 9), (0, 9), (-9, 9)], [(3, 0.6, 1)], 0.1
        )
    ),
    "a peak, printed to four digits": Case(
        Problem(
            lambda p: np.round(p[0] / (1 + ((T - p[1]) / p[2]) ** 2), 3),
            [(0, 9), (0, 10), (0.1, 5)],
            [(4, 6, 0.8)],
            0.1,
        )
    ),
    "a dose response, with a log variable": Case(
        Problem(
            lambda p: p[0] / (1 + (p[1] / DOSES) ** p[2]),
            [(0, 200), allmin.Log(1e-6, 1e6), (0.2, 5)],
            [(90, 0.4, 1.3)],
            3,
        )
    ),
    "a tone, with its phase at the seam": Case(
        Problem(lambda p: p[0] * sin(p[1] * T + p[2]), [(0, 5), (1, 9), TURN], [(2, 4, 0.02)], 0.5)
    ),
    "a period over Julian dates": Case(
        Problem(
            lambda p: p[0] * sin(2 * pi * (DATES - p[2]) / p[1]),
            [(0, 20), (5, 50), (2_455_048, 2_455_053)],
            [(5, 7.3, 2_455_050)],
            1,
        )
    ),
    "a parabola over Unix times": Case(
        Problem(
            lambda p: p[0] * SECONDS**2 + p[1] * SECONDS + p[2],
            [(-1e-9, 1e-9), (-5, 5), (-1e10, 1e10)],
            [(2e-10, -4e-10 * 1.7001e9, 2e-10 * 1.7001e9**2)],
            0.1,
        )
    ),
    "a mixture, with an equality": Case(
        Problem(mixture, [(0, 1)] * 3, [(0.2, 0.5, 0.3)], 0.02),
        {"constraints": {"type": "eq", "fun": lambda p: p.sum() - 1}},
    ),
    "two decays, ordered by an inequality": Case(
        Problem(
            lambda p: exp(-np.outer(T, p[::2])) @ p[1::2], [(0, 9)] * 4, [(0.2, 2, 2, 3)], 0.02
        ),
        {"constraints": {"type": "ineq", "fun": lambda p: p[2] - p[0]}},
    ),
    "growth through `solve_ivp`, at its defaults": Case(
        Problem(growth, [(0.1, 3), (1, 20)], [(0.9, 8)], 0.2),
        exact=lambda p: growth(p, rtol=1e-11, atol=1e-12),
    ),
    "an epidemic through `odeint`, to four digits": Case(
        Problem(epidemic, [(0.5, 5), (0.1, 2), (0, 5000)], [(2, 0.5, 1000)], 10),
        exact=lambda p: epidemic(p, 1e-11),
    ),
}


def run(name: str, seed: int) -> tuple[list[str], Array]:
    """The kinds of warning, and for each variable how many standard errors the fit is off."""
    problem, options, exact = CASES[name]
    truth = np.array(problem.truths[0], float)
    data = (exact or problem.model)(truth)
    data = data + np.random.default_rng(seed).normal(0, problem.noise, len(data))
    result = allmin.find_fits(
        lambda p: problem.model(p) - data,
        problem.variables,
        BUDGET_PER_VARIABLE * len(truth),
        seed=seed,
        stop_early=True,
        **options,
    )
    off = result.minima[0] - truth
    off = np.where([it == TURN for it in problem.variables], (off + pi) % (2 * pi) - pi, off)
    return result.warning_kinds, np.abs(off) / result.standard_errors[0]


def main() -> None:
    chosen = scope(__doc__, seeds=100)
    names = chosen.problems(CASES)
    done = in_parallel(run, [(name, seed) for name in names for seed in chosen.seeds])

    def row(title: str, some: list[str]) -> list[object]:
        runs = [done[name, seed] for name in some for seed in chosen.seeds]
        cells: list[object] = [title, len(runs)]
        for allowed in (set(), {"incomplete"}):
            offs = [off for kinds, off in runs if set(kinds) <= allowed]
            cells += [len(offs), f"{np.mean(np.concatenate(offs) <= 1.96):.1%}" if offs else "-"]
        return cells

    header = ["model", "data sets", "with no warning", "covered", "or only `incomplete`", "covered"]
    table(header, [*(row(name, [name]) for name in names), row("all", names)])


if __name__ == "__main__":
    main()
