"""The script of every kind of operation, run and edited in CadQuery."""

import ast
import re
from dataclasses import replace

import pytest
from designs import DESIGNS, EDITS, PLATE, ROD, SWEPT_FILLET, at, bore, graph_of, h, measures_of, radius, wall
from programs import FOUND, answer_of, needs

from construction_graph import model
from construction_graph.exporting.programs import run
from construction_graph.model.expressions import Expression, mapped
from construction_graph.targets.cadquery.script import script
from construction_graph.targets.names import without_clashes
from construction_graph.targets.support import with_plain_holes

QUESTION = """
import json, pathlib, runpy
answers = {}
for path in pathlib.Path().glob("*_cq.py"):
    try:
        (solid,) = runpy.run_path(str(path))["result"].solids().vals()
        answers[path.stem] = [solid.Volume(), solid.Area(), *solid.Center()] if solid.isValid() else "invalid"
    except Exception as error:
        answers[path.stem] = repr(error)
pathlib.Path("answer.json").write_text(json.dumps(answers))
"""


def script_of(graph):
    return without_clashes(script, with_plain_holes(graph._construction(), graph.history()))


def with_awkward_names():
    names = {"length": "cq", "width": "part", "h": "i", "bore": "near"}
    graph = graph_of(
        PLATE,
        model.Boolean(
            "cq", "cut", ROD, (model.Workplane("XY", h / 2),), copies=(model.Rows((at(9, 0, 1),), at(3)),)
        ),
    )
    nodes = mapped(graph.nodes, lambda own: own.substituted(lambda name: Expression.of(names[name])))
    parameters = {names[name]: value for name, value in graph.parameters.items()}
    return replace(graph, name="coding: x\nraise SystemExit", nodes=nodes, parameters=parameters)


@needs("CadQuery")
def test_each_script_makes_the_part_and_follows_edits_as_the_model_does(tmp_path):
    sunk = model.Boolean(
        "seat", "cut", model.Hole(radius, h / 2, bore, wall), (model.Workplane("XY", h / 2),)
    )
    wanted = {}
    others = {"sunk": graph_of(PLATE, sunk), "names": with_awkward_names(), "swept_fillet": SWEPT_FILLET}
    for name, graph in (DESIGNS | others).items():
        text, edits = script_of(graph), {key: own for key, own in EDITS.items() if key in graph.parameters}
        (tmp_path / f"{name}_cq.py").write_text(text, "utf-8")
        for key, value in edits.items():
            text = re.sub(rf"(?m)^{key} = .*", f"{key} = {value}", text)
        (tmp_path / f"{name}_edited_cq.py").write_text(text, "utf-8")
        wanted[f"{name}_cq"] = measures_of(graph)
        wanted[f"{name}_edited_cq"] = measures_of(graph.with_parameters(**edits))
    answers = answer_of([FOUND.cadquery], QUESTION, tmp_path)
    for name, measures in wanted.items():
        assert answers[name] == pytest.approx(measures, 1e-3, 5e-3), name


def test_a_script_states_the_same_numbers_as_that_for_build123d():
    def numbers(text):
        return re.findall(r"(?m)^[a-z_]+ = [\d.]+.*", text)

    graph = DESIGNS["patterns"]
    assert numbers(script_of(graph)) == numbers(graph.script())
    assert "bore = 5.0  # M6 tap drill" in numbers(graph.script())


def test_only_a_blend_across_split_faces_is_repaired():
    construction = DESIGNS["blends"]._construction()
    assert "fix" not in script(construction)
    text = script(replace(construction, remedies=replace(construction.remedies, unmerged=("boss",))))
    assert re.findall(r"\.(\w+)\(\w+\)\s*\.map\(cq.Shape.fix\)", text) == ["fillet"]


@needs("CadQuery")
def test_a_script_that_fails_is_told_by_its_line(tmp_path):
    (model_file := tmp_path / "part_cq.py").write_text("size = 0\npart = 1 / size\n")
    fault = run("cadquery", FOUND.cadquery, model_file, tmp_path)
    assert fault == "`part = 1 / size` fails: division by zero"


def test_holes_and_patterns_are_cadquerys_own():
    calls = {
        node.attr
        for node in ast.walk(ast.parse(script_of(DESIGNS["patterns"])))
        if isinstance(node, ast.Attribute)
    }
    assert calls >= {"cboreHole", "polarArray", "mirror", "circle", "extrude"}
