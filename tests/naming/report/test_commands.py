"""`occbridge board` and `occbridge diff`, and the examples."""

import importlib.util
import json
import runpy
import sys

import pytest
import typer
from parts import EXAMPLES, box, rod, volume
from typer.testing import CliRunner

import naming
import occbridge
from naming.report import commands
from occbridge.files.step import write_step

from ..kit import block, drill, near, slotted


def call(*arguments):
    app = typer.Typer(rich_markup_mode=None)
    for command in (commands.board, commands.diff):
        app.command()(command)
    return CliRunner().invoke(app, list(map(str, arguments)))


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("revisions")
    shapes = {
        "old": drill(drill(block(), "a", 10, 10), "b", 50, 30, 5).shape,
        "new": slotted(drill(block(), "a", 10, 25), "slot", 30).shape,
        "rod": rod((30, 20, -1), 4, 20),
        "far": box((100, 0, 0), (1, 1, 1)),
    }
    for name, shape in shapes.items():
        write_step(shape, folder / f"{name}.step")
    return {name: folder / f"{name}.step" for name in shapes}


def test_board_prints_the_table_and_writes_the_result(files, tmp_path):
    done = call("board", "cut", files["old"], files["rod"], "--out", tmp_path / "out.step")
    assert done.exit_code == 0
    assert "Starting cells" in done.stdout and "edge created by" in done.stdout
    removed = volume(occbridge.read(files["old"]).parts[0]) - volume(
        occbridge.read(tmp_path / "out.step").parts[0]
    )
    assert removed == pytest.approx(502.655, abs=1e-3)


def test_board_as_json_with_a_page(files, tmp_path):
    report = json.loads(
        call("board", "fuse", files["old"], files["rod"], "--json", "--html", tmp_path / "b.html").stdout
    )
    assert report["error"] is None and report["events"]["solids"] == {"merged": 1}
    assert naming.Board.from_dict(report["board"]).ancestors((3, 0)) == ((3, 0), (3, 1))
    assert "fuse of old.step and rod.step" in (tmp_path / "b.html").read_text("utf-8")


def test_an_empty_result_is_no_error(files, tmp_path):
    done = call(
        "board",
        "common",
        files["old"],
        files["far"],
        "--json",
        "--out",
        tmp_path / "o.step",
        "--html",
        tmp_path / "b.html",
    )
    report = json.loads(done.stdout)
    assert done.exit_code == 0 and report["events"]["faces"] == {"deleted": 14}
    assert "empty" in report["warnings"][0] and not (tmp_path / "o.step").exists()


def test_diff_says_what_became_of_the_faces(files, tmp_path):
    done = call("diff", files["old"], files["new"], "--html", tmp_path / "d.html")
    counts = {line.split()[0]: line.split()[1] for line in done.stdout.splitlines()[1:]}
    assert counts == {"stayed": "2", "moved": "1", "changed": "3", "split": "1", "came": "3", "went": "1"}
    assert (tmp_path / "d.html").exists()


def test_diff_carries_references(files, tmp_path):
    old, new = (naming.track(occbridge.read(files[name]).parts[0], "my part") for name in ("old", "new"))
    places = [(1, 10, 10, 10), (2, 30, 20, 10), (2, 50, 30, 5)]
    (tmp_path / "refs").write_text("\n\n".join(str(old.reference(near(old, *place))) for place in places))
    report = json.loads(
        call(
            "diff", files["old"], files["new"], "--json", "--references", "--carry", tmp_path / "refs"
        ).stdout
    )
    assert [(one["line"], one["status"]) for one in report["carried"]] == [
        (1, "found"),
        (3, "split"),
        (5, "deleted"),
    ]
    assert new.resolve(*report["carried"][0]["references"]).cells[0].IsSame(near(new, 1, 10, 25, 10))
    assert len(report["references"]["new"]) == len(new.cells())


def test_bad_input_fails_with_a_sentence(files, tmp_path):
    done = call("diff", files["old"], tmp_path / "no\x1b[2Jne.step")
    assert done.exit_code == 1 and "no such file" in done.output and "\x1b" not in done.output
    (tmp_path / "refs").write_text("Face3")
    done = call("diff", files["old"], files["new"], "--json", "--carry", tmp_path / "refs")
    assert done.exit_code == 1 and "line 1" in json.loads(done.stdout)["error"]
    (tmp_path / "refs").write_text("\nref1 face(pad:end)")
    done = call("diff", files["old"], files["new"], "--carry", tmp_path / "refs")
    assert done.exit_code == 1 and "line 2: the reference needs labels or a history" in done.output
    assert call("board", "melt", files["old"], files["rod"]).exit_code == 2
    assert call("board", "cut", files["old"], files["rod"], "--out", files["old"]).exit_code == 2


def run_example(name, capsys, monkeypatch, *arguments):
    monkeypatch.setattr(sys, "argv", [name, *map(str, arguments)])
    runpy.run_path(str(EXAMPLES / f"naming_{name}.py"), run_name="__main__")
    return capsys.readouterr().out


def test_the_parametric_application(tmp_path, capsys, monkeypatch):
    run_example("plain_ocp", capsys, monkeypatch, "new", tmp_path / "part.json")
    output = run_example(
        "plain_ocp", capsys, monkeypatch, "edit", tmp_path / "part.json", "length=90", "slot_at=50", "holes=1"
    )
    assert (
        "land: found (72, 15, 10)" in output
        and "rim: deleted" in output
        and "blend: found (89, 15, 9)" in output
    )


@pytest.mark.parametrize("library", ["build123d", "cadquery"])
def test_the_examples_for_other_libraries(library, capsys, monkeypatch):
    if not importlib.util.find_spec(library):
        pytest.skip(f"{library} is not installed")
    assert "picks a line\nthe reference gives the circle at z = 20" in run_example(
        library, capsys, monkeypatch
    )


def test_an_input_is_kept_under_any_of_its_names(files, tmp_path):
    (alias := tmp_path / "alias.step").hardlink_to(files["old"])
    done = call("board", "cut", files["old"], files["rod"], "--out", alias)
    assert done.exit_code == 2 and "it would overwrite" in done.output


def test_the_limit_on_memory_binds_the_worker(files, monkeypatch):
    monkeypatch.setattr("occbridge.kernel.worker._TICK", 0.001)  # so that even this quick work is looked at
    done = call("diff", files["old"], files["new"], "--limit", "memory=1MB")
    assert done.exit_code == 1 and "more memory than the limit of 1 MB" in done.output
