"""Plots, notebook tables and the progress bar."""
from __future__ import annotations

import html
import sys
import threading
import time
from typing import Any, Iterable, Mapping, Sequence

import numpy as np

from ._expansion import Array

# The palette of Okabe and Ito without its yellow, as in the service's own plots.
_COLOURS = ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000"]
_DASHES = ["-", "--", "-.", (0, (8, 2)), ":"]


def style(index: int, count: int) -> dict[str, Any]:
    if count <= len(_COLOURS):
        return {"color": _COLOURS[index], "linestyle": _DASHES[index % len(_DASHES)]}
    import matplotlib
    return {"color": matplotlib.colormaps["viridis"](0.9 * index / count)}


def as_text(label: str) -> str:
    """Matplotlib would read $…$ as mathematics, and hide a label that starts with an underscore."""
    return ("\u200b" if label.startswith("_") else "") + label.replace("$", r"\$")


def panels(count: int, ax: Any) -> list[Any]:
    """Axes above each other, or the user's own for all."""
    if ax is not None:
        return [ax] * count
    import matplotlib.pyplot as plt
    return list(plt.subplots(count, 1, sharex=True, squeeze=False, figsize=(6.4, 1.8 + 1.9 * count), layout="constrained")[1][:, 0])


def draw(variable: str, x: Array, curves: Mapping[str, Array], converged: bool, ax: Any, options: Mapping[str, Any]) -> Any:
    """Curves within a factor of 20 in size share a panel, so that none is flattened by another."""
    sizes = {name: float(np.max(np.abs(y[np.isfinite(y)]), initial=0)) for name, y in curves.items()}
    groups: list[list[str]] = []
    for name in sorted(curves, key=lambda name: -sizes[name]):
        if not groups or (ax is None and 0 < 20 * sizes[name] < sizes[groups[-1][0]] and len(groups) < 6):
            groups.append([])
        groups[-1].append(name)

    names = list(curves)
    groups = sorted(([name for name in names if name in group] for group in groups), key=lambda group: names.index(group[0]))
    axes = panels(len(groups), ax)
    for axis, group in zip(axes, groups):
        for name in group:
            # On the user's axes the colours go on cycling, so that a second plot differs from the first.
            look = style(names.index(name), len(names)) if ax is None else {}
            axis.plot(x, curves[name], **{"label": as_text(name), **look, **options})
        axis.set_ylabel(as_text(", ".join(group[:4])))
        axis.legend()
    axes[-1].set_xlabel(as_text(variable))
    if not converged:
        axes[0].set_title("Not converged", color=_COLOURS[1])
    return axes[0] if len(axes) == 1 else axes


def table(caption: str, header: Sequence[str], rows: Iterable[Sequence[object]], notes: Iterable[str] = ()) -> str:
    def row(tag: str, cells: Sequence[object]) -> str:
        return "<tr>" + "".join(f"<{tag}>{html.escape(str(cell))}</{tag}>" for cell in cells) + "</tr>"

    return (f"<p><b>{html.escape(caption)}</b></p><table>{row('th', header)}{''.join(row('td', cells) for cells in rows)}</table>"
            + "".join(f"<p>⚠ {html.escape(note)}</p>" for note in notes))


class Progress:
    """One line on standard error, which terminals and notebooks both redraw."""

    def __init__(self, total: int, shown: bool) -> None:
        self._total, self._shown, self._done, self._drawn = total, shown, 0, 0.0
        self._lock = threading.Lock()

    def advance(self) -> None:
        with self._lock:
            self._done += 1
            finished = self._done == self._total
            if self._shown and (finished or time.monotonic() - self._drawn > 0.2):
                self._drawn = time.monotonic()
                bar = ("█" * (30 * self._done // self._total)).ljust(30)
                print(f"\r|{bar}| {self._done}/{self._total}", end="\n" if finished else "", file=sys.stderr, flush=True)
