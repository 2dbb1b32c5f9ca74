from parts import blended, box, cut, fuse, rod
from stages import checked, searched

import naming
from construction_graph import model, recover
from construction_graph.checking.building import builder as building
from construction_graph.design.design import dimension
from construction_graph.design.style import ROUNDED
from construction_graph.targets.replay import applied


def test_a_fillet_on_the_floor_of_a_pocket_comes_before_the_hole_that_cuts_it():
    pocket = cut(box((0, 0, 0), (60, 40, 12)), box((8, 8, 4), (44, 24, 8)))
    rounded = blended(pocket, 3, lambda p: 3 < p[2] < 11 and 7 < p[0] < 53 and 7 < p[1] < 33)
    recovery = recover(cut(rounded, rod((30, 10, 0), 1.5, 12)))
    assert recovery.complete
    assert [operation.kind for operation in recovery.graph.trees()[0]].count("fillet") == 1


def test_a_network_that_the_kernel_refuses_at_once_is_made_in_stages(monkeypatch):
    def fussy(operation, body, values):
        if isinstance(operation, model.Blend) and len(operation.edges) > 8:
            raise naming.OperationError(operation.id, "too many edges")
        return applied(operation, body, values)

    monkeypatch.setattr(building, "applied", fussy)
    candidate = searched(blended(box((0, 0, 0), (61, 37, 19)), 3))
    verdict = checked(dimension(candidate, ROUNDED), candidate.tree.original)
    assert (verdict.fault, verdict.unmade) == (None, ())
    assert [own.id for own in verdict.tree[1:]] == ["fillet_1", "fillet_2"]


def test_a_fillet_that_comes_before_a_hole_brings_along_the_fillet_that_it_rests_on():
    lug = blended(box((5, 10, 0), (30, 20, 12)), 3, lambda p: p[2] == 12 and p[0] > 5)
    bracket = fuse(box((0, 0, 0), (10, 40, 30)), lug)
    rounded = blended(bracket, 2, lambda p: abs(p[0] - 10) < 1e-6 and 9 < p[1] < 31 and 0 < p[2] < 13)
    recovery = recover(cut(rounded, rod((12, 20, 6), 1.5, 30)))
    assert recovery.complete
    assert [own.kind for own in recovery.graph.trees()[0]][-3:] == ["fillet", "fillet", "cut"]


def test_a_fillet_steps_past_a_band_of_radii_on_which_the_kernel_fails(monkeypatch):
    asked = []

    def fussy(operation, body, values):
        if isinstance(operation, model.Blend):
            asked.append((len(operation.edges), operation.size(values)))
            if operation.size(values) > 3 - candidate.tree.original.tolerance:
                raise naming.OperationError(operation.id, "not this radius")
        return applied(operation, body, values)

    monkeypatch.setattr(building, "applied", fussy)
    candidate = searched(blended(box((0, 0, 0), (63, 37, 19)), 3))
    verdict = checked(dimension(candidate, ROUNDED), candidate.tree.original)
    assert (verdict.fault, str(verdict.tree[-1].size)) == (None, "fillet_radius - 0.002")
    assert len(asked) == len(set(asked))
