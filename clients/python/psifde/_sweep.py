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

from . import _caption, _display
from ._connection import Connection, connect
from ._errors import BadValue, ConvergenceWarning, PsiFdeError, PsiFdeWarning
from ._expansion import Array
from ._pde import PdeSolution
from ._plain import plain
from ._progress import Progress
from ._results import Solution
from ._routes import Domain, Texts, request_of, solution_of
from ._tables import Data, Interpolation, Names

# Not a name, so no parameter can clash with it.
_DEGREES = "<degrees>"

# More entries would not fit in the legend.
_MOST_LABELS = 12

# More markers of events would hide the curves.
_MOST_EVENTS = 300

# A notebook shows this many items, so that a large sweep does not fill the page.
_MOST_ROWS = 20


@dataclass(frozen=True)
class SweepItem:
    """One combination. It has either a result or an error."""

    parameters: dict[str, float]
    degree: int | None
    result: Solution | PdeSolution | None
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
        self.items = items
        self._over_degrees = over_degrees

    def __len__(self) -> int:
        return len(self.items)

    def __iter__(self) -> Iterator[SweepItem]:
        return iter(self.items)

    def __getitem__(self, index: int) -> SweepItem:
        return self.items[index]

    @property
    def warnings(self) -> list[dict[str, Any]]:
        """The warnings of all items, less those that say why one did not converge."""
        found = []
        for result in (item.result for item in self if item.result is not None):
            found += result.warnings if result.converged else result.warnings[1:]
        return found

    def to_pandas(self) -> Any:
        """A row for each combination and point. One that failed, or stopped before any point, has one row."""
        import pandas

        frames = []
        for item in self:
            frame = item.result.to_pandas().reset_index() if item.result else pandas.DataFrame()
            if frame.empty:
                frame = frame.reindex([0])
            degree = {"degree": item.degree} if self._over_degrees else {}
            frames.append(frame.assign(**item.parameters, **degree, status=item.status))
        return pandas.concat(frames, ignore_index=True)

    def plot(self, name: str | None = None, ax: Any = None) -> Any:
        """Overlays the curves of one quantity, by default the first.

        An unknown in space shows its last profile. Over degrees, draws its error, or its estimate, against the degree.
        """
        lines = self._solved_by_label()
        if not lines:
            raise self.items[0].error or PsiFdeError("There is nothing to plot.")
        first = next(item.result for item in self if item.result is not None)
        name = name or next(iter(first.values))
        axis = _display.panels(1, ax)[0]
        label_step = math.ceil(len(lines) / _MOST_LABELS)
        for index, (label, solved) in enumerate(lines.items()):
            look = _display.style(index, len(lines))
            if index % label_step == 0:
                look["label"] = _display.as_text(label or first.method["name"])
            if self._over_degrees:
                degrees = [degree for degree, _ in solved]
                errors = [result.errors.get(name, result.error_estimates[name]) for _, result in solved]
                axis.semilogy(degrees, errors, marker="o", **look)
            else:
                _, result = solved[0]
                (line,) = axis.plot(*_curve(result, name), **look)
                if len(result.events) * len(lines) <= _MOST_EVENTS:
                    _display.mark_events(line, name, result.events)

        if first.data and name in first.data.observations and not self._over_degrees:
            _display.mark_observations(axis, first.data.observations[name], "black")
        self._label_axes(axis, name, first)
        _caption.write(axis, self.warnings, may_grow=ax is None)
        return axis

    def trouble(self) -> str:
        """What fell short. A study over degrees expects the low ones not to converge."""
        count = sum(self._fell_short(item) for item in self)
        return f"{count} of {len(self)} did not converge or have no answer" if count else ""

    def __repr__(self) -> str:
        converged = sum(item.status == "converged" for item in self)
        return f"<Sweep of {len(self)}: {converged} converged>"

    def _repr_html_(self) -> str:
        rows: list[list[object]] = []
        for item in self.items[:_MOST_ROWS]:
            outcome = f"{item.result.error_estimate:.1e}" if item.result else item.error
            rows.append([item.label, item.degree or "", item.status, outcome])
        if len(self) > _MOST_ROWS:
            rows.append(["…"])
        notes = _caption.messages(self.warnings)[: _caption.MOST_WARNINGS]
        return _display.table(
            repr(self)[1:-1],
            ["parameters", "degree", "status", "error estimate"],
            rows,
            notes,
            self._read(),
        )

    def _read(self) -> list[str]:
        reports = (item.result.data for item in self if item.result is not None)
        report = next(reports, None)
        return [str(report)] if report else []

    def _fell_short(self, item: SweepItem) -> bool:
        if item.result is None:
            return True
        return not item.result.converged and not self._over_degrees

    def _solved_by_label(
        self,
    ) -> dict[str, list[tuple[int | None, Solution | PdeSolution]]]:
        """For each set of parameters, the degrees that have a result, with that result."""
        solved: dict[str, list[tuple[int | None, Solution | PdeSolution]]] = {}
        for item in self:
            if item.result is not None:
                solved.setdefault(item.label, []).append((item.degree, item.result))
        return solved

    def _label_axes(self, axis: Any, name: str, first: Solution | PdeSolution) -> None:
        if self._over_degrees:
            measure = "error" if name in first.errors else "error estimate"
            axis.set(xlabel="degree N", ylabel=_display.as_text(f"{measure} of {name}"))
        elif isinstance(first, PdeSolution) and name in first.values:
            axis.set(
                xlabel=_display.as_text(first.reply["spaceVariable"]),
                ylabel=_display.as_text(f"{name} at the end"),
            )
        else:
            axis.set(
                xlabel=_display.as_text(first.reply["variable"]),
                ylabel=_display.as_text(name),
            )
        _display.legend(axis)
        trouble = self.trouble()
        if trouble:
            axis.set_title(trouble)


