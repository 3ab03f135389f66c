"""Checks the arguments that say what a search seeks."""

from typing import Any, NamedTuple

import numpy as np

from ._constraints import Constraints
from ._evaluation import Goal
from ._known import Known, Table, table_of
from ._native import default_budget
from ._numbers import count
from ._sameness import Fingerprint, sets_of
from ._space import Points, Space


class Trace(NamedTuple):
    """A function as formulas."""

    steps: list[tuple[str, float, list[int]]]
    has_residuals: bool
    outputs: list[list[int]]
    """The steps of the objective, of the inequalities and of the equalities."""


class Settings(NamedTuple):
    """A search's arguments, in plain types. The engine checks their ranges."""

    space: Space
    goal: Goal
    budget: int
    seed: int | None
    tolerance: float | None
    x0: list[list[float]]
    maximize: bool
    batch: int | None
    local: bool
    stop_early: bool
    known: Table
    interchangeable: list[list[list[int]]]
    fingerprint: Fingerprint | None
    trace: Trace | None = None
    """Only a proof has one."""
    proof_budget: int | None = None


def settings(
    space: Space,
    constraints: Constraints,
    budget: int | None,
    *,
    goal: Goal,
    seed: int | None,
    tolerance: float | None,
    x0: Points | None,
    maximize: bool,
    batch: int | None,
    local: bool,
    stop_early: bool,
    known: Known | None,
    interchangeable: Any,
    fingerprint: Fingerprint | None,
) -> Settings:
    if goal not in ("minima", "roots", "fits"):
        raise ValueError(f'goal must be "minima", "roots" or "fits", not {goal!r}')
    if maximize and goal != "minima":
        raise ValueError(f"maximize can't work for {goal}")
    starts = np.empty((0, 0)) if x0 is None else np.atleast_2d(space.numbers("x0", x0))
    if starts.ndim != 2:
        raise ValueError(f"x0 must be a point or a list of points, not of shape {starts.shape}")
    return Settings(
        space,
        goal,
        default_budget(len(space)) if budget is None else count("budget", budget),
        None if seed is None else count("seed", seed),
        None if tolerance is None else float(tolerance),
        starts.tolist(),
        bool(maximize),
        None if batch is None else count("batch", batch),
        bool(local),
        bool(stop_early),
        table_of(known, space, constraints, goal),
        sets_of(interchangeable, space),
        fingerprint,
    )
