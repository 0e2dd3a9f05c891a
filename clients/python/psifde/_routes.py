"""solve, pde, evaluate and matrix."""
from __future__ import annotations

import warnings
from typing import Any, Mapping, Sequence

import numpy as np
from numpy.typing import ArrayLike

from ._connection import Connection, connect
from ._errors import ConvergenceWarning, PsiFdeWarning
from ._events import Event
from ._pde import PdeSolution
from ._plain import plain
from ._results import Evaluation, OperatorMatrix, Solution
from ._tables import Data, Interpolation, Names, table_of

Texts = str | Sequence[str]
Domain = Sequence[float | str] | ArrayLike


def request_of(**fields: Any) -> dict[str, Any]:
    """The keywords of a call as the fields of a request."""
    table = table_of(
        fields.pop("data", None),
        fields.pop("names", None),
        fields.pop("interpolation", None),
    )
    fields = {name: plain(value, name) for name, value in fields.items()}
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
    for name in ("points", "space_points"):
        if isinstance(fields.get(name), float):
            fields[name] = [fields[name]]
    return _without_none({**fields, "data": table})


def _without_none(fields: Mapping[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in fields.items() if value is not None}


def solve(
    equations: Texts,
    conditions: Texts | None = None,
    domain: Domain | None = None,
    *,
    data: Data | None = None,
    names: Names | None = None,
    interpolation: Interpolation | None = None,
    psi: str | None = None,
    variable: str | None = None,
    unknowns: Texts | None = None,
    parameters: Mapping[str, Any] | None = None,
    history: Mapping[str, Any] | None = None,
    events: Event | Sequence[Event] | None = None,
    points: ArrayLike | None = None,
    tolerance: float | None = None,
    url: str | Connection | None = None,
    **fields: Any,
) -> Solution:
    """Solves equations as they stand on paper, and passes on the service's warnings.

    `data` is a DataFrame, a dict of arrays or the path of a CSV file. Its columns are known functions, or observations
    if they are named like an unknown or an output. `names` maps a name to a header or to a column number from 1.
    With `data`, the domain and the points default to the table's.

    An event is like `{"when": "u > 1", "set": {"u": 0}}` or `{"when": "u < 0.5", "stop": True}`.
    `history` gives the values before the domain for a delay such as `u(t - 1)`, as in `{"u": "1 + t"}`.
    A parameter may be a list or an array with one or two axes, for `r[i]` and `A[i, j]`, which count from 1.
    `points` is a count or an array. Any other field of the request is a keyword too: `definitions`, `outputs`, `guess`,
    `exact`, `breakpoints`, `absolute_tolerance`, `include` and `method`, with `degree`, `alpha` and `beta`.
    """
    connection = connect(url)
    request = request_of(
        equations=equations,
        conditions=conditions,
        domain=domain,
        data=data,
        names=names,
        interpolation=interpolation,
        psi=psi,
        variable=variable,
        unknowns=unknowns,
        parameters=parameters,
        history=history,
        events=events,
        points=points,
        tolerance=tolerance,
        **fields,
    )
    reply = connection.post("solve", request)
    _warn(reply)
    return Solution(request, reply, connection)


def pde(
    equations: Texts,
    conditions: Texts | None = None,
    domain: Domain | None = None,
    space: Domain | None = None,
    *,
    points: ArrayLike | None = None,
    space_points: ArrayLike | None = None,
    parameters: Mapping[str, Any] | None = None,
    outputs: Mapping[str, str] | None = None,
    tolerance: float | None = None,
    url: str | Connection | None = None,
    **fields: Any,
) -> PdeSolution:
    """Solves equations in time and one dimension of space, such as `caputo(u, 0.6) = u_xx`.

    `domain`, `points`, `psi` and the fractional operators concern time. `conditions` hold the start, as in
    `u(x, 0) = sin(x)`, and the boundary conditions, as in `u_x(0, t) = 0`. `outputs` are functions of time alone.
    Further keywords are `space_variable`, `space_breakpoints` and those of `solve`.
    """
    connection = connect(url)
    request = request_of(
        equations=equations,
        conditions=conditions,
        domain=domain,
        space=space,
        points=points,
        space_points=space_points,
        parameters=parameters,
        outputs=outputs,
        tolerance=tolerance,
        **fields,
    )
    reply = connection.post("pde", request)
    _warn(reply)
    return PdeSolution(request, reply, connection)


def solution_of(request: Mapping[str, Any], reply: dict[str, Any], connection: Connection) -> Solution | PdeSolution:
    """For a sweep or a fit, which know a problem in time and space by its field `space`."""
    if "space" in request:
        return PdeSolution(request, reply, connection)
    return Solution(request, reply, connection)


def evaluate(
    expression: str,
    domain: Domain | None = None,
    *,
    data: Data | None = None,
    names: Names | None = None,
    interpolation: Interpolation | None = None,
    psi: str | None = None,
    points: ArrayLike | None = None,
    url: str | Connection | None = None,
    **fields: Any,
) -> Evaluation:
    """Evaluates an expression in known functions, fractional operators included.

    The columns of `data` are known functions too, as in `solve`.
    Further keywords are `variable`, `parameters`, `definitions`, `breakpoints` and `tolerance`.
    """
    request = request_of(
        expression=expression,
        domain=domain,
        data=data,
        names=names,
        interpolation=interpolation,
        psi=psi,
        points=points,
        **fields,
    )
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
    reply = connect(url).post("matrix", {name: plain(value, name) for name, value in request.items()})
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
