import re

import numpy as np
import pytest
from assemblies import write_assembly
from OCP.BRep import BRep_Builder
from OCP.BRepBuilderAPI import BRepBuilderAPI_Copy, BRepBuilderAPI_MakePolygon
from OCP.BRepMesh import BRepMesh_IncrementalMesh
from OCP.BRepTools import BRepTools
from OCP.gp import gp_Pnt
from OCP.IGESControl import IGESControl_Writer
from OCP.Interface import Interface_Static
from OCP.STEPControl import STEPControl_Writer
from OCP.TopAbs import TopAbs_SHELL
from OCP.TopoDS import TopoDS_Shell
from parts import EXAMPLES, ball, box, cut, flange, prism, random_motion, rod, volume

import occbridge
from occbridge.files.document import as_part
from occbridge.files.step import write_step
from occbridge.kernel.motions import IDENTITY, move
from occbridge.kernel.shapes import cells, compound, explore

FLANGE = (EXAMPLES / "flange.step").read_text()


def brick():
    return box((0, 0, 0), (1, 2, 3))


def shell_of(faces):
    shell, builder = TopoDS_Shell(), BRep_Builder()
    builder.MakeShell(shell)
    for face in faces:
        builder.Add(shell, face)
    return shell


@pytest.fixture
def read_back(tmp_path):
    def through_step(shape, edit=lambda text: text, **settings):
        STEPControl_Writer()  # makes the settings exist
        before = {name: Interface_Static.CVal_s(f"write.step.{name}") for name in settings}
        for name, value in settings.items():
            assert Interface_Static.SetCVal_s(f"write.step.{name}", value)
        write_step(shape, path := tmp_path / "part.step")
        for name, value in before.items():
            Interface_Static.SetCVal_s(f"write.step.{name}", value)
        path.write_text(edit(path.read_text()))
        return occbridge.read(path)

    return through_step


def test_a_part_has_its_name_and_volume():
    document = occbridge.read(EXAMPLES / "flange.step")
    (part,) = document.parts
    assert (part.name, document.warnings) == ("flange", ())
    assert part.volume == pytest.approx(volume(flange()), rel=1e-9)


@pytest.mark.parametrize("order", [1, -1], ids=["ascending", "descending"])
def test_each_face_has_its_own_entity_number(tmp_path, order):
    head, body, tail = re.split(r"(?<=DATA;)|(?=ENDSEC;\s*END-ISO)", FLANGE)
    entities = [f"{entity};" for entity in body.split(";")[:-1]]
    decoy = "/* #9999 = ADVANCED_FACE('',(#1),#2,.T.); */" * (order < 0)
    (tmp_path / "part.step").write_text(head + decoy + "".join(entities[::order]) + tail)
    (shell,) = re.findall(r"CLOSED_SHELL\('',\(([^)]*)", FLANGE)
    (part,) = occbridge.read(tmp_path / "part.step").parts
    assert part.step_ids == [int(number) for number in re.findall(r"\d+", shell)]


def test_a_lost_face_is_named_and_the_others_keep_their_numbers(read_back):
    whole = read_back(brick()).parts[0]
    centres = dict(zip(whole.step_ids, whole._measures.centroid))
    lost = whole.step_ids[2]
    document = read_back(brick(), lambda text: re.sub(rf"(#{lost} = [^)]*\),#)\d+", r"\g<1>99999", text))
    (part,) = document.parts
    assert sorted(part.step_ids) == sorted(set(centres) - {lost})
    assert np.allclose(part._measures.centroid, [centres[number] for number in part.step_ids])
    assert any("damaged" in warning for warning in document.warnings)
    assert f"1 face cannot be read: #{lost}" in document.warnings


@pytest.mark.parametrize("unit", ["INCH", "FT", "M", "CM", "UM"])
def test_any_unit_becomes_millimetres(read_back, unit):
    def check(text):
        assert "(1.,2.,3.)" not in text
        return text

    assert read_back(brick(), check, unit=unit).parts[0].volume == pytest.approx(6)


