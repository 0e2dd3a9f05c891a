"""solve, evaluate and matrix."""
from __future__ import annotations

import json
import warnings
from typing import Any, Mapping, Sequence

import numpy as np
from numpy.typing import ArrayLike

from ._connection import Connection, connect, plain_json
from ._errors import ConvergenceWarning, PsiFdeWarning
from ._events import Event
from ._results import Evaluation, OperatorMatrix, Solution

Texts = str | Sequence[str]
Domain = Sequence[float | str] | ArrayLike


def request_of(**fields: Any) -> dict[str, Any]:
    """A plain copy, so that a result is not changed by what the caller later does to an array."""
    method_fields = _without_none({name: fields.pop(name, None) for name in ("degree", "alpha", "beta")})
    if method_fields:
        method = fields.get("method")
        if not isinstance(method, Mapping):
            method = {"name": method}
        fields["method"] = {**method, **method_fields}
    if isinstance(fields.get("include"), str):
        fields["include"] = [fields["include"]]
    if isinstance(fields.get("events"), Mapping):
        fields["events"] = [fields["events"]]
    if isinstance(fields.get("points"), (float, np.floating)):
        fields["points"] = [fields["points"]]
    request: dict[str, Any] = json.loads(json.dumps(_without_none(fields), default=plain_json))
    return request


def _without_none(fields: Mapping[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in fields.items() if value is not None}


def solve(
    equations: Texts,
    conditions: Texts | None = None,
    domain: Domain | None = None,
    *,
    psi: str | None = None,
    variable: str | None = None,
    unknowns: Texts | None = None,
    parameters: Mapping[str, Any] | None = None,
    events: Event | Sequence[Event] | None = None,
    points: ArrayLike | None = None,
    tolerance: float | None = None,
    url: str | Connection | None = None,
    **fields: Any,
) -> Solution:
    """Solves equations as they stand on paper, and passes on the service's warnings.

    An event is like `{"when": "u > 1", "set": {"u": 0}}` or `{"when": "u < 0.5", "stop": True}`.
    `points` is a count or an array. Any other field of the request is a keyword too: `definitions`, `outputs`, `guess`,
    `exact`, `breakpoints`, `absolute_tolerance`, `include` and `method`, with `degree`, `alpha` and `beta`.
    """
    connection = connect(url)
    request = request_of(
        equations=equations,
        conditions=conditions,
        domain=domain,
        psi=psi,
        variable=variable,
        unknowns=unknowns,
        parameters=parameters,
        events=events,
        points=points,
        tolerance=tolerance,
        **fields,
    )
    reply = connection.post("solve", request)
    _warn(reply)
    return Solution(request, reply, connection)


def evaluate(
    expression: str,
    domain: Domain | None = None,
    *,
    psi: str | None = None,
    points: ArrayLike | None = None,
    url: str | Connection | None = None,
    **fields: Any,
) -> Evaluation:
    """Evaluates an expression in known functions, fractional operators included.

    Further keywords are `variable`, `parameters`, `definitions`, `breakpoints` and `tolerance`.
    """
    request = request_of(expression=expression, domain=domain, psi=psi, points=points, **fields)
    reply = connect(url).post("evaluate", request)
    _warn(reply)
    return Evaluation(expression, reply)


def matrix(
    operator: str,
    order: float,
    degree: int,
    domain: Domain,
    *,
    psi: str | None = None,
    alpha: float = 0,
    beta: float = 0,
    url: str | Connection | None = None,
) -> OperatorMatrix:
    """The nodes, weights and matrix of `caputo`, `rl`, `integral` or a `_right` form on a collocation grid."""
    request = {
        "operator": operator,
        "order": order,
        "degree": degree,
        "domain": domain,
        "psi": psi,
        "alpha": alpha,
        "beta": beta,
    }
    reply = connect(url).post("matrix", request)
    return OperatorMatrix(
        nodes=np.array(reply["nodes"], dtype=float),
        weights=np.array(reply["weights"], dtype=float),
        matrix=np.array(reply["matrix"], dtype=float),
        singular_rows=reply["singularRows"],
    )


def _warn(reply: Mapping[str, Any]) -> None:
    """If a result did not converge, its first warning says why. Each is put on the line that called the client."""
    for index, warning in enumerate(reply["warnings"]):
        if index == 0 and not reply["converged"]:
            warnings.warn("Not converged. " + warning["message"], ConvergenceWarning, stacklevel=3)
        else:
            warnings.warn(warning["message"], PsiFdeWarning, stacklevel=3)
