"""What one call of the function yields, and how the engine takes it."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._numbers import Array, to_array, to_float, to_reals
from ._space import Space
from ._variables import Entry

Goal = Literal["minima", "roots", "fits"]

NOTHING: Array = np.empty(0)


@dataclass(frozen=True)
class Evaluation:
    """What a function returns when one run gives both its value and its constraints.

    For `find_roots` and `find_fits`, `value` holds the residuals. With `jac=True`, return the pair
    of this and the derivatives. A `vectorized` function returns one for each point, or a single
    one whose constraints are arrays with a row for each point, or lists of columns.
    """

    value: ArrayLike
    """Where an inequality fails, it may be NaN."""
    inequalities: ArrayLike = ()
    """Each holds when it is at most 0."""
    equalities: ArrayLike = ()
    """Each holds when it is 0."""


class Whole(NamedTuple):
    """A value with all that came with it. If there are residuals, they replace the value."""

    value: float
    residuals: Array = NOTHING
    inequalities: Array = NOTHING
    equalities: Array = NOTHING
    derivatives: Array = NOTHING
    sizes: tuple[int, ...] = ()
    """How many numbers each of the user's `constraints` gave."""


@dataclass(frozen=True)
class Failure:
    """A call that gave no answer, which may not be the fault of its point."""

    reason: str

    @classmethod
    def of(cls, error: BaseException) -> "Failure":
        return cls(f"{type(error).__name__}: {error}")


# A plain value stays a float, which the engine takes at no cost.
Answer = float | Whole | Failure


class Reader:
    """Makes answers of what a function returns."""

    def __init__(self, space: Space, goal: Goal, has_derivatives: bool = False) -> None:
        self.space, self.goal, self.has_derivatives = space, goal, has_derivatives

    def one(self, returned: Any) -> float | Whole:
        returned, derivatives = self._split(returned)
        return self._read(returned, derivatives)

    def many(self, returned: Any, count: int) -> list[float | Whole]:
        """Of a `vectorized` function, which got `count` points."""
        returned, derivatives = self._split(returned)
        slopes = [None] * count if derivatives is None else _rows("derivatives", derivatives, count)
        return list(map(self._read, _rows("values", returned, count), slopes))

    def _split(self, returned: Any) -> tuple[Any, Any]:
        if not self.has_derivatives or _is_failure(returned):
            return returned, None
        if not (isinstance(returned, tuple | list) and len(returned) == 2):
            what = f"a pair of its value and its derivatives, not {returned!r:.80}"
            raise TypeError(f"with jac=True, the function must give {what}")
        return returned[0], returned[1]

    def _read(self, returned: Any, derivatives: Any) -> float | Whole:
        if isinstance(returned, Evaluation):
            bare = whole(self._read(returned.value, derivatives))
            inequalities = to_reals("the inequalities", returned.inequalities)
            equalities = to_reals("the equalities", returned.equalities)
            return Whole(bare.value, bare.residuals, inequalities, equalities, bare.derivatives)
        if self.goal != "minima":
            return self._residuals(to_array("the residuals", returned).ravel(), derivatives)
        value = to_float(returned)
        if derivatives is None or not np.isfinite(value):
            return value
        gradient = self._jacobian(derivatives, 1, is_complex=False)
        return Whole(value, derivatives=to_reals("the gradient", gradient))

    def _residuals(self, residuals: NDArray[Any], derivatives: Any) -> float | Whole:
        if not residuals.size:
            raise ValueError("the function gave no residuals")
        if not np.isfinite(residuals).all():
            return np.nan
        rows, is_complex = len(residuals), residuals.dtype.kind == "c"
        jacobian = NOTHING if derivatives is None else self._jacobian(derivatives, rows, is_complex)
        if is_complex:
            residuals, jacobian = (np.concatenate([z.real, z.imag]) for z in (residuals, jacobian))
        if derivatives is None:
            return Whole(0.0, residuals)
        return Whole(0.0, residuals, derivatives=to_reals("real residuals' Jacobian", jacobian))

    def _jacobian(self, given: Any, rows: int, is_complex: bool) -> NDArray[Any]:
        if isinstance(given, Mapping):
            given = np.hstack([_slopes(given, entry, rows) for entry in self.space.entries])
        jacobian, shape = to_array("the derivatives", given), (rows, len(self.space.places))
        if jacobian.squeeze().shape != tuple(size for size in shape if size > 1):
            expected = shape[1:] if self.goal == "minima" else shape
            raise ValueError(f"jac must have the shape {expected}, not {jacobian.shape}")
        return self.space.slopes(jacobian.reshape(shape), is_holomorphic=is_complex)


def _slopes(given: Mapping[str, Any], entry: Entry, rows: int) -> NDArray[Any]:
    name, width = entry.name, len(entry.places())
    if entry.variables[0].is_discrete:
        return np.zeros((rows, 1))
    if name not in given:
        raise ValueError(f"jac has no derivative for {name}")
    slopes = to_array("the derivatives", given[name])
    if width > 1 and slopes.shape not in ((width,), (rows, width)):
        raise ValueError(f"jac must have rows of {width} for {name}, not the shape {slopes.shape}")
    if slopes.size not in (width, rows * width):
        raise ValueError(f"jac must have {rows} derivatives for {name}, not {slopes.size}")
    return np.broadcast_to(slopes.reshape(-1, width), (rows, width))


def whole(answer: float | Whole) -> Whole:
    return answer if isinstance(answer, Whole) else Whole(answer)


def _is_failure(returned: Any) -> bool:
    value = returned.value if isinstance(returned, Evaluation) else returned
    return isinstance(value, float) and not np.isfinite(value)


def _rows(what: str, given: Any, count: int) -> list[Any]:
    """Splits what was given for `count` points."""
    if isinstance(given, Evaluation):
        parts = [_constraint_rows(part, count) for part in (given.inequalities, given.equalities)]
        return list(map(Evaluation, _rows(what, given.value, count), *parts))
    if isinstance(given, Mapping):
        columns = [_rows(what, column, count) for column in given.values()]
        return [dict(zip(given, row, strict=True)) for row in zip(*columns, strict=True)]
    if hasattr(given, "__array__") and not isinstance(given, np.ndarray):
        given = to_array(f"the {what}", given)
    if not np.iterable(given):
        raise TypeError(f"expected {what} for each point, not one {type(given).__name__}")
    rows = list(given)
    if len(rows) != count:
        raise ValueError(f"the function gave {len(rows)} {what} for {count} points")
    return rows


def _constraint_rows(given: Any, count: int) -> list[Any]:
    if not isinstance(given, list | tuple):
        return _rows("constraints", given, count)
    columns = [_rows("values of a constraint", column, count) for column in given]
    return [[column[i] for column in columns] for i in range(count)]
