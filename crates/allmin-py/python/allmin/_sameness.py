"""The claims that some minima are the same, as the engine takes them."""

import numbers
from collections.abc import Callable, Mapping, Set
from typing import Any

import numpy as np

from ._constraints import takes
from ._numbers import Array, to_array
from ._space import Space


class Fingerprint:
    """It gets what the function gets, though it needn't take the `args`."""

    def __init__(
        self,
        fun: Callable[..., Any],
        space: Space,
        args: tuple[Any, ...] = (),
        vectorized: bool = False,
    ) -> None:
        if not callable(fun):
            raise TypeError(f"fingerprint must be callable, not {type(fun).__name__}")
        self._fun, self._space, self._vectorized = fun, space, vectorized
        self._args = args if takes(fun, len(args)) and not isinstance(fun, np.ufunc) else ()
        self._size = 0

    def __call__(self, x: Array) -> Array:
        returned = self._fun(self._space.argument(x[None] if self._vectorized else x), *self._args)
        given = np.atleast_1d(to_array("the fingerprint", returned))
        if not given.size:
            raise ValueError("the fingerprint gave no numbers")
        if self._vectorized and 1 not in (given.shape[0], given.shape[-1]):
            what = f"numbers for each point, not the shape {given.shape} for one point"
            raise ValueError(f"with vectorized=True, the fingerprint must give {what}")
        if np.isfinite(given).all():
            self._size = self._size or given.size
            if given.size != self._size:
                raise ValueError(
                    f"the fingerprint gave {self._size} numbers, and then {given.size}"
                )
        is_complex = self._space.is_complex or given.dtype.kind == "c"
        return np.ravel([given.real, given.imag] if is_complex else given)


def sets_of(given: Any, space: Space) -> list[list[list[int]]]:
    """Each set of interchangeable groups, with each group as the indices of the engine."""
    items = [] if given is None else _items(given)
    if any(_is_several(part) for item in items if _is_several(item) for part in item):
        return [_groups(_items(item), space) for item in items]
    return [_groups(items, space)] if items else []


def _is_several(given: Any) -> bool:
    return not isinstance(given, str | bytes) and np.iterable(given)


def _items(given: Any) -> list[Any]:
    """Any iterators within are run through here, as they can be only once."""
    if not _is_several(given) or isinstance(given, Set | Mapping):
        forms = '[("a", "b"), ("c", "d")] or [0, 1, 2]'
        raise ValueError(
            f"interchangeable takes lists in order, such as {forms}, not {given!r:.80}"
        )
    return [_items(item) if _is_several(item) else item for item in given]


def _groups(groups: list[Any], space: Space) -> list[list[int]]:
    members = (group if _is_several(group) else [group] for group in groups)
    return [[index for member in group for index in _indices(member, space)] for group in members]


def _indices(member: Any, space: Space) -> range:
    """Of a name, or of a place in an array."""
    if isinstance(member, str):
        for entry in space.entries:
            if entry.name == member:
                return entry.indices
        if member in space.names:
            return range(at := space.names.index(member), at + 1)
    elif isinstance(member, bool) or not isinstance(member, numbers.Integral):
        raise ValueError(f"interchangeable takes names and indices, not {member!r:.80}")
    elif -len(space.places) <= int(member) < len(space.places):
        return space.places[int(member)]
    raise ValueError(f"interchangeable: there is no variable {member!r}")
