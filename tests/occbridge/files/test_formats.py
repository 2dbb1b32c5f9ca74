import gzip
import io
import os
import re
import zipfile

import pytest
from OCP.BinTools import BinTools
from OCP.BRepTools import BRepTools
from OCP.TopLoc import TopLoc_Location
from parts import EXAMPLES, box, flange, random_motion, volume

import occbridge
from occbridge import Limits, ReadError
from occbridge.kernel.shapes import compound, trsf_of

STEP = (EXAMPLES / "flange.step").read_bytes()
SOLID = occbridge.read(EXAMPLES / "flange.step").parts[0].shape


def zipped(members):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    return content.getvalue()


def brep(shape, tools=BRepTools):
    tools.Write_s(shape, content := io.BytesIO())
    return content.getvalue()


def with_usages(pairs):
    usages = (
        f"#{10**6 + n} = NEXT_ASSEMBLY_USAGE_OCCURRENCE('it''s','',$,#{outer},#{inner},$);\n"
        for n, (outer, inner) in enumerate(pairs)
    )
    return STEP.replace(b"DATA;", b"DATA;" + "".join(usages).encode())


@pytest.fixture
def read(tmp_path):
    def read_bytes(data, name="part.step", **options):
        (tmp_path / name).write_bytes(data)
        return occbridge.read(tmp_path / name, **options)

    return read_bytes


