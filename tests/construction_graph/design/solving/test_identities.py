import pytest

from construction_graph.design.solving.identities import as_sum
from construction_graph.model.expressions import Expression, apply

size, reach, angle, rise = map(Expression.of, ("size", "reach", "angle", "rise"))
PARAMETERS = {"size": 7.0, "reach": 3.0, "angle": 25.0}
FORMULAS = {"rise": apply("sqrt", size * size - reach * reach)}


@pytest.mark.parametrize(
    ("expression", "wanted"),
    [
        (size / apply("tan", angle) * apply("tan", angle) / 2 + 1, size / 2 + 1),
        (apply("sqrt", size * size - rise * rise), reach),
        (apply("atan2", rise, -rise), Expression(135.0)),
        (rise, None),
        (size * apply("sin", angle + 5), None),  # half of the size, at this angle alone
        (apply("sqrt", reach - 3), None),
    ],
)
def test_only_a_formula_that_is_always_a_sum_becomes_one(expression, wanted):
    assert as_sum(expression, PARAMETERS, FORMULAS) == wanted
