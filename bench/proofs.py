"""The time and the boxes that proofs take, at the default proof budget.

Each call runs in a process of its own, and its time includes the trace and the search that goes
first. The search gets 1,000 evaluations for each variable, which only matters where the proof
gives up.
"""

import os
import resource
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from typing import Any, NamedTuple

import numpy as np
from harness import Array, scope, table
from problems import nist
from problems.classics import CLASSICS
from problems.systems import SYSTEMS

import allmin

# IBEX 2.9.1 in another run: once, on one core of a like machine, not in its stock configuration.
IBEX = {
    "combustion": 0.07,
    "economy": 1.2,
    "power flow": 5.1,
    "cyclic": 16,
    "brent": 0.05,
    "reimer": None,
    "stewart": None,
    "katsura": None,
    "himmelblau": 0.004,
    "camel": 0.004,
    "branin": 0.004,
    "holder table": 0.01,
    "vincent": 0.01,
    "vincent in 3": 0.06,
    "hartmann in 6": 0.09,
    "shubert": 0.24,
    "two exponentials": 0.4,
}

# A proof that is too long to make twice runs on all cores only.
LONG = "katsura"

# So many of its boxes show what a second core gains.
LONG_BUDGET = 250_000

# Hartmann's function, as given by Dixon and Szegő (1978).
DEPTHS = np.array([1, 1.2, 3, 3.2])
STEEPNESS = np.array(
    [
        [10, 3, 17, 3.5, 1.7, 8],
        [0.05, 10, 17, 0.1, 8, 14],
        [3, 3.5, 1.7, 10, 17, 8],
        [17, 8, 0.05, 10, 0.1, 14],
    ]
)
CENTRES = 1e-4 * np.array(
    [
        [1312, 1696, 5569, 124, 8283, 5886],
        [2329, 4135, 8307, 3736, 1004, 9991],
        [2348, 1451, 3522, 2883, 3047, 6650],
        [4047, 8828, 8732, 5743, 1091, 381],
    ]
)
TIMES = np.linspace(0, 4, 12)
DECAY = 2 * np.exp(-3 * TIMES) + np.exp(-0.4 * TIMES) + np.random.default_rng(1).normal(0, 0.01, 12)


class Measured(NamedTuple):
    seconds: float
    megabytes: float
    boxes: int
    listed: int
    certified: int
    is_complete: bool


def brent(x: Array) -> Any:
    y = np.concatenate([[0], x, [20]])
    return 3 * x * (y[2:] - 2 * x + y[:-2]) + (y[2:] - y[:-2]) ** 2 / 4


def hartmann(x: Array) -> Any:
    return -DEPTHS @ np.exp(-(STEEPNESS * (x - CENTRES) ** 2).sum(axis=1))


def two_exponentials(p: Array) -> Any:
    return 1.5 * np.exp(-np.outer(TIMES, p)).sum(axis=1) - DECAY


def problem(name: str) -> tuple[Callable[..., allmin.Result], Callable[[Array], Any], Any]:
    if name in SYSTEMS:
        return allmin.find_roots, *SYSTEMS[name][:2]
    if name in CLASSICS:
        return allmin.find_minima, *CLASSICS[name][:2]
    if name in nist.MODELS:
        return allmin.find_fits, *nist.load(name)[:2]
    own: dict[str, Any] = {
        "brent": (allmin.find_roots, brent, [(-1e8, 1e8)] * 5),
        "vincent in 3": (allmin.find_minima, CLASSICS["vincent"].f, [(0.25, 10)] * 3),
        "hartmann in 6": (allmin.find_minima, hartmann, [(0, 1)] * 6),
        "two exponentials": (allmin.find_fits, two_exponentials, [(0, 9)] * 2),
    }
    find, fun, bounds = own[name]
    return find, fun, bounds


def prove(name: str, cores: int, boxes: int | None) -> Measured:
    os.environ["RAYON_NUM_THREADS"] = str(cores)
    np.seterr(all="ignore")
    (find, fun, bounds), start = problem(name), time.perf_counter()
    proof = find(fun, bounds, 1_000 * len(bounds), prove=True, proof_budget=boxes, seed=1).proof
    seconds, peak = time.perf_counter() - start, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    assert proof
    certified = int(np.isfinite(proof.boxes).all(axis=(1, 2)).sum())
    return Measured(
        seconds, peak / 1e3, proof.examined, len(proof.boxes), certified, proof.is_complete
    )


def measure(name: str, cores: int, boxes: int | None = None) -> Measured:
    with ProcessPoolExecutor(1, get_context("fork")) as process:
        return process.submit(prove, name, cores, boxes).result()


def main() -> None:
    chosen, rows, peaks = scope(__doc__, seeds=1), [], []
    for name in chosen.problems(IBEX):
        one, two = None if name == LONG else measure(name, 1), measure(name, 2)
        state = "complete" if two.is_complete else f"{two.certified} certified"
        seconds = [f"{it.seconds:.3g}" if it else "" for it in (one, two)]
        rows.append([name, two.listed, state, f"{two.boxes:,}", *seconds, IBEX[name] or "over 20"])
        peaks.append(two.megabytes)
    table(
        ["", "listed", "proof", "boxes", "seconds, one core", "two cores", "IBEX, one core"], rows
    )

    nist.download()
    names = [name for name in chosen.problems(nist.MODELS) if len(nist.load(name).bounds) <= 3]
    fits = {name: measure(name, 2) for name in names}
    proved = [it.seconds for it in fits.values() if it.is_complete]
    rest = ", ".join(
        f"{name} ({it.seconds:.0f} s)" for name, it in fits.items() if not it.is_complete
    )
    peaks += [it.megabytes for it in fits.values()]
    summary: list[list[object]] = [
        ["NIST's fits with up to three variables that are proved", f"{len(proved)} of {len(fits)}"],
        ["seconds for the slowest of those", f"{max(proved, default=0):.3g}"],
        ["those that aren't", rest or "none"],
        ["most megabytes of any run here", f"{max(peaks):.0f}"],
    ]
    for name in chosen.problems([LONG]):
        slow, fast = (measure(name, cores, LONG_BUDGET).seconds for cores in (1, 2))
        title = f"speed over one core's, on {LONG_BUDGET:,} boxes of {name}"
        summary.append([title, f"{slow / fast:.2f} ({fast:.0f} s)"])
    table(["", "two cores"], summary)


if __name__ == "__main__":
    main()
