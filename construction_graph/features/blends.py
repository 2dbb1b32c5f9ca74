"""Join the blends of a part into networks, each of which one operation makes."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

import numpy as np

from occbridge.boundary.maximal import MaximalBoundary
from occbridge.kernel.arrays import components, groups

from .blend_faces import SAME_SIZE, Blend, blend_faces
from .outlines import Outlines


@dataclass(frozen=True, eq=False)
class Network:
    """Blends of one kind and size that run into each other, and so are made by one operation."""

    blends: tuple[Blend, ...]
    size: float
    layer: int  # a network comes after those of lower layers, on which it may rest
    is_simple: bool  # a single face that an extrusion or a revolution could make as well

    @property
    def kind(self) -> Literal["fillet", "chamfer"]:
        return self.blends[0].kind

    @property
    def smallest_radius(self) -> float | None:
        """Of a fillet whose radius varies; `size` is its largest."""
        varies = self.kind == "fillet" and any(blend.other_size for blend in self.blends)
        return min(blend.other_size or blend.size for blend in self.blends) if varies else None

    @property
    def faces(self) -> list[int]:
        return [blend.face for blend in self.blends]


def blend_networks(outlines: Outlines, uneven: bool = False) -> list[Network]:
    """With `uneven`, a chamfer of a square edge may have two distances."""
    boundary, blends = outlines.boundary, blend_faces(outlines, uneven)
    joints = [
        (blend.face, other)
        for blend in blends.values()
        for other in outlines.beyond[outlines.uses(blend.face)].tolist()
        if other in blends and _run_together(blend, blends[other])
    ]
    label = components(len(boundary), *np.array(joints, int).reshape(-1, 2).T)
    members = [
        tuple(blends[face] for face in faces.tolist()) for faces in groups(label) if faces[0] in blends
    ]
    layers = _layers(members)
    cornered = {face for own in blends.values() if own.is_corner for face in outlines.neighbours[own.face]}
    return [
        _network(boundary, own, layer, cornered)
        for own, layer in zip(members, layers)
        if any(blend.supports for blend in own)
    ]


def hard_networks(networks: list[Network]) -> list[Network]:
    """The networks that primitives make badly, and the simple ones that rest on those."""
    hard = [network for network in networks if not network.is_simple]
    size = {face: network.size for network in hard for face in network.faces}
    simple = (network for network in networks if network.is_simple)
    return hard + [
        own for own in simple if any(size.get(face, 0) >= own.size for face in own.blends[0].supports)
    ]


def _run_together(a: Blend, b: Blend) -> bool:
    rests = a.face in b.supports or b.face in a.supports
    least, other_least = a.other_size or a.size, b.other_size or b.size
    if a.kind == "fillet":  # their ranges overlap
        is_alike = max(least, other_least) - min(a.size, b.size) <= SAME_SIZE * a.size
    else:
        is_alike = max(abs(a.size - b.size), abs(least - other_least)) <= SAME_SIZE * a.size
    return (a.kind, a.is_convex) == (b.kind, b.is_convex) and is_alike and not rests


def _network(boundary: MaximalBoundary, blends: tuple[Blend, ...], layer: int, cornered: set[int]) -> Network:
    if blends[0].kind == "fillet" and any(blend.other_size for blend in blends):
        return Network(blends, max(blend.size for blend in blends), layer, False)
    exact = [blend for blend in blends if boundary.surfaces.analytic[blend.face]]
    sure = exact or [blend for blend in blends if blend.is_rolled]
    size = float(np.median([blend.size for blend in sure or blends]))
    is_simple = len(blends) == 1 and bool(exact) and blends[0].face not in cornered
    return Network(blends, size if sure else float(f"{size:.3g}"), layer, is_simple)


def _layers(members: list[tuple[Blend, ...]]) -> list[int]:
    network_of = {blend.face: number for number, own in enumerate(members) for blend in own}
    below = [
        {network_of[face] for blend in own for face in blend.supports if face in network_of} - {number}
        for number, own in enumerate(members)
    ]
    # Of two that seem to rest on each other, the larger was there first.
    below = [
        {
            other
            for other in own
            if number not in below[other] or members[other][0].size > members[number][0].size
        }
        for number, own in enumerate(below)
    ]
    layers = [0] * len(members)
    for _ in range(4):
        layers = [max((layers[other] + 1 for other in own), default=0) for own in below]
    return layers
