import numpy as np
import pytest

from construction_graph.density import interpret
from occbridge.errors import OccbridgeError

pytest.importorskip("skfem")
pytest.importorskip("pythoncdt")

YOUNG, POISSON = 70_000, 0.3
CLAMP = {"from": [0, 0], "to": [0, 10], "fix": "xy"}
TIP = {"from": [100, 0], "to": [100, 10], "force": [0, -50]}


def case(supports, loads, **more):
    return {"material": {"young": YOUNG, "poisson": POISSON}, "support": supports, "load": loads, **more}


@pytest.fixture(scope="module")
def bar():
    return interpret(np.ones((10, 100)), size=(100, 10), thickness=2)


def test_a_cantilever_bends_as_timoshenko_says(bar):
    check = bar.check(case([CLAMP], [TIP]))
    inertia, shear = 2 * 10**3 / 12, 5 / 6 * 20 * YOUNG / (2 + 2 * POISSON)
    deflection = 50 * 100**3 / (3 * YOUNG * inertia) + 50 * 100 / shear
    assert check.compliance == pytest.approx(50 * deflection, rel=0.003)
    assert check.field_compliance == pytest.approx(50 * deflection, rel=0.01)
    assert check.displacements[:, 1].min() == pytest.approx(-deflection, rel=0.003)
    x, y = check.nodes.T
    fibre = (y == 10) & (x > 20) & (x < 80)
    assert check.von_mises[fibre] == pytest.approx(50 * (100 - x[fibre]) * 5 / inertia, rel=0.005)


def test_a_holed_plate_concentrates_stress_as_howland_says():
    y, x = np.mgrid[:60, :150] + 0.5
    table = np.clip(0.5 + (np.hypot(x - 75, y - 30) - 15) / 6, 0, 1)
    plate = interpret(table, size=(150, 60), thickness=1, level=0.5, tolerance=0.03)
    supports = [{"from": [0, 0], "to": [0, 60], "fix": "x"}, {"at": [0, 30], "fix": "y"}]
    report = plate.check(case(supports, [{"from": [150, 0], "to": [150, 60], "force": [60, 0]}])).to_dict()
    assert report["max_von_mises"] == pytest.approx(4.32, rel=0.02)  # for a hole half as wide as the strip
    assert np.abs(np.subtract(report["max_von_mises_at"], (75, 30))) == pytest.approx((0, 15), abs=1.5)


def test_point_supports_let_a_beam_turn(bar):
    supports = [{"at": [0, 5], "fix": "xy"}, {"at": [100, 5], "fix": "y"}]
    check = bar.check(case(supports, [{"at": [50, 5], "force": [0, -50]}]))
    deflection = 50 * 100**3 / (48 * YOUNG * 2 * 10**3 / 12) * (1 + 3.12 * 0.1**2)
    assert (check.compliance, check.field_compliance) == pytest.approx([50 * deflection] * 2, rel=0.015)


def test_the_field_has_the_compliance_that_the_optimiser_found(mbb, example):
    check = mbb.check(example / "loads.toml")
    optimised = float((example / "density.csv").read_text().split("compliance ")[1].split()[0])
    assert check.field_compliance == pytest.approx(optimised * 1000**2 / (210_000 * 5), rel=1e-4)
    assert 0.8 * check.field_compliance < check.compliance < check.field_compliance
    assert (check.mesh_change < 0.005, check.warnings) == (True, ())


def test_a_field_of_triangles_stretches_as_hooke_says():
    meshio = pytest.importorskip("meshio")
    points = np.array([[0, 0], [50, 0], [100, 0], [100, 10], [50, 10], [0, 10.0]])
    blocks = [("triangle", [[0, 1, 4], [0, 4, 5]]), ("quad", [[1, 2, 3, 4]])]
    part = interpret(
        meshio.Mesh(points, blocks, cell_data={"rho": [[0.8, 0.8], [0.8]]}), thickness=2, level=0.5
    )
    supports = [CLAMP | {"fix": "x"}, {"at": [0, 0], "fix": "y"}]
    check = part.check(case(supports, [TIP | {"force": [50, 0]}], penalty=2))
    assert check.compliance == pytest.approx(50**2 * 100 / (YOUNG * 20))
    assert check.field_compliance == pytest.approx(check.compliance / 0.8**2)


@pytest.mark.parametrize(
    ("supports", "loads", "message"),
    [
        ([CLAMP | {"fix": "x"}], [TIP], "free to move along y"),
        ([{"at": [0, 5], "fix": "xy"}], [TIP], "free to turn"),
        ([{"at": [0, 0], "fix": "xy"}, {"at": [100, 0], "fix": "x"}], [TIP], "free to turn"),
        ([CLAMP], [{"at": [150, 5], "force": [0, 1]}], r"load 1: the part has no material at \(150, 5\)"),
        ([CLAMP | {"from": [5, 3], "to": [5, 7]}], [TIP], "support 1: the part has no edge"),
        ([CLAMP], [{"from": [0, 0], "to": [0, 10], "force": [1, 0]}], "on the supports alone"),
    ],
)
def test_a_case_without_an_answer_is_refused(bar, supports, loads, message):
    with pytest.raises(OccbridgeError, match=message):
        bar.check(case(supports, loads, element_size=5))


def test_a_loose_piece_may_not_carry_the_load():
    table = np.ones((10, 100))
    table[:, 60:70] = 0
    part = interpret(table, size=(100, 10), thickness=2)
    with pytest.raises(OccbridgeError, match="loaded piece around"):
        part.check(case([CLAMP], [TIP], element_size=5))
    check = part.check(case([CLAMP], [{"at": [50, 10], "force": [0, -1]}], element_size=3))
    assert check.warnings == ("no load reaches 1 piece of the part",)


@pytest.mark.parametrize(
    ("support", "place"),
    [
        (CLAMP, {"from": [25, 5], "to": [35, 5]}),
        (CLAMP, {"from": [30, -1], "to": [41, 6]}),
        (CLAMP, {"at": [30, 5.6]}),
        ({"from": [25, 5], "to": [35, 5], "fix": "xy"}, {"at": [0, 5]}),
    ],
)
def test_the_field_is_loaded_as_the_part_is_on_an_edge_within_the_domain(support, place):
    table = np.ones((10, 40))
    table[:5, 20:] = 0
    part = interpret(table, size=(40, 10), thickness=1)
    check = part.check(case([support], [place | {"force": [0, -1]}], element_size=2))
    assert check.field_compliance == pytest.approx(check.compliance, rel=0.06)
