"""Python's values as the service takes them. One that it cannot take is refused under the name that the caller used."""
from __future__ import annotations

import math
import numbers
from decimal import Decimal
from typing import Any, Mapping

import numpy as np

from ._errors import BadValue


def plain(value: Any, place: str) -> Any:
    """A copy in built-in types, so that a result is not changed by what the caller later does to an array."""
    if value is None or isinstance(value, (str, bool)):
        return value
    if isinstance(value, np.bool_):
        return bool(value)
    if is_real(value):
        return _number(value, place)
    if isinstance(value, Mapping):
        return {_name(name, place): plain(item, f"{place}[{name!r}]") for name, item in value.items()}
    if isinstance(value, (list, tuple, range)):
        return [plain(item, f"{place}[{index}]") for index, item in enumerate(value)]
    if hasattr(value, "__array__") or isinstance(value, memoryview) or hasattr(value, "tolist"):
        return _array(value, place)
    if callable(value):
        raise TypeError(
            f"{place} is a Python function, which the service cannot run. "
            'Write it as text, such as "sin(t)", or give samples of it in data=.'
        )
    raise _wrong_type(place, type(value).__name__)


def is_real(value: Any) -> bool:
    """NumPy counts a span of time as an integer, though it means nothing without its unit."""
    return isinstance(value, (numbers.Real, Decimal)) and not isinstance(value, np.timedelta64)


def _number(value: Any, place: str) -> int | float:
    if isinstance(value, numbers.Integral):
        return int(value)
    number = float(value)
    if not math.isfinite(number):
        raise BadValue(f"{place} is {number}. Give a finite number.")
    return number


def _array(value: Any, place: str) -> Any:
    if isinstance(value, np.ma.MaskedArray) and np.any(value.mask):
        raise BadValue(f"{place} has masked entries. Leave them out, as .compressed() does.")
    array = np.asarray(value)
    if array.dtype.kind in "fiu" and np.isfinite(array).all():
        return (array.astype(float) if array.dtype.kind == "f" else array).tolist()
    if array.dtype.kind == "O" and array.ndim == 0:
        raise _wrong_type(place, type(array.item()).__name__)
    if array.dtype.kind not in "fbUO":
        raise _wrong_type(place, array.dtype.name)
    return plain(array.tolist(), place)


def _name(name: Any, place: str) -> str:
    if not isinstance(name, str):
        raise TypeError(f"The keys of {place} must be names as text, and {name!r} is not.")
    return name


def _wrong_type(place: str, kind: str) -> TypeError:
    return TypeError(f"{place}: PsiFde takes real numbers, arrays of them, and expressions as text, not {kind}.")
