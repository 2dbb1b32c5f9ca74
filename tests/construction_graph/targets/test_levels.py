import numpy as np
import pytest

from construction_graph import model
from construction_graph.model.construction import Construction, Numbers
from construction_graph.model.expressions import ZERO, Expression, expressions_in
from construction_graph.model.graph import Remedies
from construction_graph.targets import levels


def with_levels(operations, parameters):
    after = levels.with_levels(
        Construction("part", tuple(operations), Numbers(parameters), np.eye(4)[:3], Remedies())
    )
    return after.operations, after.numbers.formulas


def disc(number, level, amount):
    solid = model.Extrusion((model.Figure(model.Circle(Expression(5.0))),), amount)
    return model.Boolean(f"boss_{number}", "add", solid, (model.Workplane("XY", level),))


def test_a_sum_that_recurs_is_named_after_its_last_size():
    top = Expression.of("base_thickness") + Expression.of("pad_height")
    operations, levels = with_levels(
        [disc(n, top, -top) for n in range(2)], {"base_thickness": 2, "pad_height": 7}
    )
    assert {name: str(level) for name, level in levels.items()} == {"pad_top": "base_thickness + pad_height"}
    assert (str(operations[0].places[0].offset), str(operations[0].solid.amount)) == ("pad_top", "-pad_top")


@pytest.mark.parametrize("seed", range(8))
def test_named_levels_change_no_number_whatever_the_dimensions(seed):
    random, names, known = np.random.default_rng(seed), [f"pad_{n}_height" for n in range(8)], [ZERO]
    for name in names:
        known.append(
            known[-random.integers(1, min(len(known), 2) + 1)]
            + Expression.of(name) * float(random.choice([1, -1, 0.5]))
        )
    before = [
        disc(n, known[a], known[b] - known[a]) for n, (a, b) in enumerate(random.integers(0, 9, (20, 2)))
    ]
    after, levels = with_levels(before, dict(zip(names, random.uniform(1, 9, 8))))
    edited = dict(zip(names, random.uniform(1, 9, 8)))
    for name, level in levels.items():
        edited[name] = level(edited)
    assert levels
    assert [own(edited) for own in expressions_in(after)] == pytest.approx(
        [own(edited) for own in expressions_in(before)]
    )
