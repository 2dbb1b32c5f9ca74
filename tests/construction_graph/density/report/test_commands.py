import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from occbridge import read
from occbridge.cli import main

CALL = ["field.npy", "--size", "20", "10", "--thickness", "2", "--out", "out/part.step"]


@pytest.fixture
def run(tmp_path, monkeypatch, capfd):
    table = np.ones((10, 20))
    table[2:8, 3:11] = 0
    np.save(tmp_path / "field.npy", table)
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["occbridge", "interpret", *map(str, arguments)])
        with pytest.raises(SystemExit) as stop:
            main()
        return stop.value.code, *capfd.readouterr()

    return run


def test_json_is_one_object_and_nothing_else(run):
    status, out, err = run(*CALL, "--sharp-corners", "--json")
    report = json.loads(out)
    assert (status, err, report["schema"], report["error"]) == (0, "", 1, None)
    assert [report[key] for key in ("level", "holes", "area", "volume_fraction")] == [0.5, 1, 152, 0.76]
    assert sorted(map(Path, report["files"].values())) == sorted(Path("out").glob("part.*"))
    assert run(*CALL)[0] == 0  # its own script may be replaced


def test_the_mbb_beam_goes_from_field_to_stress_plot(run, example):
    pytest.importorskip("skfem")
    status, out, err = run(
        *(example / "density.csv", "--size", 120, 40, "--thickness", 5, "--out", "mbb.step"),
        *("--check", example / "loads.toml", "--html", "mbb.html"),
    )
    assert (status, err) == (0, "")
    assert "the field's is 209.3" in out
    assert Path("mbb.step").read_text().startswith("ISO-10303-21")
    assert Path("mbb.stress.png").read_bytes().startswith(b"\x89PNG")
    page = Path("mbb.html").read_text("utf-8")
    assert (page.count("data:image/png"), "://" in page) == (2, False)


def test_a_failed_check_leaves_the_part(run, example):
    pytest.importorskip("skfem")
    status, out, _ = run(*CALL, "--json", "--check", example / "loads.toml", "--html", "page.html")
    assert (status, json.loads(out)["error"]) == (1, "load 1: the part has no material at (0, 40)")
    assert set(json.loads(out)["files"]) == {"step", "script", "graph", "html"}


def test_bad_input_is_one_line_and_writes_nothing(run):
    np.save("field.npy", np.full((2, 2), 7))
    message = "field.npy: row 1, column 1: 7 is no density from 0 to 1 (and so for 3 more)"
    assert run(*CALL) == (1, "", f"occbridge: {message}\n")
    assert json.loads(run(*CALL, "--json")[1])["error"] == message
    assert not Path("out").exists()


@pytest.mark.parametrize(
    "call",
    [
        CALL[:1] + CALL[4:],
        [*CALL, "--size", "20", "nan"],
        [*CALL, "--thickness", "-1"],
        [*CALL, "--level", "1.5"],
        [*CALL, "--min-area", "-1"],
        [*CALL, "--out", "part.stl"],
        [*CALL, "--html", "field.npy"],
        [*CALL, "--html", "out/part.py"],
    ],
)
def test_a_wrong_call_exits_with_2(run, call):
    assert run(*call, "--json")[:2] == (2, "")


def test_a_script_of_the_user_is_not_replaced(run):
    Path("beam.py").write_text("optimise()\n")
    status, _, err = run(*CALL, "--out", "beam.step")
    assert (status, Path("beam.py").read_text()) == (1, "optimise()\n")
    assert "beam.py was not written by this command" in err


@pytest.mark.parametrize("name", ["part.py", "part.graph.json"])
def test_an_edited_file_is_not_replaced_unless_forced(run, name):
    run(*CALL)
    path = Path("out", name)
    path.write_text(edited := path.read_text().replace("thickness", "depth"))
    status, _, err = run(*CALL)
    assert (status, path.read_text(), "has been edited" in err) == (1, edited, True)
    assert run(*CALL, "--force")[0] == 0 and path.read_text() != edited


def test_the_page_replaces_no_other_kind_of_file(run):
    Path("other.csv").write_text("1,0")
    assert (run(*CALL, "--html", "other.csv")[0], Path("other.csv").read_text()) == (2, "1,0")


@pytest.mark.parametrize(
    ("options", "message"),
    [(["--thickness", "1e308"], "too large"), (["--out", "x" * 300 + ".step"], "x" * 300)],
)
def test_what_cannot_be_made_gets_a_sentence_and_its_json(run, options, message):
    status, out, err = run(*CALL, *options, "--json")
    error = json.loads(out)["error"]
    assert (status, err) == (1, f"occbridge: {error}\n")
    assert message in error and "internal" not in error


@pytest.mark.skipif(sys.platform != "linux", reason="other systems allow no such name")
def test_a_folder_in_an_old_code_page_is_written_to(run):
    out = Path(os.fsdecode(b"Tr\xe4ger"), "part.step")
    assert run(*CALL, "--sharp-corners", "--out", out)[0] == 0
    assert read(out).parts[0].volume == pytest.approx(304)


@pytest.mark.skipif(sys.platform == "win32", reason="Windows allows no such name")
def test_a_name_stays_text(run):
    name = "<img src=x>$field\nboom()\x1b[2J.npy"
    Path("field.npy").rename(name)
    status, out, _ = run(name, *CALL[1:], "--html", "page.html")
    assert (status, "\x1b" in out) == (0, False)
    assert "<h1>&lt;img src=x&gt;$field\\nboom()" in Path("page.html").read_text("utf-8")
    assert "\nboom()" not in Path("out/part.py").read_text("utf-8")


def test_the_command_loads_no_heavy_library_until_it_runs():
    module = "construction_graph.density.report.commands"
    probe = f"import sys, {module}; print({{'numpy', 'OCP'}} & set(sys.modules))"
    assert subprocess.run([sys.executable, "-c", probe], capture_output=True, text=True).stdout == "set()\n"
