"""Exceptions as return values. Raised in a pool, one can lose other calls' results, or hang it."""

import contextlib
import copy
import pickle
import traceback
from dataclasses import dataclass
from typing import Any

from .._evaluation import Answer, Failure
from .._numbers import Array
from .._objective import Objective


class RemoteTraceback(Exception):
    """Where in another process an exception came from."""


@dataclass(frozen=True)
class Raised:
    error: BaseException

    def __reduce__(self) -> tuple[Any, ...]:
        """An exception that can't be rebuilt would hang a `multiprocessing.Pool` for good."""
        reason, trace = Failure.of(self.error).reason, traceback.format_exception(self.error)
        error: BaseException | bytes = RuntimeError(reason)
        with contextlib.suppress(Exception):
            error = copy.deepcopy(self.error)  # This is for a pool that pickles more than we do.
            error = pickle.dumps(error)
        return _rebuild, (error, reason, "".join(trace))


def _rebuild(sent: BaseException | bytes, reason: str, trace: str) -> Raised:
    try:
        error = pickle.loads(sent) if isinstance(sent, bytes) else sent
    except Exception:  # Its class may exist in the worker alone.
        error = RuntimeError(reason)
    error.__cause__ = RemoteTraceback(f"\n{trace}")
    return Raised(error)


Guarded = list[Answer] | Raised
Kinds = tuple[type[BaseException], ...]


def guarded(objective: Objective, points: Array, kinds: Kinds = (BaseException,)) -> Guarded:
    try:
        return objective(points)
    except kinds as error:
        return Raised(error)


def numbered(objective: Objective, task: tuple[int, Array]) -> tuple[int, Guarded]:
    """For a map, which may not keep the order, and may run in the thread that Ctrl-C comes to."""
    return task[0], guarded(objective, task[1], (Exception, SystemExit))
