"""The three calls that most users need."""

import os
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, Literal

from ._constraints import Constraints
from ._driver import Plan, drive
from ._evaluation import Goal, Reader
from ._inputs import settings
from ._known import Known
from ._numbers import count
from ._objective import Objective
from ._result import Result
from ._sameness import Fingerprint
from ._space import Bounds, Points, Space
from ._trace import trace
from ._workers import Workers


@dataclass(frozen=True)
class _Residuals:
    """A function that gives residuals, on its way through `find_minima`."""

    fun: Callable[..., Any]
    goal: Goal

    def __call__(self, *args: Any) -> Any:
        return self.fun(*args)


def find_minima(
    fun: Callable[..., Any],
    bounds: Bounds,
    budget: int | None = None,
    *,
    seed: int | None = None,
    args: tuple[Any, ...] = (),
    jac: bool | Callable[..., Any] | None = None,
    constraints: Any = (),
    interchangeable: Iterable[Any] | None = None,
    fingerprint: Callable[..., Any] | None = None,
    tolerance: float | None = None,
    x0: Points | None = None,
    maximize: bool = False,
    local: bool = False,
    stop_early: bool = False,
    prove: bool = False,
    proof_budget: int | None = None,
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
        Called as ``fun(x, *args)`` with a 1-D array, or with a dict if `bounds` is one. It gives
        a number or an `Evaluation`. A value that isn't finite is a failure.
    bounds
        For each variable a (low, high) pair, `Log`, `Periodic`, `Integer`, `Choice`, `Complex` or
        `Fractions`, in a list or in a dict by name. Or a `scipy.optimize.Bounds`. Equal bounds pin
        a variable. With a bound that is None or infinite, every order of magnitude from 1e-6 to
        1e9 gets effort, and that of `x0` the most. As in SciPy, a single pair holds for each
        coordinate of `x0`.
    budget
        The most evaluations to make. The default is 10,000 for each variable.
    seed
        Together with `batch`, it fixes the result. Without one, one is drawn and reported.
    args
        Further arguments of `fun` and `jac`.
    jac
        A function that gives the gradient, or True if `fun` gives the pair of its value and its
        gradient. That is an array of NumPy, JAX or PyTorch, or a dict by name. It is checked
        against finite differences, and ignored with a warning if it is wrong. For a `Complex` it
        is df/dx + 1j * df/dy, but for complex residuals their complex derivative.
    constraints
        SciPy's `NonlinearConstraint`, `LinearConstraint` or dict, or a list of them, with SciPy's
        signs. Their functions get one point at a time, in the form that `fun` does, and their
        derivatives aren't used. `fun` is never called where an inequality with `keep_feasible`
        fails, though the constraints are, and the point counts as an evaluation.
    interchangeable
        Groups of variables that can trade places, as the terms of a sum can, by name or by index:
        ``[("a", "b"), ("c", "d")]``, ``[0, 1, 2]`` for groups of one, or a list of several lists of
        tuples. Each minimum is listed once, with its groups in ascending order.
    fingerprint
        A function that takes what `fun` takes, and gives numbers that vary smoothly. Minima for
        which these agree are listed as one. Its calls cost no budget, and are made in this process.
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
    prove
        Prove that the list is complete, with the status `proved`. `fun` and the constraints are
        called once more, with stand-ins, so they must use only arithmetic and NumPy, with
        `np.where` for branches. Otherwise this raises `ValueError`. See the result's `proof`.
    proof_budget
        The most boxes that the proof examines. By default it gives up within about a minute.
    known
        Earlier evaluations to build on, as m points and what `fun` gave at each, without
        derivatives. They cost no budget. The `constraints` are called at each.
    vectorized
        If true, `fun` gets points of shape (m, n), or a dict of columns, and returns m values.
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
    Whatever `fun` or `fingerprint` raises, and `KeyboardInterrupt`. The result so far is then the
    exception's attribute `allmin_result`. `ValueError` if `interchangeable` or `fingerprint` proves
    false.
    """
    goal: Goal = "minima"
    if isinstance(fun, _Residuals):
        goal, fun = fun.goal, fun.fun
    if not (jac is None or isinstance(jac, bool) or callable(jac)):
        raise TypeError(f"jac must be True or a function, not {jac!r}")
    if not callable(fun):
        raise TypeError(f"fun must be callable, not {type(fun).__name__}")
    if on_error not in ("raise", "nan"):
        raise ValueError(f'on_error must be "raise" or "nan", not {on_error!r}')
    args = args if isinstance(args, tuple) else (args,)
    space = Space(bounds, x0)
    constraints = Constraints(constraints, space)
    chosen = settings(
        space,
        constraints,
        budget,
        goal=goal,
        seed=seed,
        tolerance=tolerance,
        x0=x0,
        maximize=maximize,
        batch=batch,
        local=local,
        stop_early=stop_early,
        known=known,
        interchangeable=interchangeable,
        fingerprint=None
        if fingerprint is None
        else Fingerprint(fingerprint, space, args, vectorized),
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
    objective = Objective(
        fun=fun,
        jac=jac if callable(jac) else None,
        args=args,
        constraints=constraints,
        reader=Reader(space, goal, has_derivatives=bool(jac)),
        vectorized=vectorized,
        forgives=on_error == "nan",
    )
    if proof_budget is not None:
        chosen = chosen._replace(proof_budget=count("proof_budget", proof_budget))
    return drive(objective, chosen._replace(trace=trace(objective) if prove else None), plan)


def find_roots(
    fun: Callable[..., Any], bounds: Bounds, budget: int | None = None, **options: Any
) -> Result:
    """Find every point of a box where `fun` is zero. It takes the options of `find_minima`.

    >>> find_roots(lambda x: x[0] ** 2 - 2, [(-3, 3)], budget=500).roots.shape
    (2, 1)

    `fun` gives a number, or a vector that always has the same length. A complex number counts as
    its two parts. `jac` gives the Jacobian, with a row for each equation.

    The result's `roots` are true zeros only. If there is none, its status is `no_root`, and the
    nearest misses are its `local_minima`.
    """
    return find_minima(_Residuals(fun, "roots"), bounds, budget, **options)


def find_fits(
    residuals: Callable[..., Any], bounds: Bounds, budget: int | None = None, **options: Any
) -> Result:
    """Find every best least-squares fit in a box. It takes the options of `find_minima`.

    `residuals` gives a vector that always has the same length, such as the model less the data.
    A complex number counts as its two parts. `jac` gives the Jacobian, a row for each residual.

    The result's `values` are sums of squares. It also has the `standard_errors`, the variables
    that are `confounded`, and which local minima are `plausible` fits too.
    """
    return find_minima(_Residuals(residuals, "fits"), bounds, budget, **options)
