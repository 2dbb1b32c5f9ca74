"""Shaped parts from end to end: each is complete, is stored, and follows an edit."""

import re
from functools import partial

import numpy as np
import pytest
from designs import at, graph_of
from parts import blended, box, cone, cut, fuse, lettered, lump, moved, rod, volume
from shaped import (
    angle_bar,
    bent_pipe,
    bent_sheet,
    bottle_cap,
    disc,
    duct,
    flat_spring,
    hollowed,
    lofted_through,
    oval_arch,
    polygon,
    spring,
    threaded,
)

from construction_graph import ConstructionGraph, recover
from construction_graph import model as m
from construction_graph.checking import checker
from occbridge import Part
from occbridge.kernel.motions import translation
from occbridge.kernel.shapes import common


def tray(wall=2.0):
    return fuse(hollowed(box((0, 0, 0), (60, 40, 20)), wall), rod((20, 20, wall), 3, 9 - wall))


def adapter(height=20.0):
    corners = [(-15, -10, 0), (15, -10, 0), (15, 10, 0), (-15, 10, 0)]
    return lofted_through(polygon(corners), disc((0, 0, height), (0, 0, 1), 6), ruled=True)


@pytest.mark.parametrize(
    ("make", "types", "edit", "sibling"),
    [
        (bent_pipe, ["sweep"], {"bend_radius": 12, "wall_thickness": 0.5}, {"bend": 12, "inner": 3.5}),
        (duct, ["sweep"], {"section_width": 14, "wall_thickness": 2}, {"width": 14, "wall": 2}),
        (angle_bar, ["sweep"], {"section_height": 7}, {"height": 7}),
        (oval_arch, ["sweep"], {"section_width": 13}, {"width": 13}),
        (spring, ["sweep"], {"coil_pitch": 5}, {"pitch": 5}),
        (flat_spring, ["sweep"], {"coil_pitch": 6, "coil_length": 9}, {"pitch": 6}),
        (partial(flat_spring, is_upright=False), ["sweep"], {"coil_pitch": 8}, {"pitch": 8}),
        (tray, ["extrude", "shell", "extrude"], {"wall_thickness": 1.2}, {"wall": 1.2}),
        (bent_sheet, ["extrude", "flange", "flange"], {"sheet_thickness": 2.5}, {"thickness": 2.5}),
        (adapter, ["loft"], {"base_height": 31}, {"height": 31}),
    ],
)
def test_an_edit_gives_the_sibling(make, types, edit, sibling):
    recovery = recover(make(), variants=0)
    construction = recovery.to_dict()["construction"]
    assert (construction["reason"], construction["deviation"]) == (None, 0)
    assert [operation["type"] for operation in construction["operations"]] == types
    edited = ConstructionGraph.from_dict(recovery.graph.to_dict()).with_parameters(**edit).replay()
    assert volume(edited) == pytest.approx(volume(make(**sibling)), rel=5e-3)


def test_the_flutes_of_a_domed_knob_are_one_pattern_of_circles():
    angles = np.arange(7) * np.pi * 2 / 7
    flutes = (rod((17 * np.cos(own), 17 * np.sin(own), 0), 4, 15) for own in angles)
    dome = common([rod((0, 0, 0), 15, 14)], [cone((0, 0, 0), 30, 9, 14)])
    recovery = recover(cut(dome, *flutes, box((-3, -2, 0), (5, 4, 7))), variants=0)
    descriptions = [own["description"] for own in recovery.to_dict()["construction"]["operations"]]
    assert any(own.startswith("cut 7 × Ø8 circle") for own in descriptions), descriptions


def test_a_chamfer_around_a_slanted_hole_is_one():
    def drilled(size):
        plate = cut(box((-20, -15, 0), (40, 30, 12)), rod((-6, 0, -10), 5, 40, along=(0.36, 0, 1)))
        return blended(plate, size, lambda p: abs(p[2] - 12) < 1e-6 and max(map(abs, p[:2])) < 14, True)

    recovery = recover(drilled(1), variants=0)
    assert recovery.complete, recovery.reason
    edited = recovery.graph.with_parameters(chamfer_size=1.5).replay()
    assert volume(edited) == pytest.approx(volume(drilled(1.5)), rel=1e-4)


def test_a_round_thread_has_no_standard_name():
    construction = recover(bottle_cap(), variants=0).to_dict()["construction"]
    assert construction["complete"]
    assert construction["operations"][-1]["description"] == "add thread, 1.5 turns of pitch 3"


def test_a_thread_is_named_by_its_standard():
    recovery = recover(threaded(is_inner=True), variants=0)
    assert recovery.complete, recovery.reason
    assert recovery.to_dict()["construction"]["operations"][-1]["description"].startswith("cut M6 × 1 thread")
    assert recovery.graph.parameters["thread_pitch"] == 1


def test_lettering_is_one_last_operation_with_one_dimension():
    stages = []
    graph = recover(cut(lettered(), rod((36, 4, 0), 1, 5)), variants=0, progress=stages.append).graph
    assert [operation.id for operation in graph.trees()[0]][-1] == "lettering"
    assert {name: value for name, value in graph.parameters.items() if "letter" in name} == {
        "lettering_depth": 0.5
    }
    assert [stage.split()[0] for stage in stages] == [
        "analysing",
        "recognising",
        "searching",
        "building",
        "writing",
    ]


