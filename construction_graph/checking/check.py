"""Build a construction for real, and judge it. This is kernel work, to be run in isolation."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import naming
from occbridge.boundary.part import Part
from occbridge.kernel.shapes import trsf_of

from ..features.original import Original
from ..graph import ConstructionGraph, Tree
from ..hazards import Hazards
from ..model import operations as model
from ..model.storage import to_text
from ..targets.helpers import Remedies
from .blending import Drafting
from .building import build
from .comparison import Verdict, compare
from .scripts import can_run_scripts, rehearsed


class Trial(NamedTuple):
    verdict: Verdict
    tree: Tree = ()  # the features, with the blends that could be made among them
    unmade: tuple[int, ...] = ()  # a face of each network of blends that could not be made
    volumes: tuple[float, ...] = ()  # after each operation, where there is no fault
    remedies: Remedies = Remedies()  # what the script needs
    boards: tuple[dict[str, Any], ...] = ()  # the last is the placement's, where there is no fault
    shape: str = ""  # where there is a fault, what the operations leave, in the construction's frame


def try_features(
    original: Original,
    graph: ConstructionGraph,
    features: Sequence[model.Boolean],
    drafting: Drafting,
    hazards: Hazards,
    *,
    record: float | None,
) -> Trial:
    """Replay, blend and compare.

    A tree that could become the default has a `record`, the least shortfall so far. If it does better,
    it keeps its boards; if it matches the part, its script must match too.
    """
    part, (tree, bodies, unmade) = original.analysis.part, build(original, features, drafting, hazards)
    placed = naming.transform(bodies[-1], trsf_of(graph.placement), id="placement")
    trial = Trial(
        compare(part, placed.shape, original.tolerance), tree, tuple(own.faces[0] for own in unmade)
    )
    if record is not None and trial.verdict.fault is None and can_run_scripts():
        remedies, fault = rehearsed(original, graph, tree, bodies)
        verdict = trial.verdict._replace(fault=fault, is_of_script=bool(fault))
        trial = trial._replace(verdict=verdict, remedies=remedies)
    if trial.verdict.fault is None:
        trial = trial._replace(volumes=tuple(Part(body.shape).volume or 0.0 for body in bodies))
        bodies = (*bodies, placed)
    elif record is not None and trial.verdict.shortfall < record:
        trial = trial._replace(shape=to_text(bodies[-1].shape))
    else:
        return trial
    return trial if record is None else trial._replace(boards=tuple(body.board.to_dict() for body in bodies))
