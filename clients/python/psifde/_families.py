"""Indexed unknowns, whose members a reply names X[1] or u[9,4]."""
from __future__ import annotations

import re
from dataclasses import dataclass
from typing import Iterable, Mapping

import numpy as np

from ._expansion import Array

_MEMBER = re.compile(r"([^\[]+)\[(-?\d+(?:,-?\d+)?)\]")


@dataclass(frozen=True)
class Family:
    """The range of each index, and the names of the members, with the last index varying fastest."""

    name: str
    indices: tuple[range, ...]
    members: tuple[str, ...]

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(len(index) for index in self.indices)

    @property
    def pattern(self) -> str:
        return f"{self.name}[{','.join('ij'[: len(self.indices)])}]"

    def stack(self, values: Mapping[str, Array]) -> Array:
        """One array, with an axis for each index in front of the members' own."""
        rows = np.array([values[member] for member in self.members])
        return rows.reshape(self.shape + rows.shape[1:])


def families_of(names: Iterable[str]) -> dict[str, Family]:
    found: dict[str, dict[tuple[int, ...], str]] = {}
    for name in names:
        if match := _MEMBER.fullmatch(name):
            found.setdefault(match[1], {})[tuple(map(int, match[2].split(",")))] = name
    return {name: _family(name, members) for name, members in found.items()}


def _family(name: str, members: Mapping[tuple[int, ...], str]) -> Family:
    indices = tuple(range(min(index), max(index) + 1) for index in zip(*members))
    return Family(name, indices, tuple(members[index] for index in sorted(members)))


def short_names(names: Iterable[str]) -> str:
    """The names in a line, with each family once."""
    return ", ".join(dict.fromkeys(re.sub(r"\[.*", "[…]", name) for name in names))
