"""A part without its small features, with its split faces merged."""

from __future__ import annotations

import os
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
from OCP.TopAbs import TopAbs_SOLID
from OCP.TopLoc import TopLoc_Location
from OCP.TopoDS import TopoDS_Shape

import naming
from naming.boards.cells import FACE
from occbridge.boundary.maximal import maximal_boundary
from occbridge.boundary.part import Part
from occbridge.errors import OccbridgeError
from occbridge.files.document import PartLike, as_part, read
from occbridge.files.step.export import step_of
from occbridge.files.writing import write_bytes

from .defeaturing.descent import Descent
from .defeaturing.removal import Removal
from .defeaturing.targets import TargetKind, find_targets
from .defeaturing.translation import translated
from .inventory import as_data


@dataclass(frozen=True)
class SmallFeature:
    """A feature within the sizes given. Its faces are those of the original part."""

    kind: TargetKind
    size: float  # a hole's diameter, a blend's size, the depth of lettering
    faces: tuple[int, ...]
    reason: str | None = None  # why it is still there


@dataclass(frozen=True, eq=False)
class Simplification:
    """What `simplify` made of a part. `part` is a valid solid with the name and colours of `original`."""

    original: Part
    part: Part
    removed: tuple[SmallFeature, ...]
    kept: tuple[SmallFeature, ...]  # those that could not be removed
    unmerged: tuple[tuple[int, ...], ...]  # sets of faces of `part` that should be one, and are not
    _descent: Descent = field(repr=False)

    def __repr__(self) -> str:
        return f"<Simplification of {self.part.name!r}: {len(self.removed)} removed, {len(self.kept)} kept>"

    def _repr_html_(self) -> str:
        from occbridge.viewer import notebook_html

        from .report.feature_layers import simplification_scene

        return notebook_html(simplification_scene(self))

    @property
    def shape(self) -> TopoDS_Shape:
        return self.part.shape

    @property
    def wrapped(self) -> TopoDS_Shape:
        """The shape, so that a simplification serves wherever a shape is taken."""
        return self.shape

    @cached_property
    def board(self) -> naming.Board:
        """What became of each vertex, edge and face of the original."""
        return self._descent.board("simplify", self.original.shape, self.shape)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the part as STEP, with its name and its colours."""
        write_bytes(Path(path), step_of([self.part], self.part.name))

    def _as_read(self) -> Simplification:
        """With the cells numbered as they are once the part has been written and read again."""
        shape, descent = translated(self.shape.Located(TopLoc_Location()))
        unmerged = tuple(tuple(descent.faces_from(faces)) for faces in self.unmerged)
        descent = self._descent.then(descent)
        part = _successor(self.original, shape, descent)
        return replace(self, part=part, unmerged=unmerged, _descent=descent)

    def to_dict(self) -> dict[str, Any]:
        """One entry of "parts" in the JSON of `occbridge simplify`."""
        original, result = self.original, {"faces": len(self.part.faces), "volume": self.part.volume}
        lists = {name: as_data(getattr(self, name)) for name in ("removed", "kept", "unmerged")}
        entry = {"name": original.name, "instances": original.instances, "volume": original.volume}
        return entry | {"faces": len(original.faces), "simplified": result | lists}


def simplify(
    source: PartLike,
    *,
    holes: float | None = None,
    blends: float | None = None,
    lettering: float | None = None,
    tolerance: float | None = None,
) -> Simplification:
    """Merge the split faces of one solid, and remove its features up to some sizes, in millimetres.

    `holes` is a diameter, `blends` a fillet's radius or a chamfer's size, and `lettering` a depth.
    Raises `OccbridgeError` for an open shell, and for a solid that is not valid and cannot be repaired.
    """
    for name, size in (("holes", holes), ("blends", blends), ("lettering", lettering)):
        if size is not None and not size > 0:
            raise ValueError(f"{name} must be a positive length, not {size}")
    if isinstance(source, str | os.PathLike) and len(parts := read(source, colours=True).parts) == 1:
        source = parts[0]
    part = as_part(source)
    if part.shape.ShapeType() != TopAbs_SOLID:
        raise OccbridgeError("it is a shell and no solid, so it cannot be simplified")
    boundary = maximal_boundary(Part(part.shape.Located(TopLoc_Location())), tolerance)
    targets = list(find_targets(boundary, holes, blends, lettering))

    removal = Removal(boundary.part, boundary.tolerance)
    removal.merge()
    if targets:
        removal.remove(targets)
        removal.merge()

    reasons = [removal.reasons[own] if removal.left_of(own) else None for own in targets]
    features = [SmallFeature(own.kind, own.size, own.faces, reason) for own, reason in zip(targets, reasons)]
    return Simplification(
        part,
        _successor(part, removal.current.shape, removal.descent),
        removed=tuple(own for own in features if not own.reason),
        kept=tuple(own for own in features if own.reason),
        unmerged=tuple(map(tuple, removal.split_faces())),
        _descent=removal.descent,
    )


def _successor(part: Part, shape: TopoDS_Shape, descent: Descent) -> Part:
    """A part with another shape, in its place. Each face has the colour of its largest ancestor."""
    colours = []
    if part.colours:
        weights = descent.links[FACE].multiply(part._measures.area[:, None]).tocsc()
        ancestors = np.where(weights.sum(0) > 0, weights.argmax(0), part._measures.area.argmax())
        colours = [part.colours[face] for face in ancestors]
    return replace(part, shape=shape.Moved(part.shape.Location()), step_ids=None, colours=colours)
