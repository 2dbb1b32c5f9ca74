import sys

import numpy as np
import pytest

from naming import gmap, rules
from naming.gmap import MapError
from occbridge.errors import OccbridgeError, ReadError

from ..meshes import (
    BOX,
    CUBE,
    PYRAMID,
    assert_same,
    blob,
    obj_text,
    polycube,
    polygon,
    shuffled,
    terrain,
    torus,
)

TRIANGLE = "v 0 0 0\nv 1 0 0\nv 0 1 0\n"
MIXED = (
    [*BOX, (0.5, 0.5, 2), (2, 0.5, 0), (2, 0.5, 1), (0.5, -1, 2)],
    [
        ("tetra", [[4, 5, 8, 11]]),
        ("pyramid", [[4, 5, 6, 7, 8]]),
        ("wedge", [[1, 9, 2, 5, 10, 6]]),
        ("hexahedron", [list(range(8))]),
    ],
)


def read(tmp_path, name, content):
    (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return gmap.read_mesh(tmp_path / name)


@pytest.mark.parametrize("suffix", [".obj", ".OFF", ".ply", ".vtu", ".vtk"])
@pytest.mark.parametrize("mesh", [blob(30, 1), terrain(30, 2), torus(5, 4, triangles=0.5), polygon(200)])
def test_a_mesh_comes_back_from_a_file_exactly(mesh, suffix, tmp_path):
    if suffix.lower() not in (".obj", ".off"):
        pytest.importorskip("meshio")
    gmap.write_mesh(gmap.from_polygons(*shuffled(mesh, 0)), tmp_path / f"mesh{suffix}")
    assert_same(gmap.read_mesh(tmp_path / f"mesh{suffix}"), mesh, 1e-300)


def test_the_order_of_vertices_faces_and_corners_is_kept():
    points, faces = shuffled(torus(5, 4, triangles=0.5), 3)
    back = gmap.to_polygons(gmap.from_polygons(points, faces))
    assert back.faces == faces and np.array_equal(back.points, points)


def test_a_moebius_strip_is_a_map():
    strip = gmap.from_polygons(
        np.random.default_rng(0).random((5, 3)), [[k, (k + 1) % 5, (k + 2) % 5] for k in range(5)]
    )
    assert strip.counts() == (5, 10, 5)
    assert len(gmap.to_polygons(rules.refine("quad", strip)).faces) == 15


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_any_encoding_and_line_end(encoding, newline, tmp_path):
    text = (obj_text(PYRAMID) + "# pièce\n").replace("\n", newline)
    assert_same(read(tmp_path, "a.obj", text.encode(encoding)), PYRAMID)


@pytest.mark.parametrize(
    ("name", "text"),
    [
        (
            "a.obj",
            "o x\nv 0 0 0 1 0 0\n\tv 1e0 0 0 1\nvt 0 0\nvn 0 0 1\nv 0 +1. 0\ns off\nf 1/1/1 2//1 3/1 # a\n",
        ),
        ("a.obj", TRIANGLE + "f -3 \\\n -2 -1\nv 9 9 9"),
        ("a.obj", "f 1 2 3\n" + TRIANGLE),
        ("a.off", "# a\nCOFF\n\n3 1 3\n0 0 0 9 9 9 9\n1 0 0 9 9 9 9\n0 1 0 9 9 9 9\n3 0 1 2 0.5 0.5 0.5\n"),
        ("a.off", "OFF3 1 0\n0 0 0\n1 0 0\n0 1 0\n3 0 1 2\n"),
        ("a.off", "3 1 0\n0 0 0\n1 0 0\n0 1 0\n3 0 1 2\n"),
    ],
)
def test_dialects(name, text, tmp_path):
    assert_same(read(tmp_path, name, text), (np.array([(0, 0, 0), (1, 0, 0), (0, 1, 0)]), [[0, 1, 2]]))


@pytest.mark.parametrize(
    ("name", "text", "fault"),
    [
        ("a.obj", "", "no faces"),
        ("a.obj", "v 0,5 0 0\n", "line 1: '0,5' is not a number"),
        ("a.obj", "v 0 0\n", "line 1: a vertex needs three"),
        ("a.obj", "v0 0 0\n" + TRIANGLE + "f 1 2 3", "line 1: 'v0' is no OBJ statement"),
        ("a.obj", TRIANGLE + "f 0 1 2", "line 4: there is no vertex 0"),
        ("a.obj", TRIANGLE + "f 1 2 4", "face 1 uses vertex 4, but there are 3"),
        ("a.obj", TRIANGLE + "f 1 2 99999999999999999999", "too large"),
        ("a.obj", TRIANGLE + "f 1 2", "face 1 has fewer than three"),
        ("a.obj", TRIANGLE + "f 1 2 2 3", "face 1 has vertex 2 twice"),
        ("a.obj", TRIANGLE + "v nan 0 0\nf 1 2 4", "vertex 4 has a coordinate"),
        (
            "a.obj",
            TRIANGLE + "v 0 0 1\nv 0 0 2\nf 1 2 3\nf 2 1 4\nf 1 2 5",
            r"3 faces share the edge from vertex [12] \(",
        ),
        ("a.obj", TRIANGLE + "v 0 0 1\nv 0 1 2\nf 1 2 3\nf 2 4 5", r"pinched at vertex 2 \(1, 0, 0\)"),
        ("a.off", "OFF\n3 2 0\n0 0 0\n1 0 0\n0 1 0\n3 0 1 2\n", "announces 3 vertices and 2 faces"),
        ("a.off", "OFF\n3 1 0\n0 0 0\n1 0 0\n0 1 0\n4 0 1 2\n", "line 6: the face announces 4"),
        ("a.off", "OFF BINARY\n", "line 1"),
    ],
)
def test_a_fault_is_named_with_its_file_and_place(name, text, fault, tmp_path):
    with pytest.raises(OccbridgeError, match=f"{name}: .*{fault}"):
        read(tmp_path, name, text)


def test_a_missing_or_damaged_file(tmp_path, capfd):
    pytest.importorskip("meshio")
    with pytest.raises(ReadError, match="no such file"):
        gmap.read_mesh(tmp_path / "absent.obj")
    with pytest.raises(ReadError, match="damaged"):
        read(tmp_path, "a.vtu", "rubbish")
    assert capfd.readouterr() == ("", "")


def test_without_meshio_the_message_names_the_extra(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "meshio", None)
    with pytest.raises(OccbridgeError, match=r'pip install "occbridge\[mesh\]"'):
        read(tmp_path, "a.msh", "")


def test_each_kind_of_volume_keeps_its_shape_and_sense():
    mesh = gmap.from_volumes(*MIXED)
    mesh.check()
    assert mesh.counts() == (12, 24, 17, 4)
    points, blocks = gmap.to_volumes(mesh)
    assert [(kind, sorted(cells[0])) for kind, cells in blocks] == [(k, sorted(c[0])) for k, c in MIXED[1]]
    boundary = gmap.to_polygons(mesh)
    assert_same(
        gmap.from_polygons(points, gmap.to_polygons(gmap.from_volumes(points, blocks)).faces),
        (points, boundary.faces),
    )
    tetrahedra = [[face[0], face[k], face[k + 1]] for face in boundary.faces for k in range(1, len(face) - 1)]
    assert np.linalg.det(points[tetrahedra]).sum() / 6 == pytest.approx(1 + 1 / 3 + 1 / 2 + 1 / 4)


@pytest.mark.parametrize("suffix", [".vtu", ".vtk", ".msh", ".mesh"])
def test_a_volume_mesh_comes_back_from_a_file(suffix, tmp_path):
    pytest.importorskip("meshio")
    gmap.write_mesh(gmap.from_volumes(*MIXED), tmp_path / f"a{suffix}")
    assert gmap.read_mesh(tmp_path / f"a{suffix}").counts() == (12, 24, 17, 4)


def test_polyhedra_go_only_into_a_format_that_has_them(tmp_path):
    pytest.importorskip("meshio")
    sponge = rules.refine("menger", gmap.from_polygons(*PYRAMID))
    gmap.write_mesh(sponge, tmp_path / "a.vtu")
    assert gmap.read_mesh(tmp_path / "a.vtu").counts() == sponge.counts()
    with pytest.raises(MapError, match="no polyhedron cells"):
        gmap.write_mesh(sponge, tmp_path / "a.msh")
    with pytest.raises(MapError, match="no quad cells"):
        gmap.write_mesh(gmap.from_polygons(*CUBE), tmp_path / "a.stl")
    assert [file.name for file in tmp_path.iterdir()] == ["a.vtu"]


def test_volumes_that_are_not_manifold():
    with pytest.raises(MapError, match=r"pinched at vertex \d+ \(1, 1, 1\)"):
        polycube([(0, 0, 0), (1, 1, 1)])
    slabs = [(x, y, z) for x in (0, 1) for y in (0, 1) for z in (0, 2)]
    with pytest.raises(MapError, match="pinched along the edge"):
        polycube([*slabs, (0, 0, 1), (1, 1, 1)])
    with pytest.raises(MapError, match="more than two cells share the face"):
        gmap.from_volumes(BOX, [("tetra", [[0, 1, 2, 4], [0, 1, 2, 5], [0, 1, 2, 6]])])
    with pytest.raises(MapError, match="'tetra10' are not supported"):
        gmap.from_volumes(BOX, [("tetra10", [list(range(10))])])


@pytest.mark.parametrize("line", ["usemtl 表".encode("cp932"), "g 乗".encode("gbk"), b"mtllib C:\\maps\\"])
def test_a_name_that_ends_in_a_backslash_swallows_no_face(tmp_path, line):
    (tmp_path / "a.obj").write_bytes(b"v 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 0\nf 1 2 \\\n3\n%s\nf 1 3 4\n" % line)
    assert gmap.read_mesh(tmp_path / "a.obj").counts() == (4, 5, 2)
