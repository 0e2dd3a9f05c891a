"""Plots and notebook tables."""
from __future__ import annotations

import html
from typing import Any, Iterable, Mapping, Sequence

import numpy as np

from . import _caption
from ._data import DataReport, Observation
from ._events import EventOccurrence
from ._expansion import Array
from ._families import Family

# The palette of Okabe and Ito without its yellow, as in the service's own plots.
_COLOURS = ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000"]
_DASHES = ["-", "--", "-.", (0, (8, 2)), ":"]

# The share of viridis that is used. Its end is too pale to see on white.
_RAMP_SHARE = 0.9

# A curve this many times smaller than another would lie flat along the axis beside it.
_MOST_SIZE_RATIO = 20

# Each panel adds to the height, and a large system must still fit on a page or two.
_MOST_PANELS = 6

# More names would not fit along the axis of a panel.
_MOST_NAMES_IN_LABEL = 4

# More curves of a family would only cover each other.
_MOST_MEMBERS = 256

# A notebook shows this many rows, so that a large system does not fill the page.
_MOST_ROWS = 20

# Markers on more events than this would run together and hide the curve.
_MOST_MARKED_EVENTS = 100

_EVENT_MARKER: dict[str, Any] = {
    "linestyle": "none",
    "marker": "o",
    "markersize": 4.5,
    "markerfacecolor": "white",
    "gid": "psifde-events",
}

# Dots lie under the lines. Beyond this many they shrink, and go into a vector file as an image.
_MOST_FULL_DOTS = 500
_DOT_SIZE = 4.5
_DOT_OPACITY = 0.55

_DOT: dict[str, Any] = {
    "linestyle": "none",
    "marker": "o",
    "markeredgewidth": 0,
    "zorder": 1.9,
    "gid": "psifde-data",
}

# In inches. The width is Matplotlib's default.
_WIDTH = 6.4
_BASE_HEIGHT = 1.8
_HEIGHT_PER_PANEL = 1.9


def style(index: int, count: int) -> dict[str, Any]:
    """Distinct colours and dashes for a few lines, and a ramp for many."""
    if count <= len(_COLOURS):
        return {"color": _COLOURS[index], "linestyle": _DASHES[index % len(_DASHES)]}
    import matplotlib

    return {"color": matplotlib.colormaps["viridis"](_RAMP_SHARE * index / count)}


def as_text(label: str) -> str:
    """Matplotlib would read $…$ as mathematics, and hide a label that starts with an underscore."""
    escaped = label.replace("$", r"\$")
    return "\u200b" + escaped if label.startswith("_") else escaped


def panels(count: int, ax: Any) -> list[Any]:
    """Axes above each other, or the user's own for all."""
    if ax is not None:
        return [ax] * count
    import matplotlib.pyplot as plt

    size = (_WIDTH, _BASE_HEIGHT + _HEIGHT_PER_PANEL * count)
    _, axes = plt.subplots(count, 1, sharex=True, squeeze=False, figsize=size, layout="constrained")
    return list(axes[:, 0])


def mark_events(line: Any, name: str, events: Sequence[EventOccurrence]) -> None:
    """Circles on an unknown's line, at its values just before the events. An output has no such values."""
    if 0 < len(events) <= _MOST_MARKED_EVENTS and name in events[0].values:
        values = [event.values[name] for event in events]
        line.axes.plot(
            [event.at for event in events],
            values,
            color=line.get_color(),
            **_EVENT_MARKER,
        )


def mark_dots(axis: Any, x: Array, y: Array, colour: Any) -> None:
    from matplotlib.colors import to_rgb

    if x.size <= _MOST_FULL_DOTS:
        axis.plot(x, y, color=colour, markersize=_DOT_SIZE, alpha=_DOT_OPACITY, **_DOT)
        return
    # Translucent dots would add up to the colour of the line, and hide it.
    pale = 1 - _DOT_OPACITY * (1 - np.array(to_rgb(colour)))
    axis.plot(x, y, color=pale, markersize=_DOT_SIZE / 2, rasterized=True, **_DOT)


def mark_observations(axis: Any, seen: Observation, colour: Any) -> None:
    mark_dots(axis, seen.x, seen.values, colour)


def legend(axis: Any, *more: Any) -> None:
    """The labelled lines, and one entry for all the markers of events and one for all the dots."""
    from matplotlib.lines import Line2D

    handles, _ = axis.get_legend_handles_labels()
    if any(line.get_gid() == _EVENT_MARKER["gid"] for line in axis.lines):
        handles.append(Line2D([], [], color="black", label="event", **_EVENT_MARKER))
    if any(line.get_gid() == _DOT["gid"] for line in axis.lines):
        handles.append(Line2D([], [], color="grey", label="data", markersize=_DOT_SIZE, **_DOT))
    axis.legend(handles=[*handles, *more])


