"""One tree with its numbers: what every target prints."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from .expressions import Expression, Values, names_in
from .graph import Remedies, Tree


@dataclass(frozen=True, eq=False)
class Numbers:
    """The named numbers of a construction: parameters are stated, and formulas follow from earlier names."""

    parameters: Values
    formulas: Mapping[str, Expression] = field(default_factory=dict)
    notes: Mapping[str, str] = field(default_factory=dict)  # on a parameter, such as its thread size
    inches: tuple[str, ...] = ()  # the parameters that were drawn in inches; all are held in millimetres

    @cached_property
    def values(self) -> dict[str, float]:
        values = dict(self.parameters)
        for name, formula in self.formulas.items():
            values[name] = formula(values)
        return values

    def used_by(self, operations: Any) -> Numbers:
        """Only those on which some operations or nodes depend."""
        used = set(names_in(operations))
        for name, formula in reversed(list(self.formulas.items())):
            used.update(formula.names if name in used else ())
        return replace(
            self,
            parameters={name: value for name, value in self.parameters.items() if name in used},
            formulas={name: formula for name, formula in self.formulas.items() if name in used},
            notes={name: note for name, note in self.notes.items() if name in used},
            inches=tuple(name for name in self.inches if name in used),
        )


@dataclass(frozen=True, eq=False)
class Construction:
    name: str
    operations: Tree
    numbers: Numbers
    placement: np.ndarray  # from the construction's frame into the file's, as three rows of four
    remedies: Remedies

    def groups(self) -> dict[str, list[str]]:
        """The parameters under the operation that they are named after, or else the first to use them."""
        groups: dict[str, list[str]] = {operation.id: [] for operation in self.operations}
        users = [(own.id, self.numbers.used_by(own).parameters) for own in self.operations]
        for name in self.numbers.parameters:
            namesakes = sorted((id for id in groups if name.startswith(f"{id}_")), key=len, reverse=True)
            groups[[*namesakes, *(id for id, used in users if name in used), users[0][0]][0]].append(name)
        return {id: names for id, names in groups.items() if names}
