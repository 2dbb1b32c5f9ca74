"""The text of references, ids and labels, and cells by origin."""

import json
import os
import random
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from OCP.BRepBuilderAPI import BRepBuilderAPI_MakeFace
from OCP.gp import gp_Pln
from OCP.TopLoc import TopLoc_Location
from parts import ROOT, box

import naming
from occbridge.kernel.shapes import cells

from ..kit import RECTANGLE, block, centre, drill, mirror, near, same, sheet, shift, slotted

SAMPLE = Path(__file__).with_name("references-1.json")
AWKWARD = [
    'a"b\\',
    "x) & y:(z",
    "ref1 [0]",
    " ",
    "new\nline\x1b[2J",
    "孔 ø",
    "#1@2^3*4/5=",
    "\ud800",
    "0",
    "a\u2028b",
]


def model(length=60):
    """It calls on every part of the format."""
    face = sheet([(0, 0), (length, 0), (length, 40), (0, 40)])
    pad = naming.extrude(naming.track(face, "sketch", {"far end": cells(face, 1)[1]}), (0, 0, 10), id="pad")
    pins = naming.linear_pattern(block("pin", (30, 10, 5), (4, 4, 10)), (8, 0, 0), 2, id="row")
    half = naming.fuse(slotted(pad, "slot", 15), pins, id="pins")
    half = naming.transform(
        naming.fillet(half, [near(half, 1, length, 20, 10)], 2, id="round"), shift(0, 0, 0), id="put"
    )
    return naming.fuse(half, naming.transform(half, mirror((1, 0, 0)), id="mirror"), id="join", simplify=True)


def texts(body):
    return [str(body.reference(cell)) for dimension in range(4) for cell in body.cells(dimension)]


def test_stored_references_of_format_1_resolve_after_an_edit():
    body = model(62)
    for text, place in json.loads(SAMPLE.read_text()).items():
        assert str(naming.Reference.parse(text)) == text
        answer = body.resolve(text)
        assert answer.status == "found"
        assert np.linalg.norm(centre(answer.cells[0]) - place) < 2.1


def test_the_text_is_the_same_in_every_process():
    code = "from tests.naming.references.test_references import *; print(*texts(model()), sep='\\n')"
    paths = os.pathsep.join(map(str, (ROOT, ROOT / "tests")))
    environment = os.environ | {"PYTHONHASHSEED": "7", "PYTHONPATH": paths}
    output = subprocess.run(
        [sys.executable, "-c", code], env=environment, capture_output=True, text=True, check=True
    )
    own = texts(model())
    assert output.stdout.splitlines() == own
    assert len(set(own)) == len(own)


def test_references_compare_and_hash_by_value():
    first, second = (body.reference(body.cells(1)[3]) for body in (block(), block()))
    assert {first, second, naming.Reference.parse(str(first))} == {first}
    assert first.dimension == 1 and "block:" in repr(first)


def test_the_length_does_not_grow_with_the_history():
    def longest(count):
        body = block(size=(200, 40, 10))
        for k in range(count):
            body = naming.fuse(
                body, block(f"tab{k:02}", (5 * k + 1, 35, 0), (2, 9, 10)), id=f"add{k}", simplify=True
            )
            body = naming.transform(body, shift(0, 0, 0), id=f"move{k:02}")
        return max(
            len(str(body.reference(cell))) for d in range(4) for cell in body.cells(d, made_by="block")
        )

    assert longest(24) < 1.1 * longest(6)


def test_the_length_does_not_grow_with_features_built_on_features():
    lengths, body = [], naming.extrude(naming.track(sheet(RECTANGLE), "s"), (0, 0, 1), id="pad00")
    for k in range(1, 13):
        top = naming.extract(body, body.cells(role="end"), id=f"top{k:02}")
        body = naming.extrude(top, (0, 0, 1), id=f"pad{k:02}")
        lengths.append(max(map(len, texts(body))))
    assert max(lengths[6:]) <= max(lengths[:6]) + 10


def test_a_history_may_be_deeper_than_the_stack():
    first = body = block()
    for k in range(sys.getrecursionlimit() + 50):
        body = naming.cut(body, id=f"idle{k}")
    assert body.resolve(first.reference(first.cells(2)[0])).status == "found"


@pytest.mark.parametrize("word", AWKWARD)
def test_ids_and_labels_stay_text(word):
    def build(x):
        face = sheet(RECTANGLE)
        pad = naming.extrude(naming.track(face, word, {word: cells(face, 1)[0]}), (0, 0, 10), id=word + "pad")
        return naming.linear_pattern(slotted(pad, word + "slot", x, floor=-5), (0, 50, 0), 2, id=word + "row")

    old, new = build(10), build(20)
    for cell, wanted in zip(old.cells(label=word), new.cells(label=word), strict=True):
        text = str(old.reference(cell))
        assert text.isprintable()
        assert same(new.resolve(text).cells, [wanted])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "not a reference"),
        ("Face12", "not a reference"),
        ("ref3 face(a:b)", "format 3.*newer"),
        ("ref2 face(a:b)", "cut off"),
        ("ref1 face(a:b", "missing"),
        ("ref1 loop(a:b)", "no kind"),
        ("ref1 face(a:b & c:d)", "several"),
        ("ref1 face(a:b) more", "follows"),
        ("ref1 face(a:b#0)", "evidence is missing"),
        ("ref1 face(a:b#0) [[1]]", "damaged"),
        ("ref1 face(a:b#0) " + "[" * 100_000, "malformed"),
        ("ref1 " + "face(a:b(" * 2000, "deeply"),
    ],
    ids=lambda value: value[:20],
)
def test_a_malformed_or_newer_reference_is_refused(text, message):
    with pytest.raises(naming.FormatError, match=message):
        naming.Reference.parse(text)


