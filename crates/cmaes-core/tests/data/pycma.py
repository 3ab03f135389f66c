"""Writes pycma.json beside this file: what pycma (`pip install cma`) does with given samples."""

import json
from collections.abc import Callable
from pathlib import Path

import cma
import numpy as np

Function = Callable[[np.ndarray], float]

FUNCTIONS: dict[str, Function] = {
    "sphere": lambda x: float(x @ x),
    "ellipsoid": lambda x: float(10 ** np.linspace(0, 6, len(x)) @ x**2),
    "rosenbrock": lambda x: float(np.sum(100 * (x[1:] - x[:-1] ** 2) ** 2 + (x[:-1] - 1) ** 2)),
}


def trajectory(name: str, n: int, sigma: float, generations: int) -> dict[str, object]:
    """Feeds pycma the points m + sigma * sqrt(C) * z, and records its state after each tell."""
    rng = np.random.default_rng(n)
    es = cma.CMAEvolutionStrategy([3.0] * n, sigma, {"verbose": -9, "CMA_mirrors": 0, "seed": 1})
    es.sm.C, es.sm.D = np.eye(n), np.ones(n)  # pycma starts from a slightly perturbed identity
    steps = []
    for _ in range(generations):
        es.ask()
        d, b = np.linalg.eigh(es.sm.C)
        z = rng.standard_normal((es.popsize, n)).round(3)
        x = es.mean + es.sigma * z @ (b * np.sqrt(d)) @ b.T
        es.tell(list(x), [FUNCTIONS[name](p) for p in x], check_points=False)
        state = {"mean": es.mean.tolist(), "sigma": es.sigma, "c": es.sm.C.ravel().tolist()}
        steps.append({"z": z.ravel().tolist(), **state})
    return {"function": name, "n": n, "sigma": sigma, "generations": steps}


def median_evaluations(f: Function) -> float:
    """The median over 51 seeds of the evaluations to 1e-8 at n = 10."""
    counts = []
    for seed in range(1, 52):
        options = {"verbose": -9, "seed": seed, "ftarget": 1e-8}
        es = cma.CMAEvolutionStrategy([-1.0] * 10, 0.5, options).optimize(f)
        counts.append(es.countevals if es.best.f <= 1e-8 else np.inf)
    return float(np.median(counts))


if __name__ == "__main__":
    # The small first step of the second run switches h_sigma off for a while.
    runs = [("rosenbrock", 2, 1.0, 25), ("sphere", 5, 1e-3, 25), ("ellipsoid", 10, 1.0, 15)]
    reference = {
        "pycma": cma.__version__,
        "trajectories": [trajectory(*run) for run in runs],
        "median_evaluations": {name: median_evaluations(f) for name, f in FUNCTIONS.items()},
    }
    Path(__file__).with_suffix(".json").write_text(json.dumps(reference) + "\n")
