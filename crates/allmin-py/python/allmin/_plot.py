"""Pictures of a result. Only this module needs matplotlib."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from ._evaluation import Reader, whole
from ._inputs import Settings
from ._numbers import Array
from ._space import Space
from ._variables import Variable

try:
    from matplotlib.axes import Axes
    from matplotlib.axis import Axis
    from matplotlib.collections import PolyCollection
    from matplotlib.ticker import MaxNLocator
    from matplotlib.tri import Triangulation
except ImportError as error:
    raise ImportError("plotting needs matplotlib: pip install matplotlib") from error

# Okabe and Ito's blue and orange, backed up by shape.
_GLOBAL: dict[str, Any] = {"color": "#0072b2", "marker": "o", "zorder": 4, "clip_on": False}
_LOCAL: dict[str, Any] = {"color": "#e69f00", "marker": "^", "zorder": 3, "clip_on": False}
_UNDECIDED: dict[str, Any] = {"color": "#cc79a7", "alpha": 0.4, "label": "undecided", "zorder": 2}
_MAX_LOCAL = 100

# So many families get a look of their own. Any others are drawn like single points.
_FAMILIES = [("#009e73", "s"), ("#d55e00", "x"), ("#000000", "."), ("#56b4e9", "D")]

# With no bound, points whose sizes differ by more than this factor are drawn by decades.
_SPREAD = 1e3

# More names than this along an axis would overlap.
_MAX_TICKS = 8

# Rows of free coordinates and a value, with their label and style.
Group = tuple[Array, str, dict[str, Any]]


class Listed(NamedTuple):
    """The global minima, or the local ones."""

    noun: str
    rows: Array
    """Each is a point and its value."""
    families: list[list[int]]
    """The rows of each."""
    family: Any
    dimension: Any


class Scene(NamedTuple):
    """What a picture shows of a result."""

    settings: Settings
    samples: Array
    """Rows of a point, its value and its largest inequality."""
    best: Listed
    local: Listed
    undecided: Array
    """The boxes that a proof has left."""


def plot(
    scene: Scene, fun: Callable[[Any], Any] | None, ax: Axes | None, names: Sequence[str] | None
) -> Axes:
    space = scene.settings.space
    names = space.names if names is None else _names(space, names)
    if ax is None:
        from matplotlib import pyplot

        _, ax = pyplot.subplots(layout="constrained")

    free, rows = space.drawn, scene.best.rows
    if scene.settings.local or not len(rows):
        rows = np.vstack([rows, scene.local.rows[:_MAX_LOCAL]])
    variables = [_framed(space.variables[i], rows[:, i]) for i in free]
    labels, groups = [_text(names[i]) for i in free], _groups(scene, variables)
    undecided = scene.undecided[:, free]
    if len(free) > 2:
        _parallel(ax, groups, variables, labels)
        _shade_sides(ax, undecided, variables)
    else:
        samples = (
            scene.samples[:, [*free, -2]] if fun is None else _grid(fun, scene.settings, variables)
        )
        samples = np.vstack([samples, *(rows for rows, _, _ in groups)])
        samples = _within(samples[np.isfinite(samples[:, -1])], variables)
        _background(ax, np.unique(samples, axis=0), variables)
        _mark_infeasible(ax, _within(scene.samples[:, [*free, -1]], variables), variables)
        _shade(ax, undecided)
        for rows, label, style in groups:
            ax.plot(rows[:, 0], rows[:, 1], linestyle="none", label=label, **style)
        ax.set(xlabel=labels[0], ylabel=[*labels, "value"][1])
        for axis, variable in zip((ax.xaxis, ax.yaxis), variables, strict=False):
            _scale(ax, axis, variable)
    columns = 1 if scene.best.dimension.any() else 3  # A family has a long label.
    ax.legend(loc="lower left", bbox_to_anchor=(0, 1.01), ncols=columns, frameon=False)
    return ax


def _names(space: Space, given: Sequence[str]) -> list[str]:
    """From a name for each place in the user's array, one for each of the engine's variables."""
    if len(given) != len(space.places):
        raise ValueError(f"expected {len(space.places)} names, but got {len(given)}")
    ends = ([""] if len(place) == 1 else [".real", ".imag"] for place in space.places)
    return [name + end for name, own in zip(given, ends, strict=True) for end in own]


def _framed(variable: Variable, listed: Array) -> Variable:
    """Where it has no bound, it gets one a little beyond the listed numbers."""
    low, high, least, most = variable.low, variable.high, listed.min(), listed.max()
    if high == np.inf and 0 < _SPREAD * least < most:
        return variable._replace(kind="log", low=max(low, least / 10), high=most * 10)
    margin = max(most, -least, least == most) / 2
    return variable._replace(
        low=low if low > -np.inf else least - margin, high=high if high < np.inf else most + margin
    )


def _within(rows: Array, variables: list[Variable]) -> Array:
    points, (lows, highs) = rows[:, :-1], np.transpose([(it.low, it.high) for it in variables])
    return np.asarray(rows[((lows <= points) & (points <= highs)).all(axis=1)])


def _groups(scene: Scene, variables: list[Variable]) -> list[Group]:
    groups, looks = [], _FAMILIES.copy()
    for listed, style, most in (scene.best, _GLOBAL, None), (scene.local, _LOCAL, _MAX_LOCAL):
        points, singles = listed.rows[:, [*scene.settings.space.drawn, -1]], []
        for rows in listed.families[:most]:
            number, dimension = listed.family[rows[0]], listed.dimension[rows[0]]
            if looks and (dimension or len(rows) > 1):
                color, marker = looks.pop(0)
                look = style | {"color": color, "marker": marker, "markersize": 3}
                label = f"{listed.noun}: family {number}, dimension {dimension}"
                groups.append((points[rows], label, look))
            else:
                singles += rows
        groups.append((points[singles], listed.noun, style))
    groups = [(_within(rows, variables), label, style) for rows, label, style in groups]
    return [group for group in groups if len(group[0])]


def _text(text: str) -> str:
    return text.replace("$", r"\$")


def _unit(points: Array, variables: list[Variable]) -> Array:
    """The places between the bounds."""

    def place(x: Array, variable: Variable) -> Array:
        scale = np.log if variable.kind == "log" else np.positive
        low, high = scale([variable.low, variable.high])
        return np.asarray((scale(x) - low) / (high - low))

    return np.column_stack(list(map(place, points.T, variables)))


def _scale(ax: Axes, axis: Axis, variable: Variable) -> None:
    if variable.kind == "log":
        ax.set(**{"xscale" if axis is ax.xaxis else "yscale": "log"})
    elif variable.kind == "integer":
        axis.set_major_locator(MaxNLocator(integer=True))
    elif variable.labels:
        axis.set_ticks(list(variable.options), list(map(_text, variable.labels)))
    elif 0 < len(variable.options) <= _MAX_TICKS:
        axis.set_ticks(list(variable.options))


def _parallel(ax: Axes, groups: list[Group], variables: list[Variable], labels: list[str]) -> None:
    for rows, label, style in groups:
        ax.plot(_unit(rows, variables).T, alpha=0.7, **style)[0].set_label(label)
    if len(labels) <= _MAX_TICKS:
        labels = [
            name if it.labels else f"{name}\n{it.low:.3g}\nto {it.high:.3g}"
            for name, it in zip(labels, variables, strict=True)
        ]
    for index, variable in enumerate(variables):
        shown = {int(x) for rows, _, _ in groups for x in rows[:, index] if variable.labels}
        for choice in sorted(shown):
            place = index, choice / variable.high
            text = _text(variable.labels[choice])
            ax.annotate(text, place, (6, 2), textcoords="offset points", zorder=5)
    ax.set_xticks(range(len(labels)), labels)
    ax.set(ylim=(0, 1), ylabel="place between the bounds")
    ax.grid(axis="x")


def _grid(fun: Callable[[Any], Any], settings: Settings, variables: list[Variable]) -> Array:
    space, free = settings.space, settings.space.drawn
    reader, steps = Reader(space, settings.goal), 1000 if len(free) == 1 else 100

    def along(variable: Variable) -> Array:
        if variable.options:
            return np.array(list(variable.options))[:: 1 + len(variable.options) // steps]
        spread = np.geomspace if variable.kind == "log" else np.linspace
        numbers = spread(variable.low, variable.high, steps)
        return np.unique(numbers.round()) if variable.kind == "integer" else numbers

    def value(x: Array) -> float:
        answer = whole(reader.one(fun(space.argument(x))))
        return answer.value + float(answer.residuals @ answer.residuals)

    mesh = np.meshgrid(*map(along, variables))
    points = np.tile([float(variable.low) for variable in space.variables], (mesh[0].size, 1))
    points[:, free] = np.column_stack([axis.ravel() for axis in mesh])
    for last, (place, count) in enumerate(variable.fraction for variable in space.variables):
        if place + 1 == count:
            points[:, last] = 1 - points[:, last - place : last].sum(axis=1)
            points = points[points[:, last] >= 0]
    return np.column_stack([points[:, free], list(map(value, points))])


def _background(ax: Axes, samples: Array, variables: list[Variable]) -> None:
    if len(variables) == 1:
        ax.plot(
            samples[:, 0], samples[:, 1], "." if variables[0].is_discrete else "-", color="grey"
        )
        return
    across, up = variables
    ax.set(xlim=(across.low, across.high), ylim=(up.low, up.high))
    if not (meshed := _mesh(samples, variables)):
        ax.plot(samples[:, 0], samples[:, 1], ".", color="grey")
        return
    mesh, values = meshed
    ranks = np.searchsorted(np.sort(values), values) / len(values)
    ax.tricontourf(mesh, ranks, levels=np.linspace(0, 1, 10), cmap="Greys", vmin=0, vmax=2)


def _shade(ax: Axes, boxes: Array) -> None:
    """Boxes with one side reach from the bottom to the top."""
    if not len(boxes):
        return
    is_strip = boxes.shape[1] == 1
    across, up = boxes[:, 0], np.tile([0.0, 1.0], (len(boxes), 1)) if is_strip else boxes[:, 1]
    corners = np.stack([across[:, [0, 1, 1, 0]], up[:, [0, 0, 1, 1]]], axis=2)
    transform = ax.get_xaxis_transform() if is_strip else ax.transData
    ax.add_collection(PolyCollection(list(corners), transform=transform, **_UNDECIDED), False)


def _shade_sides(ax: Axes, boxes: Array, variables: list[Variable]) -> None:
    if len(boxes):
        lows, highs = (_unit(boxes[..., end], variables).ravel() for end in (0, 1))
        places = np.tile(np.arange(len(variables)), len(boxes))
        ax.vlines(places, lows, highs, linewidth=8, capstyle="projecting", **_UNDECIDED)


def _mark_infeasible(ax: Axes, samples: Array, variables: list[Variable]) -> None:
    """Each sample ends with its largest inequality."""
    samples = samples[np.isfinite(samples[:, -1])]
    outside = samples[samples[:, -1] > 0]
    if not len(outside):
        return
    if len(variables) == 1:
        place: dict[str, Any] = {"transform": ax.get_xaxis_transform(), "label": "infeasible"}
        ax.plot(outside[:, 0], np.full(len(outside), 0.02), "|", color="black", **place)
    elif meshed := _mesh(samples, variables):
        ax.tricontourf(*meshed, levels=[0, outside[:, -1].max()], colors="none", hatches=["//"])
        ax.fill([], [], facecolor="none", edgecolor="black", hatch="//", label="infeasible")


def _mesh(samples: Array, variables: list[Variable]) -> tuple[Triangulation, Array] | None:
    # One sample for each small cell, or the crowds at the minima would set all the levels.
    unit = _unit(samples, variables)
    _, kept = np.unique((unit * 99).round(), axis=0, return_index=True)
    x, y, values = samples[kept].T
    try:
        return Triangulation(x, y, Triangulation(*unit[kept].T).triangles), values
    except (ValueError, RuntimeError):  # Too few samples, or all in a line.
        return None
