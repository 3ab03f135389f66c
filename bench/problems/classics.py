"""Well-known functions, with the number of their global minima and the least value."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from harness import Array

from .costly import COSTLY


class Classic(NamedTuple):
    f: Callable[[Array], Any]
    bounds: Sequence[tuple[float, float]]
    minima: int
    least: float


TERMS = np.arange(1, 6)


def shubert(x: Array) -> Any:
    return (np.cos(np.outer(x, TERMS + 1) + TERMS) @ TERMS).prod()


def vincent(x: Array) -> Any:
    return -np.sin(10 * np.log(x)).mean()


def holder_table(x: Array) -> Any:
    return -abs(np.sin(x[0]) * np.cos(x[1]) * np.exp(abs(1 - np.hypot(*x) / np.pi)))


def rastrigin(x: Array) -> Any:
    return (x * x + 10 - 10 * np.cos(2 * np.pi * x)).sum()


def egg_crate(x: Array) -> Any:
    return (10 + 9 * np.cos(2 * np.pi * x * [3, 4])).sum()


CLASSICS = {
    name: Classic(f, bounds, len(minima), f(np.array(minima[0])))
    for name, (f, bounds, minima) in COSTLY.items()
} | {
    "shubert": Classic(shubert, [(-10, 10)] * 2, 18, -186.7309088),
    "vincent": Classic(vincent, [(0.25, 10)] * 2, 36, -1),
    "holder table": Classic(holder_table, [(-10, 10)] * 2, 4, -19.2085026),
    "rastrigin": Classic(rastrigin, [(-4, 6)] * 3, 1, 0),
    "egg crate": Classic(egg_crate, [(0, 1)] * 2, 12, 2),
    "double wells": Classic(lambda x: ((x * x - 1) ** 2).sum(), [(-2, 2)] * 5, 32, 0),
}
