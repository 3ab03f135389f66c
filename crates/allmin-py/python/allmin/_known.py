"""Earlier evaluations, as the engine takes them. Arrays go whole, as they may be huge."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from ._constraints import Constraints
from ._evaluation import NOTHING, Answer, Evaluation, Goal, Reader
from ._numbers import Array, to_float
from ._space import Points, Space

Known = tuple[Points, Iterable[Any]]

# NumPy holds the GIL while it reads a list, so it gets so many numbers at a time.
_PIECE = 100_000


class Table(NamedTuple):
    points: Array = NOTHING
    answers: Array | list[Answer] = NOTHING
    """An array has a value for each point, or a row of residuals."""


def table_of(known: Any, space: Space, constraints: Constraints, goal: Goal) -> Table:
    if known is None or not space:
        return Table()
    try:
        points, values = known
        array = None if constraints else _as_array(values, goal)
        answers = _answers(values, Reader(space, goal)) if array is None else []
    except (TypeError, ValueError) as error:
        raise ValueError(f"known must be a pair of points and their values: {error}") from None
    points, shape = _points(points, space), (len(answers if array is None else array), len(space))
    if points.ndim == 1 and (len(space) == 1 or not points.size):
        points = points.reshape(-1, len(space))
    if points.shape != shape:
        raise ValueError(f"the known points must have the shape {shape}, not {points.shape}")
    if constraints:
        answers = [constraints.check(x).join(it) for x, it in zip(points, answers, strict=True)]
    return Table(points, answers if array is None else array)


def _points(given: Any, space: Space) -> Array:
    rows = 1 + _PIECE // len(space)
    is_frame = hasattr(given, "iloc")
    if not (is_frame or isinstance(given, list | tuple)) or len(given) <= rows + len(space):
        return space.numbers("a known point", given)
    given, starts = given.iloc if is_frame else given, range(0, len(given), rows)
    return np.concatenate([space.numbers("a known point", given[at : at + rows]) for at in starts])


def _as_array(values: Any, goal: Goal) -> Array | None:
    if type(values) is not np.ndarray or values.dtype.kind not in "iuf" or not values.size:
        return None
    if values.ndim == 1:
        return np.asarray(values[:, None] if goal == "roots" else values, dtype=float)
    return np.asarray(values, dtype=float) if values.ndim == 2 and goal != "minima" else None


def _answers(values: Any, reader: Reader) -> list[Any]:
    """One number for a fit is its sum of squares, as a result lists it."""
    is_fit = reader.goal == "fits"
    return [
        to_float(value)
        if is_fit and not isinstance(value, Evaluation) and np.ndim(value) == 0
        else reader.one(value)
        for value in values
    ]
