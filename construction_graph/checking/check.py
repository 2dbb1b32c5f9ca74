"""The worker's side: build a design once, compare it with the part, and run its script."""

from __future__ import annotations

import gc
import importlib
import pickle
import warnings
from collections.abc import Callable, Hashable
from contextlib import suppress
from functools import cache, lru_cache
from typing import Any, NamedTuple

import numpy as np
from OCP.BOPAlgo import BOPAlgo_Options
from OCP.BRepAdaptor import BRepAdaptor_Surface
from OCP.BRepBuilderAPI import BRepBuilderAPI_NurbsConvert
from OCP.GeomAbs import GeomAbs_Circle, GeomAbs_Line, GeomAbs_SurfaceOfExtrusion, GeomAbs_SurfaceOfRevolution
from OCP.TopoDS import TopoDS_Shape

import naming
from occbridge.boundary.part import Part
from occbridge.kernel.serving import begin
from occbridge.kernel.shapes import as_face, cells, from_text, to_text, trsf_of

from .. import model
from ..design.design import Design
from ..features.original import Original
from ..model.expressions import Values
from ..model.graph import Remedies, Tree
from ..targets.solids import tools_of
from .building.builder import Builder
from .building.ordering import build
from .comparison import Comparer, compare, unlike

_STRAYS_A_FACE = 20  # a wrong face has about so many stray points


# By its tree and its parameters, so that the origins of faces need no second replay.
last_built: dict[Hashable, tuple[naming.Body, ...]] = {}


class Verdict(NamedTuple):
    """What came of building a design. Faces are the part's own, and points are in its file's frame."""

    fault: str | None  # None where the design is the part
    missed: tuple[int, ...] = ()  # the faces that the solid lacks
    strays: np.ndarray = np.zeros((0, 3))  # points of either boundary that are off the other
    slivers: int = 0  # how many more faces it has than the part
    misfit: float = np.inf  # how far it is from the part as a whole; under 1 it is near
    tree: Tree = ()  # the booleans that could be applied, with the blends that could be made among them
    unmade: tuple[int, ...] = ()  # a maximal face of each network of blends that could not be made
    remedies: Remedies = Remedies()
    boards: tuple[dict[str, Any], ...] = ()  # the last is the placement's, where there is no fault
    shape: str = ""  # where there is a fault, what the operations leave, in the construction's frame
    is_of_script: bool = False  # the fault shows only in build123d
    is_cut_short: bool = False  # the time ran out before the last operation

    @property
    def shortfall(self) -> float:
        """How far from the part the solid is, in faces."""
        return len(self.missed) + len(self.strays) / _STRAYS_A_FACE

    @property
    def symptom(self) -> Hashable:
        """The same for two trials that fail alike."""
        return self.missed, bool(self.shortfall)


class Built(NamedTuple):
    """What a script is written from. The worker tells it before it compares, so that the script can start."""

    tree: Tree
    remedies: Remedies = Remedies()


def start() -> None:
    """Nothing: a worker that has run this has loaded the libraries."""


@cache
def has_build123d() -> bool:
    try:
        importlib.import_module("build123d")
    except ImportError:  # also beside a kernel that it was not built for
        return False
    gc.freeze()  # or each full collection would go through all that it has loaded
    return True


@lru_cache(maxsize=1)
def loaded(recovery: int, pickled: bytes) -> tuple[Builder, Comparer]:
    """What the checks of one recovery share. Its number keeps another's bodies out."""
    BOPAlgo_Options.SetParallelMode_s(True)  # as in build123d
    original: Original = pickle.loads(pickled)
    return Builder(original), Comparer(original.part, original.tolerance)


def check(
    original: tuple[int, bytes],
    design: Design,
    refused: frozenset[Hashable],
    as_variant: bool,
    is_careful: bool = False,
    is_late: Callable[[], bool] = bool,
) -> Verdict:
    """A variant needs no boards. A careful build leaves out or shrinks what would spoil the solid."""
    builder, comparer = loaded(*original)
    builder.refused, builder.is_careful, builder.is_late = refused, is_careful, is_late
    tree, bodies, unmade = build(builder, design)
    is_cut_short = is_late()
    unmerged = tuple(own.id for own, body in zip(tree, bodies) if body._step.is_unmerged)
    remedies = Remedies(unmerged=unmerged, has_crumbs=len(cells(bodies[-1].shape, 3)) > 1)
    if not (as_variant or unmade or remedies.has_crumbs) and {*design.booleans} <= {*tree}:
        begin(Built(tree, remedies))
    placed = naming.transform(bodies[-1], trsf_of(design.placement), id="placement")
    verdict = Verdict(*comparer.compare(placed.shape), tree, tuple(network.faces[0] for network in unmade))
    verdict = verdict._replace(is_cut_short=is_cut_short and bool(verdict.fault))
    if as_variant:
        return verdict
    last_built.clear()
    last_built[tree, tuple(design.numbers.used_by(tree).values.items())] = bodies
    boards = tuple(body.board.to_dict() for body in (*bodies, *[placed] * (not verdict.fault)))
    return verdict._replace(
        remedies=remedies, boards=boards, shape=to_text(bodies[-1].shape) if verdict.fault else ""
    )


def have_same_solids(one: model.Boolean, other: model.Boolean, values: Values, tolerance: float) -> bool:
    """Whether two operations add or cut the same solids, in any order."""
    first, second = (
        [Part(own) for solids in tools_of(way, values) for own in solids] for way in (one, other)
    )
    middles = np.array([part._middle for part in first])
    twins = [int(np.abs(middles - part._middle).sum(1).argmin()) for part in second]
    return len(set(twins)) == len(first) and not any(
        compare(first[twin], part.shape, tolerance).fault for twin, part in zip(twins, second)
    )


def script_fault(original: tuple[int, bytes], text: str, operations: int, built: str = "") -> str | None:
    """Whether a script makes the part; or, where it is incomplete, the solid that the replay has `built`."""
    if not has_build123d():
        return None
    begin(None, loaded(*original)[0].longest_call * operations, processor_time=True)
    names: dict[str, Any] = {}
    try:
        with warnings.catch_warnings(action="ignore"):
            exec(compile(text, "<script>", "exec"), names)
        shape = names["result"].wrapped
    except Exception as error:  # build123d passes the kernel's own exceptions on
        return f"the script fails in build123d: {error}"
    fault = unlike(from_text(built), shape) if built else loaded(*original)[1].compare(shape).fault
    if not (fault or _can_be_weighed(shape)):
        fault = "the kernel cannot convert the solid to NURBS, and so cannot weigh it"
    return fault and f"in build123d, {fault}"


def _can_be_weighed(shape: TopoDS_Shape) -> bool:
    """The kernel integrates a swept spline rightly only as NURBS, and a merged edge can bar those."""
    surfaces = (BRepAdaptor_Surface(as_face(face), False) for face in cells(shape, 2))
    swept = (
        own for own in surfaces if own.GetType() in (GeomAbs_SurfaceOfExtrusion, GeomAbs_SurfaceOfRevolution)
    )
    if all(own.BasisCurve().GetType() in (GeomAbs_Line, GeomAbs_Circle) for own in swept):
        return True
    with suppress(Exception):  # OCP's exceptions share no base class of their own
        return bool(BRepBuilderAPI_NurbsConvert(shape, True).IsDone())
    return False