@pytest.mark.parametrize("schema", ["AP203", "AP214IS", "AP242DIS"])
def test_each_protocol_is_read(read_back, schema):
    assert read_back(brick(), schema=schema).parts[0].volume == pytest.approx(6)


def test_an_assembly_gives_each_part_once_with_its_placements(tmp_path):
    motions = [random_motion(seed) for seed in range(4)]
    components = {"pin": (rod((0, 0, 0), 1, 9), motions[:3]), "brick": (brick(), motions[3:])}
    pin, block = occbridge.read(write_assembly(tmp_path / "all.step", components)).parts
    assert [(part.name, part.instances) for part in (pin, block)] == [("pin", 3), ("brick", 1)]
    assert np.allclose(pin.placements, motions[:3]) and np.allclose(pin._middle, (0, 0, 4.5), atol=0.5)
    assert np.allclose(block.placements, [IDENTITY])
    assert np.allclose(block._middle, move(motions[3], np.array([0.5, 1, 1.5])))


def test_stray_faces_and_curves_are_left_out(read_back):
    curve = BRepBuilderAPI_MakePolygon(gp_Pnt(9, 9, 9), gp_Pnt(9, 9, 20)).Wire()
    document = read_back(compound([brick(), box((5, 0, 0), (1, 1, 1)), cells(brick(), 2)[0], curve]))
    assert [part.volume for part in document.parts] == pytest.approx([6, 1])
    assert document.warnings == ("left out: 1 face outside any solid",)
    with pytest.raises(occbridge.ReadError, match="no solid and no face"):
        read_back(curve)


def test_shells_are_parts_where_there_is_no_solid(read_back):
    closed = next(explore(box((5, 0, 0), (1, 1, 2)), TopAbs_SHELL))
    document = read_back(compound([shell_of(cells(brick(), 2)[:5]), closed]))
    assert [(len(part.faces), part.volume) for part in document.parts] == [(5, None), (6, pytest.approx(2))]


def unshared(shape):
    return [BRepBuilderAPI_Copy(face).Shape() for face in cells(shape, 2)]


def as_a_solid(text):
    text = re.sub(r"SHELL_BASED_SURFACE_MODEL\('',\((#\d+)\)\)", r"MANIFOLD_SOLID_BREP('',\1)", text)
    return text.replace("OPEN_SHELL", "CLOSED_SHELL").replace("MANIFOLD_SURFACE_SHAPE", "ADVANCED_BREP_SHAPE")


@pytest.mark.parametrize(("joined", "edit"), [(shell_of, as_a_solid), (shell_of, str), (compound, str)])
def test_faces_that_share_no_edges_are_sewn_with_a_warning(read_back, joined, edit):
    hollow = cut(brick(), box((0.2, 0.2, 0.2), (0.5, 1, 2)))
    document = read_back(joined(unshared(hollow)), edit)
    (part,) = document.parts
    assert (part.volume, len(set(part.step_ids) - {None})) == (pytest.approx(5), 12)
    assert document.warnings == ("12 faces did not share their edges, and were sewn together",)


def test_a_sewn_product_keeps_its_instances_and_an_open_one_stays_a_sheet(tmp_path, read_back):
    motions = [random_motion(seed) for seed in range(3)]
    components = {"loose": (shell_of(unshared(brick())), motions), "pin": (rod((0, 0, 0), 1, 9), None)}
    loose, _ = occbridge.read(write_assembly(tmp_path / "all.step", components)).parts
    assert (loose.name, loose.volume) == ("loose", pytest.approx(6)) and np.allclose(
        loose.placements, motions
    )
    for joined in (shell_of, compound):  # the kernel writes each face of a compound as a product
        (hood,) = read_back(joined(unshared(brick())[:5])).parts
        assert (len(hood.faces), hood.volume) == (5, None)


