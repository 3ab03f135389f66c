"""The benchmark suites, for trying optimizers of your own."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ._native import Benchmark
from ._numbers import Array, count


class Score(NamedTuple):
    """A run's figures, by its suite's rules."""

    peak_ratio: float
    precision: float
    f1: float
    score: float
    """The mean of the peak ratio and F1."""


class Problem:
    """A benchmark problem, which `problem` makes. Call it with a point to get the value.

    An optimizer may know `bounds`, `budget` and `tolerance`. `optimum` and `minima` are the
    answer, for judging it afterwards.
    """

    def __init__(self, suite: str, id: int, instance: int, dim: int) -> None:
        self._key = (suite, count("id", id), count("instance", instance), count("dim", dim))
        self._native = Benchmark(*self._key)
        self.bounds: list[tuple[float, float]] = self._native.bounds
        self.budget: int = self._native.budget
        self.tolerance: float = self._native.tolerance
        self.optimum: float = self._native.optimum
        self.minima: Array = np.array(self._native.minima)

    def __call__(self, x: ArrayLike) -> float | Array:
        """The value at a point of shape (n,), or the values at points of shape (m, n)."""
        points = np.atleast_1d(np.asarray(x, dtype=float))
        if points.ndim == 1:
            return self._native.value(points)
        return np.array([self._native.value(point) for point in self._rows(points)])

    def score(self, points: ArrayLike) -> Score:
        """Score the points, of shape (k, n), that an optimizer reports as the global minima."""
        return Score(*self._native.score(self._rows(points)))

    def _rows(self, points: ArrayLike) -> Array:
        rows, dim = np.atleast_2d(np.asarray(points, dtype=float)), len(self.bounds)
        if rows.size and rows.shape[1:] != (dim,):
            raise ValueError(f"expected points of shape (k, {dim}), but got {rows.shape}")
        return rows.reshape(-1, dim)

    def __reduce__(self) -> tuple[type["Problem"], tuple[str, int, int, int]]:
        return Problem, self._key

    def __repr__(self) -> str:
        return "allmin.problem({!r}, {}, instance={}, dim={})".format(*self._key)


def problem(suite: str, id: int, instance: int = 1, dim: int = 2) -> Problem:
    """The official problem of "gecco2024" or "cec2026" with this id (1-16), instance (1-15)
    and dimension (2-50)."""
    return Problem(suite, id, instance, dim)
