"""The speed of rules, as ratios of processor time within one run. It needs trimesh."""

import runpy
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
from trimesh.remesh import subdivide_loop

from naming import gmap, rules

sponge = runpy.run_path(str(Path(__file__).parent.parent / "examples" / "rules" / "paper_rules.py"))["sponge"]


def seconds(work: Callable[[], object], repeats: int = 3) -> float:
    """The best of some runs."""
    times = []
    for _ in range(repeats):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return min(times)


def torus(side: int) -> tuple[np.ndarray, np.ndarray]:
    """2 * side**2 triangles, with random diagonals so that the valences differ."""
    i, j = np.divmod(np.arange(side**2), side)
    u, v = 2 * np.pi * i / side, 2 * np.pi * j / side
    points = np.column_stack([(3 + np.cos(v)) * np.cos(u), (3 + np.cos(v)) * np.sin(u), np.sin(v)])
    quads = np.column_stack(
        [(i + a) % side * side + (j + b) % side for a, b in ((0, 0), (1, 0), (1, 1), (0, 1))]
    )
    turned = np.random.default_rng(0).random(len(quads)) < 0.5
    quads[turned] = np.roll(quads[turned], 1, axis=1)
    return points, quads[:, [0, 1, 2, 0, 2, 3]].reshape(-1, 3)


def loop(side: int, times: int) -> None:
    """Both start from arrays of points and faces, and end with them."""
    points, faces = torus(side)
    ours = seconds(lambda: gmap.to_polygons(rules.refine("loop", gmap.from_polygons(points, faces), times)))
    theirs = seconds(lambda: subdivide_loop(points, faces, times))
    print(
        f"Loop, {len(faces):,} to {len(faces) * 4**times:,} triangles: {ours:.2f} s, "
        f"{ours / theirs:.2f} of trimesh's {theirs:.2f} s"
    )


def local(name: str, runs: int = 200) -> None:
    """The mean of many applications, so that the growth of the arrays is paid for."""
    surface = gmap.from_polygons(*torus(289))
    darts, before = len(surface), surface.copy()
    places = range(0, darts, darts // runs)
    ours = seconds(lambda: [list(rules.apply(name, surface, dart).changed()) for dart in places], 1) / len(
        places
    )
    after = before.copy()
    rules.apply(name, after, 0)
    plain = seconds(lambda: list(gmap.compare(before, after).changed()))
    print(
        f"{name} with its board, {darts:,} darts: {1e3 * ours:.2f} ms, "
        f"{plain / ours:.0f} times less than the comparison's {1e3 * plain:.0f} ms"
    )


def menger() -> None:
    cube, polycube = sponge(0), sponge(2)
    numbered_alike = rules.refine("menger-222", cube)
    folding = seconds(lambda: rules.fold_rules(cube, numbered_alike, (0, 1, 2, 3)))
    whole = seconds(lambda: rules.infer(cube, polycube))
    print(
        f"(2,2,2)-Menger: {1e3 * folding:.0f} ms given the mapping, as in the paper; "
        f"{1e3 * whole:.0f} ms with mapping and positions, {whole / 0.1:.2f} of the paper's 100 ms"
    )


def folding() -> None:
    """Linear time shows as the same cost for each dart."""
    costs = []
    for side in (40, 160):
        before = gmap.from_polygons(*torus(side))
        after = rules.refine("quad", before)
        cost = seconds(lambda before=before, after=after: rules.fold_rules(before, after, (0, 1, 2)))
        costs.append(cost / len(after))
    print(f"Folding 16 times the darts: {costs[1] / costs[0]:.2f} times the cost for each")


if __name__ == "__main__":
    loop(354, 1)
    loop(45, 4)
    for name in ("triangulate", "unsew", "delete-edge", "collapse-edge"):
        local(name)
    menger()
    folding()
