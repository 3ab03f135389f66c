"""Workers that take a whole batch at once, and make their calls while we wait."""

import functools
from collections.abc import Callable, Iterable, Iterator
from typing import Any

from .._native import Task
from .._objective import Objective
from .guarded import Guarded, numbered
from .pool import CORES, Pool, Tell

MapLike = Callable[[Callable[[Any], Any], Any], Iterable[Any]]


class Map(Pool):
    def __init__(self, apply: MapLike, objective: Objective, size: int = CORES) -> None:
        super().__init__(size)
        self._apply, self._call = apply, functools.partial(numbered, objective)
        self._tasks: list[Task] = []
        self._results: Iterator[tuple[int, Guarded]] = iter(())

    def start(self, tasks: list[Task]) -> None:
        points = list(enumerate(task.points() for task in tasks))
        self._results = iter(self._apply(self._call, points))
        self._tasks = tasks
        self.out.update(tasks)

    def collect(self, tell: Tell) -> None:
        # If the map itself breaks, no more will come from it.
        out, self.out = self.out, set()
        result = next(self._results, None)
        if result is None:
            raise ValueError("the map gave fewer results than it was given points")
        task, answers = self._tasks[result[0]], result[1]
        out.remove(task)
        self.out = out
        self.deliver(task, answers, tell)

    def cancel(self, everything: bool) -> None:
        if everything:
            self.out.clear()


class Serial(Map):
    """The caller's own thread."""

    def __init__(self, objective: Objective) -> None:
        super().__init__(map, objective, 1)
