"""Windows, pockets and bosses that touch only flat faces: in a large part, each is read off its own rim."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import shapely

from occbridge.boundary.surfaces import Kind
from occbridge.kernel.arrays import cross, norm, upright

from ...primitives.curves import polygon_of
from ...primitives.primitive import Primitive, Recognised
from ...primitives.sweep import Sweep
from ..frame import PARALLEL
from ..original import Original
from ..outlines import Outlines
from .profiles import Link, anticlockwise, loop_of, merged, rings, uses_of


def lone_prisms(original: Original, outlines: Outlines) -> list[list[Recognised]]:
    """In rounds, in the order of construction: a boss comes in an earlier one than the hole through it."""
    surfaces, taken = original.surfaces, set(np.flatnonzero(original.claimed).tolist())
    loops = np.bincount(
        outlines.face[np.unique(outlines.loop, return_index=True)[1]], minlength=len(original)
    )
    hosts = np.flatnonzero((loops > 1) & (surfaces.kind == Kind.PLANE) & ~original.claimed).tolist()
    mouths = [(host, ring) for host in hosts for ring in _inner_rings(original, host)]
    rounds: list[list[Recognised]] = []
    while not rounds or rounds[-1]:
        rounds.append([])
        earlier = frozenset(taken)
        for host, ring in mouths:
            if taken.isdisjoint(link.beyond for link in ring) and (
                solid := _prism(original, outlines, host, ring, earlier)
            ):
                rounds[-1].append(solid)
                taken.update(solid.walls.tolist())
    return rounds[-2::-1]


def _inner_rings(original: Original, face: int) -> Iterator[list[Link]]:
    """All but the one that reaches farthest, which the others lie within."""
    edges, found = original.boundary.edge_pieces, list(rings(original, uses_of(original, [face])))
    nodes = (edges.nodes[edges.nodes_of(np.array([link.edge for link in ring]))[1]] for ring in found)
    outer = np.argmax([norm(np.ptp(own, axis=0)) for own in nodes]) if found else -1
    return (ring for place, ring in enumerate(found) if place != outer)


def _prism(
    original: Original, outlines: Outlines, host: int, ring: list[Link], gone: frozenset[int]
) -> Recognised | None:
    """Square walls from one flat face to a parallel one. The faces that are `gone` are in no one's way."""
    surfaces, walls, neighbours = original.surfaces, {link.beyond for link in ring}, outlines.neighbours
    ends = set().union(*(neighbours[wall] for wall in walls)) - walls - {host} - gone
    if len(ends) != 1 or any(ends.isdisjoint(neighbours[wall]) for wall in walls):
        return None
    end, normal, sides = ends.pop(), surfaces.axis[host], surfaces[np.array(sorted(walls))]
    is_flat, is_ruled = sides.kind == Kind.PLANE, np.isin(sides.kind, (Kind.CYLINDER, Kind.EXTRUSION))
    leans = np.where(is_flat, np.abs(sides.axis @ normal), norm(cross(sides.axis, normal)))
    is_level = surfaces.kind[end] == Kind.PLANE and norm(cross(surfaces.axis[end], normal)) < PARALLEL
    if not (is_level and (is_flat | is_ruled).all() and leans.max() < PARALLEL):
        return None
    is_cap = surfaces.axis[end] @ normal > 0
    if is_cap and neighbours[end] - walls - gone:
        return None
    frame = original.sketch_frame(upright(normal), np.zeros(3), align=True)
    low, high = sorted((surfaces.origin[[host, end]] @ frame[:, 2]).tolist())
    if high - low <= original.tolerance:
        return None
    loop = anticlockwise(merged(loop_of(original, ring, frame), original))
    shapely.prepare(polygon := polygon_of(loop, original.tolerance / 2))
    adds = bool((surfaces.origin[end] - surfaces.origin[host]) @ normal > 0)
    faces = np.array(sorted(walls) + [end] * int(is_cap))
    return Recognised(adds, Primitive(Sweep(frame, False), (loop,), polygon, low, high), faces, True)
