"""What asynchronous workers gain when the run times of a function vary."""

import random
import statistics
import time
from typing import Any

import numpy as np
from python_costs import BOX, himmelblau

import allmin

MINIMA = np.array([[3, 2], [3.584428, -1.848127], [-2.805118, 3.131313], [-3.779310, -3.283186]])
WORKERS = 16
SEEDS = 11

# Run times are log-normal with a sigma of 1, around this median.
MEDIAN_SECONDS = 0.02

# A callback may skip a thousandth of the budget, which must stay small beside a run.
BUDGET = 3_000


def measure(seed: int, asynchronous: bool) -> tuple[float, float, int]:
    """The share of time that workers are busy, and the seconds and evaluations until the end."""
    rng, calls, ends = random.Random(seed), [], []

    def simulate(p: Any) -> Any:
        begin = time.perf_counter()
        time.sleep(MEDIAN_SECONDS * rng.lognormvariate(0, 1))
        calls.append((begin, time.perf_counter()))
        return himmelblau(p)

    def lists_all(now: allmin.Result) -> bool:
        gaps = np.abs(now.minima[:, np.newaxis] - MINIMA).max(axis=2)
        if len(gaps) == len(MINIMA) and gaps.min(axis=0).max() < 1e-3:
            ends.append((time.perf_counter(), now.nfev))
        return bool(ends)

    start = time.perf_counter()
    allmin.find_minima(
        simulate,
        BOX,
        BUDGET,
        seed=seed,
        workers=WORKERS,
        asynchronous=asynchronous,
        callback=lists_all,
    )
    [(end, evaluations)] = ends
    busy = sum(min(stop, end) - min(begin, end) for begin, stop in calls)
    return busy / (WORKERS * (end - start)), end - start, evaluations


def main() -> None:
    print(f"| {WORKERS} workers | busy | seconds until all four are listed | evaluations |")
    print("|---|--:|--:|--:|")
    for name, asynchronous in [("in batches", False), ("asynchronous", True)]:
        runs = [measure(seed, asynchronous) for seed in range(SEEDS)]
        busy, seconds, evaluations = map(statistics.median, zip(*runs, strict=True))
        print(f"| {name} | {busy:.0%} | {seconds:.2f} | {evaluations} |")


if __name__ == "__main__":
    main()
