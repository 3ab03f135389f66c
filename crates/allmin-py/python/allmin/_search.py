"""The search as ask and tell."""

from collections.abc import Iterable
from typing import Any

from numpy.typing import ArrayLike

from ._evaluation import to_answer, to_answers
from ._inputs import Array, Bounds, Known, Settings, count, settings
from ._native import Engine
from ._result import Result, result_of


class Search:
    """A search whose evaluations you make yourself. The arguments are those of `find_minima`.

    >>> search = Search([(-2, 2)], budget=500, seed=1, batch=4)
    >>> while not search.done:
    ...     search.tell([(x[0] ** 2 - 1) ** 2 for x in search.ask()])
    >>> len(search.result().minima)
    2

    For workers that finish at different times, use `ask_one` and `tell_one` instead.

    It can be pickled at any time, and goes on exactly as it would have. A pickle is for the same
    release of allmin. To keep evaluations for later ones, give `find_minima` a `checkpoint`.
    """

    def __init__(
        self,
        bounds: Bounds,
        budget: int | None = None,
        *,
        seed: int | None = None,
        tolerance: float | None = None,
        x0: ArrayLike | None = None,
        maximize: bool = False,
        batch: int | None = None,
        local: bool = False,
        stop_early: bool = False,
        known: Known | None = None,
    ) -> None:
        self._settings = settings(
            bounds,
            budget,
            seed=seed,
            tolerance=tolerance,
            x0=x0,
            maximize=maximize,
            batch=batch,
            local=local,
            stop_early=stop_early,
            known=known,
        )
        self._engine = Engine(self._settings)

    @property
    def done(self) -> bool:
        """Whether there is nothing left to ask."""
        return self._engine.done

    def ask(self) -> Array:
        """The next points, of shape (m, n): a batch, or what is left of the budget.

        Until `tell`, it gives the same points again. Once the search is done, m is 0.
        """
        return self._engine.ask()

    def tell(self, values: Iterable[Any]) -> None:
        """Give the values of the points that were asked for, in order. NaN marks a failure.

        It raises `RuntimeError` if no points are waiting, and `ValueError` for the wrong number
        of values. The search is then unchanged.
        """
        self._engine.tell(to_answers(values))

    def ask_one(self) -> tuple[int, Array] | None:
        """One more point, however many are out, and a ticket by which to tell its value.

        It gives None if there is no point to hand out before others have come back, or none left.
        """
        return self._engine.ask_one()

    def tell_one(self, ticket: int, value: Any) -> None:
        """Give the value of a point from `ask_one`, in any order. NaN marks a failure.

        It raises `ValueError` for a ticket that isn't out. The search is then unchanged.
        """
        self._engine.tell_one(count("ticket", ticket), to_answer(value))

    def result(self) -> Result:
        """The result so far. It can be taken at any time, and changes nothing."""
        return result_of(self._engine, self._settings)

    def __getstate__(self) -> tuple[dict[str, Any], bytes]:
        return self._settings._asdict(), self._engine.snapshot()

    def __setstate__(self, state: tuple[dict[str, Any], bytes]) -> None:
        self._settings = Settings(**state[0])
        self._engine = Engine(self._settings, state[1])

    def __repr__(self) -> str:
        progress = f"{self._engine.evaluations} of {self._settings.budget} evaluations"
        return f"<allmin.Search of {len(self._settings.bounds)} variables, {progress}>"
