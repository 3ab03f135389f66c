"""The 47 best fits of NIST's reference data sets, beside restarts of SciPy's `least_squares`.

One filter counts every solver's evaluations: a fit is found at the first point whose sum of squares
is within 1e-6, relative, plus 1e-18 of the certified one. allmin's share is of the fits that it
lists soon after its last find, or else at the end of its budget. The rivals have five seeds.
"""

import statistics
from typing import NamedTuple

import numpy as np
import rivals
from harness import (
    FORMULAS,
    OURS,
    TRACED,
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
from problems import nist

import allmin

RIVALS: dict[str, Solver] = {
    FORMULAS: lambda task: allmin.find_fits(task.f, task.box, seed=task.seed, **TRACED),
    "`least_squares`, tuned": rivals.tuned_least_squares,
    "`least_squares`": rivals.least_squares,
}
RIVAL_SEEDS = 5
BUDGET_PER_VARIABLE = 10_000

# Standard errors agree to three digits if they are within this, relative.
AGREEMENT = 1e-3


class Fitted(NamedTuple):
    run: Run
    fits: int
    false: int = 0
    """The listed points that are no best fit, or repeat one."""
    agrees: bool = False
    """Whether the standard errors are the certified ones."""


def run(solver: str, name: str, seed: int) -> Fitted:
    residuals, box, fits, errors, least = nist.load(name)
    width = box[:, 1] - box[:, 0]

    def identify(x: Array, r: Array) -> int | None:
        return nearest(fits / width, x / width) if r @ r <= least * (1 + 1e-6) + 1e-18 else None

    task = Task(residuals, box, BUDGET_PER_VARIABLE * len(box), seed, len(fits), identify)
    if solver != OURS:
        return Fitted(race(RIVALS[solver], task), len(fits))
    found = race(lambda task: allmin.find_fits(task.f, box, seed=seed), task)
    for budget in budgets(task, found):
        result = allmin.find_fits(residuals, box, budget, seed=seed)
        listed = {identify(x, residuals(x)): row for row, x in enumerate(result.minima)}
        if len(result.minima) == len(fits) and set(listed) == set(range(len(fits))):
            break
    gaps = [
        result.standard_errors[row] / errors[i] - 1 for i, row in listed.items() if i is not None
    ]
    agrees = bool(gaps) and bool(np.abs(gaps).max() <= AGREEMENT)
    found = found._replace(share=len(gaps) / len(fits))
    return Fitted(found, len(fits), len(result.minima) - len(gaps), agrees)


def main() -> None:
    chosen = scope(__doc__, seeds=20)
    names, solvers = chosen.problems(nist.MODELS), [OURS, *chosen.rivals(RIVALS)]
    seeds = {it: chosen.seeds if it == OURS else chosen.seeds[:RIVAL_SEEDS] for it in solvers}
    nist.download()
    done = in_parallel(run, [(it, name, s) for it in solvers for name in names for s in seeds[it]])
    fits = sum(done[OURS, name, 1].fits for name in names)

    def share(solver: str, seed: int) -> float:
        runs = [done[solver, name, seed] for name in names]
        return sum(round(it.run.share * it.fits) for it in runs) / fits

    def where(is_wrong: dict[str, bool]) -> str:
        return ", ".join(name for name in names if is_wrong[name]) or "none"

    shares = [[share(solver, seed) for seed in seeds[solver]] for solver in solvers]
    costs = [
        [median_cost(done[it, name, s].run for s in seeds[it]) for name in names] for it in solvers
    ]
    ours = {name: [done[OURS, name, seed] for seed in seeds[OURS]] for name in names}
    missed = {name: any(it.run.share < 1 or it.false for it in ours[name]) for name in names}
    differs = {name: not all(it.agrees for it in ours[name] if it.run.share) for name in names}
    rows: list[list[object]] = [
        ["share of the fits found", *(f"{statistics.mean(it):.3f}" for it in shares)],
        ["seeds with every fit", *(f"{it.count(1)} of {len(it)}" for it in shares)],
        ["median evaluations to the last fit", *(whole(statistics.median(it)) for it in costs)],
        ["allmin's evaluations over theirs", "", *(ratio(costs[0], it) for it in costs[1:])],
        ["false fits listed", sum(it.false for runs in ours.values() for it in runs)],
        ["data sets with a false or missing fit", where(missed)],
        ["data sets with a standard error over 0.1% from NIST's", where(differs)],
    ]
    table([f"{len(names)} data sets with {fits} best fits", *solvers], rows)


if __name__ == "__main__":
    main()
