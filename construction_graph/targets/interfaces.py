"""Where the added primitives of a construction meet: the geometric interfaces of Johal et al., section 4."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import combinations
from typing import Any, Literal

from OCP.BRepGProp import BRepGProp
from OCP.GProp import GProp_GProps
from OCP.TopoDS import TopoDS_Shape

from occbridge.kernel.shapes import cells, common, compound

from .. import model
from ..model.expressions import Values
from .solids import tools_of


@dataclass(frozen=True)
class Interface:
    """What two added operations share, in the construction's own frame."""

    operations: tuple[str, str]
    kind: Literal["surface", "volume"]
    measure: float  # its area or its volume
    shape: TopoDS_Shape = field(repr=False, compare=False)

    def to_dict(self) -> dict[str, Any]:
        return {"operations": list(self.operations), "kind": self.kind, "measure": round(self.measure, 6)}


def interfaces(operations: Sequence[model.Operation], values: Values) -> Iterator[Interface]:
    solids = {
        operation.id: [solid for occurrence in tools_of(operation, values) for solid in occurrence]
        for operation in operations
        if isinstance(operation, model.Boolean) and operation.kind == "add"
    }
    for first, second in combinations(solids, 2):
        properties = GProp_GProps()
        if overlap := cells(common(solids[first], solids[second]), 3):
            BRepGProp.VolumeProperties_s(compound(overlap), properties)
            yield Interface((first, second), "volume", properties.Mass(), compound(overlap))
        elif contact := cells(
            common([face for solid in solids[first] for face in cells(solid, 2)], solids[second]), 2
        ):
            BRepGProp.SurfaceProperties_s(compound(contact), properties)
            yield Interface((first, second), "surface", properties.Mass(), compound(contact))
