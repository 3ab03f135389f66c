"""A `multiprocessing.Pool` as workers."""

from concurrent.futures import Future
from typing import Any

from .._numbers import Array
from .._objective import Objective
from .guarded import Guarded, Raised, guarded
from .pool import FuturePool, Pending, Tell


class Processes(FuturePool):
    """Such a pool replaces a worker that dies, and never says that its call is lost. So this
    watches the workers, for which the pool has no public interface."""

    def __init__(self, pool: Any, objective: Objective) -> None:
        super().__init__(pool._processes)
        self._pool, self._objective = pool, objective
        self._workers = set(pool._pool)
        self._deaths = 0

    def submit(self, points: Array) -> Pending:
        future: Pending = Future()
        future.set_running_or_notify_cancel()  # The pool can't take a call back.

        def finish(result: Guarded) -> None:
            if isinstance(result[1], Raised):
                future.set_exception(result[1].error)
            else:
                future.set_result(result[1])

        self._pool.apply_async(
            guarded, (self._objective, (0, points)), {}, finish, future.set_exception
        )
        return future

    def collect(self, tell: Tell) -> None:
        ended = {worker for worker in self._workers if worker.exitcode is not None}
        self._workers = self._workers.union(self._pool._pool) - ended
        codes = [worker.exitcode for worker in ended if worker.exitcode]
        self._deaths += len(codes)
        if len(self.out) <= self._deaths:
            self.cancel(everything=True)
        if codes:
            raise RuntimeError(f"a worker of the pool died, with the exit code {codes[0]}")
        super().collect(tell)
