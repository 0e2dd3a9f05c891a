"""The plot of a problem in space: for each unknown a heat map beside a few profiles, and below them the outputs."""
from __future__ import annotations

from typing import Any, Mapping

import numpy as np

from . import _caption, _display
from ._data import DataReport
from ._expansion import Array

# Of unknowns, and of outputs. Each adds to the height, and the figure must still fit on a page or two.
MOST_QUANTITIES = 4

# In inches.
_WIDTH = 9.6
_UNKNOWN_HEIGHT = 3.4
_OUTPUT_HEIGHT = 2.2

# The colour bar's left, bottom, width and height, in shares of its heat map.
_BAR = (1.04, 0, 0.05, 1)

# With the first, this makes as many profiles as there are kinds of dashes.
_LATER_PROFILES = 4

# If half the times lie within this share of the last, they were meant for a log axis.
_LOG_MEDIAN_SHARE = 0.1


def draw(
    reply: Mapping[str, Any],
    times: Array,
    surfaces: Mapping[str, tuple[Array, Array, Array]],
    curves: Mapping[str, tuple[Array, Array]],
    data: DataReport | None,
) -> list[Any]:
    import matplotlib.pyplot as plt

    heights = [_UNKNOWN_HEIGHT] * len(surfaces) + [_OUTPUT_HEIGHT] * len(curves)
    figure = plt.figure(figsize=(_WIDTH, sum(heights)), layout="constrained")
    grid = figure.add_gridspec(len(heights), 2, height_ratios=heights)
    time, space = _display.as_text(reply["variable"]), _display.as_text(reply["spaceVariable"])
    axes = []
    for row, (name, (t, x, values)) in enumerate(surfaces.items()):
        heat, profiles = figure.add_subplot(grid[row, 0]), figure.add_subplot(grid[row, 1])
        mesh = heat.pcolormesh(x, t, values, shading="gouraud", rasterized=True)
        heat.set(xlabel=space, ylabel=time, yscale=_time_scale(t), ylim=(t[0], t[-1]))
        figure.colorbar(mesh, cax=heat.inset_axes(_BAR)).ax.set_title(_display.as_text(name), size="medium")
        chosen = _profile_times(values)
        for index, at in enumerate(chosen):
            profiles.plot(
                x,
                values[at],
                label=f"{time} = {t[at]:g}",
                **_display.style(index, len(chosen)),
            )
        profiles.set(xlabel=space, ylabel=_display.as_text(name))
        profiles.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
        axes += [heat, profiles]

    for row, (name, (t, values)) in enumerate(curves.items(), start=len(surfaces)):
        axis = figure.add_subplot(grid[row, :])
        (line,) = axis.plot(t, values, **_display.style(0, 1))
        axis.set(
            xlabel=time,
            ylabel=_display.as_text(name),
            xscale=_time_scale(np.unique(times)),
        )
        if data and name in data.observations:
            _display.mark_observations(axis, data.observations[name], line.get_color())
        axes.append(axis)

    if not reply["converged"]:
        figure.suptitle("Not converged", color=_caption.COLOUR)
    _caption.write(axes[-1] if curves else axes[-2], reply["warnings"], may_grow=True)
    return axes


def _time_scale(t: Array) -> str:
    return "log" if t.size and t[0] > 0 and t[t.size // 2] < _LOG_MEDIAN_SHARE * t[-1] else "linear"


def _profile_times(values: Array) -> list[int]:
    """The first and last times, and some between at equal steps of change.

    Under a fractional derivative most of the change comes early, and profiles at even times would lie on each other.
    """
    steps = np.nansum(np.abs(np.diff(values, axis=0)), axis=1)
    change = np.concatenate([[0], np.cumsum(steps)])
    last = len(change) - 1
    chosen = [0]
    for left in range(_LATER_PROFILES, 1, -1):
        goal = change[chosen[-1]] + (change[last] - change[chosen[-1]]) / left
        reached = max(int(np.searchsorted(change, goal)), chosen[-1] + 1)
        chosen.append(min(reached, last))
    return sorted({*chosen, last})
