"""solve, evaluate and matrix."""
from __future__ import annotations

import json
import warnings
from typing import Any, Mapping, Sequence

import numpy as np
from numpy.typing import ArrayLike

from ._connection import Connection, connect, plain_json
from ._errors import ConvergenceWarning, PsiFdeWarning
from ._results import Evaluation, OperatorMatrix, Solution

Texts = str | Sequence[str]
Domain = Sequence[float | str] | ArrayLike


def request_of(**fields: Any) -> dict[str, Any]:
    """A plain copy, so that a result is not changed by what the caller later does to an array."""
    method = {name: value for name in ("degree", "alpha", "beta") if (value := fields.pop(name, None)) is not None}
    if method:
        given = fields.get("method")
        fields["method"] = {**(given if isinstance(given, Mapping) else {"name": given}), **method}
    if isinstance(fields.get("include"), str):
        fields["include"] = [fields["include"]]
    if isinstance(fields.get("points"), (float, np.floating)):
        fields["points"] = [fields["points"]]
    request: dict[str, Any] = json.loads(json.dumps({name: value for name, value in fields.items() if value is not None}, default=plain_json))
    return request


def solve(equations: Texts, conditions: Texts | None = None, domain: Domain | None = None, *,
          psi: str | None = None, variable: str | None = None, unknowns: Texts | None = None,
          parameters: Mapping[str, Any] | None = None, points: ArrayLike | None = None, tolerance: float | None = None,
          url: str | Connection | None = None, **fields: Any) -> Solution:
    """Solves equations as they stand on paper, and warns if the tolerance was not met.

    `points` is a count or an array. Any other field of the request is a keyword too: `definitions`, `outputs`, `guess`,
    `exact`, `breakpoints`, `absolute_tolerance`, `include` and `method`, with `degree`, `alpha` and `beta`.
    """
    connection = connect(url)
    request = request_of(equations=equations, conditions=conditions, domain=domain, psi=psi, variable=variable, unknowns=unknowns,
                         parameters=parameters, points=points, tolerance=tolerance, **fields)
    return Solution(request, _warned(connection.post("solve", request)), connection)


def evaluate(expression: str, domain: Domain | None = None, *, psi: str | None = None, points: ArrayLike | None = None,
             url: str | Connection | None = None, **fields: Any) -> Evaluation:
    """Evaluates an expression in known functions, fractional operators included.

    Further keywords are `variable`, `parameters`, `definitions`, `breakpoints` and `tolerance`.
    """
    request = request_of(expression=expression, domain=domain, psi=psi, points=points, **fields)
    return Evaluation(expression, _warned(connect(url).post("evaluate", request)))


def matrix(operator: str, order: float, degree: int, domain: Domain, *, psi: str | None = None, alpha: float = 0, beta: float = 0,
           url: str | Connection | None = None) -> OperatorMatrix:
    """The nodes, weights and matrix of `caputo`, `rl`, `integral` or a `_right` form on a collocation grid."""
    reply = connect(url).post("matrix", {"operator": operator, "order": order, "degree": degree, "domain": domain,
                                         "psi": psi, "alpha": alpha, "beta": beta})
    nodes, weights, rows = (np.array(reply[name], dtype=float) for name in ("nodes", "weights", "matrix"))
    return OperatorMatrix(nodes, weights, rows, reply["singularRows"])


def _warned(reply: dict[str, Any]) -> dict[str, Any]:
    for index, warning in enumerate(reply["warnings"]):
        failed = index == 0 and not reply["converged"]
        warnings.warn(("Not converged. " if failed else "") + warning["message"], ConvergenceWarning if failed else PsiFdeWarning, stacklevel=3)
    return reply
