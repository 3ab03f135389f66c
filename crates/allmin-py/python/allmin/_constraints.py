"""SciPy's forms of constraint, known by their attributes so that SciPy isn't needed."""

import difflib
import inspect
from collections.abc import Callable, Collection, Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ._evaluation import NOTHING, Whole, whole
from ._numbers import Array, to_array, to_reals
from ._space import Space

Caller = Callable[..., Any]

_KEYS = {"type", "fun", "args", "jac", "keep_feasible"}


class Side(NamedTuple):
    """The entries of a constraint that have one kind of limit, and those limits."""

    entries: NDArray[np.intp]
    limits: Array


class Constraint:
    """low <= fun(x) <= high, entry by entry."""

    def __init__(self, name: str, given: Any, space: Space) -> None:
        self.name, self._space = name, space
        self._fun: Callable[..., Any] | None = None
        self._args: tuple[Any, ...] = ()
        self._matrix: Array | None = None
        if isinstance(given, Mapping):
            limits = self._read_dict(given)
        elif hasattr(given, "lb") and hasattr(given, "ub"):
            limits = self._read_object(given)
        else:
            forms = "a NonlinearConstraint, a LinearConstraint or a dict with a type and a fun"
            raise TypeError(f"{name} must be {forms}, not {type(given).__name__}")
        try:
            self._low, self._high, self._kept = np.broadcast_arrays(*map(np.ravel, limits))
        except ValueError:
            raise ValueError(f"{name}: lb, ub and keep_feasible differ in length") from None
        self._sides: dict[int, tuple[Side, Side, Side]] = {}
        self._kept = self._kept & (self._low < self._high)  # As in SciPy, not for an equality.
        self.is_guard = bool(self._kept.any())
        self._check()

    def traced(self, x: Any, argument: Callable[[], Any]) -> Any:
        """Its values for stand-ins."""
        if self._fun:
            return self._fun(argument(), *self._args)
        return x if self._matrix is None else self._matrix @ x

    def values(self, x: Array, call: Caller) -> Array:
        if self._fun:
            returned = call(self._fun, self._space.argument(x), *self._args)
            return to_reals(f"the values of {self.name}", returned)
        return x if self._matrix is None else self._matrix @ x

    def sides(self, size: int) -> tuple[Side, Side, Side]:
        """The lower limits, the upper limits and the equalities of so many values."""
        if size not in self._sides:
            if len(self._low) not in (1, size):
                raise ValueError(f"{self.name} has {size} values, but {len(self._low)} limits")
            low, high = np.broadcast_to(self._low, size), np.broadcast_to(self._high, size)
            self._sides[size] = (
                _side((low < high) & np.isfinite(low), low),
                _side((low < high) & np.isfinite(high), high),
                _side(low == high, low),
            )
        return self._sides[size]

    def excesses(self, values: Array) -> tuple[list[Array], list[Array]]:
        """Its inequalities and its equalities, as the engine takes them."""
        lower, upper, equal = self.sides(len(values))
        below = [lower.limits - values[lower.entries]] if len(lower.limits) else []
        above = [values[upper.entries] - upper.limits] if len(upper.limits) else []
        return below + above, [values[equal.entries] - equal.limits] if len(equal.limits) else []

    def forbids(self, values: Array) -> bool:
        """Whether the function mustn't be called where this has these values."""
        is_met = (self._low <= values) & (values <= self._high)
        return bool((self._kept & ~is_met).any())

    def _read_dict(self, given: Mapping[str, Any]) -> tuple[Any, Any, Any]:
        kind, args = str(given.get("type")).lower(), given.get("args", ())
        if kind not in ("eq", "ineq"):
            raise ValueError(f'{self.name}: type must be "eq" or "ineq", not {given.get("type")!r}')
        # SciPy ignores any other key, such as a name. But a misspelt one changes the result.
        for key in given.keys() - _KEYS:
            if meant := difflib.get_close_matches(str(key).lower(), _KEYS - given.keys(), 1, 0.75):
                raise ValueError(f"{self.name}: there is no key {key!r}, but there is {meant[0]!r}")
        self._fun = self._callable(given.get("fun"))
        self._args = _arguments(given["fun"], args)
        return 0.0, 0.0 if kind == "eq" else np.inf, np.asarray(given.get("keep_feasible"), bool)

    def _read_object(self, given: Any) -> tuple[Any, Any, Any]:
        if hasattr(given, "fun"):
            self._fun = self._callable(given.fun)
        elif self._space.is_complex:
            raise ValueError(f"{self.name} needs a fun that gives real numbers, as x is Complex")
        elif hasattr(given, "A"):
            is_logical = getattr(given.A, "dtype", None) == np.dtype(bool)
            matrix = given.A.astype(float) if is_logical else given.A
            self._matrix = np.atleast_2d(to_array(f"{self.name}: A", matrix))
            if self._matrix.shape[1:] != (len(self._space),) or np.iscomplexobj(self._matrix):
                what = f"a real matrix with {len(self._space)} columns"
                raise ValueError(f"{self.name}: A must be {what}, not {self._matrix.shape}")
        low, high = (to_reals(f"{self.name}: lb and ub", it) for it in (given.lb, given.ub))
        return low, high, np.asarray(getattr(given, "keep_feasible", False), bool)

    def _callable(self, fun: Any) -> Any:
        if not callable(fun):
            raise TypeError(f"{self.name}: fun must be callable, not {type(fun).__name__}")
        return fun

    def _check(self) -> None:
        low, high = self._low, self._high
        if not ((low <= high) & (low < np.inf) & (high > -np.inf)).all():
            raise ValueError(f"{self.name}: no number is between lb = {low} and ub = {high}")
        if not self._fun:
            self.sides(len(self._space) if self._matrix is None else len(self._matrix))


