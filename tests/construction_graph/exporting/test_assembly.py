"""The script of an assembly."""

import runpy
from pathlib import PurePath

import numpy as np
import pytest
from parts import box, rod

from construction_graph.exporting.assembly import assembly_script
from construction_graph.exporting.instances import Circle, Rows, Single, arranged
from occbridge import read
from occbridge.boundary.part import Part
from occbridge.files.step import write_step
from occbridge.kernel.motions import IDENTITY, compose, move, reflection, rotation, translation
from occbridge.kernel.shapes import compound

AXIS = np.array([1.0, 2, 3]), np.array([0.0, 0.6, 0.8])
FIRST = compose(translation(np.array([30.0, 0, 5])), rotation(np.zeros(3), np.array([1.0, 1, 0]), 0.5))
GRID = compose(
    translation(np.array([[7.0 * i, 9.0 * j, 2.0 * j] for i in range(4) for j in range(3)])), FIRST
)
RING = compose(rotation(*AXIS, np.radians(np.arange(0, 360, 72))), FIRST * [1, 1, 1, -2])
ARC = compose(rotation(*AXIS, np.radians([0, 25, 50])), FIRST * [1, 1, 1, 3])


@pytest.mark.parametrize("seed", range(3))
def test_patterns_are_found_in_any_order(seed):
    placements = np.random.default_rng(seed).permutation([*GRID, *RING, *ARC, IDENTITY])
    found = sorted(
        arranged(placements, 100), key=lambda own: (type(own).__name__, getattr(own, "pitch", 0) or 0)
    )
    ring, arc, grid, single = found
    assert [type(own) for own in found] == [Circle, Circle, Rows, Single]
    assert (ring.count, ring.pitch, arc.count, sorted(grid.counts)) == (5, None, 3, [3, 4])
    assert arc.pitch == pytest.approx(25) and np.array_equal(single.first, IDENTITY)


def test_the_script_has_the_tree_names_colours_and_places(tmp_path):
    pytest.importorskip("build123d")
    mirrored, top = reflection(*AXIS), (1, 'the "top"\nlevel')
    hinges = [(top, (n, "hinge")) for n in range(5)]
    pin = Part(
        rod((1, 0, 0), 1, 5),
        "for",
        [*RING, *GRID],
        None,
        [(1, 0, 0, 0.5)] * 3,
        [(*own, (1, "for")) for own in hinges] + [(top, (9 + n, "for")) for n in range(12)],
    )
    leaf = Part(
        box((1, 2, 3), (1, 2, 3)),
        "Pos",
        [*compose(RING, FIRST), mirrored],
        None,
        (),
        [(*own, (2, "Pos")) for own in hinges] + [(top, (30, "Pos"))],
    )
    for number, part in enumerate([pin, leaf]):
        write_step(part.shape, tmp_path / f"{number}.step")
    text = assembly_script("file", [pin, leaf], [PurePath("0.step"), PurePath("1.step")])
    (tmp_path / "all.py").write_text(text, "utf-8")
    result = runpy.run_path(str(tmp_path / "all.py"))["result"]

    assert (
        result.label == top[1] and text.count('assemble(\n    "hinge"') + text.count('assemble("hinge"') == 1
    )
    assert "hinge_count = 5" in text and text.count(" in range(") == 3
    assert [[own.label for own in hinge.children] for hinge in result.children[:5]] == [["for", "Pos"]] * 5
    assert tuple(result.children[5].color) == pytest.approx((1, 0, 0, 0.5))
    made = np.array([tuple(solid.center()) for solid in result.solids()])
    wanted = np.vstack(
        [move(np.array(pin.placements), [1, 0, 2.5]), move(np.array(leaf.placements), [1.5, 3, 4.5])]
    )
    assert len(made) == len(wanted) and np.abs(wanted[:, None] - made).max(2).min(1).max() < 1e-6


def test_the_bodies_of_one_product_keep_their_own_names(tmp_path):
    pytest.importorskip("OCP")
    from OCP.Interface import Interface_Static

    path, kept = tmp_path / "two.step", Interface_Static.IVal_s("write.step.assembly")
    write_step(box((0, 0, 0), (1, 1, 1)), path)  # loads the settings
    Interface_Static.SetIVal_s("write.step.assembly", 0)
    try:
        write_step(compound([box((0, 0, 0), (1, 1, 1)), rod((5, 0, 0), 1, 1), rod((9, 0, 0), 1, 2)]), path)
    finally:
        Interface_Static.SetIVal_s("write.step.assembly", kept)
    text = path.read_text()
    for name in ("Lid", "Pin, \\X2\\00E4\\X0\\"):
        text = text.replace("MANIFOLD_SOLID_BREP(''", f"MANIFOLD_SOLID_BREP('{name}'", 1)
    path.write_text(text)
    assert [part.name for part in read(path).parts] == ["Lid", "Pin, ä", "two"]
