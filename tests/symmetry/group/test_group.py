import itertools

import numpy as np
import pytest
from OCP.BRepPrimAPI import BRepPrimAPI_MakeTorus
from OCP.TopAbs import TopAbs_SHELL
from parts import (
    as_nurbs,
    ball,
    box,
    cone,
    cut,
    ellipsoid,
    elliptic_rod,
    flange,
    fuse,
    lofted,
    moved,
    polar,
    prism,
    random_motion,
    rod,
    volume,
    with_split_faces,
)

import symmetry
from occbridge import OccbridgeError
from occbridge.kernel.motions import about, compose, move, reflection, rotation
from occbridge.kernel.shapes import cells, explore
from symmetry.group.candidates import candidates

ORIGIN, (X, Y, Z) = np.zeros(3), np.eye(3)
GOLDEN = (1 + 5**0.5) / 2


def turn(order, axis=Z):
    return rotation(ORIGIN, np.array(axis, float), 2 * np.pi / order)


def mirror(normal):
    return reflection(ORIGIN, np.array(normal, float))


GENERATORS = {
    "C1": [],
    "Cs": [mirror(Z)],
    "Ci": [about(-np.eye(3), ORIGIN)],
    "C2": [turn(2)],
    "C5": [turn(5)],
    "C3v": [turn(3), mirror(Y)],
    "C4h": [turn(4), mirror(Z)],
    "S4": [compose(turn(4), mirror(Z))],
    "S6": [compose(turn(6), mirror(Z))],
    "D2": [turn(2), turn(2, X)],
    "D3": [turn(3), turn(2, X)],
    "D2d": [compose(turn(4), mirror(Z)), turn(2, X)],
    "D3d": [turn(3), turn(2, X), about(-np.eye(3), ORIGIN)],
    "D3h": [turn(3), mirror(Y), mirror(Z)],
    "T": [turn(2), turn(3, (1, 1, 1))],
    "Td": [turn(2), turn(3, (1, 1, 1)), mirror((1, -1, 0))],
    "Th": [turn(2), turn(3, (1, 1, 1)), mirror(Z)],
    "O": [turn(4), turn(3, (1, 1, 1))],
    "I": [turn(5, (0, 1, GOLDEN)), turn(3, (1, 1, 1))],
}


def closure(generators):
    group = [np.eye(3, 4)]
    for motion in group:
        for product in (compose(generator, motion) for generator in generators):
            if not any(np.allclose(product, known, atol=1e-9) for known in group):
                group.append(product)
    return group


def ball_with_voids(name):
    """Three unlike voids at each place of an orbit leave no symmetry but the group's."""
    voids = [((31.0, 9.0, 14.0), 0.5), ((12.0, 20.0, 5.5), 0.7), ((3.0, 7.0, 17.0), 0.3)]
    images = itertools.product(closure(GENERATORS[name]), voids)
    return cut(
        ball(ORIGIN, 40),
        *(ball(move(motion, np.array(centre)), radius) for motion, (centre, radius) in images),
    )


@pytest.mark.parametrize("name", GENERATORS)
def test_every_point_group_is_named(name):
    assert symmetry.analyse(moved(ball_with_voids(name), random_motion(len(name)))).group == name


@pytest.mark.parametrize(
    ("make", "group", "planes"),
    [
        (lambda: ball((1, 2, 3), 5), "Kh", 0),
        (lambda: rod((1, 2, 3), 5, 9), "Dinfh", 1),
        (lambda: cone((1, 2, 3), 5, 0, 9), "Cinfv", 0),
        (lambda: BRepPrimAPI_MakeTorus(9, 2).Shape(), "Dinfh", 1),
        (lambda: cut(ball(ORIGIN, 9), ball((0, 2, 1), 3)), "Cinfv", 0),
        (lambda: cut(ball(ORIGIN, 9), rod((0, 0, -10), 3, 20)), "Dinfh", 1),
        (lambda: box(ORIGIN, (5, 5, 5)), "Oh", 9),
        (lambda: elliptic_rod(9, 5, 4), "D2h", 3),
        (
            lambda: lofted(*([polar(9, 90 * i + twist, twist / 3) for i in range(4)] for twist in (0, 30))),
            "D4",
            0,
        ),
        (lambda: cells(box(ORIGIN, (3, 4, 5)), 2)[0], "D2h", 3),
    ],
)
def test_plain_shapes(make, group, planes):
    analysis = symmetry.analyse(moved(make(), random_motion(3)))
    assert (analysis.group, len(analysis.planes)) == (group, planes)


def digest(analysis):
    repetitions = [(found.kind, found.count, len(found.occurrences)) for found in analysis.repetitions]
    return analysis.group, len(analysis.planes), len(analysis.maximal_faces), repetitions


@pytest.mark.parametrize("seed", range(6))
def test_the_result_survives_a_motion_a_change_of_unit_and_a_splitting_of_faces(seed):
    dice = np.random.default_rng(seed)
    count, pitch = int(dice.integers(3, 9)), dice.uniform(7, 9)
    pins = [rod((8 + pitch * i, 15, 5), 2, 6) for i in range(count)]
    notch = box((0, 0, 0), (3, dice.choice([4, 30]), 2))
    shape = flange(count) if seed % 2 else cut(fuse(box(ORIGIN, (80, 30, 5)), *pins), notch)
    wanted = digest(symmetry.analyse(shape))
    assert wanted[3] == [("circular" if seed % 2 else "linear", (count,), count)]
    scaled = np.eye(3, 4) * dice.choice([1 / 25.4, 25.4, 1000])
    for variant in (
        moved(shape, random_motion(seed)),
        moved(shape, scaled),
        with_split_faces(shape),
        as_nurbs(shape),
    ):
        assert digest(symmetry.analyse(variant)) == wanted


def test_a_gear_gets_all_its_planes():
    corners = [
        polar(r, 360 * (i + share) / 150)
        for i in range(150)
        for r, share in ((150, 0), (153, 0.2), (153, 0.4), (150, 0.6))
    ]
    analysis = symmetry.analyse(prism(corners, (0, 0, 5)))
    assert (analysis.group, len(analysis.planes), len(analysis.axes)) == ("D150h", 151, 151)
    assert (
        len(next(candidates(analysis._matcher, analysis._matcher))) == 600
    )  # no false one is left to be refuted face by face


@pytest.mark.parametrize(
    ("make", "copies"),
    [
        (flange, 12),
        (lambda: next(explore(flange(), TopAbs_SHELL)), 12),
        (lambda: as_nurbs(ball(ORIGIN, 5)), 8),
        (lambda: ellipsoid(9, 5, 3), 8),
        (lambda: ball_with_voids("C1"), 1),
        (lambda: box(ORIGIN, (3, 4, 5)), 8),
        (lambda: ball_with_voids("C5"), 5),
        (lambda: cone(ORIGIN, 5, 2, 9), 36),
    ],
)
def test_the_sector_is_the_part_over_the_order_of_its_group(make, copies):
    shape = make()
    assert volume(symmetry.analyse(shape).sector()) * copies == pytest.approx(volume(shape), rel=1e-5)


def test_an_open_shell_has_no_sector():
    with pytest.raises(OccbridgeError, match="open shell"):
        symmetry.analyse(cells(box(ORIGIN, (3, 4, 5)), 2)[0]).sector()
