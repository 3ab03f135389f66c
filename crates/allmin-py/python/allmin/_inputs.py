"""Checks the arguments that say what a search seeks."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from ._constraints import Constraints
from ._evaluation import Answer, Evaluation, Goal, Reader
from ._native import default_budget
from ._numbers import count, to_float
from ._space import Points, Space

Known = tuple[Points, Iterable[Any]]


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
    known: Sequence[tuple[list[float], Answer]]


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
        () if known is None or not space else _known(known, space, constraints, goal),
    )


def _known(
    known: Any, space: Space, constraints: Constraints, goal: Goal
) -> list[tuple[list[float], Answer]]:
    try:
        points, values = known
        answers = [_known_answer(value, space, goal) for value in values]
    except (TypeError, ValueError) as error:
        raise ValueError(f"known must be a pair of points and their values: {error}") from None
    points, shape = space.numbers("a known point", points), (len(answers), len(space))
    if points.ndim == 1 and (len(space) == 1 or not points.size):
        points = points.reshape(-1, len(space))
    if points.shape != shape:
        raise ValueError(f"the known points must have the shape {shape}, not {points.shape}")
    if constraints:
        answers = [constraints.check(x).join(it) for x, it in zip(points, answers, strict=True)]
    return list(zip(points.tolist(), answers, strict=True))


def _known_answer(value: Any, space: Space, goal: Goal) -> Any:
    """One number for a fit is its sum of squares, as a result lists it."""
    if goal == "fits" and not isinstance(value, Evaluation) and np.ndim(value) == 0:
        return to_float(value)
    return Reader(space, goal).one(value)
