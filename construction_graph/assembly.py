"""Put several constructions of one part together in one graph."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from .blends.fitting import Drafting
from .blends.recognition import Network
from .drafting.dimensions import Dimensions, Ruler
from .drafting.features import Drafter
from .drafting.style import Style
from .drafting.teeth import teeth_of
from .graph import ConstructionGraph, Node, Tree, is_acyclic
from .program import model
from .search.steplist import StepList
from .search.steps import Step
from .search.target import Target
from .storage import names_in

_SIZE_NAMES = {"fillet": "fillet_radius", "chamfer": "chamfer_size"}


class _Shape(NamedTuple):
    """What a tree has built so far."""

    volume: float
    inside: np.ndarray  # by witness
    history: frozenset[model.Operation]
    is_blended: bool  # a blend names its edges by their history, so only trees with that history can share it

    def is_same(self, other: _Shape) -> bool:
        if self.is_blended or other.is_blended:
            return self.history == other.history
        shared = min(len(self.inside), len(other.inside))
        same_volume = abs(self.volume - other.volume) <= 1e-7 * self.volume
        return same_volume and np.array_equal(self.inside[:shared], other.inside[:shared])


class Assembly:
    """Trees that share their dimensions and, where they agree, their operations."""

    def __init__(self, target: Target, style: Style) -> None:
        self._target, self.style = target, style
        dimensions = Dimensions(target.noise if style.rounded else target.precision, style.decimals)
        self._drafter = Drafter(dimensions, lambda points: not target.mesh.sides(points)[0].any())
        self._features: dict[Hashable, model.Feature] = {}
        self._steps: dict[model.Operation, Step] = {}
        self._shapes: list[_Shape] = []
        self._nodes: list[Node] = []

    def draft(self, steps: Sequence[Step], style: Style | None = None) -> list[model.Feature]:
        """The features for some steps; in another style, only those with teeth are drawn again."""
        style, features = style or self.style, []
        for index, step in enumerate(steps):
            loops = [loop for primitive in step.primitives for loop in primitive.loops]
            toothed = style.teeth and [
                teeth_of(loop, style.teeth == "add", self._drafter.dimensions.tolerance) for loop in loops
            ]
            key = _key(step), tuple(teeth.adds for teeth in toothed or () if teeth)
            if key not in self._features:
                self._features[key] = self._drafter.feature(step, index == 0, style)
            features.append(self._features[key])
            self._steps[features[-1]] = step
        return features

    def draft_blends(self, networks: Sequence[Network], early: tuple[Network, ...]) -> Drafting:
        dimensions = self._drafter.dimensions
        rulers = [dimensions.ruler(axis) for axis in np.eye(3)]
        sizes = {
            network: dimensions.size(_SIZE_NAMES[network.kind], network.size, network.kind)
            for network in networks
        }

        def point(at: np.ndarray, along: np.ndarray) -> model.Point3:
            x, y, z = map(Ruler.nearly, rulers, at.tolist(), (np.abs(along) > 1 - 1e-9).tolist())
            return x, y, z

        return Drafting(sizes, point, dimensions.values, early)

    def add(self, steps: StepList, tree: Tree, volumes: Sequence[float]) -> None:
        """Join a tree to the graph wherever it passes through a shape that another tree does."""
        steps = StepList(steps.space, (self._steps[own] for own in tree if isinstance(own, model.Feature)))
        done = np.cumsum([isinstance(operation, model.Feature) for operation in tree])
        breaks = set(_node_ends(steps))
        ends = [
            index
            for index in range(1, len(tree))
            if done[index - 1] in breaks
            or not isinstance(tree[index - 1], model.Feature)
            or done[index] == done[index - 1]
        ]
        is_blended, earlier = any(isinstance(own, model.Blend) for own in tree), list(self._shapes)
        passed = [
            _Shape(
                volumes[end - 1], steps.solid(steps.steps[: done[end - 1]]), frozenset(tree[:end]), is_blended
            )
            for end in ends
        ]
        inner = [self._number(shape, earlier) for shape in passed]
        shapes, known = (
            [0, *inner, 1],
            {(node.before, node.after, frozenset(node.operations)) for node in self._nodes},
        )
        nodes = [
            Node(tree[start:end], shapes[index], shapes[index + 1])
            for index, (start, end) in enumerate(pairwise([0, *ends, len(tree)]))
        ]
        nodes = [node for node in nodes if (node.before, node.after, frozenset(node.operations)) not in known]
        if not self._nodes or is_acyclic([(node.before, node.after) for node in self._nodes + nodes]):
            self._nodes += nodes

    def graph(self, *, whole: bool = False) -> ConstructionGraph:
        """The trees added so far; with `whole`, also the dimensions of those that are only drafted."""
        dimensions, frame = self._drafter.dimensions, self._target.frame
        placement = np.round(frame, dimensions.decimals + 3) + 0.0
        placement[:, 3] = [dimensions.number(value) for value in frame[:, 3].tolist()]
        used = set(names_in(self._nodes)) if not whole else dimensions.values
        values = {name: value for name, value in dimensions.values.items() if name in used}
        return ConstructionGraph(self._target.analysis.part.name, values, tuple(self._nodes), placement)

    def _number(self, shape: _Shape, earlier: list[_Shape]) -> int:
        """Shapes 0 and 1 are the empty one and the part."""
        for number, other in enumerate(earlier, 2):
            if shape.is_same(other):
                return number
        self._shapes.append(shape)
        return len(self._shapes) + 1


def _node_ends(steps: StepList) -> list[int]:
    """Where a run of commuting steps ends. The base body and each repetition stand alone."""
    ends, start = [], 0
    for index, step in enumerate(steps.steps[1:], 1):
        run = steps.steps[start:index]
        if (
            index == 1
            or step.repeats
            or run[-1].repeats
            or not all(steps.commute(step, other) for other in run)
        ):
            ends.append(start := index)
    return ends


def _key(step: Step) -> Hashable:
    """The same for two steps that add or cut the same solids in the same way."""
    corners = [segment.first for primitive in step.primitives for loop in primitive.loops for segment in loop]
    first = step.primitives[0]
    numbers = np.concatenate(
        [
            first.sweep.frame.ravel(),
            [first.start, first.end, first.polygon.area],
            np.sort(np.ravel(corners)),
            step.boxes.ravel(),
        ]
    )
    return (
        step.adds,
        first.sweep.turns,
        tuple(map(type, step.repeats)),
        (np.round(numbers, 6) + 0.0).tobytes(),
    )
