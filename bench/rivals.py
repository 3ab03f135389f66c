"""What users would otherwise pick. Each starts again and again, until the comparison ends it."""

import itertools
import random
from collections.abc import Iterator
from types import SimpleNamespace
from typing import Any

import cma
import numpy as np
import pynmmso
import scipy.optimize
from harness import Array, Task
from modcma import c_maes

import allmin

QUIET = {"verbose": -9}
TUNED: dict[str, Any] = {"ftol": 1e-12, "xtol": 1e-12, "gtol": None, "max_nfev": 1000}


def starts(task: Task) -> Iterator[Array]:
    """Uniform points."""
    rng = np.random.default_rng(task.seed)
    while True:
        yield rng.uniform(task.box[:, 0], task.box[:, 1])


def in_unit_box(task: Task) -> Task:
    low, high = task.box.T
    unit = np.tile([0.0, 1.0], (len(low), 1))
    return task._replace(f=lambda u: task.f(low + u * (high - low)), box=unit)


def in_logs(task: Task, is_log: Any) -> Task:
    """With the logarithms of some variables in their place."""
    box = np.log(task.box, where=is_log[:, None], out=task.box.copy())
    return task._replace(f=lambda x: task.f(np.exp(x, where=is_log, out=x.copy())), box=box)


def ours(task: Task) -> None:
    allmin.find_minima(task.f, task.box, task.budget, seed=task.seed, tolerance=task.tolerance)


def shgo(task: Task, samples: int = 128) -> None:
    """It has no budget of its own, so each run has twice the samples of the last."""
    for times in itertools.count():
        scipy.optimize.shgo(task.f, task.box.tolist(), n=samples << times, sampling_method="sobol")


def lbfgsb(task: Task) -> None:
    """By default it stops on a relative change, too early where the minimum is far from 0."""
    for x in starts(task):
        options = {"ftol": 1e-12}
        scipy.optimize.minimize(task.f, x, method="L-BFGS-B", bounds=task.box, options=options)


def cobyqa(task: Task) -> None:
    task, options = in_unit_box(task), {"initial_tr_radius": 0.1, "final_tr_radius": 1e-4}
    for x in starts(task):
        scipy.optimize.minimize(task.f, x, method="COBYQA", bounds=task.box, options=options)


def slsqp(task: Task) -> None:
    """The function gives an `allmin.Evaluation`. A point that is asked for again is free."""
    seen: dict[bytes, Any] = {}

    def at(x: Array) -> Any:
        if (key := x.tobytes()) not in seen:
            seen[key] = task.f(x)
        return seen[key]

    constraints = [
        {"type": "ineq", "fun": lambda x: -np.ravel(at(x).inequalities)},
        {"type": "eq", "fun": lambda x: np.ravel(at(x).equalities)},
    ]
    for start in starts(task):
        seen.clear()
        options = {"bounds": task.box, "constraints": constraints, "options": {"ftol": 1e-10}}
        scipy.optimize.minimize(lambda x: at(x).value, start, method="SLSQP", **options)


def hybr(task: Task) -> None:
    """Powell's hybrid method. It takes no bounds, and leaves the box."""
    for x in starts(task):
        scipy.optimize.root(task.f, x, method="hybr")


def least_squares(task: Task, **options: Any) -> None:
    for x in starts(task):
        try:
            scipy.optimize.least_squares(task.f, x, bounds=task.box.T, **options)
        except ValueError:  # The residuals or their differences aren't finite.
            continue


def tuned_least_squares(task: Task) -> None:
    least_squares(in_unit_box(task), **TUNED)


def evolved_least_squares(task: Task) -> None:
    """Differential evolution on the sum of squares, with the tuned `least_squares` to finish."""
    task, rng = in_unit_box(task), np.random.default_rng(task.seed)
    while True:
        end = scipy.optimize.differential_evolution(
            lambda x: np.sum(task.f(x) ** 2), task.box, polish=False, rng=rng
        )
        scipy.optimize.least_squares(task.f, end.x, bounds=task.box.T, **TUNED)


def pycma(task: Task) -> None:
    """At the default population: a growing one finds fewer minima."""
    task, tolfun = in_unit_box(task), (task.tolerance or 0) / 10
    options = QUIET | {"bounds": [0, 1], "tolfun": tolfun, "seed": task.seed}
    points = starts(task)
    cma.fmin2(task.f, lambda: next(points), 0.1, options, restarts=task.budget, incpopsize=1)


def pycma_surrogate(task: Task) -> None:
    """lq-CMA-ES, which stops at steps of the size at which COBYQA does."""
    task = in_unit_box(task)
    for number, x in enumerate(starts(task)):
        options = QUIET | {"bounds": [0, 1], "tolx": 1e-4, "seed": 1000 * task.seed + number}
        cma.fmin_lq_surr2(task.f, x, 0.1, options)


def modcma(task: Task) -> None:
    """Its repelling restarts expect the box [-5, 5], so the problem is mapped there."""
    c_maes.utils.set_seed(task.seed)
    (low, high), dim = task.box.T, len(task.box)
    modules, ends = c_maes.parameters.Modules(), np.full(dim, 5.0)
    modules.repelling_restart = modules.elitist = True
    modules.restart_strategy = c_maes.options.RestartStrategy.RESTART
    modules.center_placement = c_maes.options.CenterPlacement.UNIFORM
    modules.bound_correction = c_maes.options.CorrectionMethod.SATURATE
    settings = c_maes.Settings(dim, modules, budget=task.budget, sigma0=1.0, lb=-ends, ub=ends)
    c_maes.ModularCMAES(c_maes.Parameters(settings)).run(
        lambda x: task.f(low + (x + 5) / 10 * (high - low))
    )


def nmmso(task: Task) -> None:
    """It draws from the global generators, and samples from sets, which Python no longer allows."""
    np.random.seed(task.seed)  # noqa: NPY002
    random.seed(task.seed)
    sample = random.sample
    random.sample = lambda items, k: sample(list(items), k)  # type: ignore[assignment, misc]
    problem = SimpleNamespace(fitness=lambda x: -task.f(x), get_bounds=lambda: task.box.T.tolist())
    pynmmso.Nmmso(problem).run(task.budget)
