"""Checks the arguments that users pass."""

import numbers
from collections.abc import Sequence
from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._evaluation import to_float
from ._native import MAX_VARIABLES

Array = NDArray[np.float64]

DEFAULT_BUDGET_PER_VARIABLE = 10_000


class HasLimits(Protocol):
    """Such as `scipy.optimize.Bounds`."""

    lb: Any
    ub: Any


Bounds = ArrayLike | HasLimits
Known = tuple[ArrayLike, ArrayLike]


class Settings(NamedTuple):
    """A search's arguments, in plain types. The engine checks their ranges."""

    bounds: list[tuple[float, float]]
    budget: int
    seed: int | None
    tolerance: float | None
    x0: list[list[float]]
    maximize: bool
    batch: int | None
    local: bool = False
    stop_early: bool = False
    known: Sequence[tuple[list[float], float]] = ()


def settings(
    bounds: Bounds,
    budget: int | None,
    *,
    seed: int | None,
    tolerance: float | None,
    x0: ArrayLike | None,
    maximize: bool,
    batch: int | None,
    local: bool,
    stop_early: bool,
    known: Known | None,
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
        bool(local),
        bool(stop_early),
        () if known is None or not pairs else _known(known, len(pairs)),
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


def _known(known: Any, dim: int) -> list[tuple[list[float], float]]:
    try:
        points, values = known
        points, values = np.asarray(points, dtype=float), [to_float(value) for value in values]
    except (TypeError, ValueError) as error:
        raise ValueError(f"known must be a pair of points and their values: {error}") from None
    if points.ndim == 1 and (dim == 1 or not points.size):
        points = points.reshape(-1, dim)
    if points.shape != (len(values), dim):
        shape = (len(values), dim)
        raise ValueError(f"the known points must have the shape {shape}, not {points.shape}")
    return list(zip(points.tolist(), values, strict=True))
