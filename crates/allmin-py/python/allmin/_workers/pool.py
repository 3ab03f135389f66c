"""What the driver needs of any workers."""

import os
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from concurrent.futures import Future
from queue import Empty, SimpleQueue

from .._evaluation import Answer
from .._native import Task
from .._numbers import Array
from .guarded import Guarded, Raised

CORES = os.cpu_count() or 1

# A wait on a lock can't be interrupted on Windows, so no wait is longer than this many seconds.
POLL = 0.2

Tell = Callable[[Task, list[Answer]], None]
Pending = Future[Guarded]


class Pool(ABC):
    """Workers, each of which takes one task at a time."""

    notices: Sequence[str] = ()

    def __init__(self, size: int) -> None:
        self.size = size
        self.out: set[Task] = set()
        self.raised: list[BaseException] = []
        """What the function has raised, as opposed to a signal's handler."""

    @property
    def is_deserted(self) -> bool:
        """Whether there is no worker at all just now."""
        return False

    @abstractmethod
    def start(self, tasks: list[Task]) -> None:
        """Hand out tasks, which are then `out`."""

    @abstractmethod
    def collect(self, tell: Tell) -> None:
        """Pass on one finished task, if one comes soon, or raise what it raised."""

    @abstractmethod
    def cancel(self, everything: bool) -> None:
        """Forget the tasks that haven't begun or, with `everything`, all that haven't finished."""

    def close(self) -> None:
        self.cancel(everything=True)

    def deliver(self, task: Task, answers: Guarded, tell: Tell) -> None:
        if isinstance(answers, Raised):
            self.raised.append(answers.error)
            raise answers.error
        tell(task, answers)


class FuturePool(Pool):
    """Workers that give a future for each task."""

    def __init__(self, size: int) -> None:
        super().__init__(size)
        self._tasks: dict[Pending, Task] = {}
        self._finished: SimpleQueue[Pending] = SimpleQueue()

    @abstractmethod
    def submit(self, points: Array) -> Pending:
        """Begin a call, without waiting for it."""

    def settle(self, task: Task, future: Pending, tell: Tell) -> None:
        self.deliver(task, future.result(), tell)

    @property
    def is_waiting(self) -> bool:
        """Whether some call has yet to finish."""
        return not all(future.done() for future in self._tasks)

    def start(self, tasks: list[Task]) -> None:
        for task in tasks:
            future = self.submit(task.points())
            self._tasks[future] = task
            future.add_done_callback(self._finished.put)
            self.out.add(task)

    def collect(self, tell: Tell) -> None:
        try:
            future = self._finished.get(timeout=POLL)
        except Empty:
            return
        if future in self._tasks:
            self.settle(self._forget(future), future, tell)

    def cancel(self, everything: bool) -> None:
        for future in list(self._tasks):
            if future.cancel() or (everything and not future.done()):
                self._forget(future)
            elif future.done():
                self._finished.put(future)  # An interrupt may have come as it left the queue.

    def _forget(self, future: Pending) -> Task:
        self.out.discard(self._tasks[future])
        return self._tasks.pop(future)
