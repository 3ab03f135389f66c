"""The user's function, as the search and the workers call it."""

import contextlib
import functools
import hashlib
import math
import types
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ._inputs import Array, to_float, to_floats


@dataclass(frozen=True)
class Objective:
    """It pickles if the function does, and then runs whole in a worker. So an exception that it
    forgives is always the function's own, and never a broken pool's."""

    fun: Callable[..., Any]
    args: tuple[Any, ...]
    vectorized: bool
    forgives: bool

    def __call__(self, points: Array) -> list[float]:
        """The values of points of shape (m, n), which the function may overwrite."""
        if not self.vectorized:
            return [to_float(self.call(x)) for x in points]
        values = to_floats(self.call(points))
        if len(values) != len(points):
            raise ValueError(f"the function gave {len(values)} values for {len(points)} points")
        return values

    def call(self, x: Array) -> Any:
        try:
            return self.fun(x, *self.args)
        except Exception:
            if not self.forgives:
                raise
            return [math.nan] * len(x) if self.vectorized else math.nan

    def fingerprint(self) -> str:
        """Text that changes with the function's code, and with the plain data that it uses."""
        digest = hashlib.sha256(_describe((self.fun, self.args), 5, set()).encode()).hexdigest()
        return f"{getattr(self.fun, '__qualname__', type(self.fun).__name__)} {digest[:16]}"

    def gives(self, x: Array, value: float) -> bool:
        """Whether the function still has this value at `x`, which takes one call."""
        return math.isclose(self(x[np.newaxis])[0], value, rel_tol=1e-12)


def _describe(thing: Any, depth: int, seen: set[int]) -> str:
    if isinstance(thing, int | float | complex | str | bytes | np.generic | None):
        return repr(thing)
    if isinstance(thing, np.ndarray):
        return hashlib.sha256(thing.tobytes()).hexdigest()
    if isinstance(thing, types.ModuleType | type | types.BuiltinFunctionType | np.ufunc):
        return str(thing.__name__)
    if depth == 0 or id(thing) in seen:
        return "..."
    seen = seen | {id(thing)}
    return repr([_describe(part, depth - 1, seen) for part in _parts(thing)])


def _parts(thing: Any) -> list[Any]:
    if isinstance(thing, tuple | list):
        return list(thing)
    if isinstance(thing, dict):
        return [*thing.keys(), *thing.values()]
    if isinstance(thing, types.CodeType):
        return [thing.co_code, *thing.co_names, *thing.co_consts]
    if isinstance(thing, types.FunctionType):
        used = [thing.__globals__.get(name) for name in thing.__code__.co_names]
        for cell in thing.__closure__ or ():
            with contextlib.suppress(ValueError):  # The cell is still empty.
                used.append(cell.cell_contents)
        return [thing.__code__, thing.__defaults__, thing.__kwdefaults__, *used]
    if isinstance(thing, types.MethodType):
        return [thing.__func__, thing.__self__]
    if isinstance(thing, functools.partial):
        return [thing.func, thing.args, thing.keywords]
    # Another object may hide its data. Its repr shows that, or else an address that will differ.
    return [repr(thing), *getattr(thing, "__dict__", {}).values()]
