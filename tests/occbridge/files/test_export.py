import numpy as np
import pytest
from OCP.TopLoc import TopLoc_Location
from parts import box, random_motion

import occbridge
from occbridge.boundary.part import Part
from occbridge.files.step.export import step_of
from occbridge.files.tree import tree_of
from occbridge.kernel.motions import IDENTITY, move, reflection
from occbridge.kernel.shapes import trsf_of

BRICK = box((1, 1, 1), (2, 4, 6))
MIDDLE = np.array([2, 3, 4])


def read_back(folder, *parts):
    (path := folder / "part.step").write_bytes(step_of(parts, "whole"))
    assert path.read_bytes().isascii()
    return occbridge.read(path, colours=True).parts


@pytest.mark.parametrize("name", ["it's", "a\\b", "Gehäuse 外壳", "🔩", "@0", "#1=X();"])
def test_any_name_comes_back(tmp_path, name):
    assert read_back(tmp_path, Part(BRICK, name))[0].name == name


def test_colours_come_back_face_by_face_on_a_placed_part(tmp_path):
    colours = [(0.2, 0.4, 0.6, 1), None, (1, 0, 0, 0.5), None, None, (0.2, 0.4, 0.6, 1)]
    placed = BRICK.Moved(TopLoc_Location(trsf_of(motion := random_motion(0))))
    (part,) = read_back(tmp_path, Part(placed, colours=colours))
    assert [own and tuple(np.round(own, 4)) for own in part.colours] == colours
    assert np.allclose(part._middle, move(motion, MIDDLE))
    assert not occbridge.read(tmp_path / "part.step").parts[0].colours


def test_a_mirrored_instance_becomes_a_part_of_its_own(tmp_path):
    parts = read_back(
        tmp_path, Part(BRICK, "brick", [IDENTITY, reflection(np.zeros(3), np.array([1.0, 0, 0]))])
    )
    assert np.allclose([part._middle for part in parts], [MIDDLE, MIDDLE * [-1, 1, 1]])
    (root,) = tree_of(parts)
    assert (root.name, [(child.name, child.part) for child in root.children]) == (
        "whole",
        [("brick", 0), ("brick", 1)],
    )
