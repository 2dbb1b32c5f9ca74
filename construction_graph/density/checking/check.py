"""Check by finite elements that the part carries the load as its field did (the paper's section 6)."""

from __future__ import annotations

import math
import os
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from skfem import Basis, ElementQuad1, ElementTriP1, ElementTriP2, MeshQuad, MeshTri

from occbridge.files.limits import Limits
from occbridge.files.writing import write_bytes
from occbridge.kernel.arrays import norm
from occbridge.text import counted

from ..reading.field import Field
from ..splines.curves import Profile, area_of
from ..wording import figure
from .elasticity import Body, Solution, solve, von_mises
from .loadcase import LoadCase
from .meshing import triangulate
from .plots import plot

_VOID = 1e-9  # the stiffness that SIMP leaves to an empty cell
_ELEMENTS = 4000
_TURN = math.radians(5)
_SETTLED, _WEAKER = 0.02, 1.1


@dataclass(frozen=True, eq=False)
class Check:
    """The part in plane stress. With forces in N and a modulus in MPa, results are in N·mm, mm and MPa."""

    compliance: float
    field_compliance: float  # on the field's own cells, with grey ones penalised as by SIMP
    mesh_change: float  # the share by which the compliance differs on a mesh twice as coarse
    warnings: tuple[str, ...]
    nodes: np.ndarray = field(repr=False)
    triangles: np.ndarray = field(repr=False)
    displacements: np.ndarray = field(repr=False)  # x and y at each node
    von_mises: np.ndarray = field(repr=False)  # at each node
    _case: LoadCase = field(repr=False)

    def to_dict(self) -> dict[str, Any]:
        """The entry "check" in the JSON of `occbridge interpret`."""
        return {
            "compliance": self.compliance,
            "field_compliance": self.field_compliance,
            "mesh_change": self.mesh_change,
            "elements": len(self.triangles),
            "max_displacement": float(norm(self.displacements).max()),
            "max_von_mises": float(self.von_mises.max()),
            "max_von_mises_at": self.nodes[self.von_mises.argmax()].tolist(),
            "warnings": list(self.warnings),
        }

    def write_plot(self, path: str | os.PathLike[str]) -> None:
        """Displacement and von Mises stress, as PNG."""
        write_bytes(Path(path), self._png())

    def _png(self) -> bytes:
        return plot(self.nodes, self.triangles, self.displacements, self.von_mises, self._case)


def check(
    profile: Profile, density: Field, level: float, thickness: float, case: LoadCase, limits: Limits
) -> Check:
    area = area_of(profile)
    size = case.element_size or math.sqrt(3 * area / _ELEMENTS)
    limits.check("elements", 3 * area / size / size, f"an element_size of {figure(size)} makes {{}} elements")
    part, coarse = (_part(profile, density.cell_size, size, coarseness, case) for coarseness in (1, 2))
    solution = solve(part, case, thickness)
    change = abs(solve(coarse, case, thickness).compliance / solution.compliance - 1)
    reference = solve(_cells(density, level, case.penalty), case, thickness).compliance
    mesh = part.basis.mesh
    return Check(
        solution.compliance,
        reference,
        change,
        tuple(_warnings(solution, reference, change)),
        mesh.p.T,
        mesh.t.T,
        solution.displacements[: mesh.nvertices],
        von_mises(part.basis, solution.displacements, case),
        case,
    )


def _part(profile: Profile, cell: float, size: float, coarseness: int, case: LoadCase) -> Body:
    places = [entry.place for entries in (case.supports, case.loads) for entry in entries]
    spots = np.reshape([corner for place in places for corner in (place.low, place.high)], (-1, 2))
    spot_size = min(size, cell / 4) * coarseness
    mesh = triangulate(profile, size * coarseness, _TURN * coarseness, spots, spot_size)
    everywhere = np.ones(mesh.nelements)
    return Body("part", Basis(mesh, ElementTriP2()), everywhere, everywhere > 0, cell, nodal=False)


def _cells(density: Field, level: float, penalty: float) -> Body:
    """Bilinear quadrilaterals, as in an optimiser. Any other mesh becomes linear triangles."""
    cells, points = density.cells, density.nodes.T.copy()
    if cells.shape[1] == 4 and (cells[:, 2] != cells[:, 3]).all():
        basis = Basis(MeshQuad(points, cells.T.copy()), ElementQuad1(), intorder=2)
        densities = density.densities
    else:
        cell, corner = np.nonzero(cells[:, 1:-1] != cells[:, 2:])
        fans = np.array([cells[cell, 0], cells[cell, corner + 1], cells[cell, corner + 2]])
        basis, densities = Basis(MeshTri(points, fans), ElementTriP1()), density.densities[cell]
    stiffness = _VOID + (1 - _VOID) * densities**penalty
    return Body("field", basis, stiffness, densities >= level, density.cell_size, nodal=True)


def _warnings(solution: Solution, reference: float, change: float) -> Iterator[str]:
    if solution.compliance > _WEAKER * reference:
        yield f"the part yields {solution.compliance / reference - 1:.0%} more under the loads than the field"
    if change > _SETTLED:
        yield f"the compliance differs by {change:.1%} between two meshes; set a smaller element_size"
    if solution.idle:
        yield f"no load reaches {counted(solution.idle, 'piece')} of the part"
