"""The one call that most users need."""

import os
from collections.abc import Callable
from typing import Any, Literal

from numpy.typing import ArrayLike

from ._driver import Plan, drive
from ._inputs import Bounds, Known, settings
from ._objective import Objective
from ._result import Result
from ._workers import Workers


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
    local: bool = False,
    stop_early: bool = False,
    known: Known | None = None,
    vectorized: bool = False,
    workers: Workers = 1,
    asynchronous: bool = False,
    batch: int | None = None,
    max_time: float | None = None,
    callback: Callable[[Result], Any] | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    trust_checkpoint: bool = False,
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
    local
        Seek every local minimum too. They are in the result's `local_minima`.
    stop_early
        End once another minimum is unlikely, with the status `stopped_early`.
    known
        Earlier evaluations to build on, as points of shape (m, n) and their m values. They cost
        no budget.
    vectorized
        If true, `fun` gets points of shape (m, n) and returns m values.
    workers
        A number of threads (-1 for one a core), a `concurrent.futures.Executor`, a
        `multiprocessing.Pool`, a Dask `Client` or a map-like callable. For a function in pure
        Python, use processes.
    asynchronous
        Give a worker its next point as soon as it is free. The result then depends on timing.
    batch
        How many points are out at a time. The default is one for each worker, or 32 for each
        if `vectorized`.
    max_time
        Seconds after which no new batch is begun, or if `asynchronous` no new call.
    callback
        Gets the result so far after each batch, but at most once in a thousandth of the budget.
        It ends the search by returning True or raising `StopIteration`.
    checkpoint
        A file that keeps every evaluation. If it exists, the search resumes from it, after
        evaluating a few of its points again to see that `fun` hasn't changed.
    trust_checkpoint
        Resume without that check, for a function that is very costly.
    on_error
        "raise" lets an exception from `fun` through, and "nan" counts it as a failure. If many
        calls in a row raise, and then one at a point that worked, the status is `failed`.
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
    args = args if isinstance(args, tuple) else (args,)
    chosen = settings(
        bounds,
        budget,
        seed=seed,
        tolerance=tolerance,
        x0=x0,
        maximize=maximize,
        batch=batch,
        local=local,
        stop_early=stop_early,
        known=known,
    )
    plan = Plan(
        workers=workers,
        asynchronous=bool(asynchronous),
        checkpoint=None if checkpoint is None else os.fspath(checkpoint),
        trust_checkpoint=bool(trust_checkpoint),
        max_time=max_time,
        callback=callback,
        progress=progress,
    )
    return drive(Objective(fun, args, vectorized, forgives=on_error == "nan"), chosen, plan)
