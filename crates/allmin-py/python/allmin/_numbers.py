"""Turns what users give into numbers. Anything doubtful is more likely a mistake than a value."""

import numbers
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]


def count(name: str, value: Any) -> int:
    """A whole number that the engine can hold. `5e4` is one."""
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise TypeError(f"{name} must be a whole number, not {type(value).__name__}")
    if value < 0 or not value < 2**64 or value % 1:
        raise ValueError(f"{name} must be a whole number from 0 to 2**64 - 1, not {value}")
    return int(value)  # type: ignore[call-overload, no-any-return]


def to_float(value: Any) -> float:
    """One real number, or an array of one."""
    if isinstance(value, float):
        return value
    kind = type(value).__name__
    if hasattr(value, "__array__"):
        array = _unwrap(value)
        if array.size == 1 and array.dtype.kind in "biuf":
            return float(array.item())
        kind += f" of shape {array.shape} and type {array.dtype}"
    elif hasattr(value, "__float__") and not isinstance(value, complex):
        return float(value)
    raise TypeError(f"the function must give one real number for a point, not {kind}")


def to_array(what: str, value: Any) -> NDArray[Any]:
    """Real or complex numbers, in a copy, as the function may write to its array again."""
    array = _unwrap(value)
    if array.dtype.kind in "iuf":
        return array.astype(float)
    if array.dtype.kind == "b":
        raise TypeError(f"{what} must be numbers, not True or False: give a - b for a comparison")
    if array.dtype.kind == "c":
        return array.astype(complex)
    if array.dtype.kind == "O" and all(hasattr(each, "__float__") for each in array.flat):
        return array.astype(float)
    raise TypeError(f"{what} must be numbers, not {value!r:.80}")


def to_reals(what: str, value: Any) -> Array:
    """A flat array of real numbers."""
    array = to_array(what, value)
    if array.dtype.kind == "c":
        raise TypeError(f"{what} must be real, not complex")
    return array.ravel()


def _unwrap(value: Any) -> NDArray[Any]:
    if type(value) is np.ndarray:
        return value
    if isinstance(value, np.ma.MaskedArray):
        return np.where(np.ma.getmaskarray(value), np.nan, value.data)
    if hasattr(value, "detach"):  # A PyTorch tensor may be on a GPU, or part of a graph.
        value = value.detach().cpu()
    elif hasattr(value, "toarray"):  # A sparse matrix.
        value = value.toarray()
    elif isinstance(value, list | tuple):
        parts = [_unwrap(each) if hasattr(each, "__len__") else each for each in value]
        try:
            return np.array(parts)
        except ValueError:  # Numbers and vectors side by side.
            return np.concatenate([np.ravel(part) for part in parts])
    return np.asarray(value)
