"""The warnings of one answer or many, under a plot."""
from __future__ import annotations

import textwrap
from collections import Counter
from typing import Any, Iterable, Mapping

# More would leave no room for the curves.
MOST_WARNINGS = 4

# In points. A character of Matplotlib's font is about 0.55 of its size wide.
_FONT_SIZE = 8
_CHARACTER_WIDTH = 0.55 * _FONT_SIZE
_LINE_HEIGHT = 1.2 * _FONT_SIZE
_POINTS_PER_INCH = 72

# The vermilion of Okabe and Ito, as in the service's own plots.
COLOUR = "#D55E00"

# Finds the caption again when a second answer is drawn on the same axes.
_ID = "psifde-warnings"


def messages(warnings: Iterable[Mapping[str, Any]]) -> list[str]:
    """Each message once, and each code before any is repeated."""
    seen: Counter[str] = Counter()
    ranks: dict[str, int] = {}
    for warning in warnings:
        if warning["message"] not in ranks:
            ranks[warning["message"]] = seen[warning["code"]]
            seen[warning["code"]] += 1
    return sorted(ranks, key=ranks.__getitem__)


def write(axis: Any, warnings: Iterable[Mapping[str, Any]], may_grow: bool) -> None:
    """Writes under the label of the horizontal axis. A figure that is not the user's grows to make room."""
    paragraphs = [f"Warning: {message}" for message in messages(warnings)]
    if not paragraphs:
        return
    if len(paragraphs) > MOST_WARNINGS:
        paragraphs[MOST_WARNINGS:] = ["The result has more warnings."]

    figure = axis.figure
    width = axis.bbox.width / figure.dpi * _POINTS_PER_INCH
    caption = next((text for text in axis.texts if text.get_gid() == _ID), None) or _empty_caption(axis)
    text = caption.get_text()
    for paragraph in paragraphs:
        wrapped = textwrap.fill(paragraph, max(1, int(width / _CHARACTER_WIDTH))).replace("$", r"\$")
        if _unspaced(wrapped) not in _unspaced(text):
            text += "\n" + wrapped
    caption.set_text(text)
    if may_grow:
        figure.set_figheight(figure.get_figheight() + text.count("\n") * _LINE_HEIGHT / _POINTS_PER_INCH)


def _unspaced(text: str) -> str:
    """The layout changes the width of the axes, so the same text may have wrapped elsewhere before."""
    return "".join(text.split())


def _empty_caption(axis: Any) -> Any:
    below_label = ("axes fraction", axis.xaxis.label)
    return axis.annotate("", (0, 0), xycoords=below_label, va="top", color=COLOUR, size=_FONT_SIZE, gid=_ID)
