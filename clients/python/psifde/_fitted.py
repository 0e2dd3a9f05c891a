"""The parts of a fit's result: a parameter, and an experiment at the best values."""
from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any, Mapping

import numpy as np
from numpy.typing import ArrayLike

from ._connection import Connection
from ._data import DataReport, with_domain
from ._errors import BadValue
from ._expansion import Array
from ._pde import PdeSolution
from ._plain import plain
from ._results import Evaluation, Solution
from ._routes import solution_of

# A double has no more digits than this to show.
_MOST_DIGITS = 15

# For a value with no standard error to go by.
_DEFAULT_DIGITS = 6


@dataclass(frozen=True)
class ParameterEstimate:
    """A fitted value. The standard error and the 95% interval are None if the data cannot fix it."""

    value: float
    standard_error: float | None
    interval: tuple[float, float] | None

    @staticmethod
    def of(entry: Mapping[str, Any]) -> ParameterEstimate:
        ends = entry["interval"]
        interval = None if ends is None or None in ends else (float(ends[0]), float(ends[1]))
        return ParameterEstimate(float(entry["value"]), entry["standardError"], interval)

    def rounded(self, number: float) -> str:
        """To the second digit of the standard error."""
        if not self.standard_error:
            return f"{number:.{_DEFAULT_DIGITS}g}"
        leading = math.floor(math.log10(max(abs(number), self.standard_error)))
        digits = leading - math.floor(math.log10(self.standard_error)) + 2
        return f"{number:#.{min(digits, _MOST_DIGITS)}g}".rstrip(".")

    def __str__(self) -> str:
        error = "" if self.standard_error is None else f" ± {self.rounded(self.standard_error)}"
        return self.rounded(self.value) + error


@dataclass(frozen=True)
class Band:
    """The fitted model and the edges of its 95% confidence band, on points fine enough to draw."""

    x: Array
    values: Array
    low: Array
    high: Array


class FittedExperiment:
    """One experiment at the best values. `residuals` and `bands` have an entry for each of `data.observations`."""

    def __init__(
        self,
        request: Mapping[str, Any],
        reply: dict[str, Any],
        label: str,
        connection: Connection,
    ) -> None:
        self.label = label
        self.data = DataReport.of(reply["data"])
        self._request = with_domain(request, self.data)
        self._connection = connection
        self.result: Solution | PdeSolution | Evaluation = (
            Evaluation(request["expression"], reply)
            if "expression" in request
            else solution_of(request, reply, connection)
        )
        self.residuals = {name: np.array(values, dtype=float) for name, values in reply["residuals"].items()}
        self.bands = {
            name: Band(*(np.array(band[part], dtype=float) for part in ("x", "values", "low", "high")))
            for name, band in reply["bands"].items()
        }

    def __call__(self, x: ArrayLike, name: str | None = None) -> Any:
        """A quantity at any points of the domain, in their shape. By default the observed one, or a row for each."""
        points = np.asarray(plain(x, "x"), dtype=float)
        rows = [self._values(points, each) for each in ([name] if name else self.residuals)]
        return rows[0][()] if len(rows) == 1 else np.array(rows)

    def __repr__(self) -> str:
        return f"<FittedExperiment {self.label}. {self.data}>"

    def _quantities(self) -> list[str]:
        """The functions of the one variable. An unknown in space is none."""
        result = self.result
        if isinstance(result, Evaluation):
            return ["value"]
        unknowns = [*result.families, *result.values] if isinstance(result, Solution) else []
        return [*unknowns, *result.outputs]

    def _values(self, points: Array, name: str) -> Array:
        result = self.result
        known = self._quantities()
        if name not in known:
            raise BadValue(f"The model has no {name!r}. It has {', '.join(known)}.")
        a, b = self.data.domain
        if np.any((points < a) | (points > b)):
            raise BadValue(f"The fitted model is known on [{a:g}, {b:g}] only. Give the fit a wider domain=.")
        if points.size == 0:
            return points
        if isinstance(result, Solution) and name not in result.outputs:
            return np.asarray(result(points, name))

        # Outputs and expressions have no expansion, so the service computes them.
        request = {**self._request, "points": points.ravel()}
        if isinstance(result, Evaluation):
            values = self._connection.post("evaluate", request)["values"]
        else:
            route = "pde" if isinstance(result, PdeSolution) else "solve"
            values = self._connection.post(route, {**request, "include": ["values"]})["outputs"][name]["values"]
        return np.array(values, dtype=float).reshape(points.shape)
