"""Builders that the application has run itself."""

import pytest
from OCP.BRepAlgoAPI import BRepAlgoAPI_Cut, BRepAlgoAPI_Defeaturing, BRepAlgoAPI_Fuse, BRepAlgoAPI_Section
from OCP.BRepBuilderAPI import BRepBuilderAPI_NurbsConvert, BRepBuilderAPI_Transform
from OCP.BRepFeat import BRepFeat_MakePrism
from OCP.BRepFilletAPI import BRepFilletAPI_MakeFillet
from OCP.BRepPrimAPI import BRepPrimAPI_MakeBox, BRepPrimAPI_MakePrism
from OCP.gp import gp_Dir, gp_Vec
from OCP.ShapeUpgrade import ShapeUpgrade_UnifySameDomain

import naming

from ..kit import (
    RECTANGLE,
    assert_complete,
    assert_names_hold,
    block,
    drill,
    follows,
    mirror,
    near,
    sheet,
    shift,
    tally,
)


def boolean(kind):
    def build(length):
        inputs = block(size=(length, 40, 10)), block("tool", (20, -5, 5), (4, 50, 9))
        return kind(*(body.shape for body in inputs)), inputs

    return build


def blend(length):
    body = block(size=(length, 40, 10))
    builder = BRepFilletAPI_MakeFillet(body.shape)
    builder.Add(1, 3, near(body, 1, length / 2, 0, 10))
    return builder, [body]


def prism(length):
    sketch = naming.track(sheet([(0, 0), (length, 0), *RECTANGLE[2:]]), "sketch")
    return BRepPrimAPI_MakePrism(sketch.shape, gp_Vec(0, 0, 5)), [sketch]


def feature(length):
    body = block(size=(length, 40, 10))
    sketch = naming.track(sheet([(5, 5, 10), (15, 5, 10), (15, 15, 10)]), "sketch")
    builder = BRepFeat_MakePrism(
        body.shape, sketch.shape, near(body, 2, 30, 20, 10), gp_Dir(0, 0, 1), 1, True
    )
    builder.Perform(5.0)
    return builder, [body, sketch]


def defeature(length):
    body = drill(block(size=(length, 40, 10)), "hole", 20, 20)
    builder = BRepAlgoAPI_Defeaturing()
    builder.SetShape(body.shape)
    builder.AddFaceToRemove(*body.cells(made_by="hole"))
    builder.Build()
    return builder, [body]


def unify(length):
    body = naming.fuse(block(size=(length, 40, 10)), block("more", (-9, 0, 0), (9, 40, 10)), id="join")
    builder = ShapeUpgrade_UnifySameDomain(body.shape)
    builder.Build()
    return builder, [body]


def convert(length):
    body = block(size=(length, 40, 10))
    return BRepBuilderAPI_NurbsConvert(body.shape, True), [body]


BUILDERS = {
    "cut": (boolean(BRepAlgoAPI_Cut), {"unchanged": 3, "modified": 5, "split": 1, "deleted": 3}),
    "fuse": (boolean(BRepAlgoAPI_Fuse), {"unchanged": 6, "modified": 4, "split": 2}),
    "section": (boolean(BRepAlgoAPI_Section), {"deleted": 12}),
    "variable fillet": (blend, {"unchanged": 2, "modified": 4, "created": 1}),
    "prism": (prism, {"unchanged": 1, "created": 5}),
    "feature": (feature, None),
    "defeaturing": (defeature, {"modified": 6, "deleted": 1}),
    "unify": (unify, {"modified": 2, "merged": 4}),
    "convert": (convert, {"modified": 6}),
    "primitive": (lambda length: (BRepPrimAPI_MakeBox(length, 4, 4), []), {"created": 6}),
}


@pytest.mark.parametrize("name", BUILDERS)
def test_a_builder_gives_a_complete_board_and_a_named_body(name):
    def adopted(length):
        builder, inputs = BUILDERS[name][0](length)
        return naming.adopt(builder, *inputs, id="own"), inputs

    (body, inputs), faces = adopted(60), BUILDERS[name][1]
    assert_complete(body.board, inputs, body)
    assert faces is None or tally(body.board, 2) == faces
    assert_names_hold(body, adopted(60)[0])
    longer = adopted(61)[0]
    assert {longer.resolve(body.reference(edge)).status for edge in body.cells(1)} == {"found"}


def test_an_adopted_mirror_makes_a_copy_of_its_own():
    def build(length):
        half = block(size=(length, 40, 10))
        image = naming.adopt(BRepBuilderAPI_Transform(half.shape, mirror((1, 0, 0))), half, id="mirror")
        return naming.fuse(half, image, id="join")

    follows(build(30), build(50), 2, (-30, 20, 5), (-50, 20, 5))


def test_a_history_serves_with_its_result():
    builder, inputs = boolean(BRepAlgoAPI_Cut)(60)
    body = naming.adopt(builder.History(), *inputs, id="own", result=builder.Shape())
    assert [tally(body.board, d) for d in range(3)] == [
        tally(naming.cut(*inputs, id="own").board, d) for d in range(3)
    ]
    with pytest.raises(TypeError, match="result"):
        naming.adopt(builder.History(), *inputs, id="own")


def test_what_cannot_be_adopted_is_refused():
    builder, inputs = boolean(BRepAlgoAPI_Cut)(60)
    with pytest.raises(naming.OperationError, match="not among"):
        naming.adopt(builder, inputs[0], id="own")
    with pytest.raises(naming.OperationError, match="'own'"):
        naming.adopt(BRepAlgoAPI_Cut(), *inputs, id="own")
    with pytest.raises(TypeError, match="no history"):
        naming.adopt(builder.Shape(), *inputs, id="own")


def test_a_builder_that_ran_on_another_shape_is_refused():
    other = block("other", size=(5, 5, 5))
    blend = BRepFilletAPI_MakeFillet(other.shape)
    blend.Add(1.0, other.cells(1)[0])
    moves = [BRepBuilderAPI_Transform(other.shape, shift(1, 0, 0), copy) for copy in (True, False)]
    for builder in (blend, *moves):
        assert naming.adopt(builder, other, id="own").cells()
        with pytest.raises(naming.OperationError, match=r"bod(y|ies) given"):
            naming.adopt(builder, block(), id="stranger")
