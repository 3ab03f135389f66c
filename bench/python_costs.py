"""What the Python package adds to a call, and what workers gain."""

import time
from collections.abc import Callable
from typing import Any

import numpy as np

import allmin

BOX = [(-6, 6)] * 2
CALLS = 200_000


def himmelblau(p: Any) -> Any:
    x, y = p.tolist()
    return (x * x + y - 11) ** 2 + (x + y * y - 7) ** 2


def sleepy(p: Any) -> Any:
    time.sleep(0.01)
    return himmelblau(p)


def seconds(work: Callable[[], object], rounds: int) -> float:
    def once() -> float:
        start = time.perf_counter()
        work()
        return time.perf_counter() - start

    return min(once() for _ in range(rounds))


def main() -> None:
    points = list(np.random.default_rng(1).uniform(-6, 6, (CALLS, 2)))
    alone = seconds(lambda: list(map(himmelblau, points)), 5)
    searched = seconds(lambda: allmin.find_minima(himmelblau, BOX, CALLS, seed=1), 5)
    one = seconds(lambda: allmin.find_minima(sleepy, BOX, 400, seed=1, batch=8), 1)
    eight = seconds(lambda: allmin.find_minima(sleepy, BOX, 400, seed=1, workers=8), 1)
    print("| from Python | |\n|---|--:|")
    print(f"| µs added to a call, the search included | {(searched - alone) / CALLS * 1e6:.2f} |")
    print(f"| speed of 8 workers over 1, at 10 ms a call | {one / eight:.1f} |")


if __name__ == "__main__":
    main()
