"""What release 0.1 offered and stored, recorded with its own code on our own parts."""

import importlib
import inspect
import json
from operator import attrgetter

import pytest
import typer
from calls import call
from parts import EXAMPLES, ROOT

from construction_graph import ConstructionGraph, recover
from occbridge import Part
from occbridge.cli import application
from tests.stored import holds

RELEASED = json.loads((ROOT / "tests" / "released-0.1.json").read_text())


def paths_in(value, prefix=""):
    items = (
        value.items()
        if isinstance(value, dict)
        else [("", own) for own in value]
        if isinstance(value, list)
        else []
    )
    return {prefix}.union(*(paths_in(own, f"{prefix}/{key}" if key else prefix) for key, own in items))


@pytest.mark.parametrize("module", RELEASED["functions"])
def test_each_public_function_takes_the_arguments_that_it_took(module):
    for name, (positional, keywords) in RELEASED["functions"][module].items():
        signature = inspect.signature(attrgetter(name)(importlib.import_module(module)))
        assert list(signature.parameters)[: len(positional)] == positional, name
        signature.bind(*positional, **dict.fromkeys(keywords))


def test_each_command_keeps_its_flags():
    commands = typer.main.get_command(application()).commands
    for name, flags in RELEASED["flags"].items():
        assert set(flags) <= {flag for option in commands[name].params for flag in option.opts}, name


@pytest.mark.parametrize("words", RELEASED["keys"])
def test_each_report_keeps_its_keys(words, tmp_path):
    done = call(*(word.replace("examples", str(EXAMPLES)) for word in words.split()), "--json", cwd=tmp_path)
    assert set(RELEASED["keys"][words]) <= paths_in(json.loads(done.stdout))


@pytest.mark.parametrize("name", RELEASED["graphs"])
def test_a_stored_graph_builds_edits_and_prints_what_it_did(name):
    stored, volume, edit, edited = RELEASED["graphs"][name]
    graph = ConstructionGraph.from_dict(stored)
    assert holds(json.loads(json.dumps(graph.to_dict()))["nodes"], stored["nodes"])
    assert Part(graph.replay().shape).volume == pytest.approx(volume, rel=1e-4)
    assert Part(graph.with_parameters(**edit).replay().shape).volume == pytest.approx(edited, rel=1e-4)
    if not graph.remainders:
        pytest.importorskip("build123d")
        exec(graph.script(), names := {})
        assert Part(names["result"].wrapped).volume == pytest.approx(volume, rel=1e-4)


def test_the_example_parts_keep_the_names_that_the_manual_edits():
    graph = recover(EXAMPLES / "heat_sink.step").graph
    assert {"base_thickness", "boss_count_x", "hole_diameter"} <= set(graph.parameters)
    assert "hole_count = 6" in recover(EXAMPLES / "flange.step").script
