"""Clusters of Lennard-Jones atoms, and the classic functions with no bounds.

A call gives the energy and its gradient. It counts for an isomer once the energy is within 1e-4 of
that isomer's, whoever makes it. The least energies are Wales and Doye's (1997), and the numbers of
isomers Tsai and Jordan's (1993). The rivals have SciPy's defaults, and start at random.
"""

import statistics
import time
from typing import Any

import numpy as np
from harness import (
    OURS,
    Array,
    Distinct,
    Task,
    in_parallel,
    median_cost,
    race,
    ratio,
    scope,
    table,
    whole,
)
from problems.classics import CLASSICS
from scipy.optimize import basinhopping, minimize
from scipy.spatial.distance import pdist, squareform

import allmin

# For each number of atoms: half the side of the box, and the energies that are sought.
CLUSTERS = {
    7: (1.6, [-16.505384, -15.935043, -15.593211, -15.533060]),
    13: (2.0, [-44.326801]),
    19: (2.3, [-72.659782]),
}
BUDGET = 30_000

# The other classics have endless or lower minima outside of their usual box.
BOUNDLESS = ["himmelblau", "camel", "dips", "rastrigin", "double wells"]


def energy(x: Array) -> tuple[float, Array]:
    atoms = x.reshape(-1, 3)
    squares = pdist(atoms, "sqeuclidean")
    sixths = squares**-3.0
    pulls = squareform(24 * (sixths - 2 * sixths**2) / squares)
    return 4 * np.sum(sixths**2 - sixths), (pulls.sum(1)[:, None] * atoms - pulls @ atoms).ravel()


def distances(x: Array) -> Array:
    return np.sort(pdist(x.reshape(-1, 3)))


def search(f: Any, box: Array, budget: int, seed: int, local: bool) -> allmin.Result:
    return allmin.find_minima(
        f, box, budget, jac=True, fingerprint=distances, local=local, seed=seed
    )


def ours(task: Task) -> None:
    search(task.f, task.box, task.budget, task.seed, task.minima > 1)


def restarts(task: Task) -> None:
    rng = np.random.default_rng(task.seed)
    while True:
        minimize(task.f, rng.uniform(*task.box.T), jac=True, method="L-BFGS-B")


def hopping(task: Task) -> None:
    rng, local = np.random.default_rng(task.seed), {"jac": True, "method": "L-BFGS-B"}
    basinhopping(task.f, rng.uniform(*task.box.T), task.budget, minimizer_kwargs=local, seed=rng)


SOLVERS = {OURS: ours, "restarts of L-BFGS-B": restarts, "`basinhopping`": hopping}


def cube(atoms: int, half: float) -> Array:
    return np.tile([-half, half], (3 * atoms, 1))


def run(solver: str, atoms: int, seed: int) -> Any:
    half, energies = CLUSTERS[atoms]

    def identify(_: Array, returned: tuple[float, Array]) -> int | None:
        return next((i for i, it in enumerate(energies) if abs(returned[0] - it) < 1e-4), None)

    return race(
        SOLVERS[solver], Task(energy, cube(atoms, half), BUDGET, seed, len(energies), identify)
    )


def is_saddle(x: Array) -> bool:
    steps = 1e-5 * np.eye(len(x))
    hessian = np.array([energy(x + step)[1] - energy(x - step)[1] for step in steps]) / 2e-5
    return bool(np.linalg.eigvalsh((hessian + hessian.T) / 2)[0] < -1e-3)


def isomers(seed: int) -> tuple[int, int, int]:
    """How many of nine atoms are listed, how many of those are repeats, and how many saddles."""
    result = search(energy, cube(9, 1.8), 100_000, seed, True)
    energies = np.sort([*result.values, *result.local_values])
    saddles = sum(map(is_saddle, [*result.minima, *result.local_minima]))
    return len(energies), int(np.sum(np.diff(energies) < 1e-6)), saddles


def own_time(seed: int) -> float:
    """Microseconds of CPU for each call at 19 atoms: all but the function's own."""
    inside = 0.0

    def timed(x: Array) -> tuple[float, Array]:
        nonlocal inside
        start = time.process_time()
        returned = energy(x)
        inside += time.process_time() - start
        return returned

    start = time.process_time()
    search(timed, cube(19, 2.3), BUDGET, seed, False)
    return 1e6 * (time.process_time() - start - inside) / BUDGET


def run_classic(name: str, has_bounds: bool, seed: int) -> Any:
    f, bounds, minima, least = CLASSICS[name]
    box = np.array(bounds, dtype=float)
    number = Distinct(box, 0.01)

    def solve(task: Task) -> None:
        allmin.find_minima(task.f, box if has_bounds else [(None, None)] * len(box), seed=seed)

    def identify(x: Array, value: float) -> int | None:
        return number(x) if value < least + 1e-5 else None

    return race(solve, Task(f, box, 10_000 * len(box), seed, minima, identify))


def main() -> None:
    given = scope(__doc__, 20)
    solvers, seeds = [OURS, *given.rivals(list(SOLVERS)[1:])], given.seeds
    if given.problems(["atoms"]):
        runs = in_parallel(
            run, [(it, n, seed) for it in solvers for n in CLUSTERS for seed in seeds]
        )
        rows = []
        for atoms, (_, energies) in CLUSTERS.items():
            own, *others = (median_cost(runs[it, atoms, seed] for seed in seeds) for it in solvers)
            sought = f"all {len(energies)} isomers" if len(energies) > 1 else "the best"
            share = [f"{own / min(others):.2f}"] if others else []
            rows.append([f"{sought} of {atoms} atoms", *map(whole, [own, *others]), *share])
        table(["median calls until", *solvers, "ours over the better"], rows)
    if given.problems(["isomers"]):
        listed, twice, saddles = zip(
            *in_parallel(isomers, [(it,) for it in seeds]).values(), strict=True
        )
        micros = statistics.median(own_time(seed) for seed in seeds[:3])
        rows = [
            [
                "of the 21 isomers of 9 atoms, listed in 100,000 calls: median",
                f"{statistics.median(listed):g}",
            ],
            ["the fewest, and the most", f"{min(listed)}, {max(listed)}"],
            ["listed twice, and saddles, in all runs", f"{sum(twice)}, {sum(saddles)}"],
            [
                "the search's own time for a call at 19 atoms, with the fingerprint's",
                f"{micros:.0f} µs",
            ],
        ]
        table(["", OURS], rows)
    if given.problems(["bounds"]):
        names = [name for name in CLASSICS if any(it in name for it in BOUNDLESS)]
        runs = in_parallel(
            run_classic,
            [(it, has, seed) for it in names for has in (True, False) for seed in seeds],
        )
        costs = {
            it: [median_cost(runs[it, has, seed] for seed in seeds) for has in (True, False)]
            for it in names
        }
        rows = [
            [name, *map(whole, pair), f"{pair[1] / pair[0]:.1f}"] for name, pair in costs.items()
        ]
        bounded, boundless = zip(*costs.values(), strict=True)
        rows.append(["geometric mean", "", "", ratio(boundless, bounded)])
        table(["median evaluations until every minimum", "usual box", "no bounds", "ratio"], rows)


if __name__ == "__main__":
    main()
