"""All the variables, and the two forms of a point: an array for the engine, and the user's own."""

from collections.abc import Mapping, Sequence
from typing import Any, Protocol

import numpy as np
from numpy.typing import ArrayLike

from ._limits import entries_of
from ._native import MAX_VARIABLES
from ._numbers import Array
from ._variables import Variable, variable_of


class HasLimits(Protocol):
    """Such as `scipy.optimize.Bounds`."""

    lb: Any
    ub: Any


Bounds = ArrayLike | HasLimits | Sequence[Any] | Mapping[str, Any]
Points = ArrayLike | Mapping[str, Any] | Sequence[Mapping[str, Any]]


class Space:
    def __init__(self, bounds: Any, x0: Any = None) -> None:
        bounds = entries_of(bounds, x0)
        if len(bounds) > MAX_VARIABLES:
            raise ValueError(f"there are {len(bounds)} variables, but the limit is {MAX_VARIABLES}")
        self.is_named = isinstance(bounds, Mapping)
        self.names = list(bounds) if self.is_named else [f"x[{i}]" for i in range(len(bounds))]
        self.variables: list[Variable] = []
        for index, given in enumerate(bounds.values() if self.is_named else bounds):
            try:
                _check_name(self.names[index])
                self.variables.append(variable_of(given))
            except ValueError as error:
                raise ValueError(f"{self._title(index)}: {error}") from None

    def __len__(self) -> int:
        return len(self.variables)

    def row(self, x: Array) -> dict[str, Any]:
        """The variables' own values, by name."""
        parts = zip(self.names, self.variables, x.tolist(), strict=True)
        return {name: variable.own(number) for name, variable, number in parts}

    def argument(self, x: Array) -> Any:
        """What a function gets for one point, or for rows of them. It may overwrite that."""
        if not self.is_named:
            return x.copy()
        if x.ndim == 1:
            return self.row(x)
        return dict(zip(self.names, map(_column, self.variables, x.T), strict=True))

    def numbers(self, what: str, points: Any) -> Array:
        """The user's point or points as an array. They may be dicts, or a data frame."""
        if self.is_named and hasattr(points, "to_dict"):
            points = points.to_dict("records") if points.ndim == 2 else points.to_dict()
        rows = [points] if isinstance(points, Mapping) else points
        if isinstance(rows, Sequence) and any(isinstance(row, Mapping) for row in rows):
            points = [[self._number(what, row, i) for i in range(len(self))] for row in rows]
        try:
            return np.asarray(points, dtype=float)
        except (TypeError, ValueError) as error:
            raise ValueError(f"{what} must hold numbers, or dicts by name: {error}") from None

    def _number(self, what: str, row: Mapping[str, Any], index: int) -> float:
        try:
            return self.variables[index].number(row[self.names[index]])
        except KeyError:
            raise ValueError(f"{self._title(index)}: it is missing from {what}") from None
        except (TypeError, ValueError) as error:
            raise ValueError(f"{self._title(index)}: in {what}, {error}") from None

    def _title(self, index: int) -> str:
        return f"variable {self.names[index] if self.is_named else index}"


def _check_name(name: Any) -> None:
    if not isinstance(name, str):
        raise ValueError(f"its name must be a string, not {type(name).__name__}")
    if name == "value":
        raise ValueError("that name is taken by the function's value, in the result's rows")


def _column(variable: Variable, numbers: Array) -> Any:
    if variable.kind == "real":
        return numbers.copy()
    values = [variable.own(number) for number in numbers.tolist()]
    return np.fromiter(values, object) if variable.kind == "choice" else np.array(values)
