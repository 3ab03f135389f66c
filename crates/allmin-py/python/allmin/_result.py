"""What a search found."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from ._constraints import Constraints
from ._inputs import Settings
from ._native import Engine, Run
from ._numbers import Array
from ._space import Space

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_SHOWN = 10


@dataclass(frozen=True, eq=False)
class Proof:
    """What is proved of the function, over the real numbers. Each array of boxes has the shape
    (k, n, 2): a low and a high for each variable, which for a `Complex` are two corners."""

    is_complete: bool
    """Whether every root or minimum that is sought lies in one of the boxes."""
    boxes: Array
    """For each row of `minima`, a box that holds exactly one root, or exactly one local minimum,
    whose value is within the tolerance of the least. It is NaN for a row that isn't proved."""
    local_boxes: Array
    """The same for `local_minima`, if they were sought."""
    undecided: Array
    """Boxes that cover all that was neither proved nor ruled out."""
    examined: int
    """How many boxes were examined."""


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Result:
    """The result of a search, or its result so far."""

    minima: NDArray[Any]
    """The global minima, of shape (k, n), best first. `rows` gives them by name. With a `Complex`,
    this and the other arrays of points and of their errors are complex."""
    values: Array
    """Their values, of shape (k,), as the function gave them. For residuals, the sum of squares."""
    found_at: NDArray[np.int64]
    """The count of evaluations when each was located."""
    hits: NDArray[np.int64]
    """How often the search came to each."""
    family: NDArray[np.int64]
    """Rows of one connected curve or region share a number. It counts from 0."""
    dimension: NDArray[np.int64]
    """That of each row's family: 0 for a point, 1 for a curve, and so on."""
    errors: Array
    """Each value's standard error: 0 unless the function is noisy, and the value is then a mean."""
    active: list[list[str]]
    """The inequalities that each lies on, such as `constraints[1][0] <= 200`."""
    on_bound: NDArray[np.bool_]
    """Which variables lie on a bound, of shape (k, n). Pinned and periodic ones never do, nor
    choices that aren't numbers."""
    standard_errors: Array
    """For fits, each variable's standard error, of shape (k, n). It is infinite where the data
    don't fix the variable, 0 for a pinned or discrete one, and NaN if it wasn't measured."""
    local_minima: NDArray[Any]
    """Other minima that were confirmed, best first. Only `local=True` seeks them out."""
    local_values: Array
    """Their values."""
    local_standard_errors: Array
    """Their standard errors."""
    local_family: NDArray[np.int64]
    """Their families, whose numbers follow those of the global minima."""
    local_dimension: NDArray[np.int64]
    """Their families' dimensions."""
    plausible: NDArray[np.bool_]
    """For fits, which of the local minima are as good as the best within the data's noise."""
    confounded: list[list[str]]
    """For fits, the groups of variables that the data can't tell apart."""
    nfev: int
    """The evaluations that were made. A point counts once, whatever was computed there."""
    nfail: int
    """How many of them gave no finite value."""
    tolerance: float
    """How far from the best value a global minimum may be."""
    seed: int
    """The seed, given or drawn."""
    batch: int
    """How many points were offered at a time."""
    status: str
    """Why it ended: `budget_used`, `stopped_early`, `complete`, `proved`, `time_limit`,
    `callback`, `interrupted`, `failed`, `single_point`, `no_root`, `no_feasible_point`,
    `no_finite_value` or `false_claim`. While it goes on, `unfinished`."""
    message: str
    """The same in words."""
    warnings: list[str]
    """Reasons to read the minima with care."""
    warning_kinds: list[str]
    """One fixed word for each of `warnings`, for scripts to test: `incomplete`, `not_isolated`,
    `flat`, `noisy`, `too_steep`, `unbounded`, `wrong_derivatives`, `confounded`, `on_bound`,
    `copies`, `no_standard_errors` or `unproved`. Later releases may add more."""
    proof: Proof | None = None
    """What was proved, with `prove=True`."""
    _nouns: list[list[str]] = field(repr=False)
    """What one global and one local minimum are called, and then what several are."""
    _settings: Settings = field(repr=False)
    _samples: Array = field(repr=False)

    @property
    def success(self) -> bool:
        """Whether there is a minimum, and no error ended the search."""
        return len(self.minima) > 0 and self.status not in ("interrupted", "failed")

    @property
    def roots(self) -> NDArray[Any]:
        """The same as `minima`, which for `find_roots` are true zeros only."""
        return self.minima

    @property
    def x(self) -> NDArray[Any]:
        """The best point, or NaNs if there is no minimum."""
        best: Array = self.minima[0] if len(self.minima) else np.full(self.minima.shape[1], np.nan)
        return best

    @property
    def fun(self) -> float:
        """The best value, or NaN if there is no minimum."""
        return float(self.values[0]) if len(self.values) else np.nan

    def rows(self, *, local: bool = False) -> list[dict[str, Any]]:
        """One dict for each minimum, with the variables' own values by name, and `value`.

        With `local`, the local minima follow the global ones, and each row has `is_global`.
        """
        space = self._settings.space

        def rows_of(points: Array, values: Array, **more: bool) -> list[dict[str, Any]]:
            pairs = zip(space.split(points), values.tolist(), strict=True)
            return [space.row(x) | {"value": value, **more} for x, value in pairs]

        if not local:
            return rows_of(self.minima, self.values)
        if "is_global" in space.names:
            raise ValueError("rows(local=True) needs the name is_global, which a variable has")
        best = rows_of(self.minima, self.values, is_global=True)
        return best + rows_of(self.local_minima, self.local_values, is_global=False)

    def plot(
        self,
        fun: Callable[[Any], Any] | None = None,
        *,
        ax: "Axes | None" = None,
        names: Sequence[str] | None = None,
    ) -> "Axes":
        """Draw the minima with matplotlib, on `ax` or in a new figure, and return the axes.

        One free variable gives a curve, two give contours, and more give parallel coordinates.
        The function isn't called again: the picture comes from the search's own evaluations.
        For a smoother one, pass a cheap `fun`, which is then called up to 10,000 times, whatever
        the constraints. `names` labels the variables. Each family has a marker of its own.
        """
        from ._plot import Listed, Scene, plot

        if not len(self.minima) and not len(self.local_minima):
            raise ValueError(f"there is nothing to plot: {self.message}")
        space, [best, local] = self._settings.space, self._nouns[1]

        def listed(noun: str, points: Array, values: Array, family: Any, dimension: Any) -> Listed:
            rows = np.column_stack([space.split(points), values])
            return Listed(noun, rows, _families(family), family, dimension)

        boxes = self.proof.undecided if self.proof else np.empty((0, len(self.x), 2))
        scene = Scene(
            self._settings,
            self._samples,
            listed(best, self.minima, self.values, self.family, self.dimension),
            listed(
                local, self.local_minima, self.local_values, self.local_family, self.local_dimension
            ),
            undecided=space.split(boxes.swapaxes(1, 2)).swapaxes(1, 2),
        )
        return plot(scene, fun, ax, names)

    def __repr__(self) -> str:
        local, plausible = len(_families(self.local_family)), self.plausible.sum()
        others = f", {plausible} of them as good within the noise" if plausible else ""
        lines = self._section(0, self.family, self.dimension, self._line)
        lines[0] += f" ({local} local{others})"
        if self._settings.local and local:
            lines += self._section(1, self.local_family, self.local_dimension, self._local_line)
        failed = f" ({self.nfail} failed)" if self.nfail else ""
        lines.append(f"{self.nfev} evaluations{failed}, seed {self.seed}: {self.message}")
        return "\n".join(lines + [f"warning: {warning}" for warning in self.warnings])

    def _section(
        self, noun: int, family: Any, dimension: Any, line: Callable[[int], str]
    ) -> list[str]:
        """A heading, and a line for the best point of each family."""
        families = _families(family)
        count, are_points = len(families), len(families) == len(family) and not dimension.any()
        if are_points:
            lines = [f"{count} {self._nouns[count != 1][noun]}"]
        else:
            lines = [f"{count} {'family' if count == 1 else 'families'} of {self._nouns[1][noun]}"]
        for rows in families[:_SHOWN]:
            title = (
                f"family {family[rows[0]]}, dimension {dimension[rows[0]]}, {len(rows)} listed: "
            )
            lines.append(f"  {'' if are_points else title}{line(rows[0])}")
        return lines + [f"  and {count - _SHOWN} more"] * (count > _SHOWN)

    def _line(self, index: int) -> str:
        place = _place(self._settings, self.minima[index], self.standard_errors[index])
        value = _with_error(self.values[index], self.errors[index])
        active = f", on {_some(self.active[index])}" if self.active[index] else ""
        return f"({place})" if self._settings.goal == "roots" else f"f({place}) = {value}{active}"

    def _local_line(self, index: int) -> str:
        place = _place(self._settings, self.local_minima[index], self.local_standard_errors[index])
        return f"f({place}) = {_with_error(self.local_values[index], 0)}"


