"""allmin beside pycma's BIPOP on the 24 noiseless BBOB functions, which come from `ioh`.

The suite is that of N. Hansen, S. Finck, R. Ros and A. Auger (2009). It asks for one minimum, so a
run's score is the share of 51 targets, from 1e2 to 1e-8 above the optimum, that any point reached.
"""

import argparse
import contextlib
from collections.abc import Callable
from statistics import fmean

import cma
import ioh
import numpy as np
from harness import OURS, Array, in_parallel, table

import allmin

DIMENSION, BUDGET = 10, 200_000
TARGETS = np.logspace(2, -8, 51)
FUNCTIONS = range(1, 25)

Function = Callable[[Array], float]


class Finished(BaseException):
    """No solver catches it."""


def ours(f: Function, seed: int) -> None:
    allmin.find_minima(f, [(-5, 5)] * DIMENSION, BUDGET, seed=seed, tolerance=TARGETS[-1])


def bipop(f: Function, seed: int) -> None:
    """With the starts and the first step of Hansen's own runs on this suite (2009)."""
    rng = np.random.default_rng(seed)
    options = {"seed": seed, "verbose": -9, "maxfevals": BUDGET}
    cma.fmin2(f, lambda: rng.uniform(-4, 4, DIMENSION), 2, options, restarts=9, bipop=True)


SOLVERS = {OURS: ours, "pycma's BIPOP": bipop}


def run(solver: str, function: int, instance: int) -> float:
    problem = ioh.get_problem(function, instance, DIMENSION)
    optimum, least, calls = problem.optimum.y, np.inf, 0

    def f(x: Array) -> float:
        nonlocal least, calls
        value: float = problem(x)
        least, calls = min(least, value - optimum), calls + 1
        if least <= TARGETS[-1] or calls == BUDGET:
            raise Finished
        return value

    with contextlib.suppress(Finished):
        SOLVERS[solver](f, 100 * function + instance)
    return float(np.mean(least <= TARGETS))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("functions", type=int, nargs="*", default=FUNCTIONS)
    parser.add_argument("--instances", type=int, default=15, help="the first so many")
    parser.add_argument("--ours", action="store_true", help="leave out the rival")
    given = parser.parse_args()
    solvers, instances = [OURS] if given.ours else list(SOLVERS), range(1, given.instances + 1)
    jobs = [(it, f, i) for it in solvers for f in given.functions for i in instances]
    shares = in_parallel(run, jobs)

    def row(name: str, functions: list[int], instances: range) -> list[str]:
        means = (fmean(shares[it, f, i] for f in functions for i in instances) for it in solvers)
        return [name, *(f"{mean:.3f}" for mean in means)]

    easy = [f for f in given.functions if set(row("", [f], instances)[1:]) == {"1.000"}]
    rows = [row(", ".join(f"f{f}" for f in easy), easy, instances)] if easy else []
    rows += [row(f"f{f}", [f], instances) for f in given.functions if f not in easy]
    if instances[5:]:
        rows.append(row("instances 6-15", given.functions, instances[5:]))
    table(["function", *solvers], [*rows, row("**all**", given.functions, instances)])


if __name__ == "__main__":
    main()
