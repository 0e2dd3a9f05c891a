"""A DataFrame, a dict of arrays or a file, as the field `data` of a request."""
from __future__ import annotations

import codecs
import math
import os
from pathlib import Path
from typing import Any, Iterable, Literal, Mapping, Protocol

import numpy as np

from ._errors import BadValue
from ._plain import is_real, plain


class _Labelled(Protocol):
    """A pandas DataFrame or Series, or anything else that lists its columns by name."""

    def items(self) -> Iterable[tuple[Any, Any]]:
        ...


class _Readable(Protocol):
    def read(self) -> str | bytes:
        ...


Data = _Labelled | _Readable | np.ndarray | str | os.PathLike[str]
Names = Mapping[str, str | int]
Interpolation = Literal["linear", "step", "pchip", "spline"]

# How .xlsx, .ods and .zip files begin, then .xls files, then .gz files.
_BINARY_SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"\x1f\x8b")

# The mark of UTF-32 begins with that of UTF-16, so it comes first.
_MARKS = {codecs.BOM_UTF32_LE: "utf-32", codecs.BOM_UTF16_LE: "utf-16", codecs.BOM_UTF16_BE: "utf-16"}


def table_of(data: Any, names: Any = None, interpolation: Any = None, place: str = "data") -> dict[str, Any] | None:
    """`place` is what the caller calls the data."""
    given = {"names": names, "interpolation": interpolation}
    options = {field: plain(value, field) for field, value in given.items() if value is not None}
    if data is None:
        if options:
            raise BadValue(f"{next(iter(options))}= describes a table, and there is none. Give it as data=.")
        return None
    return {**_content(data, place), **options}


def _content(data: Any, place: str) -> dict[str, Any]:
    if isinstance(data, str) and "\n" in data:
        return {"csv": data}
    if isinstance(data, (str, os.PathLike)):
        return {"csv": _text(Path(data).expanduser().read_bytes(), place)}
    if _is_field(data):
        return {**data, "columns": _columns(data["columns"], place)} if "columns" in data else dict(data)
    if hasattr(data, "items") or isinstance(data, np.ndarray):
        return {"columns": _columns(data, place)}
    if hasattr(data, "read"):
        return {"csv": _text(data.read(), place)}
    raise TypeError(
        f"{place} is a DataFrame, a dict of arrays such as {{'t': t, 'u': u}}, or the path of a CSV file, "
        f"not {type(data).__name__}."
    )


def _is_field(data: Any) -> bool:
    """Whether it is written as in a request, like `solution.request["data"]`."""
    return isinstance(data, Mapping) and (isinstance(data.get("csv"), str) or isinstance(data.get("columns"), Mapping))


def _text(content: str | bytes, place: str) -> str:
    """Decodes as the service decodes an upload. A fit may have many files, and an upload holds only one."""
    if isinstance(content, str):
        return content.removeprefix("\ufeff")
    if content.startswith(_BINARY_SIGNATURES):
        raise BadValue(f"{place} is a workbook or an archive. Save it as CSV, or read it into a DataFrame first.")
    # A logger pads its last block with zeros, and old programs end a file with Ctrl-Z.
    return content.decode(_encoding(content), errors="replace").rstrip("\0\x1a")


def _encoding(content: bytes) -> str:
    for mark, encoding in _MARKS.items():
        if content.startswith(mark):
            return encoding

    # A table is mostly ASCII, so in UTF-16 most of its high bytes are zero.
    unpadded = content.rstrip(b"\0")
    for encoding, high_bytes in (("utf-16-le", unpadded[1::2]), ("utf-16-be", unpadded[::2])):
        if 2 * high_bytes.count(0) > len(high_bytes):
            return encoding
    try:
        content.decode("utf-8")
    except UnicodeDecodeError:
        return "cp1252"
    return "utf-8-sig"


def _columns(data: Any, place: str) -> dict[str, list[Any]]:
    columns: dict[str, list[Any]] = {}
    for label, values in _labelled(data, place):
        header = str(label)
        if header in columns:
            raise BadValue(f"{place} has two columns named {header!r}. Rename or drop one.")
        columns[header] = _cells(values, f"{place}[{label!r}]")
    if len({len(cells) for cells in columns.values()}) > 1:
        lengths = ", ".join(f"{header!r} has {len(cells)}" for header, cells in columns.items())
        raise BadValue(f"The columns of {place} differ in length: {lengths}. Fill the gaps with NaN.")
    return columns


def _labelled(data: Any, place: str) -> list[tuple[Any, Any]]:
    """The columns with their labels. A named index comes first, where to_csv puts it."""
    if isinstance(data, np.ndarray):
        if data.dtype.names is None:
            raise TypeError(
                f"{place} is an array with no names. Name its columns, as in {{'t': a[:, 0], 'u': a[:, 1]}}."
            )
        return [(name, data[name]) for name in data.dtype.names]
    if not hasattr(data, "index"):
        return list(data.items())
    frame = data.to_frame() if data.ndim == 1 else data
    levels = [name for name in frame.index.names if name is not None and name not in frame.columns]
    return [
        *((name, frame.index.get_level_values(name)) for name in levels),
        *frame.items(),
    ]


def _cells(values: Any, place: str) -> list[Any]:
    # As objects, the items of a list keep their types, and its nested lists need not be of one length.
    array = np.array(values, dtype=object) if isinstance(values, (list, tuple)) else np.asanyarray(values)
    if array.ndim != 1:
        found = f"has the shape {array.shape}" if array.ndim else f"is a single {type(values).__name__}"
        raise BadValue(f"{place} {found}. A column is a list or an array with one number for each row.")
    if array.dtype.kind not in "fiub":
        return [_cell(value) for value in array]
    numbers = np.where(getattr(array, "mask", False), np.nan, np.asarray(array, dtype=float))
    cells: list[Any] = numbers.tolist()
    for row in np.flatnonzero(~np.isfinite(numbers)):
        cells[row] = _cell(cells[row])
    return cells


def _cell(value: Any) -> float | str | None:
    """What is not a number goes as text, since only the service knows whether its column is used."""
    if value is None or value is np.ma.masked or type(value).__name__ in ("NAType", "NaTType"):
        return None
    if not is_real(value) and not isinstance(value, np.bool_):
        return str(value)
    number = float(value)
    if math.isnan(number):
        return None
    return number if math.isfinite(number) else str(number)
