"""What every translator hands back: placed, named shapes. And the limits on an assembly's structure."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from graphlib import CycleError, TopologicalSorter
from typing import NamedTuple

from OCP.BRep import BRep_Tool
from OCP.TopAbs import TopAbs_COMPOUND, TopAbs_EDGE, TopAbs_FACE, TopAbs_SHELL, TopAbs_SOLID
from OCP.TopLoc import TopLoc_Location
from OCP.TopoDS import TopoDS_Shape

from ..boundary.part import Colour, TreePath
from ..errors import LimitError
from ..kernel.shapes import as_face, children, explore
from .limits import Limits

ONLY_A_MESH = "only a tessellation"


class Product(NamedTuple):
    """One occurrence of a product, placed."""

    name: str
    shape: TopoDS_Shape
    level: int = 0  # how many assemblies it is in
    files: tuple[str, ...] = ()  # where its shape is in another file, the names that this may have
    path: TreePath = ()
    colours: Mapping[int, Colour] = {}  # of its faces, by their `identity`
    bodies: Mapping[int, str] = {}  # where it has several solids, their own names, by their `identity`


class Contents(NamedTuple):
    products: list[Product]
    entity_numbers: Mapping[int, int] | None = None  # of a STEP file's faces, by their `identity`
    warnings: Sequence[str] = ()


class Size(NamedTuple):
    """Of an assembly, once it is unfolded."""

    instances: int = 1
    levels: int = 0

    def check(self, limits: Limits) -> None:
        if self.levels > limits.nesting:
            raise LimitError(f"assemblies are nested deeper than {limits.passed('nesting')}")
        if self.instances > limits.instances:
            raise LimitError(f"the assembly has more instances than {limits.passed('instances')}")


def identity(shape: TopoDS_Shape) -> int:
    """The same number for every placement of one shape, for as long as the shape lives."""
    return hash(shape.Located(TopLoc_Location()))


def lack_of(body: TopoDS_Shape) -> str | None:
    """What keeps a solid or a sheet from being a part."""
    face = next(explore(body, TopAbs_FACE), None)
    if face is None:
        return "no face"
    if not BRep_Tool.IsGeometric_s(as_face(face)):
        return ONLY_A_MESH
    return "no edge" if next(explore(body, TopAbs_EDGE), None) is None else None


def sheets_of(shape: TopoDS_Shape) -> list[TopoDS_Shape]:
    """The shells outside any solid, and the faces outside any shell."""
    return [*explore(shape, TopAbs_SHELL, TopAbs_SOLID), *explore(shape, TopAbs_FACE, TopAbs_SHELL)]


def check_structure(usages: Iterable[tuple[int, int]], limits: Limits) -> dict[int, Size]:
    """Refuse an assembly before it is unfolded. Each usage is an assembly and one of its components."""
    components, sizes = defaultdict(list), dict[int, Size]()
    for assembly, component in usages:
        components[assembly].append(component)
    try:
        upward = list(TopologicalSorter(components).static_order())
    except CycleError:
        raise LimitError("an assembly in the file contains itself") from None
    for product in upward:
        inside = [sizes[component] for component in components.get(product, [])]
        levels = max((size.levels + 1 for size in inside), default=0)
        sizes[product] = Size(sum(size.instances for size in inside) or 1, levels)
        sizes[product].check(limits)
    return sizes


def size_of(shape: TopoDS_Shape, limits: Limits, known: dict[int, Size]) -> Size:
    """A compound is an assembly too, in whatever way its file wrote it. `known` keeps the sizes found."""
    if (key := identity(shape)) not in known:
        known[key] = check_structure(_usages(shape), limits).get(key, Size())
    return known[key]


def _usages(shape: TopoDS_Shape) -> Iterator[tuple[int, int]]:
    """Each compound with each of its members but curves and points; one placed many times is opened once."""
    waiting, seen = [shape], set()
    while waiting:
        outer = waiting.pop()
        if outer.ShapeType() == TopAbs_COMPOUND and identity(outer) not in seen:
            seen.add(identity(outer))
            for member in children(outer):
                if member.ShapeType().value <= TopAbs_FACE.value:  # types run from compound to vertex
                    waiting.append(member)
                    yield identity(outer), identity(member)
