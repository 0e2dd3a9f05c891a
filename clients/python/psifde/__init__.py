"""Client for PsiFde, which solves ψ-fractional differential equations.

>>> import psifde
>>> u = psifde.solve("caputo(u, 0.6) = -u", conditions="u(0) = 1", domain=(0, 10))
>>> u(2.5), u.error_estimate
"""
from importlib import metadata

from ._connection import Connection
from ._data import ColumnMatch, DataReport, Observation
from ._errors import (
    BadValue,
    ConvergenceWarning,
    IncompleteSweep,
    PsiFdeError,
    PsiFdeWarning,
    ServiceUnavailable,
)
from ._events import Event, EventOccurrence
from ._families import Family
from ._fit import Experiment, FitParameter, fit
from ._fit_result import Fit
from ._fitted import Band, FittedExperiment, ParameterEstimate
from ._pde import PdeSolution
from ._results import Evaluation, OperatorMatrix, Solution
from ._routes import evaluate, matrix, pde, solve
from ._sweep import Sweep, SweepItem, sweep

__all__ = [
    "BadValue",
    "Band",
    "ColumnMatch",
    "Connection",
    "ConvergenceWarning",
    "DataReport",
    "Evaluation",
    "Event",
    "EventOccurrence",
    "Experiment",
    "Family",
    "Fit",
    "FitParameter",
    "FittedExperiment",
    "IncompleteSweep",
    "Observation",
    "OperatorMatrix",
    "ParameterEstimate",
    "PdeSolution",
    "PsiFdeError",
    "PsiFdeWarning",
    "ServiceUnavailable",
    "Solution",
    "Sweep",
    "SweepItem",
    "evaluate",
    "fit",
    "matrix",
    "pde",
    "solve",
    "sweep",
]

try:
    __version__ = metadata.version("psifde")
except metadata.PackageNotFoundError:
    __version__ = "unknown"
