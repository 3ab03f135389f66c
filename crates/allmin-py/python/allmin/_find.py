"""The one call that most users need."""

import contextlib
import math
import os
import sys
import time
from collections.abc import Callable
from typing import Any, Literal

from numpy.typing import ArrayLike

from ._inputs import Bounds, Settings, settings, to_float
from ._native import Engine
from ._objective import Objective
from ._result import Result, result_of
from ._workers import Pool, Workers

# A batch of this size finds as much as one point at a time, and makes NumPy worth its overhead.
_VECTORIZED_BATCH = 32

# Building a result takes time, so a callback gets at most about this many.
_MAX_CALLBACKS = 1000

_PROGRESS_SECONDS = 0.5


def find_minima(
    fun: Callable[..., Any],
    bounds: Bounds,
    budget: int | None = None,
    *,
    seed: int | None = None,
    args: tuple[Any, ...] = (),
    tolerance: float | None = None,
    x0: ArrayLike | None = None,
    maximize: bool = False,
    vectorized: bool = False,
    workers: Workers = 1,
    batch: int | None = None,
    max_time: float | None = None,
    callback: Callable[[Result], Any] | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    on_error: Literal["raise", "nan"] = "raise",
    progress: bool = False,
) -> Result:
    """Find every global minimum of `fun` in a box.

    Parameters
    ----------
    fun
        Called as ``fun(x, *args)`` with a 1-D array. A value that isn't finite is a failure.
    bounds
        A (low, high) pair for each variable, or a `scipy.optimize.Bounds`. Equal bounds pin one.
    budget
        The most evaluations to make. The default is 10,000 for each variable.
    seed
        Together with `batch`, it fixes the result. Without one, one is drawn and reported.
    args
        Further arguments of `fun`.
    tolerance
        How far from the best value a global minimum may be. The default follows from `fun`.
    x0
        A point, or several, to evaluate first and to descend from.
    maximize
        Look for maxima instead. They are still reported as `minima`, with their true values.
    vectorized
        If true, `fun` gets points of shape (m, n) and returns m values.
    workers
        A number of threads (-1 for one a core), a `concurrent.futures.Executor`, a Dask `Client`
        or a map-like callable. For a function in pure Python, use a `ProcessPoolExecutor`.
    batch
        How many points are offered at a time. The default is one for each worker, or 32 for each
        if `vectorized`.
    max_time
        Seconds after which no new batch is begun.
    callback
        Gets the result so far after each batch, but at most once in a thousandth of the budget.
        It ends the search by returning True or raising `StopIteration`.
    checkpoint
        A file that keeps every evaluation. If it exists, the search resumes from it. If the code
        or data of `fun` has changed, one point is evaluated again to see if the problem has.
    on_error
        "raise" lets an exception from `fun` through, and "nan" counts it as a failure.
    progress
        Show a line of progress on stderr.

    Raises
    ------
    Whatever `fun` raises, and `KeyboardInterrupt`. The result so far is then the exception's
    attribute `allmin_result`.
    """
    if not callable(fun):
        raise TypeError(f"fun must be callable, not {type(fun).__name__}")
    if on_error not in ("raise", "nan"):
        raise ValueError(f'on_error must be "raise" or "nan", not {on_error!r}')
    if max_time is not None and not max_time > 0:
        raise ValueError(f"max_time must be a positive number of seconds, not {max_time}")
    args = args if isinstance(args, tuple) else (args,)
    objective = Objective(fun, args, vectorized, forgives=on_error == "nan")
    path = None if checkpoint is None else os.fspath(checkpoint)

    with contextlib.closing(Pool(workers)) as pool:
        # A resumed search keeps the batch that it had, however many workers it has now.
        if batch is None and not (path and os.path.isfile(path) and os.path.getsize(path)):
            batch = min(10_000, pool.size * (_VECTORIZED_BATCH if vectorized else 1))
        chosen = settings(bounds, budget, seed, tolerance, x0, maximize, batch)
        engine = Engine(chosen)  # This refuses bad settings before any file is made.
        if path is not None:
            engine = Engine.resume(chosen, path, objective.fingerprint(), objective.gives)
        try:
            end = _drive(engine, chosen, objective, pool, max_time, callback, progress)
            return result_of(engine, chosen, end)
        except BaseException as error:
            end = ("failed", f"{type(error).__name__} was raised")
            if isinstance(error, KeyboardInterrupt):
                end = ("interrupted", "it was interrupted")
            with contextlib.suppress(AttributeError):  # The exception may be frozen.
                error.allmin_result = result_of(engine, chosen, end)  # type: ignore[attr-defined]
            raise
        finally:
            engine.close()
            if progress:
                print(file=sys.stderr)


def _drive(
    engine: Engine,
    chosen: Settings,
    objective: Objective,
    pool: Pool,
    max_time: float | None,
    callback: Callable[[Result], Any] | None,
    progress: bool,
) -> tuple[str, str] | None:
    """Run the search, and give the status and the message if it ends early."""
    deadline = time.monotonic() + (max_time or math.inf)
    stride = max(1, chosen.budget // _MAX_CALLBACKS) if callback else chosen.budget
    next_callback, next_progress = engine.evaluations + stride, 0.0 if progress else math.inf
    plain = objective.call if objective.args or objective.forgives else objective.fun
    while not engine.done:
        if pool.is_serial and not objective.vectorized:
            seconds = min(deadline, next_progress) - time.monotonic()
            engine.run(plain, to_float, min(next_callback, chosen.budget), seconds)
        else:
            pool.step(engine, objective)

        if progress and (engine.done or time.monotonic() >= next_progress):
            next_progress = time.monotonic() + _PROGRESS_SECONDS
            now = result_of(engine, chosen)
            line = (
                f"{now.nfev}/{chosen.budget} evaluations, {len(now.minima)} found at {now.fun:.6g}"
            )
            print(f"\r{line:<70}", end="", file=sys.stderr, flush=True)
        if callback and engine.evaluations >= next_callback:
            next_callback = engine.evaluations + stride
            if _asks_to_stop(callback, result_of(engine, chosen)) and not engine.done:
                return "callback", "the callback ended it"
        if time.monotonic() >= deadline and not engine.done:
            return "time_limit", "the time limit was reached"
    return None


def _asks_to_stop(callback: Callable[[Result], Any], result: Result) -> bool:
    try:
        return bool(callback(result))
    except StopIteration:
        return True
