"""The macro of every kind of operation, run, saved, opened and edited in FreeCAD."""

import json
from dataclasses import replace

import pytest
from designs import DESIGNS, EDITS, PLATE, SWEPT_FILLET, WINDING, at, graph_of, h, measures_of, width
from programs import FOUND, answer_of, needs

from construction_graph import model
from construction_graph.model.expressions import ZERO, Expression, apply
from construction_graph.targets.freecad.macro import macro
from construction_graph.targets.freecad.units import ANGLE, LENGTH, Units
from construction_graph.targets.support import Inexpressible, with_plain_holes, with_present_edges

NAME = "a \"plate\" ''' \\ coding: x\nraise SystemExit"
QUESTION = """
import json, pathlib, runpy, FreeCAD
def measures(body):
    body.Document.recompute()
    assert not (failed := [own.Label for own in body.Document.Objects if not own.isValid()]), failed
    (solid,) = body.Shape.Solids
    return [solid.Volume, solid.Area, *solid.CenterOfMass]
answers = {}
for name, edits in json.loads(pathlib.Path("edits.json").read_text()).items():
    try:
        names = runpy.run_path(name + ".FCMacro")
        answers[name] = answer = {"fault": names["fault"], "label": names["body"].Label}
        document, body = names["body"].Document, names["body"].Name
        document.saveAs(name + ".FCStd")
        FreeCAD.closeDocument(document.Name)
        document = FreeCAD.openDocument(name + ".FCStd")
        answer["types"] = [own.TypeId.split("::")[1] for own in document.Objects]
        sketches = document.findObjects("Sketcher::SketchObject")
        answer["held"] = all(s.FullyConstrained and not s.PartiallyRedundantConstraints for s in sketches)
        answer["first"] = measures(document.getObject(body))
        for key, value in edits.items():
            setattr(document.Dimensions, key + "_" * (key == "h"), value)
        answer["edited"] = measures(document.getObject(body))
    except Exception as error:
        answers[name] = {"fault": repr(error)}
pathlib.Path("answer.json").write_text(json.dumps(answers))
"""


def macro_of(graph, volume=None):
    bodies = graph.history()
    construction = with_present_edges(with_plain_holes(graph._construction(), bodies), bodies)
    return macro(construction, volume or measures_of(graph)[0])


def edits_of(graph):
    return {name: value for name, value in EDITS.items() if name in graph.parameters}


@needs("FreeCAD")
def test_each_body_is_the_part_and_follows_edits_as_the_model_does(tmp_path):
    texts = {name: macro_of(graph) for name, graph in DESIGNS.items()}
    texts["wrong"] = macro_of(graph_of(PLATE, name=NAME), volume=19000)
    for name, text in texts.items():
        (tmp_path / f"{name}.FCMacro").write_text(text, "utf-8")
    edits = {name: edits_of(graph) for name, graph in DESIGNS.items()}
    (tmp_path / "edits.json").write_text(json.dumps(edits | {"wrong": {}}))
    answers = answer_of([FOUND.freecad], QUESTION, tmp_path)

    wrong = answers.pop("wrong")
    assert wrong["fault"] == "its volume is 19200 mm³, and should be 19000 mm³"
    assert wrong["label"] == NAME.replace("\n", "\\n")
    assert wrong["types"].count("Body") == wrong["types"].count("VarSet") == 1
    assert {name: own["fault"] for name, own in answers.items()} == dict.fromkeys(DESIGNS)
    for name, answer in answers.items():
        assert answer["held"], name
        assert answer["first"] == pytest.approx(measures_of(DESIGNS[name]), 1e-3, 5e-3), name
        edited = measures_of(DESIGNS[name].with_parameters(**edits[name]))
        assert answer["edited"] == pytest.approx(edited, 1e-3, 5e-3), name
    kinds = """Pad Pocket Revolution Groove Hole Fillet Chamfer Draft Thickness AdditivePipe AdditiveHelix
    AdditiveLoft LinearPattern PolarPattern Mirrored MultiTransform Boolean"""
    assert {kind for answer in answers.values() for kind in answer["types"]} >= set(kinds.split())


def test_a_rectangle_is_held_by_relations_and_its_two_sizes():
    text = macro_of(graph_of(PLATE)).split("def vector")[0]
    assert [text.count(f'("{kind}') for kind in ("Horizontal", "Vertical", "Symmetric")] == [2, 2, 1]
    assert text.count('("DistanceX') == text.count('("DistanceY') == 1


def test_what_a_body_cannot_hold_is_said_by_operation():
    spline = replace(WINDING, poles=(*WINDING.poles[:-1], at(30, 30, width)))
    wire = model.Sweep((model.Figure(model.Circle(h / 4)),), (spline,))
    graph = graph_of(PLATE, model.Boolean("wire", "add", wire), model.Shell("hollow", h / 8, ()))
    with pytest.raises(Inexpressible, match=r"wire \(its path has a spline.*hollow \(a Thickness needs"):
        macro(graph._construction(), 1)
    with pytest.raises(Inexpressible, match=r"round \("):
        macro(SWEPT_FILLET._construction(), 1)


def test_every_term_gets_the_unit_of_its_sum():
    slope, count = Expression.of("slope"), Expression.of("count")
    solid = replace(PLATE.solid, amount=count + ZERO, taper=slope)
    units = Units(
        graph_of(PLATE, replace(PLATE, solid=solid), DESIGNS["taper"].trees()[0][0])._construction()
    )
    assert units.text(width * apply("tan", slope + 5) - 2, LENGTH) == "width * tan(slope + 5 deg) - 2 mm"
    assert units.text(Expression(360) / count, ANGLE) == "(360 deg) / count"
    assert units.text(count - h * h, LENGTH) == "count * 1 mm - (h_ ^ 2) / (1 mm)"
