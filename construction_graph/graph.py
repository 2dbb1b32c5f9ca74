"""The construction graph of Johal et al., section 4: several construction trees of one part."""

from __future__ import annotations

import json
import math
import os
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from pathlib import Path
from typing import Any

import numpy as np
from OCP.TopoDS import TopoDS_Shape

import naming
from occbridge.errors import OccbridgeError, ReadError
from occbridge.files.formats import bytes_of
from occbridge.files.limits import Limits
from occbridge.files.writing import write_text
from occbridge.kernel.shapes import from_text, to_text, trsf_of

from . import model
from .model.construction import Construction, Numbers
from .model.expressions import Expression, Values
from .model.graph import Node, Remedies, Tree, check_nodes, count_copies, count_trees, trees_from
from .model.storage import decode, encode, identifier
from .targets.build123d.script import script
from .targets.interfaces import Interface, interfaces
from .targets.names import without_clashes
from .targets.replay import bodies
from .targets.solids import centred
from .targets.soundness import sound

FORMAT, VERSION = "occbridge construction graph", 2


@dataclass(frozen=True, eq=False)
class ConstructionGraph:
    """Each path of nodes from shape 0 to shape 1 builds the part; variants branch and rejoin at shapes."""

    name: str
    parameters: Mapping[str, float]
    # Of two nodes that leave one shape, the better comes first.
    nodes: tuple[Node, ...] = field(repr=False)
    # From the construction's frame into the file's, as three rows of four.
    placement: np.ndarray = field(repr=False)
    boards: tuple[dict[str, Any], ...] = field(default=(), repr=False)  # of the first tree, as recovered
    remainders: Mapping[str, TopoDS_Shape] = field(default_factory=dict, repr=False)  # by operation
    remedies: Remedies = field(default=Remedies(), repr=False)
    # What is known of the numbers but the parameters' values.
    _numbers: Numbers = field(default=Numbers({}), repr=False)

    _found: Values | None = field(default=None, repr=False)  # all its numbers as they were before any edit

    @cached_property
    def numbers(self) -> Numbers:
        """The parameters, with the formulas that follow from them."""
        return replace(self._numbers, parameters=self.parameters)

    def __getstate__(self) -> dict[str, Any]:
        """The kernel's shapes cannot be pickled as they are."""
        return vars(self) | {"remainders": {id: to_text(shape) for id, shape in self.remainders.items()}}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, remainders={id: from_text(text) for id, text in state["remainders"].items()})

    def trees(self, *, limits: Limits | None = None) -> list[Tree]:
        """Each construction as its operations in order. The first is the one that a designer would draw."""
        (limits or Limits()).check("trees", count_trees(self.nodes), "the graph has {} trees")
        return list(trees_from(self.nodes))

    def _or_first(self, tree: Tree | None) -> Tree:
        if tree is None:
            tree = next(trees_from(self.nodes), ())
        if not tree:
            raise OccbridgeError("the construction has no operation")
        return tree

    def _construction(self, tree: Tree | None = None) -> Construction:
        tree = self._or_first(tree)
        tree = tuple(centred(operation, self.numbers.values) for operation in tree)
        return Construction(self.name, tree, self.numbers.used_by(tree), self.placement, self.remedies)

    def history(self, tree: Tree | None = None) -> list[naming.Body]:
        """The body, with its board, after each operation of a tree, in the construction's own frame.

        After an edit that breaks the model, `naming.OperationError` names the operation.
        """
        tree, values = self._or_first(tree), self.numbers.values
        if self._found is None:
            return list(bodies(tree, values, self.remainders, self.remedies))
        return sound(tree, values, self._found, self.remainders, self.remedies)

    def replay(self, tree: Tree | None = None) -> naming.Body:
        """Build a tree, by default the first, where the file had the part."""
        return naming.transform(self.history(tree)[-1], trsf_of(self.placement), id="placement")

    def interfaces(self, tree: Tree | None = None) -> list[Interface]:
        """The faces and volumes that a tree's added operations share, as an idealisation needs them."""
        return list(interfaces(self._or_first(tree), self.numbers.values))

    def script(self, tree: Tree | None = None, *, stem: str = "part") -> str:
        """A tree as a build123d script. It reads any remainder from STEM.ID.step beside itself."""
        return without_clashes(partial(script, stem=stem), self._construction(tree))

    def with_parameters(self, **values: float) -> ConstructionGraph:
        """The same graph with other dimensions or counts. It has no boards until it is replayed."""
        parameters = dict(self.parameters)
        for name, value in values.items():
            if name not in parameters:
                raise OccbridgeError(f"there is no parameter {name!r}; there are {', '.join(parameters)}")
            if not math.isfinite(value):
                raise OccbridgeError(f"{name} must be a finite number")
            is_count = isinstance(parameters[name], int) and value == int(value)
            parameters[name] = int(value) if is_count else float(value)
        found = self._found or self.numbers.values
        return replace(self, parameters=parameters, boards=(), _found=found)

    def to_dict(self) -> dict[str, Any]:
        return {
            "format": FORMAT,
            "version": VERSION,
            "name": self.name,
            "parameters": dict(self.parameters),
            "formulas": {name: encode(formula) for name, formula in self.numbers.formulas.items()},
            "notes": dict(self.numbers.notes),
            "inches": list(self.numbers.inches),
            "placement": self.placement.tolist(),
            "nodes": encode(self.nodes),
            "remedies": encode(self.remedies),
            "boards": list(self.boards),
            "remainders": {id: to_text(shape) for id, shape in self.remainders.items()},
        }

    @classmethod
    def from_dict(cls, data: Any, *, limits: Limits | None = None) -> ConstructionGraph:
        if not isinstance(data, dict) or data.get("format") != FORMAT:
            raise ReadError("this is not a construction graph")
        if data.get("version") not in range(1, VERSION + 1):
            raise ReadError(
                f"the graph has format version {data.get('version')}, and this release reads up to {VERSION}"
            )
        try:
            numbers = _numbers_in(data)
            nodes = decode(tuple[Node, ...], data["nodes"])
            check_nodes(nodes, numbers.values)
            copies = sum(count_copies(own, numbers.values) for node in nodes for own in node.operations)
            limits = limits or Limits()
            limits.check("operations", copies, "with all their copies, the graph has {} operations")
            placement = np.array(decode(tuple[tuple[float, ...], ...], data["placement"])).reshape(3, 4)
            ids = [o.id for node in nodes for o in node.operations if isinstance(o, model.Remainder)]
            remainders = {id: from_text(data["remainders"][id]) for id in ids}
            name, boards = decode(str, data["name"]), tuple(data["boards"])
            remedies = decode(Remedies | None, data.get("remedies")) or Remedies()
            return cls(name, numbers.parameters, nodes, placement, boards, remainders, remedies, numbers)
        except KeyError as error:
            raise ReadError(f"the graph is damaged: {error} is missing") from error
        except (AttributeError, OverflowError, RecursionError, TypeError, ValueError) as error:
            raise ReadError(f"the graph is damaged: {error}") from error

    def save(self, path: str | os.PathLike[str]) -> None:
        write_text(Path(path), json.dumps(self.to_dict(), separators=(",", ":")) + "\n")

    @classmethod
    def load(cls, path: str | os.PathLike[str], *, limits: Limits | None = None) -> ConstructionGraph:
        try:
            data = json.loads(bytes_of(Path(path), limits or Limits()))
        except ReadError as error:
            raise ReadError(f"cannot open {path}: {error}") from error
        except (ValueError, RecursionError) as error:
            raise ReadError(f"{path} is not JSON: {error}") from error
        return cls.from_dict(data, limits=limits)


def _numbers_in(data: dict[str, Any]) -> Numbers:
    """Version 1 has parameters alone."""
    parameters = {
        identifier(name): value if type(value) is int else decode(float, value)
        for name, value in data["parameters"].items()
    }
    formulas = {identifier(name): decode(Expression, own) for name, own in data.get("formulas", {}).items()}
    if twice := formulas.keys() & parameters.keys():
        raise ValueError(f"{min(twice)} is both a parameter and a formula")
    notes = {name: decode(str, note) for name, note in data.get("notes", {}).items()}
    numbers = Numbers(parameters, formulas, notes, decode(tuple[str, ...], data.get("inches", [])))
    try:
        if not all(math.isfinite(numbers.values[name]) for name in formulas):
            raise ValueError("a formula has no finite value")
    except OccbridgeError as error:
        raise ValueError(error) from error
    return numbers
