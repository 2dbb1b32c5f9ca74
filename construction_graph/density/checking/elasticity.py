"""Plane stress with scikit-fem, on the part's mesh or on the field's own."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csc_array
from scipy.sparse.linalg import splu
from skfem import Basis, BilinearForm, ElementVector, FacetBasis, LinearForm
from skfem.helpers import ddot, sym_grad, trace

from occbridge.errors import OccbridgeError
from occbridge.kernel.arrays import components, norm, unit

from ..wording import place as at
from .loadcase import LoadCase, Place

_SLACK = 0.01  # of a cell: how far outside a box an edge may lie
_LEAST_RESTRAINT = 1e-3  # supports that resist a rigid motion less leave it free
_LEAST_TURN = 0.1  # of a free motion, for it to be called a turn


class Body(NamedTuple):
    """A mesh with its material."""

    name: str
    basis: Basis  # of one component of the displacement
    stiffness: np.ndarray  # of each element, as a share of the solid material's
    solid: np.ndarray  # the elements whose edges can take a load
    cell: float
    nodal: bool  # whether a point load acts on one node, as in an optimiser, or spreads over a cell


class Solution(NamedTuple):
    compliance: float  # the work of the loads, f·u
    displacements: np.ndarray  # two for each degree of freedom of the body's basis
    idle: int  # the count of pieces that no load reaches


def solve(body: Body, case: LoadCase, thickness: float) -> Solution:
    forces = np.sum([np.outer(_shares(body, load.place), load.force) for load in case.loads], axis=0).ravel()
    fixed, means = _supports(body, case)
    idle, count = _idle(body, forces, fixed, means)
    free = np.flatnonzero(~fixed.ravel() & ~np.repeat(idle, 2))
    stiffness = _stiffness(body, case.poisson)[free][:, free]
    displacements = np.zeros(len(forces))
    displacements[free] = _constrained(stiffness, forces[free], means[:, free]) / (case.young * thickness)
    if not forces @ displacements > 0:
        raise OccbridgeError("the loads act on the supports alone, so nothing is strained")
    return Solution(float(forces @ displacements), displacements.reshape(-1, 2), count)


def von_mises(basis: Basis, displacements: np.ndarray, case: LoadCase) -> np.ndarray:
    """At each vertex of a mesh of triangles, from the mean stress of the elements around it."""
    corners = Basis(basis.mesh, basis.elem, quadrature=(np.array([[0.0, 1, 0], [0, 0, 1]]), np.ones(3) / 6))
    (ux_x, ux_y), (uy_x, uy_y) = (corners.interpolate(own).grad for own in displacements.T)
    stresses = ux_x + case.poisson * uy_y, uy_y + case.poisson * ux_x, (1 - case.poisson) / 2 * (ux_y + uy_x)
    vertex = basis.mesh.t.T.ravel()
    xx, yy, xy = (np.bincount(vertex, stress.ravel()) / np.bincount(vertex) for stress in stresses)
    return case.young / (1 - case.poisson**2) * np.sqrt(xx**2 - xx * yy + yy**2 + 3 * xy**2)


def _stiffness(body: Body, poisson: float) -> Any:
    """For a modulus and a thickness of one. Degree of freedom n of the body becomes 2n and 2n + 1."""

    @BilinearForm
    def energy(u: Any, v: Any, _: Any) -> np.ndarray:
        strain, test = sym_grad(u), sym_grad(v)
        product = (1 - poisson) * ddot(strain, test) + poisson * trace(strain) * trace(test)
        return body.stiffness[:, None] * product / (1 - poisson**2)

    return energy.assemble(Basis(body.basis.mesh, ElementVector(body.basis.elem), intorder=2))


def _constrained(stiffness: Any, forces: np.ndarray, means: np.ndarray) -> np.ndarray:
    """Solve Ku = f under means·u = 0. Adding meansᵀ·means changes no such u, and makes K definite."""
    rows = csc_array(means)
    definite = csc_array(stiffness + rows.T @ rows)
    factors = splu(definite, "MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True})
    loose, reactions = np.split(factors.solve(np.column_stack([forces, means.T])), [1], axis=1)
    return (loose - reactions @ np.linalg.lstsq(means @ reactions, means @ loose, rcond=None)[0]).ravel()


def _supports(body: Body, case: LoadCase) -> tuple[np.ndarray, np.ndarray]:
    """An edge is held node by node. At a point only the mean is held, so the part can turn there."""
    basis, fixed, means = body.basis, np.zeros((body.basis.N, 2), bool), []
    for place, axes in case.supports:
        if place.is_point:
            means += [np.outer(_shares(body, place), np.eye(2)[axis]).ravel() for axis in axes]
            continue
        edge = basis.get_dofs(_facets(body, place)).all()
        held = edge[_within(basis.doflocs[:, edge], place, body.cell)]
        if len(held) == 0:
            raise _missed(body, place)
        fixed[np.ix_(held, axes)] = True
    return fixed, np.reshape(means, (-1, fixed.size))


def _shares(body: Body, place: Place) -> np.ndarray:
    """How a force at a place is shared among the degrees of freedom."""
    basis, mesh = body.basis, body.basis.mesh
    distances = norm(basis.doflocs.T - place.low)
    if place.is_point and body.nodal:
        # The smooth part reaches a little into void cells, where a force would meet no stiffness.
        distances[np.setdiff1d(np.arange(basis.N), basis.element_dofs[:, body.solid])] = np.inf
        between_nodes = _SLACK * body.cell < distances.min() < body.cell
        shares = np.maximum(1 - distances / body.cell, 0) if between_nodes else distances == distances.min()
        return shares / shares.sum()

    @LinearForm
    def spread(v: Any, w: Any) -> np.ndarray:
        if place.is_point:
            return v * np.maximum(1 - np.hypot(*(w.x - place.low[:, None, None])) / body.cell, 0)
        return v * _within(w.x, place, body.cell)

    if place.is_point and distances[basis.get_dofs().all()].min() > body.cell / 2 >= distances.min():
        shares = spread.assemble(basis)
    else:
        facets = _facets(body, place)
        facets = facets[_bounds_material(body)[facets]]
        if len(facets) == 0:
            raise _missed(body, place)
        shares = spread.assemble(FacetBasis(mesh, basis.elem, facets=facets, intorder=19))
    if shares.sum() <= 0:
        raise _missed(body, place)
    return shares / shares.sum()


def _facets(body: Body, place: Place) -> np.ndarray:
    """The edge of the mesh and of its material. A box that is a line takes only what runs along it."""
    mesh = body.basis.mesh
    facets = np.union1d(mesh.boundary_facets(), np.flatnonzero(_bounds_material(body)))
    start, end = mesh.p.T[mesh.facets[:, facets]]
    across = (place.low == place.high) & (not place.is_point)
    return facets[(np.abs(unit(end - start))[:, across] < 0.5).all(1)]


def _bounds_material(body: Body) -> np.ndarray:
    """For each facet, whether it has material on one side only."""
    sides = body.basis.mesh.f2t  # -1 beyond the mesh
    return (body.solid[sides] & (sides >= 0)).sum(0) == 1


def _within(points: np.ndarray, place: Place, cell: float) -> np.ndarray:
    points = np.moveaxis(np.asarray(points), 0, -1)
    return ((points >= place.low - _SLACK * cell) & (points <= place.high + _SLACK * cell)).all(-1)


def _missed(body: Body, place: Place) -> OccbridgeError:
    low, high = at(place.low), at(place.high)
    lack = f"material at {low}" if place.is_point else f"edge from {low} to {high}"
    return OccbridgeError(f"{place.name}: the {body.name} has no {lack}")


def _idle(body: Body, forces: np.ndarray, fixed: np.ndarray, means: np.ndarray) -> tuple[np.ndarray, int]:
    """The degrees of freedom of the pieces without load, and their count. Every other piece must be held."""
    dofs, points = body.basis.element_dofs, body.basis.doflocs.T
    piece = components(len(points), dofs[:-1].ravel(), dofs[1:].ravel())
    loaded = np.unique(piece[forces.reshape(-1, 2).any(1)])
    for own in (piece == number for number in loaded):
        x, y = ((points - points[own].mean(0)) / np.ptp(points[own], axis=0).max()).T
        motions = (np.array([[own, 0 * x, -y], [0 * x, own, x]]) * own).transpose(2, 0, 1).reshape(-1, 3)
        # Rounding must not pass for a support, and a point support's spread neither.
        restraints = np.vstack([motions[fixed.ravel()], means @ motions, np.zeros((3, 3))])
        _, strengths, modes = np.linalg.svd(restraints, full_matrices=False)
        if strengths[-1] < _LEAST_RESTRAINT:
            along = "xy"[abs(modes[-1, :2]).argmax()]
            motion = "turn" if abs(modes[-1, 2]) > _LEAST_TURN else f"move along {along}"
            what = f"the loaded piece around {at(points[own].mean(0))}" if piece.any() else f"the {body.name}"
            raise OccbridgeError(f"the supports leave {what} free to {motion}")
    return ~np.isin(piece, loaded), int(piece.max()) + 1 - len(loaded)
