"""Checks what users pass and what their functions return."""

import numbers
from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._native import MAX_VARIABLES

Array = NDArray[np.float64]

DEFAULT_BUDGET_PER_VARIABLE = 10_000


class HasLimits(Protocol):
    """Such as `scipy.optimize.Bounds`."""

    lb: Any
    ub: Any


Bounds = ArrayLike | HasLimits


class Settings(NamedTuple):
    """A search's arguments, in plain types. The engine checks their ranges."""

    bounds: list[tuple[float, float]]
    budget: int
    seed: int | None
    tolerance: float | None
    x0: list[list[float]]
    maximize: bool
    batch: int | None


def settings(
    bounds: Bounds,
    budget: int | None,
    seed: int | None,
    tolerance: float | None,
    x0: ArrayLike | None,
    maximize: bool,
    batch: int | None,
) -> Settings:
    pairs = _pairs(bounds)
    starts = np.empty((0, 0)) if x0 is None else np.atleast_2d(np.asarray(x0, dtype=float))
    if starts.ndim != 2:
        raise ValueError(f"x0 must be a point or a list of points, not of shape {starts.shape}")
    return Settings(
        pairs,
        DEFAULT_BUDGET_PER_VARIABLE * len(pairs) if budget is None else count("budget", budget),
        None if seed is None else count("seed", seed),
        None if tolerance is None else float(tolerance),
        starts.tolist(),
        bool(maximize),
        None if batch is None else count("batch", batch),
    )


def count(name: str, value: Any) -> int:
    """A whole number that the engine can hold. `5e4` is one."""
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise TypeError(f"{name} must be a whole number, not {type(value).__name__}")
    if value < 0 or not value < 2**64 or value % 1:
        raise ValueError(f"{name} must be a whole number from 0 to 2**64 - 1, not {value}")
    return int(value)  # type: ignore[call-overload, no-any-return]


def _pairs(bounds: Any) -> list[tuple[float, float]]:
    if hasattr(bounds, "lb") and hasattr(bounds, "ub"):
        bounds = np.column_stack(np.broadcast_arrays(bounds.lb, bounds.ub))
    if bounds is None:
        return []
    rows = bounds if hasattr(bounds, "__len__") else list(bounds)
    if len(rows) > MAX_VARIABLES:
        raise ValueError(f"there are {len(rows)} variables, but the limit is {MAX_VARIABLES}")
    pairs = []
    for index, pair in enumerate(rows):
        try:
            low, high = [pair] if isinstance(pair, str) else pair
            pairs.append((float(low), float(high)))
        except (TypeError, ValueError, OverflowError):
            reason = f"the bounds must be a (low, high) pair of finite numbers, not {pair!r}"
            raise ValueError(f"variable {index}: {reason}") from None
    return pairs


def to_float(value: Any) -> float:
    """One real number, or an array of one. Anything else is more likely a mistake than a value."""
    if isinstance(value, float):
        return value
    kind = type(value).__name__
    if isinstance(value, np.ndarray | np.generic):
        if value.size == 1 and value.dtype.kind in "biuf":
            return np.nan if np.ma.is_masked(value) else float(value.item())
        kind += f" of shape {value.shape} and type {value.dtype}"
    elif hasattr(value, "__float__") and not isinstance(value, complex):
        return float(value)
    raise TypeError(f"the function must give one real number for a point, not {kind}")


def to_floats(values: Any) -> list[float]:
    """One real number for each point."""
    if not np.iterable(values):
        raise TypeError(f"expected one value for each point, not {type(values).__name__}")
    return [to_float(value) for value in values]
