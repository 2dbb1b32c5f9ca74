"""Springs whose round section stands in a plane through the axis: a screw for each stretch of one pitch."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import shapely

from occbridge.kernel.arrays import cross, norm

from ...primitives.curves import TURN, Circle, Segment, polygon_of
from ...primitives.primitive import Recognised
from ...primitives.rounding import snap
from ...primitives.sweep import Sweep
from ..original import Original
from ..solids.profiles import EXACT
from .runs import Run
from .screws import Screw
from .spines import helix_through

_SAME_SLOPE = 2e-3


@dataclass(frozen=True, eq=False)
class Coil(Screw):
    """Its radii are those of the wire's centre and of its outside."""

    earlier: tuple[tuple[float, float], ...]  # the pitch and the turns of each stretch before it
    widest_pitch: float  # in its spring


def _stretches(chain: list[Run]) -> Iterator[Run]:
    """The runs that follow each other at one slope, as one."""
    run = chain[0]
    for before, after in pairwise(chain):
        if abs(after.slope - before.slope) < _SAME_SLOPE:
            run = run._replace(
                points=np.vstack([run.points, after.points[1:]]), faces=run.faces + after.faces
            )
        else:
            yield run
            run = after
    yield run


def coils(original: Original, chain: list[Run]) -> list[Recognised]:
    """From the lower end up; none unless every run is exactly such a stretch."""
    if any(run.kind != "free" for run in chain) or max(run.slope for run in chain) < _SAME_SLOPE:
        return []
    exact, wire = EXACT * original.tolerance, snap(chain[0].radius + chain[0].flattening / 2, original.noise)
    stretches = []
    for run in _stretches(chain):
        helix = helix_through(run.points, original, in_arcs=True)
        if not helix or helix.misfit > exact or helix.pitch <= 2 * wire:
            return []
        axis, origin = helix.frame[:, 2:].T
        is_upright = np.abs(run.tangents @ axis).max() * wire < exact
        if not is_upright or norm(run.points[[0, -1]] - helix.at(np.zeros(1))).min() > exact:
            return []
        stretches.append(
            (float(origin @ axis), helix._replace(turns=snap(helix.turns, exact / helix.radius / TURN)), run)
        )
    _, helices, runs = zip(*sorted(stretches, key=lambda own: own[0]))
    if any(norm(cross(own.frame[:, 2], helices[0].frame[:, 2])) * own.radius > exact for own in helices):
        return []
    solids, sizes, radius = [], [(own.pitch, own.turns) for own in helices], helices[0].radius
    rim = np.array([radius + wire, 0.0])
    loop = (Segment(Circle(np.array([radius, 0.0]), wire), 0.0, TURN, rim, rim),)
    shapely.prepare(disc := polygon_of(loop, original.tolerance / 2))
    for place, (helix, run) in enumerate(zip(helices, runs)):
        height = math.prod(sizes[place])
        coil = Coil(
            Sweep(helix.frame, False), (loop,), disc, 0.0, height,
            np.array([[-rim[0], -rim[0], -wire], [rim[0], rim[0], height + wire]]),
            helix.pitch, helix.hand, (radius, rim[0]), "", (None, None), helix.arc,
            tuple(sizes[:place]), max(sizes)[0],
            precedence=len(helices) - place, is_chained=True, is_wire=True,
        )  # fmt: skip
        solids.append(Recognised(True, coil, np.array(run.faces), True, exact))
    return solids
