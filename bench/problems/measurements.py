"""Twelve fits as laboratories and observatories pose them, with simulated data.

A best fit is where `least_squares` goes from the truth, or from one of its copies: the terms in
another order, or an alias. The signals are strong enough that nothing else is lower.
"""

import itertools
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from harness import Array
from numpy import cos, exp, pi, sin
from scipy.integrate import odeint
from scipy.optimize import least_squares

import allmin

Model = Callable[[Array], Any]
TURN = allmin.Periodic(0, 2 * pi)
FAR = 1e6


class Problem(NamedTuple):
    model: Model
    variables: Sequence[Any]
    truths: Sequence[Any]
    """The first makes the data, and the others give the same."""
    noise: float

    def box(self) -> Array:
        return np.array(
            [it if isinstance(it, tuple) else (it.low, it.high) for it in self.variables], float
        )

    def residuals(self, seed: int = 0) -> Model:
        exact = self.model(np.array(self.truths[0], float))
        data = exact + np.random.default_rng(seed).normal(0, self.noise, len(exact))
        return lambda p: self.model(p) - data

    def fits(self) -> tuple[Array, float]:
        """The best ones, and their sum of squares."""
        options: dict[str, Any] = {"x_scale": "jac", "xtol": 1e-15, "ftol": 1e-15, "gtol": None}
        starts = np.array(self.truths, float)
        # No difference that is a share of a far epoch is short enough.
        is_far = np.abs(starts).max() > FAR
        options |= {"jac": "cs"} if is_far else {"jac": "3-point", "diff_step": 1e-6}
        ends = [least_squares(self.residuals(), x, **options) for x in starts]
        return np.array([end.x for end in ends]), 2 * min(end.cost for end in ends)


def orders(*terms: Sequence[float], rest: Sequence[float] = ()) -> list[list[float]]:
    return [[*itertools.chain(*order), *rest] for order in itertools.permutations(terms)]


def times(count: int, span: float) -> Array:
    return np.sort(np.random.default_rng(count).uniform(0, span, count))


def far_epoch() -> Problem:
    t = 2_458_000 + times(60, 1500)

    def orbit(p: Array) -> Any:
        return p[2] * cos(2 * pi * (t - p[1]) / p[0]) + p[3]

    box = [(3, 200), (2_458_700, 2_458_711), (0, 100), (-50, 50)]
    return Problem(orbit, box, [(11.862, 2_458_704, 23, -4)], 6)


def nightly() -> Problem:
    """Each within three hours of midnight, so aliases a cycle a day away are nearly as deep."""
    t = np.floor(times(70, 200)) + np.random.default_rng(1).uniform(-0.12, 0.12, 70)
    box = [(0.05, 4), TURN, (0, 2), (5, 15)]
    return Problem(
        lambda p: p[2] * sin(2 * pi * p[0] * t + p[1]) + p[3], box, [(1.731, 2, 0.3, 9.6)], 0.05
    )


def aliases() -> Problem:
    """Even samples can't tell f from 10 ± f or 20 ± f."""
    t = np.arange(64) / 10
    truths = [
        (k + s * 3.3, s * 1.2, -0.7) for k, s in [(0, 1), (10, -1), (10, 1), (20, -1), (20, 1)]
    ]

    def tone(p: Array) -> Any:
        return p[1] * sin(2 * pi * p[0] * t) + p[2] * cos(2 * pi * p[0] * t)

    return Problem(tone, [(0, 25), (-3, 3), (-3, 3)], truths, 0.2)


def tones(*terms: Sequence[float]) -> Problem:
    t = times(50 * len(terms), 100)
    box = [(0.02, 2), TURN, (0, 10)] * len(terms) + [(-5, 5)]
    return Problem(
        lambda p: sin(2 * pi * np.outer(t, p[:-1:3]) + p[1::3]) @ p[2::3] + p[-1],
        box,
        orders(*terms, rest=[0.5]),
        0.4,
    )


