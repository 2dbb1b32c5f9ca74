"""Put several constructions of one part together in one graph."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from .checking.blending import Drafting
from .design.dimensioning import Dimensioner
from .design.dimensions import Dimensions, Ordinates
from .design.style import Style
from .design.teeth import teeth_of
from .features.blends import Network
from .features.original import Original
from .graph import ConstructionGraph
from .model import operations as model
from .model.graph import Node, Tree, is_acyclic
from .model.storage import names_in
from .primitives.steps import Step
from .search.tree import StepTree

_SIZE_NAMES = {"fillet": "fillet_radius", "chamfer": "chamfer_size"}


class _Shape(NamedTuple):
    """What a tree has built so far."""

    volume: float
    inside: np.ndarray  # by sample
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

    def __init__(self, original: Original, style: Style) -> None:
        self._original, self.style = original, style
        dimensions = Dimensions(original.noise if style.rounded else original.precision, style.decimals)
        self._drafter = Dimensioner(dimensions, lambda points: not original.mesh.sides(points)[0].any())
        self._features: dict[Hashable, model.Boolean] = {}
        self._steps: dict[model.Operation, Step] = {}
        self._shapes: list[_Shape] = []
        self._nodes: list[Node] = []

    def draft(self, steps: Sequence[Step], style: Style | None = None) -> list[model.Boolean]:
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
        ordinates = [dimensions.ordinate(axis) for axis in np.eye(3)]
        sizes = {
            network: dimensions.size(_SIZE_NAMES[network.kind], network.size, network.kind)
            for network in networks
        }

        def point(at: np.ndarray, along: np.ndarray) -> model.Point3:
            x, y, z = map(Ordinates.nearly, ordinates, at.tolist(), (np.abs(along) > 1 - 1e-9).tolist())
            return x, y, z

        return Drafting(sizes, point, dimensions.values, early)

    def add(self, steps: StepTree, tree: Tree, volumes: Sequence[float]) -> None:
        """Join a tree to the graph wherever it passes through a shape that another tree does."""
        steps = StepTree(steps.space, (self._steps[own] for own in tree if isinstance(own, model.Boolean)))
        done = np.cumsum([isinstance(operation, model.Boolean) for operation in tree])
        breaks = set(_node_ends(steps))
        ends = [
            index
            for index in range(1, len(tree))
            if done[index - 1] in breaks
            or not isinstance(tree[index - 1], model.Boolean)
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
        dimensions, frame = self._drafter.dimensions, self._original.frame
        placement = np.round(frame, dimensions.decimals + 3) + 0.0
        placement[:, 3] = [dimensions.number(value) for value in frame[:, 3].tolist()]
        used = set(names_in(self._nodes)) if not whole else dimensions.values
        values = {name: value for name, value in dimensions.values.items() if name in used}
        return ConstructionGraph(self._original.analysis.part.name, values, tuple(self._nodes), placement)

    def _number(self, shape: _Shape, earlier: list[_Shape]) -> int:
        """Shapes 0 and 1 are the empty one and the part."""
        for number, other in enumerate(earlier, 2):
            if shape.is_same(other):
                return number
        self._shapes.append(shape)
        return len(self._shapes) + 1


def _node_ends(steps: StepTree) -> list[int]:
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
