"""What the comparisons share: one way to count evaluations, both cores, and Markdown tables."""

import argparse
import contextlib
import multiprocessing
import statistics
import warnings
from collections.abc import Callable, Hashable, Iterable, Sequence
from concurrent.futures import ProcessPoolExecutor
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Key = TypeVar("Key", bound=Hashable)
Value = TypeVar("Value")

OURS = "**allmin**"

# The least of proofs traces the function, which gives the search its exact derivatives.
FORMULAS = "**allmin**, as formulas"
TRACED: dict[str, Any] = {"prove": True, "proof_budget": 1}

WHOLE_SEEDS = 2

_FORK = multiprocessing.get_context("fork")


class Task(NamedTuple):
    f: Callable[[Array], Any]
    box: Array
    budget: int
    seed: int
    minima: int
    identify: Callable[[Array, Any], int | None]
    """Which minimum a point is, if any, given what the function returned there."""
    tolerance: float | None = None


class Run(NamedTuple):
    share: float
    cost: float
    """The evaluations until the last minimum was found, or infinity."""
    granted: float
    """The share of its budget that it got through, or 1 if it needed no more."""


Solver = Callable[[Task], object]


class _Finished(BaseException):
    """No solver catches it."""


class Watch:
    """The task's function, which notes the first evaluation at each minimum. If it `ends` the
    solver, that is after the last of those, or the budget."""

    def __init__(self, task: Task, ends: bool = False) -> None:
        self._task, self._ends, self._missing = task, ends, task.minima
        self._found_at, self._calls = _FORK.RawArray("q", task.minima), _FORK.RawValue("q")

    def __call__(self, x: Array) -> Any:
        if x.dtype == object:  # Stand-ins are no point.
            return self._task.f(x)
        self._calls.value += 1
        returned = self._task.f(x)
        index = self._task.identify(x, returned) if self._missing else None
        if index is not None and not self._found_at[index]:
            self._found_at[index] = self._calls.value
            self._missing -= 1
        if self._ends and (not self._missing or self._calls.value >= self._task.budget):
            raise _Finished
        return returned

    def run(self) -> Run:
        found_at = np.array(self._found_at)
        if found_at.all():
            return Run(1, int(found_at.max()), 1)
        return Run(float(np.mean(found_at > 0)), np.inf, self._calls.value / self._task.budget)


class Distinct:
    """Numbers the points that are at least `apart`, as a share of the box, from those before."""

    def __init__(self, box: Array, apart: float) -> None:
        self._reach, self.points = apart * (box[:, 1] - box[:, 0]), np.empty((0, len(box)))

    def __call__(self, x: Array) -> int:
        near = np.flatnonzero((np.abs(self.points - x) < self._reach).all(axis=1))
        if not len(near):
            self.points = np.vstack([self.points, x])
        return int(near[0]) if len(near) else len(self.points) - 1

    def count(self, points: Iterable[Array]) -> int:
        return len(set(map(self, points)))


def nearest(minima: Array, x: Array) -> int:
    return int(np.argmin(np.sum((minima - x) ** 2, axis=1)))


def race(solver: Solver, task: Task, seconds: float | None = None) -> Run:
    """In a process of its own, as some solvers can spend minutes between two calls."""
    watch = Watch(task, ends=True)

    def work() -> None:
        warnings.simplefilter("ignore")
        with contextlib.suppress(_Finished):
            solver(task._replace(f=watch))

    process = _FORK.Process(target=work)
    process.start()
    process.join(seconds)
    process.kill()
    process.join()
    return watch.run()


def budgets(task: Task, run: Run) -> list[int]:
    """Those to judge allmin's list at, until one is right. A longer search begins like a shorter
    one, so the first is just twice what the `run` took, and 500 more for each variable. The
    first few seeds get only the whole budget, in which a false minimum could still turn up."""
    if task.seed <= WHOLE_SEEDS:
        return [task.budget]
    return sorted({int(min(2 * run.cost + 500 * len(task.box), task.budget)), task.budget})


def in_parallel(work: Callable[..., Value], jobs: Sequence[Key]) -> dict[Key, Value]:
    """Each job is a tuple of arguments."""
    with ProcessPoolExecutor(mp_context=_FORK, initializer=np.seterr, initargs=("ignore",)) as pool:
        return dict(zip(jobs, pool.map(work, *zip(*jobs, strict=True)), strict=True))


class Scope(NamedTuple):
    """How much of a comparison to run."""

    seeds: range
    only: list[str]
    has_rivals: bool

    def problems(self, names: Iterable[str]) -> list[str]:
        return [name for name in names if not self.only or any(it in name for it in self.only)]

    def rivals(self, names: Iterable[str]) -> list[str]:
        return list(names) if self.has_rivals else []


def scope(about: str | None, seeds: int) -> Scope:
    parser = argparse.ArgumentParser(description=about)
    parser.add_argument("only", nargs="*", help="only the problems whose names hold these words")
    parser.add_argument("--seeds", type=int, default=seeds, help=f"by default {seeds}")
    parser.add_argument("--ours", action="store_true", help="leave out the rivals")
    given = parser.parse_args()
    return Scope(range(1, given.seeds + 1), given.only, not given.ours)


def median_cost(runs: Iterable[Run]) -> float:
    return statistics.median(run.cost for run in runs)


def whole(number: float) -> str:
    return f"{number:,.0f}" if number < np.inf else "-"


def ratio(ours: Iterable[float], theirs: Iterable[float]) -> str:
    """The geometric mean of our costs over theirs. It says so if one side didn't always finish."""
    pairs = list(zip(ours, theirs, strict=True))
    ratios = [a / b for a, b in pairs if max(a, b) < np.inf]
    note = f" (on {len(ratios)} of {len(pairs)})" if len(ratios) < len(pairs) else ""
    return f"{statistics.geometric_mean(ratios):.2f}{note}" if ratios else "-"


def table(header: Sequence[object], rows: Sequence[Sequence[object]]) -> None:
    """Short rows are filled up, and a table with no rows is left out."""
    if rows:
        lines = [[*row, *[""] * (len(header) - len(row))] for row in (header, *rows)]
        texts = [f"| {' | '.join(map(str, line))} |" for line in lines]
        print(texts[0], "|---|" + "--:|" * (len(header) - 1), *texts[1:], "", sep="\n")
