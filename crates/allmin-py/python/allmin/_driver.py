"""Runs a search on its workers, until it is done or something ends it."""

import contextlib
import functools
import math
import sys
import time
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from ._forks import withheld
from ._inputs import Settings
from ._known import Table
from ._native import MAX_BATCH, Engine, Outage, Run
from ._objective import Objective
from ._result import Result, result_of
from ._workers import Pool, Serial, Workers, pool_of

# A batch of this size finds as much as one point at a time, and makes NumPy worth its overhead.
_VECTORIZED_BATCH = 32

# Building a result takes time, so a callback gets at most about this many.
_MAX_CALLBACKS = 1000

_PROGRESS_SECONDS = 0.5

# A proof comes up for air this often, to show its progress and to look at the clock.
_PROOF_SECONDS = 0.2

# The status and the message of a run that ends before its search does.
End = tuple[str, str]


@dataclass(frozen=True, kw_only=True)
class Plan:
    """The arguments that say how a search is run, and not what it seeks."""

    workers: Workers
    asynchronous: bool
    checkpoint: str | None
    trust_checkpoint: bool
    max_time: float | None
    callback: Callable[[Result], Any] | None
    progress: bool

    def __post_init__(self) -> None:
        if self.max_time is not None and not self.max_time > 0:
            raise ValueError(f"max_time must be a positive number of seconds, not {self.max_time}")


def drive(objective: Objective, settings: Settings, plan: Plan) -> Result:
    # Warnings point at the user's call, and roots and fits come here through `find_minima`.
    depth = 3 if settings.goal == "minima" else 4
    report = functools.partial(result_of, settings=settings, constraints=objective.constraints)
    # This refuses bad settings before any file is made.
    blank = Engine(settings._replace(known=Table()))
    with contextlib.ExitStack() as stack:
        pool = pool_of(plan.workers, objective, plan.asynchronous)
        stack.callback(pool.close)
        width = _width(pool, objective)
        run = Run(settings, width, plan.asynchronous, plan.checkpoint, plan.trust_checkpoint)
        stack.callback(run.close)
        stack.enter_context(withheld(run.descriptor))
        for notice in [*run.notices, *pool.notices]:
            warnings.warn(notice, stacklevel=depth)
        if plan.progress:
            stack.callback(print, file=sys.stderr)
        try:
            end = _Loop(run, pool, objective, settings, plan).finish()
            return report(blank if run.unverified else run, end=end)
        except Outage as outage:
            message = f"{outage}. The last failure was {run.last_failure}"
            warnings.warn(message, RuntimeWarning, stacklevel=depth)
            return report(run, end=("failed", message))
        except BaseException as error:
            end = ("failed", f"{type(error).__name__} was raised")
            if isinstance(error, KeyboardInterrupt):
                end = ("interrupted", "it was interrupted")
            so_far = report(blank if run.unverified else run, end=end)
            with contextlib.suppress(AttributeError):  # The exception may be frozen.
                error.allmin_result = so_far  # type: ignore[attr-defined]
            raise


def _width(pool: Pool, objective: Objective) -> int:
    """How many points keep the workers busy."""
    return min(MAX_BATCH, pool.size * (_VECTORIZED_BATCH if objective.vectorized else 1))


class _Loop:
    def __init__(
        self, run: Run, pool: Pool, objective: Objective, settings: Settings, plan: Plan
    ) -> None:
        self._run, self._pool, self._objective = run, pool, objective
        self._settings, self._plan = settings, plan
        self._deadline = time.monotonic() + (plan.max_time or math.inf)
        self._stride = max(1, settings.budget // (_MAX_CALLBACKS if plan.callback else 1))
        self._next_callback = run.evaluations + self._stride
        self._next_progress = 0.0 if plan.progress else math.inf
        self._decided: float | None = None  # While a proof runs, its share of the volume.

    def finish(self) -> End | None:
        """However it ends, calls under way still finish and are kept. An interrupt can't wait."""
        try:
            end = None
            while not self._run.done and not end:
                self._decided = self._run.prove(_PROOF_SECONDS)
                if self._decided is None:
                    self._step()
                end = None if self._run.unverified and not self._is_stranded() else self._report()
        except BaseException as error:
            with contextlib.suppress(Exception):  # The first error is the one to show.
                self._drain(waits=self._can_wait(error))
            raise
        self._drain(waits=True)
        return None if self._run.done else end

    def _step(self) -> None:
        """Evaluate a batch or, if asynchronous, fill the free workers and take what is ready."""
        run, pool, objective = self._run, self._pool, self._objective
        if isinstance(pool, Serial) and not objective.vectorized:
            seconds = min(self._deadline, self._next_progress) - time.monotonic()
            run.call(*objective.in_two_steps(), min(self._next_callback, 2**64 - 1), seconds)
            return
        width, most = _width(pool, objective), MAX_BATCH
        run.set_workers(width)
        if self._plan.asynchronous:
            most = max(0, (self._settings.batch or width) - sum(map(len, pool.out)))
        pieces = max(1, pool.size - len(pool.out)) if objective.vectorized else most
        pool.start(run.ask(most, pieces))
        if not pool.out and not run.done:
            raise RuntimeError("the workers have lost a call that the search is waiting for")
        pool.collect(run.tell)
        while pool.out and not self._plan.asynchronous and not self._is_stranded():
            pool.collect(run.tell)

    def _is_stranded(self) -> bool:
        """Whether the time is up, and no worker is there to finish the calls."""
        return self._pool.is_deserted and time.monotonic() >= self._deadline

    def _can_wait(self, error: BaseException) -> bool:
        """A `sys.exit` in the function is an error, but in a signal's handler an interrupt."""
        is_functions = any(error is raised for raised in self._pool.raised)
        return isinstance(error, Exception) or is_functions and isinstance(error, SystemExit)

    def _drain(self, waits: bool) -> None:
        self._pool.cancel(everything=not waits)
        errors = []
        while self._pool.out:
            try:
                self._pool.collect(self._run.tell)
            except BaseException as error:
                if not self._can_wait(error):
                    raise
                errors.append(error)
            if self._pool.is_deserted:
                self._pool.cancel(everything=True)
        if errors:
            raise errors[0]

    def _report(self) -> End | None:
        """Show the progress and call back, if it is time. Say if the run is to end."""
        run, callback = self._run, self._plan.callback
        if self._plan.progress and (run.done or time.monotonic() >= self._next_progress):
            self._next_progress = time.monotonic() + _PROGRESS_SECONDS
            print(f"\r{self._progress():<70}", end="", file=sys.stderr, flush=True)
        if callback and run.evaluations >= self._next_callback:
            self._next_callback = run.evaluations + self._stride
            if _asks_to_stop(callback, self._result()):
                return "callback", "the callback ended it"
        if time.monotonic() >= self._deadline:
            return "time_limit", "the time limit was reached"
        return None

    def _progress(self) -> str:
        if self._decided is not None:
            return f"proving: {self._decided:.4%} of the volume is decided"
        now, budget = self._result(), self._settings.budget
        return f"{now.nfev}/{budget} evaluations, {len(now.minima)} found at {now.fun:.6g}"

    def _result(self) -> Result:
        return result_of(self._run, self._settings, self._objective.constraints)


def _asks_to_stop(callback: Callable[[Result], Any], result: Result) -> bool:
    try:
        return bool(callback(result))
    except StopIteration:
        return True
