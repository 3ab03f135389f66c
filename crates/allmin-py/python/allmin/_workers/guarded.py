"""Exceptions as return values. Raised in a pool, one can lose other calls' results, or hang it."""

import copy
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
        try:
            error = copy.deepcopy(self.error)
        except Exception:
            error = RuntimeError(Failure.of(self.error).reason)
        return _rebuild, (error, "".join(traceback.format_exception(self.error)))


def _rebuild(error: BaseException, trace: str) -> Raised:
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
