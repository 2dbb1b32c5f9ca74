import pytest

from construction_graph.density.checking.loadcase import read_load_case
from occbridge import Limits, ReadError

VERSION_1 = """\
version = 1
penalty = 2
element_size = 0.5
material = { young = 70e3, poisson = 0.33 }
support = [{ from = [0, 9], to = [0, 0], fix = "xy" }]
load = [{ at = [30, 4.5], force = [0, -10] }]
"""


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_version_1_is_read(tmp_path, encoding):
    (tmp_path / "loads.toml").write_text(VERSION_1, encoding, newline="\r\n")
    case = read_load_case(tmp_path / "loads.toml", Limits())
    ((edge, axes),), ((point, force),) = case.supports, case.loads
    assert (case.young, case.poisson, case.penalty, case.element_size) == (70e3, 0.33, 2, 0.5)
    assert (edge.low.tolist(), edge.high.tolist(), axes) == ([0, 0], [0, 9], (0, 1))
    assert (point.is_point, point.low.tolist(), force.tolist()) == (True, [30, 4.5], [0, -10])


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("version = 1", "version = 2", "format version 2"),
        ("load = [", "load = [{}, ", "3 supports and loads, more than"),
        ("70e3", "9" * 400, "young must be a number"),
        ("70e3", "[" * 5000, "not TOML"),
        ("penalty", "penality", "unknown key 'penality'"),
        ("0.33", "0,33", "not TOML.*line 4"),
        ("0.33", "0.7", "poisson must be above -1 and at most 0.5"),
        ("70e3", '"steel"', "young must be a number"),
        ("70e3", "nan", "young must be a number"),
        (", poisson = 0.33", "", "lacks 'poisson'"),
        ('"xy"', '"z"', "support 1: fix must be"),
        (", to = [0, 0]", "", "support 1 needs either"),
        ("[0, -10]", "-10", "load 1: force must be two numbers"),
        ("-10", "0", "every force is zero"),
    ],
)
def test_a_slip_is_named(tmp_path, old, new, message):
    (tmp_path / "loads.toml").write_text(VERSION_1.replace(old, new))
    with pytest.raises(ReadError, match=f"loads.toml: .*{message}"):
        read_load_case(tmp_path / "loads.toml", Limits(loads=2))
