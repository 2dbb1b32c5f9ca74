import ast
import json
import os
import shutil
import subprocess
import sys
from importlib.resources import files
from pathlib import Path

import pytest
from assemblies import write_assembly
from calls import call, reports
from parts import EXAMPLES, box, random_motion, rod

FLANGE = EXAMPLES / "flange.step"
HOSTILE = '../\x1b[2J"</script>\nimport os'


def check_schema(lines):
    """No object may have a property that the schema does not describe, but for the construction."""
    jsonschema = pytest.importorskip("jsonschema")
    schema = json.loads((files("occbridge") / "report.schema.json").read_text())
    for definition in (schema, *(schema["$defs"][name] for name in ("part", "symmetry", "repetition"))):
        definition["additionalProperties"] = False
    for line in lines:
        jsonschema.validate(line, schema)


def test_help_does_not_load_the_kernel():
    code = "import sys, occbridge.cli; occbridge.cli.application(); print({'OCP', 'numpy'} & {*sys.modules})"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


def test_a_bad_input_costs_one_line_and_the_others_are_still_done(tmp_path):
    done = call("analyze", "--json", "absent.step", tmp_path, *sorted(EXAMPLES.glob("*.step")))
    missing, folder, *good = lines = reports(done.stdout)
    assert (done.returncode, done.stderr) == (1, "")
    assert "no such file" in missing["error"] and "folder holds no" in folder["error"]
    assert {line["parts"][0]["symmetry"]["group"] for line in good} >= {"C6v", "C2v", "Cs"}
    check_schema(lines)


@pytest.mark.parametrize(
    "options", ["--tolerance -1", "--workers 0", "--limit speed=1", "--encoding klingon", "--html=part.step"]
)
def test_a_wrong_call_exits_with_2(tmp_path, options):
    shutil.copy(FLANGE, tmp_path / "part.step")
    done = call("analyse", *options.split(), "part.step", cwd=tmp_path)
    assert (done.returncode, done.stdout) == (2, "")
    assert options.replace("=", " ").split()[0] in done.stderr


def test_an_edited_script_is_kept_unless_forced(tmp_path):
    shutil.copy(FLANGE, tmp_path)
    done = call("recover", ".", cwd=tmp_path)
    assert done.returncode == 0 and "6 holes Ø6 on a Ø80 circle" in done.stdout
    script = tmp_path / "out" / "flange.py"
    script.write_text(edited := (written := script.read_text()) + "# mine\n")
    done = call("recover", ".", cwd=tmp_path)
    assert (done.returncode, script.read_text()) == (1, edited) and "--force" in done.stderr
    assert call("recover", ".", "--force", cwd=tmp_path).returncode == 0
    assert script.read_text() == written
    (graph := script.with_suffix(".graph.json")).write_text("{}")
    assert (call("recover", ".", cwd=tmp_path).returncode, graph.read_text()) == (1, "{}")


def test_outputs_never_share_a_name_and_names_stay_text(tmp_path):
    for folder, size in (("a", 1), ("b", 2)):
        (tmp_path / folder).mkdir()
        write_assembly(tmp_path / folder / "part.step", {"brick": (box((0, 0, 0), (size, 4, 5)), None)})
    pin = rod((0, 0, 0), 1, 9), [random_motion(1), random_motion(2)]
    path = write_assembly(tmp_path / "all.step", {"NAME": (box((0, 0, 0), (1, 2, 3)), None), "pin": pin})
    escaped = "\\X2\\" + HOSTILE.encode("utf-16-be").hex().upper() + "\\X0\\"
    path.write_text(path.read_text().replace("'NAME'", f"'{escaped}'"))

    lines = reports(call("recover", "--json", "--workers", 1, "a", "b", "all.step", cwd=tmp_path).stdout)
    scripts = [Path(part["construction"]["script"]) for line in lines for part in line["parts"]]
    names = ["part.py", "part-2.py", "all/2J_script_import_os.py", "all/pin.py"]
    assert scripts == [Path("out", name) for name in names]
    assert lines[2]["parts"][0]["name"] == HOSTILE
    statements = ast.parse((tmp_path / scripts[2]).read_text()).body
    assert not any(isinstance(statement, ast.Import) for statement in statements)
    assert "\x1b" not in call("analyse", "all.step", cwd=tmp_path).stdout
    check_schema(lines)


def test_resume_notices_a_change_in_an_external_reference(tmp_path):
    def volumes():
        (line,) = reports(call("analyse", "all.step", "--json", "--resume", cwd=tmp_path).stdout)
        return [round(part["volume"]) for part in line["parts"]]

    (tmp_path / "new").mkdir()
    for folder, height in ((tmp_path, 3), (tmp_path / "new", 4)):
        brick = box((0, 0, 0), (1, 2, height))
        write_assembly(folder / "all.step", {"brick": (brick, None)}, in_several_files=True)
    assert volumes() == [6]
    shutil.copy(tmp_path / "new" / "brick.stp", tmp_path)
    assert volumes() == [8]


@pytest.mark.parametrize("words", ["--html part.step", "part.step --html", "part.step --html --json"])
def test_html_needs_no_file_name(tmp_path, words):
    shutil.copy(FLANGE, tmp_path / "part.step")
    done = call("analyse", *words.split(), cwd=tmp_path)
    assert (done.returncode, done.stderr) == (0, "occbridge: the page goes to part.analyse.html\n")
    assert (tmp_path / "part.analyse.html").is_file() and (
        tmp_path / "part.step"
    ).read_bytes() == FLANGE.read_bytes()


def test_a_name_that_the_system_refuses_gets_one_line():
    done = call("analyse", FLANGE, "--html", "x" * 300)
    assert (done.returncode, len(done.stderr.splitlines())) == (1, 1)


def test_a_plug_in_is_listed_and_a_broken_one_spares_the_others(tmp_path, monkeypatch):
    (tmp_path / "good.py").write_text('def greet():\n    """Say hello."""\n    print("hello")')
    (tmp_path / "bad.py").write_text("1 / 0")
    (record := tmp_path / "plug-1.dist-info").mkdir()
    (record / "METADATA").write_text("Name: plug\nVersion: 1")
    (record / "entry_points.txt").write_text("[occbridge.commands]\ngreet = good:greet\nfail = bad:fail")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path), prepend=os.pathsep)
    assert call("greet").stdout == "hello\n"
    assert call("fail").stderr == "occbridge: the command fail failed to load: division by zero\n"


def test_a_command_needs_no_standard_streams(tmp_path):
    main = "import sys; sys.stdout = sys.stderr = None; from occbridge.cli import main; main()"
    files = [EXAMPLES / "flange.step", EXAMPLES / "bracket.step"]
    assert call("analyse", *files, "--workers", 1, "--html", tmp_path / "a.html", main=main).returncode == 0
    assert (tmp_path / "a.html").is_file()
