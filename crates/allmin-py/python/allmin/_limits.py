"""SciPy's forms of bounds, as one entry for each variable."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ._numbers import Array
from ._variables import Complex, Fractions


def entries_of(bounds: Any, x0: Any) -> Any:
    """A dict stays as it is. A single pair holds for each coordinate of `x0`."""
    if isinstance(bounds, Mapping):
        return bounds
    if bounds is None:
        bounds = [] if x0 is None else [(None, None)]
    elif isinstance(bounds, Fractions | Complex):
        bounds = [bounds]
    elif hasattr(bounds, "lb") and hasattr(bounds, "ub"):
        bounds = np.column_stack(np.broadcast_arrays(bounds.lb, bounds.ub))
    elif isinstance(bounds, np.matrix) or hasattr(bounds, "columns"):  # These don't give rows.
        bounds = np.asarray(bounds)
    bounds = bounds if hasattr(bounds, "__len__") else list(bounds)
    if len(bounds) == 2:
        bounds = _lows_and_highs(bounds, x0 is not None) or bounds
    is_single = len(bounds) == 1 and not isinstance(next(iter(bounds)), Fractions)
    return list(bounds) * _length(x0) if is_single else bounds


def _lows_and_highs(bounds: Any, has_x0: bool) -> list[list[float]]:
    """The form of `least_squares`. Two pairs are two variables, as are two tuples in a list."""
    if isinstance(bounds, list) and all(isinstance(entry, tuple) for entry in bounds):
        return []
    try:
        low, high = map(_ends, bounds, (-np.inf, np.inf))
        pairs = np.column_stack(np.broadcast_arrays(low, high))
    except (TypeError, ValueError, OverflowError):
        return []
    is_form = max(low.ndim, high.ndim) == 1 or (has_x0 and low.ndim == high.ndim == 0)
    return pairs.tolist() if is_form and (low.size, high.size) != (2, 2) else []


def _ends(given: Any, unbounded: float) -> Array:
    ends = np.asarray(given, dtype=object)
    return np.array([unbounded if it is None else it for it in ends.flat], float).reshape(
        ends.shape
    )


def _length(x0: Any) -> int:
    """How many coordinates a start has, or each of several."""
    try:
        return max(1, np.atleast_1d(np.asarray(x0, dtype=complex)).shape[-1])
    except (TypeError, ValueError):
        return 1
