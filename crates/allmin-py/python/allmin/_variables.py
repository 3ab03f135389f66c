"""The kinds of variable. Each is checked once it is in the bounds, where it has a name."""

import math
import numbers
import re
from collections.abc import Iterable, Sequence, Set
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ._native import MAX_VARIABLES
from ._numbers import Array


@dataclass(frozen=True)
class Log:
    """A positive real variable, searched with as much effort for each decade."""

    low: float
    high: float


@dataclass(frozen=True)
class Periodic:
    """A real variable for which `low` and `high` are one place, such as an angle."""

    low: float
    high: float


@dataclass(frozen=True)
class Integer:
    """A whole number from `low` to `high`, both included."""

    low: int
    high: int


@dataclass(frozen=True)
class Fractions:
    """So many numbers that are at least 0 and sum to 1. A trace of 1e-9 gets effort too.

    In a list of bounds they take so many places of the array. In a dict, their name gives an array.
    """

    count: int


@dataclass(frozen=True)
class Complex:
    """A complex variable in a rectangle, by two opposite corners.

    With one of these in the bounds, arrays of points are complex. In a dict, it is a `complex`.
    """

    corner: complex
    opposite: complex


class Choice:
    """One of some objects, which have no order unless all are numbers.

    With bounds as a dict, the function gets the very object. In arrays, a choice among numbers is
    its number, and any other is its index.
    """

    def __init__(self, options: Iterable[Any]) -> None:
        self.options = options if isinstance(options, str | Set) else list(options)

    def __repr__(self) -> str:
        return f"Choice({self.options!r})"


class Variable(NamedTuple):
    """One of the engine's numbers."""

    kind: str
    low: float
    high: float
    options: dict[float, Any]
    """A choice's objects, by the numbers that stand for them."""
    labels: list[str]
    """Text for each of those objects, unless they are numbers."""
    fraction: tuple[int, int] = (0, 0)
    """A fraction's place in its set, and how many that has."""

    @property
    def is_discrete(self) -> bool:
        return self.kind == "integer" or bool(self.options)

    def own(self, number: float) -> Any:
        """The value that a number in an array stands for."""
        if self.options:
            return self.options[number]
        return int(number) if self.kind == "integer" else number

    def number(self, value: Any) -> float:
        """The inverse of `own`."""
        if self.kind != "choice":
            return float(value)
        for number, option in self.options.items():
            if _is_same(option, value):
                return number
        raise ValueError(f"{value!r} isn't one of its choices")


@dataclass(frozen=True)
class Entry:
    """What has one name in a dict of a point. This kind is one of the engine's variables."""

    name: str
    indices: range
    variables: list[Variable]

    def names(self) -> list[str]:
        """Those of its variables."""
        return [self.name]

    def places(self) -> list[range]:
        """Its indices, by their places in the user's array."""
        return [range(index, index + 1) for index in self.indices]

    def own(self, x: list[float]) -> Any:
        """Its value at one of the engine's points."""
        return self.variables[0].own(x[self.indices.start])

    def column(self, points: Array) -> Any:
        """Its values at rows of them."""
        variable, numbers = self.variables[0], points[:, self.indices.start]
        if variable.kind == "real":
            return numbers.copy()
        values = [variable.own(number) for number in numbers.tolist()]
        return np.fromiter(values, object) if variable.kind == "choice" else np.array(values)

    def numbers(self, value: Any) -> list[float]:
        """The inverse of `own`."""
        return [self.variables[0].number(value)]


class ArrayEntry(Entry):
    def names(self) -> list[str]:
        return [f"{self.name}[{i}]" for i in range(len(self.indices))]

    def own(self, x: list[float]) -> Any:
        return np.array(x[self.indices.start : self.indices.stop])

    def column(self, points: Array) -> Any:
        return points[:, self.indices]

    def numbers(self, value: Any) -> list[float]:
        if np.shape(value) != (len(self.indices),):
            raise ValueError(f"it must be {len(self.indices)} numbers, not {value!r:.80}")
        return list(map(float, value))


class ComplexEntry(Entry):
    def names(self) -> list[str]:
        return [f"{self.name}.real", f"{self.name}.imag"]

    def places(self) -> list[range]:
        return [self.indices]

    def own(self, x: list[float]) -> Any:
        return complex(*x[self.indices.start : self.indices.stop])

    def column(self, points: Array) -> Any:
        return points[:, self.indices[0]] + 1j * points[:, self.indices[1]]

    def numbers(self, value: Any) -> list[float]:
        return [complex(value).real, complex(value).imag]


