"""The answer to a problem in time and space, as arrays."""
from __future__ import annotations

from typing import Any, Mapping

import numpy as np

from . import _display, _pde_plot
from ._connection import Connection
from ._data import report_of
from ._events import EventOccurrence, stop_of
from ._expansion import Array
from ._families import families_of, short_names
from ._results import as_array, as_bound, verdict

# Output points show the whole solution if there are this many each way, as in the service's own plots.
_LEAST_OWN_POINTS = 30


class PdeSolution:
    """The answer to a problem in time and space. Index it by name.

    An unknown has a row for each time in `t` and a column for each place in `x`. An output has a value for each time.
    `error_estimates` cover time and space together. `reply` is the JSON as it came.
    """

    def __init__(self, request: Mapping[str, Any], reply: dict[str, Any], connection: Connection) -> None:
        self.request = request
        self.reply = reply
        self._connection = connection
        unknowns = reply["solution"]
        outputs = reply.get("outputs", {})
        self.converged: bool = reply["converged"]
        self.method: dict[str, Any] = reply["method"]
        self.space_method: dict[str, Any] = reply["spaceMethod"]
        self.stats: dict[str, Any] = reply["stats"]
        self.warnings: list[dict[str, Any]] = reply["warnings"]
        self.events = [EventOccurrence.of(entry) for entry in reply.get("events", [])]
        self.stopped_at = stop_of(request.get("events", []), self.events)
        self.data = report_of(reply)
        self.t = as_array(reply["t"])
        self.x = as_array(reply["x"])
        self.values = {name: self._grid(unknown.get("values")) for name, unknown in unknowns.items()}
        self.families = families_of(unknowns)
        self.outputs = {name: as_array(output["values"]) for name, output in outputs.items()}
        self.error_estimates = {name: as_bound(part["errorEstimate"]) for name, part in {**outputs, **unknowns}.items()}
        self.errors: dict[str, float] = {
            name: unknown["error"] for name, unknown in unknowns.items() if "error" in unknown
        }

    @property
    def error_estimate(self) -> float:
        """An absolute bound on the error of every unknown at `t` and `x`."""
        return max(self.error_estimates[name] for name in self.values)

    def __getitem__(self, name: str) -> Array:
        if name in self.families:
            return self.families[name].stack(self.values)
        return self.values[name] if name in self.values else self.outputs[name]

    def surface(self, name: str) -> tuple[Array, Array, Array]:
        """Times, places and values of an unknown that are fine enough to draw, in increasing order."""
        (t, rows), (x, columns) = np.unique(self.t, return_index=True), np.unique(self.x, return_index=True)
        if min(t.size, x.size) >= _LEAST_OWN_POINTS and self.values[name].size:
            return t, x, self.values[name][np.ix_(rows, columns)]
        curves = self._curves()
        return (
            as_array(curves["t"]),
            as_array(curves["x"]),
            as_array(curves["values"][list(self.values).index(name)]),
        )

    def curve(self, name: str) -> tuple[Array, Array]:
        """Times and values of an output that are fine enough to draw."""
        curves = self._curves()
        values = np.concatenate(
            [
                self.outputs[name],
                as_array(curves["outputs"][list(self.outputs).index(name)]),
            ]
        )
        t, order = np.unique(np.concatenate([self.t, curves["t"]]), return_index=True)
        return t, values[order]

    def plot(self, *names: str) -> list[Any]:
        """Draws the named quantities, or the first few, with Matplotlib.

        Returns the axes from the top: a heat map and its profiles for each unknown, and then one for each output.
        """
        for name in set(names) - {*self.values, *self.outputs}:
            raise KeyError(f"There is no {name!r} to plot. Choose from {short_names([*self.values, *self.outputs])}.")
        most = _pde_plot.MOST_QUANTITIES
        names = names or (*list(self.values)[:most], *list(self.outputs)[:most])
        surfaces = {name: self.surface(name) for name in names if name in self.values}
        curves = {name: self.curve(name) for name in names if name in self.outputs}
        return _pde_plot.draw(self.reply, self.t, surfaces, curves, self.data)

    def to_pandas(self) -> Any:
        """A row for each time and place, which are the index, and a column for each unknown and output."""
        import pandas

        variables = [self.reply["variable"], self.reply["spaceVariable"]]
        index = pandas.MultiIndex.from_product([self.t, self.x], names=variables)
        unknowns = {name: values.ravel() for name, values in self.values.items() if values.size == len(index)}
        outputs = {name: np.repeat(values, self.x.size) for name, values in self.outputs.items()}
        frame = pandas.DataFrame({**unknowns, **outputs}, index=index)
        frame.attrs.update(
            converged=self.converged,
            error_estimates=self.error_estimates,
            stopped_at=self.stopped_at,
        )
        return frame

    def __repr__(self) -> str:
        summary = f"{self._summary()}, error estimate {self.error_estimate:.1e}"
        return f"<PdeSolution for {short_names(self.values)}: {summary}>"

    def _repr_html_(self) -> str:
        rows = []
        for name, values in {**self.values, **self.outputs}.items():
            finite = values[np.isfinite(values)]
            extremes = [f"{finite.min():.10g}", f"{finite.max():.10g}"] if finite.size else ["", ""]
            rows.append([name, *extremes, f"{self.error_estimates[name]:.1e}"])
        header = ["", "least", "greatest", "error estimate"]
        notes = [warning["message"] for warning in self.warnings]
        remarks = [str(self.data)] if self.data else []
        return _display.table(
            self._summary().capitalize(),
            header,
            _display.abridged(rows),
            notes,
            remarks,
        )

    def _summary(self) -> str:
        grid = f"{self.t.size} time(s) and {self.x.size} place(s)"
        return f"{verdict(self.converged)} at {grid}, in {self.stats['milliseconds']:.2f} ms"

    def _grid(self, values: Any) -> Array:
        """A stop before the first time leaves no rows."""
        return as_array(values) if values else np.empty((0, self.x.size))

    def _curves(self) -> Mapping[str, Any]:
        """The same request gives the same numbers, so it is asked for again if it left the curves out."""
        if "curves" not in self.reply:
            again = self._connection.post("pde", {**self.request, "include": ["curves"]})
            self.reply = {**self.reply, "curves": again["curves"]}
        curves: Mapping[str, Any] = self.reply["curves"]
        return curves
