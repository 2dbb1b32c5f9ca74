"""What tracking and references cost, beside the kernel's own work on one model.

    python benchmarks/naming_cost.py [FEATURES [OPERATIONS]]

The model is a plate with holes, pockets, bosses, slots and rounded edges. A second, long history drills
and plugs a small block over and over. Times are processor times.
"""

import gc
import random
import sys
import time
from collections.abc import Callable, Iterator
from statistics import mean, median, quantiles
from typing import Any

from OCP.BRepAlgoAPI import BRepAlgoAPI_Cut, BRepAlgoAPI_Fuse
from OCP.BRepFilletAPI import BRepFilletAPI_MakeFillet
from OCP.BRepPrimAPI import BRepPrimAPI_MakeBox, BRepPrimAPI_MakeCylinder
from OCP.gp import gp_Ax2, gp_Dir, gp_Pnt
from OCP.ShapeUpgrade import ShapeUpgrade_UnifySameDomain

import naming
from occbridge.kernel.shapes import cells, shape_list

COLUMNS, PITCH = 20, 12


def features(count: int, grown: float = 0.0) -> Iterator[tuple[str, Any]]:
    yield "plate", BRepPrimAPI_MakeBox(COLUMNS * PITCH, (count // COLUMNS + 1) * PITCH, 10 + grown).Shape()
    for number in range(count):
        x, y = PITCH * (number % COLUMNS) + 2, PITCH * (number // COLUMNS) + 2
        if number % 50 == 49:
            yield "slot", BRepPrimAPI_MakeBox(gp_Pnt(-1, y + 9, 8), 999, 1 + grown, 9).Shape()
        elif number % 10 == 9:
            yield "fillet", None
        elif number % 2:
            yield (
                "hole",
                BRepPrimAPI_MakeCylinder(gp_Ax2(gp_Pnt(x + 3, y + 3, -1), gp_Dir(0, 0, 1)), 2, 20).Shape(),
            )
        else:
            yield (
                "pocket" if number % 10 < 5 else "boss",
                BRepPrimAPI_MakeBox(gp_Pnt(x, y, 5), 6 + grown, 6, 12).Shape(),
            )


def by_kernel(kind: str, shape: Any, tool: Any, edge: Any, simplify: bool) -> Any:
    if kind == "fillet":
        blend = BRepFilletAPI_MakeFillet(shape)
        blend.Add(1.0, edge)
        return blend.Shape()
    builder = BRepAlgoAPI_Fuse() if kind == "boss" else BRepAlgoAPI_Cut()
    builder.SetArguments(shape_list([shape]))
    builder.SetTools(shape_list([tool]))
    builder.SetNonDestructive(True)
    builder.Build()
    if not simplify:
        return builder.Shape()
    unifier = ShapeUpgrade_UnifySameDomain(builder.Shape(), True, True, True)
    unifier.Build()
    return unifier.Shape()


def tracked(kind: str, body: naming.Body, tool: Any, edge: Any, simplify: bool, id: str) -> naming.Body:
    if kind == "fillet":
        return naming.fillet(body, [edge], 1.0, id=id)
    boolean = naming.fuse if kind == "boss" else naming.cut
    return boolean(body, naming.track(tool, f"{id}.tool"), id=id, simplify=simplify)


def top_edge(boss: Any) -> Any:
    """Its top stays whole."""
    return cells(cells(boss, 2)[-1], 1)[0]


def timed(work: Callable[..., Any], *arguments: Any) -> tuple[Any, float]:
    start = time.process_time()
    return work(*arguments), time.process_time() - start


def build(count: int, simplify: bool, grown: float = 0.0) -> tuple[naming.Body, float, float]:
    """Each feature is done both ways in turn, so that a busy machine slows both alike."""
    (_, plate), *rest = features(count, grown)
    body, edge, kernel, tracking = naming.track(plate, "plate"), None, 0.0, 0.0
    for number, (kind, tool) in enumerate(rest):
        kernel += timed(by_kernel, kind, body.shape, tool, edge, simplify)[1]
        body, seconds = timed(tracked, kind, body, tool, edge, simplify, f"{kind}{number}")
        tracking += seconds
        edge = top_edge(tool) if kind == "boss" else edge
    return body, kernel, tracking


def long_history(count: int) -> None:
    """The shape stays small, so any cost that grows with the history shows."""
    body = naming.track(BRepPrimAPI_MakeBox(40, 40, 10).Shape(), "block")
    for quarter in range(4):
        kernel = tracking = 0.0
        for number in range(quarter * count // 4, (quarter + 1) * count // 4):
            # Each pocket takes the last boss away, and each boss stands in the last pocket.
            kind, corner = ("boss", gp_Pnt(12, 12, 2)) if number % 2 else ("pocket", gp_Pnt(10, 10, 5))
            tool = BRepPrimAPI_MakeBox(corner, *[6 if number % 2 else 10] * 2, 12).Shape()
            kernel += timed(by_kernel, kind, body.shape, tool, None, False)[1]
            body, seconds = timed(tracked, kind, body, tool, None, False, f"{kind}{number}")
            tracking += seconds + timed(len, body.board)[1]
        print(
            f"  quarter {quarter + 1}: {tracking:.2f} s with boards, {tracking / kernel:.2f} of the kernel's"
        )
    print(f"  a reference at the end: {timed(body.reference, body.cells(1)[0])[1]:.2f} s")


def rebuilt_from(old: naming.Body, count: int) -> naming.Body:
    """The last feature is left out."""
    (_, plate), *rest = features(count)
    with naming.reusing(old):
        body, edge = naming.track(plate, "plate"), None
        for number, (kind, tool) in enumerate(rest[:-1]):
            body = tracked(kind, body, tool, edge, False, f"{kind}{number}")
            edge = top_edge(tool) if kind == "boss" else edge
    return body


def main(count: int = 200, operations: int = 2000) -> None:
    len(build(10, True)[0].board)  # imports are no cost of either side
    gc.freeze()
    for simplify in (True, False):
        body, kernel, tracking = build(count, simplify)
        boards = timed(lambda last: [len(step.board) for step in last.history], body)[1]
        stored = timed(lambda last: [step.board.to_dict() for step in last.history], body)[1]
        print(f"{count} features, {len(body.cells(2))} faces, simplify={simplify}: kernel {kernel:.2f} s")
        for what, seconds in {
            "operations": 0,
            "and every board": boards,
            "and its JSON": boards + stored,
        }.items():
            print(f"  {what:<16}{(tracking + seconds) / kernel - 1:+.1%}")

    content, saving = timed(body.to_bytes)
    loaded, opening = timed(naming.Body.from_bytes, content)
    first = timed(loaded.resolve, body.reference(body.cells(1)[-1]))[1]
    print(f"Stored in {len(content) / 1000:.0f} kB. Beside building it:")
    shares = {"saving": saving, "opening": opening, "the first answer": first}
    for what, seconds in (shares | {"running it again": timed(rebuilt_from, loaded, count)[1]}).items():
        print(f"  {what:<18}{seconds / tracking:.1%}")

    every = [cell for dimension in range(4) for cell in body.cells(dimension)]
    texts = [str(body.reference(cell)) for cell in random.Random(0).sample(every, min(500, len(every)))]
    rebuilt = build(count, False, grown=0.5)[0]
    answers, times = zip(*(timed(rebuilt.resolve, text) for text in texts))
    first, *later = (1000 * seconds for seconds in times)
    found = sum(answer.status == "found" for answer in answers)
    print(f"{len(texts)} different references, read and resolved after an edit: {found} found")
    print(f"  first {first:.0f} ms; then mean {mean(later):.2f} ms, median {median(later):.2f} ms")
    print(f"  99 in 100 under {quantiles(later, n=100)[-1]:.2f} ms")
    print(f"  length: median {median(map(len, texts)):.0f} characters, longest {max(map(len, texts))}")
    print(f"{operations} operations on a small block:")
    long_history(operations)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
