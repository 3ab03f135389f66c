"""What users would otherwise pick. Each runs until the comparison ends it."""

import itertools
import random
from collections.abc import Callable
from types import SimpleNamespace

import cma
import numpy as np
import pynmmso
import scipy.optimize
from modcma import c_maes
from numpy.typing import NDArray

import allmin

Array = NDArray[np.float64]
Function = Callable[[Array], float]


def ours(f: Function, box: Array, budget: int, seed: int, tolerance: float) -> None:
    allmin.find_minima(f, box, budget, seed=seed, tolerance=tolerance)


def shgo(f: Function, box: Array, budget: int, seed: int, tolerance: float) -> None:
    """It has no budget of its own, so it runs again and again with twice the samples."""
    for doublings in itertools.count():
        scipy.optimize.shgo(f, box.tolist(), n=128 << doublings, sampling_method="sobol")


def multistart(f: Function, box: Array, budget: int, seed: int, tolerance: float) -> None:
    """By default it stops on a relative change, too early where the minimum is far from 0."""
    rng = np.random.default_rng(seed)
    while True:
        start = rng.uniform(*box.T)
        scipy.optimize.minimize(f, start, method="L-BFGS-B", bounds=box, options={"ftol": 1e-12})


def pycma(f: Function, box: Array, budget: int, seed: int, tolerance: float) -> None:
    """Restarts from uniform points, at the default population: a growing one finds fewer minima."""
    rng, (low, high) = np.random.default_rng(seed), box.T
    options = {"bounds": [0, 1], "tolfun": tolerance / 10, "seed": seed, "verbose": -9}
    cma.fmin2(
        lambda u: f(low + u * (high - low)),
        lambda: rng.random(len(box)),
        0.1,
        options,
        restarts=budget,
        incpopsize=1,
    )


def modcma(f: Function, box: Array, budget: int, seed: int, tolerance: float) -> None:
    """Its repelling restarts expect the box [-5, 5], so the problem is mapped there."""
    c_maes.utils.set_seed(seed)
    modules, (low, high), ends = c_maes.parameters.Modules(), box.T, np.full(len(box), 5.0)
    modules.repelling_restart = modules.elitist = True
    modules.restart_strategy = c_maes.options.RestartStrategy.RESTART
    modules.center_placement = c_maes.options.CenterPlacement.UNIFORM
    modules.bound_correction = c_maes.options.CorrectionMethod.SATURATE
    settings = c_maes.Settings(len(box), modules, budget=budget, sigma0=1.0, lb=-ends, ub=ends)
    c_maes.ModularCMAES(c_maes.Parameters(settings)).run(
        lambda x: f(low + (x + 5) / 10 * (high - low))
    )


def nmmso(f: Function, box: Array, budget: int, seed: int, tolerance: float) -> None:
    """It draws from the global generators, and samples from sets, which Python no longer allows."""
    np.random.seed(seed)  # noqa: NPY002
    random.seed(seed)
    sample = random.sample
    random.sample = lambda items, k: sample(list(items), k)  # type: ignore[assignment, misc]
    problem = SimpleNamespace(fitness=lambda x: -f(x), get_bounds=lambda: box.T.tolist())
    pynmmso.Nmmso(problem).run(budget)


RIVALS = {
    "**allmin**": ours,
    "SciPy's shgo": shgo,
    "multi-start L-BFGS-B": multistart,
    "pycma, restarts": pycma,
    "modcma, repelling": modcma,
    "pynmmso": nmmso,
}
