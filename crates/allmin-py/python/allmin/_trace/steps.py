"""Numbers that record the steps which are taken with them."""

import numbers
from dataclasses import dataclass, field
from typing import Any

import numpy as np


@dataclass
class Recorder:
    steps: list[tuple[str, float, list[int]]] = field(default_factory=list)
    """Each is a name, a number and the indices of its operands."""
    refusal: str = ""

    def add(self, name: str, *operands: "Real | Complex | float", number: float = 0) -> "Real":
        taken = [number_of(self, it) for it in operands]
        if any(it.recorder is not self for it in taken):
            raise Refusal(self, "it has kept a number from an earlier trace: clear its cache")
        self.steps.append((name, float(number), [it.index for it in taken]))
        return Real(self, len(self.steps) - 1)


class Refusal(TypeError):
    """The function has done what no formula can."""

    def __init__(self, recorder: Recorder, reason: str) -> None:
        super().__init__(reason)
        recorder.refusal = recorder.refusal or reason


def _operator(name: str, is_reflected: bool = False) -> Any:
    return lambda a, b: a.recorder.add(name, *((b, a) if is_reflected else (a, b)))


@dataclass(frozen=True, eq=False)
class Real:
    recorder: Recorder
    index: int

    __add__, __radd__ = _operator("+"), _operator("+", True)
    __sub__, __rsub__ = _operator("-"), _operator("-", True)
    __mul__, __rmul__ = _operator("*"), _operator("*", True)
    __truediv__, __rtruediv__ = _operator("/"), _operator("/", True)
    __pow__, __rpow__ = _operator("pow"), _operator("pow", True)

    def __neg__(self) -> "Real":
        return self.call("negative")

    def call(self, name: str, *others: "Real | float") -> "Real":
        """One of a formula's functions."""
        return self.recorder.add(name, self, *others)

    @property
    def real(self) -> "Real":
        return self

    @property
    def imag(self) -> "Real":
        return self.recorder.add("constant")


@dataclass(frozen=True, eq=False)
class Complex:
    """The engine makes real steps of those that are taken with it."""

    recorder: Recorder
    index: int

    @classmethod
    def of(cls, recorder: Recorder, name: str, *operands: "Real | Complex | float") -> "Complex":
        return cls(recorder, recorder.add(name, *operands).index)

    @property
    def real(self) -> Real:
        return self.recorder.add("real", self)

    @property
    def imag(self) -> Real:
        return self.recorder.add("imag", self)


@dataclass(frozen=True, eq=False)
class Condition:
    """It holds where `margin` is above 0 or, if it `is_negated`, where that isn't."""

    margin: Real
    is_negated: bool = False

    @property
    def recorder(self) -> Recorder:
        return self.margin.recorder

    def choose(self, yes: Real | float, no: Real | float) -> Real:
        return self.margin.call("select", *((no, yes) if self.is_negated else (yes, no)))


def number_of(recorder: Recorder, given: Any) -> Real | Complex:
    if isinstance(given, Real | Complex):
        return given
    if isinstance(given, Condition):
        return given.choose(1, 0)
    if isinstance(given, numbers.Real | np.bool_):
        return recorder.add("constant", number=float(given))
    if isinstance(given, complex | np.complexfloating):
        return Complex.of(recorder, "complex", float(given.real), float(given.imag))
    raise Refusal(recorder, f"it computes with {given!r:.60}, which is no number")


def condition_of(recorder: Recorder, given: Any) -> Condition:
    """A number is true unless it is 0."""
    if isinstance(given, Condition):
        return given
    return Condition(recorder.add("abs", number_of(recorder, given)))
