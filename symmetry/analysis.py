"""The whole analysis of one part."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from OCP.TopoDS import TopoDS_Shape

from occbridge.boundary.maximal import maximal_boundary
from occbridge.boundary.part import Part
from occbridge.boundary.surfaces import Kind
from occbridge.files.document import PartLike, as_part

from .group.elements import Axis, Plane, plain
from .group.matching import Matcher
from .group.point_group import Group, global_group
from .group.sector import sector
from .group.transforms import bop_symmetries, transforms
from .local.near import NearSymmetry, near_symmetries
from .local.rectangles import SuperRectangle, super_rectangles
from .local.search import LocalSymmetry, classify, local_symmetries
from .repetitions.repetition import Repetition
from .repetitions.search import find_repetitions

_SURFACE_NAMES = [kind.name.lower() for kind in Kind]


def analyse(source: PartLike, tolerance: float | None = None) -> Analysis:
    """Find the symmetries and repetitions of one part: a path, a shape or a `Part`.

    `tolerance` is the distance in millimetres under which two things are the same; by default
    1e-5 of the part's size.
    """
    matcher = Matcher(maximal_boundary(as_part(source), tolerance))
    group = global_group(matcher)
    repetitions = tuple(find_repetitions(matcher, group))
    local = tuple(local_symmetries(matcher, group, repetitions))
    near = tuple(near_symmetries(matcher, group, local))
    return Analysis(local, near, repetitions, tuple(super_rectangles(matcher)), matcher, group)


@dataclass(frozen=True, eq=False)
class Analysis:
    """What `analyse` found. A face is its index into `part.faces`."""

    local: tuple[LocalSymmetry, ...]
    near: tuple[NearSymmetry, ...]
    repetitions: tuple[Repetition, ...]
    super_rectangles: tuple[SuperRectangle, ...]
    _matcher: Matcher
    _group: Group = field(repr=False)

    def __repr__(self) -> str:
        return f"<Analysis of {self.part.name!r}: {self.group}, {len(self.repetitions)} repetitions>"

    def _repr_html_(self) -> str:
        from occbridge.viewer import notebook_html

        from .report.layers import scene

        return notebook_html(scene(self))

    @property
    def part(self) -> Part:
        return self._matcher.boundary.part

    @property
    def tolerance(self) -> float:
        return self._matcher.boundary.tolerance

    @property
    def group(self) -> str:
        """The point group in Schoenflies's notation; "Cinfv", "Dinfh" or "Kh" where it is continuous."""
        return self._group.name

    @property
    def planes(self) -> tuple[Plane, ...]:
        """The global mirror planes, without those through a continuous axis."""
        return self._group.planes

    @property
    def axes(self) -> tuple[Axis, ...]:
        """The global axes, the highest order first."""
        return self._group.axes

    @property
    def transforms(self) -> np.ndarray:
        """Every global symmetry as three rows of four: the identity, the turns, then those that mirror.

        About a continuous axis, each stands for itself followed by any turn about that axis.
        """
        return transforms(self._group)

    @property
    def maximal_faces(self) -> list[list[int]]:
        return [list(pieces) for pieces in self._matcher.boundary.pieces]

    @property
    def super_maximal_faces(self) -> list[list[int]]:
        """Sets of indices into `maximal_faces` that share a surface and an orientation."""
        return [faces.tolist() for faces in self._matcher.boundary.super_maximal_faces]

    @property
    def maximal_edges(self) -> list[list[Any]]:
        """The kernel's edges in each maximal edge. Seams are in none."""
        boundary = self._matcher.boundary
        edges: list[list[Any]] = [[] for _ in boundary.sides]
        for shape, edge in zip(boundary.edge_pieces.shapes, boundary.edge_of.tolist()):
            if edge >= 0:
                edges[edge].append(shape)
        return edges

    @property
    def super_maximal_edges(self) -> list[list[int]]:
        """Sets of indices into `maximal_edges` that run between the same two surfaces."""
        return [edges.tolist() for edges in self._matcher.boundary.super_maximal_edges]

    def classify(self, element: Plane | Axis) -> LocalSymmetry:
        """The three classes of face for any plane or axis."""
        return classify(self._matcher, [element])[0]

    def sector(self) -> TopoDS_Shape:
        """The smallest piece that the global symmetries repeat; a 10° wedge about a continuous axis."""
        return sector(self._matcher.boundary, self._group)[0]

    def to_bop(self) -> dict[str, list[Any]]:
        """The turns among the symmetries, as the BOP pose benchmark's `models_info.json` has them."""
        return bop_symmetries(self._group)

    def to_dict(self) -> dict[str, Any]:
        """One entry of "parts" in the JSON of `occbridge analyse`."""
        part, boundary = self.part, self._matcher.boundary
        kinds = boundary.surfaces.kind.tolist()
        return {
            "name": part.name,
            "instances": part.instances,
            "volume": part.volume,
            "faces": len(part.faces),
            "placements": plain(part.placements),
            "step_ids": None if part.step_ids is None else list(part.step_ids),
            "tolerance": self.tolerance,
            "maximal_faces": [
                {"surface": _SURFACE_NAMES[kind], "faces": faces}
                for kind, faces in zip(kinds, self.maximal_faces)
            ],
            "super_maximal_faces": self.super_maximal_faces,
            "super_rectangles": [rectangle.to_dict() for rectangle in self.super_rectangles],
            "symmetry": {
                "group": self.group,
                "planes": [plane.to_dict() for plane in self.planes],
                "axes": [axis.to_dict() for axis in self.axes],
                "transforms": plain(self.transforms),
                "local": [symmetry.to_dict() for symmetry in self.local],
                "near": [symmetry.to_dict() for symmetry in self.near],
            },
            "repetitions": [repetition.to_dict() for repetition in self.repetitions],
        }
