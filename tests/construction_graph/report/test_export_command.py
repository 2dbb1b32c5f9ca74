"""`occbridge export`, and what `recover` writes for other programs."""

import json
import runpy
import sys
from dataclasses import replace
from zipfile import ZipFile

import numpy as np
import pytest
import typer
from assemblies import write_assembly
from calls import call, reports
from designs import PLATE, ROD, graph_of, h, on_top
from parts import box, rod
from programs import needs
from typer.testing import CliRunner

from construction_graph import model
from construction_graph.model.graph import Node
from construction_graph.report.export_command import export
from occbridge import read
from occbridge.kernel.motions import translation

HOLE = model.Boolean("hole", "cut", ROD, on_top())


@pytest.fixture
def run(tmp_path, monkeypatch):
    """The command on plate.graph.json, whose second tree lacks the hole."""
    graph, app = graph_of(PLATE, HOLE), typer.Typer(rich_markup_mode=None)
    replace(graph, nodes=(*graph.nodes, Node((PLATE,), 0, 1))).save(tmp_path / "plate.graph.json")
    monkeypatch.chdir(tmp_path)
    app.command()(export)
    return lambda *words, graph="plate": CliRunner().invoke(app, [f"{graph}.graph.json", *map(str, words)])


def test_any_tree_goes_to_step_with_other_dimensions(run):
    done = run("--to", "step", "--tree", 1, "--set", "h=0.5in", "--set", "length=10", "--json")
    (part,) = read(file := json.loads(done.stdout)["exports"]["step"]).parts
    assert file == "plate-tree_1-h_0_5in-length_10.step"
    assert (part.name, part.volume) == ("sample", pytest.approx(10 * 40 * 12.7))


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--tree", 2], "the graph has 2 trees"),
        (["--set", "depth=3"], "there is no parameter 'depth'"),
        (["--set", "h=nan"], "is not like width=40"),
        (["--out", "plate.graph.json"], "must end in .step"),
        (["--to", "freecad", "--out", "a.step"], "several targets need a folder"),
        (["--to", "freecad", "--freecad", "nowhere"], "nowhere is no program"),
    ],
)
def test_a_wrong_call_is_explained(run, words, message):
    done = run("--to", "step", *words)
    assert done.exit_code == 2 and message in done.output


def test_an_edit_that_breaks_the_model_writes_nothing(run, tmp_path):
    done = run("--to", "step", "--set", "bore=45")
    assert done.exit_code == 1 and "hole" in done.output and not list(tmp_path.glob("*.step"))


def test_a_bad_graph_gets_its_line_of_json(run):
    done = run("--to", "step", "--json", graph="missing")
    assert done.exit_code == 1 and "cannot open" in json.loads(done.stdout)["error"]


def test_an_edited_file_is_kept_unless_it_is_named_or_forced(run, tmp_path):
    words, script = ("--to", "cadquery", "--no-run"), tmp_path / "plate_cq.py"
    assert run(*words).exit_code == run(*words).exit_code == 0
    for more in (["--force"], ["--out", script]):
        script.write_text("mine")
        assert "is kept" in run(*words).output and script.read_text() == "mine"
        assert run(*words, *more).exit_code == 0 and "import cadquery" in script.read_text()


@pytest.mark.skipif(sys.platform == "win32", reason="the stand-in is a shell script")
@pytest.mark.parametrize(
    ("line", "is_written", "note"),
    [("echo no fillet > fault.txt", False, "in FreeCAD, no fillet"), ("exit 3", True, "with status 3")],
)
def test_what_a_program_builds_wrongly_is_not_written(run, tmp_path, line, is_written, note):
    (program := tmp_path / "freecadcmd").write_text(f"#!/bin/sh\n{line}\n")
    program.chmod(0o755)
    details = json.loads(run("--to", "freecad", "--freecad", tmp_path, "--json").stdout)["export_details"]
    assert note in details["freecad"]["note"] and not details["freecad"]["compared"]
    assert (tmp_path / "plate.FCMacro").exists() == is_written


@needs("FreeCAD")
@needs("CadQuery")
def test_an_incomplete_part_is_its_modelled_body_with_the_original(run, tmp_path):
    graph = graph_of(PLATE, model.Remainder("rest", "add"))
    replace(graph, remainders={"rest": rod((0, 0, h(graph.parameters)), 2, 3)}).save("odd.graph.json")
    report = json.loads(run("--to", "freecad", "--to", "cadquery", "--json", graph="odd").stdout)
    freecad, cadquery = report["export_details"].values()
    assert freecad["files"] == ["odd.FCMacro", "odd.original.step", "odd.FCStd"] and freecad["compared"]
    assert cadquery["files"] == ["odd_cq.py", "odd_cq.rest.step"] and cadquery["compared"]
    assert read("odd.original.step").parts[0].volume == pytest.approx(19200 + 12 * np.pi)
    assert b'name="Original"' in ZipFile("odd.FCStd").read("Document.xml")


def test_recover_writes_each_parts_exports_and_the_assembly(tmp_path):
    pytest.importorskip("build123d")
    row = translation(np.array([[8.0 * n, 0, 2] for n in range(3)]))
    components = {
        "socket": (rod((0, 0, 0), 1, 4), list(row)),
        "base plate": (box((-5, -5, 0), (30, 10, 2)), None),
    }
    words = "--to", "freecad", "--to", "cadquery", "--no-run", "--json", "--workers", 1
    (report,) = reports(
        call("recover", write_assembly(tmp_path / "rig.step", components), *words, cwd=tmp_path).stdout
    )
    assert report["assembly"] == {"script": "out/rig.assembly.py", "instances": 4}
    files = {"freecad": "out/rig/socket_.FCMacro", "cadquery": "out/rig/socket__cq.py"}
    assert report["parts"][0]["construction"]["exports"] == files and (tmp_path / files["freecad"]).exists()
    names = runpy.run_path(str(tmp_path / "out/rig.assembly.py"))
    assert (names["socket_count"], names["socket_pitch"]) == (3, 8)
    assert [own.label for own in names["result"].children] == ["socket"] * 3 + ["base plate"]
    assert [own.center().X for own in names["result"].solids()] == pytest.approx([0, 8, 16, 10])
