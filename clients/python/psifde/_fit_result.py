"""The result of a fit, and its summary."""
from __future__ import annotations

from typing import Any, Mapping

import numpy as np
from numpy.typing import ArrayLike

from . import _caption, _display, _fit_plot
from ._connection import Connection
from ._errors import PsiFdeError
from ._fitted import FittedExperiment, ParameterEstimate

_HEADER = ["parameter", "value", "standard error", "95% interval"]

# Beyond this, the separate intervals of two parameters hide how they trade against each other.
_STRONG_CORRELATION = 0.95

# More would crowd out the table.
_MOST_REMARKS = 6


class Fit:
    """The best parameters, and how well the data fixes them. Call it for the fitted model at any points.

    `values` maps each name to its value, and `parameters` to its `ParameterEstimate`. `correlation` is in their order.
    `experiments` has the solution, residuals and bands of each run. `reply` is the JSON as it came.
    """

    def __init__(self, request: Mapping[str, Any], reply: dict[str, Any], connection: Connection) -> None:
        self.request = request
        self.reply = reply
        self.converged: bool = reply["converged"]
        self.parameters = {name: ParameterEstimate.of(entry) for name, entry in reply["parameters"].items()}
        self.values = {name: estimate.value for name, estimate in self.parameters.items()}
        self.correlation = np.array(reply["correlation"], dtype=float)
        self.sum_of_squares = float("inf" if reply["sumOfSquares"] is None else reply["sumOfSquares"])
        self.degrees_of_freedom: int = reply["degreesOfFreedom"]
        # A perfect fit has the logarithm of 0 in its criterion.
        self.aic = float("-inf" if reply["aic"] is None else reply["aic"])
        self.stats: dict[str, Any] = reply["stats"]
        self.warnings: list[dict[str, Any]] = reply["warnings"]
        runs = request.get("experiments") or [{}]
        self.experiments = [
            FittedExperiment(self._request_of(run), result, _label(index, run), connection)
            for index, (run, result) in enumerate(zip(runs, reply["results"]))
        ]

    def __getitem__(self, name: str) -> float:
        return self.values[name]

    def __call__(self, x: ArrayLike, name: str | None = None, experiment: int = 0) -> Any:
        """The fitted model at any points of the domain. `name` is an unknown or output, by default the observed one."""
        return self._solved()[experiment](x, name)

    def messages(self) -> list[str]:
        """The warnings of the fit, and then those of its solves, each once."""
        return list(dict.fromkeys(warning["message"] for warning in self._all_warnings()))

    def summary(self) -> str:
        """The table of parameters as text, with what was read and any warnings."""
        rows = [_HEADER, *self._rows()]
        widths = [max(map(len, column)) for column in zip(*rows)]
        table = ["  ".join(cell.ljust(width) for cell, width in zip(row, widths)).rstrip() for row in rows]
        notes = [f"Warning: {message}" for message in self.messages()]
        return "\n".join([self._verdict(), "", *table, "", *self._remarks(), *notes])

    def to_pandas(self) -> Any:
        """A row for each parameter. `low` and `high` are the ends of the 95% interval."""
        import pandas

        rows = [
            [each.value, each.standard_error, *(each.interval or (None, None))] for each in self.parameters.values()
        ]
        index = pandas.Index(list(self.parameters), name="parameter")
        frame = pandas.DataFrame(rows, index, columns=["value", "standard_error", "low", "high"], dtype=float)
        frame.attrs.update(converged=self.converged, warnings=self.messages())
        return frame

    def plot(self, *names: str) -> Any:
        """Draws the data, the model with its band, and the residuals, for the named quantities or all.

        Returns the axes from the top: for each quantity, that of the model and that of its residuals.
        """
        is_log = str(self.request.get("residuals")).lower() == "log"
        axes = _fit_plot.draw(self._solved(), names, is_log, is_weighted=bool(self.request.get("sigma")))
        values = [f"{name} = {estimate}" for name, estimate in self.parameters.items()]
        _fit_plot.write_title(axes[0], values, self.converged)
        _caption.write(axes[-1], self._all_warnings(), may_grow=True)
        return axes

    def __repr__(self) -> str:
        return self.summary()

    def _repr_html_(self) -> str:
        return _display.table(self._verdict(), _HEADER, self._rows(), self.messages(), self._remarks())

    def _solved(self) -> list[FittedExperiment]:
        if not self.experiments:
            raise PsiFdeError(
                "The fit ended before the model was solved at its best values, so there is no curve. "
                "Fit again from fit.values, or raise the service's limit FitSeconds.",
                {"code": "time-limit"},
            )
        return self.experiments

    def _request_of(self, run: Mapping[str, Any]) -> dict[str, Any]:
        problem = self.request["problem"]
        parameters = {**problem.get("parameters", {}), **run.get("parameters", {}), **self.values}
        return {**problem, **run, "parameters": parameters}

    def _all_warnings(self) -> list[dict[str, Any]]:
        return [*self.warnings, *(warning for run in self.experiments for warning in run.result.warnings)]

    def _verdict(self) -> str:
        return (
            f"{'Converged' if self.converged else 'Not converged'} after {self.stats['iterations']} iteration(s): "
            f"sum of squares {self.sum_of_squares:.6g}, {self.degrees_of_freedom} degrees of freedom, "
            f"AIC {self.aic:.1f}"
        )

    def _rows(self) -> list[list[str]]:
        rows = []
        for name, each in self.parameters.items():
            error = "unknown" if each.standard_error is None else each.rounded(each.standard_error)
            interval = " to ".join(map(each.rounded, each.interval or ()))
            rows.append([name, each.rounded(each.value), error, interval])
        return rows

    def _remarks(self) -> list[str]:
        names = list(self.parameters)
        strong = np.argwhere(np.triu(np.abs(self.correlation) > _STRONG_CORRELATION, k=1))
        pairs = [f"{names[i]} and {names[j]} ({self.correlation[i, j]:.3f})" for i, j in strong]
        remarks = [f"Strongly correlated: {', '.join(_at_most(pairs))}."] if pairs else []
        if len(self.experiments) == 1:
            return [*remarks, str(self.experiments[0].data)]
        return remarks + _at_most([f"{run.label}: {run.data}" for run in self.experiments])


def _at_most(items: list[str]) -> list[str]:
    return items if len(items) <= _MOST_REMARKS else [*items[:_MOST_REMARKS], "…"]


def _label(index: int, run: Mapping[str, Any]) -> str:
    fixed = run.get("parameters", {}).items()
    values = (f"{name} = {value:g}" if isinstance(value, float) else f"{name} = {value}" for name, value in fixed)
    return ", ".join(values) or f"experiment {index}"