def _curve(result: Solution | PdeSolution, name: str) -> tuple[Array, Array]:
    if name in result.families:
        raise BadValue(f"A sweep plots one member of a family. Name it, as in {result.families[name].members[0]!r}.")
    if isinstance(result, Solution):
        x, curves = result.curves()
        return x, curves[name]
    if name in result.outputs:
        return result.curve(name)
    _, x, values = result.surface(name)
    return x, values[-1]


def sweep(
    equations: Texts,
    conditions: Texts | None = None,
    domain: Domain | None = None,
    *,
    data: Data | None = None,
    names: Names | None = None,
    interpolation: Interpolation | None = None,
    parameters: Mapping[str, Any] | None = None,
    fixed: Mapping[str, Any] | None = None,
    degrees: ArrayLike | None = None,
    workers: int | Sequence[str | Connection] = 1,
    progress: bool = True,
    url: str | Connection | None = None,
    **fields: Any,
) -> Sweep:
    """Solves for every combination of the `parameters` that are arrays, and of `degrees`.

    `fixed` holds parameters that are not swept, though they are lists or arrays.
    Other keywords are those of `solve`, or with `space` those of `pde`.
    `workers` is a list of replicas' addresses, or the number of streams to open to one load balancer.
    """
    fields = {"include": "values", **fields}
    problem = request_of(
        equations=equations,
        conditions=conditions,
        domain=domain,
        data=data,
        names=names,
        interpolation=interpolation,
        parameters=parameters or {},
        **fields,
    )
    axes = {name: values for name, values in problem["parameters"].items() if isinstance(values, list)}
    problem["parameters"] = {name: value for name, value in problem["parameters"].items() if name not in axes}
    problem["parameters"].update(plain(fixed or {}, "fixed"))
    for name, values in axes.items():
        if any(isinstance(value, list) for value in values):
            raise BadValue(f"parameters[{name!r}] is swept, one number at a time. Put a list parameter in fixed=.")
    if degrees is not None:
        axes[_DEGREES] = np.atleast_1d(plain(degrees, "degrees")).tolist()
    if not axes or not all(axes.values()):
        raise ValueError("There is nothing to sweep. Give an array for a parameter, or degrees, and no empty one.")

    items = _run(problem, axes, _connections(workers, url), progress)
    result = Sweep(items, over_degrees=degrees is not None)
    trouble = result.trouble()
    if trouble:
        warnings.warn(f"{trouble}. See each item's status.", ConvergenceWarning, stacklevel=2)
    for message in _caption.messages(result.warnings)[: _caption.MOST_WARNINGS]:
        warnings.warn(message, PsiFdeWarning, stacklevel=2)
    return result


def _connections(workers: int | Sequence[str | Connection], url: str | Connection | None) -> list[Connection]:
    if isinstance(workers, (int, np.integer)):
        connections = [connect(url)] * int(workers)
    else:
        connections = [connect(worker) for worker in workers]
    if not connections:
        raise ValueError("workers is a count of at least 1, or a list of at least one address.")
    return connections


@dataclass(frozen=True)
class _Share:
    """The part of a sweep that one worker runs, and the place in the whole sweep of each of its combinations."""

    axes: dict[str, list[Any]]
    places: list[int]


def _shares(axes: Mapping[str, list[Any]], workers: int) -> list[_Share]:
    """Splits the longest axis. Its values are dealt out in turn, since neighbouring ones cost about the same."""
    shape = [len(values) for values in axes.values()]
    places = np.arange(math.prod(shape)).reshape(shape)
    longest = int(np.argmax(shape))
    name = list(axes)[longest]
    shares = []
    for worker in range(min(workers, shape[longest])):
        dealt = range(worker, shape[longest], workers)
        values = [axes[name][i] for i in dealt]
        shares.append(
            _Share(
                {**axes, name: values},
                places.take(dealt, axis=longest).ravel().tolist(),
            )
        )
    return shares


def _run(
    problem: Mapping[str, Any],
    axes: Mapping[str, list[Any]],
    connections: Sequence[Connection],
    progress: bool,
) -> list[SweepItem]:
    """Streams a share from each connection, on a thread of its own."""
    shares = _shares(axes, len(connections))
    total = sum(len(share.places) for share in shares)
    items: dict[int, SweepItem] = {}
    bar = Progress(total, progress)
    stop = threading.Event()

    def stream(connection: Connection, share: _Share) -> None:
        parameters = {name: values for name, values in share.axes.items() if name != _DEGREES}
        request = {
            "problem": problem,
            "degrees": share.axes.get(_DEGREES),
            "parameters": parameters,
        }
        for line in connection.lines("sweep", request):
            if stop.is_set():
                return
            items[share.places[line["index"]]] = _item(problem, line, connection)
            bar.advance()

    with ThreadPoolExecutor(len(shares)) as pool:
        try:
            list(pool.map(stream, connections, shares))
        finally:
            # After an error or an interrupt, the pool would wait for the other streams to end.
            stop.set()
    return [items[place] for place in range(total)]


def _item(problem: Mapping[str, Any], line: Mapping[str, Any], connection: Connection) -> SweepItem:
    if "problem" in line:
        return SweepItem(line["parameters"], line["degree"], None, PsiFdeError.of(line["problem"]))
    combination = {
        **problem,
        "parameters": {**problem["parameters"], **line["parameters"]},
    }
    # The items share the table, which may be large.
    table = {"data": combination.pop("data")} if "data" in combination else {}
    request = {**request_of(**combination, degree=line["degree"]), **table}
    return SweepItem(
        line["parameters"],
        line["degree"],
        solution_of(request, line["result"], connection),
        None,
    )
