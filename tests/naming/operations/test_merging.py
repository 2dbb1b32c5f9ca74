import pytest
from OCP.BRep import BRep_Tool
from OCP.BRepCheck import BRepCheck_Analyzer
from OCP.TopAbs import TopAbs_VERTEX
from parts import ball, box, rod, volume

import naming
from occbridge.kernel.shapes import compound

from ..kit import dump


@pytest.mark.parametrize("boolean", [naming.cut, naming.fuse])
def test_merging_never_loses_a_face_that_a_seam_crosses(boolean):
    sphere, cube = (
        naming.track(ball((0, 0, 0), 5), "ball"),
        naming.track(box((-4, -4, -4), (8, 8, 8)), "cube"),
    )
    plain, merged = (boolean(sphere, cube, id="step", simplify=way) for way in (False, True))
    assert BRepCheck_Analyzer(merged.shape).IsValid()
    assert volume(merged) == pytest.approx(volume(plain))
    assert BRep_Tool.MaxTolerance_s(sphere.shape, TopAbs_VERTEX) < 1e-5


def test_coplanar_faces_still_merge():
    left, right = (naming.track(box((x, 0, 0), (4, 4, 4)), f"at {x}") for x in (0, 4))
    assert len(naming.fuse(left, right, id="both", simplify=True).cells(2)) == 6


@pytest.mark.parametrize("keep", [naming.simplify, naming.cut])
def test_overlapping_tools_still_cut_after_a_step_that_leaves_them_so(keep):
    pegs = naming.track(compound(box((5 + 5 * i, 5, 0), (10, 5, 10)) for i in range(3)), "pegs")
    block = naming.track(box((0, 0, 0), (60, 40, 10)), "block")
    assert volume(naming.cut(block, keep(pegs, id="kept"), id="slot")) == pytest.approx(23000)


def test_a_round_face_merges_with_one_of_a_body_that_was_merged_before():
    lower, middle, upper = (naming.track(rod((0, 0, z), 3, 5), f"at {z}") for z in (0, 5, 10))
    both = lower + middle
    before = dump(both.shape)
    assert len((both + upper).cells(2)) == 3 and dump(both.shape) == before
