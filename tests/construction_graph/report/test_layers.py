from OCP.BRepFilletAPI import BRepFilletAPI_MakeFillet
from parts import box, cut, moved, random_motion, rod

from construction_graph import recover
from construction_graph.report.layers import notebook_html, scene
from occbridge.files.document import as_part
from occbridge.kernel.shapes import cells


def centroid(part):
    return part._measures.area @ part._measures.centroid / part._measures.area.sum()


def test_the_replay_ends_on_the_part_and_each_step_has_its_faces_and_lines():
    rounding = BRepFilletAPI_MakeFillet(block := box((0, 0, 0), (40, 30, 10)))
    for edge in cells(cells(block, 2)[5], 1):
        rounding.Add(2.0, edge)
    part = as_part(moved(cut(rounding.Shape(), rod((10, 10, 6), 3, 4)), random_motion(1)))
    drawn = scene(recover(part))
    steps, lines = drawn.variants[0].steps, drawn.script.splitlines()
    assert sorted(len(step.marks[0].faces) for step in steps) == [2, 4, 6]
    assert abs(centroid(drawn.shapes[len(steps)].shape) - centroid(part)).max() < 1e-3
    (fillet,) = (step for step in steps if step.detail.startswith("fillet"))
    assert [step for step in steps if any("fillet(" in lines[n] for n in step.lines)] == [fillet]
    assert sorted(face for step in steps for face in step.faces) == list(range(len(part.faces)))
    assert [step.sketch is None for step in steps] == [step is fillet for step in steps]
    assert [item.label for arc in drawn.variants[0].arcs for item in drawn.diagram[arc].items] == [
        own.label for own in steps
    ]


def test_a_part_without_a_construction_is_still_shown():
    recovery = recover(cells(box((0, 0, 0), (1, 2, 3)), 2)[0])
    drawn = scene(recovery)
    assert (drawn.layers[0].title, drawn.script) == ("Unexplained", "")
    assert "open shell" in drawn.facts[-1] and notebook_html(recovery).startswith("<iframe")
