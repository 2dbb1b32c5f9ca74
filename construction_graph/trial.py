"""Build a construction for real, and judge it. This is kernel work, to be run in isolation."""

from __future__ import annotations

import importlib.util
from functools import cache
from typing import Any, NamedTuple

import naming
from occbridge.kernel import trsf_of
from occbridge.part import Part

from .comparison import Verdict, compare
from .graph import ConstructionGraph, Tree


class Trial(NamedTuple):
    verdict: Verdict
    boards: tuple[dict[str, Any], ...] = ()
    volumes: tuple[float, ...] = ()  # after each operation


@cache
def can_run_scripts() -> bool:
    """Whether build123d is there. It loads slowly, so it is loaded once, before any child is forked."""
    if importlib.util.find_spec("build123d") is None:
        return False
    try:
        importlib.import_module("build123d")
    except ImportError:  # as beside a kernel that it was not built for
        return False
    return True


def try_tree(
    part: Part, tolerance: float, graph: ConstructionGraph, tree: Tree, *, as_default: bool
) -> Trial:
    """Replay a tree and compare. The default one keeps its boards, and its script must match too."""
    history = graph.history(tree)
    body = naming.transform(history[-1], trsf_of(graph.placement), id="placement")
    verdict = compare(part, body.shape, tolerance)
    if as_default and verdict.fault is None and can_run_scripts():
        names: dict[str, Any] = {}
        exec(compile(graph.script(tree), "<script>", "exec"), names)
        if fault := compare(part, names["result"].wrapped, tolerance).fault:
            verdict = verdict._replace(fault=f"in build123d, {fault}")
    boards = tuple(step.board.to_dict() for step in [*history, body]) if as_default else ()
    return Trial(verdict, boards, tuple(Part(step.shape).volume or 0.0 for step in history))
