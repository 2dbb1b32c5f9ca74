import math

import numpy as np
import pytest
from OCP.BRepAdaptor import BRepAdaptor_Curve
from OCP.BRepFilletAPI import BRepFilletAPI_MakeFillet
from parts import blended, box, cut, fuse, rod
from stages import checked, searched

from construction_graph import ConstructionGraph, find_features, model, recover
from construction_graph.checking import check
from construction_graph.checking.building.sweeping import with_swept_fillets
from construction_graph.checking.comparison import compare
from construction_graph.design.design import dimension
from construction_graph.design.style import ROUNDED
from construction_graph.model.construction import Construction
from construction_graph.targets.build123d.script import script
from naming import OperationError
from occbridge import Part
from occbridge.kernel.shapes import cells


def tapering(shape, first, last, where):
    builder = BRepFilletAPI_MakeFillet(shape)
    for edge in cells(shape, 1):
        curve = BRepAdaptor_Curve(edge)
        if where(curve.Value((curve.FirstParameter() + curve.LastParameter()) / 2).Coord()):
            builder.Add(first, last, edge)
    return cells(builder.Shape(), 3)[0]


def inner_corner():
    room = cut(box((0, 0, 0), (40, 34, 28)), box((6, 5, 4), (40, 40, 40)))
    return blended(room, 3, lambda p: (p[0] == 6) + (p[1] == 5) + (p[2] == 4) == 2)


def boss():
    plate = fuse(box((0, 0, 0), (50, 40, 6)), box((10, 10, 0), (20, 14, 16)))
    return blended(plate, 2, lambda p: p[2] == 6 and 5 < p[0] < 35 and 5 < p[1] < 35)


def slanted_bore():
    plate = cut(box((-20, -20, 0), (40, 40, 10)), rod((-1, 0, -10), 6, 30, along=(0.07, 0, 1)))
    return blended(plate, 1.5, lambda p: abs(p[2] - 10) < 1e-6 and abs(p[0]) + abs(p[1]) < 15)


def rounded_top():
    return blended(box((0, 0, 0), (61, 37, 19)), 3, lambda p: p[2] == 19)


@pytest.mark.filterwarnings("ignore:Solid.make_loft")  # build123d 0.13 has no other name for it
@pytest.mark.parametrize("make", [inner_corner, boss, slanted_bore, rounded_top])
def test_a_swept_fillet_is_the_kernels_in_the_replay_and_in_the_script(make):
    candidate = searched(make())
    original, design = candidate.tree.original, dimension(candidate, ROUNDED)
    design = with_swept_fillets(design, (), np.zeros((0, 3)), [own.faces[0] for own in design.blends])
    verdict = checked(design, original)
    assert verdict.fault is None
    assert isinstance(verdict.tree[-1].solid, model.SweptFillet)
    if check.has_build123d():
        numbers = design.numbers.used_by(verdict.tree)
        names = {}
        exec(script(Construction("part", verdict.tree, numbers, design.placement, verdict.remedies)), names)
        assert compare(original.part, names["result"].wrapped, original.tolerance).fault is None


def test_a_fillet_whose_radius_varies_has_both_radii_as_dimensions(tmp_path):
    recovery = recover(tapering(box((0, 0, 0), (60, 40, 20)), 2, 6, lambda p: p[1:] == (0, 20)))
    assert recovery.complete
    recovery.graph.save(tmp_path / "part.graph.json")
    (blend,) = find_features(recovery.analysis.part).blends
    assert (blend.kind, blend.other_size, blend.size) == ("fillet", 2, 6)
    graph = ConstructionGraph.load(tmp_path / "part.graph.json")
    assert (graph.parameters["fillet_least_radius"], graph.parameters["fillet_radius"]) == (2, 6)
    even = graph.with_parameters(fillet_least_radius=6, base_height=25).history()[-1]
    assert Part(even.shape).volume == pytest.approx(60 * (40 * 25 - 36 * (1 - math.pi / 4)), 1e-4)
    with pytest.raises(OperationError, match="changed sides"):
        graph.with_parameters(fillet_least_radius=-1).history()


@pytest.mark.parametrize(
    ("sharp", "edge"),
    [
        (lambda: fuse(box((0, 0, 0), (60, 40, 6)), box((0, 0, 0), (60, 8, 30))), (8, 6)),
        (lambda: blended(box((0, 0, 0), (60, 40, 20)), 12, lambda p: p == (0, 0, 10)), (0, 20)),
    ],
    ids=["in a hollow", "going on at one radius"],
)
def test_a_varying_fillet_is_one_operation(sharp, edge):
    candidate = searched(tapering(sharp(), 2, 4, lambda p: p[1:] == edge))
    verdict = checked(dimension(candidate, ROUNDED), candidate.tree.original)
    assert (verdict.fault, len(verdict.tree)) == (None, 2)


def test_nothing_is_swept_while_the_part_is_wrong_elsewhere():
    design = dimension(searched(rounded_top()), ROUNDED)
    unmade = [own.faces[0] for own in design.blends]
    assert with_swept_fillets(design, (), np.array([[0.5, 0.5, 18.5]]), unmade).swept == tuple(design.blends)
    assert with_swept_fillets(design, (), np.array([[30.0, 18, 0]]), unmade) is None
