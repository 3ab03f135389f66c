"""What the function is given: stand-ins for numbers and arrays, which NumPy hands its calls to."""

import functools
from typing import Any, NoReturn

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin

from .rules import NAMES, apply
from .steps import Complex, Condition, Real, Refusal

_BRANCH = (
    "it branches on a variable, as `if`, `and`, `min`, `max` and sorting do: "
    "write np.where(condition, a, b), &, np.minimum or np.maximum"
)
_FLOAT = (
    "it turns a variable into a float, as math.sin, float(), compiled code and arrays of floats "
    "do: write np.sin, and gather results in a list or in np.zeros_like(x)"
)
_INDEX = "it uses a variable as an index, a key or a count: write np.where(n == 1, a, b)"


class StandIn(NDArrayOperatorsMixin):
    """One number."""

    __slots__ = ("_number",)

    def __init__(self, number: Real | Complex | Condition) -> None:
        self._number = number

    @staticmethod
    def bare(given: Any) -> Any:
        return given._number if isinstance(given, StandIn) else given

    def __array_ufunc__(self, ufunc: Any, method: Any, *inputs: Any, **options: Any) -> Any:
        return _ufunc(ufunc, method, inputs, options)

    def __array_function__(self, function: Any, types: Any, args: Any, options: Any) -> Any:
        return _function(function, args, options)

    def __getattr__(self, name: str) -> Any:
        """On plain arrays of objects, NumPy calls a method with its function's name."""
        if name in ("real", "imag"):
            return _scalar(name, self)
        if name in NAMES or name == "conj":
            return functools.partial(_scalar, "conjugate" if name == "conj" else name, self)
        raise AttributeError(f"a variable has no attribute {name!r}")

    def item(self) -> "StandIn":
        return self

    def _refuse(self, reason: str) -> NoReturn:
        raise Refusal(self._number.recorder, reason)

    def __bool__(self) -> NoReturn:
        self._refuse(_BRANCH)

    def __float__(self) -> NoReturn:
        self._refuse(_FLOAT)

    def __int__(self) -> NoReturn:
        self._refuse(_INDEX)

    def __hash__(self) -> NoReturn:
        self._refuse(_INDEX)


class Traced(np.ndarray[Any, Any]):
    """An array of stand-ins and numbers. A plain array of objects would have 0 for its `imag`."""

    def __array_ufunc__(self, ufunc: Any, method: Any, *inputs: Any, **options: Any) -> Any:
        return _ufunc(ufunc, method, inputs, options)

    def __array_function__(self, function: Any, types: Any, args: Any, options: Any) -> Any:
        return _function(function, args, options)

    real = property(lambda self: _each("real", self))
    imag = property(lambda self: _each("imag", self))

    def astype(self, dtype: Any, *args: Any, **options: Any) -> Any:
        is_same = np.dtype(dtype) == np.float64
        return self.copy() if is_same else super().astype(dtype, *args, **options)


def objects(given: Any) -> Any:
    """As a plain array of objects."""
    return np.asarray(given, dtype=object)


def wrapped(result: Any) -> Any:
    if isinstance(result, list | tuple) and type(result) in (list, tuple):
        return type(result)(map(wrapped, result))
    if isinstance(result, np.ndarray) and result.dtype == object:
        return result.view(Traced) if result.ndim else result.item()
    return result


def _scalar(name: str, *given: Any) -> Any:
    for it in given:
        if isinstance(it, StandIn):
            return StandIn(apply(it._number.recorder, name, *map(StandIn.bare, given)))
    return np.asarray(getattr(np, name)(*given))[()]


def _each(name: str, *given: Any) -> Any:
    function = np.frompyfunc(functools.partial(_scalar, name), len(given), 1)
    return wrapped(function(*map(objects, given)))


def _ufunc(ufunc: Any, method: str, inputs: Any, options: dict[str, Any]) -> Any:
    (out,) = options.pop("out", None) or (None,)
    options.pop("dtype", None)
    if method == "__call__" and all(isinstance(it, StandIn | float | int) for it in inputs):
        return _scalar(ufunc.__name__, *inputs)
    if not ufunc.signature:
        scalar = functools.partial(_scalar, ufunc.__name__)
        ufunc = np.frompyfunc(scalar, ufunc.nin, 1, identity=ufunc.identity)
    result = getattr(ufunc, method)(*map(objects, inputs), **options)
    # An array of floats can't hold the result, but `+=` takes a new array as well.
    if isinstance(out, np.ndarray) and out.dtype == object:
        out[...] = objects(result)
        result = out
    return wrapped(result)


def _norm(x: Any, ord: Any = None, axis: Any = None, keepdims: bool = False) -> Any:
    x, over = objects(x).view(Traced), {"axis": axis, "keepdims": keepdims}
    if ord is not None and x.ndim > 1 and axis is None:
        raise TypeError("a norm of a matrix takes no ord")
    if ord in (None, 2):
        return np.sqrt(np.sum(x.real**2 + x.imag**2, **over))
    return np.max(abs(x), **over) if ord == np.inf else np.sum(abs(x) ** ord, **over) ** (1 / ord)


_FUNCTIONS: dict[Any, Any] = {
    np.where: functools.partial(_each, "where"),
    np.real: functools.partial(_each, "real"),
    np.imag: functools.partial(_each, "imag"),
    np.angle: functools.partial(_each, "angle"),
    np.round: lambda x, decimals=0: _each("rint", x * 10.0**decimals) / 10.0**decimals,
    np.linalg.norm: _norm,
}


def _function(function: Any, args: Any, options: Any) -> Any:
    if function in _FUNCTIONS:
        return _FUNCTIONS[function](*args, **options)
    args = [objects(it).view(Traced) if isinstance(it, StandIn) else it for it in args]
    # This runs NumPy's own code for arrays, whose ufuncs then come back here.
    result = np.empty(0).__array_function__(function, (np.ndarray,), tuple(args), options)
    is_blank = function.__name__.endswith("_like") and result.dtype == object
    return result.view(Traced) if is_blank else wrapped(result)
