"""The tree of the assemblies that some parts are in."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from ..boundary.part import Part, TreePath
from ..kernel.motions import IDENTITY


@dataclass(eq=False)
class Component:
    """One occurrence of a part, or else an assembly."""

    name: str
    part: int | None = None
    placement: np.ndarray = field(default_factory=IDENTITY.copy)  # of the part, in the whole
    children: list[Component] = field(default_factory=list)


def tree_of(parts: Sequence[Part]) -> list[Component]:
    """The roots, in the order of the file. A product of several solids is an assembly of them."""
    occurrences = [
        (path, Component(part.name, number, placement))
        for number, part in enumerate(parts)
        for placement, path in zip(part.placements, part._paths or [()] * part.instances)
    ]
    nodes: dict[TreePath, Component] = {(): Component("")}
    for path, leaf in sorted(occurrences, key=lambda own: own[0]):
        for depth in range(1, len(path) + 1):
            if path[:depth] not in nodes:
                nodes[path[:depth]] = Component(path[depth - 1][1] or "assembly")
                nodes[path[: depth - 1]].children.append(nodes[path[:depth]])
        nodes[path].children.append(leaf)
    for product in {nodes[path] for path, _ in occurrences if path}:
        if len(product.children) == 1:
            vars(product).update(vars(product.children[0]))
    return nodes[()].children
