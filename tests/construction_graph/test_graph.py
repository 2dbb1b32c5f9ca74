import ast
import json
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import pytest
from parts import box, fuse, rod, volume

from construction_graph import ConstructionGraph, Node, recover
from naming import Board, OperationError
from occbridge import Limits, OccbridgeError, ReadError
from occbridge.kernel.shapes import cells
from tests.stored import holds

SAMPLE = Path(__file__).parent / "samples" / "version-1.graph.json"


@pytest.fixture
def graph():
    return ConstructionGraph.load(SAMPLE)


def test_a_stored_graph_of_version_1_opens_whole(graph):
    assert holds(json.loads(json.dumps(graph.to_dict())), json.loads(SAMPLE.read_text()) | {"version": 2})
    assert [Board.from_dict(board).id for board in graph.boards][-1] == "placement"
    for tree in graph.trees():
        assert volume(graph.replay(tree)) == pytest.approx(23089.971)


def test_a_stored_graph_of_version_2_opens_whole_and_follows_its_formulas():
    graph = ConstructionGraph.load(sample := SAMPLE.with_name("version-2.graph.json"))
    assert holds(json.loads(json.dumps(graph.to_dict())), json.loads(sample.read_text()))
    assert volume(graph.replay()) == pytest.approx(2081.06917)
    assert volume(graph.with_parameters(base_diameter=30).replay()) == pytest.approx(2784.08367)
    assert "hole_diameter = 0.136 * IN  # #8-32 UNC tap drill" in graph.script()


def test_each_stored_kind_of_operation_of_version_2_opens_whole():
    for line in SAMPLE.with_name("version-2.kinds.jsonl").read_text().splitlines():
        name, wanted, stored = json.loads(line)
        graph = ConstructionGraph.from_dict(stored)
        assert holds(json.loads(json.dumps(graph.to_dict())), stored), name
        assert volume(graph.replay()) == pytest.approx(wanted, rel=1e-4), name


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"formulas": {"corner_y": {"constant": 0, "terms": {"corner_y": 1}}}}, "corner_y"),
        ({"formulas": {"hole_count": 3}}, "both a parameter and a formula"),
        ({"notes": {"hole_count": 3}}, "damaged"),
    ],
)
def test_damaged_formulas_get_their_cause(change, cause):
    stored = json.loads(SAMPLE.with_name("version-2.graph.json").read_text())
    with pytest.raises(ReadError, match=cause):
        ConstructionGraph.from_dict(stored | change)


def test_a_graph_with_a_remainder_can_be_pickled_without_build123d(graph):
    state = replace(graph, remainders={"remainder": box((0, 0, 0), (1, 2, 3))}).__getstate__()
    assert isinstance(state["remainders"]["remainder"], str)
    (copy := object.__new__(ConstructionGraph)).__setstate__(state)
    assert volume(copy.remainders["remainder"]) == pytest.approx(6)


def test_each_operation_leaves_a_board_that_holds_every_cell_once(graph):
    for body in graph.history():
        for dimension in range(4):
            made = [cell for event in body.board if event.dimension == dimension for cell in event.after]
            assert sorted(map(hash, made)) == sorted(map(hash, cells(body.shape, dimension)))


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('"version":1,"name"', '"version":3,"name"', "version 3"),
        ('"parameters":{"base_length"', '"parameters":{"other"', "base_length"),
        ('"id":"base"', '"id":"base = print(1); x"', "not a valid name"),
        ('"type":"Extrusion"', '"type":"Popen"', "damaged"),
        ('"before":0', '"before":1', "circle"),
        ('"after":1}', '"after":99}', "ends before the part"),
        ('"placement":[[', '"placement":[[1' + "0" * 400 + ",", "damaged"),
    ],
)
def test_a_damaged_graph_gets_its_cause(old, new, cause):
    with pytest.raises(ReadError, match=cause):
        ConstructionGraph.from_dict(json.loads(SAMPLE.read_text().replace(old, new)))


def test_a_parts_name_stays_text_in_its_script(graph):
    renamed = ConstructionGraph.from_dict(graph.to_dict() | {"name": 'a\nimport os\r"""\x00 coding: utf-7'})
    assert ast.dump(ast.parse(renamed.script().encode())) == ast.dump(ast.parse(graph.script()))


def test_a_wrong_edit_names_its_cause(graph):
    with pytest.raises(OccbridgeError, match="no parameter 'colour'"):
        graph.with_parameters(colour=3)
    with pytest.raises(OperationError, match="whole number"):
        graph.with_parameters(hole_2_count=2.5).replay()


@pytest.mark.parametrize(
    ("remedy", "text"),
    [({"plain_fuse": True}, "part.fuse("), ({"unmerged": ["boss", "pad"]}, "with SkipClean():")],
)
def test_a_script_with_a_remedy_builds_the_same_part(remedy, text):
    pytest.importorskip("build123d")
    shape = fuse(
        box((0, 0, 0), (60, 30, 5)),
        *(rod((10 + 20 * i, 9, 5), 4, 9) for i in range(3)),
        box((0, 20, 5), (9, 9, 3)),
    )
    graph = recover(shape).graph.to_dict() | {"remedies": {"type": "Remedies", **remedy}}
    graph = ConstructionGraph.from_dict(graph)
    exec(graph.script(), names := {})
    assert text in graph.script()
    assert ("+=" not in graph.script()) == ("plain_fuse" in remedy)
    assert volume(names["result"]) == pytest.approx(volume(shape))


@pytest.mark.parametrize(
    "name", ["épaisseur", "e\u0301paisseur", "厚さ", "part", "extrude", "base", "__debug__"]
)
def test_any_name_of_a_parameter_leaves_its_script_runnable(name):
    pytest.importorskip("build123d")
    graph = ConstructionGraph.from_dict(json.loads(SAMPLE.read_text().replace('"base_length"', f'"{name}"')))
    exec(graph.script(), names := {})
    assert names["result"].volume == pytest.approx(23089.971)


def test_a_long_row_of_choices_has_a_script_and_its_trees_are_refused(graph):
    first = graph.trees()[0][:1]
    shapes = [0, *range(2, 41), 1]
    wide = replace(graph, nodes=tuple(Node(first, *ends) for ends in pairwise(shapes) for _ in range(2)))
    assert "result" in wide.script()
    with pytest.raises(ReadError, match="1,099,511,627,776 trees"):
        wide.trees()
    assert graph.trees(limits=Limits(trees=len(graph.trees()))) == graph.trees()


def test_a_graph_that_would_run_away_is_refused(graph, tmp_path):
    count = next(name for name in graph.parameters if name.endswith("count"))
    stored = json.loads(json.dumps(graph.with_parameters(**{count: 10**6}).to_dict()))
    with pytest.raises(ReadError, match=r"Limits\(operations="):
        ConstructionGraph.from_dict(stored)
    assert ConstructionGraph.from_dict(stored, limits=Limits(operations=1e9)).parameters[count] == 10**6
    (tmp_path / "a.json").write_text("[" * 100_000)
    with pytest.raises(ReadError, match="not JSON"):
        ConstructionGraph.load(tmp_path / "a.json")
