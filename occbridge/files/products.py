"""What every translator hands back: placed, named shapes. And the limits on an assembly's structure."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from graphlib import CycleError, TopologicalSorter
from pathlib import Path
from typing import NamedTuple

from OCP.TopLoc import TopLoc_Location
from OCP.TopoDS import TopoDS_Shape

from ..errors import ReadError
from .limits import Limits


class Contents(NamedTuple):
    products: list[tuple[str, TopoDS_Shape]]  # each occurrence of a product, placed, with its name
    entity_numbers: Mapping[int, int] | None = None  # of a STEP file's faces, by their `identity`
    warnings: Sequence[str] = ()
    references: Sequence[Path] = ()  # the other files that an assembly names, found or not


def identity(shape: TopoDS_Shape) -> int:
    """The same number for every placement of one shape, for as long as the shape lives."""
    return hash(shape.Located(TopLoc_Location()))


def check_structure(usages: Iterable[tuple[int, int]], limits: Limits) -> None:
    """Refuse an assembly before it is unfolded. Each usage is an assembly and one of its components."""
    components = defaultdict(list)
    for assembly, component in usages:
        components[assembly].append(component)
    try:
        upward = list(TopologicalSorter(components).static_order())
    except CycleError:
        raise ReadError("an assembly in the file contains itself") from None
    levels: dict[int, int] = {}
    instances: dict[int, int] = {}
    for product in upward:
        inside = components.get(product, [])
        levels[product] = max((levels[component] + 1 for component in inside), default=0)
        instances[product] = sum(instances[component] for component in inside) or 1
        if levels[product] > limits.nesting:
            raise ReadError(f"assemblies are nested deeper than {limits.passed('nesting')}")
        if instances[product] > limits.instances:
            raise ReadError(f"the assembly has more instances than {limits.passed('instances')}")
