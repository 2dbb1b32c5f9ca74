import json
import subprocess
import sys

from parts import EXAMPLES


def run(*arguments, cwd=None):
    command = [sys.executable, "-c", "from occbridge.cli import main; main()", *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, cwd=cwd)


def test_help_does_not_load_the_kernel():
    code = "import sys, occbridge.cli; occbridge.cli.application(); print({'OCP', 'numpy'} & {*sys.modules})"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


def test_a_missing_file_costs_one_line_and_the_others_are_still_done():
    done = run("analyze", "--json", "absent.step", EXAMPLES / "flange.step")
    missing, flange = map(json.loads, done.stdout.splitlines())
    assert (done.returncode, done.stderr) == (1, "")
    assert "no such file" in missing["error"]
    assert flange["parts"][0]["symmetry"]["group"] == "C6v"


def test_a_wrong_call_exits_with_2():
    assert run("analyse", "--tolerance", "-1", "part.step").returncode == 2


def test_recover_prints_a_summary_and_writes_its_files(tmp_path):
    done = run("recover", EXAMPLES / "flange.step", cwd=tmp_path)
    assert done.returncode == 0
    assert "6 holes Ø6 on a Ø80 circle" in done.stdout
    assert sorted(file.name for file in (tmp_path / "out").iterdir()) == ["flange.graph.json", "flange.py"]
