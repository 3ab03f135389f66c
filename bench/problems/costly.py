"""Small smooth functions that stand for costly simulators."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from harness import Array


class Costly(NamedTuple):
    f: Callable[[Array], Any]
    bounds: Sequence[tuple[float, float]]
    minima: Any


CENTRES = np.random.default_rng(2).uniform(0.15, 0.85, (3, 5))


def himmelblau(p: Array) -> Any:
    return (p[0] ** 2 + p[1] - 11) ** 2 + (p[0] + p[1] ** 2 - 7) ** 2


def branin(p: Array) -> Any:
    bend = p[1] - 5.1 / 4 / np.pi**2 * p[0] ** 2 + 5 / np.pi * p[0] - 6
    return bend**2 + 10 * (1 - 1 / 8 / np.pi) * np.cos(p[0]) + 10


def camel(p: Array) -> Any:
    x, y = p
    return (4 - 2.1 * x**2 + x**4 / 3) * x**2 + x * y + (4 * y**2 - 4) * y**2


def arm(angles: Array) -> Any:
    base, shoulder, elbow = angles
    tip = np.exp(1j * shoulder) + 0.8 * np.exp(1j * (shoulder + elbow))
    return abs(tip.real * np.exp(1j * base) - (0.9 + 0.6j)) ** 2 + (tip.imag - 0.5) ** 2


def dips(x: Array) -> Any:
    return np.prod(1 - np.exp(-5 * ((x - CENTRES) ** 2).sum(1)))


def pose(facing: int, bend: int) -> list[float]:
    reach = facing * (0.9 + 0.6j)
    elbow = bend * np.arccos((abs(reach) ** 2 + 0.5**2 - 1 - 0.8**2) / 1.6)
    shoulder = np.angle((facing * abs(reach) + 0.5j) / (1 + 0.8 * np.exp(1j * elbow)))
    return [float(np.angle(reach)), shoulder, elbow]


COSTLY = {
    "himmelblau": Costly(
        himmelblau,
        [(-6, 6)] * 2,
        [(3, 2), (3.584428, -1.848127), (-2.805118, 3.131313), (-3.779310, -3.283186)],
    ),
    "branin": Costly(
        branin, [(-5, 10), (0, 15)], [(-np.pi, 12.275), (np.pi, 2.275), (3 * np.pi, 2.475)]
    ),
    "camel": Costly(
        camel, [(-1.9, 1.9), (-1.1, 1.1)], [(0.089842, -0.712656), (-0.089842, 0.712656)]
    ),
    "arm": Costly(arm, [(-np.pi, np.pi)] * 3, [pose(a, b) for a in (1, -1) for b in (1, -1)]),
    "dips": Costly(dips, [(0, 1)] * 5, CENTRES),
}
