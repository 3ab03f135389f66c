"""All the roots of seven polynomial systems, beside restarts of SciPy's solvers.

One filter counts every solver's evaluations: a root is found at the first point in the box whose
residuals have a norm under 1e-8. allmin's share is of the roots that it lists.
"""

import statistics

import numpy as np
import rivals
from harness import (
    FORMULAS,
    OURS,
    TRACED,
    Array,
    Distinct,
    Run,
    Solver,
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
from problems.systems import SYSTEMS

import allmin

RIVALS: dict[str, Solver] = {
    FORMULAS: lambda task: allmin.find_roots(task.f, task.box, seed=task.seed, **TRACED),
    "`hybr`": rivals.hybr,
    "`least_squares`": rivals.least_squares,
}
ZERO = 1e-8

# Roots nearer than this share of the box are one.
APART = 1e-4

WELLS = "wells"
WELL_CALLS = 30_000


def task_of(name: str, seed: int) -> Task:
    residuals, bounds, roots = SYSTEMS[name]
    box = np.array(bounds, dtype=float)
    distinct = Distinct(box, APART)

    def identify(x: Array, r: Array) -> int | None:
        is_root = r @ r <= ZERO**2 and (box[:, 0] <= x).all() and (x <= box[:, 1]).all()
        return distinct(x) if is_root else None

    return Task(residuals, box, 10_000 * len(box), seed, roots, identify)


def run(solver: str, name: str, seed: int) -> tuple[Run, int]:
    """With the number of listed points that are no roots, or repeat one."""
    if name == WELLS:
        return wells(seed)
    task = task_of(name, seed)
    if solver != OURS:
        return race(RIVALS[solver], task), 0
    watch = Watch(task)
    listed = allmin.find_roots(watch, task.box, seed=seed).roots
    true = len({task.identify(x, task.f(x)) for x in listed} - {None})
    return watch.run()._replace(share=true / task.minima), len(listed) - true


def wells(seed: int) -> tuple[Run, int]:
    """Three double wells among 1,000 variables, whose other curvatures span 1 to 100."""
    curvatures, centre = np.geomspace(1, 100, 997), np.random.default_rng(0).uniform(-1, 1, 997)

    def f(x: Array) -> tuple[float, Array]:
        well, offset = x[:3] ** 2 - 1, x[3:] - centre
        slopes = curvatures * offset
        return float(well @ well + slopes @ offset / 2), np.concatenate([4 * x[:3] * well, slopes])

    def identify(x: Array, returned: tuple[float, Array]) -> int | None:
        return int((x[:3] > 0) @ [1, 2, 4]) if returned[0] <= ZERO else None

    watch = Watch(Task(f, np.tile([-2.0, 2.0], (1000, 1)), WELL_CALLS, seed, 8, identify))
    listed = allmin.find_minima(watch, [(-2, 2)] * 1000, WELL_CALLS, seed=seed, jac=True).minima
    true = len({identify(x, f(x)) for x in listed} - {None})
    return watch.run()._replace(share=true / 8), len(listed) - true


def main() -> None:
    chosen = scope(__doc__, seeds=3)
    names, solvers = chosen.problems(SYSTEMS), [OURS, *chosen.rivals(RIVALS)]
    jobs = [(OURS, name, seed) for name in chosen.problems([WELLS]) for seed in chosen.seeds]
    jobs += [(solver, name, seed) for solver in solvers for name in names for seed in chosen.seeds]
    done = in_parallel(run, jobs)

    def share(solver: str, name: str) -> float:
        return statistics.mean(done[solver, name, seed][0].share for seed in chosen.seeds)

    def cost(solver: str, name: str) -> float:
        return median_cost(done[solver, name, seed][0] for seed in chosen.seeds)

    def row(name: str, title: str, roots: int, solvers: list[str]) -> list[object]:
        false = sum(done[OURS, name, seed][1] for seed in chosen.seeds)
        cells = [f"{share(it, name):.2f} ({whole(cost(it, name))})" for it in solvers]
        return [title, roots, false, *cells]

    rows = [row(name, name, SYSTEMS[name].roots, solvers) for name in names]
    if names:
        means = [statistics.mean(share(solver, name) for name in names) for solver in solvers]
        costs = [[cost(solver, name) for name in names] for solver in solvers]
        rows.append(["mean share", "", "", *(f"{mean:.3f}" for mean in means)])
        rows.append(
            [
                "allmin's evaluations over theirs",
                "",
                "",
                "",
                *(ratio(costs[0], it) for it in costs[1:]),
            ]
        )
    title = f"wells in 1,000 variables, with `jac` and {WELL_CALLS:,} calls"
    rows += [row(name, title, 8, [OURS]) for name in chosen.problems([WELLS])]
    table(["share found (evaluations to the last)", "roots", "false ones listed", *solvers], rows)


if __name__ == "__main__":
    main()
