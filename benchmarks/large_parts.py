"""How the time of a recovery grows: with the occurrences of one feature, and with distinct features.

    python benchmarks/large_parts.py [FACES...]

Each part is a plate with about so many faces. Times are those of the processor, the worker's included,
and are given as multiples of the first part's.
"""

from __future__ import annotations

import math
import sys

import psutil
from build123d import Face, Pos, Rectangle, Solid, extrude

from construction_graph import recover

PITCH, FACES_A_WINDOW, MOST_DISTINCT = 10, 4, 1000


def plate(faces: int, is_distinct: bool) -> Solid:
    """With a square grid of windows, all alike or each of its own size."""
    side = round(math.sqrt(faces / FACES_A_WINDOW))
    windows = []
    for place in range(side**2):
        x, y = (PITCH * (own - (side - 1) / 2) for own in divmod(place, side))
        growth = is_distinct * place / side**2
        windows.append((Pos(x, y) * Rectangle(3 + 4 * growth, 6 - 2 * growth)).wire())
    return extrude(Face(Rectangle(PITCH * side + 8, PITCH * side + 4).wire(), windows), 3).solid()


def spent() -> float:
    own = psutil.Process()
    return sum(sum(process.cpu_times()[:4]) for process in [own, *own.children()])


def main(sizes: list[int]) -> None:
    recover(plate(16, False))  # starts the worker
    unit = 0.0
    for is_distinct in (False, True):
        for faces in (own for own in sizes if own <= MOST_DISTINCT or not is_distinct):
            part, start = plate(faces, is_distinct), spent()
            recovery = recover(part, budget=600)
            seconds = spent() - start
            unit, kind = unit or seconds, "distinct" if is_distinct else "alike"
            outcome, count = "complete" if recovery.complete else recovery.reason, len(part.faces())
            print(
                f"{count:>5} faces, {kind:<8} {seconds / unit:6.1f} × ({seconds:.1f} s), {outcome}",
                flush=True,
            )


if __name__ == "__main__":
    main([int(own) for own in sys.argv[1:]] or [100, 400, 1000, 2500, 5000])
