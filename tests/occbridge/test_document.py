import re

import pytest
from parts import EXAMPLES, box, flange, volume

import occbridge
from occbridge.document import as_part
from occbridge.kernel import compound
from occbridge.step import write_step


def test_a_part_has_its_name_volume_and_entity_numbers():
    (part,) = occbridge.read(EXAMPLES / "flange.step").parts
    numbers = re.findall(r"#(\d+) = ADVANCED_FACE", (EXAMPLES / "flange.step").read_text())
    assert part.name == "flange"
    assert part.volume == pytest.approx(volume(flange()), rel=1e-9)
    assert sorted(part.step_ids) == sorted(map(int, numbers))


def test_any_unit_becomes_millimetres(tmp_path):
    write_step(box((0, 0, 0), (1, 2, 3)), tmp_path / "box.step")
    text = (tmp_path / "box.step").read_text()
    (tmp_path / "box.step").write_text(text.replace(".MILLI.,.METRE.", ".CENTI.,.METRE."))
    assert occbridge.read(tmp_path / "box.step").parts[0].volume == pytest.approx(6000)


@pytest.mark.parametrize(
    ("content", "cause"),
    [(b"", "empty"), (b"<html>", "not a STEP"), ((EXAMPLES / "flange.step").read_bytes()[:3000], "cut off")],
    ids=["empty", "foreign", "cut off"],
)
def test_a_bad_file_gets_its_cause(tmp_path, content, cause):
    (tmp_path / "bad.step").write_bytes(content)
    with pytest.raises(occbridge.ReadError, match=cause):
        occbridge.read(tmp_path / "bad.step")


def test_several_parts_are_refused_where_one_is_wanted():
    with pytest.raises(occbridge.OccbridgeError, match="2 parts"):
        as_part(compound([box((0, 0, 0), (1, 1, 1)), box((5, 0, 0), (1, 2, 1))]))