def test_an_inside_out_solid_is_turned(tmp_path, read_back):
    BRepTools.Write_s(flange().Reversed(), str(tmp_path / "flange.brep"))
    document = occbridge.read(tmp_path / "flange.brep")
    assert document.warnings == ("flange was inside out, and is turned",)
    for part in (*document.parts, *read_back(flange().Reversed()).parts, as_part(flange().Reversed())):
        assert volume(part) == pytest.approx(volume(flange()))


def test_an_invalid_solid_is_read_with_a_warning(tmp_path):
    BRepTools.Write_s(
        prism([(0, 0, 0), (4, 4, 0), (4, 0, 0), (0, 9, 0)], (0, 0, 1)), str(tmp_path / "bow.brep")
    )
    (warning,) = occbridge.read(tmp_path / "bow.brep").warnings
    assert warning.startswith("bow fails the kernel's check of validity")


def test_a_gap_that_the_kernel_papers_over_gets_a_warning(read_back):
    (warning,) = read_back(brick(), lambda text: text.replace("(1.,2.,3.)", "(1.,2.,4.)", 1)).warnings
    assert "miss their faces" in warning


def test_a_file_with_only_a_tessellation_is_refused(read_back):
    def without_surfaces(text):
        assert "TRIANGULATED" in text and "ADVANCED_FACE" not in text
        return text

    BRepMesh_IncrementalMesh(shape := brick(), 0.1)
    for face in cells(shape, 2):
        BRep_Builder().UpdateFace(face, None, face.Location(), 1e-7)
    with pytest.raises(occbridge.ReadError, match="only a tessellation"):
        read_back(shape, without_surfaces, schema="AP242DIS")


@pytest.mark.parametrize(("unit", "as_solids"), [("MM", 0), ("IN", 0), ("MM", 1)])
def test_iges_faces_are_sewn_into_solids_with_their_cavities(tmp_path, unit, as_solids):
    shapes = [flange(), cut(box((90, 0, 0), (9, 9, 9)), ball((94, 4, 4), 2))]
    writer = IGESControl_Writer(unit, as_solids)
    writer.AddShape(compound(shapes))
    writer.Write(str(path := tmp_path / "two.igs"))
    volumes = sorted(part.volume for part in occbridge.read(path).parts)
    assert volumes == pytest.approx(sorted(map(volume, shapes)), rel=1e-4)
    path.write_bytes(path.read_bytes()[:4000])
    with pytest.raises(occbridge.ReadError, match="cut off"):
        occbridge.read(path)


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        ("Gehäuse", "cp1252"),
        ("pièce Ø12", "cp1252"),
        ("法兰", "gbk"),
        ("部品表", "cp932"),  # its last byte is a backslash
        ("Фланец", "cp1251"),
        ("플랜지", "cp949"),
    ],
)
def test_the_code_page_of_raw_names_is_guessed_with_a_warning(tmp_path, name, encoding):
    (tmp_path / "part.step").write_bytes(FLANGE.replace("'flange'", f"'{name}'").encode(encoding))
    document = occbridge.read(tmp_path / "part.step")
    assert document.parts[0].name == name
    assert "--encoding" in document.warnings[0]


@pytest.mark.parametrize(
    ("raw", "encoding", "name"),
    [
        ("法兰 🔩".encode(), None, "法兰 🔩"),
        (rb"\X2\6CD55170\X0\ caf\X\E9 l''axe", None, "法兰 café l'axe"),
        ("φλάντζα".encode("iso8859-7"), "iso8859-7", "φλάντζα"),
    ],
)
def test_names_in_a_known_encoding_need_no_warning(tmp_path, raw, encoding, name):
    (tmp_path / "part.step").write_bytes(FLANGE.encode().replace(b"'flange'", b"'" + raw + b"'"))
    document = occbridge.read(tmp_path / "part.step", encoding=encoding)
    assert (document.parts[0].name, document.warnings) == (name, ())


def test_several_parts_are_refused_where_one_is_wanted():
    with pytest.raises(occbridge.OccbridgeError, match="2 parts"):
        as_part(compound([brick(), box((5, 0, 0), (1, 2, 1))]))
