"""What one call of the function yields."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np


@dataclass(frozen=True)
class Evaluation:
    """A value with all that came with it. With residuals, the value is their sum of squares."""

    value: float
    residuals: Sequence[float] = ()
    inequalities: Sequence[float] = ()
    equalities: Sequence[float] = ()
    derivatives: Sequence[float] = ()


@dataclass(frozen=True)
class Failure:
    """A call that gave no answer, which may not be the fault of its point."""

    reason: str

    @classmethod
    def of(cls, error: BaseException) -> "Failure":
        return cls(f"{type(error).__name__}: {error}")


# A plain value stays a float, which the engine takes at no cost.
Answer = float | Evaluation | Failure


def to_answer(returned: Any) -> Answer:
    return returned if isinstance(returned, Answer) else to_float(returned)


def to_answers(returned: Any) -> list[Answer]:
    """One answer for each point."""
    if not np.iterable(returned):
        raise TypeError(f"expected one value for each point, not {type(returned).__name__}")
    return [to_answer(each) for each in returned]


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
