import gzip
import re

import numpy as np
import pytest
from assemblies import write_assembly
from parts import box, random_motion, rod

import occbridge
from occbridge import Limits, ReadError

MOTIONS = [random_motion(seed) for seed in range(3)]


def components():
    return {"pin": (rod((0, 0, 0), 1, 9), MOTIONS), "brick": (box((0, 0, 0), (1, 2, 3)), None)}


@pytest.fixture
def top(tmp_path):
    return write_assembly(tmp_path / "all.step", components(), in_several_files=True)


def edit(path, old, new):
    assert old in path.read_bytes()
    path.write_bytes(path.read_bytes().replace(old, new))


def summary(document):
    return [(part.name, part.instances) for part in document.parts], document.warnings


def test_external_parts_stand_where_the_assembly_places_them(top):
    document = occbridge.read(top)
    assert summary(document) == ([("pin", 3), ("brick", 1)], ())
    assert np.allclose(document.parts[0].placements, MOTIONS)


def test_missing_and_unreadable_files_are_named(top):
    edit(pin := top.with_name("pin.stp"), b"DATA;", b"DATA")
    lost = "its external references are missing or unreadable: pin.stp"
    assert occbridge.read(top).warnings == (lost, "pin.stp: the file breaks the syntax of STEP")
    pin.unlink()
    assert summary(occbridge.read(top)) == ([("brick", 1)], (lost,))
    top.with_name("brick.stp").write_text("")
    with pytest.raises(ReadError, match=r"external references.*brick\.stp, pin\.stp.*is empty"):
        occbridge.read(top)
    top.with_name("brick.stp").write_bytes(top.read_bytes())
    with pytest.raises(ReadError, match="contains itself"):
        occbridge.read(top)


def test_damage_in_an_external_file_is_told(top):
    brick = top.with_name("brick.stp")
    brick.write_bytes(re.sub(rb"(CLOSED_SHELL\('',\(#)", rb"\g<1>99", brick.read_bytes()))
    assert any(text.startswith("brick.stp: the file is damaged") for text in occbridge.read(top).warnings)


@pytest.mark.parametrize("resave", [gzip.compress, lambda data: data.decode().encode("utf-16")])
def test_an_external_file_may_be_packed_or_wide(top, resave):
    (pin := top.with_name("pin.stp")).write_bytes(resave(pin.read_bytes()))
    assert summary(occbridge.read(top)) == ([("pin", 3), ("brick", 1)], ())


@pytest.mark.parametrize(
    ("written", "is_moved"),
    [
        (rb"parts\\pin.stp", False),
        (rb".\Parts\PIN.STP", False),
        (rb"C:\\work\\parts\\pin.stp", True),
        (b"file:///C:/my%20work/parts/pin.stp", True),
    ],
)
def test_a_path_from_windows_is_followed_and_watched(top, written, is_moved):
    (top.parent / "parts").mkdir()
    pin = top.with_name("pin.stp").rename(top.parent / "parts" / "pin.stp")
    edit(top, b"'pin.stp'", b"'%s'" % written)
    document = occbridge.read(top)
    assert (len(document.parts), len(document.warnings)) == (2, is_moved)
    assert any(path.is_file() and path.samefile(pin) for path in document._references)


def test_limits_and_the_encoding_reach_through_all_files(top):
    write_assembly(inner := top.with_name("pin.stp"), components())
    edit(inner, b"'brick'", "'φλάντζα'".encode("iso8859-7"))
    document = occbridge.read(top, limits=Limits(instances=13, nesting=2), encoding="iso8859-7")
    assert summary(document) == ([("pin", 9), ("φλάντζα", 3), ("brick", 1)], ())
    for name, value in {"instances": 12, "nesting": 1, "size": inner.stat().st_size - 1}.items():
        with pytest.raises(ReadError, match=f"--limit {name}="):
            occbridge.read(top, limits=Limits(**{name: value}))
