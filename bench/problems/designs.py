"""Constrained and mixed problems with known answers.

Inequalities hold when they are at most 0. `integers` lists the whole-number variables. The g
problems are from the CEC 2006 report (Liang et al.), the spring and the vessel from the engineering
design literature (Arora; Sandgren), and `cmmp` is in the manner of Deb and Saha (2012).
"""

import itertools
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from harness import Array


class Design(NamedTuple):
    value: Callable[[Array], Any]
    bounds: Sequence[tuple[float, float]]
    minima: int
    least: float
    inequalities: Callable[[Array], Any] | None = None
    equalities: Callable[[Array], Any] | None = None
    integers: Sequence[int] = ()


CIRCULANT = np.array([np.roll(np.arange(1.0, 6) ** 2, j) for j in range(5)])


def cmmp(x: Array) -> Any:
    return 25 - CIRCULANT @ x**2


def packing(x: Array) -> Any:
    """Points in a square must be at least x[-1] apart."""
    *places, gap = x.tolist()
    pairs = itertools.combinations(zip(places[::2], places[1::2], strict=True), 2)
    return np.array([gap**2 - (a - c) ** 2 - (b - d) ** 2 for (a, b), (c, d) in pairs])


def spring(x: Array) -> Any:
    d, coil, turns = x
    shear = (4 * coil**2 - d * coil) / (12566 * (coil * d**3 - d**4)) + 1 / (5108 * d**2)
    return np.array(
        [
            1 - coil**3 * turns / (71785 * d**4),
            shear - 1,
            1 - 140.45 * d / (coil**2 * turns),
            (coil + d) / 1.5 - 1,
        ]
    )


def vessel_cost(x: Array) -> Any:
    shell, head, r, length = x[0] / 16, x[1] / 16, x[2], x[3]
    return (
        0.6224 * shell * r * length
        + 1.7781 * head * r**2
        + 3.1661 * shell**2 * length
        + 19.84 * shell**2 * r
    )


def vessel(x: Array) -> Any:
    r, length = x[2:]
    return np.array(
        [
            0.0193 * r - x[0] / 16,
            0.00954 * r - x[1] / 16,
            1296000 - np.pi * r**2 * length - 4 / 3 * np.pi * r**3,
        ]
    )


def queens(x: Array) -> Any:
    pairs = itertools.combinations(enumerate(x.tolist()), 2)
    return float(sum(abs(a - b) in (0, j - i) for (i, a), (j, b) in pairs))


CHAIN = 2 * np.eye(10) - np.eye(10, k=1) - np.eye(10, k=-1)

CONSTRAINED = {
    "disc": Design(lambda x: x[0] * x[1], [(-2, 2)] * 2, 2, -0.5, lambda x: x @ x - 1),
    "ball": Design(lambda x: -(x**4).sum(), [(-2, 2)] * 5, 10, -1, lambda x: x @ x - 1),
    "eigenvector": Design(
        lambda x: x @ CHAIN @ x,
        [(-1, 1)] * 10,
        2,
        2 - 2 * np.cos(np.pi / 11),
        equalities=lambda x: x @ x - 1,
    ),
    "mixture": Design(lambda x: -(x @ x), [(0, 1)] * 6, 6, -1, equalities=lambda x: x.sum() - 1),
    "cmmp": Design(lambda x: x @ x, [(-6, 6)] * 5, 32, 25 / 11, cmmp),
    "g06": Design(
        lambda x: (x[0] - 10) ** 3 + (x[1] - 20) ** 3,
        [(13, 100), (0, 100)],
        1,
        -6961.81387558,
        lambda x: np.array(
            [100 - (x[0] - 5) ** 2 - (x[1] - 5) ** 2, (x[0] - 6) ** 2 + (x[1] - 5) ** 2 - 82.81]
        ),
    ),
    "g11": Design(
        lambda x: x[0] ** 2 + (x[1] - 1) ** 2,
        [(-1, 1)] * 2,
        2,
        0.75,
        equalities=lambda x: x[1] - x[0] ** 2,
    ),
    "g13": Design(
        lambda x: np.exp(x.prod()),
        [(-2.3, 2.3)] * 2 + [(-3.2, 3.2)] * 3,
        4,
        0.0539498478,
        equalities=lambda x: np.array(
            [x @ x - 10, x[1] * x[2] - 5 * x[3] * x[4], x[0] ** 3 + x[1] ** 3 + 1]
        ),
    ),
    "packing": Design(lambda x: -x[-1], [(0, 1)] * 6 + [(0, 2)], 24, 2**0.5 - 6**0.5, packing),
    "spring": Design(
        lambda x: (x[2] + 2) * x[1] * x[0] ** 2,
        [(0.05, 2), (0.25, 1.3), (2, 15)],
        1,
        0.0126652328,
        spring,
    ),
}

MIXED = {
    "lattice circle": Design(lambda x: (x @ x - 25) ** 2, [(-6, 6)] * 2, 12, 0, integers=[0, 1]),
    "half and half": Design(
        lambda x: (x[0] ** 2 - 4) ** 2 + (x[1] ** 2 - x[0] ** 2) ** 2,
        [(-6, 6), (-5, 5)],
        4,
        0,
        integers=[0],
    ),
    "tie": Design(
        lambda x: (x[0] - 2.5) ** 2 + (x[1] - x[0] / 10) ** 2,
        [(0, 9), (0, 1)],
        2,
        0.25,
        integers=[0],
    ),
    "six queens": Design(queens, [(0, 5)] * 6, 4, 0, integers=range(6)),
    "gear train": Design(
        lambda x: (1 / 6.931 - x[0] * x[1] / (x[2] * x[3])) ** 2,
        [(12, 60)] * 4,
        4,
        2.70085715e-12,
        integers=range(4),
    ),
    "vessel": Design(
        vessel_cost, [(1, 99)] * 2 + [(10, 200)] * 2, 1, 6059.71433505, vessel, integers=[0, 1]
    ),
}
