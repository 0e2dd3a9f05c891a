"""The progress bar of a sweep."""
from __future__ import annotations

import sys
import threading
import time

# Results can come a thousand times a second, which would flood a notebook.
_SECONDS_BETWEEN_DRAWS = 0.2

_BAR_WIDTH = 30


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
