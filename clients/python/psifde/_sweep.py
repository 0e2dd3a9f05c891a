"""One problem for many parameter values or degrees, on one service or several."""
from __future__ import annotations

import math
import threading
import warnings
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any, Iterator, Mapping, Sequence

import numpy as np
from numpy.typing import ArrayLike

from . import _display
from ._connection import Connection, connect
from ._errors import ConvergenceWarning, PsiFdeError
from ._results import Solution
from ._routes import Domain, Texts, request_of

# Not a name, so no parameter can clash with it.
_DEGREES = "<degrees>"


@dataclass(frozen=True)
class SweepItem:
    """One combination. It has either a result or an error."""

    parameters: dict[str, float]
    degree: int | None
    result: Solution | None
    error: PsiFdeError | None

    @property
    def status(self) -> str:
        if self.result is None:
            return str(self.error and self.error.code)
        return "converged" if self.result.converged else "not converged"

    @property
    def label(self) -> str:
        return ", ".join(f"{name} = {value:g}" for name, value in self.parameters.items())


class Sweep:
    """The items of a sweep, in order: the last-named parameter varies fastest, and degrees fastest of all."""

    def __init__(self, items: list[SweepItem], over_degrees: bool) -> None:
        self.items, self._over_degrees = items, over_degrees

    def __len__(self) -> int:
        return len(self.items)

    def __iter__(self) -> Iterator[SweepItem]:
        return iter(self.items)

    def __getitem__(self, index: int) -> SweepItem:
        return self.items[index]

    def to_pandas(self) -> Any:
        """A row for each combination and point. A combination that failed has one row."""
        import pandas
        return pandas.concat([
            (item.result.to_pandas().reset_index() if item.result else pandas.DataFrame(index=[0]))
            .assign(**item.parameters, **({"degree": item.degree} if self._over_degrees else {}), status=item.status)
            for item in self], ignore_index=True)

    def plot(self, name: str | None = None, ax: Any = None) -> Any:
        """Overlays the curves of one quantity, by default the first. Over degrees, draws its error, or its estimate, against the degree."""
        solved = [(item, item.result) for item in self if item.result is not None]
        if not solved:
            raise self.items[0].error or PsiFdeError("There is nothing to plot.")
        first = solved[0][1]
        name = name or next(iter(first.values))
        axis = _display.panels(1, ax)[0]
        labels = list(dict.fromkeys(item.label for item, _ in solved))
        for index, label in enumerate(labels):
            group = [(item, result) for item, result in solved if item.label == label]
            look = {"label": _display.as_text(label or first.method["name"]) if index % math.ceil(len(labels) / 12) == 0 else None,
                    **_display.style(index, len(labels))}
            if self._over_degrees:
                errors = [result.errors.get(name, result.error_estimates[name]) for _, result in group]
                axis.semilogy([item.degree for item, _ in group], errors, marker="o", **look)
            else:
                x, curves = group[0][1].curves()
                axis.plot(x, curves[name], **look)
        quantity = f"{'error' if name in first.errors else 'error estimate'} of {name}" if self._over_degrees else name
        axis.set(xlabel="degree N" if self._over_degrees else _display.as_text(first.reply["variable"]), ylabel=_display.as_text(quantity))
        axis.legend()
        if trouble := self.trouble():
            axis.set_title(trouble)
        return axis

    def trouble(self) -> str:
        """What fell short. A study over degrees expects the low ones not to converge."""
        short = [item for item in self if item.result is None or not (item.result.converged or self._over_degrees)]
        return f"{len(short)} of {len(self)} did not converge or have no answer" if short else ""

    def __repr__(self) -> str:
        return f"<Sweep of {len(self)}: {sum(item.status == 'converged' for item in self)} converged>"

    def _repr_html_(self) -> str:
        rows = [[item.label, item.degree or "", item.status, f"{item.result.error_estimate:.1e}" if item.result else item.error]
                for item in self.items[:20]]
        return _display.table(repr(self)[1:-1], ["parameters", "degree", "status", "error estimate"], rows + [["…"]] * (len(self) > 20))


def sweep(equations: Texts, conditions: Texts | None = None, domain: Domain | None = None, *,
          parameters: Mapping[str, Any] | None = None, degrees: ArrayLike | None = None,
          workers: int | Sequence[str | Connection] = 1, progress: bool = True, url: str | Connection | None = None,
          **fields: Any) -> Sweep:
    """Solves for every combination of the `parameters` that are arrays, and of `degrees`. Other keywords are those of `solve`.

    `workers` is a list of replicas' addresses, or the number of streams to open to one load balancer.
    """
    problem = request_of(equations=equations, conditions=conditions, domain=domain, parameters=parameters or {}, **{"include": "values", **fields})
    axes = {name: values for name, values in problem["parameters"].items() if isinstance(values, list)}
    problem["parameters"] = {name: value for name, value in problem["parameters"].items() if name not in axes}
    if degrees is not None:
        axes[_DEGREES] = np.atleast_1d(degrees).tolist()
    shape = [len(values) for values in axes.values()]
    if not axes or 0 in shape:
        raise ValueError("There is nothing to sweep. Give an array for a parameter, or degrees, and no empty one.")

    connections = [connect(url)] * int(workers) if isinstance(workers, (int, np.integer)) else list(map(connect, workers))
    if not connections:
        raise ValueError("workers is a count of at least 1, or a list of at least one address.")
    indices = np.arange(math.prod(shape)).reshape(shape)
    longest = int(np.argmax(shape))
    split = list(axes)[longest]
    items: dict[int, SweepItem] = {}
    bar, stop = _display.Progress(indices.size, progress), threading.Event()

    def run(connection: Connection, share: list[int]) -> None:
        part = {**axes, split: [axes[split][i] for i in share]}
        request = {"problem": problem, "degrees": part.pop(_DEGREES, None), "parameters": part}
        places = indices.take(share, axis=longest).ravel()
        for line in connection.lines("sweep", request):
            if stop.is_set():
                return
            items[int(places[line["index"]])] = _item(problem, line, connection)
            bar.advance()

    # Values are dealt out in turn, since neighbouring ones cost about the same.
    shares = [list(range(k, shape[longest], len(connections))) for k in range(min(len(connections), shape[longest]))]
    with ThreadPoolExecutor(len(shares)) as pool:
        try:
            list(pool.map(run, connections, shares))
        finally:
            stop.set()

    result = Sweep([items[i] for i in range(indices.size)], degrees is not None)
    if trouble := result.trouble():
        warnings.warn(f"{trouble}. See each item's status.", ConvergenceWarning, stacklevel=2)
    return result


def _item(problem: Mapping[str, Any], line: Mapping[str, Any], connection: Connection) -> SweepItem:
    if "problem" in line:
        return SweepItem(line["parameters"], line["degree"], None, PsiFdeError.of(line["problem"]))
    request = request_of(**{**problem, "parameters": {**problem["parameters"], **line["parameters"]}}, degree=line["degree"])
    return SweepItem(line["parameters"], line["degree"], Solution(request, line["result"], connection), None)
