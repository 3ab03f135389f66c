"""The kinds of variable. Each is checked once it is in the bounds, where it has a name."""

import numbers
import re
from collections.abc import Iterable, Sequence, Set
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np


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
    """Any of the kinds, as the engine takes it."""

    kind: str
    low: float
    high: float
    options: dict[float, Any]
    """A choice's objects, by the numbers that stand for them."""
    labels: list[str]
    """Text for each of those objects, unless they are numbers."""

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


def variable_of(given: Any) -> Variable:
    if isinstance(given, Choice):
        return _choice(given.options)
    is_pair = not isinstance(given, Log | Periodic | Integer)
    try:
        ends = given if is_pair else (given.low, given.high)
        low, high = map(_end, [] if isinstance(ends, str) else ends)
    except (TypeError, ValueError, OverflowError):
        reason = f"the bounds must be a (low, high) pair of finite numbers, not {given!r}"
        raise ValueError(reason) from None
    if isinstance(given, Integer) and not (low.is_integer() and high.is_integer()):
        raise ValueError(f"the bounds of {given} must be whole numbers")
    kinds = {Log: "log", Periodic: "periodic", Integer: "integer"}
    kind = next((name for of, name in kinds.items() if isinstance(given, of)), "real")
    return Variable(kind, low, high, {}, [])


def _end(given: Any) -> float:
    """SciPy takes an array of one number too."""
    return float(given.item() if isinstance(given, np.ndarray) else given)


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
