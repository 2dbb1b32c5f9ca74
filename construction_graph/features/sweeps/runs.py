"""The centre lines of round faces, and the chains in which one continues another."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Literal, NamedTuple

import numpy as np
from OCP.BRepAdaptor import BRepAdaptor_Surface
from OCP.gp import gp_Pnt, gp_Vec
from OCP.TopAbs import TopAbs_REVERSED
from scipy.spatial import cKDTree

from occbridge.boundary.surfaces import Kind
from occbridge.kernel.arrays import cross, dot, groups, norm, perpendicular, unit
from occbridge.kernel.motions import foot, move, turn

from ...primitives.curves import TURN
from ..original import Original
from ..outlines import SMOOTH

ALIKE = 0.05  # of the radius: how far a free form's sections, and the ends of two faces, may differ
_LEAST_ARC = 2.9  # radians of its section that a face covers; less is a fillet
_ACROSS, _ALONG, _A_TURN = 7, 65, 96  # points on a section; the fewest sections; sections for each full turn
_MOST_TURNS = 200
_PROBES = 9


class Run(NamedTuple):
    """The centre line of some faces."""

    kind: Literal["line", "arc", "free"]
    points: np.ndarray  # two of a line, and else many; an arc has an odd number, evenly spread
    tangents: np.ndarray  # at its two ends
    radius: float  # of the section; negative in a bore
    faces: tuple[int, ...]
    misfit: float = 0.0
    bend: float = 0.0  # an arc's radius
    flattening: float = 0.0  # of a wire whose sections are slanted: `radius` is half of it less than theirs
    slope: float = 0.0  # the mean sine of that slant

    def reversed(self) -> Run:
        return self._replace(points=self.points[::-1], tangents=-self.tangents[::-1])


def chains(original: Original) -> list[list[Run]]:
    """There are none on a part without a bend."""
    kind = original.surfaces.kind
    bent = [_arc(original, face) for face in np.flatnonzero(kind == Kind.TORUS).tolist()]
    bent += [_free(original, face) for face in np.flatnonzero(kind == Kind.FREEFORM).tolist()]
    runs = list(filter(None, bent))
    return list(_chains(_distinct([*_lines(original, runs), *runs]))) if runs else []


def _lines(original: Original, bent: list[Run]) -> Iterator[Run]:
    """The cylinders of a bend's radius. A rod that runs through a thicker body is one."""
    surfaces, radii = original.surfaces, np.array([run.radius for run in bent])
    signed = surfaces.radius * surfaces.sense
    faces = np.flatnonzero(
        (surfaces.kind == Kind.CYLINDER) & (np.abs(signed[:, None] / radii - 1) < ALIKE).any(1)
    )
    for rows in groups(original.boundary.super_face[faces]):
        own, run = surfaces[faces[rows[0]]], None
        spans = [(original.points[face] - own.origin) @ own.axis for face in faces[rows].tolist()]
        for low, high, face in sorted(
            (span.min(), span.max(), face) for span, face in zip(spans, faces[rows].tolist())
        ):
            ends = own.origin + np.outer([low, high], own.axis)
            between = np.linspace(run.points[1] if run else ends[0], ends[0], _PROBES)[1:-1]
            if run and (original.mesh.sides(between)[0] == (own.sense > 0)).all():
                run = run._replace(points=np.array([run.points[0], ends[1]]), faces=(*run.faces, face))
            else:
                yield from [run] if run else []
                run = Run("line", ends, np.array([own.axis] * 2), float(signed[face]), (face,))
        yield from [run] if run else []


def _arc(original: Original, face: int) -> Run | None:
    torus, points = original.surfaces[face], original.points[face]
    radial = points - foot(points, torus.origin, torus.axis)
    around = np.arctan2((points - torus.origin) @ torus.axis, norm(radial) - torus.radius)
    if torus.radius <= torus.minor or _extent(around)[1] < 1.5 * math.pi:
        return None
    y = cross(torus.axis, x := perpendicular(torus.axis))
    start, sweep = _extent(np.arctan2(radial @ y, radial @ x))
    steps = math.ceil(sweep / math.sqrt(original.tolerance / torus.radius) / 2)
    angles = np.linspace(start, start + sweep, 2 * steps + 1)[:, None]
    outward = np.cos(angles) * x + np.sin(angles) * y
    tangents, radius = cross(torus.axis, outward[[0, -1]]), float(torus.minor * torus.sense)
    return Run(
        "arc", torus.origin + torus.radius * outward, tangents, radius, (face,), 0.0, float(torus.radius)
    )


def _extent(angles: np.ndarray) -> tuple[float, float]:
    """The start and the length of the shortest arc that holds some angles."""
    gaps = np.diff(angles := np.sort(angles), append=angles[0] + TURN)
    return float(angles[(np.argmax(gaps) + 1) % len(angles)]), TURN - float(gaps.max())


