"""The user's function, as the search and the workers call it."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from ._evaluation import Answer, Failure, to_answer, to_answers
from ._inputs import Array


@dataclass(frozen=True)
class Objective:
    """It pickles if the function does, and then runs whole in a worker. So an exception that it
    forgives is always the function's own, and never a broken pool's."""

    fun: Callable[..., Any]
    args: tuple[Any, ...]
    vectorized: bool
    forgives: bool

    def __call__(self, points: Array) -> list[Answer]:
        """The answers for points of shape (m, n), which the function may overwrite."""
        if not self.vectorized:
            return [to_answer(self.call(x)) for x in points]
        answers = to_answers(self.call(points))
        if len(answers) != len(points):
            raise ValueError(f"the function gave {len(answers)} values for {len(points)} points")
        return answers

    def call(self, x: Array) -> Any:
        try:
            return self.fun(x, *self.args)
        except Exception as error:
            if not self.forgives:
                raise
            return [Failure.of(error)] * len(x) if self.vectorized else Failure.of(error)

    @property
    def plain(self) -> Callable[[Array], Any]:
        """`call`, or the function itself where that is the same."""
        return self.call if self.args or self.forgives else self.fun
