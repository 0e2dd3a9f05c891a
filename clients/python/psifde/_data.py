"""What the service read of a table."""
from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Mapping

import numpy as np

from ._expansion import Array

# A long footer would otherwise fill the page with line numbers.
_MOST_LINES = 8


@dataclass(frozen=True)
class ColumnMatch:
    """The column that a name stands for. `number` counts from 1, and `missing` is its number of empty cells."""

    name: str
    header: str | None
    number: int
    role: str
    missing: int

    def __str__(self) -> str:
        source = f"column {self.number}" if self.header is None else repr(self.header)
        details = self.role + (f", {self.missing} empty" if self.missing else "")
        return f"{self.name} ({details})" if self.header == self.name else f"{self.name} from {source} ({details})"


@dataclass(frozen=True)
class Observation:
    """The measurements of one quantity that lie in the domain."""

    x: Array
    values: Array


@dataclass(frozen=True, repr=False)
class DataReport:
    """The columns in use, the number of rows, and the lines of a file that are neither its header nor a row."""

    columns: list[ColumnMatch]
    rows: int
    skipped: list[int]
    domain: tuple[float, float]
    observations: dict[str, Observation]

    @staticmethod
    def of(data: Mapping[str, Any]) -> DataReport:
        a, b = data["domain"]
        columns = [
            ColumnMatch(
                column["name"],
                column.get("header"),
                column["number"],
                column["role"],
                column["missing"],
            )
            for column in data["columns"]
        ]
        observations = {
            name: Observation(np.array(seen["x"], dtype=float), np.array(seen["values"], dtype=float))
            for name, seen in data.get("observations", {}).items()
        }
        return DataReport(columns, data["rows"], data["skipped"], (a, b), observations)

    def __repr__(self) -> str:
        text = f"Read {self.rows} rows: {', '.join(map(str, self.columns))}."
        if self.skipped:
            lines = ", ".join(map(str, self.skipped[:_MOST_LINES]))
            more = len(self.skipped) - _MOST_LINES
            text += f" Skipped line(s) {lines}" + (f" and {more} more." if more > 0 else ".")
        return text


def report_of(reply: Mapping[str, Any]) -> DataReport | None:
    return DataReport.of(reply["data"]) if "data" in reply else None


def with_domain(request: Mapping[str, Any], report: DataReport | None) -> Mapping[str, Any]:
    """The request with the domain that its table gave it, if it named none."""
    return request if report is None else {"domain": list(report.domain), **request}