def test_any_damage_to_a_text_shows():
    dice = random.Random(0)
    for text in dice.choices(texts(model()), k=1500):
        place = dice.randrange(len(text))
        for damaged in (
            text[:place],
            text[:place] + dice.choice("019-[]@ez") + text[place + dice.randrange(2) :],
        ):
            if damaged != text:
                with pytest.raises(naming.FormatError):
                    naming.Reference.parse(damaged)


def test_a_damaged_text_of_format_1_is_refused_or_answered():
    dice, body, outcomes = random.Random(0), model(), set()
    originals = list(json.loads(SAMPLE.read_text()))
    for text in dice.choices(originals, k=1500):
        place = dice.randrange(len(text))
        try:
            outcomes.add(
                body.resolve(
                    text[:place] + dice.choice('019-[]",@ez') + text[place + dice.randrange(2) :]
                ).status
            )
        except naming.FormatError:
            outcomes.add("refused")
    assert {"refused", "deleted"} <= outcomes


def test_a_duplicate_id_is_refused():
    with pytest.raises(naming.DuplicateIdError, match="'block'"):
        naming.cut(block(), block(), id="cut")
    with pytest.raises(naming.DuplicateIdError, match="earlier"):
        naming.transform(drill(block(), "hole", 9, 9), shift(1, 0, 0), id="hole")
    with pytest.raises(TypeError):
        naming.track(box((0, 0, 0), (1, 1, 1)), 3)
    with pytest.raises(ValueError, match="empty"):
        block("")


def test_cells_by_origin():
    body = model()
    counts = {id: len(body.cells(made_by=id)) for id in ("slot", "slot_tool", "round", "pins", "row")}
    assert counts == {"slot": 6, "slot_tool": 6, "round": 2, "pins": 20, "row": 20}
    assert same(body.cells(made_by="pad", role="end"), [near(body, 2, x, 20, 10) for x in (-39, 0, 39)])
    assert same(body.cells(label="far end"), [near(body, 2, x, 20, 4) for x in (-60, 60)])
    assert all(centre(face)[0] < 1e-6 for face in body.cells(made_by="mirror"))
    for unknown in ({"made_by": "pod"}, {"label": "near end"}, {"dimension": 4}):
        with pytest.raises(ValueError):
            body.cells(**unknown)


def test_a_body_cannot_be_changed():
    with pytest.raises(AttributeError):
        block().shape = None
    shape = box((0, 0, 0), (2, 2, 2))
    body = naming.track(shape, "cube")
    for handle in (shape, body.shape, body.wrapped, *body.cells(3), *list(body.board)[-1].after):
        handle.Move(TopLoc_Location(shift(5, 0, 0)))
    for solid in (*cells(body.shape, 3), *body.cells(3)):
        assert np.allclose(centre(solid), 1)


def test_naming_loads_neither_the_viewer_nor_the_other_packages():
    code = (
        "import sys, naming, naming.report.commands; [getattr(naming, name) for name in naming.__all__];"
        "others = 'occbridge.viewer', 'symmetry', 'construction_graph';"
        "print([module for module in sys.modules if module.startswith(others)])"
    )
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "[]\n"


def test_a_wrapped_cell_is_one_cell_even_if_it_is_iterable():
    class Edge:
        def __init__(self, wrapped):
            self.wrapped = wrapped

        def __iter__(self):
            return iter(cells(self.wrapped, 0))

    body = block()
    edge = body.cells(1)[0]
    assert same(naming.extract(body, Edge(edge), id="edge").cells(1), [edge])
    labelled = naming.track(body.shape, "block", {"one": Edge(edge), "two": iter(body.cells()[:2])})
    assert same(labelled.cells(1, label="one"), [edge]) and len(labelled.cells(label="two")) == 2


def test_a_slip_in_a_call_is_named():
    body = block()
    with pytest.raises(ValueError, match="a role is one of"):
        body.cells(role="sides")
    with pytest.raises(TypeError, match=r"Reference\.parse"):
        naming.Reference("ref1 face(pad:end)")
    with pytest.raises(TypeError, match="labels are a dict"):
        naming.track(body.shape, "block", body.cells())
    with pytest.raises(naming.OperationError, match="three numbers"):
        naming.linear_pattern(body, 5, 2, id="row")


@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_an_infinite_face_has_a_reference():
    plane = naming.track(BRepBuilderAPI_MakeFace(gp_Pln()).Face(), "plane")
    assert plane.resolve(str(plane.reference(*plane.cells()))).status == "found"
