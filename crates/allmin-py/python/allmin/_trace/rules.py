"""NumPy's functions of single numbers, by name, as the steps of a formula."""

import math
import operator
from collections.abc import Callable
from typing import Any

import numpy as np

from .steps import Complex, Condition, Real, Recorder, Refusal, condition_of, number_of

Rules = dict[str, Callable[..., Any]]


def _called(name: str) -> Callable[..., Real]:
    return lambda a, *others: a.call(name, *others)


_exp, _log, _sqrt, _floor, _abs = map(_called, ["exp", "log", "sqrt", "floor", "abs"])
_SAME = "sin cos tan sinh cosh tanh exp log log2 log10 sqrt cbrt floor ceil sign hypot"

_REAL: Rules = {name: _called(name) for name in _SAME.split()} | {
    "add": operator.add,
    "subtract": operator.sub,
    "multiply": operator.mul,
    "divide": operator.truediv,
    "power": operator.pow,
    "float_power": operator.pow,
    "negative": operator.neg,
    "positive": lambda a: a,
    "conjugate": lambda a: a,
    "absolute": _abs,
    "fabs": _abs,
    "rint": _called("round"),
    "minimum": _called("min"),
    "maximum": _called("max"),
    "arcsin": _called("asin"),
    "arccos": _called("acos"),
    "arctan": _called("atan"),
    "arctan2": _called("atan2"),
    "angle": _called("arg"),
    "square": lambda a: a * a,
    "reciprocal": lambda a: 1 / a,
    "exp2": lambda a: 2**a,
    "expm1": lambda a: _exp(a) - 1,
    "log1p": lambda a: _log(1 + a),
    "logaddexp": lambda a, b: _log(_exp(a) + _exp(b)),
    "expit": lambda a: 1 / (1 + _exp(-a)),
    "arcsinh": lambda a: _log(a + _sqrt(a * a + 1)),
    "arccosh": lambda a: _log(a + _sqrt(a - 1) * _sqrt(a + 1)),
    "arctanh": lambda a: _log((1 + a) / (1 - a)) / 2,
    "deg2rad": lambda a: a * (math.pi / 180),
    "radians": lambda a: a * (math.pi / 180),
    "rad2deg": lambda a: a * (180 / math.pi),
    "degrees": lambda a: a * (180 / math.pi),
    "floor_divide": lambda a, b: _floor(a / b),
    "remainder": lambda a, b: a - b * _floor(a / b),
    "clip": lambda a, low, high: a.call("max", low).call("min", high),
    "heaviside": lambda a, at_zero: a.call("select", 1, (-a).call("select", 0, at_zero)),
    "greater": lambda a, b: Condition(a - b),
    "less": lambda a, b: Condition(b - a),
    "greater_equal": lambda a, b: Condition(b - a, is_negated=True),
    "less_equal": lambda a, b: Condition(a - b, is_negated=True),
    "not_equal": lambda a, b: Condition(_abs(a - b)),
    "equal": lambda a, b: Condition(_abs(a - b), is_negated=True),
}


def _complex(name: str) -> Callable[..., Complex]:
    return lambda a, *others: Complex.of(a.recorder, name, a, *others)


_SAME_IF_COMPLEX = "sin cos tan sinh cosh tanh exp log log2 log10 sqrt"

_COMPLEX: Rules = {name: _complex(name) for name in _SAME_IF_COMPLEX.split()} | {
    "add": _complex("+"),
    "subtract": _complex("-"),
    "multiply": _complex("*"),
    "divide": _complex("/"),
    "power": _complex("pow"),
    "negative": _complex("negative"),
    "positive": lambda z: z,
    "conjugate": _complex("conj"),
    "absolute": lambda z: z.recorder.add("abs", z),
    "angle": lambda z: z.recorder.add("arg", z),
    "square": lambda z: Complex.of(z.recorder, "*", z, z),
    "reciprocal": lambda z: Complex.of(z.recorder, "/", 1, z),
}

_LOGICAL: Rules = {
    "logical_not": lambda a: Condition(a.margin, not a.is_negated),
    "logical_and": lambda a, b: Condition(a.choose(b.choose(1, -1), -1)),
    "logical_or": lambda a, b: Condition(a.choose(1, b.choose(1, -1))),
}

# On truth values, but not on whole numbers, these operators are the same.
_BITWISE = {"invert": "logical_not", "bitwise_and": "logical_and", "bitwise_or": "logical_or"}

NAMES = {*_REAL, *_LOGICAL}


def apply(recorder: Recorder, name: str, *given: Any) -> Any:
    """Also takes `where`, `real` and `imag`."""
    if name in _BITWISE and all(isinstance(it, Condition | bool | np.bool_) for it in given):
        name = _BITWISE[name]
    if name in _LOGICAL:
        return _LOGICAL[name](*(condition_of(recorder, it) for it in given))
    operands = [number_of(recorder, it) for it in (given[1:] if name == "where" else given)]
    is_complex = any(isinstance(it, Complex) for it in operands)
    if name in ("real", "imag"):
        return getattr(operands[0], name)
    if name == "where":
        choose, (yes, no) = condition_of(recorder, given[0]).choose, operands
        real = choose(yes.real, no.real)
        return (
            Complex.of(recorder, "complex", real, choose(yes.imag, no.imag)) if is_complex else real
        )
    if rule := (_COMPLEX if is_complex else _REAL).get(name):
        return rule(*operands)
    what = f"{name} of a complex number" if is_complex else name
    raise Refusal(recorder, f"it calls {what}: write that with arithmetic, np.exp and the like")
