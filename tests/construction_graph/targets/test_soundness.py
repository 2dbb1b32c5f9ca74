import numpy as np
import pytest

import naming
from construction_graph import ConstructionGraph, Node, model
from construction_graph.model.expressions import ZERO, Expression
from construction_graph.targets import soundness


def disc(id, kind, diameter, x):
    figure = model.Figure(model.Circle(Expression(diameter)), (model.Shift((x, ZERO)),))
    return model.Boolean(id, kind, model.Extrusion((figure,), Expression(2.0)))


def test_the_unedited_tree_is_built_once_for_many_faulty_edits(monkeypatch):
    tree = disc("plate", "add", 20.0, ZERO), disc("hole", "cut", 4.0, Expression.of("x"))
    graph = ConstructionGraph("washer", {"x": 3.0}, (Node(tree, 0, 1),), np.eye(3, 4))
    built, bodies = [], soundness.bodies
    monkeypatch.setattr(soundness, "bodies", lambda *given: built.append(given[1]["x"]) or bodies(*given))
    for x in (30, 40):
        with pytest.raises(naming.OperationError, match="no longer cuts"):
            graph.with_parameters(x=x).history()
    assert built == [30, 3, 40]
