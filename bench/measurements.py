"""Twelve fits of simulated measurements, beside restarts of SciPy's `least_squares` and
`differential_evolution`.

One filter counts every solver's evaluations: a fit is found at the first point whose sum of squares
is within 1e-6, relative, of the least. allmin has its default budget, and its list is judged soon
after its last find. The rivals have 25,000 evaluations, and the first three seeds.
"""

import statistics
from typing import NamedTuple

import numpy as np
import rivals
from harness import (
    OURS,
    Array,
    Run,
    Solver,
    Task,
    budgets,
    in_parallel,
    median_cost,
    nearest,
    race,
    ratio,
    scope,
    table,
    whole,
)
from problems.measurements import PROBLEMS

import allmin

RIVALS: dict[str, Solver] = {
    "`least_squares`, tuned": rivals.tuned_least_squares,
    "`differential_evolution`": rivals.evolved_least_squares,
}
RIVAL_SEEDS, RIVAL_BUDGET = 3, 25_000
BUDGET_PER_VARIABLE = 10_000


class Fitted(NamedTuple):
    run: Run
    is_right: bool = False
    """Whether it lists every best fit once, and nothing else."""
    is_warned: bool = False


def run(solver: str, name: str, seed: int) -> Fitted:
    problem = PROBLEMS[name]
    residuals, box, (fits, least) = problem.residuals(), problem.box(), problem.fits()
    width = box[:, 1] - box[:, 0]

    def identify(x: Array, r: Array) -> int | None:
        return nearest(fits / width, x / width) if r @ r <= least * (1 + 1e-6) else None

    task = Task(residuals, box, BUDGET_PER_VARIABLE * len(box), seed, len(fits), identify)
    if solver != OURS:
        is_log = np.array([isinstance(it, allmin.Log) for it in problem.variables])
        task = task._replace(budget=RIVAL_BUDGET)
        return Fitted(race(lambda task: RIVALS[solver](rivals.in_logs(task, is_log)), task))
    found = race(lambda task: allmin.find_fits(task.f, problem.variables, seed=seed), task)
    for budget in budgets(task, found):
        result = allmin.find_fits(residuals, problem.variables, budget, seed=seed)
        listed = [identify(x, residuals(x)) for x in result.minima]
        if len(listed) == len(fits) and set(listed) == set(range(len(fits))):
            return Fitted(found, is_right=True)
    return Fitted(found, is_warned=bool(result.warnings))


def main() -> None:
    chosen = scope(__doc__, seeds=10)
    names = chosen.problems(PROBLEMS)
    seeds = {OURS: chosen.seeds} | dict.fromkeys(chosen.rivals(RIVALS), chosen.seeds[:RIVAL_SEEDS])
    done = in_parallel(run, [(it, name, s) for it in seeds for name in names for s in seeds[it]])
    runs = {(it, name): [done[it, name, s] for s in seeds[it]] for it in seeds for name in names}
    costs = {it: [median_cost(r.run for r in runs[it, name]) for name in names] for it in seeds}

    def cell(solver: str, index: int) -> str:
        share = statistics.mean(it.run.share for it in runs[solver, names[index]])
        return f"{share:.2f} ({whole(costs[solver][index])})"

    def right(some: list[Fitted]) -> str:
        return f"{sum(it.is_right for it in some)} of {len(some)}"

    ours = [it for name in names for it in runs[OURS, name]]
    rows: list[list[object]] = [
        [name, len(PROBLEMS[name].variables), len(PROBLEMS[name].truths), right(runs[OURS, name])]
        + [cell(it, index) for it in seeds]
        for index, name in enumerate(names)
    ]
    theirs = [costs[it] for it in seeds if it != OURS]
    better = [min(it) for it in zip(*theirs, strict=True)] or [np.inf] * len(names)
    blank = [""] * 2
    rows += [
        ["all", *blank, right(ours)],
        ["wrong lists with no warning", *blank, sum(not (r.is_right or r.is_warned) for r in ours)],
        [
            "allmin's evaluations over theirs",
            *blank,
            *blank,
            *(ratio(costs[OURS], c) for c in theirs),
        ],
        ["the same, over the better rival's", *blank, "", ratio(costs[OURS], better)],
    ]
    header = ["share found (evaluations to the last)", "variables", "best fits", "right lists"]
    table([*header, *seeds], rows)


if __name__ == "__main__":
    main()
