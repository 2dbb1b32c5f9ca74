"""Faces that reach their axis, which the kernel alone reads as other faces."""

import re

import pytest
from parts import as_nurbs, ball, box, cut, moved, random_motion, rod, spindle

import occbridge
from occbridge.files.step import write_step
from occbridge.kernel.shapes import cells

SHAPES = {
    "spindle": lambda: spindle(10, 4),
    "apple": lambda: moved(spindle(3, 12), random_motion(1)),
    "cavity": lambda: cut(box((-15, -15, -15), (30, 30, 30)), spindle(10, 4)),
    "ogive": lambda: cut(spindle(10, 4), box((-9, -9, -22), (18, 18, 19))),
    "barrel": lambda: cut(spindle(10, 4), box((-9, -9, -22), (18, 18, 19)), box((-9, -9, 5), (18, 18, 9))),
    "dented": lambda: cut(spindle(10, 4), ball((0, 4, 0), 1)),
    "drilled": lambda: cut(spindle(10, 4), rod((0, -9, 0), 1, 18, (0, 1, 0))),
    "drilled through its seam": lambda: cut(as_nurbs(ball((0, 0, 0), 4)), rod((-9, 0, 0), 1, 18, (1, 0, 0))),
}


@pytest.mark.parametrize("name", SHAPES)
def test_it_is_read_as_it_was_written(name, tmp_path):
    written = occbridge.Part(*cells(SHAPES[name](), 3))
    write_step(written.shape, tmp_path / "part.step")
    document = occbridge.read(tmp_path / "part.step")
    (part,) = document.parts
    assert part.volume == pytest.approx(written.volume, rel=1e-5)
    assert (len(part.faces), None in part.step_ids, document.warnings) == (len(written.faces), False, ())


@pytest.mark.parametrize(("is_outer", "bulge"), [("T", 12), ("F", 0.75)])
def test_a_whole_degenerate_torus_is_one_of_its_two_surfaces(is_outer, bulge, tmp_path):
    write_step(spindle(3, 12), path := tmp_path / "part.step")
    torus = f"DEGENERATE_TOROIDAL_SURFACE('',#11,5.625,6.375,.{is_outer}.)"
    path.write_text(re.sub(r"SURFACE_OF_REVOLUTION\(.*\)", torus, path.read_text()))
    assert occbridge.read(path).parts[0].volume == pytest.approx(occbridge.Part(spindle(3, bulge)).volume)
