"""Ten more costly functions, on which nothing in the search was tuned.

None is ever negative, and each is built so that all its zeros can be written down.
"""

from typing import Any

import numpy as np
from harness import Array

from .costly import Costly


def mirror(dim: int) -> Array:
    """A Householder reflection, which mixes all the variables and is its own inverse."""
    normal = np.sqrt(np.arange(1.0, dim + 1))
    return np.asarray(np.eye(dim) - 2 * np.outer(normal, normal) / (normal @ normal))


MIRRORS = {dim: mirror(dim) for dim in (2, 8, 10)}
BEACONS = np.array([[0.0, 0, 1], [4, 0.5, 1], [1, 3, 1]])
RECEIVERS = np.array([[2.2, 1.1, 2.6], [2.2, 1.1, -0.6]])
TRAPS = np.array([[0.2, 0.3, 0.7, 0.4], [0.75, 0.6, 0.25, 0.3], [0.45, 0.8, 0.6, 0.85]])
STIFFNESS = np.array([[9, 2, 5, 3], [3, 8, 2, 6], [4, 4, 10, 2]])
CHANNELS = np.linspace(0, 10, 41)
PEAKS = np.array([1.0, 3.5, 1.6, 6.2])


def bent_wells(x: Array) -> Any:
    u, v = MIRRORS[2] @ x
    return (u * u - 1) ** 2 + 3 * (v - u * u / 2) ** 2


def cube_roots(x: Array) -> Any:
    return np.log1p(abs(complex(*x) ** 3 - 2j) ** 2)


def resonances(x: Array) -> Any:
    return (np.sin(1.5 * x[0]) - 0.5) ** 2 + (x[1] - np.exp(-x[0] / 3)) ** 2


def trilateration(x: Array) -> Any:
    here, there = (np.linalg.norm(BEACONS - place, axis=1) for place in (x, RECEIVERS[0]))
    return np.sum((here - there) ** 2)


def decoys(x: Array) -> Any:
    """Two of its eight wells are global."""
    return np.sum((x**2 - 1) ** 2) + 0.1 * (x[1] - 1) ** 2 + 0.15 * (x[2] + 1) ** 2


def traps(x: Array) -> Any:
    squares = (STIFFNESS * (x - TRAPS) ** 2).sum(axis=1)
    return np.prod(squares / (0.5 + squares))


def spectrum(p: Array) -> Any:
    return p[::2] @ np.exp(-((CHANNELS - p[1::2, np.newaxis]) ** 2) / 3)


def two_peaks(x: Array) -> Any:
    return np.sum((spectrum(x) - spectrum(PEAKS)) ** 2)


def chain(x: Array) -> Any:
    return (x[0] ** 2 - 1) ** 2 + 2 * np.sum((x[1:] - np.sin(x[:-1]) - 0.2) ** 2)


def links(first: float) -> list[float]:
    x = [first]
    while len(x) < 6:
        x.append(np.sin(x[-1]) + 0.2)
    return x


def funnel(x: Array) -> Any:
    return np.sum(np.log(np.cosh(np.geomspace(0.5, 3, 8) * (MIRRORS[8] @ (x - 0.7)))))


def buckling(x: Array) -> Any:
    u = MIRRORS[10] @ x
    return (u[0] ** 2 - 1) ** 2 + np.arange(1, 10) @ (u[1:] - 0.2 * u[0] ** 2) ** 2


CUBE_ROOTS = np.roots([1, 0, 0, -2j])
RESONANCES = np.array([1, 5, 13, 17]) * np.pi / 9

UNTUNED = {
    "bent wells": Costly(bent_wells, [(-2, 2.5)] * 2, [[1, 0.5], [-1, 0.5]] @ MIRRORS[2]),
    "cube roots": Costly(cube_roots, [(-2, 1.7)] * 2, np.c_[CUBE_ROOTS.real, CUBE_ROOTS.imag]),
    "resonances": Costly(
        resonances, [(0, 6.5), (-1, 2)], np.c_[RESONANCES, np.exp(-RESONANCES / 3)]
    ),
    "trilateration": Costly(trilateration, [(-2, 5)] * 3, RECEIVERS),
    "decoys": Costly(decoys, [(-1.6, 1.9)] * 3, [(1, 1, -1), (-1, 1, -1)]),
    "traps": Costly(traps, [(0, 1)] * 4, TRAPS),
    "two peaks": Costly(two_peaks, [(0.2, 3), (1, 9)] * 2, [PEAKS, np.roll(PEAKS, 2)]),
    "chain": Costly(chain, [(-2, 2)] * 6, [links(1), links(-1)]),
    "funnel": Costly(funnel, [(-2, 2)] * 8, [[0.7] * 8]),
    "buckling": Costly(buckling, [(-2, 2)] * 10, [[u] + [0.2] * 9 for u in (1, -1)] @ MIRRORS[10]),
}
