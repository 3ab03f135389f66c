"""Scores allmin on the CEC 2013 niching benchmark, whose functions come from the `ioh` package.

The suite and its rules are those of X. Li, A. Engelbrecht and M. Epitropakis (2013).
"""

import argparse
from concurrent.futures import ProcessPoolExecutor
from statistics import fmean

import ioh
import numpy as np

import allmin

ACCURACIES = [1e-1, 1e-2, 1e-3, 1e-4, 1e-5]
DIMENSIONS = [1, 1, 1, 2, 2, 2, 2, 3, 3, 2, 2, 2, 2, 3, 3, 5, 5, 10, 10, 20]


def budget(number: int) -> int:
    return 50_000 if number <= 5 else 200_000 if number in (6, 7, 10, 11, 12, 13) else 400_000


def run(number: int, seed: int) -> tuple[float, float]:
    """One run's peak ratio and F1, as means over the five accuracies."""
    problem = ioh.iohcpp.problem.CEC2013.create(1100 + number, 1, DIMENSIONS[number - 1])
    # In these two settings, ioh differs from the official code.
    bounds = [(-1.9, 1.9), (-1.1, 1.1)] if number == 5 else problem.bounds
    radius = 0.2 if number in (7, 9) else problem.rho

    result = allmin.find_minima(
        problem, bounds, budget(number), seed=seed, tolerance=min(ACCURACIES), maximize=True
    )
    kept: list[int] = []
    for i, x in enumerate(result.minima):
        if all(np.linalg.norm(x - result.minima[j]) > radius for j in kept):
            kept.append(i)
    errors = np.abs(result.values[kept] - problem.optimum.y)
    found = fmean(min(problem.n_optima, int(np.sum(errors <= limit))) for limit in ACCURACIES)
    return found / problem.n_optima, 2 * found / (problem.n_optima + len(result.minima))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=20)
    parser.add_argument("--first-seed", type=int, default=4001)
    parser.add_argument("--problems", type=int, nargs="+", default=range(1, 21))
    args = parser.parse_args()
    seeds = range(args.first_seed, args.first_seed + args.runs)

    print(f"CEC 2013, {args.runs} runs of each problem, with seeds from {args.first_seed}.\n")
    print("| problem | D | peak ratio | F1 |\n|--:|--:|--:|--:|")
    with ProcessPoolExecutor() as pool:
        futures = {n: [pool.submit(run, n, seed) for seed in seeds] for n in args.problems}
        means = []
        for number, runs in futures.items():
            means.append(np.mean([future.result() for future in runs], axis=0))
            row = (
                f"| {number} | {DIMENSIONS[number - 1]} | {means[-1][0]:.3f} | {means[-1][1]:.3f} |"
            )
            print(row, flush=True)
    print("| mean | | {:.3f} | {:.3f} |".format(*np.mean(means, axis=0)))


if __name__ == "__main__":
    main()
