"""What the service returns, as arrays. A value that is infinite comes as NaN."""
from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Mapping

import numpy as np
from numpy.typing import ArrayLike

from . import _display
from ._connection import Connection
from ._data import DataReport, report_of, with_domain
from ._events import EventOccurrence, stop_of
from ._expansion import Array, distances, expansion_at
from ._families import families_of, short_names

# What the service includes in a reply when the request does not say.
_DEFAULT_PARTS = ("values", "nodes", "expansion")


def verdict(converged: bool) -> str:
    return "converged" if converged else "not converged"


def as_array(values: Any) -> Array:
    return np.array(values or [], dtype=float)


def as_bound(estimate: float | None) -> float:
    return float("inf") if estimate is None else float(estimate)


def _then(data: DataReport | None) -> str:
    return f". {data}" if data else ""


class Solution:
    """The answer to a problem. Call it for values at any points, and index it by name for those at `x`.

    As in SciPy's `solve_ivp`, `t` is the points, `y` has a row for each unknown, `success` says whether the tolerance
    was met, and `sol` is the solution as a function. `reply` is the JSON as it came.

    `events` lists each time that an event fired. If one ended the solution, `stopped_at` is that point, and `x` holds
    only the points before it, which may be none. `data` says what was read of a table.

    The name of a family gives one array, with an axis for each index and then one for the points. `families` has the
    ranges of the indices.
    """

    def __init__(self, request: Mapping[str, Any], reply: dict[str, Any], connection: Connection) -> None:
        self.request = request
        self.reply = reply
        self._connection = connection
        unknowns = reply["solution"]
        outputs = reply.get("outputs", {})
        self.converged: bool = reply["converged"]
        self.method: dict[str, Any] = reply["method"]
        self.stats: dict[str, Any] = reply["stats"]
        self.warnings: list[dict[str, Any]] = reply["warnings"]
        self.events = [EventOccurrence.of(entry) for entry in reply.get("events", [])]
        self.stopped_at = stop_of(request.get("events", []), self.events)
        self.data = report_of(reply)
        self.x = as_array(reply.get("x"))
        self.nodes = as_array(reply.get("nodes"))
        self.values = {name: as_array(unknown.get("values")) for name, unknown in unknowns.items()}
        self.families = families_of(unknowns)
        self.nodal_values = {name: as_array(unknown.get("nodalValues")) for name, unknown in unknowns.items()}
        self.outputs = {name: as_array(output["values"]) for name, output in outputs.items()}
        self.error_estimates = {name: as_bound(part["errorEstimate"]) for name, part in {**outputs, **unknowns}.items()}
        self.errors: dict[str, float] = {
            name: unknown["error"] for name, unknown in unknowns.items() if "error" in unknown
        }

    @property
    def error_estimate(self) -> float:
        """An absolute bound on the error of every unknown at `x`.

        `error_estimates` has one for each, and for each output.
        """
        return max(self.error_estimates[name] for name in self.values)

    @property
    def t(self) -> Array:
        return self.x

    @property
    def y(self) -> Array:
        return np.array(list(self.values.values()))

    @property
    def success(self) -> bool:
        return self.converged

    @property
    def t_events(self) -> list[Array]:
        """For each event of the request, the points at which it fired."""
        return [np.array([event.at for event in fired]) for fired in self._events_by_index()]

    @property
    def y_events(self) -> list[Array]:
        """For each event of the request, a row of the unknowns just before each time that it fired."""
        return [
            np.array([[event.values[name] for name in self.values] for event in fired]).reshape(-1, len(self.values))
            for fired in self._events_by_index()
        ]

    def sol(self, x: ArrayLike) -> Array:
        """The unknowns at any points of the domain up to a stop, a row for each."""
        points = np.asarray(x, dtype=float)
        unknowns = self._reply_with("expansion")["solution"].values()
        expansions = [unknown["expansion"] for unknown in unknowns]
        from_b = expansions[0][0].get("origin") == "b"
        self._check_before_stop(points, from_b)
        tau = distances(
            with_domain(self.request, self.data),
            points.ravel(),
            from_b,
            self._connection,
        )
        return np.array([expansion_at(terms, tau).reshape(points.shape) for terms in expansions])

    def __call__(self, x: ArrayLike, name: str | None = None) -> Any:
        """One unknown at any points, in their shape. For a system, name one or get a row for each."""
        rows = self.sol(x)
        if name in self.families:
            return self.families[name].stack(dict(zip(self.values, rows)))
        if name:
            return rows[list(self.values).index(name)]
        return rows[0] if len(rows) == 1 else rows

    def __getitem__(self, name: str) -> Array:
        if name in self.families:
            return self.families[name].stack(self.values)
        return self.values[name] if name in self.values else self.outputs[name]

    def curves(self) -> tuple[Array, dict[str, Array]]:
        """Points and values that are fine enough to draw, for the unknowns and outputs."""
        curves = self._reply_with("curves")["curves"]
        names = [*self.values, *self.outputs]
        return as_array(curves["x"]), {name: as_array(values) for name, values in zip(names, curves["values"])}

    def plot(self, *names: str, ax: Any = None, **options: Any) -> Any:
        """Draws the named quantities, or all, with Matplotlib. Returns the axes."""
        x, curves = self.curves()
        families = [family for name, family in self.families.items() if name in names or not names]
        members = {member for family in families for member in family.members}
        singles = [name for name in names or curves if name not in members and name not in self.families]
        chosen = {name: curves[name] for name in singles}
        stacks = [(family, family.stack(curves)) for family in families]
        return _display.draw(self.reply, x, chosen, ax, options, self.events, self.data, stacks)

    def to_pandas(self) -> Any:
        """A column for each unknown and output, indexed by the points."""
        import pandas

        points = pandas.Index(self.x, name=self.reply["variable"])
        frame = pandas.DataFrame({**self.values, **self.outputs}, index=points)
        frame.attrs.update(
            converged=self.converged,
            error_estimates=self.error_estimates,
            stopped_at=self.stopped_at,
        )
        return frame

    def __repr__(self) -> str:
        summary = f"{self._summary()}, error estimate {self.error_estimate:.1e}"
        return f"<Solution for {short_names(self.values)}: {summary}{_then(self.data)}>"

    def _repr_html_(self) -> str:
        ends = [0, -1] if self.x.size else []
        header = [
            "",
            *(f"{self.reply['variable']} = {self.x[i]:g}" for i in ends),
            "error estimate",
        ]
        rows = []
        for name, values in {**self.values, **self.outputs}.items():
            at_ends = [f"{values[i]:.10g}" if values.size else "" for i in ends]
            rows.append([name, *at_ends, f"{self.error_estimates[name]:.1e}"])
        notes = [warning["message"] for warning in self.warnings]
        return _display.table(
            self._summary().capitalize(),
            header,
            _display.abridged(rows),
            notes,
            [str(self.data)] if self.data else [],
        )

    def _summary(self) -> str:
        summary = (
            f"{verdict(self.converged)} by {self.method['name']}, degree {self.method['degree']} "
            f"on {self.method['elements']} element(s), in {self.stats['milliseconds']:.2f} ms"
        )
        if "events" in self.request:
            summary += f", {len(self.events)} event(s)"
        if self.stopped_at is not None:
            summary += f", stopped at {self.stopped_at:g}"
        return summary

    def _events_by_index(self) -> list[list[EventOccurrence]]:
        count = len(self.request.get("events", []))
        return [[event for event in self.events if event.index == index] for index in range(count)]

    def _check_before_stop(self, points: Array, from_b: bool) -> None:
        stop = self.stopped_at
        if stop is not None and np.any(points < stop if from_b else points > stop):
            raise ValueError(
                f"An event stopped the solution at {self.reply['variable']} = {stop!r}, and it is not known beyond. "
                "Keep the points within `stopped_at`, or take `stop` out of the event."
            )

    def _reply_with(self, part: str) -> dict[str, Any]:
        """The reply with a part that it may have left out.

        The same request gives the same numbers, so it is asked for again.
        """
        first_unknown = next(iter(self.reply["solution"].values()))
        if part not in self.reply and part not in first_unknown:
            included = self.request.get("include", _DEFAULT_PARTS)
            self.request = {**self.request, "include": [*included, part]}
            self.reply = self._connection.post("solve", self.request)
        return self.reply


