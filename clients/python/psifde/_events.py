"""Events as they are asked for, and as they fired."""
from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Mapping, Sequence, TypedDict


class _Condition(TypedDict):
    when: str


class Event(_Condition, total=False):
    """Fires where `when` turns true. `set` gives unknowns new values from the old, and `stop` ends the solution."""

    set: Mapping[str, float | str]
    stop: bool


@dataclass(frozen=True)
class EventOccurrence:
    """One time that event number `index` fired. `error_estimate` is of `at`, and `values` are those just before."""

    index: int
    at: float
    error_estimate: float
    values: dict[str, float]

    @staticmethod
    def of(entry: Mapping[str, Any]) -> EventOccurrence:
        estimate = entry["errorEstimate"]
        return EventOccurrence(
            index=entry["index"],
            at=float(entry["at"]),
            error_estimate=float("inf" if estimate is None else estimate),
            values={name: float("nan" if value is None else value) for name, value in entry["values"].items()},
        )


def stop_of(asked: Sequence[Mapping[str, Any]], fired: Sequence[EventOccurrence]) -> float | None:
    """Where an event ended the solution, if one did. The service reads a field's name in any letter case."""
    stops = [any(value for name, value in event.items() if name.lower() == "stop") for event in asked]
    return next((occurrence.at for occurrence in fired if stops[occurrence.index]), None)
