"""A `multiprocessing.Pool` as workers."""

import contextlib
import os
import tempfile
import time
import warnings
from concurrent.futures import Future
from multiprocessing.connection import wait
from pathlib import Path
from typing import Any

from .._numbers import Array
from .._objective import Objective
from .guarded import Guarded, guarded
from .pool import POLL, FuturePool, Pending, Tell

# A worker that dies can take a lock of the pool's with it. So after a death, a pool in which no
# call has run for this many seconds is given up.
_PATIENCE = 2.0

# A death before the run can't be told from a slow start, so after so many seconds it is a warning.
_SLOW_START = 30.0


class ThreadPools(FuturePool):
    """A `multiprocessing.pool.ThreadPool`, whose workers can't die."""

    def __init__(self, pool: Any, objective: Objective) -> None:
        super().__init__(pool._processes)
        self._pool, self._objective = pool, objective

    def submit(self, points: Array) -> Pending:
        return self._apply(guarded, self._objective, points)

    def collect(self, tell: Tell) -> None:
        super().collect(tell)
        if not self._pool._result_handler.is_alive() and self.is_waiting:
            self.cancel(everything=True)
            raise RuntimeError("the pool was terminated, or couldn't unpickle a result")

    def _apply(self, fun: Any, *args: Any) -> Pending:
        future: Pending = Future()
        future.set_running_or_notify_cancel()  # The pool can't take a call back.
        self._pool.apply_async(fun, args, {}, future.set_result, future.set_exception)
        return future


class Processes(ThreadPools):
    """Such a pool replaces a worker that dies, and never says that its call is lost. So this
    watches the workers, for which the pool has no public interface. As one that retires exits like
    one that dies, each leaves a mark for as long as it is in a call."""

    def __init__(self, pool: Any, objective: Objective) -> None:
        super().__init__(pool, objective)
        self._workers = set(pool._pool)
        self._marks = tempfile.TemporaryDirectory(prefix="allmin-", ignore_cleanup_errors=True)
        self._orphans: set[str] = set()
        self._is_broken = self._has_warned = False
        self._next_look = self._last_busy = time.monotonic()

    def submit(self, points: Array) -> Pending:
        if not self.out:
            self._last_busy = time.monotonic()
        return self._apply(_marked, self._marks.name, self._objective, points)

    def collect(self, tell: Tell) -> None:
        count, now = len(self.out), time.monotonic()
        if now >= self._next_look:
            self._next_look = now + POLL
            self._look(now)
        super().collect(tell)
        if len(self.out) < count:
            self._last_busy = time.monotonic()

    def close(self) -> None:
        super().close()
        self._marks.cleanup()

    def _look(self, now: float) -> None:
        marks = set(os.listdir(self._marks.name))
        workers = self._workers.union(self._pool._pool)
        ended = set(filter(_has_ended, workers))
        self._workers = workers - ended
        orphans = marks - {str(worker.pid) for worker in self._workers}
        # A new worker may begin before the pool lists it, so a mark must be an orphan twice.
        lost, self._orphans = orphans & self._orphans, orphans
        may_retire = self._pool._maxtasksperchild or self._pool._state != "RUN"
        codes = [worker.exitcode for worker in ended if worker.exitcode or not may_retire]
        if (codes or lost) and not self._is_broken:
            self._is_broken, self._last_busy = True, now
            code = f", with the exit code {codes[0]}" if codes and codes[0] is not None else ""
            raise RuntimeError(f"a worker of the pool died{code}")
        if marks - orphans:
            self._last_busy = now
        if self._is_broken and now >= self._last_busy + _PATIENCE:
            self.cancel(everything=True)
        elif now >= self._last_busy + _SLOW_START and not self._has_warned:
            self._has_warned = True
            advice = "A pool can lock up once a worker has been killed: then make a new one"
            message = f"the pool has begun no call for {_SLOW_START:.0f} s. {advice}"
            warnings.warn(message, RuntimeWarning, stacklevel=1)


def _has_ended(worker: Any) -> bool:
    """Where SIGCHLD is ignored, there is never an exit code."""
    if worker.exitcode is None and wait([worker.sentinel], 0):
        worker.join(POLL)
        return True
    return worker.exitcode is not None


def _marked(folder: str, objective: Objective, points: Array) -> Guarded:
    mark = Path(folder, str(os.getpid()))
    with contextlib.suppress(OSError):  # The run may be over.
        mark.touch()
    try:
        return guarded(objective, points)
    finally:
        mark.unlink(missing_ok=True)
