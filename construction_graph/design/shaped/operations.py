"""The operation of each kind of shaped solid, and the wall of a shell."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from occbridge.boundary.surfaces import Kind

from ... import model
from ...features.solids.flanges import Flange
from ...features.solids.flares import Flare
from ...features.solids.letters import Letters
from ...features.solids.lofts import Loft
from ...features.sweeps.bars import Bar
from ...features.sweeps.coils import Coil
from ...features.sweeps.screws import Screw
from ...features.sweeps.tubes import Tube
from ...features.walls import Shell
from ...model.expressions import Expression
from ...primitives.primitive import Primitive
from ...primitives.shaped import Roughing
from ...primitives.steps import Step
from ..copying import Copier
from ..dimensions import Dimensions
from .drawing import Drawing, Placed
from .outlines import placed_letters, placed_loft, placed_roughing
from .sheets import placed_flange, placed_flare
from .sweeps import placed_bar, placed_coil, placed_screw, placed_tube

_PLACED: dict[type[Primitive], Callable[..., Placed]] = {
    Bar: placed_bar,
    Coil: placed_coil,
    Flange: placed_flange,
    Flare: placed_flare,
    Letters: placed_letters,
    Loft: placed_loft,
    Roughing: placed_roughing,
    Screw: placed_screw,
    Tube: placed_tube,
}


def shaped(
    step: Step, name: str, dimensions: Dimensions, boolean: Callable[[Step, str], model.Boolean]
) -> model.Boolean:
    """The operation of a step whose primitive is `Shaped`. `boolean` gives that of any other step."""
    drawing = Drawing(
        name, step.adds, dimensions, lambda primitive, noun: boolean(Step(step.adds, (primitive,)), noun)
    )
    dimensions.owner, copier = name, Copier(dimensions, name)
    solid, places = _PLACED[type(step.primitives[0])](step.primitives[0], drawing)
    copies = tuple(map(copier.copies, step.repeats))
    return model.Boolean(name, "add" if step.adds else "cut", solid, places, copies)


def wall_of(shell: Shell, dimensions: Dimensions) -> Expression:
    """A shell's thickness. Whatever stands on a flat inner face then follows it."""
    original, dimensions.owner = dimensions.original, "shell"
    thickness = dimensions.size("wall_thickness", shell.thickness, "wall")
    for face in np.flatnonzero(shell.inner & (np.abs(original.surfaces.axis).max(1) == 1)).tolist():
        if original.surfaces.kind[face] == Kind.PLANE:
            normal, points = original.surfaces.axis[face], original.points[face]
            levels, inner = dimensions.along(normal), float(original.surfaces.origin[face] @ normal)
            if levels.has_face(inner - shell.thickness):
                outer = levels.mark(inner - shell.thickness, "face", points)
                levels.mark(inner, "face", points, outer + thickness)
    return thickness
