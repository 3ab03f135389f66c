"""Polynomial systems whose real roots have all been counted.

The counts are those of PHCpack's demo database (J. Verschelde), apart from the power flow's, which
is from many starts. Each box holds all the real roots. The budget is 10,000 for each variable.
"""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from harness import Array


class System(NamedTuple):
    residuals: Callable[[Array], Any]
    bounds: Sequence[tuple[float, float]]
    roots: int


BASE = np.array(
    [
        [1.107915, 0, 0],
        [0.549094, 0.756063, 0],
        [0.735077, -0.223935, 0.525991],
        [0.514188, -0.526063, -0.368418],
        [0.590473, 0.094733, -0.205018],
    ]
)
TOP = np.array(
    [
        [0.542805, 0, 0],
        [0.956919, -0.528915, 0],
        [0.665885, -0.353482, 1.402538],
        [0.478359, 1.158742, 0.107672],
        [-0.137087, -0.235121, 0.353913],
    ]
)
LEGS = np.array([0.645275, 1.086284, 1.503439, 1.281933, 0.771071])


def stewart(x: Array) -> Any:
    """The poses of Dietmaier's Stewart platform (1998)."""
    n, u, v = x.reshape(3, 3)
    w = u[[1, 2, 0]] * v[[2, 0, 1]] - u[[2, 0, 1]] * v[[1, 2, 0]]
    legs = TOP @ [u, v, w] + n - BASE
    return np.array([n @ n - 1, u @ u - 1, v @ v - 1, u @ v, *((legs**2).sum(1) - LEGS**2)])


def katsura(x: Array) -> Any:
    both = np.concatenate([x[:0:-1], x])
    products = np.correlate(both, both, "full")[len(both) - 1 :][: len(x) - 1]
    return np.append(products - x[:-1], both.sum() - 1)


def cyclic(x: Array) -> Any:
    twice, term, rows = np.tile(x, 2), x, []
    for k in range(1, len(x)):
        rows.append(term.sum())
        term = term * twice[k : k + len(x)]
    return np.array([*rows, term[0] - 1])


def economy(x: Array) -> Any:
    y, t = x[:-1], x[-1]
    return np.array([(y[k - 1] + y[:-k] @ y[k:]) * t - k for k in range(1, len(x))] + [y.sum() + 1])


def combustion(x: Array) -> Any:
    """Propane in air (Meintjes and Morgan, 1990)."""
    a, b, c, d, z = x
    bc, bd, bb, b1 = 5.4518e-4 * b * c, 3.4074e-5 * b * d, 9.615e-7 * b * b, 4.4975e-7 * b
    return np.array(
        [
            a * b + a - 3 * z,
            2 * a * b + a + 2 * bb + b * c * c + bc + bd + b1 - 10 * z,
            2 * b * c * c + bc + 0.386 * c * c + 4.1062e-4 * c - 8 * z,
            bd + 2 * d * d - 40 * z,
            a * b + a + bb + b * c * c + bc + bd + b1 + 0.193 * c * c + 4.1062e-4 * c + d * d - 1,
        ]
    )


def reimer(x: Array) -> Any:
    return np.array(
        [2 * (np.sum(x[::2] ** k) - np.sum(x[1::2] ** k)) - 1 for k in range(2, len(x) + 2)]
    )


ADMITTANCE = np.zeros((5, 5), complex)
for i, j, resistance, charging in [
    (0, 1, 0.02, 0.03),
    (0, 2, 0.08, 0.025),
    (1, 2, 0.06, 0.02),
    (1, 3, 0.06, 0.02),
    (1, 4, 0.04, 0.015),
    (2, 3, 0.01, 0.01),
    (3, 4, 0.08, 0.025),
]:
    ADMITTANCE[[i, j], [i, j]] += 1 / (resistance * (1 + 3j)) + 1j * charging
    ADMITTANCE[[i, j], [j, i]] -= 1 / (resistance * (1 + 3j))


def power_flow(x: Array) -> Any:
    """The voltages of a grid of five buses."""
    volts = np.append(1.06, x[:4] + 1j * x[4:])
    power = volts * (ADMITTANCE @ volts).conj()
    return np.array(
        [
            *(power.real[1:] + [-0.2, 0.45, 0.4, 0.6]),
            x[0] ** 2 + x[4] ** 2 - 1,
            *(power.imag[2:] + [0.15, 0.05, 0.1]),
        ]
    )


SYSTEMS = {
    "stewart": System(stewart, [(-1, 1)] * 9, 40),
    "katsura": System(katsura, [(0, 1.1)] + [(-0.5, 0.5)] * 10, 216),
    "cyclic": System(cyclic, [(-5, 5)] * 6, 24),
    "economy": System(economy, [(-10, 10)] * 7 + [(-60, 60)], 8),
    "combustion": System(combustion, [(0, 1), (0, 100), (-1, 1), (-1, 1), (0, 1)], 4),
    "reimer": System(reimer, [(-1, 1)] * 5, 24),
    "power flow": System(power_flow, [(-1.2, 1.2)] * 8, 10),
}