def test_a_face_that_no_operation_makes_is_approximated():
    dome = moved(lump(16, 9, 6), translation(np.array([20.0, 15, 5])))
    part = fuse(box((0, 0, -2), (40, 30, 9)), dome)
    recovery = recover(part)
    modelled = recovery.graph.replay(tuple(own for own in recovery.graph.trees()[0] if hasattr(own, "solid")))
    assert not recovery.complete
    assert volume(modelled) == pytest.approx(volume(part), rel=0.02)
    assert 0.05 < recovery.deviation < 4 and recovery.deviation_at[2] >= 7 - 1e-6


def test_the_script_of_an_incomplete_part_is_run(monkeypatch):
    pytest.importorskip("build123d")
    dome = moved(lump(16, 9, 6), translation(np.array([20.0, 15, 5])))
    monkeypatch.setattr(checker, "script", lambda _: "from build123d import *\nresult = Box(1, 2, 3)")
    reason = recover(fuse(box((0, 0, -2), (40, 30, 9)), dome)).reason
    assert "`modelled` is not verified: in build123d, the operations leave another solid" in reason


@pytest.mark.parametrize("height", [0.7, 2.6, -4.0])
def test_a_thread_starts_at_its_sketch(height):
    ridge = m.Polygon((at(3, height - 0.3), at(4, height), at(3, height + 0.3)))
    graph = graph_of(m.Boolean("ridge", "add", m.Thread((m.Figure(ridge),), m.Helix(*at(3, 1, 6)))))
    assert Part(graph.replay().shape)._middle[2] == pytest.approx(height + 3, abs=0.05)
    pytest.importorskip("build123d")
    exec(graph.script(), names := {})
    assert pytest.approx(height + 3, abs=0.05) == names["result"].center().Z


def zigzag(first=50.0, second=35.0):
    """A base, an oblique flange, and a notched flat on the end of that."""
    wall, bend, width, run, first, second = at(1, 2, 20, 12, first, second)
    end = m.Shift(at(0, 3)), m.Turn(first), m.Shift(at(12, -3))
    tip = m.Shift(at(0, 3)), m.Turn(second), m.Shift(at(0, -3)), m.Workplane("XZ")
    notched = m.Polygon((at(0, 0), at(9, 0), at(9, 6), at(5, 6), at(5, 20), at(0, 20)))
    base = m.Polygon((at(-40, 0), at(0, 0), at(0, 20), at(-40, 20)))
    return graph_of(
        m.Boolean("base", "add", m.Extrusion((m.Figure(base),), -wall), (m.Workplane("XZ"),)),
        m.Boolean("flange", "add", m.Flange(wall, bend, first, run, width)),
        m.Boolean("bend", "add", m.Flange(wall, bend, second, *at(0), width), end),
        m.Boolean("tab", "add", m.Extrusion((m.Figure(notched),), -wall), (*end, *tip)),
    ).replay()


def test_flanges_swing_with_the_bend_that_they_stand_on():
    recovery = recover(zigzag(), variants=0)
    assert recovery.complete, recovery.reason
    assert not re.search(r"\d\.\d{7}", recovery.script.split("result =")[0])
    stored = ConstructionGraph.from_dict(recovery.graph.to_dict())
    edited, sibling = Part(stored.with_parameters(bend_angle=70).replay().shape), Part(zigzag(70).shape)
    assert len(edited.faces) == len(sibling.faces)
    assert edited._middle == pytest.approx(sibling._middle, abs=0.5)


def test_a_bend_that_grows_wider_is_cut_by_a_flare():
    def section(turn):
        z, (sine, cosine) = 20 - 0.8 * turn, (np.sin(turn * np.pi / 2), np.cos(turn * np.pi / 2))
        return polygon([(r * sine, 3 - r * cosine, own) for r, own in ((1, z), (4, z), (4, 22), (1, 22))])

    wall, bend, width, angle, none = at(1, 2, 20, 90, 0)
    curve = graph_of(m.Boolean("bend", "add", m.Flange(wall, bend, angle, none, width + 1))).replay().shape
    flared = cut(curve, lofted_through(*map(section, np.linspace(0, 1, 9)), ruled=False))
    recovery = recover(fuse(box((-40, 0, 0), (40, 1, 20)), flared, box((2, 3, 0), (1, 15, 19.2))), variants=0)
    assert recovery.complete, recovery.reason
    assert recovery.graph.parameters["flare_width"] == 0.8


def test_a_spring_on_chains_of_arcs_has_a_coil_for_each_pitch():
    def coil(name, pitch, turns, *places):
        wire = (m.Figure(m.Circle(*at(1)), (m.Shift(at(4, 0)),)),)
        return m.Boolean(
            name, "add", m.Coil(wire, m.Helix(*at(4, pitch, pitch * turns), True), "", 60), places
        )

    onward = m.Workplane("XY", *at(1)), m.Turn(*at(-180))
    recovery = recover(graph_of(coil("end", 2, 0.5), coil("coil", 6, 0.5, *onward)).replay(), variants=0)
    assert recovery.complete, recovery.reason
    wanted = {"wire_diameter": 1, "coil_diameter": 8, "end_pitch": 2, "coil_pitch": 6}
    assert wanted.items() <= recovery.graph.parameters.items()
