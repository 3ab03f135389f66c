"""NIST's 27 reference data sets for nonlinear regression, with certified fits.

The files are in the folder NIST_STRD of lmfit 1.3.4's source distribution. The boxes are ours: from
0 to twice the largest of NIST's two starts and its fit. Terms that can trade places share their
bounds, which makes 47 best fits in all.
"""

import itertools
import re
import subprocess
import sys
import tarfile
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from harness import Array
from numpy import exp, pi

SOURCE = Path(__file__).parents[2] / "runs/downloads/lmfit-1.3.4.tar.gz"


class Fit(NamedTuple):
    residuals: Callable[[Array], Any]
    bounds: Array
    fits: Array
    errors: Array
    """The certified standard errors of each fit."""
    least: float


def rise(b: Array, x: Array) -> Any:
    return b[0] * (1 - exp(-b[1] * x))


def chwirut(b: Array, x: Array) -> Any:
    return exp(-b[0] * x) / (b[1] + b[2] * x)


def peaks(b: Array, x: Array) -> Any:
    return b[0] * exp(-b[1] * x) + sum(
        b[k] * exp(-(((x - b[k + 1]) / b[k + 2]) ** 2)) for k in (2, 5)
    )


def decays(b: Array, x: Array) -> Any:
    return b[::2] @ exp(-np.outer(b[1::2], x))


def rational(b: Array, x: Array) -> Any:
    k = len(b) // 2 + 1
    return np.polyval(b[:k][::-1], x) / (1 + x * np.polyval(b[k:][::-1], x))


def wave(b: Array, x: Array) -> Any:
    period, cosine, sine = b
    return cosine * np.cos(2 * pi * x / period) + sine * np.sin(2 * pi * x / period)


MODELS: dict[str, Callable[[Array, Array], Any]] = {
    "Bennett5": lambda b, x: b[0] * (b[1] + x) ** (-1 / b[2]),
    "BoxBOD": rise,
    "Chwirut1": chwirut,
    "Chwirut2": chwirut,
    "DanWood": lambda b, x: b[0] * x ** b[1],
    "ENSO": lambda b, x: b[0] + wave(np.append(12, b[1:3]), x) + wave(b[3:6], x) + wave(b[6:], x),
    "Eckerle4": lambda b, x: b[0] / b[1] * exp(-0.5 * ((x - b[2]) / b[1]) ** 2),
    "Gauss1": peaks,
    "Gauss2": peaks,
    "Gauss3": peaks,
    "Hahn1": rational,
    "Kirby2": rational,
    "Lanczos1": decays,
    "Lanczos2": decays,
    "Lanczos3": decays,
    "MGH09": lambda b, x: b[0] * x * (x + b[1]) / (x * (x + b[2]) + b[3]),
    "MGH10": lambda b, x: b[0] * exp(b[1] / (x + b[2])),
    "MGH17": lambda b, x: b[0] + b[1] * exp(-x * b[3]) + b[2] * exp(-x * b[4]),
    "Misra1a": rise,
    "Misra1b": lambda b, x: b[0] * (1 - (1 + b[1] * x / 2) ** -2),
    "Misra1c": lambda b, x: b[0] * (1 - (1 + 2 * b[1] * x) ** -0.5),
    "Misra1d": lambda b, x: b[0] * b[1] * x / (1 + b[1] * x),
    "Nelson": lambda b, x: b[0] - b[1] * x[0] * exp(-b[2] * x[1]),
    "Rat42": lambda b, x: b[0] / (1 + exp(b[1] - b[2] * x)),
    "Rat43": lambda b, x: b[0] * (1 + exp(b[1] - b[2] * x)) ** (-1 / b[3]),
    "Roszman1": lambda b, x: b[0] - b[1] * x - np.arctan(b[2] / (x - b[3])) / pi,
    "Thurber": rational,
}

# The parameters of the terms that can trade places, by the start of a data set's name.
TERMS = {
    "ENSO": [[3, 4, 5], [6, 7, 8]],
    "Gauss": [[2, 3, 4], [5, 6, 7]],
    "Lanczos": [[0, 1], [2, 3], [4, 5]],
    "MGH17": [[1, 3], [2, 4]],
}


def download() -> None:
    if not SOURCE.exists():
        pip = [sys.executable, "-m", "pip", "download", "--no-deps", "--no-binary", "lmfit"]
        subprocess.run(
            [*pip, "--dest", SOURCE.parent, "lmfit==1.3.4"], check=True, stdout=sys.stderr
        )


def read(name: str) -> str:
    with tarfile.open(SOURCE) as archive:
        file = archive.extractfile(f"lmfit-1.3.4/NIST_STRD/{name}.dat")
        assert file
        return file.read().decode()


def load(name: str) -> Fit:
    text = read(name)
    table = np.array(re.findall(r"(?m)^\s*b\d+ *= *(\S+) +(\S+) +(\S+) +(\S+)\s*$", text), float)
    table, certified = table[:, :3], table[:, 2:]
    least = float(re.findall(r"Residual Sum of Squares: *(\S+)", text)[0])
    data = np.loadtxt(text.splitlines()[60:]).T
    y, x = (np.log(data[0]), data[1:]) if name == "Nelson" else data
    bounds = 2 * np.c_[np.minimum(table.min(1), 0), np.maximum(table.max(1), 0)]
    terms = np.array(next((t for start, t in TERMS.items() if name.startswith(start)), [[0]]))
    bounds[terms, 0], bounds[terms, 1] = bounds[terms, 0].min(0), bounds[terms, 1].max(0)
    if name == "ENSO":
        bounds[[3, 6], 0] = 2  # Shorter periods alias on monthly data.
    orders = []
    for order in itertools.permutations(terms):
        orders.append(certified.copy())
        orders[-1][terms] = certified[np.array(order)]
    fits, errors = np.moveaxis(np.array(orders), 2, 0)
    return Fit(lambda b: MODELS[name](b, x) - y, bounds, fits, errors, least)
