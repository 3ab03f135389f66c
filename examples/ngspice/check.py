"""Solves problem.toml with ngspice, and checks the designs against the algebra.

It needs `ngspice` and `allmin` on the path. Any arguments go to `allmin solve`.
"""

import json
import subprocess
import sys
from math import pi
from pathlib import Path

import numpy as np
from numpy.polynomial import Polynomial
from numpy.typing import NDArray

SOURCE, LOAD, CORNER = 50.0, 100.0, 2 * pi * 1e6


def by_algebra() -> NDArray[np.float64]:
    """Each (c1, l, c2) whose transfer function has the denominator 1 + 2s + 2s² + s³.

    In units where the source and the corner are 1 and the load is r, the ladder's denominator is
    (1 + r) + (l + r·c1 + r·c2)·s + l·(c1 + r·c2)·s² + r·l·c1·c2·s³. The terms in s and s² give
    l·c1 and l·c2 as polynomials in l, and the term in s³ is then a quartic.
    """
    r, coil = LOAD / SOURCE, Polynomial([0, 1])
    both = coil * (2 * (1 + r) - coil) / r
    second = (2 * (1 + r) - both) / (r - 1)
    first = both - second
    roots = (r * first * second - (1 + r) * coil).roots()
    coils = roots[abs(roots.imag) < 1e-9].real
    designs = np.column_stack([first(coils) / coils, coils, second(coils) / coils])
    units = np.array([1e9 / SOURCE, 1e6 * SOURCE, 1e9 / SOURCE]) / CORNER
    return np.asarray(designs[(designs > 0).all(axis=1)] * units)


def by_search(flags: list[str]) -> NDArray[np.float64]:
    command = ["allmin", "solve", str(Path(__file__).with_name("problem.toml")), "--json", *flags]
    result = json.loads(subprocess.check_output(command))
    return np.array([minimum["x"] for minimum in result["minima"]])


if __name__ == "__main__":
    found, exact = (rows[rows[:, 1].argsort()] for rows in (by_search(sys.argv[1:]), by_algebra()))
    print(f"c1 (nF), l (µH) and c2 (nF) by search:\n{found}\nand by algebra:\n{exact}")
    np.testing.assert_allclose(found, exact, rtol=1e-4)
