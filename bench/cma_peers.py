"""The Python peers' rows for `bench/speed`, from the same runs as its `cma.rs` makes."""

import itertools
import statistics
import sys
import time
from collections.abc import Callable

import cma
import numpy as np
from modcma import c_maes
from numpy.typing import NDArray

Function = Callable[[NDArray[np.float64]], float]

DIMENSIONS = [2, 5, 10, 20, 40, 100]
TARGET = 1e-8
TIMED = 20_000


def ellipsoid(n: int) -> Function:
    weights = np.logspace(0, 6, n)
    return lambda x: float(weights.dot(x * x))


def pycma(f: Function, n: int, seed: int, budget: int) -> int:
    options = {"seed": seed, "ftarget": TARGET, "maxfevals": budget, "verbose": -9}
    return int(cma.CMAEvolutionStrategy(np.ones(n), 1.0, options).optimize(f).countevals)


def modcma(f: Function, n: int, seed: int, budget: int) -> int:
    c_maes.utils.set_seed(seed)
    modules = c_maes.parameters.Modules()
    modules.active = True
    settings = c_maes.Settings(n, modules, TARGET, budget=budget, sigma0=1.0, x0=np.ones(n))
    strategy = c_maes.ModularCMAES(c_maes.Parameters(settings))
    strategy.run(f)
    return int(strategy.p.stats.evaluations)


def microseconds(work: Callable[[int], int]) -> float:
    """The best of five rounds. `work` gets a seed, and says how many evaluations it made."""
    seeds, rounds = itertools.count(1), []
    for _ in range(5):
        start, evaluations = time.perf_counter(), 0
        while time.perf_counter() - start < 0.12:
            evaluations += work(next(seeds))
        rounds.append((time.perf_counter() - start) * 1e6 / evaluations)
    return min(rounds)


def own_time(peer: Callable[[Function, int, int, int], int], n: int) -> float:
    """A peer's time, without that of the calls of the Python function."""
    f, points = ellipsoid(n), list(np.ones((1000, n)))
    calls = microseconds(lambda _: len(list(map(f, points))))
    return microseconds(lambda seed: peer(f, n, seed, TIMED)) - calls


def median_evaluations(n: int) -> float:
    return statistics.median(pycma(ellipsoid(n), n, i + 1, 10**9) for i in range(300 // n | 1))


if __name__ == "__main__":
    if sys.argv[1:] == ["cma-time"]:
        for name, peer in ("modcma 1.2.0", modcma), (f"cma {cma.__version__}", pycma):
            print(name, *(own_time(peer, n) for n in DIMENSIONS), sep=",")
    else:
        print(f"cma {cma.__version__}", *map(median_evaluations, DIMENSIONS), sep=",")
