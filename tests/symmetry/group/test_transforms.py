import numpy as np
import pytest
from parts import ball, box, cone, flange, moved, random_motion, rod

import symmetry
from occbridge.kernel.motions import IDENTITY, compose, move


@pytest.mark.parametrize(
    ("make", "order", "discrete", "continuous"),
    [
        (lambda: box((0, 0, 0), (5, 5, 5)), 48, 23, 0),
        (flange, 12, 5, 0),
        (lambda: rod((0, 0, 0), 2, 9), 4, 1, 1),
        (lambda: cone((0, 0, 0), 5, 2, 9), 2, 0, 1),
        (lambda: ball((0, 0, 0), 2), 2, 0, 3),
    ],
)
def test_the_transforms_are_a_group_and_bop_gets_its_turns(make, order, discrete, continuous):
    analysis = symmetry.analyse(moved(make(), random_motion(1)))
    motions, bop = analysis.transforms, analysis.to_bop()
    assert len(motions) == len(analysis.to_dict()["symmetry"]["transforms"]) == order
    assert motions[0] == pytest.approx(IDENTITY)
    for motion in motions:
        assert np.abs(compose(motion, motions)[:, None] - motions).max((2, 3)).min(0).max() < 1e-6
    assert [len(bop.get(f"symmetries_{kind}", ())) for kind in ("discrete", "continuous")] == [
        discrete,
        continuous,
    ]


def test_a_cylinder_turns_end_over_end():
    bop = symmetry.analyse(rod((1, 2, 3), 2, 10)).to_bop()
    matrix = np.reshape(bop["symmetries_discrete"], (4, 4))
    assert move(matrix[:3], np.array([1, 2, 3])) == pytest.approx((1, 2, 13))
    assert (np.linalg.det(matrix), *matrix[3]) == pytest.approx((1, 0, 0, 0, 1))
    assert bop["symmetries_continuous"] == [{"axis": [0, 0, 1], "offset": [1, 2, 8]}]
