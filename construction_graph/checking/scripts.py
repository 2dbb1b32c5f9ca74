"""Run a script in build123d, whose booleans are not the replay's, and find the remedies that it needs."""

from __future__ import annotations

import importlib.util
import warnings
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache
from typing import Any

from OCP.BRepBuilderAPI import BRepBuilderAPI_Copy
from OCP.ShapeUpgrade import ShapeUpgrade_UnifySameDomain

import naming
from occbridge.kernel.shapes import cells

from ..features.original import Original
from ..graph import ConstructionGraph, Tree
from ..model import operations as model
from ..targets.helpers import Remedies
from .comparison import compare, measures_alike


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


def rehearsed(
    original: Original, graph: ConstructionGraph, tree: Tree, bodies: Sequence[naming.Body]
) -> tuple[Remedies, str | None]:
    """The first remedies with which a tree's script builds the part, or else its fault."""
    first = Remedies(short_curves=not measures_alike(original.analysis.part, bodies[-1].shape))
    faults: dict[str, str | None] = {}
    for remedies in _remedies(first, tree, bodies):
        if (script := replace(graph, remedies=remedies).script(tree)) not in faults:
            faults[script] = _script_fault(original, script)
            if faults[script] is None:
                return remedies, None
    return first, next(iter(faults.values()))


def _remedies(remedies: Remedies, tree: Tree, bodies: Sequence[naming.Body]) -> Iterator[Remedies]:
    yield remedies
    features = [(own.id, body) for own, body in zip(tree, bodies) if isinstance(own, model.Boolean)]
    unmerged = tuple(id for id, body in features[1:] if _has_refused_merge(body))
    yield replace(remedies, unmerged=unmerged)
    yield replace(remedies, unmerged=unmerged, plain_fuse=True)


def _has_refused_merge(body: naming.Body) -> bool:
    """Whether the kernel would merge faces that the replay, finding the result unsound, left apart."""
    unifier = ShapeUpgrade_UnifySameDomain(BRepBuilderAPI_Copy(body.shape).Shape(), True, True, True)
    with suppress(Exception):  # OCP's exceptions share no base class of their own
        unifier.Build()
    return len(cells(unifier.Shape(), 2)) < len(cells(body.shape, 2))


def _script_fault(original: Original, script: str) -> str | None:
    names: dict[str, Any] = {}
    try:
        with warnings.catch_warnings(action="ignore"):
            exec(compile(script, "<script>", "exec"), names)
        shape = names["result"].wrapped
    except Exception as error:  # build123d passes the kernel's own exceptions on
        return f"the script fails in build123d: {error}"
    fault = compare(original.analysis.part, shape, original.tolerance).fault
    if not fault and not measures_alike(original.analysis.part, shape):
        fault = "the kernel measures another volume under its splines"
    return fault and f"in build123d, {fault}"