class Checked(NamedTuple):
    """All the constraints at one point."""

    inequalities: Array
    equalities: Array
    sizes: tuple[int, ...]
    is_forbidden: bool
    """Whether the point has no value: a guard has failed, or a constraint is NaN."""

    def join(self, answer: float | Whole) -> Whole:
        """The function's own constraints come last."""
        value, residuals, inequalities, equalities, derivatives, _ = whole(
            np.nan if self.is_forbidden else answer
        )
        inequalities = np.concatenate([self.inequalities, inequalities])
        equalities = np.concatenate([self.equalities, equalities])
        return Whole(value, residuals, inequalities, equalities, derivatives, self.sizes)


class Constraints:
    def __init__(self, given: Any, space: Space) -> None:
        if isinstance(given, Mapping) or not np.iterable(given):
            given = [] if given is None else [given]
        self._all = [Constraint(f"constraints[{i}]", it, space) for i, it in enumerate(given)]
        self._all.sort(key=lambda constraint: not constraint.is_guard)
        self.has_guard = any(constraint.is_guard for constraint in self._all)

    def __bool__(self) -> bool:
        return bool(self._all)

    def check(self, x: Array, call: Caller = lambda fun, *args: fun(*args)) -> Checked:
        """The lists end at a constraint that is NaN. Those with `keep_feasible` come first, so
        that they still show the way."""
        inequalities, equalities, sizes, is_forbidden = [NOTHING], [NOTHING], [], False
        for constraint in self._all:
            values = constraint.values(x, call)
            if np.isnan(values).any():
                is_forbidden = True
                break
            excesses = constraint.excesses(values)
            inequalities += excesses[0]
            equalities += excesses[1]
            sizes.append(len(values))
            is_forbidden |= constraint.is_guard and constraint.forbids(values)
        joined = np.concatenate(inequalities), np.concatenate(equalities)
        return Checked(*joined, tuple(sizes), is_forbidden)

    def traced(self, x: Any, argument: Callable[[], Any], flat: Caller) -> list[list[Any]]:
        """The inequalities and the equalities for stand-ins, in the order of `check`."""
        each = [it.excesses(flat(it.traced(x, argument))) for it in self._all]
        return [[excess for parts in each for excess in parts[kind]] for kind in (0, 1)]

    def describe(self, index: int, is_equality: bool, sizes: list[int]) -> str:
        """One of the engine's inequalities or equalities, as the user would write it."""
        unnamed = f"{'equality' if is_equality else 'inequality'} {index}"
        for constraint, size in zip(self._all, sizes, strict=False):
            sides = list(zip((">=", "<=", "=="), constraint.sides(size), strict=True))
            for sign, (entries, limits) in sides[2:] if is_equality else sides[:2]:
                if index < len(entries):
                    entry = f"[{entries[index]}]" if size > 1 else ""
                    return f"{constraint.name}{entry} {sign} {limits[index]:.15g}"
                index -= len(entries)
        if len(sizes) < len(self._all):  # This run has resumed, and made no call that shows them.
            return unnamed
        return f"equalities[{index}] == 0" if is_equality else f"inequalities[{index}] <= 0"


def _arguments(fun: Any, args: Any) -> tuple[Any, ...]:
    """SciPy spreads whatever it can. A function that can't take that gets `args` as one."""
    if isinstance(args, tuple | list):
        return tuple(args)
    if not isinstance(args, Collection) or not np.iterable(args):
        return (args,)
    is_sequence = isinstance(args, np.ndarray | range)
    spreads = takes(fun, len(args)) and (is_sequence or not takes(fun, 1))
    return tuple(args) if spreads else (args,)


def takes(fun: Any, count: int) -> bool:
    """Whether it can be called with a point and so many more arguments."""
    try:
        inspect.signature(fun).bind(*range(1 + count))
    except TypeError:
        return False
    except ValueError:  # Compiled code may not say.
        pass
    return True


def _side(has_limit: NDArray[np.bool_], limits: Array) -> Side:
    return Side(np.flatnonzero(has_limit), limits[has_limit])
