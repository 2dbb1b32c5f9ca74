"""A construction in plain numbers that is worth a trial, and what can be made of it with blends."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from occbridge.boundary.surfaces import Kind
from occbridge.kernel.motions import move

from ..features.blends import Network
from ..features.frame import PARALLEL
from ..features.sweeps.screws import Screw
from ..features.walls import Shell
from ..primitives.curves import Line
from ..primitives.steps import OPERATION_COST, Step
from .peeling import Strategy
from .refining import Blocks
from .trees.tree import StepTree, cost

_NETWORK_COST = 0.5  # for naming the edges of one more network in a blend operation
_MANY_TORI = 40
_BLAMING_SHARE = 0.2  # of the stray points: so many around a network put the blame on it


class Hollow(NamedTuple):
    """A shell among a candidate's steps."""

    shell: Shell
    after: int  # how many steps come before it
    networks: tuple[Network, ...]  # the blends that come before it, and so are in the hollow too


@dataclass(frozen=True, eq=False)
class Candidate:
    tree: StepTree
    networks: tuple[Network, ...]  # of blends, to be made after the steps
    unexplained: np.ndarray  # by maximal face
    early: tuple[Network, ...] = ()  # the networks that come before the steps which cut them short
    hollow: Hollow | None = None

    @cached_property
    def key(self) -> tuple[float, ...]:
        """The same for two searches that found the same steps."""
        steps = (round(step.cost + step.primitives[0].volume, 6) for step in self.tree.steps)
        return len(self.networks), *steps

    @cached_property
    def length(self) -> float:
        """Of its description: the one measure by which constructions are chosen."""
        sizes = {(network.kind, round(network.size, 4)) for network in self.networks}
        blends = OPERATION_COST * len(sizes) + _NETWORK_COST * len(self.networks)
        return (
            cost(self.tree.steps) + self.tree.atypical_faces() + blends + OPERATION_COST * bool(self.hollow)
        )

    @property
    def is_slow_to_build(self) -> bool:
        """A thread takes the kernel seconds, and so do many tori."""
        turned = (own for step in self.tree.steps for own in step.copies if own.sweep.turns)
        tori = sum(not isinstance(segment.curve, Line) for own in turned for segment in own.loops[0])
        return tori > _MANY_TORI or any(isinstance(step.primitives[0], Screw) for step in self.tree.steps)

    def blamed_networks(
        self, missed: Sequence[int], strays: np.ndarray, unmade: Sequence[int]
    ) -> list[Network]:
        """The blends that the kernel could not make, or made in another way than the part has them."""
        original = self.tree.original
        strays = move(original.into_frame, strays)
        wrong = {*unmade, *original.boundary.face_of[list(missed)].tolist()}
        blamed = [network for network in self.networks if wrong & set(network.faces)]
        for network in () if blamed else self.networks:
            beside = wrong.intersection(original.boundary.outline(np.array(network.faces))[2].tolist())
            room = network.size / 2
            low, high = original.low[network.faces] - room, original.high[network.faces] + room
            near = ((strays[:, None] > low) & (strays[:, None] < high)).all(2).any(1)
            if near.any() and (beside or near.mean() > _BLAMING_SHARE):
                blamed.append(network)
        return blamed


class Origin(NamedTuple):
    """How a candidate was found, so that its search can go on."""

    strategy: Strategy
    found: Blocks
    repairs: int = 0
    passes: bool | None = None  # the test on fresh samples, once it has been made


def with_simple_blends(candidate: Candidate, simple: Sequence[Network]) -> Candidate | None:
    """Each step that only shaves or fills an edge as a fillet or a chamfer; None if there is no such step."""
    network_of, tree = {network.faces[0]: network for network in simple}, candidate.tree
    slivers = {
        step: [network_of[face] for face in faces]
        for step, faces in zip(tree.steps[1:], map(np.ndarray.tolist, tree.faces_made()[1:]))
        if faces
        and all(face in network_of and network_of[face].blends[0].is_convex != step.adds for face in faces)
    }
    if not slivers:
        return None
    networks = dict.fromkeys([*candidate.networks, *(network for own in slivers.values() for network in own)])
    sharp = tree.with_steps(step for step in tree.steps if step not in slivers)
    return replace(candidate, tree=sharp, networks=tuple(networks))


def with_early_blends(candidate: Candidate, networks: Sequence[Network]) -> Candidate | None:
    """Some networks before the steps that end them; None if no step does."""
    blends, tree = [blend for network in networks for blend in network.blends], candidate.tree
    ends = [face for blend in blends for face in blend.ends]
    supports = [face for blend in blends for face in blend.supports]
    ending = [
        step
        for step, faces in zip(tree.steps, tree.faces_made())
        if np.isin(faces, ends).any() and not np.isin(faces, supports).any()
    ]
    if candidate.early or not ending:
        return None
    order = sorted(tree.steps, key=lambda step: step in ending)
    tree = tree.with_steps(order if tree.holds(order) else tree.steps)
    for step in ending:
        tree.lengthen(step, max(network.size for network in networks))
    return replace(candidate, tree=tree, early=tuple(networks))


def with_steps_through(candidate: Candidate, networks: Sequence[Network]) -> Candidate:
    """An extrusion that ends on no face, under some blends, runs on: it may stop just short of them."""
    tree, original = candidate.tree.with_steps(candidate.tree.steps), candidate.tree.original
    planes = original.surfaces[original.surfaces.kind == Kind.PLANE]
    for step in candidate.tree.steps:
        first = step.primitives[0]
        origin, axis = first.sweep.frame[:, 3], first.sweep.frame[:, 2]
        levels = ((planes.origin - origin) @ axis)[np.abs(planes.axis @ axis) > 1 - PARALLEL]
        free = [end for end in (first.start, first.end) if (np.abs(levels - end) > original.tolerance).all()]
        for network in (own for own in networks if own.blends[0].is_convex == step.adds):
            heights = (np.vstack([original.points[face] for face in network.faces]) - origin) @ axis
            if any(
                heights.min() - original.deflection < end < heights.max() + original.deflection
                for end in free
            ):
                tree.lengthen(step, network.size / 2)
                break
    return candidate if tree.steps == candidate.tree.steps else replace(candidate, tree=tree)


def with_shell(candidate: Candidate, shell: Shell) -> Candidate | None:
    """A shell in the place of the cuts and blends that make its inner faces; None if additions do."""
    tree, outer, cavity, rest = candidate.tree, list[Step](), list[Step](), list[Step]()
    for step, faces in zip(tree.steps, tree.faces_made()):
        if shell.inner[faces].any():
            cavity.append(step)
        else:
            (outer if shell.outer[faces].any() or step is tree.steps[0] else rest).append(step)
    if not cavity or any(step.adds for step in cavity) or not tree.holds([*outer, *cavity, *rest]):
        return None
    networks = tuple(own for own in candidate.networks if not shell.inner[own.faces].any())
    hollow = Hollow(shell, len(outer), tuple(own for own in networks if shell.mirrored[own.faces].any()))
    return replace(candidate, tree=tree.with_steps([*outer, *rest]), networks=networks, hollow=hollow)
