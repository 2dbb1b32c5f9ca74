"""A rule from one example: the mapping, the folding, then the positions."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from occbridge.kernel.arrays import cross, dot, norm

from ...gmap.map import GMap
from ...gmap.orbits import DART
from ..errors import InferenceError, RuleError
from ..model.rule import Rule
from ..model.scheme import Scheme
from ..rewriting.application import apply
from ..rewriting.barycentres import Barycentres
from .folding import Folding, fold_from, free_inner_walls
from .mapping import MappingSearch
from .patches import edited_darts, extracted, for_one_cell
from .positions import Fitter

_MOST_FITS = 48  # a symmetric example folds in many ways, and the nearest ones come first
_SINGLE_PRECISION = 2e-7
_COARSEST = 2e-3  # of an edge; rounder coordinates are taken as exact
_ENOUGH_NUMBERS = 3000  # to tell how a file is rounded
_FOLDS = "the topology folds into a rule"
_WHOLE_MESHES = "the edit also changes its neighbours' edges, so the rule applies to whole meshes only"


class Inference(NamedTuple):
    """A rule, the most by which it misses a coordinate of the example, and what the example left open."""

    rule: Rule
    deviation: float | None
    notes: tuple[str, ...]


def infer(
    before: GMap, after: GMap, *, name: str = "rule", positions: bool = True, tolerance: float | None = None
) -> Inference:
    """The rule that turns one mesh into the other, everywhere or at some faces. Numberings may differ.

    Without `positions`, only the topology is inferred. The default `tolerance` is the rounding that the
    coordinates show. `InferenceError` says which of the two could not be explained.
    """
    if tolerance is not None and not 0 < tolerance < math.inf:
        raise ValueError(f"the tolerance must be a positive number, not {tolerance}")
    dimension = max(before.dimension, after.dimension)
    if dimension < 2:
        raise InferenceError("an example needs faces; `fold_rules` takes maps of any dimension")
    before, after = (extracted(gmap, gmap.darts) for gmap in (before, after))
    for gmap in (before, after):
        gmap._raise_to(dimension)
    if not len(before) or not len(after):
        raise InferenceError("a mesh of the example is empty")
    tolerances = [tolerance] if tolerance else _tolerances(before, after)
    try:
        return _everywhere(before, after, name, positions, tolerances)
    except InferenceError:
        old, new = edited_darts(before, after, max(tolerances))
        if not 0 < len(old) < len(before) or not len(new):
            raise
    inference = _everywhere(extracted(before, old), extracted(after, new), name, positions, tolerances)
    if (rule := for_one_cell(inference.rule)) is None:
        return inference._replace(notes=(*inference.notes, _WHOLE_MESHES))
    if positions:  # the edited cells were taken alone, and the rule must hold among their neighbours too
        apply(rule, before, old)
        misses, _ = cKDTree(before.positions[before.darts]).query(after.positions.values, p=np.inf)
        if misses.max() > 2 * max(tolerances):
            raise InferenceError(f"{_FOLDS}, but its positions do not follow from the edit")
    return inference._replace(rule=rule)


def _everywhere(before: GMap, after: GMap, name: str, positions: bool, tolerances: list[float]) -> Inference:
    if len(after) % len(before):
        growth = f"{len(before)} darts into {len(after)}, which is no multiple"
        raise InferenceError(f"no rule that treats every dart alike turns {growth}")
    fitters = [Fitter(before, after, tolerance) for tolerance in tolerances]
    unfit: list[InferenceError] = []
    for rule, folding in _rules(before, after, name):
        if not positions:
            return Inference(rule, None, ())
        for fitter in fitters:
            try:
                fit = fitter.fit(folding)
            except InferenceError as error:
                unfit.append(error)
                continue
            rule = replace(rule, positions=fit.positions, closed=fit.closed)
            return Inference(rule, fit.deviation, fit.notes)
        if len(unfit) >= _MOST_FITS:
            break
    raise InferenceError(f"{_FOLDS}, but {unfit[0]}")


def _rules(before: GMap, after: GMap, name: str) -> Iterator[tuple[Rule, Folding]]:
    """The valid rules, the likeliest first. Raises if there is none."""
    orbit, search = tuple(range(before.dimension + 1)), MappingSearch(before, after)
    left = Scheme({"n0": orbit})

    def folded(images: np.ndarray) -> Folding:
        folding = fold_from(after.alpha, orbit, before.alpha, images, after._place)
        return folding._replace(scheme=free_inner_walls(folding, orbit, before, after, before.darts))

    sources: list[np.ndarray] = []  # for each folding so far, the old dart that each new one copies
    reason, found = "no darts of the second mesh repeat the links of the first", False
    for mapping in search.mappings(lambda dart, image: any(source[image] == dart for source in sources)):
        try:
            folding = folded(mapping)
            if len(folding.darts) * len(before) < len(after):
                raise InferenceError("the second mesh has pieces that no piece of the first leads to")
            sources.append(np.empty(len(after), DART))
            sources[-1][np.stack(list(folding.darts.values()))] = before.darts
            kept = folding.darts[_preserved(folding, before, after)]
            folding = folded(kept)
            rule = Rule(before.dimension, left, folding.scheme, name=name, flips=_flips(before, after, kept))
        except (InferenceError, RuleError) as error:
            reason = str(error)
            continue
        found = True
        yield rule, folding
        search.limit_effort()
    if not found:
        raise InferenceError(f"found no rule that turns the first mesh into the second: {reason}")


def _preserved(folding: Folding, before: GMap, after: GMap) -> str:
    """The node that best stands for the old darts: most of its cells lie within their old selves."""
    scores = {node: np.zeros(2, int) for node in folding.darts}
    for i in range(before.dimension + 1):
        for part in folding.scheme._parts(before._type(i)):
            for node in part.nodes:
                scores[node] += (i not in part.positions, part.positions == before._type(i))
    old = before.positions[before.darts]
    return min(scores, key=lambda n: (*-scores[n], norm(after.positions[folding.darts[n]] - old).sum()))


def _flips(before: GMap, after: GMap, images: np.ndarray) -> bool:
    """Whether the preserved darts run against their old winding."""
    reversed_ = before._forward != after._forward[images]
    if reversed_.all() or not reversed_.any():
        return bool(reversed_[0])

    def normals(gmap: GMap, darts: np.ndarray) -> np.ndarray:
        vertex, edge, face = (Barycentres(gmap, 2).at(path, darts) for path in ((), (0,), ((0, 1),)))
        return cross(edge - vertex, face - vertex)

    # The files wind their faces every which way, so only the shape can tell.
    return bool(dot(normals(before, before.darts), normals(after, images)).sum() < 0)


def _tolerances(before: GMap, after: GMap) -> list[float]:
    """How far a right formula may miss: by the rounding of the result, or else by that of its input too."""
    edge = float(np.median(norm(after.positions[after.alpha[0]] - after.positions[after.darts])))
    single = _SINGLE_PRECISION * np.abs(after.positions.values).max()  # which no digits betray
    own = max(single, _rounding(after, range(9)))
    # Fewer than three digits in the input are exact numbers, typed in.
    both = max(own, _rounding(before, range(3, 9)) * (not _rounding(before, range(3))))
    return sorted({2 * max(min(step, _COARSEST * edge), 1e-300) for step in (own, both)})


def _rounding(gmap: GMap, digits: range) -> float:
    """The step that all coordinates are rounded to, in so many decimals or significant digits; or 0."""
    numbers = np.abs(gmap.positions.values).ravel()
    numbers = numbers[numbers > 1e-12 * numbers.max()][:_ENOUGH_NUMBERS]
    steps = [
        units.max(initial=0) / 10**count
        for units in (np.ones(len(numbers)), 10 ** np.floor(np.log10(numbers)))
        for count in digits
        if np.allclose(scaled := numbers / units * 10**count, np.rint(scaled), rtol=0, atol=1e-4)
    ]
    return float(max(steps, default=0))
