"""Pictures of a result. Only this module needs matplotlib."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from ._evaluation import Reader, whole
from ._inputs import Settings
from ._numbers import Array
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

# More names than this along an axis would overlap.
_MAX_TICKS = 8

# Rows of free coordinates and a value, with their label and style.
Group = tuple[Array, str, dict[str, Any]]


class Scene(NamedTuple):
    """What a picture shows of a result."""

    settings: Settings
    samples: Array
    """Rows of a point, its value and its largest inequality."""
    best: Array
    """Rows of a point and its value, as are those of `local`."""
    best_label: str
    local: Array
    local_label: str
    undecided: Array
    """The boxes that a proof has left."""


def plot(
    scene: Scene, fun: Callable[[Any], Any] | None, ax: Axes | None, names: Sequence[str] | None
) -> Axes:
    space = scene.settings.space
    if names is not None and len(names) != len(space):
        raise ValueError(f"expected {len(space)} names, but got {len(names)}")
    if ax is None:
        from matplotlib import pyplot

        _, ax = pyplot.subplots(layout="constrained")

    free = [i for i, variable in enumerate(space.variables) if variable.low < variable.high] or [0]
    variables = [space.variables[i] for i in free]
    labels = [_text((space.names if names is None else names)[i]) for i in free]
    groups = _groups(scene, free)
    if len(free) > 2:
        _parallel(ax, groups, variables, labels)
        _shade_sides(ax, scene.undecided[:, free], variables)
    else:
        samples = scene.samples[:, [*free, -2]] if fun is None else _grid(fun, scene.settings, free)
        samples = np.vstack([samples, *(rows for rows, _, _ in groups)])
        _background(ax, np.unique(samples[np.isfinite(samples[:, -1])], axis=0), variables)
        _mark_infeasible(ax, scene.samples[:, [*free, -1]], variables)
        _shade(ax, scene.undecided[:, free])
        for rows, label, style in groups:
            ax.plot(rows[:, 0], rows[:, 1], linestyle="none", label=label, **style)
        ax.set(xlabel=labels[0], ylabel=[*labels, "value"][1])
        for axis, variable in zip((ax.xaxis, ax.yaxis), variables, strict=False):
            _scale(ax, axis, variable)
    ax.legend(loc="lower left", bbox_to_anchor=(0, 1.01), ncols=3, frameon=False)
    return ax


def _groups(scene: Scene, free: list[int]) -> list[Group]:
    groups = [
        (scene.best, scene.best_label, _GLOBAL),
        (scene.local[:_MAX_LOCAL], scene.local_label, _LOCAL),
    ]
    return [(rows[:, [*free, -1]], label, style) for rows, label, style in groups if len(rows)]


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


def _grid(fun: Callable[[Any], Any], settings: Settings, free: list[int]) -> Array:
    space = settings.space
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

    mesh = np.meshgrid(*(along(space.variables[i]) for i in free))
    points = np.tile([float(variable.low) for variable in space.variables], (mesh[0].size, 1))
    points[:, free] = np.column_stack([axis.ravel() for axis in mesh])
    return np.column_stack([points[:, free], list(map(value, points))])


def _background(ax: Axes, samples: Array, variables: list[Variable]) -> None:
    if len(variables) == 1:
        is_discrete = variables[0].kind == "integer" or variables[0].options
        ax.plot(samples[:, 0], samples[:, 1], "." if is_discrete else "-", color="grey")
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
