"""Runs allmin and its rivals on the examples and on gecco2024, with equal budgets.

One filter serves them all, whatever they would report. A minimum counts once, at the first
evaluation that is nearer to it than to any other and within the tolerance of the optimum.
"""

import multiprocessing
import os
import runpy
import statistics
import warnings
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from rivals import RIVALS, Array

import allmin

EXAMPLES = ["nonlinear_system", "robot_arm", "drug_model"]
EXAMPLE_SEEDS = range(1, 12)
DIMENSIONS = [2, 5, 10]
TOLERANCE = 1e-5
SECONDS = 15


class Task(NamedTuple):
    f: Any
    box: Array
    budget: int
    minima: Array
    optimum: float
    seed: int


class Run(NamedTuple):
    share: float
    cost: float
    """The evaluations until the last minimum was found, or infinity."""
    granted: float
    """The share of its budget that it got through, or 1 if it needed no more."""


def work(rival: str, task: Task, found_at: Any, calls: Any) -> None:
    def f(x: Array) -> float:
        calls.value += 1
        value = float(task.f(x))
        if value <= task.optimum + TOLERANCE:
            nearest = int(np.argmin(np.sum((task.minima - x) ** 2, axis=1)))
            if not found_at[nearest]:
                found_at[nearest] = calls.value
                if all(found_at):
                    os._exit(0)
        if calls.value == task.budget:
            os._exit(0)
        return value

    warnings.simplefilter("ignore")
    RIVALS[rival](f, task.box, task.budget, task.seed, TOLERANCE)


def run(rival: str, task: Task) -> Run:
    """In a process of its own, as some rivals can spend minutes between two calls."""
    context = multiprocessing.get_context("fork")
    found_at, calls = context.RawArray("q", len(task.minima)), context.RawValue("q")
    process = context.Process(target=work, args=(rival, task, found_at, calls))
    process.start()
    process.join(SECONDS)
    process.kill()
    process.join()
    if all(found_at):
        return Run(1, max(found_at), 1)
    return Run(float(np.mean(np.array(found_at) > 0)), np.inf, calls.value / task.budget)


def columns() -> dict[str, list[Task]]:
    tasks = {}
    for name in EXAMPLES:
        example = runpy.run_path(str(Path(__file__).parents[1] / "examples" / f"{name}.py"))
        f, box, answer = example["misfit"], np.array(example["BOUNDS"]), example["ANSWER"]
        tasks[name.replace("_", " ")] = [Task(f, box, 20_000, answer, 0, s) for s in EXAMPLE_SEEDS]
    for dim in DIMENSIONS:
        problems = [allmin.problem("gecco2024", number, 6, dim) for number in range(1, 17)]
        tasks[f"D = {dim}"] = [
            Task(p, np.array(p.bounds), p.budget, p.minima, p.optimum, 1) for p in problems
        ]
    return tasks


def share(runs: list[Run]) -> str:
    found, granted = np.mean([(run.share, run.granted) for run in runs], axis=0)
    return f"{found:.2f}" + (f" ({granted:.0%})" if granted < 0.995 else "")


def cost(runs: list[Run]) -> str:
    median = statistics.median(run.cost for run in runs)
    return f"{median:,.0f}" if median < np.inf else "-"


def main() -> None:
    tasks = columns()
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        runs = {
            rival: [[pool.submit(run, rival, task) for task in column] for column in tasks.values()]
            for rival in RIVALS
        }
    for title, cell in ("share of the minima found", share), ("median evaluations for all", cost):
        print(f"| {title} | {' | '.join(tasks)} |\n|---|{'--:|' * len(tasks)}")
        for rival, row in runs.items():
            cells = (cell([future.result() for future in futures]) for futures in row)
            print(f"| {rival} | {' | '.join(cells)} |")
        print()


if __name__ == "__main__":
    main()
