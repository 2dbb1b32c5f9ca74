"""Hollow a body out, as the part's shell has it."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

import naming
from occbridge.boundary.part import Part
from occbridge.boundary.proximity import Proximity
from occbridge.boundary.surfaces import Kind

from ... import model
from ...design.design import Design
from ...model.expressions import Expression
from .builder import Builder


def hollowed(builder: Builder, design: Design, body: naming.Body) -> tuple[model.Shell, naming.Body] | None:
    assert design.shell
    hollow, thickness = design.shell
    shell = model.Shell("shell", thickness, tuple(_openings(design, body, hollow.shell.outer)))
    result = builder.applied(body, shell, design.dimensions.values) if shell.openings else None
    return None if result is None else (shell, result)


def _openings(design: Design, body: naming.Body, outer: np.ndarray) -> Iterator[model.Opening]:
    """The flat faces that have no wall behind them."""
    dimensions, solid = design.dimensions, Part(body.shape)
    original, surfaces = dimensions.original, solid._surfaces
    walls = original.surfaces[outer & (original.surfaces.kind == Kind.PLANE)]
    for face in np.flatnonzero(surfaces.kind == Kind.PLANE).tolist():
        middle = solid._measures.centroid[face]
        is_wall = (np.abs(walls.distance(middle)) < original.tolerance) & (
            walls.axis @ surfaces.axis[face] > 0.99
        )
        if not is_wall.any():
            alone = Proximity(Part(solid.faces[face]))
            if (
                next(alone.distances(middle[None])) > original.tolerance
            ):  # the middle of a bent face is off it
                middle = alone.points_inside(0, 1)[0]
            x, y, z = (
                Expression(round(value, 2) + 0.0) if (known := dimensions.at(axis, value)) is None else known
                for axis, value in enumerate(middle.tolist())
            )
            yield model.Opening((x, y, z), str(body.reference(solid.faces[face])))
