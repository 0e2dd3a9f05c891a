"""The solution at any point, from the series in a reply."""
from __future__ import annotations

from typing import Any, Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from ._connection import Connection
from ._errors import PsiFdeError

Array = NDArray[np.float64]

_POINTS_A_REQUEST = 20_000


def jacobi_sum(coefficients: Sequence[float], alpha: float, beta: float, s: Array) -> Array:
    """Σ cₖ Pₖ^(α,β)(s), by the three-term recurrence (DLMF 18.9.2)."""
    previous, current = np.ones_like(s), ((alpha + beta + 2) * s + alpha - beta) / 2
    total: Array = coefficients[0] * previous
    for n, coefficient in enumerate(coefficients[1:], start=1):
        total = total + coefficient * current
        m = 2 * n + alpha + beta
        ahead = (m + 1) * (m * (m + 2) * s + alpha * alpha - beta * beta) * current
        behind = 2 * (n + alpha) * (n + beta) * (m + 2) * previous
        previous, current = current, (ahead - behind) / (2 * (n + 1) * (n + alpha + beta + 1) * m)
    return total


def expansion_at(terms: Sequence[Mapping[str, Any]], tau: Array) -> Array:
    """The sum of the terms whose interval (from, to] holds each τ. The terms from 0 also hold 0."""
    order = np.argsort(tau)
    tau = np.minimum(tau[order], terms[-1]["to"])
    values = np.zeros_like(tau)
    for term in terms:
        low, high = term["from"], term["to"]
        inside = slice(np.searchsorted(tau, low, "right") if low > 0 else 0, np.searchsorted(tau, high, "right"))
        if inside.start < inside.stop:
            distance = tau[inside] - low
            series = jacobi_sum(term["coefficients"], term["alpha"], term["beta"], 2 * distance / (high - low) - 1)
            with np.errstate(divide="ignore"):
                values[order[inside]] += distance ** term["power"] * series
    return values


def distances(request: Mapping[str, Any], x: Array, from_b: bool, connection: Connection) -> Array:
    """τ = ψ(x) − ψ(a), or ψ(b) − ψ(x). The service computes it unless ψ is the variable and the ends are numbers."""
    a, b = request["domain"]
    if "psi" not in request and not isinstance(a, str) and not isinstance(b, str):
        if not np.all((x >= a) & (x <= b)):
            raise ValueError(f"The solution is known on [{a}, {b}] only.")
        plain: Array = b - x if from_b else x - a
        return plain

    declared = {*request.get("parameters", {}), *request.get("definitions", {}), request.get("variable")}
    query = {field: request[field] for field in ("domain", "psi", "variable", "parameters", "definitions") if field in request}
    query["expression"] = "psi_b - psi" if from_b else "psi - psi_a" if declared & {"tau", "τ"} else "tau"
    parts = [_evaluate(query, x[i:i + _POINTS_A_REQUEST], connection) for i in range(0, x.size, _POINTS_A_REQUEST)]
    tau: Array = np.maximum(0.0, np.concatenate([np.zeros(0), *parts]))
    return tau


def _evaluate(query: dict[str, Any], x: Array, connection: Connection) -> Array:
    """Definitions that hold an unknown mean nothing here. The service names them, and they are dropped."""
    while True:
        try:
            return np.array(connection.post("evaluate", {**query, "points": x})["values"], dtype=float)
        except PsiFdeError as error:
            faulty = {fault["path"] for fault in error.errors}
            kept = {name: text for name, text in query.get("definitions", {}).items() if f"definitions.{name}" not in faulty}
            if len(kept) == len(query.get("definitions", {})):
                raise
            query["definitions"] = kept
