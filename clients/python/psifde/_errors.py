"""What can go wrong."""
from __future__ import annotations

from typing import Any, Mapping


class PsiFdeError(Exception):
    """An error from the service, in its own words.

    `code` is a stable name such as "invalid" or "blow-up", `at` the point where the trouble is,
    and `errors` every fault of an invalid request.
    """

    def __init__(self, message: str, problem: Mapping[str, Any] | None = None) -> None:
        super().__init__(message)
        problem = problem or {}
        self.status: int | None = problem.get("status")
        self.code: str | None = problem.get("code")
        self.at: float | None = problem.get("at")
        self.errors: list[dict[str, Any]] = problem.get("errors", [])
        self.trace_id: str | None = problem.get("traceId")

    @staticmethod
    def of(problem: Mapping[str, Any]) -> PsiFdeError:
        lines = [_fault_line(fault) for fault in problem.get("errors", [])]
        return PsiFdeError("\n".join(lines) or problem["detail"], problem)


class ServiceUnavailable(PsiFdeError, ConnectionError):
    """The service could not be reached."""


class BadValue(PsiFdeError, ValueError):
    """An argument holds a value that no request can carry, such as NaN. Nothing was sent."""

    def __init__(self, message: str) -> None:
        super().__init__(message, {"status": 400, "code": "invalid"})


class IncompleteSweep(PsiFdeError):
    """The stream of a sweep ended before its last line."""


class PsiFdeWarning(UserWarning):
    """Something to know before relying on a result."""


class ConvergenceWarning(PsiFdeWarning):
    """A result did not meet its tolerance."""


def _fault_line(fault: Mapping[str, Any]) -> str:
    place = fault["path"]
    if "column" in fault:
        place += f", column {fault['column']}"
    return f"{place}: {fault['message']}" if place else str(fault["message"])
