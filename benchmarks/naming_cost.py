"""What tracking and references cost, beside the kernel's own work on one model.

    python benchmarks/naming_cost.py [FEATURES]

The model is a plate with holes, pockets, bosses, slots and rounded edges. Times are processor times.
"""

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
        edge = cells(cells(tool, 2)[-1], 1)[0] if kind == "boss" else edge  # on its top, which stays whole
    return body, kernel, tracking


def main(count: int = 200) -> None:
    for simplify in (True, False):
        body, kernel, tracking = build(count, simplify)
        boards = timed(lambda last: [len(step.board) for step in last.history], body)[1]
        stored = timed(lambda last: [step.board.to_dict() for step in last.history], body)[1]
        print(f"{count} features, {len(body.cells(2))} faces, simplify={simplify}: kernel {kernel:.2f} s")
        for what, seconds in (
            ("operations", 0),
            ("and every board", boards),
            ("and its JSON", boards + stored),
        ):
            print(f"  {what:<16}{(tracking + seconds) / kernel - 1:+.1%}")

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


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
