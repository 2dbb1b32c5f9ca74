import random

import pytest
from parts import EXAMPLES

import occbridge
from occbridge.files.step.structure import usages
from occbridge.files.step.text import StepText

FLANGE = (EXAMPLES / "flange.step").read_bytes()


@pytest.fixture
def read(tmp_path):
    def name_of_the_flange(data):
        (tmp_path / "file.step").write_bytes(data)
        document = occbridge.read(tmp_path / "file.step")
        (part,) = document.parts
        assert (round(part.volume), document.warnings, None in part.step_ids) == (76014, (), False)
        return part.name

    return name_of_the_flange


@pytest.mark.parametrize(
    ("written", "name"),
    [
        (b"Boss (2'')", "Boss (2')"),
        (b"2'''', 3'''' /* long */; #4", "2'', 3'' /* long */; #4"),
        (b"O'Brien", "O'Brien"),  # against the standard
        (b"pipe 2'", "pipe 2'"),
        (b"\\X2\\90E8\r\n54C1\\X\n0\\", "部品"),
        (rb"\X4\0001F529\X0\ \S\D \PE\\S\D a\\b", "🔩 Ä Ф a\\b"),
        (b"=>[0:1:1:2]", "file"),
        (b"Open CASCADE STEP translator 7.9 1", "file"),
    ],
)
def test_a_name_is_read_as_it_was_meant(read, written, name):
    data = FLANGE.replace(b"'flange'", b"'%s'" % written)
    assert read(data.replace(b"MANIFOLD_SOLID_BREP(''", b"MANIFOLD_SOLID_BREP('%s'" % written)) == name


def test_any_name_survives_any_line_breaks():
    choose = random.Random(0)
    for _ in range(500):
        name = "".join(
            choose.choices(["'", ",", ")", "(", ";", "#", "/*", "*/", "~1", "@", "\\", "é", "$"], k=6)
        )
        written = name.replace("\\", "\\\\").replace("'", "''").replace("é", "\\X\\E9")
        broken = "".join(letter + "\n" * (choose.random() < 0.2) for letter in written)
        text = StepText(f"DATA;#1=PRODUCT('x','{broken}','',(#2));#2=PRODUCT('{written}','','');END".encode())
        assert (text.product_name(1), text.product_name(2)) == (name, name)


def test_named_sections_are_read_as_one(read):
    data = FLANGE.replace(b"DATA;", b"ANCHOR;<a>=#1;ENDSEC;\nDATA('one',('AUTOMOTIVE_DESIGN'));")
    assert (
        read(data.replace(b"\n#100 =", b"\nENDSEC;\nDATA ('two',('AUTOMOTIVE_DESIGN'));\n#100 =")) == "flange"
    )


def test_lines_may_break_anywhere(read):
    start, body = FLANGE.removesuffix(b"END-ISO-10303-21;\n").split(b"\n", 1)
    body = body.replace(b"\n", b"")
    lines = [body[place : place + 72] for place in range(0, len(body), 72)]
    assert read(b"\n".join([start, *lines, b"END-ISO-10303-21;"])) == "flange"


@pytest.mark.parametrize(
    "entities",
    [
        b"#9=NEXT_ASSEMBLY_USAGE_OCCURRENCE(/* #3 */'#4','',$,#1,#2,$);",
        b"#9 = nauo ('','','',#1,\n#2,$);",
        b"#9=(ASSEMBLY_COMPONENT_USAGE($)NEXT_ASSEMBLY_USAGE_OCCURRENCE()"
        b"PRODUCT_DEFINITION_RELATIONSHIP('','','',#1,#2));",
        b"#1=SHAPE_REPRESENTATION('',(#5,#7),#6);#7=MAPPED_ITEM('',#8,#5);#8=REPRESENTATION_MAP(#5,#2);",
    ],
)
def test_a_usage_is_found_however_it_is_written(entities):
    assert list(usages(StepText(b"DATA;" + entities + b"ENDSEC;"))) == [(1, 2)]