def entries_for(given: Any, name: str | None, index: int, place: int) -> list[Entry]:
    """Those of one of the bounds, which starts at this index of the engine's array and this place
    of the user's. In a list it has no name."""
    form: type[Entry]
    if isinstance(given, Complex):
        form, parts = ComplexEntry, [_rectangle(given)]
    elif isinstance(given, Fractions) and name is None:
        form, parts = Entry, [[variable] for variable in _fractions(given.count)]
    elif isinstance(given, Fractions):
        form, parts = ArrayEntry, [_fractions(given.count)]
    else:
        form, parts = Entry, [[_variable(given)]]
    return [
        form(f"x[{place + i}]" if name is None else name, range(index + i, index + i + len(it)), it)
        for i, it in enumerate(parts)
    ]


def _rectangle(given: Complex) -> list[Variable]:
    if not all(isinstance(it, numbers.Complex) for it in (given.corner, given.opposite)):
        raise ValueError(f"the corners of {given} must be numbers")
    if all(isinstance(it, numbers.Real) for it in (given.corner, given.opposite)):
        raise ValueError(f"both corners of {given} are real: write them like -1-1j and 1+1j")
    a, b = complex(given.corner), complex(given.opposite)
    sides = np.sort([[a.real, b.real], [a.imag, b.imag]]).tolist()
    return [Variable("real", low, high, {}, []) for low, high in sides]


def _fractions(count: Any) -> list[Variable]:
    is_whole = isinstance(count, numbers.Integral) and not isinstance(count, bool)
    if not (is_whole and 1 <= count <= MAX_VARIABLES):
        raise ValueError(f"Fractions takes a count from 1 to {MAX_VARIABLES}, not {count!r}")
    low = float(count == 1)
    return [Variable("fraction", low, 1, {}, [], (i, int(count))) for i in range(count)]


def _variable(given: Any) -> Variable:
    if isinstance(given, Choice):
        return _choice(given.options)
    is_pair = not isinstance(given, Log | Periodic | Integer)
    try:
        ends = given if is_pair else (given.low, given.high)
        low, high = [] if isinstance(ends, str) else ends
        low, high = _end(low, -math.inf), _end(high, math.inf)
    except (TypeError, ValueError, OverflowError):
        reason = f"the bounds must be a (low, high) pair of numbers or None, not {given!r}"
        raise ValueError(reason) from None
    if isinstance(given, Integer) and not (low.is_integer() and high.is_integer()):
        raise ValueError(f"the bounds of {given} must be whole numbers")
    kinds = {Log: "log", Periodic: "periodic", Integer: "integer"}
    kind = next((name for of, name in kinds.items() if isinstance(given, of)), "real")
    return Variable(kind, low, high, {}, [])


def _end(given: Any, unbounded: float) -> float:
    """SciPy takes an array of one number too."""
    given = given.item() if isinstance(given, np.ndarray) else given
    if isinstance(given, np.complexfloating):  # NumPy would drop its imaginary part.
        raise TypeError
    return unbounded if given is None else float(given)


def _choice(given: Iterable[Any]) -> Variable:
    if isinstance(given, str):
        raise ValueError(f"a Choice takes a list of options, not the text {given!r}")
    options = list(given)
    if not options:
        raise ValueError("the Choice is empty")
    if all(isinstance(option, numbers.Real | np.bool_) for option in options):
        levels = {float(option): option for option in sorted(options)}
        if len(levels) < len(options) or not np.isfinite(list(levels)).all():
            raise ValueError("the numbers of a Choice must be finite, with none repeated")
        return Variable("levels", min(levels), max(levels), levels, [])
    if isinstance(given, Set):
        raise ValueError("a Choice takes a list, as the order of a set changes from run to run")
    labels = [_label(option) for option in options]
    _refuse_repeats(options, labels)
    return Variable("choice", 0, len(options) - 1, dict(enumerate(options)), labels)


def _refuse_repeats(options: Sequence[Any], labels: Sequence[str]) -> None:
    seen: dict[str, list[Any]] = {}
    for option, label in zip(options, labels, strict=True):
        if any(_is_same(option, other) for other in seen.setdefault(label, [])):
            raise ValueError(f"{option!r} is repeated in the Choice")
        seen[label].append(option)


def _is_same(a: Any, b: Any) -> bool:
    try:
        return a is b or bool(a == b)
    except ValueError:  # Arrays compare entry by entry.
        return np.array_equal(a, b)


def _label(option: Any) -> str:
    """It goes in checkpoints, so it must be the same in the next process."""
    return re.sub(r" at 0x[0-9a-fA-F]+", "", str(getattr(option, "__name__", option)))