def result_of(
    engine: Engine | Run,
    settings: Settings,
    constraints: Constraints,
    end: tuple[str, str] | None = None,
) -> Result:
    """The engine's result so far. `end` is the status and message of an early end."""
    fields = engine.outcome(constraints.describe)
    sizes = fields.pop("sizes")
    if end and fields["status"] != "no_finite_value":
        fields["status"], fields["message"] = end
    fields["message"] += fields.pop("nearest_miss")
    fields["active"] = [
        [constraints.describe(index, False, sizes) for index in active]
        for active in fields["active"]
    ]
    space = settings.space
    fields["confounded"] = [[space.names[i] for i in group] for group in fields["confounded"]]
    for name in ("minima", "local_minima", "standard_errors", "local_standard_errors"):
        fields[name] = space.joined(fields[name])
    fields["on_bound"] = space.joined(fields["on_bound"]) != 0
    if fields["proof"]:
        is_complete, *lists, examined = fields["proof"]
        boxes, local, undecided = (_boxes(it, space) for it in lists)
        fields["proof"] = Proof(is_complete, boxes, local, undecided, examined)
    return Result(_settings=settings._replace(trace=None, fingerprint=None), **fields)


def _boxes(boxes: list[Any], space: Space) -> Array:
    unproved = np.full((len(space), 2), np.nan)
    sides = np.array([unproved if box is None else box for box in boxes]).reshape(-1, len(space), 2)
    return space.joined(sides.swapaxes(1, 2)).swapaxes(1, 2)


def _families(family: NDArray[np.int64]) -> list[list[int]]:
    """The rows of each, in the order of their best."""
    rows: dict[int, list[int]] = {}
    for row, number in enumerate(family.tolist()):
        rows.setdefault(number, []).append(row)
    return list(rows.values())


def _place(settings: Settings, x: NDArray[Any], errors: NDArray[Any]) -> str:
    space, parts = settings.space, []
    for place, number, error in zip(space.places[: _SHOWN + 1], x, errors, strict=False):
        variable, name = space.variables[place[0]], space.names[place[0]]
        if len(place) > 1:
            text, name = _with_error(number, error), name.removesuffix(".real")
        elif variable.labels:
            text = variable.labels[int(number.real)]
        elif variable.kind == "integer":
            text = str(int(number.real))
        else:
            text = _with_error(number.real, error.real)
        parts.append(f"{name}={text}" if space.is_named else text)
    return _some(parts)


def _with_error(number: complex, error: complex) -> str:
    return f"{number:.7g}" + (f" +- {error:.2g}" if abs(error) > 0 else "")


def _some(parts: list[str]) -> str:
    return ", ".join(parts[:_SHOWN] + ["..."] * (len(parts) > _SHOWN))