RESAVED = {
    "pièce 零件 (2).STP": STEP,
    "no_extension": STEP,
    "mislabelled.igs": STEP,
    "crlf.step": STEP.replace(b"\n", b"\r\n"),
    "cr.step": STEP.replace(b"\n", b"\r"),
    "one_line.step": STEP.replace(b"\n", b""),
    "padded.step": b"\n \n/* exported */" + STEP + b"\x1a\0\0\0",
    "mailed.step": b"Subject: the flange\n\n" + STEP + b"-- \nregards",
    **{f"{code}.step": STEP.decode().encode(code) for code in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32")},
    "gzip.stpZ": gzip.compress(STEP),
    "zip.stpZ": zipped({"ISO-10303.p21": STEP}),
    "download.zip": zipped(
        {"read me.txt": b"hello", "__MACOSX/._a.stp": b"\0", "cad/a.stp": gzip.compress(STEP)}
    ),
    "text.brep": brep(SOLID),
    "binary.brep": brep(SOLID, BinTools),
    "packed.brep.gz": gzip.compress(brep(SOLID)),
}


@pytest.mark.parametrize("name", RESAVED)
def test_a_resaved_file_gives_the_same_part(read, name):
    document = read(RESAVED[name], name)
    (part,) = document.parts
    assert (len(part.faces), part.volume, document.warnings) == (12, pytest.approx(volume(flange())), ())


DAMAGED = [
    (b"", "empty"),
    (b"\xef\xbb\xbf\r\n", "empty"),
    (gzip.compress(b""), "empty"),
    (bytes(500), "zero bytes"),
    (STEP[:9], "cut off"),
    (STEP[:3000], "cut off"),
    (gzip.compress(STEP)[:900], "cut off"),
    (zipped({"a.step": STEP})[:900], "cut off"),
    (brep(SOLID)[:-40], "cut off"),
    (brep(SOLID, BinTools)[:3000], "cut off"),
    (b"ISO-10303-21;\nnonsense\nEND-ISO-10303-21;", "syntax"),
    (b"version https://git-lfs.github.com/spec/v1\noid sha256:0\nsize 1\n", "Git LFS pointer"),
    (b"<!DOCTYPE html><pre>\n" + STEP + b"</pre>", "web page"),
    (STEP + STEP, "several STEP files"),
    (re.sub(rb"#\d+ = (VECTOR|EDGE_LOOP)[^;]*;", b"", STEP, count=9), "damaged"),
    (b"%PDF-1.7", "PDF"),
    (b"solid a\n facet normal 0 0 1", "tessellation"),
    (b"binary STL".ljust(80) + (2).to_bytes(4, "little") + bytes(100), "tessellation"),
    (b"ISO-10303-21;\nHEADER;FILE_SCHEMA(('IFC4'));\nEND-ISO-10303-21;", "IFC"),
    (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", "export it as STEP"),
    (zipped({"a.step": STEP, "b.step": STEP}), "2 CAD files"),
    (zipped({"a.txt": b"", "b.txt": b""}), "holds no STEP"),
    (bytes(range(256)), "not a STEP"),
]


@pytest.mark.parametrize(("data", "cause"), DAMAGED, ids=[cause for _, cause in DAMAGED])
def test_a_bad_file_gets_its_cause_and_the_kernel_says_nothing(read, capfd, data, cause):
    with pytest.raises(ReadError, match=cause):
        read(data)
    assert capfd.readouterr().out == ""


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="this system has no named pipes")
def test_a_pipe_is_refused_and_not_waited_for(tmp_path):
    os.mkfifo(tmp_path / "part.step")
    with pytest.raises(ReadError, match="pipe"):
        occbridge.read(tmp_path / "part.step")


@pytest.mark.parametrize(
    ("name", "data"),
    [("size", STEP), ("unpacked", gzip.compress(STEP)), ("unpacked", zipped({"a.stp": STEP}))],
    ids=["plain", "gzip", "zip"],
)
def test_a_limit_on_size_is_exact_and_names_its_flag(read, name, data):
    assert read(data, limits=Limits(**{name: len(STEP)})).parts
    with pytest.raises(ReadError, match=f"--limit {name}="):
        read(data, limits=Limits(**{name: len(STEP) - 1}))


@pytest.mark.parametrize(
    ("pairs", "cause"),
    [
        ([(level, level + 1) for level in range(5000)], "--limit nesting="),
        ([(level, level + 1) for level in range(60)] * 2, "--limit instances="),
        ([(1, 2), (2, 3), (3, 1)], "contains itself"),
    ],
    ids=["deep", "doubling", "circular"],
)
def test_a_runaway_assembly_is_refused_before_it_is_unfolded(read, pairs, cause):
    with pytest.raises(ReadError, match=cause):
        read(with_usages(pairs))


def test_nested_compounds_are_counted_and_limited(read):
    shape = box((0, 0, 0), (1, 2, 3))
    for level in range(5):
        shape = compound([shape, shape.Moved(TopLoc_Location(trsf_of(random_motion(level))))])
    assert read(brep(shape), limits=Limits(nesting=5, instances=32)).parts[0].instances == 32
    for limits in (Limits(nesting=4), Limits(instances=31)):
        with pytest.raises(ReadError, match="limit of"):
            read(brep(shape), limits=limits)


def test_limits_are_parsed_with_their_units():
    parsed = Limits.parse(["size=1.5GB", "time=20min", "nesting=300", "memory=none"])
    assert parsed == Limits(size=1.5e9, time=1200, nesting=300, memory=float("inf"))
    for wrong in ("size=5", "time=0", "time=-1", "nesting=3GB", "speed=1", "size"):
        with pytest.raises(ValueError, match=r"size|time|nesting"):
            Limits.parse([wrong])


def test_a_file_without_a_unit_is_millimetres_with_a_warning(tmp_path):
    (tmp_path / "a.step").write_bytes(re.sub(rb"GLOBAL_UNIT_ASSIGNED_CONTEXT\s*\(\([^)]*\)\)", b"", STEP))
    document = occbridge.read(tmp_path / "a.step")
    assert round(document.parts[0].volume) == 76014
    assert document.warnings == ("the file states no unit, and is taken as millimetres",)


def test_damage_is_named_in_any_compression(read):
    with zipfile.ZipFile(content := io.BytesIO(), "w", zipfile.ZIP_LZMA) as archive:
        archive.writestr("a.step", STEP)
    with pytest.raises(ReadError, match="cut off or damaged"):
        read(content.getvalue()[:100] + b"\xff" * 40 + content.getvalue()[140:])
