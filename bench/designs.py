"""Sixteen constrained and mixed problems at the default budget, beside restarts of SLSQP.

allmin is right if it lists every minimum once and nothing else, with the inequalities met exactly.
One filter counts both solvers' evaluations: a minimum is found at the first point that is within
1e-6 of each constraint and, relative, of the least value.
"""

from typing import Any

import numpy as np
import rivals
from harness import (
    FORMULAS,
    OURS,
    TRACED,
    Array,
    Distinct,
    Run,
    Task,
    Watch,
    in_parallel,
    median_cost,
    race,
    ratio,
    scope,
    table,
    whole,
)
from problems.designs import CONSTRAINED, MIXED, Design

import allmin

DESIGNS = CONSTRAINED | MIXED
SLSQP = "multi-start SLSQP"
OTHERS = [FORMULAS, SLSQP]
NEAR = 1e-6

# A listed point must meet its equalities this well.
ROUNDING = 1e-9

# Minima nearer than this share of the box are one. A step of any of the integers is more.
APART = 0.01


def evaluate(design: Design, x: Array) -> allmin.Evaluation:
    inequalities = design.inequalities(x) if design.inequalities else ()
    equalities = design.equalities(x) if design.equalities else ()
    return allmin.Evaluation(design.value(x), inequalities, equalities)


def is_optimal(design: Design, found: Any, excess: float, miss: float) -> bool:
    return bool(
        abs(found.value - design.least) <= (NEAR * abs(design.least) or ROUNDING)
        and np.all(np.less_equal(found.inequalities, excess))
        and np.all(np.abs(found.equalities) <= miss)
    )


def run(solver: str, name: str, seed: int) -> tuple[Run, bool]:
    design = DESIGNS[name]
    box = np.array(design.bounds, dtype=float)
    distinct = Distinct(box, APART)

    def identify(x: Array, found: allmin.Evaluation) -> int | None:
        return distinct(x) if is_optimal(design, found, NEAR, NEAR) else None

    task = Task(
        lambda x: evaluate(design, x), box, 10_000 * len(box), seed, design.minima, identify
    )
    if solver == SLSQP:
        return race(rivals.slsqp, task), False
    bounds = [allmin.Integer(*it) if i in design.integers else it for i, it in enumerate(box)]
    if solver == FORMULAS:
        return race(lambda it: allmin.find_minima(it.f, bounds, seed=seed, **TRACED), task), False
    watch = Watch(task)
    listed = allmin.find_minima(watch, bounds, seed=seed).minima
    are_optimal = all(is_optimal(design, evaluate(design, x), 0, ROUNDING) for x in listed)
    are_all = len(listed) == Distinct(box, APART).count(listed) == design.minima
    return watch.run(), are_optimal and are_all


def main() -> None:
    chosen = scope(__doc__, seeds=20)
    names, seeds = chosen.problems(DESIGNS), chosen.seeds
    compared = [name for name in names if name in CONSTRAINED and chosen.has_rivals]
    pairs = [(OURS, name) for name in names] + [(it, name) for it in OTHERS for name in compared]
    done = in_parallel(run, [(*pair, seed) for pair in pairs for seed in seeds])
    costs = {pair: median_cost(done[(*pair, seed)][0] for seed in seeds) for pair in pairs}
    rows: list[list[object]] = [
        [name, DESIGNS[name].minima, sum(done[OURS, name, seed][1] for seed in seeds)]
        + [whole(costs[solver, name]) for solver in (OURS, *OTHERS) if (solver, name) in costs]
        for name in names
    ]
    ours, *theirs = ([costs[solver, name] for name in compared] for solver in (OURS, *OTHERS))
    rows.append(
        ["allmin's evaluations over theirs", "", "", "", *(ratio(ours, it) for it in theirs)]
    )
    table(["", "minima", f"seeds of {len(seeds)} right", f"evaluations: {OURS}", *OTHERS], rows)


if __name__ == "__main__":
    main()
