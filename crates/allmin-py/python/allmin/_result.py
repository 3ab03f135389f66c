"""What a search found."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from ._inputs import Array, Settings
from ._native import Engine, Run

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_SHOWN = 10


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Result:
    """The result of a search, or its result so far."""

    minima: Array
    """The global minima, of shape (k, n), best first."""
    values: Array
    """Their values, of shape (k,), exactly as the function gave them."""
    found_at: NDArray[np.int64]
    """The count of evaluations when each was located."""
    hits: NDArray[np.int64]
    """How often the search came to each."""
    errors: Array
    """Each value's standard error: 0 unless the function is noisy, and the value is then a mean."""
    local_minima: Array
    """Other minima that were confirmed, best first. Only `local=True` seeks them out."""
    local_values: Array
    """Their values."""
    nfev: int
    """The evaluations that were made."""
    nfail: int
    """How many of them gave no finite value."""
    tolerance: float
    """How far from the best value a global minimum may be."""
    seed: int
    """The seed, given or drawn."""
    batch: int
    """How many points were offered at a time."""
    status: str
    """Why it ended: `budget_used`, `stopped_early`, `time_limit`, `callback`, `interrupted`,
    `failed`, `single_point` or `no_finite_value`. While it goes on, `unfinished`."""
    message: str
    """The same in words."""
    warnings: list[str]
    """Reasons to read the minima with care."""
    _settings: Settings = field(repr=False)
    _samples: Array = field(repr=False)

    @property
    def success(self) -> bool:
        """Whether there is a minimum, and no error ended the search."""
        return len(self.minima) > 0 and self.status not in ("interrupted", "failed")

    @property
    def x(self) -> Array:
        """The best point, or NaNs if no value was finite."""
        best: Array = self.minima[0] if len(self.minima) else np.full(self.minima.shape[1], np.nan)
        return best

    @property
    def fun(self) -> float:
        """The best value, or NaN if none was finite."""
        return float(self.values[0]) if len(self.values) else np.nan

    def plot(
        self,
        fun: Callable[[Array], Any] | None = None,
        *,
        ax: "Axes | None" = None,
        names: Sequence[str] | None = None,
    ) -> "Axes":
        """Draw the minima with matplotlib, on `ax` or in a new figure, and return the axes.

        One free variable gives a curve, two give contours, and more give parallel coordinates.
        The function isn't called again: the picture comes from the search's own evaluations.
        For a smoother one, pass a cheap `fun`, which is then called up to 10,000 times.
        `names` labels the variables.
        """
        from ._plot import plot

        return plot(self, fun, ax, names)

    def __repr__(self) -> str:
        stem, found = "maxim" if self._settings.maximize else "minim", len(self.minima)
        noun = stem + ("um" if found == 1 else "a")
        lines = [f"{found} global {noun} ({len(self.local_minima)} local)"]
        for x, value in zip(self.minima[:_SHOWN], self.values, strict=False):
            shown = ", ".join(f"{coordinate:.7g}" for coordinate in x[:_SHOWN])
            lines.append(f"  f({shown}{', ...' if len(x) > _SHOWN else ''}) = {value:.7g}")
        if found > _SHOWN:
            lines.append(f"  and {found - _SHOWN} more")
        failed = f" ({self.nfail} failed)" if self.nfail else ""
        lines.append(f"{self.nfev} evaluations{failed}, seed {self.seed}: {self.message}")
        return "\n".join(lines + [f"warning: {warning}" for warning in self.warnings])


def result_of(
    engine: Engine | Run, settings: Settings, end: tuple[str, str] | None = None
) -> Result:
    """The engine's result so far. `end` is the status and message of an early end."""
    outcome = engine.outcome()
    if end and outcome["status"] != "no_finite_value":
        outcome["status"], outcome["message"] = end
    return Result(_settings=settings, **outcome)
