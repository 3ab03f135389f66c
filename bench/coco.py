"""The first instance of three of COCO's suites, beside pycma with restarts, at equal budgets.

A point is one evaluation, with its constraints. Both solvers get COCO's feasible start on
bbob-constrained. A problem is solved at COCO's final target, 1e-8 above the optimum. On bbob-noisy
there are 51 targets from 100 to 1e-8, and COCO's log gives the best noise-free value of any point.
"""

import contextlib
import itertools
import os
import tempfile
import warnings
from pathlib import Path
from typing import Any

import cma
import cocoex
import numpy as np
from harness import OURS, Array, in_parallel, scope, table
from rivals import QUIET

import allmin

CONSTRAINED, MIXED, NOISY = "bbob-constrained", "bbob-mixint", "bbob-noisy"
SUITES = {CONSTRAINED: (54, [5, 10]), MIXED: (24, [5, 10]), NOISY: (30, [5])}
PYCMA = "pycma, restarts"
BUDGET_PER_VARIABLE = 1_000
TARGETS = np.logspace(2, -8, 51)


class Finished(Exception):
    """The budget is spent, or the problem is solved."""


class Counted:
    """A problem that ends its solver."""

    def __init__(self, problem: Any, is_noisy: bool) -> None:
        self.problem, self.is_noisy = problem, is_noisy
        self.budget = BUDGET_PER_VARIABLE * problem.dimension
        self.box = np.column_stack([problem.lower_bounds, problem.upper_bounds])
        self.integers = range(problem.number_of_integer_variables)
        self.start = problem.initial_solution if problem.number_of_constraints else None

    def __call__(self, x: Array) -> float:
        is_solved = self.problem.final_target_hit and not self.is_noisy
        if is_solved or self.problem.evaluations >= self.budget:
            raise Finished
        return float(self.problem(x))


def ours(f: Counted, seed: int) -> None:
    def constrained(x: Array) -> allmin.Evaluation:
        return allmin.Evaluation(f(x), f.problem.constraint(x))

    bounds = [allmin.Integer(*it) if i in f.integers else it for i, it in enumerate(f.box)]
    fun = f if f.start is None else constrained
    allmin.find_minima(fun, bounds, f.budget, seed=seed, x0=f.start)


def pycma(f: Counted, seed: int) -> None:
    """IPOP-CMA-ES, with its augmented Lagrangian, its integer handling or its noise handler."""
    rng, (low, high) = np.random.default_rng(seed), f.box.T
    for restart in itertools.count():
        x = rng.uniform(low, high) if restart or f.start is None else f.start
        options: dict[str, Any] = QUIET | {"seed": 1000 * seed + restart}
        options["popsize_factor"] = 2**restart
        if f.integers:
            options |= {"integer_variables": list(f.integers), "bounds": [low, high]}
            cma.fmin2(f, x, 0.2, options | {"CMA_stds": high - low})
        elif f.is_noisy:
            cma.fmin2(f, x, 2, options, noise_handler=cma.NoiseHandler(len(low)))
        else:
            cma.fmin_con2(f, x, 2, f.problem.constraint, options=options)


def run(solver: str, suite: str, dim: int, index: int, seed: int) -> int:
    """Whether the problem was solved or, if it is noisy, how many targets were reached."""
    warnings.simplefilter("ignore")
    cocoex.log_level("error")
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        problems = cocoex.Suite(suite, "instances:1", f"dimensions:{dim}")
        observer = cocoex.Observer("bbob", "result_folder: log") if suite == NOISY else None
        problem = problems.get_problem(index, observer)
        with contextlib.suppress(Finished):
            (ours if solver == OURS else pycma)(Counted(problem, suite == NOISY), seed)
        is_solved = bool(problem.final_target_hit)
        problem.free()
        os.chdir(Path(folder).parent)
        if suite != NOISY:
            return is_solved
        [log] = Path(folder).rglob("*.tdat")
        return int(np.sum(np.loadtxt(log, comments="%", usecols=2).min() <= TARGETS))


def main() -> None:
    chosen = scope(__doc__, seeds=1)
    solvers = [OURS, *chosen.rivals([PYCMA])]
    problems = {
        f"{suite}, D = {dim}, f{index + 1:02}": (suite, dim, index)
        for suite, (count, dims) in SUITES.items()
        for dim, index in itertools.product(dims, range(count))
    }
    cases = [(*problems[name], s) for name in chosen.problems(problems) for s in chosen.seeds]
    done = in_parallel(run, [(solver, *case) for solver in solvers for case in cases])
    rows = []
    for (suite, dim), group in itertools.groupby(cases, lambda case: case[:2]):
        runs = list(group)
        what, each = ("targets reached", len(TARGETS)) if suite == NOISY else ("solved", 1)
        totals = [sum(done[(solver, *case)] for case in runs) for solver in solvers]
        rows.append([f"{suite}, D = {dim}: {what}", each * len(runs), *totals])
    table([f"{BUDGET_PER_VARIABLE:,} evaluations for each variable", "of", *solvers], rows)


if __name__ == "__main__":
    main()