def _free(original: Original, face: int) -> Run | None:
    """A free form with one family of parameter lines that are circles of one radius."""
    surface = BRepAdaptor_Surface(first_piece := original.part.faces[original.boundary.pieces[face][0]])
    others = [BRepAdaptor_Surface(original.part.faces[piece]) for piece in original.boundary.pieces[face]]
    limits = [
        (o.FirstUParameter(), o.LastUParameter(), o.FirstVParameter(), o.LastVParameter()) for o in others
    ]
    low, high = np.min(limits, axis=0)[::2], np.max(limits, axis=0)[1::2]

    def sections(way: int, count: int) -> np.ndarray:
        shares = np.stack(np.meshgrid(np.linspace(0.02, 0.98, _ACROSS), np.linspace(0, 1, count))[::way], -1)
        points = [
            surface.Value(u, v).Coord() for u, v in (low + shares * (high - low)).reshape(-1, 2).tolist()
        ]
        return move(original.into_frame, np.reshape(points, (count, _ACROSS, 3)))

    for way in (1, -1):
        if _circles(sections(way, 3)):
            break
    else:
        return None
    girth = norm(np.diff(first := sections(way, 2)[0], axis=0)).sum()
    count = _ALONG + int(
        min(original.boundary.area[face] / girth / norm(first[0] - first).max() * 8, _MOST_TURNS * _A_TURN)
    )
    if not (found := _circles(sections(way, count))):
        return None
    centres, normals, radius, misfit = found
    if misfit > ALIKE * norm(np.diff(centres, axis=0)).sum():  # the turns of a short thread, and no sections
        return None
    tangents = normals[[0, -1]] * np.sign(dot(normals[[0, -1]], np.diff(centres, axis=0)[[0, -1]]))[:, None]
    # Some modellers keep the section of a coil upright, and so make a wire that is not quite round.
    slant = np.abs(dot(unit(centres[2:] - centres[:-2]), normals[1:-1]))
    if (flattening := radius * (1 - float(np.median(slant)))) > original.tolerance:
        radius, misfit = radius - flattening / 2, misfit + flattening
    else:
        flattening = 0.0
    slope = float(np.sqrt(1 - np.minimum(slant, 1) ** 2).mean())
    point, along_u, along_v = gp_Pnt(), gp_Vec(), gp_Vec()
    surface.D1(*((low + high) / 2).tolist(), point, along_u, along_v)
    spoke = move(original.into_frame, np.array(point.Coord())) - centres[count // 2]
    is_outward = spoke @ turn(original.into_frame, np.array(along_u.Crossed(along_v).Coord())) > 0
    is_solid = is_outward != (first_piece.Orientation() == TopAbs_REVERSED)
    return Run(
        "free", centres, tangents, radius if is_solid else -radius, (face,), misfit, 0.0, flattening, slope
    )


def _circles(sections: np.ndarray) -> tuple[np.ndarray, np.ndarray, float, float] | None:
    """Their centres and normals, their one radius and their misfit."""
    middles = sections.mean(1)
    axes = np.linalg.svd(offsets := sections - middles[:, None], full_matrices=False)[2]
    flat = offsets @ axes[:, :2].swapaxes(1, 2)
    centres = middles + ((np.linalg.pinv(2 * flat) @ dot(flat, flat)[..., None]) * axes[:, :2]).sum(1)
    spokes = sections - centres[:, None]
    radius = float(np.median(norm(spokes)))
    misfit = float(max(np.abs(norm(spokes) - radius).max(), np.abs(dot(offsets, axes[:, 2:])).max()))
    arcs = np.arccos(np.clip(dot(unit(spokes[:, 1:]), unit(spokes[:, :-1])), -1, 1)).sum(1)
    is_round = misfit < ALIKE * radius and arcs.min() > _LEAST_ARC
    return (centres, axes[:, 2], radius, misfit) if is_round else None


def _distinct(runs: list[Run]) -> list[Run]:
    """An exporter often splits a round face in two halves, which have one centre line."""
    kept: list[Run] = []
    for run in sorted(runs, key=lambda run: -norm(np.diff(run.points, axis=0)).sum()):
        for place, other in enumerate(kept):
            if run.kind == other.kind == "free" and abs(run.radius / other.radius - 1) < ALIKE:
                step = norm(np.diff(other.points, axis=0)).max()
                if cKDTree(other.points).query(run.points)[0].max() < step / 2 + ALIKE * abs(run.radius):
                    kept[place] = other._replace(faces=other.faces + run.faces)
                    break
        else:
            kept.append(run)
    return kept


def _chains(runs: list[Run]) -> Iterator[list[Run]]:
    while runs:
        chain = [runs.pop(0)]
        for _ in range(2):
            while found := _following(chain[-1], runs):
                chain.append(found)
            chain = [run.reversed() for run in chain[::-1]]
        yield chain


def _following(run: Run, others: list[Run]) -> Run | None:
    """The one that continues a run, taken out of the others."""
    for place, other in enumerate(others):
        for way in (other, other.reversed()) if abs(other.radius / run.radius - 1) < ALIKE else ():
            is_there = norm(way.points[0] - run.points[-1]) < ALIKE * abs(run.radius)
            if is_there and norm(way.tangents[0] - run.tangents[1]) < SMOOTH:
                del others[place]
                return way
    return None
