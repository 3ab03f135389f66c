"""Exceptions as return values, for pools in which one would lose other calls' results."""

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


Guarded = tuple[int, list[Answer] | Raised]


def guarded(objective: Objective, numbered: tuple[int, Array]) -> Guarded:
    """The number comes back too, as a map may not keep the order."""
    number, points = numbered
    try:
        return number, objective(points)
    except (Exception, SystemExit) as error:
        return number, Raised(error)
