"""SciPy's forms of bounds, as one entry for each variable."""

from collections.abc import Mapping
from typing import Any

import numpy as np


def entries_of(bounds: Any, x0: Any) -> Any:
    """A dict stays as it is. A single pair holds for each coordinate of `x0`."""
    if bounds is None or isinstance(bounds, Mapping):
        return [] if bounds is None else bounds
    if hasattr(bounds, "lb") and hasattr(bounds, "ub"):
        bounds = np.column_stack(np.broadcast_arrays(bounds.lb, bounds.ub))
    elif isinstance(bounds, np.matrix) or hasattr(bounds, "columns"):  # These don't give rows.
        bounds = np.asarray(bounds)
    bounds = bounds if hasattr(bounds, "__len__") else list(bounds)
    if len(bounds) == 2:
        bounds = _lows_and_highs(bounds, x0 is not None) or bounds
    return list(bounds) * _length(x0) if len(bounds) == 1 else bounds


def _lows_and_highs(bounds: Any, has_x0: bool) -> list[list[float]]:
    """The form of `least_squares`. Two pairs are two variables, as are two tuples in a list."""
    if isinstance(bounds, list) and all(isinstance(entry, tuple) for entry in bounds):
        return []
    try:
        low, high = (np.asarray(entry, dtype=float) for entry in bounds)
        pairs = np.column_stack(np.broadcast_arrays(low, high))
    except (TypeError, ValueError, OverflowError):
        return []
    is_form = max(low.ndim, high.ndim) == 1 or (has_x0 and low.ndim == high.ndim == 0)
    return pairs.tolist() if is_form and (low.size, high.size) != (2, 2) else []


def _length(x0: Any) -> int:
    """How many coordinates a start has, or each of several."""
    try:
        return max(1, np.atleast_1d(np.asarray(x0, dtype=float)).shape[-1])
    except (TypeError, ValueError):
        return 1
