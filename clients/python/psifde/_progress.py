"""The progress of a sweep or a fit."""
from __future__ import annotations

import sys
import textwrap
import threading
import time
from typing import Any, Mapping

# Results can come a thousand times a second, which would flood a notebook.
_SECONDS_BETWEEN_DRAWS = 0.2

_BAR_WIDTH = 30

# A line that wraps in a terminal cannot be redrawn.
_LINE_WIDTH = 79


class Progress:
    """One line on standard error, which terminals and notebooks both redraw."""

    def __init__(self, total: int, shown: bool) -> None:
        self._total = total
        self._shown = shown
        self._done = 0
        self._drawn_at = 0.0
        self._lock = threading.Lock()

    def advance(self) -> None:
        with self._lock:
            self._done += 1
            finished = self._done == self._total
            due = time.monotonic() - self._drawn_at > _SECONDS_BETWEEN_DRAWS
            if self._shown and (finished or due):
                self._draw(finished)

    def _draw(self, finished: bool) -> None:
        self._drawn_at = time.monotonic()
        filled = _BAR_WIDTH * self._done // self._total
        bar = ("█" * filled).ljust(_BAR_WIDTH)
        print(f"\r|{bar}| {self._done}/{self._total}", end="\n" if finished else "", file=sys.stderr, flush=True)


class Iterations:
    """The same for a fit, whose number of iterations is not known beforehand."""

    def __init__(self, shown: bool) -> None:
        self._shown = shown
        self._line = ""
        self._drawn_at = 0.0

    def reach(self, state: Mapping[str, Any]) -> None:
        values = ", ".join(f"{name} = {value:.5g}" for name, value in state["parameters"].items())
        squares = float("inf" if state["sumOfSquares"] is None else state["sumOfSquares"])
        self._line = f"Iteration {state['iteration']}: sum of squares {squares:.6g} at {values}"
        if time.monotonic() - self._drawn_at > _SECONDS_BETWEEN_DRAWS:
            self._draw(end="")

    def close(self) -> None:
        if self._line:
            self._draw(end="\n")

    def _draw(self, end: str) -> None:
        self._drawn_at = time.monotonic()
        if self._shown:
            line = textwrap.shorten(self._line, _LINE_WIDTH, placeholder=" …").ljust(_LINE_WIDTH)
            print(f"\r{line}", end=end, file=sys.stderr, flush=True)
