"""Runs allmin and its rivals on the examples and on gecco2024, with equal budgets.

One filter serves them all, whatever they would report. A minimum counts once, at the first
evaluation that is nearer to it than to any other and within the tolerance of the optimum.
"""

import runpy
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import rivals
from harness import (
    OURS,
    Array,
    Run,
    Solver,
    Task,
    in_parallel,
    median_cost,
    nearest,
    race,
    scope,
    table,
    whole,
)

import allmin

SOLVERS: dict[str, Solver] = {
    OURS: rivals.ours,
    "SciPy's shgo": rivals.shgo,
    "multi-start L-BFGS-B": rivals.lbfgsb,
    "pycma, restarts": rivals.pycma,
    "modcma, repelling": rivals.modcma,
    "pynmmso": rivals.nmmso,
}
EXAMPLES = ["nonlinear system", "robot arm", "drug model"]
DIMENSIONS = {"D = 2": 2, "D = 5": 5, "D = 10": 10}
TOLERANCE = 1e-5
SECONDS = 15


def task_of(
    f: Callable[[Array], Any], box: Any, budget: int, seed: int, minima: Array, least: float
) -> Task:
    def identify(x: Array, value: float) -> int | None:
        return nearest(minima, x) if value <= least + TOLERANCE else None

    return Task(f, np.array(box), budget, seed, len(minima), identify, TOLERANCE)


def example(name: str, seed: int) -> Task:
    """As a sum of squares in a plain box, which every rival takes."""
    code = runpy.run_path(str(Path(__file__).parents[1] / f"examples/{name.replace(' ', '_')}.py"))
    bounds = code["BOUNDS"]
    is_named = isinstance(bounds, dict)

    def misfit(x: Array) -> float:
        residuals = code["residuals"](dict(zip(bounds, x, strict=True)) if is_named else x)
        return float(np.dot(residuals, residuals))

    variables = bounds.values() if is_named else bounds
    box = [it if isinstance(it, tuple) else (it.low, it.high) for it in variables]
    return task_of(misfit, box, 20_000, seed, code["ANSWER"], 0)


def run(solver: str, column: str, number: int) -> Run:
    """The number is an example's seed, or one of the suite's problems."""
    if column in EXAMPLES:
        return race(SOLVERS[solver], example(column, number), SECONDS)
    f = allmin.problem("gecco2024", number, 6, DIMENSIONS[column])
    return race(SOLVERS[solver], task_of(f, f.bounds, f.budget, 1, f.minima, f.optimum), SECONDS)


def share(runs: list[Run]) -> str:
    found, granted = np.mean([(run.share, run.granted) for run in runs], axis=0)
    return f"{found:.2f}" + (f" ({granted:.0%})" if granted < 0.995 else "")


def cost(runs: list[Run]) -> str:
    return whole(median_cost(runs))


def main() -> None:
    chosen = scope(__doc__, seeds=11)
    solvers, names = chosen.rivals(SOLVERS) or [OURS], chosen.problems([*EXAMPLES, *DIMENSIONS])
    columns = {name: chosen.seeds if name in EXAMPLES else range(1, 17) for name in names}
    runs = in_parallel(run, [(s, c, n) for s in solvers for c in columns for n in columns[c]])
    for title, cell in ("share of the minima found", share), ("median evaluations for all", cost):
        rows = [[s, *(cell([runs[s, c, n] for n in columns[c]]) for c in columns)] for s in solvers]
        table([title, *columns], rows)


if __name__ == "__main__":
    main()
