"""The user's functions, as the search and the workers call them."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ._constraints import Checked, Constraints
from ._evaluation import Answer, Failure, Reader, Whole
from ._numbers import Array


class _Forgiven(Exception):
    """One of the user's functions has raised, and that counts as a failed evaluation."""


@dataclass(frozen=True)
class Objective:
    """It pickles if the functions do, and then runs whole in a worker. So an exception that it
    forgives is always a function's own, and never a broken pool's."""

    fun: Callable[..., Any]
    jac: Callable[..., Any] | None
    args: tuple[Any, ...]
    constraints: Constraints
    reader: Reader
    vectorized: bool
    forgives: bool

    def __call__(self, points: Array) -> list[Answer]:
        """The answers for points of shape (m, n)."""
        # No `map` calls the user's functions, as it would take a `StopIteration` for its own end.
        return self._together(points) if self.vectorized else [self.answer(x) for x in points]

    def answer(self, x: Array) -> Answer:
        try:
            if not self.constraints:
                return self.reader.one(self._evaluate(x))
            checked = self.constraints.check(x, self._call)
            answer = np.nan if checked.is_forbidden else self.reader.one(self._evaluate(x))
            return checked.join(answer)
        except _Forgiven as forgiven:
            return Failure(str(forgiven))

    def in_two_steps(self) -> tuple[Callable[[Array], Any], Callable[[Any], Answer]]:
        """`answer`, as a call and a second one that a float doesn't need. For a plain function,
        the first is the function itself."""
        reader = self.reader
        is_rich = reader.goal != "minima" or reader.has_derivatives or self.constraints
        if is_rich or reader.space.is_named or reader.space.is_complex:
            return self.answer, lambda answer: answer
        return (
            self._value if self.args or self.forgives else self.fun,
            lambda returned: returned if isinstance(returned, Failure) else reader.one(returned),
        )

    def _value(self, x: Array) -> Any:
        try:
            return self.fun(x, *self.args)
        except Exception as error:
            if not self.forgives:
                raise
            return Failure.of(error)

    def _together(self, points: Array) -> list[Answer]:
        """Constraints have SciPy's form, and so take one point at a time."""
        if not self.constraints:
            return self._many(points)
        checks = [self._check(x) for x in points]
        is_open = [isinstance(it, Checked) and not it.is_forbidden for it in checks]
        answers = iter(self._many(points[is_open]) if any(is_open) else ())

        def join(checked: Checked | Failure) -> Answer:
            if isinstance(checked, Failure):
                return checked
            answer = np.nan if checked.is_forbidden else next(answers)
            return checked.join(answer) if isinstance(answer, float | Whole) else answer

        return [join(checked) for checked in checks]

    def _check(self, x: Array) -> Checked | Failure:
        try:
            return self.constraints.check(x, self._call)
        except _Forgiven as forgiven:
            return Failure(str(forgiven))

    def _many(self, points: Array) -> list[Answer]:
        try:
            return list(self.reader.many(self._evaluate(points), len(points)))
        except _Forgiven as forgiven:
            return [Failure(str(forgiven))] * len(points)

    def _evaluate(self, x: Array) -> Any:
        argument = self.reader.space.argument
        returned = self._call(self.fun, argument(x), *self.args)
        if self.jac is None or isinstance(returned, float) and not np.isfinite(returned):
            return returned
        return returned, self._call(self.jac, argument(x), *self.args)

    def _call(self, fun: Callable[..., Any], *args: Any) -> Any:
        try:
            return fun(*args)
        except Exception as error:
            if not self.forgives:
                raise
            raise _Forgiven(Failure.of(error).reason) from None
