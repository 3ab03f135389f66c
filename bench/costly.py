"""Few evaluations: small smooth functions that stand for costly simulators.

One filter counts every solver's evaluations: a minimum is found at the first point that is within
1e-3 of the box of it.
"""

import statistics
import subprocess
import sys
import tempfile
import time

import numpy as np
import rivals
from harness import (
    OURS,
    Array,
    Run,
    Scope,
    Solver,
    Task,
    in_parallel,
    median_cost,
    race,
    ratio,
    scope,
    table,
    whole,
)
from problems.costly import COSTLY, Costly
from problems.untuned import UNTUNED

import allmin

PROBLEMS = COSTLY | UNTUNED
SOLVERS: dict[str, Solver] = {
    OURS: rivals.ours,
    "L-BFGS-B": lambda task: rivals.lbfgsb(rivals.in_unit_box(task)),
    "shgo": lambda task: rivals.shgo(rivals.in_unit_box(task), samples=32),
    "COBYQA": rivals.cobyqa,
    "lq-CMA-ES": rivals.pycma_surrogate,
}

# shgo draws no random numbers, and lq-CMA-ES takes milliseconds for each evaluation.
MOST_SEEDS = {"shgo": 1, "lq-CMA-ES": 3}

BUDGET = 3_000
SECONDS = 15
NEAR = 1e-3
LISTING_SEEDS = range(1, 21)


def identify(problem: Costly, x: Array) -> int | None:
    gaps = np.abs((problem.minima - x) / np.ptp(problem.bounds, axis=1)).max(axis=1)
    return int(gaps.argmin()) if gaps.min() <= NEAR else None


def run(solver: str, name: str, seed: int) -> Run:
    f, bounds, minima = problem = PROBLEMS[name]
    box = np.array(bounds, dtype=float)
    task = Task(f, box, BUDGET, seed, len(minima), lambda x, _: identify(problem, x))
    return race(SOLVERS[solver], task, SECONDS)


def compare(chosen: Scope) -> None:
    solvers, names = chosen.rivals(SOLVERS) or [OURS], chosen.problems(PROBLEMS)
    seeds = {solver: chosen.seeds[: MOST_SEEDS.get(solver)] for solver in solvers}
    done = in_parallel(run, [(it, name, s) for it in solvers for name in names for s in seeds[it]])
    for title, group in ("median evaluations", COSTLY), ("the same, untuned", UNTUNED):
        costs = {
            name: [median_cost(done[it, name, seed] for seed in seeds[it]) for it in solvers]
            for name in names
            if name in group
        }
        rows = [
            [name, len(group[name].bounds), len(group[name].minima), *map(whole, row)]
            for name, row in costs.items()
        ]
        if rows and chosen.has_rivals:
            mean = ratio((it[0] for it in costs.values()), (min(it[1:4]) for it in costs.values()))
            rows.append(["over the best of L-BFGS-B, shgo and COBYQA", "", "", mean])
        table([title, "variables", "minima", *solvers], rows)


def lists_all(problem: Costly, result: allmin.Result) -> bool:
    listed = [identify(problem, x) for x in result.minima]
    return len(listed) == len(set(listed) - {None}) == len(problem.minima)


def branin_listings(budget: int, digits: int) -> str:
    branin = COSTLY["branin"]

    def f(x: Array) -> float:
        return float(f"{branin.f(x):.{digits}g}")

    results = [allmin.find_minima(f, branin.bounds, budget, seed=seed) for seed in LISTING_SEEDS]
    return f"{sum(lists_all(branin, result) for result in results)} of {len(results)}"


def batches(seed: int) -> float:
    himmelblau = COSTLY["himmelblau"]
    search = allmin.Search(himmelblau.bounds, seed=seed, batch=64)
    while not search.done:
        search.tell(map(himmelblau.f, search.ask()))
        if lists_all(himmelblau, result := search.result()):
            return result.nfev / 64
    return np.inf


def model_seconds(dim: int) -> str:
    """Only a sweep can leave a part out. This is the mean over its first eight problems."""

    def seconds(*variant: str) -> float:
        with tempfile.TemporaryDirectory() as folder:
            sweep = ["sweep", "--problems=1-8", "--instances=1", f"--dims={dim}", "--jobs=1"]
            command = [sys.executable, "-m", "allmin", *sweep, f"--out={folder}/runs", *variant]
            start = time.perf_counter()
            subprocess.run(command, check=True, capture_output=True)
            return (time.perf_counter() - start) / 8

    rounds = [(seconds(), seconds("--variant=no-model")) for _ in range(3)]
    with_model, without = np.min(rounds, axis=0)
    return f"{with_model - without:.3f}"


def main() -> None:
    chosen = scope(__doc__, seeds=7)
    compare(chosen)
    figures = {
        "seeds in which a budget of 150 lists Branin's three minima": lambda: branin_listings(
            150, 17
        ),
        "the same with 200, when the values have six digits": lambda: branin_listings(200, 6),
        "median batches of 64 until Himmelblau's four are listed": lambda: whole(
            statistics.median(map(batches, LISTING_SEEDS))
        ),
        "seconds that the model adds to a run of gecco2024, at D = 2": lambda: model_seconds(2),
        "seconds at D = 5": lambda: model_seconds(5),
    }
    table(["", OURS], [[title, figures[title]()] for title in chosen.problems(figures)])


if __name__ == "__main__":
    main()
