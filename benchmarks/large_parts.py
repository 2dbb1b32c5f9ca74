"""How the time of a recovery grows: with the occurrences of one feature, and with distinct features.

    python benchmarks/large_parts.py [FACES...]

Each part is a plate or a wheel with about so many faces. Times are those of the processor, the worker's
included, and are given as multiples of the first part's.
"""

from __future__ import annotations

import math
import sys
from functools import partial

import psutil
from build123d import Cone, Cylinder, Face, PolarLocations, Pos, Rectangle, Solid, extrude

from construction_graph import recover

PITCH, FACES_A_WINDOW, FACES_A_PIN = 10, 4, 4


def plate(faces: int, is_distinct: bool) -> Solid:
    """With a square grid of windows, all alike or each of its own size."""
    side = round(math.sqrt(faces / FACES_A_WINDOW))
    windows = []
    for place in range(side**2):
        x, y = (PITCH * (own - (side - 1) / 2) for own in divmod(place, side))
        growth = is_distinct * place / side**2
        windows.append((Pos(x, y) * Rectangle(3 + 4 * growth, 6 - 2 * growth)).wire())
    return extrude(Face(Rectangle(PITCH * side + 8, PITCH * side + 4).wire(), windows), 3).solid()


def wheel(faces: int) -> Solid:
    """With a ring of pins that have pointed tips, which are no plain prisms."""
    count = faces // FACES_A_PIN
    radius, pin = PITCH * count / math.tau, Pos(Z=4) * Cylinder(2, 4) + Pos(Z=7) * Cone(2, 1, 2)
    pin -= Pos(Z=8) * Cone(0, 0.5, 2)
    ring = Cylinder(radius + PITCH, 4) - Cylinder(radius - PITCH, 4)
    return (ring + PolarLocations(radius, count) * pin).solid()


KINDS = {
    "alike": partial(plate, is_distinct=False),
    "distinct": partial(plate, is_distinct=True),
    "wheel": wheel,
}
# The kernel needs minutes for a flat face with over a thousand holes.
SIZES = {"alike": [1000, 2500], "distinct": [1000], "wheel": [1000, 5000]}


def spent() -> float:
    own = psutil.Process()
    return sum(sum(process.cpu_times()[:4]) for process in [own, *own.children()])


def main(sizes: list[int]) -> None:
    recover(plate(16, False))  # starts the worker
    unit = 0.0
    for kind, make in KINDS.items():
        for faces in sizes or SIZES[kind]:
            part, start = make(faces), spent()
            recovery = recover(part, budget=600)
            seconds = spent() - start
            unit = unit or seconds
            outcome, count = "complete" if recovery.complete else recovery.reason, len(part.faces())
            print(
                f"{count:>5} faces, {kind:<8} {seconds / unit:6.1f} × ({seconds:.1f} s), {outcome}",
                flush=True,
            )


if __name__ == "__main__":
    main([int(own) for own in sys.argv[1:]])
