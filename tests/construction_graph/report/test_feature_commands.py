import csv
import json
import shutil
from importlib.resources import files

import jsonschema
import numpy as np
import pytest
from calls import call, reports
from parts import EXAMPLES, box, drilled_plate, random_motion, with_split_faces

import naming
import occbridge
from construction_graph.report.hole_table import _text
from occbridge.boundary.part import Part
from occbridge.files.step.export import step_of

SCHEMA = json.loads((files("occbridge") / "report.schema.json").read_text())
RED, BLUE = (1, 0, 0, 1), (0, 0, 1, 1)


def test_features_writes_json_and_the_hole_table(tmp_path):
    (tmp_path / "plate.step").write_bytes(
        step_of([Part(drilled_plate([(10, 10), (30, 10), (50, 10)]), "=1+1")], "")
    )
    done = call(
        "features",
        "plate.step",
        "absent.step",
        EXAMPLES / "bracket.step",
        "--csv",
        "holes.csv",
        "--json",
        "--workers",
        1,
        cwd=tmp_path,
    )
    for report in reports(done.stdout):
        jsonschema.validate(report, SCHEMA)
    rows = list(csv.DictReader((tmp_path / "holes.csv").read_text("utf-8-sig").splitlines()))
    assert done.returncode == 1 and [(row["part"], row["hole"]) for row in rows] == [
        ("'=1+1", "A1"),
        ("'=1+1", "A2"),
        ("'=1+1", "A3"),
        ("bracket", "A1"),
    ]
    assert [rows[0][key] for key in ("y", "z", "direction_z", "diameter", "through", "standard")] == [
        "10",
        "4",
        "-1",
        "4",
        "yes",
        "M4 nominal",
    ]
    assert rows[0]["repetition"].startswith("3 holes")
    assert call("features", "--csv", "plate.step", "plate.step", cwd=tmp_path).returncode == 2


def test_names_stay_text_in_a_spreadsheet():
    for name in ("=A1", "+x", "-x", "@x", " =A1", "007", "1e5", "3-4", "TRUE", "Mar-12", "\t=A1"):
        assert _text(name).startswith("'")
    assert [_text(name) for name in ("Marker", "Ø6 pin", "/a/b.step")] == ["Marker", "Ø6 pin", "/a/b.step"]


def test_simplify_keeps_the_assembly_with_its_names_and_colours(tmp_path):
    plate = Part(with_split_faces(drilled_plate([(10, 10)])))
    is_top = np.isclose(plate._measures.centroid[:, 2], 4)
    paths = [((1, "rig"), (1, "left"), (1, "it's Ø4")), ((1, "rig"), (2, "it's Ø4"))]
    parts = [
        Part(
            plate.shape,
            "it's Ø4",
            [random_motion(0), random_motion(1)],
            None,
            [RED if top else BLUE for top in is_top],
            paths,
        ),
        Part(box((0, 0, 0), (1, 2, 3)), "key", _paths=[((1, "rig"), (3, "key"))]),
    ]
    (tmp_path / "rig.step").write_bytes(step_of(parts, ""))
    done = call("simplify", "rig.step", "--holes", 4, "--json", cwd=tmp_path)
    (report,) = reports(done.stdout)
    jsonschema.validate(report, SCHEMA)
    plain, key = occbridge.read(tmp_path / "out" / "rig.step", colours=True).parts
    assert (plain.name, plain._paths, key.name, any(key.colours)) == ("it's Ø4", paths, "key", False)
    assert np.allclose(plain.placements, parts[0].placements) and plain.volume == pytest.approx(24000)
    assert plain.colours == [RED if z > 3.9 else BLUE for z in plain._measures.centroid[:, 2]]

    board = naming.Board.from_dict(
        json.loads((tmp_path / report["parts"][0]["simplified"]["board"]).read_text())
    )
    given = occbridge.read(tmp_path / "rig.step").parts[0]
    for face, normal in enumerate(plain._surfaces.axis):
        ((_, old),) = board.ancestors((2, face))
        assert np.allclose(given._surfaces.axis[old], normal)


def test_simplify_overwrites_only_what_it_wrote(tmp_path):
    (tmp_path / "out").mkdir()
    shutil.copy(EXAMPLES / "bracket.step", tmp_path / "out" / "flange.step")
    done = call("simplify", EXAMPLES / "flange.step", cwd=tmp_path)
    assert done.returncode == 1 and "--force" in done.stderr
    assert call("simplify", "out/flange.step", "--force", cwd=tmp_path).returncode == 2
    assert (tmp_path / "out" / "flange.step").read_bytes() == (EXAMPLES / "bracket.step").read_bytes()
    done = call("simplify", EXAMPLES / "flange.step", "--holes", 6, "--force", "--html", cwd=tmp_path)
    assert "Removed      6× hole Ø6" in done.stdout and (tmp_path / "flange.simplify.html").is_file()