def ringdown() -> Problem:
    t = np.linspace(0, 2, 200)
    return Problem(
        lambda p: (
            (exp(-np.outer(t, p[1::4])) * cos(2 * pi * np.outer(t, p[::4]) + p[2::4])) @ p[3::4]
        ),
        [(1, 45), (0, 10), TURN, (0, 5)] * 2,
        orders((12.3, 1.5, 1, 2), (14.1, 3, 4, 1.2)),
        0.05,
    )


def peaks() -> Problem:
    t = np.linspace(400, 500, 150)
    return Problem(
        lambda p: (
            exp(-0.5 * ((t[:, None] - p[:9:3]) / p[1:9:3]) ** 2) @ p[2:9:3]
            + p[9]
            + p[10] * (t - 450)
        ),
        [(400, 500), (0.5, 15), (0, 200)] * 3 + [(0, 100), (-1, 1)],
        orders((441, 3, 80), (448, 4, 120), (457, 2.5, 35), rest=[20, -0.1]),
        1,
    )


def doublet() -> Problem:
    t = np.linspace(0, 100, 250)
    return Problem(
        lambda p: (
            (1 / (1 + ((t[:, None] - p[:4:2]) / p[4]) ** 2)) @ p[1:4:2] + p[5] * exp(-t / p[6])
        ),
        [(0, 100), (0, 50)] * 2 + [(0.2, 5), (0, 100), (5, 200)],
        orders((61, 9), (63, 5), rest=[0.8, 40, 35]),
        0.3,
    )


def decays(noise: float, *terms: Sequence[float]) -> Problem:
    t = np.geomspace(0.01, 50, 80)
    return Problem(
        lambda p: exp(-np.outer(t, p[:-1:2])) @ p[1::2] + p[-1],
        [allmin.Log(0.01, 100), (0, 10)] * len(terms) + [(-1, 1)],
        orders(*terms, rest=[0.1]),
        noise,
    )


def circuit() -> Problem:
    """A resistor in series with two pairs of a resistor and a capacitor."""
    w = np.geomspace(0.1, 1e6, 40)

    def impedance(p: Array) -> Any:
        z = p[4] + p[0] / (1 + 1j * w * p[0] * p[1]) + p[2] / (1 + 1j * w * p[2] * p[3])
        return np.concatenate([z.real, z.imag])

    box = [(0, 2000), allmin.Log(1e-9, 1e-2)] * 2 + [(0, 200)]
    return Problem(impedance, box, orders((150, 1e-6), (600, 4e-5), rest=[25]), 2)


def kinetics() -> Problem:
    """An enzyme makes a product that decays, and a detector sees that with a gain and an offset."""
    t = np.linspace(0, 30, 40)

    def signal(p: Array) -> Any:
        def rates(u: Array, _: float) -> Any:
            made = p[0] * u[0] / (p[1] + abs(u[0]))
            return -made, made - p[2] * u[1]

        return p[3] * odeint(rates, (10, 0), t, rtol=1e-9, atol=1e-9)[:, 1] + p[4]

    box = [(0.1, 5), (0.5, 20), (0.01, 2), (0, 10), (-1, 1)]
    return Problem(signal, box, [(1.2, 2, 0.25, 3, 0.2)], 0.03)


PROBLEMS = {
    "a period over Julian dates": far_epoch(),
    "a star that is seen only at night": nightly(),
    "five aliases of one tone": aliases(),
    "two tones": tones((0.31, 1, 3), (1.27, 4, 1.5)),
    "three tones, two of them close": tones((0.412, 2, 3), (0.425, 5, 2), (1.58, 3, 0.8)),
    "two damped modes": ringdown(),
    "three overlapping peaks on a slope": peaks(),
    "a doublet on a decaying background": doublet(),
    "two decays": decays(0.02, (0.3, 2), (1.5, 4)),
    "three decays": decays(0.01, (0.12, 1), (0.9, 3), (7, 2)),
    "an equivalent circuit": circuit(),
    "enzyme kinetics through an ODE": kinetics(),
}
