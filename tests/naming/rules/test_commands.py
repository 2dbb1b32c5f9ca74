import json
import subprocess
import sys

import pytest

from naming import gmap

from ..gmap.meshes import CUBE, assert_same, blob, centroid, midpoint, obj_text, shuffled, torus


@pytest.fixture
def run(tmp_path):
    (tmp_path / "cube.obj").write_text(obj_text(CUBE))

    def run(line):
        command = [sys.executable, "-c", "from occbridge.cli import main; main()", *line.split()]
        return subprocess.run(command, capture_output=True, text=True, cwd=tmp_path)

    return run


def test_a_rule_from_two_files_runs_on_a_mesh_of_another_genus(run, tmp_path):
    example, other = blob(25, 0), torus(5, 4)
    files = {"a": example, "b": shuffled(centroid(midpoint(example)), 0), "torus": other}
    for name, mesh in files.items():
        (tmp_path / f"{name}.obj").write_text(obj_text(mesh, 6))
    report = json.loads(run("infer a.obj b.obj --out rule.json --json").stdout)
    assert (report["error"], report["nodes"]) == (None, 12)
    assert ["have 3 sides" in warning for warning in report["warnings"]] == [True]
    done = run("apply rule.json torus.obj --out out.off --times 2")
    assert done.stdout.splitlines()[1] == "out.off: 2880 vertices, 8640 edges, 5760 faces"
    assert_same(gmap.read_mesh(tmp_path / "out.off"), centroid(midpoint(centroid(midpoint(other)))), 1e-6)


def test_a_built_in_rule(run):
    report = json.loads(run("apply menger cube.obj --out sponge.obj --json").stdout)
    assert report["after"] == {"vertices": 64, "edges": 144, "faces": 96, "volumes": 20, "darts": 960}


def test_a_failure_is_one_line_and_leaves_the_output_alone(run, tmp_path):
    (tmp_path / "out.obj").write_text("precious")
    done = run("apply loop cube.obj --out out.obj --times 3 --max-darts 1000")
    assert (done.returncode, done.stdout) == (1, "")
    assert done.stderr == "occbridge: applying loop 3 times would make 3,072 darts, and the limit is 1,000\n"
    assert (tmp_path / "out.obj").read_text() == "precious"
    done = run("infer cube.obj absent.obj --json")
    assert (done.returncode, done.stderr) == (1, "") and "absent.obj" in json.loads(done.stdout)["error"]


def test_an_input_is_never_overwritten(run):
    assert run("apply quad cube.obj --out ./cube.obj").returncode == 2


def test_meshes_need_no_kernel():
    code = "import sys, naming.rules as r, naming.gmap as g; r.infer, r.apply, g.read_mesh"
    code += "; print('OCP' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "False"
