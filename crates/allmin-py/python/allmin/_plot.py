"""Pictures of a result. Only this module needs matplotlib."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from ._evaluation import to_float
from ._inputs import Array
from ._result import Result

try:
    from matplotlib.axes import Axes
except ImportError as error:
    raise ImportError("plotting needs matplotlib: pip install matplotlib") from error

# Okabe and Ito's blue and orange, backed up by shape.
_GLOBAL: dict[str, Any] = {"color": "#0072b2", "marker": "o", "zorder": 4, "clip_on": False}
_LOCAL: dict[str, Any] = {"color": "#e69f00", "marker": "^", "zorder": 3, "clip_on": False}
_MAX_LOCAL = 100


def plot(
    result: Result, fun: Callable[[Array], Any] | None, ax: Axes | None, names: Sequence[str] | None
) -> Axes:
    bounds = np.array(result._settings.bounds)
    if not len(result.minima):
        raise ValueError("there is nothing to plot, as no finite value was seen")
    if names is not None and len(names) != len(bounds):
        raise ValueError(f"expected {len(bounds)} names, but got {len(names)}")
    if ax is None:
        from matplotlib import pyplot

        _, ax = pyplot.subplots(layout="constrained")

    free = np.flatnonzero(bounds[:, 0] < bounds[:, 1]).tolist() or [0]
    labels = [f"x[{i}]" if names is None else names[i].replace("$", r"\$") for i in free]
    noun = "maxima" if result._settings.maximize else "minima"
    local = np.column_stack([result.local_minima, result.local_values])[:_MAX_LOCAL]
    groups = [
        (np.column_stack([result.minima, result.values]), f"global {noun}", _GLOBAL),
        (local, f"local {noun}", _LOCAL),
    ]
    groups = [(rows[:, [*free, -1]], label, style) for rows, label, style in groups if len(rows)]

    if len(free) > 2:
        low, high = bounds[free].T
        for rows, label, style in groups:
            lines = ax.plot(((rows[:, :-1] - low) / (high - low)).T, alpha=0.7, **style)
            lines[0].set_label(label)
        ticks = [
            f"{name}\n{a:.3g}\nto {b:.3g}" for name, a, b in zip(labels, low, high, strict=True)
        ]
        ax.set_xticks(range(len(free)), ticks if len(free) <= 8 else labels)
        ax.set(ylim=(0, 1), ylabel="place between the bounds")
        ax.grid(axis="x")
    else:
        samples = result._samples if fun is None else _grid(fun, result.x, bounds, free)
        samples = np.vstack([samples[:, [*free, -1]], *(rows for rows, _, _ in groups)])
        _background(ax, np.unique(samples[np.isfinite(samples[:, -1])], axis=0), bounds[free])
        for rows, label, style in groups:
            ax.plot(rows[:, 0], rows[:, 1], linestyle="none", label=label, **style)
        ax.set(xlabel=labels[0], ylabel=[*labels, "value"][1])
    ax.legend(loc="lower left", bbox_to_anchor=(0, 1.01), ncols=2, frameon=False)
    return ax


def _grid(fun: Callable[[Array], Any], best: Array, bounds: Array, free: list[int]) -> Array:
    axes = [np.linspace(low, high, 1000 if len(free) == 1 else 100) for low, high in bounds[free]]
    places = np.column_stack([axis.ravel() for axis in np.meshgrid(*axes)])
    points = np.tile(best, (len(places), 1))
    points[:, free] = places
    return np.column_stack([points, [to_float(fun(x.copy())) for x in points]])


def _background(ax: Axes, samples: Array, bounds: Array) -> None:
    if len(bounds) == 1:
        ax.plot(samples[:, 0], samples[:, 1], color="grey")
        return
    from matplotlib.tri import Triangulation

    ax.set(xlim=bounds[0], ylim=bounds[1])
    # One sample for each small cell, or the crowds at the minima would set all the levels.
    unit = (samples[:, :2] - bounds[:, 0]) / (bounds[:, 1] - bounds[:, 0])
    _, kept = np.unique((unit * 99).round(), axis=0, return_index=True)
    x, y, values = samples[kept].T
    try:
        triangles = Triangulation(*unit[kept].T).triangles
    except (ValueError, RuntimeError):  # Too few samples, or all in a line.
        ax.plot(x, y, ".", color="grey")
        return
    ranks = np.searchsorted(np.sort(values), values) / len(values)
    levels = np.linspace(0, 1, 10)
    ax.tricontourf(
        Triangulation(x, y, triangles), ranks, levels=levels, cmap="Greys", vmin=0, vmax=2
    )
