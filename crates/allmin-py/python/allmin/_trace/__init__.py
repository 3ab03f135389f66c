"""Turns a Python function into formulas, by running it once on stand-ins.

A trace can differ from its function, as when that is random. So the engine compares the two at
every point that is evaluated.
"""

from typing import Any

import numpy as np

from .._evaluation import Evaluation
from .._inputs import Trace
from .._objective import Objective
from .._space import Space
from .._variables import ArrayEntry
from .arrays import StandIn, objects, wrapped
from .steps import Complex, Real, Recorder, Refusal, number_of

_ADVICE = "Use plain arithmetic and NumPy's own functions"


def trace(objective: Objective) -> Trace:
    """Raises `ValueError` if the function or a constraint can't be traced."""
    recorder = Recorder()
    try:
        parts = _outputs(objective, recorder)
    except Exception as error:
        reason = recorder.refusal or f"it raised {type(error).__name__}: {error}. {_ADVICE}"
        raise ValueError(f"a proof can't trace the function, as {reason}") from error
    if recorder.refusal:  # The function may have caught it, and gone another way.
        raise ValueError(f"a proof can't trace the function, as {recorder.refusal}")
    return Trace(recorder.steps, objective.reader.goal != "minima", parts)


def _outputs(objective: Objective, recorder: Recorder) -> list[list[int]]:
    """The steps of the objective, the inequalities and the equalities, in the engine's order."""
    reader = objective.reader
    x = _point(reader.space, recorder)
    returned = objective.fun(_argument(reader.space, x, objective.vectorized), *objective.args)
    if reader.has_derivatives and objective.jac is None:
        returned = returned[0]
    if objective.vectorized and isinstance(returned, list) and isinstance(returned[0], Evaluation):
        returned = returned[0]
    own = returned if isinstance(returned, Evaluation) else Evaluation(returned)
    given = objective.constraints.traced(wrapped(x), lambda: _argument(reader.space, x), _flat)
    parts = [[own.value], [*given[0], own.inequalities], [*given[1], own.equalities]]
    numbers = [[number_of(recorder, StandIn.bare(it)) for it in _flat(part)] for part in parts]
    if reader.goal != "minima" and any(isinstance(it, Complex) for it in numbers[0]):
        numbers[0] = [*(it.real for it in numbers[0]), *(it.imag for it in numbers[0])]
    if len(numbers[0]) != 1 and (reader.goal == "minima" or not numbers[0]):
        raise Refusal(recorder, f"it gives {len(numbers[0])} numbers")
    if any(isinstance(it, Complex) for part in numbers for it in part):
        raise Refusal(recorder, "its value or a constraint is complex: take abs(z) or z.real")
    return [[it.real.index for it in part] for part in numbers]


def _point(space: Space, recorder: Recorder) -> Any:
    """A stand-in for each place of the user's array. If that is complex, so is each of them."""

    def number(place: range) -> Real | Complex:
        parts = [recorder.add("variable", number=index) for index in place]
        if len(parts) == 1 and (space.is_named or not space.is_complex):
            return parts[0]
        return Complex.of(recorder, "complex", parts[0], parts[1] if len(parts) > 1 else 0)

    return objects([StandIn(number(place)) for place in space.places])


def _argument(space: Space, x: Any, is_vectorized: bool = False) -> Any:
    rows = wrapped(x.reshape(1, -1).copy())
    if not space.is_named:
        return rows if is_vectorized else rows[0]
    argument = {}
    for entry in space.entries:
        if entry.variables[0].labels:
            raise ValueError(f"{entry.name} is a Choice among things other than numbers")
        places = [space.places.index(place) for place in entry.places()]
        column = rows[:, places if isinstance(entry, ArrayEntry) else places[0]]
        argument[entry.name] = column if is_vectorized else column[0]
    return argument


def _flat(given: Any) -> Any:
    """Numbers and vectors may stand side by side."""
    if isinstance(given, list | tuple):
        return wrapped(objects([it for part in given for it in _flat(part)]))
    return wrapped(np.ravel(objects(given)))
