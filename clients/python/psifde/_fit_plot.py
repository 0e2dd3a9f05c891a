"""The plot of a fit: for each observed quantity, the data with the model and its band, and below them the residuals."""
from __future__ import annotations

import math
from typing import Any, Sequence

import numpy as np

from . import _caption, _display
from ._errors import BadValue
from ._fitted import FittedExperiment

# In inches. The width is Matplotlib's default.
_WIDTH = 6.4
_BASE_HEIGHT = 1.2
_MODEL_HEIGHT = 2.7
_RESIDUAL_HEIGHT = 1.1

_BAND_OPACITY = 0.22

# Points that span less than this factor read better on a linear axis, also under log residuals.
_LEAST_LOG_SPAN = 100

# More would not fit in the legend, or across and above the figure.
_MOST_LABELS = 12
_VALUES_PER_LINE = 3
_MOST_VALUES = 12


def draw(runs: Sequence[FittedExperiment], names: Sequence[str], is_log: bool, is_weighted: bool) -> list[Any]:
    import matplotlib.pyplot as plt

    observed = list(dict.fromkeys(name for run in runs for name in run.residuals))
    for name in set(names) - set(observed):
        raise BadValue(f"{name!r} was not observed. The fit matched {', '.join(observed)}.")
    quantities = list(names) or observed
    heights = [_MODEL_HEIGHT, _RESIDUAL_HEIGHT] * len(quantities)
    size = (_WIDTH, _BASE_HEIGHT + sum(heights))
    ratios = {"height_ratios": heights}
    _, axes = plt.subplots(len(heights), sharex=True, figsize=size, layout="constrained", gridspec_kw=ratios)

    points = np.concatenate([seen.x for run in runs for seen in run.data.observations.values()])
    has_log_points = is_log and 0 < _LEAST_LOG_SPAN * points.min() <= points.max()
    # A power law runs off the scale before the first observation.
    start = points.min() if is_log else -math.inf
    for name, upper, lower in zip(quantities, axes[::2], axes[1::2]):
        upper.set(xscale="log" if has_log_points else "linear", yscale="log" if is_log else "linear")
        _draw_quantity(runs, name, start, upper, lower)
        upper.set_ylabel(_display.as_text(name))
        lower.set_ylabel(_residual_label(is_log, is_weighted), size="small")
    axes[-1].set_xlabel(_display.as_text(runs[0].result.reply["variable"]))
    return list(axes)


def write_title(axis: Any, values: Sequence[str], converged: bool) -> None:
    shown = list(values) if len(values) <= _MOST_VALUES else [*values[: _MOST_VALUES - 1], "…"]
    lines = [",   ".join(shown[i : i + _VALUES_PER_LINE]) for i in range(0, len(shown), _VALUES_PER_LINE)]
    title = "\n".join(lines if converged else ["Not converged", *lines])
    axis.set_title(_display.as_text(title), size="medium", color="black" if converged else _caption.COLOUR)


def _draw_quantity(runs: Sequence[FittedExperiment], name: str, start: float, upper: Any, lower: Any) -> None:
    from matplotlib.patches import Patch

    lower.axhline(0, color="black", linewidth=0.8)
    label_step = math.ceil(len(runs) / _MOST_LABELS)
    for index, run in enumerate(runs):
        if name not in run.residuals:
            continue
        look = _display.style(index, len(runs))
        if index % label_step == 0:
            look["label"] = _display.as_text(run.label) if len(runs) > 1 else "model"
        colour = look["color"]
        seen, band = run.data.observations[name], run.bands[name]
        shown = band.x >= start
        upper.plot(band.x[shown], band.values[shown], **look)
        _display.mark_observations(upper, seen, colour)
        _display.mark_dots(lower, seen.x, run.residuals[name], colour)

        # The scale is that of the data and the model, however wide the band is.
        scale = upper.dataLim.frozen()
        edges = band.low[shown], band.high[shown]
        upper.fill_between(band.x[shown], *edges, color=colour, alpha=_BAND_OPACITY, linewidth=0)
        upper.dataLim = scale
    _display.legend(upper, Patch(color="grey", alpha=_BAND_OPACITY, linewidth=0, label="95% band"))


def _residual_label(is_log: bool, is_weighted: bool) -> str:
    residual = "ln(model/data)" if is_log else "model − data"
    return f"{residual}\nover σ" if is_weighted else residual
