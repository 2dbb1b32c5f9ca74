import json
import math

import numpy as np
import pytest

from construction_graph.model.expressions import Expression, apply
from construction_graph.model.storage import decode, encode
from occbridge.errors import OccbridgeError

VALUES = {"a": 1.7, "b": 0.6, "c": 3.1}


def random_expression(random, depth):
    if depth == 0:
        return Expression.of(str(random.choice(list(VALUES)))) * float(random.choice([1, -1, 0.5, 3])) + int(
            random.integers(2)
        )
    x, y = (random_expression(random, depth - 1) for _ in "xy")
    return [x + y, x - y, x * y, x * x, x / (y * y + 1), apply("sin", x), apply("atan2", x, y)][
        random.integers(7)
    ]


@pytest.mark.parametrize("seed", range(20))
def test_its_text_and_its_stored_form_have_its_value(seed):
    expression = random_expression(np.random.default_rng(seed), 3)
    stored = decode(Expression, json.loads(json.dumps(encode(expression))))
    assert eval(str(expression), vars(math) | VALUES) == pytest.approx(expression(VALUES))
    assert stored(VALUES) == pytest.approx(expression(VALUES))


def test_a_root_that_an_edit_has_made_impossible_is_a_clear_error():
    with pytest.raises(OccbridgeError, match=r"sqrt\(b - a\) has no value"):
        apply("sqrt", Expression.of("b") - Expression.of("a"))(VALUES)
