"""Draw the pictures of recovery.md from a real run: python docs/pictures.py"""

from pathlib import Path

import build123d
import matplotlib.pyplot as plt
import numpy as np

import construction_graph
from construction_graph.features.original import mesh_of
from construction_graph.features.recognition import recognise
from construction_graph.search.refining import peeled
from construction_graph.search.search import STRATEGIES
from construction_graph.search.space import SearchSpace

DOCS = Path(__file__).parent
BLUE, ORANGE = "#2b6cb0", "#dd6b20"


def row(titles: list[str], width: float) -> list[plt.Axes]:
    panels = plt.subplots(1, len(titles), figsize=(width * len(titles), 3), layout="constrained")[1]
    for panel, title in zip(panels, titles):
        panel.set(title=title, aspect="equal")
        panel.axis("off")
    return list(panels)


def draw_search(recovery: construction_graph.Recovery) -> None:
    """The side view, in which the gusset is drawn."""
    space = SearchSpace(
        recognise(recovery.analysis, lambda: mesh_of(recovery.analysis.part)), [], lambda: None
    )
    blocks = peeled(space, STRATEGIES["designer"][0]).blocks
    block = next(own for own in blocks if own.primitive.segment_count == 3)
    cells, points = block.grid.arrangement.cells, block.grid.sweep.coordinates(space.samples.points)
    between = (points[:, 2] > block.primitive.start) & (points[:, 2] < block.primitive.end)
    faces, samples, chosen = row(
        ["a. The faces cut the view into cells", "b. Sample points", "c. A block"], 3.6
    )
    for panel in (faces, samples, chosen):
        for path in cells.paths:
            panel.plot(*path.T, color="0.55", linewidth=0.8)
    for is_inside, colour in ((False, BLUE), (True, ORANGE)):
        shown = between & (space.samples.inside == is_inside)
        samples.scatter(*points[shown, :2].T, s=4, color=colour, label="inside" if is_inside else "outside")
    samples.legend(loc="upper center", bbox_to_anchor=(0.5, 0), ncols=2, frameon=False, markerscale=3)
    chosen.fill(*block.primitive.polygon.exterior.xy, color=ORANGE)
    plt.savefig(DOCS / "images" / "recovery-search.png", dpi=90)


def draw_steps(graph: construction_graph.ConstructionGraph) -> None:
    panels = row([f"{n}. {operation.id}" for n, operation in enumerate(graph.trees()[0], 1)], 2.7)
    for panel, body in zip(panels, graph.history()):
        drawing = build123d.Compound([build123d.Compound.cast(body.shape)]).drawing_view(
            (600, -900, 600), look_at=(0, 0, 0)
        )
        for edge in drawing.visible:
            panel.plot(*np.array([tuple(edge @ t)[:2] for t in np.linspace(0, 1, 30)]).T, "k", linewidth=0.9)

    for panel in panels:
        panel.set(xlim=panels[-1].get_xlim(), ylim=panels[-1].get_ylim())
    plt.savefig(DOCS / "images" / "recovery-steps.png", dpi=90)


if __name__ == "__main__":
    found = construction_graph.recover(DOCS.parent / "examples" / "bracket.step")
    draw_search(found)
    draw_steps(found.graph)