class Evaluation:
    """The values of an expression at `x`. NumPy takes it as the array of its values."""

    def __init__(self, expression: str, reply: dict[str, Any]) -> None:
        self.expression = expression
        self.reply = reply
        self.data = report_of(reply)
        self.x = as_array(reply["x"])
        self.values = as_array(reply["values"])
        self.error_estimate = as_bound(reply["errorEstimate"])
        self.converged: bool = reply["converged"]
        self.warnings: list[dict[str, Any]] = reply["warnings"]

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Array:
        return np.array(self.values, dtype=dtype)

    def plot(self, ax: Any = None, **options: Any) -> Any:
        order = np.argsort(self.x)
        curves = {self.expression: self.values[order]}
        axis = _display.draw(self.reply, self.x[order], curves, ax, options)
        if self.data and "value" in self.data.observations:
            _display.mark_observations(axis, self.data.observations["value"], axis.lines[-1].get_color())
            _display.legend(axis)
        return axis

    def to_pandas(self) -> Any:
        import pandas

        return pandas.DataFrame(
            {"value": self.values},
            index=pandas.Index(self.x, name=self.reply["variable"]),
        )

    def __repr__(self) -> str:
        return (
            f"<Evaluation of {self.expression} at {self.x.size} points: {verdict(self.converged)}, "
            f"error estimate {self.error_estimate:.1e}{_then(self.data)}>"
        )


@dataclass(frozen=True)
class OperatorMatrix:
    """`matrix @ f(nodes)` is the operator on f at the nodes. The rows in `singular_rows` hold zeros."""

    nodes: Array
    weights: Array
    matrix: Array
    singular_rows: list[int]
