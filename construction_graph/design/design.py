"""A candidate's steps as operations that share one set of named dimensions."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass, field, replace

import numpy as np

from .. import model
from ..features.blends import Network
from ..model.construction import Numbers
from ..model.expressions import Expression, mapped, shortened
from ..primitives.shaped import Shaped
from ..primitives.steps import Step
from ..search.candidates import Candidate, Hollow
from ..search.trees.tree import StepTree
from .bolt_circles import on_bolt_circle
from .copying import from_first_occurrence, name_rows
from .dimensioning import Dimensioner
from .dimensions import Dimensions
from .nouns import id_of, in_order, standard_sizes
from .shaped.operations import wall_of
from .sketches.teeth import teeth_of
from .style import Style
from .tidying import factored, tidied

_SIZE_NAMES = {"fillet": "fillet_radius", "chamfer": "chamfer_size"}
_SAME_DECIMALS = 6  # to which the numbers of two equal steps agree


@dataclass(frozen=True, eq=False)
class Design:
    """The blends have no edges yet: those exist only once the booleans have been built."""

    name: str
    style: Style
    dimensions: Dimensions
    placement: np.ndarray
    booleans: tuple[model.Boolean, ...]
    blends: dict[Network, Expression]  # with the size of each
    early: tuple[Network, ...]  # the blends to be made as soon as their edges are there
    known: dict[Hashable, model.Boolean]  # also those of earlier designs, by their steps
    shell: tuple[Hollow, Expression] | None = None  # with its thickness; it has no openings yet
    smallest_radii: dict[Network, Expression] = field(default_factory=dict)  # of the fillets that vary
    swept: tuple[Network, ...] = ()  # the fillets to be made as solids of their own, as those that vary must

    @property
    def numbers(self) -> Numbers:
        solver = self.dimensions.solver
        lengths = (
            name
            for name, value in solver.parameters.items()
            if name not in solver.angles and type(value) is float
        )
        inches = tuple(name for name in lengths if solver.rounding.is_in_inches(solver.parameters[name]))
        formulas = {name: factored(formula) for name, formula in solver.formulas.items()}
        return Numbers(in_order(solver.parameters), formulas, standard_sizes(solver.parameters), inches)


def dimension(candidate: Candidate, style: Style, earlier: Design | None = None) -> Design:
    """With an `earlier` design of the same part, the new one shares its dimensions and operations."""
    original, steps = candidate.tree.original, candidate.tree.steps
    if earlier:
        dimensions = earlier.dimensions.copy()
    else:
        dimensions = Dimensions(original, style.rounding(original), style.is_plain, _added(candidate.tree))
    known, keys = dict(earlier.known if earlier else {}), [*map(_key, steps)]
    ids, new = [boolean.id for boolean in known.values()], dict[Hashable, tuple[str, Step]]()
    for step, key in zip(steps, keys):
        if key not in known and key not in new:
            ids.append(id_of(step, original, ids, is_first=step is steps[0]))
            new[key] = ids[-1], on_bolt_circle(from_first_occurrence(step), dimensions)
    name_rows(dimensions, new.values())
    dimensioner = Dimensioner(dimensions, style, candidate.tree)
    drawn = {key: dimensioner.boolean(step, name) for key, (name, step) in new.items()}
    blends = {own: dimensions.size(_SIZE_NAMES[own.kind], own.size, own.kind) for own in candidate.networks}
    radii = {own: own.smallest_radius for own in candidate.networks}
    smallest = {
        own: dimensions.size("fillet_least_radius", size, "fillet") for own, size in radii.items() if size
    }
    shell = candidate.hollow and (candidate.hollow, wall_of(candidate.hollow.shell, dimensions))
    dimensions.solve()
    known |= {key: _solved(boolean, dimensions) for key, boolean in drawn.items()}
    placement = np.round(original.frame, dimensions.decimals + 3) + 0.0
    placement[:, 3] = [dimensions.number(value) for value in original.frame[:, 3].tolist()]
    booleans = tuple(known[key] for key in keys)
    design = Design(
        original.part.name, style, dimensions, placement, booleans, blends, candidate.early, known, shell
    )
    return replace(design, smallest_radii=smallest, swept=tuple(smallest))


def _added(tree: StepTree) -> np.ndarray:
    """The box around a part and its square additions; that of an oblique one would be far too large."""
    adding = (own for own in tree.steps if own.adds and not isinstance(own.primitives[0], Shaped))
    boxes = [own.boxes for own in adding if np.abs(own.primitives[0].sweep.frame[:, 2]).max() == 1]
    corners = np.vstack([tree.original.low, tree.original.high, *(own.reshape(-1, 3) for own in boxes)])
    return np.array([corners.min(0), corners.max(0)])


def _solved(boolean: model.Boolean, dimensions: Dimensions) -> model.Boolean:
    tidy = tidied(mapped(boolean, dimensions.solver.solved))
    return mapped(tidy, lambda expression: factored(shortened(expression, dimensions.sizes)))


def redrawn(design: Design, operation: model.Boolean, step: Step, style: Style, tree: StepTree) -> Design:
    """A design of one operation alone, under its old id, from another step or in another style."""
    dimensions = design.dimensions.copy()
    boolean = Dimensioner(dimensions, style, tree).boolean(step, operation.id)
    dimensions.solve()
    return replace(design, dimensions=dimensions, booleans=(_solved(boolean, dimensions),))


def has_gaps(step: Step, tolerance: float) -> bool:
    """Whether teeth in a step's outlines could be drawn as the gaps between them."""
    loops = (loop for primitive in step.primitives for loop in primitive.loops)
    ways = ((teeth_of(loop, True, tolerance), teeth_of(loop, False, tolerance)) for loop in loops)
    return any(added and cut and added.adds != cut.adds for added, cut in ways)


def _key(step: Step) -> Hashable:
    """The same for two steps that add or cut the same solids in the same way."""
    first, segments = (
        step.primitives[0],
        [own for each in step.primitives for loop in each.loops for own in loop],
    )
    corners = np.unique(np.round([segment.first for segment in segments], _SAME_DECIMALS), axis=0)
    extent = first.start, first.end, first.polygon.area, *first.further_numbers
    numbers = np.concatenate([first.sweep.frame.ravel(), extent, corners.ravel(), step.boxes.ravel()])
    kinds = type(first), first.sweep.turns, *map(type, step.repeats)
    return step.adds, kinds, (np.round(numbers, _SAME_DECIMALS) + 0.0).tobytes()
