"""The solution at any point, from the series in a reply."""
from __future__ import annotations

from typing import Any, Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from ._connection import Connection
from ._errors import BadValue, PsiFdeError

Array = NDArray[np.float64]

# A point takes up to 26 bytes of JSON, so this many fill half of the service's default limit on a body.
_POINTS_PER_REQUEST = 20_000

# The fields of a request that τ can depend on.
_FIELDS_OF_TAU = ("domain", "psi", "variable", "parameters", "definitions")


def jacobi_sum(coefficients: Sequence[float], alpha: float, beta: float, s: Array) -> Array:
    """Σ cₖ Pₖ^(α,β)(s), by the three-term recurrence (DLMF 18.9.2)."""
    previous = np.ones_like(s)
    current = ((alpha + beta + 2) * s + alpha - beta) / 2
    total: Array = coefficients[0] * previous
    for n, coefficient in enumerate(coefficients[1:], start=1):
        total = total + coefficient * current
        m = 2 * n + alpha + beta
        ahead = (m + 1) * (m * (m + 2) * s + alpha * alpha - beta * beta) * current
        behind = 2 * (n + alpha) * (n + beta) * (m + 2) * previous
        following = (ahead - behind) / (2 * (n + 1) * (n + alpha + beta + 1) * m)
        previous, current = current, following
    return total


def expansion_at(terms: Sequence[Mapping[str, Any]], tau: Array) -> Array:
    """The sum of the terms whose interval (from, to] holds each τ. The terms from 0 also hold 0."""
    order = np.argsort(tau)
    tau = np.minimum(tau[order], max(term["to"] for term in terms))
    values = np.zeros_like(tau)
    for term in terms:
        start = np.searchsorted(tau, term["from"], "right") if term["from"] > 0 else 0
        stop = np.searchsorted(tau, term["to"], "right")
        if start < stop:
            values[order[start:stop]] += _term_at(term, tau[start:stop])
    return values


def _term_at(term: Mapping[str, Any], tau: Array) -> Array:
    """(τ − from)^power Σ cₖ Pₖ^(α,β)(s), where s runs from −1 to 1 over the term's interval."""
    distance = tau - term["from"]
    s = 2 * distance / (term["to"] - term["from"]) - 1
    series = jacobi_sum(term["coefficients"], term["alpha"], term["beta"], s)
    with np.errstate(divide="ignore"):
        values: Array = distance ** term["power"] * series
    return values


def distances(request: Mapping[str, Any], x: Array, from_b: bool, connection: Connection) -> Array:
    """τ = ψ(x) − ψ(a), or ψ(b) − ψ(x). The service computes it unless ψ is the variable and the ends are numbers."""
    if not np.all(np.isfinite(x)):
        raise BadValue("The points hold NaN or infinity. Give finite numbers.")
    a, b = request["domain"]
    ends_are_numbers = not isinstance(a, str) and not isinstance(b, str)
    if "psi" not in request and ends_are_numbers:
        if not np.all((x >= a) & (x <= b)):
            raise ValueError(f"The solution is known on [{a}, {b}] only.")
        plain: Array = b - x if from_b else x - a
        return plain

    query = {field: request[field] for field in _FIELDS_OF_TAU if field in request}
    query["expression"] = _tau_expression(request, from_b)
    tau = np.zeros(x.size)
    for start in range(0, x.size, _POINTS_PER_REQUEST):
        part = slice(start, start + _POINTS_PER_REQUEST)
        tau[part], query = _evaluate(query, x[part], connection)
    clipped: Array = np.maximum(0.0, tau)
    return clipped


def _tau_expression(request: Mapping[str, Any], from_b: bool) -> str:
    """The service's own tau does not cancel near a, but a request may have taken that name for something else."""
    if from_b:
        return "psi_b - psi"
    declared = {
        *request.get("parameters", {}),
        *request.get("definitions", {}),
        request.get("variable"),
    }
    return "psi - psi_a" if declared & {"tau", "τ"} else "tau"


def _evaluate(query: dict[str, Any], x: Array, connection: Connection) -> tuple[Array, dict[str, Any]]:
    """The values, and the query that gave them.

    Definitions that hold an unknown mean nothing here. The service names them, and they are dropped.
    """
    while True:
        try:
            reply = connection.post("evaluate", {**query, "points": x})
            return np.array(reply["values"], dtype=float), query
        except PsiFdeError as error:
            faulty = {fault["path"] for fault in error.errors}
            definitions = query.get("definitions", {})
            kept = {name: text for name, text in definitions.items() if f"definitions.{name}" not in faulty}
            if len(kept) == len(definitions):
                raise
            query = {**query, "definitions": kept}
