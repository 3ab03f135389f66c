"""All the variables, and the two forms of a point: an array for the engine, and the user's own."""

from collections.abc import Mapping, Sequence
from typing import Any, Protocol

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._limits import entries_of
from ._native import MAX_VARIABLES
from ._numbers import Array
from ._variables import Entry, Variable, entries_for


class HasLimits(Protocol):
    """Such as `scipy.optimize.Bounds`."""

    lb: Any
    ub: Any


Bounds = ArrayLike | HasLimits | Sequence[Any] | Mapping[str, Any]
Points = ArrayLike | Mapping[str, Any] | Sequence[Mapping[str, Any]]


class Space:
    """Its length is that of the engine's array, in which a complex number has two indices."""

    def __init__(self, bounds: Any, x0: Any = None) -> None:
        bounds = entries_of(bounds, x0)
        if len(bounds) > MAX_VARIABLES:
            raise ValueError(f"there are {len(bounds)} variables, but the limit is {MAX_VARIABLES}")
        self.is_named = isinstance(bounds, Mapping)
        self.entries: list[Entry] = []
        self.variables: list[Variable] = []
        self.names: list[str] = []
        self.titles: list[str] = []
        """What an error calls each of the variables."""
        self.places: list[range] = []
        """The engine's indices for each place in the user's array."""
        for name, given in bounds.items() if self.is_named else ((None, it) for it in bounds):
            try:
                self._add(name, given)
            except ValueError as error:
                title = name if self.is_named else len(self.places)
                raise ValueError(f"variable {title}: {error}") from None
        self._reals = [place[0] for place in self.places]
        self._imags = [place[1] for place in self.places if len(place) > 1]
        self._complex = [i for i, place in enumerate(self.places) if len(place) > 1]
        self.is_complex = bool(self._complex)
        self.drawn = _drawn(self.variables)

    def _add(self, name: Any, given: Any) -> None:
        if self.is_named:
            _check_name(name)
        for entry in entries_for(given, name, len(self), len(self.places)):
            self.entries.append(entry)
            self.variables += entry.variables
            self.names += entry.names()
            self.titles += (
                entry.names() if self.is_named else [str(len(self.places))] * len(entry.variables)
            )
            self.places += entry.places()

    def __len__(self) -> int:
        return len(self.variables)

    def joined(self, x: Array) -> NDArray[Any]:
        """The user's array for one point, or for rows of them. It is a new one."""
        if not self.is_complex:
            return x.copy()
        z = x[..., self._reals].astype(complex)
        z.imag[..., self._complex] = x[..., self._imags]
        return z

    def split(self, z: NDArray[Any]) -> Array:
        """The inverse of `joined`."""
        if not self.is_complex:
            return z
        x = np.empty((*z.shape[:-1], len(self)))
        x[..., self._reals], x[..., self._imags] = z.real, z.imag[..., self._complex]
        return x

    def slopes(self, jacobian: NDArray[Any], is_holomorphic: bool) -> NDArray[Any]:
        """A column for each of the engine's variables. That of a real function is df/dx + i df/dy,
        and a holomorphic one's slope along y is i times that along x (Cauchy and Riemann)."""
        if not (self.is_complex and is_holomorphic):
            return self.split(jacobian)
        slopes = np.empty((len(jacobian), len(self)), complex)
        slopes[:, self._reals], slopes[:, self._imags] = jacobian, 1j * jacobian[:, self._complex]
        return slopes

    def row(self, x: Array) -> dict[str, Any]:
        """The variables' own values, by name."""
        numbers = x.tolist()
        return {entry.name: entry.own(numbers) for entry in self.entries}

    def argument(self, x: Array) -> Any:
        """What a function gets for one point, or for rows of them. It may overwrite that."""
        if not self.is_named:
            return self.joined(x)
        return self.row(x) if x.ndim == 1 else {it.name: it.column(x) for it in self.entries}

    def numbers(self, what: str, points: Any) -> Array:
        """The user's point or points as the engine's array. They may be dicts, or a data frame."""
        if self.is_named and hasattr(points, "to_dict"):
            points = points.to_dict("records") if points.ndim == 2 else points.to_dict()
        rows = [points] if isinstance(points, Mapping) else points
        if isinstance(rows, Sequence) and any(isinstance(row, Mapping) for row in rows):
            numbers = [[x for it in self.entries for x in _numbers(what, row, it)] for row in rows]
            return np.array(numbers, dtype=float)
        try:
            is_complex = (
                self.is_complex or isinstance(points, np.ndarray) and points.dtype.kind == "c"
            )
            array = np.asarray(points, dtype=complex if is_complex else float)
        except (TypeError, ValueError) as error:
            raise ValueError(f"{what} must hold numbers, or dicts by name: {error}") from None
        return self._from_complex(what, array) if is_complex else array

    def _from_complex(self, what: str, z: NDArray[Any]) -> Array:
        width = len(self.places)
        if z.ndim <= 1 and (width == 1 or not z.size):
            z = z.reshape(-1, width)
        if z.shape[-1:] != (width,):
            raise ValueError(f"{what} must have {width} coordinates, not the shape {z.shape}")
        if np.delete(z.imag, self._complex, axis=-1).any():
            raise ValueError(f"{what} has a complex number for a real variable")
        return self.split(z).real


def _check_name(name: Any) -> None:
    if not isinstance(name, str):
        raise ValueError(f"its name must be a string, not {type(name).__name__}")
    if name == "value":
        raise ValueError("that name is taken by the function's value, in the result's rows")


def _numbers(what: str, row: Mapping[str, Any], entry: Entry) -> list[float]:
    try:
        return entry.numbers(row[entry.name])
    except KeyError:
        raise ValueError(f"variable {entry.name}: it is missing from {what}") from None
    except (TypeError, ValueError) as error:
        raise ValueError(f"variable {entry.name}: in {what}, {error}") from None


def _drawn(variables: list[Variable]) -> list[int]:
    """The variables that a plot has an axis for. The last of a set of fractions follows from the
    others, and has none if that leaves room for contours."""
    free = [i for i, variable in enumerate(variables) if variable.low < variable.high]
    fewest = [i for i in free if variables[i].fraction[0] + 1 != variables[i].fraction[1]]
    return (fewest if len(fewest) <= 2 else free) or [0]