def draw(
    reply: Mapping[str, Any],
    x: Array,
    curves: Mapping[str, Array],
    ax: Any,
    options: Mapping[str, Any],
    events: Sequence[EventOccurrence] = (),
    data: DataReport | None = None,
    families: Sequence[tuple[Family, Array]] = (),
) -> Any:
    """Each family has a panel, and other curves share one with those of about their size.

    Returns the axes, as a list if there are several.
    """
    names = list(curves)
    groups = _group_by_size(curves, most_groups=_MOST_PANELS if ax is None else 1)
    axes = panels(len(families) + len(groups), ax)
    for axis, (family, values) in zip(axes, families):
        _draw_family(axis, x, family, values, options, data)
    for axis, group in zip(axes[len(families) :], groups):
        for name in group:
            # On the user's axes the colours go on cycling, so that a second plot differs from the first.
            look = style(names.index(name), len(names)) if ax is None else {}
            (line,) = axis.plot(x, curves[name], **{"label": as_text(name), **look, **options})
            mark_events(line, name, events)
            if data and name in data.observations:
                mark_observations(axis, data.observations[name], line.get_color())
        axis.set_ylabel(as_text(", ".join(group[:_MOST_NAMES_IN_LABEL])))
        legend(axis)
    axes[-1].set_xlabel(as_text(reply["variable"]))
    if not reply["converged"]:
        axes[0].set_title("Not converged", color=_caption.COLOUR)
    _caption.write(axes[-1], reply["warnings"], may_grow=ax is None)
    return axes[0] if len(axes) == 1 or ax is not None else axes


def _draw_family(
    axis: Any,
    x: Array,
    family: Family,
    values: Array,
    options: Mapping[str, Any],
    data: DataReport | None,
) -> None:
    """The colour goes by the first index, and a bar stands in place of the legend."""
    import matplotlib
    from matplotlib.cm import ScalarMappable
    from matplotlib.colors import ListedColormap, Normalize
    from matplotlib.ticker import MaxNLocator

    first = family.indices[0]
    colours = matplotlib.colormaps["viridis"](np.linspace(0, _RAMP_SHARE, len(first)))
    rows = values.reshape(len(family.members), -1)
    observations = data.observations if data else {}

    # The largest member keeps the axis true.
    shown = {*np.linspace(0, len(rows) - 1, _MOST_MEMBERS).round().astype(int)}
    shown.add(np.argmax([_magnitude(row) for row in rows]))
    shown.update(k for k, member in enumerate(family.members) if member in observations)
    for k in sorted(shown):
        colour = colours[k * len(first) // len(rows)]
        axis.plot(x, rows[k], **{"color": colour, "linewidth": 1.1, **options})
        if family.members[k] in observations:
            mark_observations(axis, observations[family.members[k]], colour)

    share = f", {len(shown)} of {len(rows)}" if len(shown) < len(rows) else ""
    axis.set_ylabel(as_text(family.pattern + share))
    scale = ScalarMappable(Normalize(first[0] - 0.5, first[-1] + 0.5), ListedColormap(colours))
    axis.figure.colorbar(
        scale,
        ax=axis,
        label="index i",
        ticks=MaxNLocator("auto", integer=True, min_n_ticks=1),
    )


def _group_by_size(curves: Mapping[str, Array], most_groups: int) -> list[list[str]]:
    """The groups, and the names in each, come in the order of the curves."""
    sizes = {name: _magnitude(values) for name, values in curves.items()}
    groups: list[list[str]] = []
    for name in sorted(curves, key=lambda name: -sizes[name]):
        if not groups:
            groups.append([name])
            continue
        largest = sizes[groups[-1][0]]
        would_lie_flat = 0 < _MOST_SIZE_RATIO * sizes[name] < largest
        if would_lie_flat and len(groups) < most_groups:
            groups.append([name])
        else:
            groups[-1].append(name)

    position = list(curves).index
    ordered = [sorted(group, key=position) for group in groups]
    return sorted(ordered, key=lambda group: position(group[0]))


def _magnitude(values: Array) -> float:
    finite = values[np.isfinite(values)]
    return float(np.max(np.abs(finite), initial=0))


def abridged(rows: Sequence[Sequence[object]]) -> Sequence[Sequence[object]]:
    half = _MOST_ROWS // 2
    return rows if len(rows) <= _MOST_ROWS else [*rows[:half], ["…"], *rows[-half:]]


def table(
    caption: str,
    header: Sequence[str],
    rows: Iterable[Sequence[object]],
    notes: Iterable[str] = (),
    remarks: Iterable[str] = (),
) -> str:
    """`remarks` follow the table, and then `notes` as warnings."""
    body = _row("th", header) + "".join(_row("td", cells) for cells in rows)
    paragraphs = [*remarks, *(f"⚠ {note}" for note in notes)]
    footer = "".join(f"<p>{html.escape(paragraph)}</p>" for paragraph in paragraphs)
    return f"<p><b>{html.escape(caption)}</b></p><table>{body}</table>{footer}"


def _row(tag: str, cells: Sequence[object]) -> str:
    return "<tr>" + "".join(f"<{tag}>{html.escape(str(cell))}</{tag}>" for cell in cells) + "</tr>"
