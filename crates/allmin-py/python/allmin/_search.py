"""The search as ask and tell."""

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from ._constraints import Constraints
from ._evaluation import Answer, Goal, Reader
from ._inputs import settings
from ._known import Known, Table
from ._native import Engine
from ._numbers import Array, count
from ._result import Result, result_of
from ._sameness import Fingerprint
from ._space import Bounds, Points, Space


class Search:
    """A search whose evaluations you make yourself. The arguments are those of `find_minima`.

    >>> search = Search([(-2, 2)], budget=500, seed=1, batch=4)
    >>> while not search.done:
    ...     search.tell([(x[0] ** 2 - 1) ** 2 for x in search.ask()])
    >>> len(search.result().minima)
    2

    For workers that finish at different times, use `ask_one` and `tell_one` instead.

    You tell what the function would return: a value, residuals if `goal` is "roots" or "fits", an
    `Evaluation`, or with `jac=True` a pair of that and the derivatives. The search calls the
    `constraints` and the `fingerprint` itself, so a pickle holds them.

    It can be pickled at any time, and goes on exactly as it would have. A pickle is for the same
    release of allmin. To keep evaluations for later ones, give `find_minima` a `checkpoint`.
    """

    def __init__(
        self,
        bounds: Bounds,
        budget: int | None = None,
        *,
        goal: Goal = "minima",
        jac: bool = False,
        constraints: Any = (),
        interchangeable: Iterable[Any] | None = None,
        fingerprint: Callable[..., Any] | None = None,
        seed: int | None = None,
        tolerance: float | None = None,
        x0: Points | None = None,
        maximize: bool = False,
        batch: int | None = None,
        local: bool = False,
        stop_early: bool = False,
        known: Known | None = None,
        prove: bool = False,
    ) -> None:
        space = Space(bounds, x0)
        self._constraints = Constraints(constraints, space)
        if prove:
            raise ValueError("a Search has no function to prove: give find_minima prove=True")
        if callable(jac):
            raise ValueError("a Search can't call jac: give jac=True, and tell the derivatives")
        if self._constraints.has_guard:
            raise ValueError("a Search can't keep_feasible: tell NaN for a point that you skip")
        self._settings = settings(
            space,
            self._constraints,
            budget,
            goal=goal,
            seed=seed,
            tolerance=tolerance,
            x0=x0,
            maximize=maximize,
            batch=batch,
            local=local,
            stop_early=stop_early,
            known=known,
            interchangeable=interchangeable,
            fingerprint=None if fingerprint is None else Fingerprint(fingerprint, space),
        )
        self._reader = Reader(space, goal, bool(jac))
        self._engine = Engine(self._settings)
        self._settings = self._settings._replace(known=Table())  # The engine has what it needs.
        # The points that are out, for the constraints.
        self._batch: Array = np.empty(0)
        self._singles: dict[int, Array] = {}

    @property
    def done(self) -> bool:
        """Whether there is nothing left to ask."""
        return self._engine.done

    def ask(self) -> Any:
        """The next points, of shape (m, n): a batch, or what is left of the budget. With bounds
        as a dict, they are a list of dicts.

        Until `tell`, it gives the same points again. Once the search is done, m is 0.
        """
        self._batch, space = self._engine.ask(), self._settings.space
        return list(map(space.row, self._batch)) if space.is_named else space.joined(self._batch)

    def tell(self, values: Iterable[Any]) -> None:
        """Give the values of the points that were asked for, in order. NaN marks a failure.

        It raises `RuntimeError` if no points are waiting, and `ValueError` for the wrong number
        of values. The search is then unchanged. If the `fingerprint` raises, the values have been
        taken.
        """
        if not np.iterable(values):
            raise TypeError(f"expected one value for each point, not {type(values).__name__}")
        told = list(values)
        points = self._batch if len(self._batch) == len(told) else [None] * len(told)
        self._engine.tell([self._answer(*pair) for pair in zip(points, told, strict=True)])
        self._batch = np.empty(0)

    def ask_one(self) -> tuple[int, Any] | None:
        """One more point, however many are out, and a ticket by which to tell its value.

        It gives None if there is no point to hand out before others have come back, or none left.
        """
        if not (asked := self._engine.ask_one()):
            return None
        ticket, self._singles[asked[0]] = asked
        return ticket, self._settings.space.argument(asked[1])

    def tell_one(self, ticket: int, value: Any) -> None:
        """Give the value of a point from `ask_one`, in any order. NaN marks a failure.

        It raises `ValueError` for a ticket that isn't out. The search is then unchanged.
        """
        ticket = count("ticket", ticket)
        if ticket not in self._singles:
            raise ValueError(f"no point with the ticket {ticket} is out")
        self._engine.tell_one(ticket, self._answer(self._singles[ticket], value))
        del self._singles[ticket]

    def result(self) -> Result:
        """The result so far. It can be taken at any time, and changes nothing."""
        return result_of(self._engine, self._settings, self._constraints)

    def _answer(self, x: Array | None, told: Any) -> Answer:
        """Without a point, the engine is about to refuse the answer."""
        answer = self._reader.one(told)
        return (
            self._constraints.check(x).join(answer)
            if self._constraints and x is not None
            else answer
        )

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_engine": self._engine.snapshot()}

    def __setstate__(self, state: dict[str, Any]) -> None:
        if not isinstance(state, dict):
            raise ValueError("this Search was pickled by another release of allmin")
        vars(self).update(state, _engine=Engine(state["_settings"], state["_engine"]))

    def __repr__(self) -> str:
        progress = f"{self._engine.evaluations} of {self._settings.budget} evaluations"
        return f"<allmin.Search of {len(self._settings.space)} variables, {progress}>"
