"""fit: the request, and the stream of iterations that answers it."""
from __future__ import annotations

import contextlib
import math
import warnings
from typing import Any, Literal, Mapping, Sequence, TypedDict

from ._connection import Connection, connect
from ._errors import BadValue, ConvergenceWarning, PsiFdeError, PsiFdeWarning
from ._fit_result import Fit
from ._plain import is_real, plain
from ._progress import Iterations
from ._routes import Domain, Texts, request_of
from ._tables import Data, Interpolation, Names, table_of


class FitParameter(TypedDict, total=False):
    """Where the search starts, and the bounds that it keeps to. With both bounds and no start, several are tried."""

    start: float
    min: float
    max: float


class Experiment(TypedDict, total=False):
    """One run of a model: its table, and the parameters that are fixed for it. The rest default to the fit's."""

    data: Data
    parameters: Mapping[str, float | str]
    names: Names
    interpolation: Interpolation


def fit(
    equations: Texts | None = None,
    conditions: Texts | None = None,
    domain: Domain | None = None,
    *,
    parameters: Mapping[str, float | FitParameter],
    expression: str | None = None,
    data: Data | None = None,
    names: Names | None = None,
    interpolation: Interpolation | None = None,
    fixed: Mapping[str, Any] | None = None,
    sigma: float | str | Mapping[str, float | str] | None = None,
    residuals: Literal["absolute", "log"] | None = None,
    experiments: Sequence[Experiment | Data] | None = None,
    progress: bool = True,
    url: str | Connection | None = None,
    **fields: Any,
) -> Fit:
    """Fits `parameters` to measurements by least squares. Each is a start, or like `{"start": 1, "min": 0}`.

    Equations are matched to the columns of `data` that are named like their unknowns and outputs, and an `expression`
    to the column `value`. `fixed` holds the parameters that are not fitted. `sigma` is the known noise of each observed
    quantity, as a number or the name of a column. `residuals="log"` suits data that spans decades. `experiments` lists
    several runs, each a table or like `{"data": table, "parameters": {"load": 2}}`.
    Other keywords are those of `solve`, or with `space` those of `pde`, which is matched through its outputs.
    """
    if (equations is None) == (expression is None):
        raise TypeError("Give the model either as equations and conditions, or as expression=.")
    if data is None and experiments is None:
        raise TypeError("There is nothing to fit to. Give the measurements as data=, or several as experiments=.")

    reading: dict[str, Any] = {"names": names, "interpolation": interpolation}
    problem = request_of(
        equations=equations,
        conditions=conditions,
        expression=expression,
        domain=domain,
        parameters=plain(fixed, "fixed"),
        **({} if data is None else {"data": data, **reading}),
        **fields,
    )
    request = {
        "problem": problem,
        "parameters": _parameters(parameters),
        "sigma": _sigma(sigma, problem),
        "residuals": plain(residuals, "residuals"),
        "experiments": _experiments(experiments, reading),
    }
    connection = connect(url)
    try:
        reply = _run(request, connection, progress)
    except PsiFdeError as error:
        raise _in_keywords(error) from None
    result = Fit(request, reply, connection)
    _warn(result)
    return result


def _parameters(parameters: Any) -> Any:
    if not isinstance(parameters, Mapping):
        raise TypeError('parameters is a dict of names and starts, such as {"mu": 0.5, "k": {"start": 1, "min": 0}}.')
    wanted = plain(
        {name: _without_open_bounds(value) for name, value in parameters.items()},
        "parameters",
    )
    for name, value in wanted.items():
        if isinstance(value, list):
            raise BadValue(f'parameters[{name!r}] is a start, or a dict such as {{"start": 0.5, "min": 0, "max": 1}}.')
    return wanted


def _without_open_bounds(parameter: Any) -> Any:
    """SciPy writes a missing bound as infinite."""
    if not isinstance(parameter, Mapping):
        return parameter
    infinite = {"min": -math.inf, "max": math.inf}
    return {key: value for key, value in parameter.items() if not (is_real(value) and value == infinite.get(key))}


def _sigma(sigma: Any, problem: Mapping[str, Any]) -> Any:
    noise = plain(sigma, "sigma")
    each = noise.values() if isinstance(noise, dict) else [noise]
    if any(isinstance(value, list) for value in each):
        raise BadValue("For a sigma that differs from row to row, add it to data as a column, and give that name.")
    if noise is None or isinstance(noise, dict):
        return noise

    unknowns = problem.get("unknowns", "value" if "expression" in problem else "u")
    if "space" in problem and problem.get("outputs"):
        # A problem in space is observed through its outputs alone.
        unknowns = []
    quantities = [
        *([unknowns] if isinstance(unknowns, str) else unknowns),
        *problem.get("outputs", {}),
    ]
    if len(quantities) != 1:
        raise BadValue(f"The model has several quantities. Say which sigma is for, as in { {quantities[-1]: noise} }.")
    return {quantities[0]: noise}


def _experiments(experiments: Any, reading: Mapping[str, Any]) -> list[dict[str, Any]] | None:
    if experiments is None:
        return None
    if not isinstance(experiments, (list, tuple)):
        raise TypeError('experiments is a list of tables, or of dicts like {"data": table, "parameters": {"load": 2}}.')
    return [_experiment(each, reading, f"experiments[{index}]") for index, each in enumerate(experiments)]


def _experiment(given: Any, reading: Mapping[str, Any], place: str) -> dict[str, Any]:
    is_table = not isinstance(given, Mapping) or not given.keys() & {
        "data",
        "parameters",
    }
    run = {**reading, **({"data": given} if is_table else given)}
    for key in run.keys() - Experiment.__optional_keys__:
        raise BadValue(f"{place} has the key {key!r}. Its keys are data, parameters, names and interpolation.")

    experiment = {"parameters": plain(run.get("parameters", {}), f"{place}['parameters']")}
    if run.get("data") is not None:
        table_place = place if is_table else f"{place}['data']"
        experiment["data"] = table_of(run["data"], run["names"], run["interpolation"], table_place)
    return experiment


def _run(request: Mapping[str, Any], connection: Connection, progress: bool) -> dict[str, Any]:
    """An interrupt closes the stream, which stops the service's work too."""
    with contextlib.closing(connection.stream("fit", request)) as lines:
        with contextlib.closing(Iterations(progress)) as iterations:
            result = None
            for line in lines:
                if "problem" in line:
                    raise PsiFdeError.of(line["problem"])
                if "iteration" in line:
                    iterations.reach(line)
                else:
                    result = line
    if result is None:
        raise PsiFdeError("The connection was lost before the fit had ended. Run it again.")
    return result


def _in_keywords(error: PsiFdeError) -> PsiFdeError:
    """The caller wrote the fields of `problem` as keywords."""
    if not error.errors:
        return error
    faults = [
        {
            **fault,
            "path": fault["path"].replace("problem.parameters", "fixed", 1).removeprefix("problem."),
        }
        for fault in error.errors
    ]
    return PsiFdeError.of(
        {
            "status": error.status,
            "code": error.code,
            "traceId": error.trace_id,
            "errors": faults,
        }
    )


def _warn(result: Fit) -> None:
    messages = result.messages()
    if not result.converged:
        reason = messages.pop(0) if messages else ""
        warnings.warn(f"Not converged. {reason}", ConvergenceWarning, stacklevel=3)
    for message in messages:
        warnings.warn(message, PsiFdeWarning, stacklevel=3)
